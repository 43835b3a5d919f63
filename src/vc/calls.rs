//! The rules for calls, by contract or by inlining, and for proving a procedure's contract.

use indexmap::IndexSet;

use super::{Check, EventKind, Executor, Flow, Player, State, falls};
use crate::logic::Var;
use crate::program::{Call, CallMode, CheckKind, Contract, Modality, Origin, ProcId, Procedure, SpecRole};
use crate::syntax::{Diagnostic, Span};

impl Executor<'_> {
    pub(super) fn prove_procedure(&mut self, id: ProcId, modality: Modality) {
        let (procedure, contract) =
            (self.programs.procedure(id), self.annotations.of_procedure(self.programs, id));
        let Some(body) = &procedure.body else { return };
        self.mode.modality = modality;
        let given = self.choose(
            Player::Demon,
            &[&procedure.state[..], &procedure.inputs].concat(),
            procedure.span,
            &Flow::initial(),
        );
        let entry = self.begin(id, procedure.span, &given);
        for claim in &contract.pre {
            self.restrict(claim.term, SpecRole::Precondition, claim.span(), &entry);
        }
        self.proving = Some((id, self.measure_in(&contract.measure, &entry.state)));
        let last = self.run(body, entry.clone());
        self.prove_all(
            CheckKind::Postcondition,
            &contract.post,
            &self.for_postcondition(procedure, &entry, &last),
        );
    }

    pub(super) fn call(&mut self, call: &Call, span: Span, flow: &Flow) -> Flow {
        let (programs, id) = (self.programs, call.callee);
        let (procedure, contract) = (programs.procedure(id), self.annotations.of_procedure(programs, id));
        let entry = self.enter(call, span, flow);
        if call.mode == CallMode::Ordinary {
            self.prove_precondition(&contract, span, &entry);
        }
        let has_summary = !contract.post.is_empty() || programs.is_recursive(id);
        let last = match (&procedure.body, self.player()) {
            (None, _) => self.apply_contract(id, &contract, span, &entry),
            (Some(_), Player::Demon) if has_summary && call.mode == CallMode::Ordinary => {
                self.note_summary();
                self.prove_recursion_measure(id, &contract, span, &entry);
                self.apply_contract(id, &contract, span, &entry)
            }
            (Some(_), Player::Angel) if programs.is_recursive(id) => {
                let message =
                    format!("`{}` is recursive, so it cannot be called under `dia`", procedure.name);
                let hint = "`dia` inlines a call, because a contract promises no particular run";
                self.fail(
                    Diagnostic::error(self.growth.inlined_call.map_or(span, |call| call.1), message)
                        .hint(hint),
                );
                entry
            }
            (Some(body), _) => {
                let outer = self.growth.inlined_call;
                self.growth.inlined_call.get_or_insert((id, span));
                let last = self.run(body, entry);
                self.growth.inlined_call = outer;
                last
            }
        };
        self.leave(call, flow, &last)
    }

    /// The callee's first state, which is saved for `old`.
    pub fn enter(&mut self, call: &Call, span: Span, flow: &Flow) -> Flow {
        let inputs = &self.programs.procedure(call.callee).inputs;
        let given = self.bind(inputs, &call.arguments, &flow.state, flow.state.for_callee());
        self.begin(call.callee, span, &flow.with(given))
    }

    fn begin(&mut self, id: ProcId, span: Span, given: &Flow) -> Flow {
        let procedure = self.programs.procedure(id);
        let inputs: IndexSet<&Var> = procedure.inputs.iter().collect();
        let unset = procedure.outputs.iter().chain(&procedure.locals).filter(|var| !inputs.contains(var));
        let first = self.choose(self.player(), &unset.copied().collect::<Vec<_>>(), span, given);
        self.record(EventKind::Entered(id), span, &first);
        first.with(first.state.saving(&first.state))
    }

    /// The caller's `flow`, after the callee has ended in `last`.
    pub fn leave(&mut self, call: &Call, flow: &Flow, last: &Flow) -> Flow {
        let mut after = last.with(flow.state.after_callee(&last.state));
        for (&result, &output) in call.results.iter().zip(&self.programs.procedure(call.callee).outputs) {
            self.assign(&mut after, result, last.state.get(self.terms, output));
        }
        after
    }

    pub fn prove_precondition(&mut self, contract: &Contract, call: Span, entry: &Flow) {
        for claim in &contract.pre {
            let check = Check { span: call, ..Check::of(CheckKind::CallPrecondition, claim) };
            self.split(check, claim.term, &claim.spans, entry);
        }
        contract.pre.iter().for_each(|claim| self.rely_on(claim, entry));
    }

    /// `last`, with each input that is no output back at its value in `entry`.
    pub fn for_postcondition(&self, procedure: &Procedure, entry: &Flow, last: &Flow) -> Flow {
        let outputs: IndexSet<&Var> = procedure.outputs.iter().collect();
        let mut state: State = last.state.clone();
        for &input in procedure.inputs.iter().filter(|input| !outputs.contains(input)) {
            state.set(self.terms, input, entry.state.get(self.terms, input));
        }
        last.with(state)
    }

    pub fn apply_contract(&mut self, id: ProcId, contract: &Contract, span: Span, entry: &Flow) -> Flow {
        self.relies_on.insert((id, if self.must_end(contract) { Modality::Wp } else { Modality::Box }));
        // An inferred postcondition may speak of locals, which the body has changed as well.
        let Procedure { outputs, locals, .. } = self.programs.procedure(id);
        let written = [outputs, self.programs.call_writes(id), locals].concat();
        let last = self.choose(self.player(), &written, span, entry);
        for claim in &contract.post {
            self.restrict(claim.term, SpecRole::Assumption, span, &last);
        }
        self.record(EventKind::ReturnedByContract(id), span, &last);
        last
    }

    /// At a call that may lead back to the procedure being proved, the measure must fall.
    fn prove_recursion_measure(&mut self, callee: ProcId, contract: &Contract, call: Span, entry: &Flow) {
        let Some((caller, before)) = self.proving.clone() else { return };
        if !self.programs.in_one_cycle(caller, callee) || !self.must_end(contract) {
            return;
        }
        let after = self.measure_in(&contract.measure, &entry.state);
        let conjunct = if contract.measure.origin == Origin::Written { contract.measure.span } else { call };
        let check = Check { conjunct, ..Check::at(CheckKind::Termination, call, contract.measure.origin) };
        self.demand(check, falls(self.terms, &before, &after), entry);
    }
}
