//! Rules for procedures: a predicate for the states that each is called in, and one for what it does.

use super::encode::{Encoder, Path};
use crate::infer::liveness::{Variables, mentioned_by_call};
use crate::infer::sites::{Place, Site};
use crate::logic::{Kind, Term, Var};
use crate::program::{Call, CallMode, ProcId, Stmt, StmtKind};
use crate::syntax::{Span, deep};
use crate::vc::{Flow, Player, State};

impl Encoder<'_> {
    /// Whether an unknown predicate is needed somewhere in `statement`.
    pub(super) fn statement_is_cut(&mut self, statement: &Stmt) -> bool {
        statement.descendants().any(|part| match &part.kind {
            StmtKind::While(lp) => !self.options.frozen_loops.contains(&lp.id),
            StmtKind::Call(call) => self.call_is_cut(call.callee),
            StmtKind::Assert(_, claim) => self.term_is_cut(claim.term),
            _ => false,
        })
    }

    pub(super) fn term_is_cut(&mut self, term: Term) -> bool {
        let (terms, programs) = (self.terms, self.programs);
        !terms.holds_no_operator(term)
            && terms.subterms([term]).any(|part| {
                let Kind::Operator(id) = terms.kind(part) else { return false };
                let operator = programs.operator(*id);
                deep(|| self.statement_is_cut(&operator.program) || self.term_is_cut(operator.post.term))
            })
    }

    fn call_is_cut(&mut self, id: ProcId) -> bool {
        if let Some(&known) = self.is_cut.get(&id) {
            return known;
        }
        let is_cut = match &self.programs.procedure(id).body {
            None => false,
            Some(body) if self.is_inlined(id) => deep(|| self.statement_is_cut(body)),
            Some(_) => !self.options.frozen_procedures.contains(&id),
        };
        self.is_cut.insert(id, is_cut);
        is_cut
    }

    fn is_inlined(&self, id: ProcId) -> bool {
        !self.programs.is_recursive(id) && self.programs.procedure(id).contract.post.is_empty()
    }

    /// The inputs, the outputs, and the globals that a call may read or write.
    fn interface(&self, id: ProcId) -> Variables {
        let procedure = self.programs.procedure(id);
        let own = procedure.inputs.iter().chain(&procedure.outputs).copied();
        own.chain(mentioned_by_call(self.terms, self.programs, id)).collect()
    }

    /// Without a predicate for the precondition, the body must be right whenever the written one holds.
    pub(super) fn contract(&mut self, id: ProcId) -> (Option<usize>, usize) {
        if let Some(&known) = self.contracts.get(&id) {
            return known;
        }
        let (terms, programs) = (self.terms, self.programs);
        let variables: Vec<Var> = self.interface(id).into_iter().collect();
        let caller = std::mem::replace(&mut self.scope.name, programs.procedure(id).name.clone());
        let knows_callers = !self.goals.contains(&id)
            && (self.is_inlined(id) || self.options.open_preconditions.contains(&id));
        let slots = |site: Site| site.slots.into_iter().collect();
        let pre = knows_callers.then(|| {
            self.predicate(
                "pre",
                slots(Site::precondition(terms, programs, id, &variables)),
                Some(Place::Precondition(id)),
            )
        });
        let post = slots(Site::postcondition(terms, programs, id, &variables));
        let post = self.predicate("post", post, Some(Place::Postcondition(id)));
        self.scope.name = caller;
        self.contracts.insert(id, (pre, post));
        (pre, post)
    }

    pub(super) fn call(&mut self, call: &Call, span: Span, path: Path) -> Path {
        let (procedure, (pre, post)) = (self.programs.procedure(call.callee), self.contract(call.callee));
        let caller = Flow::all(path.state.clone());
        let mut path = self.advance(path, |executor, flow| {
            let entry = executor.enter(call, span, &flow);
            if call.mode == CallMode::Ordinary {
                executor.prove_precondition(&procedure.contract, span, &entry);
            }
            entry
        });
        if let Some(pre) = pre {
            self.reach(&path, pre);
            path.copies += 1;
        }
        let mut path = self.advance(path, |executor, entry| {
            executor.apply_contract(call.callee, &procedure.contract, span, &entry)
        });
        path.premises.push(self.atom(post, &path.state));
        self.advance(path, |executor, last| executor.leave(call, &caller, &last))
    }

    pub(super) fn procedure(&mut self, id: ProcId, start: Path) {
        let (procedure, (pre, post)) = (self.programs.procedure(id), self.contract(id));
        let Some(body) = &procedure.body else { return };
        let mut variables = self.interface(id);
        variables.extend(&procedure.locals);
        self.open_scope(&procedure.name, variables.clone());
        self.scope.regions.push(self.programs.effects(body).writes);
        variables.retain(|var| !self.constants.contains(var));
        let variables: Vec<Var> = variables.into_iter().collect();
        let mut entry = self.advance(start, |executor, flow| {
            executor.choose(Player::Demon, &variables, procedure.span, &flow)
        });
        entry.state = entry.state.saving(&entry.state);
        entry.premises.extend(pre.map(|pre| self.atom(pre, &entry.state)));
        let entry = self.suppose(procedure.contract.pre.iter().map(|claim| claim.term), entry);
        let Some(last) = self.statements(&[body], entry) else { return };
        let first: State = last.state.old();
        let last = self
            .advance(last, |executor, last| executor.for_postcondition(procedure, &Flow::all(first), &last));
        let last = self.check(&procedure.contract.post, last);
        self.reach(&last, post);
    }
}
