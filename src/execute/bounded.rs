//! The rounds of a search that ask a solver for a run of an unrolling.

use std::time::Instant;

use indexmap::IndexSet;

use super::Run;
use super::attempt::{Attempt, BRIEF};
use super::plan::Plan;
use super::query::{Effort, Query};
use super::setting::Problem;
use super::unroll::{Purpose, Unrolling};
use crate::logic::Term;
use crate::program::Annotations;
use crate::solver::Answer;
use crate::vc::{Check, Conditions, Context, Exactness};

const SMALL: i64 = 12;
/// At these depths, runs that outlast the unrolling are followed further.
const FOLLOWED_DEPTHS: [usize; 3] = [1, 3, 8];
const FOLLOWING_FUEL: u64 = 100_000;
/// From here on, going deeper seldom pays, so it has to be cheap.
const DEEP: usize = 24;

/// Why an unrolling has given no run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Miss {
    ThereIsNone,
    NotFound,
}

impl Attempt<'_> {
    pub fn unroll(&mut self, depth: usize) -> Option<Box<Run>> {
        if std::mem::replace(&mut self.progress.is_too_deep, true) {
            return None;
        }
        let (Problem { terms, programs, subject, .. }, started) = (self.setting.problem, Instant::now());
        let rules = Unrolling::new(subject, depth, self.deadline);
        let context = Context { terms, programs, annotations: &Annotations::default() };
        let conditions = &context.conditions_by(&rules, subject).ok()?;
        let miss = match self.break_a_check(conditions) {
            Ok(run) => return Some(run),
            Err(miss) => miss,
        };
        let is_followed = FOLLOWED_DEPTHS.contains(&depth);
        let (is_cut, longer) = self.break_any(conditions, Purpose::Cut, is_followed);
        if is_cut == Answer::Unsat && !rules.has_silent_cuts() {
            self.progress.is_exhausted =
                miss == Miss::ThereIsNone && conditions.exactness == Exactness::Exact;
            return None;
        }
        let limit = if depth < DEEP { self.patience / 2 } else { self.patience / 16 };
        self.progress.is_too_deep = rules.is_too_large() || (depth > 2 && started.elapsed() > limit);
        let hinted = is_followed.then(|| self.break_any(conditions, Purpose::Hint, true).1).flatten();
        hinted.into_iter().chain(longer).find_map(|plan| self.go_on(plan, FOLLOWING_FUEL))
    }

    /// That one of the selected obligations fails.
    fn violation(&self, conditions: &Conditions, is_selected: &dyn Fn(Check) -> bool) -> Term {
        let terms = self.setting.problem.terms;
        terms.not(
            conditions.formula_of(terms, &|position| is_selected(conditions.obligations[position].check)),
        )
    }

    fn break_any(
        &self,
        conditions: &Conditions,
        purpose: Purpose,
        wants_plan: bool,
    ) -> (Answer, Option<Plan>) {
        let formula = self.violation(conditions, &|check| Purpose::of(check) == purpose);
        if formula == Term::FALSE {
            return (Answer::Unsat, None);
        }
        let (mut query, deadline) =
            (Query::new(self.setting, conditions, formula), &self.deadline.within(BRIEF));
        if wants_plan {
            query.solve(Term::TRUE, Effort::Light, deadline)
        } else {
            (query.check(Effort::Light, deadline), None)
        }
    }

    fn break_a_check(&self, conditions: &Conditions) -> Result<Box<Run>, Miss> {
        let is_wanted = |check| Purpose::of(check) == Purpose::Check && self.setting.target.includes(check);
        match self.break_one_of(conditions, &is_wanted) {
            Err(Miss::NotFound) => {}
            other => return other,
        }
        // One check that is hard, or whose models are spurious, must not hide the others.
        let checks = conditions.obligations.iter().map(|obligation| obligation.check);
        let checks: IndexSet<Check> = checks.filter(|&check| is_wanted(check)).collect();
        let deadline = self.deadline.within(self.patience);
        let alone = |&one: &Check| {
            let mut query =
                Query::new(self.setting, conditions, self.violation(conditions, &|check| check == one));
            self.confirm(query.solve(Term::TRUE, Effort::Full, &deadline.within(BRIEF)).1?, 0)
        };
        checks
            .iter()
            .take_while(|_| checks.len() > 1 && !deadline.expired())
            .find_map(alone)
            .ok_or(Miss::NotFound)
    }

    fn break_one_of(
        &self,
        conditions: &Conditions,
        is_wanted: &dyn Fn(Check) -> bool,
    ) -> Result<Box<Run>, Miss> {
        let formula = self.violation(conditions, is_wanted);
        if formula == Term::FALSE {
            return Err(Miss::ThereIsNone);
        }
        let mut query = Query::new(self.setting, conditions, formula);
        let small = query.within(SMALL);
        let ways = [
            (Term::TRUE, Effort::Light, BRIEF),
            (small, Effort::Full, BRIEF),
            (Term::TRUE, Effort::Full, self.patience),
        ];
        for (wish, effort, limit) in ways {
            let (answer, plan) = query.solve(wish, effort, &self.deadline.within(limit));
            if answer == Answer::Unsat && wish == Term::TRUE {
                return Err(Miss::ThereIsNone);
            }
            let Some(plan) = plan else { continue };
            let is_large =
                plan.values.values().any(|value| value.to_bigint().is_some_and(|number| number.bits() > 4));
            let smaller = (is_large && wish == Term::TRUE)
                .then(|| query.solve(small, Effort::Light, &self.deadline.within(BRIEF)).1);
            if let Some(run) =
                smaller.flatten().into_iter().chain([plan]).find_map(|plan| self.confirm(plan, 0))
            {
                return Ok(run);
            }
        }
        Err(Miss::NotFound)
    }
}
