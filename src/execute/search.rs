//! The search for a failing run: random runs and ever deeper unrollings in turn, the cheap ones first.

use std::time::{Duration, Instant};

use super::interpreter::{Interpreter, Notes};
use super::machine::{Outcome, Stop};
use super::plan::{Plan, Rest};
use super::query::{Effort, Query};
use super::recurrence::Seeking;
use super::replay::{Replayed, explore};
use super::setting::{Problem, Setting, Target};
use super::shrink::shrink;
use super::unroll::{Purpose, Unrolling};
use super::{Cycle, Run};
use crate::logic::Term;
use crate::program::Annotations;
use crate::solver::{Answer, Deadline};
use crate::vc::{Check, Conditions, Context, Exactness};

#[derive(Clone, Copy)]
enum Round {
    /// Random runs with numbers up to `size`, until they have used `fuel` together.
    Random {
        size: i64,
        runs: u64,
        fuel: u64,
    },
    Unroll(usize),
}

const QUICK_ROUNDS: usize = 6;
const ROUNDS: [Round; 25] = [
    Round::Random { size: 1, runs: 12, fuel: 20_000 },
    Round::Unroll(1),
    Round::Random { size: 3, runs: 24, fuel: 30_000 },
    Round::Unroll(2),
    Round::Random { size: 8, runs: 24, fuel: 60_000 },
    Round::Random { size: 20, runs: 8, fuel: 200_000 },
    Round::Unroll(3),
    Round::Random { size: 12, runs: 300, fuel: 500_000 },
    Round::Unroll(4),
    Round::Unroll(6),
    Round::Random { size: 150, runs: 60, fuel: 1_500_000 },
    Round::Unroll(8),
    Round::Unroll(12),
    Round::Random { size: 3, runs: 1, fuel: 4_000_000 },
    Round::Unroll(16),
    Round::Random { size: 2000, runs: 30, fuel: 3_000_000 },
    Round::Unroll(24),
    Round::Random { size: 1 << 31, runs: 30, fuel: 1_000_000 },
    Round::Unroll(32),
    Round::Random { size: 8, runs: 1, fuel: 100_000_000 },
    Round::Unroll(48),
    Round::Unroll(64),
    Round::Unroll(128),
    Round::Random { size: 40, runs: 3000, fuel: 5_000_000 },
    Round::Unroll(256),
];

/// What a run gets beyond the fuel that it was found with, or that a model's run gets.
const REPLAY_FUEL: u64 = 2_000_000;
const MOST_REPAIRS: usize = 40;
const MOST_PATHS: usize = 24;
/// How many random runs of one round go to the solver, of each kind.
const MOST_REFERRALS: usize = 2;
const SMALL: i64 = 12;
const BRIEF: Duration = Duration::from_millis(250);
/// Once the search has taken this long, it rests between rounds so that proofs get the processor.
const EAGER: Duration = Duration::from_millis(400);

#[derive(Debug)]
pub enum Finding {
    Run(Box<Run>),
    /// Every run ends within so many undecided iterations of each loop, and none was seen to fail.
    Exhausted {
        depth: usize,
    },
    Nothing,
}

pub struct Search<'a> {
    problem: Problem<'a>,
    target: Target<'a>,
    setting: Option<Setting<'a>>,
    progress: Progress,
}

#[derive(Default)]
struct Progress {
    rounds: usize,
    /// Whether deeper unrollings are hopeless.
    is_too_deep: bool,
    exhausted_at: Option<usize>,
    /// Whether some random run was cut short. If none was, longer ones are no use.
    has_long_runs: bool,
    /// How many runs have seemed endless without being shown so.
    false_alarms: usize,
}

/// A real run that breaks a check in `target`, if one is found.
pub fn search(problem: &Problem, target: Target, deadline: &Deadline) -> Option<Run> {
    match Search::new(*problem, target).finish(deadline) {
        Finding::Run(run) => Some(*run),
        Finding::Exhausted { .. } | Finding::Nothing => None,
    }
}

impl<'a> Search<'a> {
    pub fn new(problem: Problem<'a>, target: Target<'a>) -> Self {
        Search { problem, target, setting: None, progress: Progress::default() }
    }

    /// Only the rounds that take a few milliseconds.
    pub fn quick(&mut self, deadline: &Deadline) -> Finding {
        self.advance(QUICK_ROUNDS, deadline)
    }

    /// All rounds that are left. Ends by itself once going on is hopeless.
    pub fn finish(&mut self, deadline: &Deadline) -> Finding {
        self.advance(ROUNDS.len(), deadline)
    }

    fn advance(&mut self, until: usize, deadline: &Deadline) -> Finding {
        if self.problem.exactness == Exactness::Approximate {
            return Finding::Nothing;
        }
        let setting = self.setting.get_or_insert_with(|| Setting::new(self.problem, self.target, deadline));
        let (begun, patience) =
            (Instant::now(), (deadline.remaining() / 6).clamp(BRIEF, Duration::from_secs(30)));
        let mut attempt = Attempt { setting, progress: &mut self.progress, deadline, patience };
        while attempt.progress.rounds < until
            && attempt.progress.exhausted_at.is_none()
            && !deadline.expired()
        {
            let (round, started) = (attempt.progress.rounds, Instant::now());
            attempt.progress.rounds += 1;
            let found = match ROUNDS[round] {
                Round::Random { size, runs, fuel } => attempt.run_at_random(round as u64, size, runs, fuel),
                Round::Unroll(depth) => attempt.unroll(depth),
            };
            if std::env::var("EXDEBUG").is_ok() { eprintln!("round {round} {:?}", started.elapsed()); } // DEBUG
            if let Some(run) = found {
                return Finding::Run(run);
            }
            if begun.elapsed() > EAGER && attempt.progress.rounds < until {
                rest(&deadline.within(started.elapsed() / 2));
            }
        }
        self.progress.exhausted_at.map_or(Finding::Nothing, |depth| Finding::Exhausted { depth })
    }
}

fn rest(until: &Deadline) {
    while !until.expired() {
        std::thread::sleep(until.remaining().min(Duration::from_millis(5)));
    }
}

/// A run without the solver.
pub(super) struct Trial {
    pub result: Outcome<()>,
    pub notes: Notes,
    pub cost: u64,
}

/// Runs `plan` by `run`, and again with a repair while it ends at an assumption.
pub(super) fn run_with_repairs(
    plan: &mut Plan,
    fuel: u64,
    mut run: impl FnMut(&Plan, u64) -> Trial,
) -> Trial {
    let mut trial = run(plan, fuel);
    for _ in 0..MOST_REPAIRS {
        let is_blocked = matches!(trial.result, Ok(()) | Err(Stop::Blocked(_))) && trial.cost < fuel;
        let Some((slot, value)) = trial.notes.repair.take().filter(|_| is_blocked) else { break };
        plan.values.insert(slot, value);
        let next = run(plan, fuel);
        trial = Trial { cost: trial.cost + next.cost, ..next };
    }
    trial
}

struct Attempt<'s, 'a> {
    setting: &'s Setting<'a>,
    progress: &'s mut Progress,
    deadline: &'s Deadline,
    /// How long one query may take.
    patience: Duration,
}

impl Attempt<'_, '_> {
    fn try_quickly(&self, plan: &Plan, fuel: u64) -> Trial {
        let mut interpreter = Interpreter::quick(self.setting, plan, self.deadline, fuel);
        let result = interpreter.run_goal();
        Trial { result, cost: fuel - interpreter.machine.fuel, notes: interpreter.notes }
    }

    fn run_at_random(&mut self, round: u64, size: i64, runs: u64, fuel: u64) -> Option<Box<Run>> {
        let is_one_long_run = runs == 1;
        if is_one_long_run && !std::mem::take(&mut self.progress.has_long_runs) {
            return None;
        }
        let (mut left, mut referrals) = (fuel, [0; 2]);
        // Many runs end at once at an assumption, so a round for one long run tries until it gets one.
        for number in 0..if is_one_long_run { 16 } else { runs } {
            let reach = if size < 8 || number % 2 == 0 { size.unsigned_abs() } else { u64::MAX };
            let mut plan =
                Plan::with_rest(Rest::Random(self.setting.dice(round << 32 | number, size, reach)));
            let share = if is_one_long_run { left } else { fuel / 4 };
            let trial = run_with_repairs(&mut plan, share, |plan, fuel| self.try_quickly(plan, fuel));
            self.progress.has_long_runs |= trial.result == Err(Stop::Spent) && size <= 8;
            let has_failed = trial.result == Err(Stop::Failed);
            let is_unsettled = trial.notes.has_doubts || trial.result == Err(Stop::Undecided);
            let referred = &mut referrals[usize::from(has_failed)];
            let mut found = None;
            if (has_failed || (is_unsettled && size > 3)) && *referred < MOST_REFERRALS {
                *referred += 1;
                found = self.confirm(plan, trial.cost + REPLAY_FUEL);
            } else if let Some((cycle, _)) = trial.notes.suspect {
                found = self.confirm_endless(plan, cycle);
            }
            left = left.saturating_sub(trial.cost);
            if found.is_some() || left == 0 || self.deadline.expired() {
                return found;
            }
        }
        None
    }

    fn replay(&self, plan: Plan, fuel: u64, cycle: Option<Cycle>) -> Option<(Box<Run>, Plan)> {
        let (mut turns, deadline) = (Vec::new(), self.deadline.within(2 * self.patience));
        // A long run that needs no solver is sure to fail again, so only other paths are short of time.
        let mut follow = |plan: &Plan| {
            turns.clone_from(&plan.turns);
            let mut interpreter = Interpreter::thorough(
                self.setting,
                plan,
                if fuel > 2 * REPLAY_FUEL { self.deadline } else { &deadline },
                fuel,
            );
            interpreter.seeking = cycle.map(Seeking::any);
            interpreter.finish()
        };
        let Replayed::Fails(run) = explore(plan.clone(), MOST_PATHS, &mut follow) else { return None };
        Some((run, Plan { turns, ..plan }))
    }

    /// The run of `plan` if it fails, or a simpler one.
    fn confirm(&self, plan: Plan, fuel: u64) -> Option<Box<Run>> {
        let (run, plan) = self.replay(plan, fuel, None)?;
        if fuel > 2 * REPLAY_FUEL {
            return Some(run);
        }
        let simpler = shrink(self.setting, plan, fuel, &self.deadline.within(self.patience));
        Some(self.replay(simpler, fuel, None).map_or(run, |simpler| simpler.0))
    }

    fn confirm_endless(&mut self, plan: Plan, cycle: Cycle) -> Option<Box<Run>> {
        if self.progress.false_alarms > self.progress.rounds / 2 {
            return None;
        }
        self.progress.false_alarms += 1;
        self.replay(plan, REPLAY_FUEL, Some(cycle)).map(|found| found.0)
    }

    fn unroll(&mut self, depth: usize) -> Option<Box<Run>> {
        if self.progress.is_too_deep {
            return None;
        }
        let (Problem { terms, programs, subject, .. }, started) = (self.setting.problem, Instant::now());
        let rules = Unrolling::new(subject, depth, self.deadline);
        let conditions =
            Context { terms, programs, annotations: &Annotations::default() }.conditions_by(&rules, subject);
        let Ok(conditions) = conditions else {
            self.progress.is_too_deep = true;
            return None;
        };
        let is_settled = match self.break_a_check(&conditions) {
            Ok(run) => return Some(run),
            Err(is_settled) => is_settled,
        };
        let cut = self.violation(&conditions, &|check| Purpose::of(check) == Purpose::Cut);
        if !rules.has_silent_cuts()
            && (cut == Term::FALSE || (is_settled && self.is_impossible(&conditions, cut)))
        {
            self.progress.is_too_deep = true;
            self.progress.exhausted_at =
                (is_settled && conditions.exactness == Exactness::Exact).then_some(depth);
            return None;
        }
        self.progress.is_too_deep =
            rules.is_too_large() || (depth > 2 && started.elapsed() > self.patience / 2);
        if [1, 3, 8].contains(&depth) { self.follow_hint(&conditions) } else { None }
    }

    /// That one of the selected obligations fails.
    fn violation(&self, conditions: &Conditions, is_selected: &dyn Fn(Check) -> bool) -> Term {
        let terms = self.setting.problem.terms;
        terms.not(
            conditions.formula_of(terms, &|position| is_selected(conditions.obligations[position].check)),
        )
    }

    fn is_impossible(&self, conditions: &Conditions, formula: Term) -> bool {
        Query::new(self.setting, conditions, formula).check(Effort::Light, &self.deadline.within(BRIEF))
            == Answer::Unsat
    }

    /// A run of the unrolling that fails, or else whether there surely is none.
    fn break_a_check(&self, conditions: &Conditions) -> Result<Box<Run>, bool> {
        let is_wanted = |check| Purpose::of(check) == Purpose::Check && self.setting.target.includes(check);
        match self.break_one_of(conditions, &is_wanted) {
            Err(false) => {}
            other => return other,
        }
        // One check that is hard, or whose models are spurious, must not hide the others.
        let checks = conditions
            .obligations
            .iter()
            .map(|obligation| obligation.check)
            .filter(|&check| is_wanted(check));
        let checks: indexmap::IndexSet<Check> = checks.collect();
        let (each, deadline) =
            (checks.iter().filter(|_| checks.len() > 1), self.deadline.within(self.patience));
        let mut alone = each.take_while(|_| !deadline.expired()).map(|&one| {
            let mut query =
                Query::new(self.setting, conditions, self.violation(conditions, &|check| check == one));
            self.confirm(query.solve(Term::TRUE, Effort::Full, &deadline.within(BRIEF)).1?, REPLAY_FUEL)
        });
        alone.find_map(|found| found).ok_or(false)
    }

    fn break_one_of(
        &self,
        conditions: &Conditions,
        is_wanted: &dyn Fn(Check) -> bool,
    ) -> Result<Box<Run>, bool> {
        let formula = self.violation(conditions, is_wanted);
        if formula == Term::FALSE {
            return Err(true);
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
                return Err(true);
            }
            let Some(plan) = plan else { continue };
            let is_large =
                plan.values.values().any(|value| value.to_bigint().is_some_and(|number| number.bits() > 4));
            let smaller = (is_large && wish == Term::TRUE)
                .then(|| query.solve(small, Effort::Light, &self.deadline.within(BRIEF)).1);
            if let Some(run) =
                smaller.flatten().into_iter().chain([plan]).find_map(|plan| self.confirm(plan, REPLAY_FUEL))
            {
                return Ok(run);
            }
        }
        Err(false)
    }

    /// Goes on with a run in which a guessed measure does not fall, to see whether it ever ends.
    fn follow_hint(&mut self, conditions: &Conditions) -> Option<Box<Run>> {
        let formula = Some(self.violation(conditions, &|check| Purpose::of(check) == Purpose::Hint))
            .filter(|&formula| formula != Term::FALSE)?;
        let plan = Query::new(self.setting, conditions, formula)
            .solve(Term::TRUE, Effort::Light, &self.deadline.within(BRIEF))
            .1?;
        let trial = self.try_quickly(&plan, REPLAY_FUEL / 20);
        match trial.result {
            Err(Stop::Failed) => self.confirm(plan, REPLAY_FUEL),
            _ => self.confirm_endless(plan, trial.notes.suspect?.0),
        }
    }
}
