//! The runs of calls, always through the real bodies. Recursion is a least fixed point.

use super::*;

impl Oracle<'_> {
    pub(super) fn call(
        &self,
        index: usize,
        arguments: &[Term],
        results: &[Var],
        at: &Place,
    ) -> Eval<Outcome> {
        // A procedure that is still being generated has no meaning yet.
        let procedure = self.declarations.procedures.get(index).ok_or(Stop::Abandon)?;
        let mut entry = self.initial.clone();
        self.declarations.globals.iter().for_each(|&global| entry[global] = at.now[global]);
        for (&input, value) in procedure.inputs.iter().zip(self.values(arguments, at)?) {
            entry[input] = Slot::Known(value);
        }
        let outcome = self.enter(index, &entry)?;
        let back = |end: &State| {
            let mut state = at.now.clone();
            self.declarations.globals.iter().for_each(|&global| state[global] = end[global]);
            results.iter().zip(&procedure.outputs).for_each(|(&result, &output)| state[result] = end[output]);
            state
        };
        Ok(Outcome { ends: outcome.ends.iter().map(back).collect(), ..outcome })
    }

    /// The runs of a procedure. They end in the entry state with new outputs and globals.
    pub fn enter(&self, index: usize, entry: &State) -> Eval<Outcome> {
        if !self.declarations.procedures[index].is_recursive {
            return self.activate(index, entry);
        }
        let call = (index, entry.clone());
        let is_outermost = self.approximations.borrow().is_empty();
        let endless = Outcome { hangs: true, ..Outcome::default() };
        let so_far = self.approximations.borrow_mut().entry(call.clone()).or_insert(endless).clone();
        if !is_outermost {
            self.watch(|| self.recursion_falls(&call))?;
            return Ok(so_far);
        }
        loop {
            let before = self.approximations.borrow().clone();
            for (index, entry) in before.keys() {
                self.active.replace(Some((*index, entry.clone())));
                let mut outcome = self.activate(*index, entry)?;
                outcome.depth = if outcome.hangs { 0 } else { outcome.depth + 1 };
                self.approximations.borrow_mut().insert((*index, entry.clone()), outcome);
            }
            if *self.approximations.borrow() == before {
                return Ok(self.approximations.take()[&call].clone());
            }
        }
    }

    fn recursion_falls(&self, call: &(usize, State)) -> Eval<bool> {
        let caller = self.active.borrow().clone().expect("a recursive call has a caller");
        let [before, after] = [&caller, call]
            .map(|(index, entry)| (&self.declarations.procedures[*index].contract, Place::entry(entry)));
        self.falls((before.0, &before.1), (after.0, &after.1))
    }

    fn activate(&self, index: usize, entry: &State) -> Eval<Outcome> {
        let Procedure { inputs, outputs, locals, body, contract, .. } = &self.declarations.procedures[index];
        let start = Place::entry(entry);
        if !self.all_hold(&contract.preconditions, &start)? {
            return Ok(Outcome::failure());
        }
        let meets = |end: &State| self.all_hold(&contract.postconditions, &start.at(end));
        let mut outcome = Outcome::default();
        let Some(body) = body else {
            for end in self.havoc(entry, outputs) {
                outcome.ends.extend(meets(&end)?.then_some(end));
            }
            return Ok(outcome);
        };
        let arbitrary: Vec<Var> =
            outputs.iter().chain(locals).copied().filter(|v| !inputs.contains(v)).collect();
        for now in self.havoc(entry, &arbitrary) {
            for end in outcome.absorb(self.run(body, &Place::entry(&now))?) {
                let mut seen = entry.clone();
                outputs.iter().chain(&self.declarations.globals).for_each(|&v| seen[v] = end[v]);
                self.watch(|| meets(&seen))?;
                outcome.ends.insert(seen);
            }
        }
        Ok(outcome)
    }

    pub(super) fn meets_contract(&self, index: usize, mode: Mode) -> Eval<bool> {
        let Procedure { inputs, contract, .. } = &self.declarations.procedures[index];
        let mut meets = true;
        for entry in self.havoc(&self.initial, &[&inputs[..], &self.declarations.globals].concat()) {
            let start = Place::entry(&entry);
            if self.all_hold(&contract.preconditions, &start)? {
                let outcome = self.enter(index, &entry)?;
                meets &= outcome.is_safe(mode);
                for end in &outcome.ends {
                    meets &= self.all_hold(&contract.postconditions, &start.at(end))?;
                }
            }
        }
        Ok(meets)
    }
}
