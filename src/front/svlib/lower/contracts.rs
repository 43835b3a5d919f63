//! Leaps, and statements with a contract.

use indexmap::IndexSet;

use super::statements::{ENSURES, REQUIRES, Selector};
use super::{Lower, Lowering, Purpose, Role, assume, branch, exit, havoc, labelled};
use crate::front::svlib::tree::{NodeId, NodeKind};
use crate::logic::{Term, Var, VarKind};
use crate::program::{CheckKind, Label, Spec, SpecRole, Stmt, StmtKind};
use crate::syntax::Span;

impl Lowering<'_> {
    /// Gives `modified` any values that satisfy the claims of one kind.
    pub(super) fn leap(&mut self, id: NodeId, modified: &IndexSet<Var>, kind: Selector) -> Stmt {
        let node = self.node(id);
        let claims = node.annotations.iter().filter_map(|annotation| kind(&annotation.property));
        let marker = self.marker(Role::Leap(self.place(id)));
        let post = self.on_arrival(id, self.terms.and(claims.map(|claim| claim.term).chain([marker.term()])));
        let vars = [marker].into_iter().chain(modified.iter().copied());
        Stmt::new(StmtKind::Spec(Spec { vars: vars.collect(), post, role: SpecRole::Assumption }), node.span)
    }

    /// `term`, for reading just before a label has taken its snapshots.
    pub(super) fn on_arrival(&self, id: NodeId, term: Term) -> Term {
        if matches!(self.node(id).kind, NodeKind::Label) { self.at_start(id, term) } else { term }
    }

    /// `term`, with the statement's own snapshots replaced by the variables that they are taken of.
    pub(super) fn at_start(&self, id: NodeId, term: Term) -> Term {
        let own: Vec<_> =
            self.program.snapshots_at(self.place(id)).map(|one| (one.var.term(), one.of.term())).collect();
        if own.is_empty() { term } else { self.terms.substitute(term, own) }
    }

    fn follows_trace(&self) -> bool {
        !matches!(self.purpose, Purpose::Verification)
    }

    /// Where a trace is followed, `leap` is made only if the trace has it.
    pub(super) fn offer(&mut self, id: NodeId, leap: Stmt) -> Vec<Stmt> {
        if !self.follows_trace() {
            return vec![leap];
        }
        let (offer, span) = (self.marker(Role::Offer(self.place(id))), self.node(id).span);
        vec![havoc(vec![offer], span), branch(offer.term(), vec![leap], Vec::new(), span)]
    }

    /// A run either leaps to the end of the statement, knowing only its `:ensures`, or leaps to any start that
    /// its `:requires` allows, and runs it to check the `:ensures`.
    pub(super) fn with_contract(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        let (span, modified) = (self.node(id).span, self.modified_by(id));
        let mut start = Vec::new();
        if self.may_leap_to_start(id, &modified) {
            let mut leap = self.leap(id, &modified, REQUIRES);
            if let StmtKind::Spec(spec) = &mut leap.kind {
                spec.post = self.at_start(id, spec.post);
            }
            start.push(leap);
            self.take_snapshots(id, &mut start);
        }
        let mut run = Vec::new();
        self.effect(id, &mut run)?;
        self.assert(id, ENSURES, CheckKind::Postcondition, &mut run);

        if self.follows_trace() {
            out.extend(self.as_trace_says(id, &modified, start, run));
        } else if id == 0 && !self.ids.contains_key(&self.frame.procedure) {
            // Nothing follows the procedure that the `verify-call` names.
            out.extend(start.into_iter().chain(run));
        } else {
            let (fork, skip) = (self.marker(Role::Fork), self.leap(id, &modified, ENSURES));
            let check = start.into_iter().chain(run).chain([assume(Term::FALSE, span)]).collect();
            out.extend([havoc(vec![fork], span), branch(fork.term(), vec![skip], check, span)]);
        }
        Ok(())
    }

    /// Without a leap the statement is simply run. A leap may be to its `start`, if it has one, or to its end.
    fn as_trace_says(
        &mut self,
        id: NodeId,
        modified: &IndexSet<Var>,
        start: Vec<Stmt>,
        mut run: Vec<Stmt>,
    ) -> Vec<Stmt> {
        let (span, done) = (self.node(id).span, Label::fresh());
        let offer = self.marker(Role::Offer(self.place(id)));
        let mut leap = vec![self.leap(id, modified, ENSURES), exit(done, span)];
        if !start.is_empty() {
            let fork = self.marker(Role::Fork);
            leap = vec![havoc(vec![fork], span), branch(fork.term(), leap, start, span)];
        }
        run.insert(0, branch(offer.term(), leap, Vec::new(), span));
        // What follows is covered by the leap to the end. Going on as well would double the paths to try.
        run.push(assume(self.terms.not(offer.term()), Span::default()));
        vec![havoc(vec![offer], span), labelled(done, run, span)]
    }

    fn may_leap_to_start(&self, id: NodeId, modified: &IndexSet<Var>) -> bool {
        // A procedure's own variables are arbitrary at its start anyway. A measure compares the start of one
        // call with that of the next, so no leap may come between.
        let writes_global = || modified.iter().any(|&var| self.terms.var_kind(var) == VarKind::State);
        id != 0 || !self.frame.is_measured && (self.follows_trace() || writes_global())
    }
}
