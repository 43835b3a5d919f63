//! The goal of a `verify-call`, and the procedures that it reaches.

use super::graph::{Component, components};
use super::jumps::entered;
use super::loops::only_rank;
use super::statements::{ENSURES, REQUIRES};
use super::{Frame, Lower, Lowering, ProcedureSource, Purpose, Query, block};
use crate::front::svlib::tree::{Annotation, Node, NodeKind, Place, Snapshot};
use crate::logic::{Sort, Term, Var, VarKind};
use crate::program::{
    Call, CallMode, Claim, Contract, Ending, Goal, Measure, Modality, Operator, Origin, Procedure, Programs,
    Stmt, StmtKind, Subject, guess_recursion_measure,
};
use crate::syntax::Diagnostic;

impl Lowering<'_> {
    pub(super) fn goal(&mut self, query: &Query, programs: &mut Programs) -> Lower<Goal> {
        let (program, span) = (self.program, query.span);
        let called = Vec::from_iter(program.called_from(program.places(query.procedure)));
        let calls: Vec<Vec<usize>> = program
            .procedures
            .iter()
            .map(|one| one.nodes.iter().filter_map(Node::callee).collect())
            .collect();
        for group in components(&called, &calls).iter().rev() {
            self.define(group, programs)?;
        }
        let entry = &program.procedures[query.procedure];
        let formula = if let Some(&callee) = self.ids.get(&query.procedure) {
            let terms = self.terms;
            let copy = |&output: &Var| terms.var(terms.name(output), terms.var_sort(output), VarKind::Bound);
            let (arguments, results) = (query.arguments.clone(), entry.outputs.iter().map(copy).collect());
            let call = Call { callee, arguments, results, mode: CallMode::Ordinary };
            self.is_safe(Stmt::new(StmtKind::Call(call), span), programs)
        } else {
            self.in_place(query, programs)?
        };
        let subject = Subject::Formula(Claim::new(formula, span, Origin::Written));
        Ok(Goal { name: Some(entry.name.clone()), span, subject })
    }

    /// For a procedure that is not recursive: its body is safe, whatever its outputs and locals start as.
    fn in_place(&mut self, query: &Query, programs: &mut Programs) -> Lower<Term> {
        let (terms, entry) = (self.terms, &self.program.procedures[query.procedure]);
        let body = block(self.body(query.procedure, false)?, query.span);
        let mut unset = [entry.outputs.clone(), self.locals()].concat();
        if unset.is_empty() {
            // A trace opens with the step for this choice.
            unset.push(self.hidden("start", Sort::BOOL));
        }
        let inputs: Vec<_> = entry.inputs.iter().copied().zip(query.arguments.iter().copied()).collect();
        Ok(terms.forall(&unset, terms.let_in(&inputs, self.is_safe(body, programs))))
    }

    fn is_safe(&self, program: Stmt, programs: &mut Programs) -> Term {
        let (span, post) = (program.span, Claim::new(Term::TRUE, program.span, Origin::Written));
        self.terms.operator(programs.add_operator(Operator { modality: Modality::Box, program, post, span }))
    }

    fn body(&mut self, procedure: usize, is_measured: bool) -> Lower<Vec<Stmt>> {
        let is_entered = entered(&self.program.procedures[procedure]);
        self.frame = Frame { procedure, is_entered, is_measured, ..Frame::default() };
        let mut body = Vec::new();
        self.statement(0, &mut body)?;
        Ok(body)
    }

    /// The locals of the procedure that has just been lowered, ours included.
    fn locals(&self) -> Vec<Var> {
        let written = self.program.procedures[self.frame.procedure].locals.iter().copied();
        let snapshots = self.program.snapshots_of(Some(self.frame.procedure));
        written.chain(snapshots).chain(self.frame.hidden.iter().copied()).collect()
    }

    fn define(&mut self, group: &Component, programs: &mut Programs) -> Lower<()> {
        let (program, members) = (self.program, &group.members);
        self.ids
            .extend(members.iter().enumerate().map(|(position, &one)| (one, programs.upcoming(position))));
        let ranks = if group.is_cycle { self.ranks(members)? } else { Vec::new() };
        let duties = |member| if group.is_cycle { self.needs_return(member, members) } else { Vec::new() };
        let duties: Vec<_> = members.iter().copied().map(duties).collect();
        let is_lasso = matches!(self.purpose, Purpose::Lasso { head, .. } if head.node == 0 && members.contains(&head.procedure));
        let is_measured = group.is_cycle && (!duties[0].is_empty() || !ranks.is_empty() || is_lasso);
        let state: Vec<Var> = program
            .globals
            .iter()
            .copied()
            .chain(program.snapshots_of(None))
            .chain(self.source.on_course)
            .collect();
        let mut procedures = Vec::new();
        for (&member, duties) in members.iter().zip(duties) {
            let written = &program.procedures[member];
            let body = Some(block(self.body(member, is_measured)?, written.span));
            let mut contract = Contract::guessed(Vec::new(), written.span);
            if group.is_cycle {
                (contract.pre, contract.post) = self.induction_hypothesis();
            }
            if is_measured {
                contract.ending = Ending::Required;
            }
            procedures.push(Procedure {
                name: written.name.clone(),
                span: written.span,
                inputs: written.inputs.clone(),
                outputs: written.outputs.clone(),
                locals: self.locals(),
                state: state.clone(),
                body,
                declared_writes: Vec::new(),
                contract,
            });
            let source = ProcedureSource { procedure: member, duties };
            self.source.procedures.insert(self.ids[&member], source);
        }
        programs.define(self.terms, procedures);
        for (position, member) in members.iter().enumerate().filter(|_| is_measured) {
            let (id, span) = (self.ids[member], program.procedures[*member].span);
            let guess = || Measure {
                terms: guess_recursion_measure(self.terms, programs, id),
                span,
                origin: Origin::Guessed,
            };
            let measure = ranks.get(position).cloned().unwrap_or_else(guess);
            programs.set_measure(id, measure);
        }
        Ok(())
    }

    /// The ranking functions of procedures that call each other: one for each, or none.
    fn ranks(&mut self, members: &[usize]) -> Lower<Vec<Measure>> {
        let program = self.program;
        let annotations = |member: usize| -> &[Annotation] {
            let body = program.node(Place::body(member));
            if let NodeKind::While(..) = body.kind { &[] } else { &body.annotations }
        };
        let checked =
            members.iter().flat_map(|&member| annotations(member)).filter(|one| self.is_checked(one));
        let Some(some) =
            checked.filter_map(|one| only_rank([one].into_iter()).transpose()).next().transpose()?
        else {
            return Ok(Vec::new());
        };
        let mut ranks = Vec::new();
        for &member in members {
            let procedure = &program.procedures[member];
            let Some(mut rank) = only_rank(annotations(member).iter())? else {
                let message = format!("`{}` needs a ranking function, too", procedure.name);
                return Err(Diagnostic::error(procedure.span, message)
                    .related(some.span, "its recursion has this one"));
            };
            self.frame.procedure = member;
            rank.terms.iter_mut().for_each(|term| *term = self.at_start(0, *term));
            if !rank.terms.iter().all(|&term| self.is_seen_by_caller(term, &[])) {
                let message =
                    "the ranking function of a procedure can mention only inputs and global variables";
                return Err(Diagnostic::error(rank.span, message));
            }
            ranks.push(rank);
        }
        Ok(ranks)
    }

    /// The contract of the current procedure, for recursive calls to assume. The body checks it in any case.
    fn induction_hypothesis(&self) -> (Vec<Claim>, Vec<Claim>) {
        let (terms, procedure) = (self.terms, &self.program.procedures[self.frame.procedure]);
        let modified = self.modified_by(0);
        let is_old = |one: &Snapshot| self.program.globals.contains(&one.of) && !modified.contains(&one.var);
        let of_globals = self.program.snapshots_at(self.place(0)).filter(is_old);
        let as_old: Vec<_> = of_globals.map(|one| (one.var.term(), terms.old(one.of.term()))).collect();
        let (mut pre, mut post) = (self.due(0, REQUIRES), self.due(0, ENSURES));
        pre.iter_mut().for_each(|claim| claim.term = self.at_start(0, claim.term));
        pre.retain(|claim| self.is_seen_by_caller(claim.term, &[]));
        post.iter_mut().for_each(|claim| claim.term = terms.substitute(claim.term, as_old.iter().copied()));
        post.retain(|claim| self.is_seen_by_caller(claim.term, &procedure.outputs));
        (pre, post)
    }

    /// Whether `term` mentions no variable of the current procedure but its inputs and `outputs`.
    fn is_seen_by_caller(&self, term: Term, outputs: &[Var]) -> bool {
        let inputs = &self.program.procedures[self.frame.procedure].inputs;
        let is_seen = |var: &Var| {
            self.terms.var_kind(*var) != VarKind::Bound || inputs.contains(var) || outputs.contains(var)
        };
        self.terms.free_vars([term]).iter().all(is_seen)
    }
}
