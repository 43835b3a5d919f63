//! Which obligations to ask which solver about, and when. A poor choice costs time, never soundness.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::proof::Proof;
use super::threads::{Race, parallel_map};
use super::{Engine, Status};
use crate::solver::{Answer, Deadline, Dialect, Mode, Reason, Solver, SolverError};

/// Up to this many terms, preprocessing costs Z3 more than it saves.
const SMALL_QUERY: usize = 400;
/// How long a query may take before another way is tried beside it.
const QUICK: Duration = Duration::from_millis(300);
/// Up to this many obligations are asked about one by one; more are halved first.
const FEW: usize = 12;

pub struct Prover<'a> {
    engine: &'a Engine,
    pub proof: Proof<'a>,
    /// The number of terms in the query about all obligations.
    size: usize,
    /// For each solver, the failure after which it is left alone.
    failures: Vec<OnceLock<SolverError>>,
    /// How long it took to learn that some obligation fails.
    time_to_fail: OnceLock<Duration>,
    /// For each obligation, whether all solvers have given up on it.
    hopeless: Vec<AtomicBool>,
}

/// A solver, by its position, and how it is asked.
#[derive(Clone, Copy)]
struct Method(usize, Mode);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Until {
    FirstFailure,
    AllSettled,
}

impl<'a> Prover<'a> {
    pub fn new(engine: &'a Engine, proof: Proof<'a>) -> Prover<'a> {
        let count = proof.obligations().count();
        Prover {
            engine,
            size: proof.unit.terms.subterms([proof.formula(&(0..count))]).count(),
            proof,
            failures: engine.solvers().iter().map(|_| OnceLock::new()).collect(),
            time_to_fail: OnceLock::new(),
            hopeless: (0..count).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    /// How long the query about all obligations may take before it counts as slow.
    pub fn patience(&self) -> Duration {
        QUICK + Duration::from_micros(100) * u32::try_from(self.size).unwrap_or(u32::MAX)
    }

    /// Works until the proof is complete, some obligation is known to fail, or all solvers have given up.
    pub fn decide(&self, deadline: &Deadline) -> bool {
        let all = 0..self.hopeless.len();
        if all.len() == 1 {
            self.race_solvers(0, deadline);
        } else {
            let mut race = Race::new();
            race.enter(Duration::ZERO, |deadline| definite(self.ask(all, self.methods().next()?, deadline)));
            race.enter(self.patience(), |deadline| {
                self.split(Until::FirstFailure, deadline);
                (self.has_failure() || self.proof.is_complete()).then_some(())
            });
            race.run(deadline);
        }
        self.proof.is_complete()
    }

    /// Finds out which obligations fail.
    pub fn diagnose(&self, deadline: &Deadline) {
        self.split(Until::AllSettled, deadline);
    }

    pub fn has_failure(&self) -> bool {
        self.time_to_fail.get().is_some()
    }

    /// What went wrong with the first solver. The others only stand by, and may well refuse its extensions.
    pub fn solver_failure(&self) -> Option<&SolverError> {
        self.failures[0].get()
    }

    /// The method that is asked first.
    pub fn first_method(&self) -> Option<(&Solver, Mode)> {
        self.methods().next().map(|Method(solver, mode)| (&self.engine.solvers()[solver], mode))
    }

    fn split(&self, until: Until, deadline: &Deadline) {
        let deadline = &deadline.child();
        let note_progress = || {
            if until == Until::FirstFailure && self.has_failure() {
                deadline.cancel();
            }
        };
        let quick = self.time_to_fail.get().map_or(self.patience(), |&time| QUICK + 2 * time);
        let mut groups: Vec<_> = halves(&(0..self.hopeless.len())).collect();
        while !groups.is_empty() && !deadline.expired() {
            parallel_map(&groups, self.engine.share(), |group| {
                if let Some(method) = self.methods().next().filter(|_| self.is_open(group)) {
                    self.ask(group.clone(), method, &deadline.within(quick));
                    note_progress();
                }
            });
            groups = groups.iter().filter(|group| self.is_open(group)).flat_map(halves).collect();
        }
        // Limits grow round by round, so that a hopeless obligation does not starve the ones behind it.
        let mut limit = quick;
        while !deadline.expired() {
            let open = self.open();
            if open.is_empty() {
                return;
            }
            let threads = self.engine.share();
            parallel_map(&open, threads, |&position| {
                let is_last = open.len() == 1;
                self.race_solvers(position, &if is_last { deadline.child() } else { deadline.within(limit) });
                note_progress();
            });
            limit = limit.saturating_mul(4);
        }
    }

    /// Starts one method after another on a single obligation, until one of them settles it.
    fn race_solvers(&self, position: usize, deadline: &Deadline) {
        let (mut race, mut delay) = (Race::new(), Duration::ZERO);
        for method in self.methods() {
            race.enter(delay, move |deadline| definite(self.ask(position..position + 1, method, deadline)));
            delay = 2 * delay + self.patience();
        }
        if race.run(deadline).is_none() && !deadline.expired() {
            self.hopeless[position].store(true, Ordering::Relaxed);
        }
    }

    fn ask(&self, selected: Range<usize>, Method(solver, mode): Method, deadline: &Deadline) -> Answer {
        if deadline.expired() || self.failures[solver].get().is_some() {
            return Answer::Unknown(Reason::GaveUp);
        }
        let started = Instant::now();
        let answer =
            self.proof.ask(selected, &self.engine.pool, (&self.engine.solvers()[solver], mode), deadline);
        if answer == Ok(Answer::Sat) {
            self.time_to_fail.get_or_init(|| started.elapsed());
        }
        answer.unwrap_or_else(|error| {
            self.failures[solver].get_or_init(|| error);
            Answer::Unknown(Reason::GaveUp)
        })
    }

    /// Each solver that has not failed, in order. Z3 is asked in two ways, since each wins on some queries.
    fn methods(&self) -> impl Iterator<Item = Method> {
        let modes = if self.size <= SMALL_QUERY {
            [Mode::Incremental, Mode::OneShot]
        } else {
            [Mode::OneShot, Mode::Incremental]
        };
        let working = (0..self.failures.len()).filter(|&solver| self.failures[solver].get().is_none());
        working.flat_map(move |solver| {
            let ways = if self.engine.solvers()[solver].dialect() == Dialect::Z3 { 2 } else { 1 };
            modes.into_iter().take(ways).map(move |mode| Method(solver, mode))
        })
    }

    fn is_open(&self, group: &Range<usize>) -> bool {
        self.proof.statuses()[group.clone()].contains(&Status::Unknown)
    }

    /// The positions of the obligations that are worth another try.
    fn open(&self) -> Vec<usize> {
        let statuses = self.proof.statuses();
        let is_open =
            |&at: &usize| statuses[at] == Status::Unknown && !self.hopeless[at].load(Ordering::Relaxed);
        (0..statuses.len()).filter(is_open).collect()
    }
}

/// The two halves of a group that has more than a few obligations.
fn halves(group: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<> {
    let middle = group.start + group.len() / 2;
    (group.len() > FEW).then_some([group.start..middle, middle..group.end]).into_iter().flatten()
}

fn definite(answer: Answer) -> Option<()> {
    matches!(answer, Answer::Sat | Answer::Unsat).then_some(())
}
