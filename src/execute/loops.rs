//! Running loops, with the checks of their written annotations.

use super::interpreter::Interpreter;
use super::leap::Pace;
use super::machine::{Junction, Machine, Outcome, Stop};
use super::recurrence::Watch;
use super::setting::terms_of;
use super::state::State;
use super::statements::Exit;
use super::{Cycle, StepKind, Value};
use crate::logic::Term;
use crate::program::{CheckKind, Label, Loop, Origin};
use crate::vc::{self, Check};

/// A loop that is being run.
pub(super) struct Visit<'a> {
    pub lp: &'a Loop,
    pub iterations: u64,
    reads_old: bool,
    /// The termination check, if it is due and looked for.
    pub ending: Option<Check>,
    /// The first state of each iteration, if a written postcondition speaks of them.
    pub starts: Option<Vec<State>>,
    /// Its place in the recorder.
    pub record: Option<usize>,
}

impl<'a> Interpreter<'a> {
    pub fn run_loop(&mut self, lp: &'a Loop, state: &mut State) -> Outcome<Exit> {
        self.demand_written(CheckKind::LoopPreconditionEntry, &lp.contract.pre, None, state)?;
        let mut visit = self.visit(lp);
        let result = self.repeat(&mut visit, state);
        if visit.ending.is_some() && matches!(result, Err(Stop::Spent | Stop::Endless)) {
            self.suspect(Cycle::Loop(lp.id), visit.iterations);
        }
        let exit = result?;
        if let Some((recorder, record)) = self.recorder.as_mut().zip(visit.record) {
            recorder.end_loop(lp.id, record, visit.iterations, state);
        }
        self.note(lp.span, StepKind::LeaveLoop(visit.iterations), [], state);
        if let Some(starts) = &visit.starts {
            if exit.is_none() {
                self.demand_written(
                    CheckKind::LoopPostconditionExit,
                    &lp.contract.post,
                    None,
                    &mut state.since(state),
                )?;
            }
            for start in starts.iter().rev() {
                self.demand_written(
                    CheckKind::LoopPostconditionStep,
                    &lp.contract.post,
                    None,
                    &mut state.since(start),
                )?;
            }
        }
        Ok(exit.filter(|&label| label != lp.id))
    }

    fn visit(&mut self, lp: &'a Loop) -> Visit<'a> {
        let (terms, contract) = (self.terms, &lp.contract);
        let reads_old = || lp.body.descendants().flat_map(terms_of).any(|term| !terms.is_plain(term));
        let ending = Check::at(CheckKind::Termination, contract.measure.span, contract.measure.origin);
        let has_summary = contract.post.iter().any(|claim| claim.origin == Origin::Written);
        Visit {
            lp,
            iterations: 0,
            // A recorded state of an inner loop may be asked for the start of this iteration.
            reads_old: self.recorder.is_some() || *self.reads_old.entry(lp.id).or_insert_with(reads_old),
            ending: Some(ending).filter(|&check| self.must_end(contract) && self.matters(check)),
            starts: (has_summary && self.recorder.is_none()).then(Vec::new),
            record: self.recorder.as_mut().and_then(|recorder| recorder.begin_loop(lp.id)),
        }
    }

    fn repeat(&mut self, visit: &mut Visit<'a>, state: &mut State) -> Outcome<Exit> {
        let (mut watch, mut pace) = (Watch::default(), Pace::default());
        loop {
            let goes_on = self.test(visit.lp.guard, state)?;
            if let Some((recorder, record)) = self.recorder.as_mut().zip(visit.record) {
                recorder.head(
                    visit.lp.id,
                    record,
                    visit.iterations,
                    !goes_on || pace.has_just_leapt(),
                    state,
                );
            }
            if !goes_on {
                return Ok(None);
            }
            self.watch_loop(&mut watch, visit, state)?;
            if self.leap(&mut pace, visit, state)? {
                watch.forget_states();
                continue;
            }
            visit.iterations = visit.iterations.saturating_add(1);
            self.note(visit.lp.span, StepKind::Iterate(visit.iterations), [], state);
            if let Some(starts) = &mut visit.starts {
                self.machine.spend(32)?;
                starts.push(state.clone());
            }
            if let Some(label) = self.iterate(visit, state)? {
                return Ok(Some(label));
            }
        }
    }

    /// The body, and the checks on coming round.
    pub fn iterate(&mut self, visit: &Visit<'a>, state: &mut State) -> Outcome<Option<Label>> {
        let (lp, measure) = (visit.lp, &visit.lp.contract.measure);
        let ending = visit.ending.filter(|_| measure.origin == Origin::Written);
        let before = ending.map(|_| self.machine.values(&measure.terms, state)).transpose()?;
        let outer = visit.reads_old.then(|| state.save());
        let exit = self.run(&lp.body, state)?;
        if let Some(outer) = outer {
            state.saved = outer;
        }
        if exit.is_some() {
            return Ok(exit);
        }
        self.demand_written(CheckKind::LoopPreconditionStep, &lp.contract.pre, None, state)?;
        if let Some((check, before)) = ending.zip(before) {
            let (goes_on, after) =
                (self.machine.value(lp.guard, state)?, self.machine.values(&measure.terms, state)?);
            let due = Junction::of(
                self.terms,
                false,
                [self.machine.not(&goes_on), self.machine.falls(&before, &after)?],
            );
            self.demand_value(check, &due, state)?;
        }
        Ok(None)
    }
}

impl Machine<'_> {
    /// Whether the measure `after` is below `before`, lexicographically.
    pub fn falls(&mut self, before: &[Value], after: &[Value]) -> Outcome {
        let mut falls = Value::Bool(false);
        for (before, after) in before.iter().zip(after).rev() {
            let (below, stays) = self.compare_measures(before, after)?;
            falls = Junction::of(self.terms, false, [below, Junction::of(self.terms, true, [stays, falls])]);
        }
        Ok(falls)
    }

    /// Whether `after` is below `before`, and whether it is the same.
    fn compare_measures(&mut self, before: &Value, after: &Value) -> Outcome<(Value, Value)> {
        let below = match (before, after) {
            (Value::Int(before), Value::Int(after)) => 0 <= *before && after < before,
            (Value::Bits(before), Value::Bits(after)) => {
                before.width == after.width && after.value < before.value
            }
            (Value::Data(whole), Value::Data(_)) if before.is_key() && after.is_key() => {
                whole.fields.contains(after)
            }
            _ => {
                let (terms, before, after) = (self.terms, self.term_of(before)?, self.term_of(after)?);
                let stays = if terms.sort(before) == terms.sort(after) {
                    terms.eq(before, after)
                } else {
                    Term::FALSE
                };
                return Ok((
                    Value::open(terms, vc::falls(terms, &[before], &[after])),
                    Value::open(terms, stays),
                ));
            }
        };
        Ok((Value::Bool(below), Value::Bool(before == after)))
    }
}
