//! Rules for `vc` that unroll loops and calls to a depth. Written contracts are checked, never assumed.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use crate::logic::{Term, Var};
use crate::program::{
    Call, CallMode, CheckKind, Claim, Contract, Loop, Origin, ProcId, Stmt, StmtKind, Subject,
};
use crate::solver::Deadline;
use crate::syntax::Span;
use crate::vc::{Check, EventKind, Executor, Flow, Player, Polarity, Rules, State, falls};

/// How many iterations and calls one unrolling may have in all.
const MOST_ROUNDS: usize = 5000;

/// What an obligation of an unrolling stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// A run that breaks it fails.
    Check,
    /// A run that breaks it may never end.
    Hint,
    /// A run that breaks it is longer than the unrolling.
    Cut,
}

pub(super) struct Unrolling<'a> {
    /// How many rounds of a cycle may depend on a test that is not decided by the text alone.
    depth: usize,
    deadline: &'a Deadline,
    goal: Option<ProcId>,
    rounds: Cell<usize>,
    has_silent_cuts: Cell<bool>,
    stack: RefCell<Vec<Caller>>,
}

#[derive(Clone)]
struct Caller {
    procedure: ProcId,
    entry: Flow,
    progress: Progress,
}

/// How far one cycle has been unrolled.
#[derive(Clone, Copy, Default)]
struct Progress {
    rounds: usize,
    open_rounds: usize,
}

impl Purpose {
    /// Hints and cuts pose as inferred and derived measures, which an unrolling has no other use for.
    pub fn of(check: Check) -> Purpose {
        match (check.kind, check.origin) {
            (CheckKind::Termination, Origin::Inferred) => Purpose::Hint,
            (CheckKind::Termination, Origin::Derived) => Purpose::Cut,
            _ => Purpose::Check,
        }
    }
}

impl<'a> Unrolling<'a> {
    pub fn new(subject: &Subject, depth: usize, deadline: &'a Deadline) -> Self {
        let goal = if let Subject::Procedure(id, _) = subject { Some(*id) } else { None };
        Unrolling {
            depth,
            deadline,
            goal,
            rounds: Cell::new(0),
            has_silent_cuts: Cell::new(false),
            stack: RefCell::default(),
        }
    }

    /// Whether the depth was not reached for want of room.
    pub fn is_too_large(&self) -> bool {
        self.rounds.get() > MOST_ROUNDS
    }

    /// Counts a round of the runs of `flow`, and tells whether it is within bounds.
    fn admits(&self, progress: &mut Progress, previous: Term, flow: &Flow) -> bool {
        progress.rounds += 1;
        progress.open_rounds += usize::from(flow.guard != previous);
        self.rounds.set(self.rounds.get() + 1);
        let is_shallow = progress.open_rounds <= self.depth && progress.rounds <= 8 * self.depth * self.depth;
        is_shallow && !self.is_too_large() && !self.deadline.expired()
    }

    /// Whether runs were dropped without an obligation to say so.
    pub fn has_silent_cuts(&self) -> bool {
        self.has_silent_cuts.get()
    }

    /// Drops the runs of `flow`. Under `dia` that counts as a way for the angel.
    fn cut(&self, executor: &mut Executor, span: Span, flow: &Flow) -> Flow {
        match executor.player() {
            Player::Demon => {
                executor.demand(Check::at(CheckKind::Termination, span, Origin::Derived), Term::FALSE, flow)
            }
            Player::Angel => self.has_silent_cuts.set(true),
        }
        executor.stop(flow)
    }

    /// The innermost call; before any, the procedure that is the goal.
    fn caller(&self, executor: &Executor, flow: &Flow) -> Option<Caller> {
        self.stack.borrow().last().cloned().or_else(|| {
            let body = executor.programs.procedure(self.goal?).body.as_ref()?;
            let saves = body
                .descendants()
                .filter(|inner| matches!(inner.kind, StmtKind::While(_) | StmtKind::SaveOld(_)));
            let entry = saves.fold(flow.state.old(), |state, _| state.old());
            Some(Caller { procedure: self.goal?, entry: Flow::all(entry), progress: Progress::default() })
        })
    }

    fn iterate(
        &self,
        executor: &mut Executor,
        lp: &Arc<Loop>,
        arrival: Flow,
        starts: &mut Vec<Flow>,
    ) -> Flow {
        let (terms, contract) = (executor.terms, &lp.contract);
        let (mut head, mut progress, mut previous) = (arrival.clone(), Progress::default(), arrival.guard);
        let written: Vec<Var> = executor.programs.body_effects(lp).writes.iter().copied().collect();
        loop {
            let goes_on = executor.evaluate(lp.guard, &head.state, Polarity::Mixed);
            let (done, start) = (head.when(terms, terms.not(goes_on)), head.when(terms, goes_on));
            prove_written(
                executor,
                CheckKind::LoopPostconditionExit,
                &contract.post,
                &since(&head.state, &done),
            );
            executor.exit(lp.id, done);
            if start.is_dead() {
                return start;
            }
            if let Some(last) = starts.last() {
                let earlier = [last, &starts[(1 << starts.len().ilog2()) - 1]];
                let check = Check::at(CheckKind::Termination, contract.measure.span, contract.measure.origin);
                demand_progress(executor, check, [contract; 2], &written, &earlier, &start);
            }
            if !self.admits(&mut progress, previous, &start) {
                return self.cut(executor, lp.span, &start);
            }
            executor.record(EventKind::LoopIterates(lp.clone()), lp.span, &start);
            let last = executor.run(&lp.body, since(&start.state, &start));
            (head, previous) = (last.with(last.state.saving_as(&start.state)), start.guard);
            prove_written(executor, CheckKind::LoopPreconditionStep, &contract.pre, &head);
            starts.push(start);
        }
    }

    fn run_body(&self, executor: &mut Executor, call: &Call, body: &Stmt, callee: Caller) -> Flow {
        let (procedure, entry) = (executor.programs.procedure(call.callee), callee.entry.clone());
        self.stack.borrow_mut().push(callee);
        let last = executor.run(body, entry.clone());
        self.stack.borrow_mut().pop();
        if call.mode == CallMode::Ordinary {
            let end = executor.for_postcondition(procedure, &entry, &last);
            prove_written(executor, CheckKind::Postcondition, &procedure.contract.post, &end);
        }
        last
    }
}

impl Rules for Unrolling<'_> {
    fn run_loop(&self, executor: &mut Executor, lp: &Arc<Loop>, flow: Flow) -> Flow {
        prove_written(executor, CheckKind::LoopPreconditionEntry, &lp.contract.pre, &flow);
        let (begun, mut starts) = (executor.start(), Vec::new());
        let last =
            executor.labelled(lp.id, &flow, |executor, flow| self.iterate(executor, lp, flow, &mut starts));
        if lp.contract.post.iter().any(|claim| claim.origin == Origin::Written) {
            for end in executor.exits_since(begun).iter().map(|exit| &exit.1).chain([&last]) {
                for start in starts.iter().rev() {
                    let rest = since(&start.state, &end.when(executor.terms, start.guard));
                    prove_written(executor, CheckKind::LoopPostconditionStep, &lp.contract.post, &rest);
                }
            }
        }
        last
    }

    fn run_call(&self, executor: &mut Executor, call: &Call, span: Span, flow: Flow) -> Flow {
        let (programs, id) = (executor.programs, call.callee);
        let (procedure, contract) = (programs.procedure(id), &programs.procedure(id).contract);
        let entry = executor.enter(call, span, &flow);
        if call.mode == CallMode::Ordinary {
            executor.prove_precondition(contract, span, &entry);
        }
        let Some(body) = &procedure.body else {
            let last = executor.apply_contract(id, contract, span, &entry);
            return executor.leave(call, &flow, &last);
        };
        let (mut progress, mut previous) = (Progress::default(), entry.guard);
        if let Some(caller) =
            self.caller(executor, &flow).filter(|caller| programs.in_one_cycle(caller.procedure, id))
        {
            let conjunct =
                if contract.measure.origin == Origin::Written { contract.measure.span } else { span };
            let check =
                Check { conjunct, ..Check::at(CheckKind::Termination, span, contract.measure.origin) };
            let written = [&procedure.inputs[..], programs.call_writes(id)].concat();
            let written = if caller.procedure == id { &written[..] } else { &[] };
            let contracts = [&programs.procedure(caller.procedure).contract, contract];
            demand_progress(executor, check, contracts, written, &[&caller.entry], &entry);
            (progress, previous) = (caller.progress, caller.entry.guard);
        }
        if !self.admits(&mut progress, previous, &entry) {
            return self.cut(executor, span, &flow);
        }
        let last = self.run_body(executor, call, body, Caller { procedure: id, entry, progress });
        executor.leave(call, &flow, &last)
    }
}

/// Under `dia` all checks become one formula, which is to say only whether the angel has a way.
fn prove_written(executor: &mut Executor, kind: CheckKind, claims: &[Claim], flow: &Flow) {
    if executor.player() == Player::Demon {
        claims
            .iter()
            .filter(|claim| claim.origin == Origin::Written)
            .for_each(|claim| executor.prove(kind, claim, flow));
    }
}

/// Demands that a written measure has fallen since the first of `earlier`. A guessed one gives a hint,
/// and so does a state that is one of `earlier` again.
fn demand_progress(
    executor: &mut Executor,
    check: Check,
    contracts: [&Contract; 2],
    written: &[Var],
    earlier: &[&Flow],
    flow: &Flow,
) {
    let terms = executor.terms;
    if executor.player() == Player::Angel || !executor.must_end(contracts[1]) {
        return;
    }
    let before = executor.measure_in(&contracts[0].measure, &earlier[0].state);
    let fallen = falls(terms, &before, &executor.measure_in(&contracts[1].measure, &flow.state));
    if contracts.iter().all(|contract| contract.measure.origin == Origin::Written) {
        return executor.demand(check, fallen, flow);
    }
    executor.demand(Check { origin: Origin::Inferred, ..check }, fallen, flow);
    if !written.is_empty() || contracts[0].measure.span == contracts[1].measure.span {
        let is_same = |then: &&Flow| {
            terms.and(
                written.iter().map(|&var| terms.eq(then.state.get(terms, var), flow.state.get(terms, var))),
            )
        };
        executor.demand(check, terms.not(terms.or(earlier.iter().map(is_same))), flow);
    }
}

fn since(earlier: &State, flow: &Flow) -> Flow {
    flow.with(flow.state.saving(earlier))
}
