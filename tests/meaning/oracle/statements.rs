//! The runs of statements.

use super::*;

fn stored(sort: Sort, whole: Value, indices: &[Value], value: Value) -> Value {
    let Some((&index, inner)) = indices.split_first() else { return value };
    sort.store(whole, index, stored(sort.entry().unwrap(), sort.select(whole, index), inner, value))
}

impl Outcome {
    pub(super) fn ending(ends: impl IntoIterator<Item = State>) -> Outcome {
        Outcome { ends: ends.into_iter().collect(), ..Outcome::default() }
    }

    pub(super) fn failure() -> Outcome {
        Outcome { fails: true, ..Outcome::default() }
    }
}

impl Oracle<'_> {
    pub fn run(&self, statement: &Statement, place: &Place) -> Eval<Outcome> {
        self.spend()?;
        let skip = || Outcome::ending([place.now.clone()]);
        Ok(match statement {
            Statement::Assign(pairs) => Outcome::ending([self.assign(pairs, place)?]),
            Statement::Spec(_, pre, _) | Statement::Assert(pre) if !self.holds(pre, place)? => {
                Outcome::failure()
            }
            Statement::Spec(variables, _, post) => self.pick(variables, post, place)?,
            Statement::Assert(_) => skip(),
            Statement::Assume(post) => self.pick(&[], post, place)?,
            Statement::Havoc(variables) => Outcome::ending(self.havoc(&place.now, variables)),
            Statement::Choose(variables, post) => {
                let outcome = self.pick(variables, post, place)?;
                Outcome { hangs: outcome.ends.is_empty(), ..outcome }
            }
            Statement::Block(statements) => self.sequence(statements, place)?,
            Statement::SaveOld(statements) => self.sequence(statements, &place.saving())?,
            Statement::If(test, then, _) if self.holds(test, place)? => self.run(then, place)?,
            Statement::If(_, _, Some(otherwise)) => self.run(otherwise, place)?,
            Statement::If(_, _, None) => skip(),
            Statement::While(repeat) => self.explore(repeat, place)?.outcome,
            Statement::Break => Outcome { breaks: [place.now.clone()].into(), ..Outcome::default() },
            Statement::Call(index, arguments, results) => self.call(*index, arguments, results, place)?,
        })
    }

    fn assign(&self, pairs: &[(Target, Term)], place: &Place) -> Eval<State> {
        let mut after = place.clone();
        for (Target { variable, indices }, term) in pairs {
            let sort = self.declarations.sort(*variable);
            let whole = if indices.is_empty() { 0 } else { self.value(&Term::Var(*variable), &after)? };
            let value = stored(sort, whole, &self.values(indices, place)?, self.value(term, place)?);
            if !sort.values().contains(&value) {
                return Err(Stop::Abandon);
            }
            after.now[*variable] = Slot::Known(value);
        }
        Ok(after.now)
    }

    fn pick(&self, variables: &[Var], post: &Term, place: &Place) -> Eval<Outcome> {
        let (mut outcome, mut after) = (Outcome::default(), place.saving());
        for state in self.havoc(&place.now, variables) {
            self.spend()?;
            after.now = state;
            if self.holds(post, &after)? {
                outcome.ends.insert(after.now.clone());
            }
        }
        Ok(outcome)
    }

    fn sequence(&self, statements: &[Statement], place: &Place) -> Eval<Outcome> {
        let mut outcome = Outcome::ending([place.now.clone()]);
        for statement in statements {
            for state in std::mem::take(&mut outcome.ends) {
                let ends = outcome.absorb(self.run(statement, &place.at(&state))?);
                outcome.ends.extend(ends);
            }
        }
        Ok(outcome)
    }
}
