//! Executes a goal from start to end, with each loop replaced by its closed forms.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::algebra::Algebra;
use super::course::{Course, Location, Sums};
use super::facts::Facts;
use crate::infer::LoopSite;
use crate::logic::{Sort, Term, Var};
use crate::program::{Call, Loop, Stmt, StmtKind};
use crate::syntax::Span;
use crate::vc::{Contracts, EventKind, Executor, Flow, Player, Polarity, Rules, State};

/// One way of getting to a loop, and what follows from it.
pub struct Visit<'a, 'e> {
    pub pass: &'a Pass<'a>,
    pub executor: &'a mut Executor<'e>,
    pub site: &'a LoopSite,
    pub arrival: &'a Flow,
    pub course: &'a Course<'a>,
}

pub struct Pass<'a> {
    pub algebra: &'a Algebra<'a>,
    sites: &'a [LoopSite],
    sums: Sums,
    observe: &'a dyn Fn(Visit),
    /// How many enclosing loops are being run from an arbitrary state. No visit there is observed.
    arbitrary: Cell<usize>,
    /// The symbols for the numbers of rounds so far.
    counts: RefCell<Vec<Var>>,
}

impl Rules for Pass<'_> {
    fn run_loop(&self, executor: &mut Executor, lp: &Arc<Loop>, arrival: Flow) -> Flow {
        let site = self.sites.iter().find(|site| site.lp.id == lp.id);
        let Some(site) = site.filter(|_| !self.algebra.is_late() && executor.player() == Player::Demon)
        else {
            return Contracts.run_loop(executor, lp, arrival);
        };
        let course = self.course(executor, site, &arrival);
        if self.arbitrary.get() == 0 {
            (self.observe)(Visit { pass: self, executor, site, arrival: &arrival, course: &course });
            self.visit_inner(executor, lp, &arrival, &course);
        }
        self.leave(executor, lp, &arrival, &course)
    }

    fn run_call(&self, executor: &mut Executor, call: &Call, span: Span, flow: Flow) -> Flow {
        Contracts.run_call(executor, call, span, flow)
    }
}

impl<'a> Pass<'a> {
    pub fn new(
        algebra: &'a Algebra<'a>,
        sites: &'a [LoopSite],
        sums: Sums,
        observe: &'a dyn Fn(Visit),
    ) -> Self {
        Pass { algebra, sites, sums, observe, arbitrary: Cell::new(0), counts: RefCell::default() }
    }

    /// Runs the body once from an arbitrary state, and solves for the state after any number of rounds.
    pub fn course(&self, executor: &mut Executor, site: &LoopSite, arrival: &Flow) -> Course<'a> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        algebra.renew_allowance();
        let mut course = Course {
            algebra,
            facts: algebra.assuming(&Facts::default(), terms.and([arrival.guard, executor.facts()])),
            round: algebra.symbol(Sort::INT),
            count: algebra.symbol(Sort::INT),
            locations: Vec::new(),
            guard: Term::TRUE,
            returns: Term::TRUE,
            passed: Term::TRUE,
            due: Vec::new(),
            varying: Vec::new(),
            refused: Vec::new(),
        };
        self.arbitrary.set(self.arbitrary.get() + 1);
        executor.aside(arrival, |executor, arrival| self.run_round(executor, site, &arrival, &mut course));
        self.arbitrary.set(self.arbitrary.get() - 1);
        self.counts.borrow_mut().push(course.count);
        // Inside an arbitrary round, a sum may still close once the arrays in it are known.
        course.solve(if self.arbitrary.get() == 0 { self.sums } else { Sums::Allowed });
        course
    }

    fn run_round(&self, executor: &mut Executor, site: &LoopSite, arrival: &Flow, course: &mut Course) {
        let (algebra, terms, lp) = (self.algebra, self.algebra.terms, &site.lp);
        let (start, counted) = (executor.start(), self.counts.borrow().len());
        let head = executor.choose(Player::Demon, &site.written, lp.span, arrival);
        course.guard = executor.evaluate(lp.guard, &head.state, Polarity::Mixed);
        executor.assume(course.guard, &head);
        let known: FxHashSet<Term> = algebra.conjuncts(executor.facts()).into_iter().collect();
        let last = executor.run(&lp.body, head.with(head.state.saving(&head.state)));

        course.due = executor.obligations_since(start).iter().map(|obligation| obligation.due).collect();
        let learned = algebra.conjuncts(executor.facts()).into_iter().filter(|fact| !known.contains(fact));
        course.passed = terms.and(learned.filter(|fact| !course.due.contains(fact)));
        course.returns = terms.and([course.guard, last.guard]);
        for event in executor.events_since(start) {
            if let EventKind::Chose(vars) = &event.kind {
                course
                    .varying
                    .extend(vars.iter().filter_map(|&var| terms.as_var(event.flow.state.get(terms, var))));
            }
        }
        course.varying.extend(&self.counts.borrow()[counted..]);
        for &var in site.written.iter().filter(|&var| site.live.contains(var)) {
            let [before, symbol, next] = [arrival, &head, &last].map(|flow| flow.state.get(terms, var));
            course
                .locations
                .extend(terms.as_var(symbol).map(|symbol| Location::new(algebra, var, symbol, before, next)));
        }
    }

    /// The state after `count` rounds, as far as `facts` simplify it.
    pub fn state_after(&self, course: &Course, count: Term, facts: &Facts, mut state: State) -> State {
        let algebra = self.algebra;
        for location in &course.locations {
            algebra.renew_allowance();
            let cell =
                location.closed.map(|closed| algebra.simplify(course.with_count(closed, count), facts));
            let value = cell.map_or(location.symbol.term(), |cell| location.whole(algebra, cell));
            state.set(algebra.terms, location.var, value);
        }
        state
    }

    /// Visits the loops inside `lp`, in a round that starts from its closed forms.
    fn visit_inner(&self, executor: &mut Executor, lp: &Loop, arrival: &Flow, course: &Course) {
        let may_loop = |one: &Stmt| matches!(one.kind, StmtKind::While(_) | StmtKind::Call(_));
        if lp.body.descendants().any(may_loop) {
            executor.aside(arrival, |executor, flow| {
                let head = self.head(executor, lp, &flow, course, None);
                self.enter(executor, lp, &head);
            });
        }
    }

    /// The runs that go on behind the loop, or that leave it for a label further out.
    fn leave(&self, executor: &mut Executor, lp: &Loop, arrival: &Flow, course: &Course) -> Flow {
        let (terms, exits) = (self.algebra.terms, &executor.programs.body_effects(lp).exits);
        let head = self.head(executor, lp, arrival, course, course.end_of(course.returns));
        let guard = executor.evaluate(lp.guard, &head.state, Polarity::Mixed);
        if exits.is_empty() {
            executor.assume(terms.not(guard), &head);
            return head;
        }
        executor.labelled(lp.id, &head, |executor, flow| {
            self.arbitrary.set(self.arbitrary.get() + 1);
            let again = self.enter(executor, lp, &flow);
            self.arbitrary.set(self.arbitrary.get() - 1);
            executor.stop(&again);
            let done = flow.when(terms, terms.not(guard));
            match course.end_of(course.guard).filter(|_| !exits.contains(&lp.id)) {
                Some(end) => self.head(executor, lp, &done, course, Some(end)),
                None => done,
            }
        })
    }

    /// The runs at the head after `rounds`, or else after any number of rounds.
    fn head(
        &self,
        executor: &mut Executor,
        lp: &Loop,
        flow: &Flow,
        course: &Course,
        rounds: Option<Term>,
    ) -> Flow {
        let (terms, count) = (self.algebra.terms, rounds.unwrap_or(course.count.term()));
        let written: Vec<Var> = executor.programs.body_effects(lp).writes.iter().copied().collect();
        let any = executor.choose(Player::Demon, &written, lp.span, flow);
        let (facts, range) =
            if rounds.is_some() { (course.facts.clone(), Vec::new()) } else { course.at_head() };
        let known = terms.and(range.into_iter().chain(course.bounds()).chain(course.checked()));
        executor.assume(course.with_count(known, count), flow);
        any.with(self.state_after(course, count, &facts, any.state.clone()))
    }

    fn enter(&self, executor: &mut Executor, lp: &Loop, head: &Flow) -> Flow {
        let guard = executor.evaluate(lp.guard, &head.state, Polarity::Mixed);
        executor.run(&lp.body, head.when(self.algebra.terms, guard).with(head.state.saving(&head.state)))
    }
}
