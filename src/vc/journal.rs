//! A record of the states that execution went through, from which a model is read back as a run.

use std::sync::Arc;

use super::{Executor, Flow, Obligation, Start};
use crate::logic::{Term, Var};
use crate::program::{Loop, ProcId, SpecRole};
use crate::syntax::Span;

/// In a model, the events whose guards hold are one path through the program, in order. Claims and the
/// premises of loops add side paths to it.
#[derive(Clone)]
pub struct Event {
    pub kind: EventKind,
    pub span: Span,
    pub flow: Flow,
    /// What is known on getting there.
    pub facts: Term,
}

#[derive(Clone)]
pub enum EventKind {
    /// These variables of the program or of a claim's `forall` have just got any values.
    Chose(Vec<Var>),
    /// The `spec` or precondition that the event's place is about to assume, as a term.
    Assumes(SpecRole, Term),
    LoopArrived(Arc<Loop>),
    /// The arbitrary state that a loop's premises start from.
    LoopIterates(Arc<Loop>),
    LoopLeft(Arc<Loop>),
    /// The callee's first state.
    Entered(ProcId),
    /// The callee's last state, of which only the contract tells.
    ReturnedByContract(ProcId),
}

impl Executor<'_> {
    pub fn facts(&self) -> Term {
        self.facts
    }

    pub fn obligations_since(&self, start: Start) -> &[Obligation] {
        &self.obligations[start.obligations..]
    }

    pub fn events_since(&self, start: Start) -> &[Event] {
        &self.journal[start.events..]
    }

    pub fn record(&mut self, kind: EventKind, span: Span, flow: &Flow) {
        self.journal.push(Event { kind, span, flow: flow.clone(), facts: self.facts });
    }
}
