//! Loops, whether written with `while` or found among the `goto`s, and their invariants and ranks.

use std::sync::Arc;

use indexmap::IndexSet;

use super::statements::{CHECKS, INVARIANTS, assertion};
use super::{LoopSource, Lower, Lowering, Purpose, Side, assign, block};
use crate::front::svlib::tree::{Annotation, NodeId, NodeKind, Property};
use crate::logic::{Term, Var};
use crate::program::{
    CheckKind, Claim, Contract, Ending, Loop, LoopId, Measure, Stmt, StmtKind, guess_loop_measure,
};
use crate::syntax::Diagnostic;

impl<'a> Lowering<'a> {
    pub(super) fn while_loop(
        &mut self,
        id: NodeId,
        guard: Term,
        mut round: Vec<Stmt>,
        out: &mut Vec<Stmt>,
    ) -> Lower<()> {
        if self.node(id).has_invariant() {
            out.extend(self.arrive(id, Some(&self.modified_by(id))));
        }
        self.assert(id, CHECKS, CheckKind::Assertion, out);
        self.note_visit(id, &mut round);
        self.assert(id, CHECKS, CheckKind::Assertion, &mut round);
        let duties = self.needs_end(id, Some(id + 1), || self.subtree(id));
        let iteration = Some(self.place(id + 1));
        let source = LoopSource { head: self.place(id), iteration, detour: None, duties };
        let (label, contract) = (self.label(id, Side::End), self.loop_contract(&source, guard)?);
        out.extend(self.repeat(label, source, guard, round, contract));
        Ok(())
    }

    /// Checks the invariants of a loop or label, and leaps if told what is modified.
    pub(super) fn arrive(&mut self, id: NodeId, modified: Option<&IndexSet<Var>>) -> Vec<Stmt> {
        let check = |claim| assertion(CheckKind::LoopPreconditionEntry, claim);
        let mut statements: Vec<Stmt> = self.invariants(id).into_iter().map(check).collect();
        if let Some(modified) = modified.filter(|_| self.node(id).has_invariant()) {
            let leap = self.leap(id, modified, INVARIANTS);
            statements.extend(self.offer(id, leap));
        }
        statements
    }

    fn invariants(&self, id: NodeId) -> Vec<Claim> {
        let read = |claim: Claim| Claim { term: self.on_arrival(id, claim.term), ..claim };
        self.due(id, INVARIANTS).into_iter().map(read).collect()
    }

    /// What a lasso says of a loop inside its cycle.
    fn used_at(&self, id: NodeId) -> Vec<&'a Annotation> {
        let (Purpose::Lasso { head, using, .. }, place) = (self.purpose, self.place(id)) else {
            return Vec::new();
        };
        using.iter().filter(|used| used.0 == place && place != head).map(|used| &used.1).collect()
    }

    /// The ranking function that is to be checked at a statement.
    pub(super) fn rank(&self, id: NodeId) -> Lower<Option<Measure>> {
        let checked = self.node(id).annotations.iter().filter(|annotation| self.is_checked(annotation));
        only_rank(checked.chain(self.used_at(id)))
    }

    pub(super) fn loop_contract(&self, source: &LoopSource, guard: Term) -> Lower<Contract> {
        let id = source.head.node;
        let mut contract = Contract::guessed(guess_loop_measure(self.terms, guard), self.node(id).span);
        contract.pre = self.invariants(id);
        contract.pre.extend(self.used_at(id).iter().filter_map(|used| INVARIANTS(&used.property)).cloned());
        if let Some(mut measure) = self.rank(id)? {
            measure.terms.iter_mut().for_each(|term| *term = self.on_arrival(id, *term));
            (contract.measure, contract.ending) = (measure, Ending::Required);
        }
        if !source.duties.is_empty() || self.is_lasso_head(id) {
            contract.ending = Ending::Required;
        }
        Ok(contract)
    }

    pub(super) fn is_lasso_head(&self, id: NodeId) -> bool {
        matches!(self.purpose, Purpose::Lasso { head, .. } if head == self.place(id))
    }

    pub(super) fn repeat(
        &mut self,
        id: LoopId,
        source: LoopSource,
        guard: Term,
        mut round: Vec<Stmt>,
        contract: Contract,
    ) -> Vec<Stmt> {
        let (head, mut statements) = (self.program.node(source.head), Vec::new());
        debug_assert!(matches!(head.kind, NodeKind::While(..) | NodeKind::Label));
        if let (Purpose::Lasso { property, .. }, Some(flag), true) =
            (self.purpose, self.source.on_course, self.is_lasso_head(source.head.node))
        {
            statements.push(assign(vec![(flag, Term::TRUE)], head.span));
            round.insert(0, assign(vec![(flag, property.is_recurring().into())], head.span));
        }
        self.source.loops.insert(id, source);
        let lp = Loop::new(id, head.span, guard, block(round, head.span), contract);
        statements.push(Stmt::new(StmtKind::While(Arc::new(lp)), head.span));
        statements
    }
}

pub(super) fn only_rank<'a>(annotations: impl Iterator<Item = &'a Annotation>) -> Lower<Option<Measure>> {
    let mut ranks = annotations.filter_map(|annotation| match &annotation.property {
        Property::Decreases(measure) => Some(measure),
        _ => None,
    });
    let Some(first) = ranks.next() else { return Ok(None) };
    match ranks.find(|other| other.terms != first.terms) {
        None => Ok(Some(first.clone())),
        Some(other) => Err(Diagnostic::error(other.span, "a statement can have only one ranking function")
            .related(first.span, "the other one")
            .hint("use `:decreases-lex` for terms that fall in turn")),
    }
}
