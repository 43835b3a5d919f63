//! Which obligations to ask which solver about, and when. A poor choice costs time, never soundness.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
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
/// One crash costs one query, but a solver that fails this often in a row is left alone.
const MOST_FAILURES: usize = 6;

pub struct Prover<'a> {
    engine: &'a Engine,
    pub proof: Proof<'a>,
    /// The number of terms in the query about all obligations.
    size: usize,
    /// For each solver.
    health: Vec<Health>,
    /// How long it took to learn that some obligation fails.
    time_to_fail: OnceLock<Duration>,
    /// For each obligation, whether all solvers have given up on it.
    hopeless: Vec<AtomicBool>,
}

#[derive(Default)]
struct Health {
    first_failure: OnceLock<SolverError>,
    failures_in_a_row: AtomicUsize,
}

/// A solver, by its position, and how it is asked.
#[derive(Clone, Copy)]
struct Method(usize, Mode);

impl<'a> Prover<'a> {
    pub fn new(engine: &'a Engine, proof: Proof<'a>) -> Prover<'a> {
        let count = proof.obligations().count();
        Prover {
            engine,
            size: proof.unit.terms.subterms([proof.formula(&(0..count))]).count(),
            proof,
            health: engine.solvers().iter().map(|_| Health::default()).collect(),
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
                self.split(&|| self.has_failure(), deadline);
                (self.has_failure() || self.proof.is_complete()).then_some(())
            });
            race.run(deadline);
        }
        self.proof.is_complete()
    }

    /// Works until one particular obligation is known to fail.
    pub fn locate_failure(&self, deadline: &Deadline) {
        self.split(&|| self.proof.statuses().contains(&Status::Failed), deadline);
    }

    /// Works until it is known of each obligation whether it fails.
    pub fn diagnose(&self, deadline: &Deadline) {
        self.split(&|| false, deadline);
    }

    pub fn has_failure(&self) -> bool {
        self.time_to_fail.get().is_some()
    }

    /// What went wrong with the first solver. The others only stand by, and may well refuse its extensions.
    pub fn solver_failure(&self) -> Option<&SolverError> {
        self.health[0].first_failure.get()
    }

    /// The first method whose solver has never failed.
    pub fn first_method(&self) -> Option<(&Solver, Mode)> {
        self.methods()
            .find(|method| self.health[method.0].first_failure.get().is_none())
            .map(|Method(solver, mode)| (&self.engine.solvers()[solver], mode))
    }

    /// Asks about ever smaller groups of the open obligations. Stops early once `is_enough`.
    fn split(&self, is_enough: &(dyn Fn() -> bool + Sync), deadline: &Deadline) {
        let deadline = &deadline.child();
        let note_progress = || {
            if is_enough() {
                deadline.cancel();
            }
        };
        note_progress();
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
        if deadline.expired() || !self.works(solver) {
            return Answer::Unknown(Reason::GaveUp);
        }
        let started = Instant::now();
        let answer =
            self.proof.ask(selected, &self.engine.pool, (&self.engine.solvers()[solver], mode), deadline);
        if answer == Ok(Answer::Sat) {
            self.time_to_fail.get_or_init(|| started.elapsed());
        }
        let Health { first_failure, failures_in_a_row } = &self.health[solver];
        answer.inspect(|_| failures_in_a_row.store(0, Ordering::Relaxed)).unwrap_or_else(|error| {
            first_failure.get_or_init(|| error);
            failures_in_a_row.fetch_add(1, Ordering::Relaxed);
            Answer::Unknown(Reason::GaveUp)
        })
    }

    fn works(&self, solver: usize) -> bool {
        self.health[solver].failures_in_a_row.load(Ordering::Relaxed) < MOST_FAILURES
    }

    /// Each solver that works, in order. Z3 is asked in two ways, since each wins on some queries.
    fn methods(&self) -> impl Iterator<Item = Method> {
        let modes = if self.size <= SMALL_QUERY {
            [Mode::Incremental, Mode::OneShot]
        } else {
            [Mode::OneShot, Mode::Incremental]
        };
        let working = (0..self.health.len()).filter(|&solver| self.works(solver));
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
