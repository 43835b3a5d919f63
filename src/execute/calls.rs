//! Running procedures, through their real bodies.

use super::interpreter::Interpreter;
use super::machine::{Outcome, Stop, Values};
use super::state::{Saved, State};
use super::{Cycle, Frame, Site, StepKind};
use crate::program::{Call, CallMode, CheckKind, Modality, Origin, ProcId, Procedure};
use crate::syntax::Span;
use crate::vc::Check;

const DEEPEST_CALL: usize = 20_000;

/// A call that has not returned.
pub(super) struct Activation {
    pub frame: Frame,
    /// Whether it stands for the procedure that is the goal, which nothing has called.
    pub is_goal: bool,
    pub entry: Saved,
    /// The written measure at entry, if it is checked.
    measure: Option<Values>,
    /// How many choices the trace had at entry.
    pub choices: usize,
}

impl<'a> Interpreter<'a> {
    pub fn run_procedure(&mut self, id: ProcId, modality: Modality) -> Outcome<()> {
        let procedure = self.machine.programs.procedure(id);
        let mut state = State::default();
        self.draw(
            Site::Claim,
            procedure.span,
            &[&procedure.state[..], &procedure.inputs].concat(),
            &mut state,
        )?;
        self.place.modality = Some(modality);
        self.begin(id, procedure.span, &mut state)?;
        for claim in &procedure.contract.pre {
            self.assume(claim.term, claim.span(), &mut state)?;
        }
        self.activate(Frame { procedure: id, call: procedure.span }, true, &mut state)?;
        self.run_body(id, CallMode::Ordinary, &mut state)
    }

    pub fn run_call(&mut self, call: &'a Call, span: Span, state: &mut State) -> Outcome<()> {
        let (id, procedure) = (call.callee, self.machine.programs.procedure(call.callee));
        let mut callee = self.machine.pass_arguments(call, state)?;
        self.note(span, StepKind::Call(id), procedure.inputs.iter().copied(), &callee);
        self.begin(id, span, &mut callee)?;
        if call.mode == CallMode::Ordinary {
            self.demand_written(
                CheckKind::CallPrecondition,
                &procedure.contract.pre,
                Some(span),
                &mut callee,
            )?;
        }
        if procedure.body.is_some() {
            let depth = self.calls.len();
            let result = self
                .activate(Frame { procedure: id, call: span }, false, &mut callee)
                .and_then(|()| self.run_body(id, call.mode, &mut callee));
            self.calls.truncate(depth);
            if result == Err(Stop::Spent)
                && self.machine.programs.is_recursive(id)
                && self.must_end(&procedure.contract)
            {
                self.suspect(Cycle::Recursion(id), depth as u64);
            }
            result?;
        } else {
            self.run_contract(id, span, &mut callee)?;
        }
        self.machine.pass_results(call, callee, state);
        self.note(span, StepKind::Return(id), call.results.iter().copied(), state);
        Ok(())
    }

    fn begin(&mut self, id: ProcId, span: Span, state: &mut State) -> Outcome<()> {
        self.draw(Site::Entry(id), span, &self.machine.unset_variables(id), state)?;
        state.save();
        Ok(())
    }

    /// Puts the call on the stack, and checks that it is on the way to an end.
    fn activate(&mut self, frame: Frame, is_goal: bool, state: &mut State) -> Outcome<()> {
        let (programs, id) = (self.machine.programs, frame.procedure);
        let (contract, measure) =
            (&programs.procedure(id).contract, &programs.procedure(id).contract.measure);
        let must_end = programs.is_recursive(id) && self.must_end(contract);
        let is_written = measure.origin == Origin::Written;
        let values = (programs.is_recursive(id) && is_written)
            .then(|| self.machine.values(&measure.terms, state))
            .transpose()?;
        let caller = self.calls[self.place.outer_calls..]
            .last()
            .filter(|caller| programs.in_one_cycle(caller.frame.procedure, id));
        let conjunct = if is_written { measure.span } else { frame.call };
        let check = Check { conjunct, ..Check::at(CheckKind::Termination, frame.call, measure.origin) };
        let is_checked = must_end && caller.is_some() && self.matters(check);
        if let Some((before, after)) =
            caller.and_then(|caller| caller.measure.as_ref()).zip(values.as_ref()).filter(|_| is_checked)
        {
            let falls = self.machine.falls(before, after)?;
            self.demand_value(check, &falls, state)?;
        }
        if self.calls.len() == DEEPEST_CALL {
            return Err(Stop::Spent);
        }
        let choices = self.trace.as_ref().map_or(0, |trace| trace.choices.len());
        self.calls.push(Activation { frame, is_goal, entry: state.saved.clone(), measure: values, choices });
        if is_checked || (must_end && self.seeking.is_some()) {
            self.watch_recursion(id, check, state)
        } else {
            Ok(())
        }
    }

    fn run_body(&mut self, id: ProcId, mode: CallMode, state: &mut State) -> Outcome<()> {
        let procedure = self.machine.programs.procedure(id);
        let Some(body) = &procedure.body else { return Ok(()) };
        let record = self.recorder.as_mut().and_then(|recorder| recorder.enter(id, state));
        self.run(body, state)?;
        // Under `dia` a contract promises nothing, and is another goal's matter.
        let is_checked =
            mode == CallMode::Ordinary && !self.is_angels_turn() && !procedure.contract.post.is_empty();
        if is_checked || record.is_some() {
            restore_inputs(procedure, state);
        }
        if let Some((recorder, record)) = self.recorder.as_mut().zip(record) {
            recorder.leave(id, record, state);
        }
        if is_checked {
            self.demand_written(CheckKind::Postcondition, &procedure.contract.post, None, state)
        } else {
            Ok(())
        }
    }

    fn run_contract(&mut self, id: ProcId, span: Span, state: &mut State) -> Outcome<()> {
        let written = self.machine.declared_effects(id);
        self.draw(Site::Spec, span, &written, state)?;
        if !written.is_empty() && !self.is_angels_turn() {
            self.note(span, StepKind::Choose, written, state);
        }
        self.machine
            .programs
            .procedure(id)
            .contract
            .post
            .iter()
            .try_for_each(|claim| self.restrict(claim.term, span, state))
    }
}

/// In a postcondition, an input that is no output means its value at entry.
fn restore_inputs(procedure: &Procedure, state: &mut State) {
    let Some(entry) = state.saved.get() else { return };
    let inputs = procedure.inputs.iter().filter(|input| !procedure.outputs.contains(input));
    state.own.extend(inputs.filter_map(|&input| Some((input, entry.get(input)?.clone()))));
}
