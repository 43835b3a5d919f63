//! The statements that nothing jumps into, and the annotations that are checked on reaching one.

use super::jumps::land;
use super::{Lower, Lowering, Purpose, Role, Side, assign, assume, branch, exit, havoc, labelled};
use crate::front::svlib::tree::{Annotation, NodeId, NodeKind, Property};
use crate::logic::{Op, Var};
use crate::program::{Call, CallMode, CheckKind, Claim, Label, Stmt, StmtKind};
use crate::syntax::{Diagnostic, Span, deep};

/// Selects the claims of one kind of property.
pub(super) type Selector = fn(&Property) -> Option<&Claim>;

pub(super) const CHECKS: Selector = |one| if let Property::Check(claim) = one { Some(claim) } else { None };
pub(super) const INVARIANTS: Selector =
    |one| if let Property::Invariant(claim) = one { Some(claim) } else { None };
pub(super) const REQUIRES: Selector =
    |one| if let Property::Requires(claim) = one { Some(claim) } else { None };
pub(super) const ENSURES: Selector =
    |one| if let Property::Ensures(claim) = one { Some(claim) } else { None };

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        self.reach(id, out)?;
        match self.node(id).kind {
            NodeKind::While(..) => {}
            NodeKind::Label => out.extend(self.pass(id, None)?),
            _ => self.assert(id, INVARIANTS, CheckKind::Assertion, out),
        }
        deep(|| if self.node(id).has_ensures() { self.with_contract(id, out) } else { self.effect(id, out) })
    }

    /// What is due just before a statement, apart from its invariants.
    pub(super) fn reach(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        let node = self.node(id);
        if node.has_rank() && id != 0 && !matches!(node.kind, NodeKind::While(..) | NodeKind::Label) {
            let message = "a ranking function must stand on a loop, a label or the body of a procedure";
            return Err(Diagnostic::error(node.span, message));
        }
        self.take_snapshots(id, out);
        self.note_visit(id, out);
        if !matches!(node.kind, NodeKind::While(..)) {
            self.assert(id, CHECKS, CheckKind::Assertion, out);
        }
        let kind = if id == 0 { CheckKind::CallPrecondition } else { CheckKind::Assertion };
        self.assert(id, REQUIRES, kind, out);
        Ok(())
    }

    pub(super) fn take_snapshots(&self, id: NodeId, out: &mut Vec<Stmt>) {
        let pairs: Vec<_> =
            self.program.snapshots_at(self.place(id)).map(|one| (one.var, one.of.term())).collect();
        if !pairs.is_empty() {
            out.push(assign(pairs, self.node(id).span));
        }
    }

    pub(super) fn is_checked(&self, annotation: &Annotation) -> bool {
        match self.purpose {
            Purpose::Verification => true,
            Purpose::Replay(span) => annotation.span == span,
            Purpose::Lasso { .. } => false,
        }
    }

    /// The claims of one kind that are to be checked.
    pub(super) fn due(&self, id: NodeId, kind: Selector) -> Vec<Claim> {
        let checked = self.node(id).annotations.iter().filter(|annotation| self.is_checked(annotation));
        checked.filter_map(|annotation| kind(&annotation.property)).cloned().collect()
    }

    pub(super) fn assert(&self, id: NodeId, selector: Selector, kind: CheckKind, out: &mut Vec<Stmt>) {
        out.extend(self.due(id, selector).into_iter().map(|claim| assertion(kind, claim)));
    }

    /// What the statement does. The body of a procedure takes in its `return`s.
    pub(super) fn effect(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        if id != 0 {
            return self.bare(id, out);
        }
        let mut body = Vec::new();
        self.bare(id, &mut body)?;
        if let Some(label) = self.frame.exit {
            body = land(body, label, self.node(id).span);
        }
        out.extend(body);
        Ok(())
    }

    fn bare(&mut self, id: NodeId, out: &mut Vec<Stmt>) -> Lower<()> {
        let (node, span) = (self.node(id), self.node(id).span);
        if node.children().iter().any(|&child| self.frame.is_entered[child]) {
            return self.region(id, out);
        }
        match &node.kind {
            NodeKind::Assume(condition) => out.push(assume(*condition, span)),
            NodeKind::Assign(pairs) => out.push(assign(pairs.clone(), span)),
            NodeKind::Havoc(vars) => out.push(havoc(vars.clone(), span)),
            NodeKind::Call { callee, arguments, results } => {
                let (callee, arguments, results) = (self.ids[callee], arguments.clone(), results.clone());
                let call = Call { callee, arguments, results, mode: CallMode::Ordinary };
                out.push(Stmt::new(StmtKind::Call(call), span));
            }
            NodeKind::Sequence(parts) => parts.iter().try_for_each(|&part| self.statement(part, out))?,
            NodeKind::If(_, parts) | NodeKind::Choice(parts) => {
                let branches = parts.iter().map(|&part| self.apart(part)).collect::<Lower<_>>()?;
                self.select(id, branches, out);
            }
            NodeKind::While(guard, body) => {
                let mut round = self.apart(*body)?;
                if let Some(&next) = self.frame.labels.get(&(id, Side::Start)) {
                    round = vec![labelled(next, round, span)];
                }
                self.while_loop(id, *guard, round, out)?;
            }
            NodeKind::Label => {}
            NodeKind::Goto(target) | NodeKind::Continue(target) => {
                out.push(exit(self.label(*target, Side::Start), span));
            }
            NodeKind::Break(target) => out.push(exit(self.label(*target, Side::End), span)),
            NodeKind::Return => out.push(exit(*self.frame.exit.get_or_insert_with(Label::fresh), span)),
        }
        Ok(())
    }

    fn apart(&mut self, id: NodeId) -> Lower<Vec<Stmt>> {
        let mut statements = Vec::new();
        self.statement(id, &mut statements)?;
        Ok(statements)
    }

    /// The `if` or `choice` at `id`, with these branches.
    pub(super) fn select(&mut self, id: NodeId, mut branches: Vec<Vec<Stmt>>, out: &mut Vec<Stmt>) {
        let span = self.node(id).span;
        if let NodeKind::If(condition, _) = self.node(id).kind {
            let otherwise = joined(branches.split_off(1));
            return out.push(branch(condition, joined(branches), otherwise, span));
        }
        let selector = self.marker(Role::Branch(branches.len()));
        out.push(havoc(vec![selector], span));
        out.extend(self.by_number(selector, 0, branches, span));
    }

    /// Runs the branch with the number that `selector` has, where the first has the number `first`.
    fn by_number(&self, selector: Var, first: usize, mut branches: Vec<Vec<Stmt>>, span: Span) -> Vec<Stmt> {
        if branches.len() < 2 {
            return joined(branches);
        }
        let later = branches.split_off(branches.len() / 2);
        let middle = first + branches.len();
        let is_early = self.terms.apply(Op::Lt, &[selector.term(), self.terms.int(middle)]);
        let early = self.by_number(selector, first, branches, span);
        vec![branch(is_early, early, self.by_number(selector, middle, later, span), span)]
    }
}

pub(super) fn assertion(kind: CheckKind, claim: Claim) -> Stmt {
    let span = claim.span();
    Stmt::new(StmtKind::Assert(kind, claim), span)
}

fn joined(parts: Vec<Vec<Stmt>>) -> Vec<Stmt> {
    parts.into_iter().flatten().collect()
}
