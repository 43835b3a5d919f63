//! Which obligations to ask which solver about, and when. A poor choice costs time, never soundness.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use super::proof::Proof;
use super::threads::{Race, parallel_map};
use super::{Engine, Status};
use crate::infer::Difficulty;
use crate::solver::{Answer, Deadline, Dialect, Mode, Reason, Solver, SolverError};
use crate::vc::Check;

/// Up to this many terms, preprocessing costs Z3 more than it saves.
const SMALL_QUERY: usize = 400;
/// How long a query may take before another way is tried beside it.
const QUICK: Duration = Duration::from_millis(300);
/// Up to this many obligations are asked about one by one; more are halved first.
const FEW: usize = 12;
/// One crash costs one query, but a solver that fails this often in a row is left alone.
const MOST_FAILURES: usize = 6;
/// By how much a time limit grows when it was too short.
const GROWTH: u32 = 4;

type Enough<'a> = &'a (dyn Fn() -> bool + Sync);

pub struct Prover<'a> {
    engine: &'a Engine,
    pub proof: Proof<'a>,
    /// The number of terms in the query about all obligations.
    size: usize,
    difficulty: Difficulty,
    /// For each solver.
    health: Vec<Health>,
    /// How long it took to learn that some obligation fails.
    time_to_fail: OnceLock<Duration>,
    /// For each obligation, whether it is not worth another query.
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
        let formula = proof.formula(&(0..count));
        Prover {
            engine,
            size: proof.unit.terms.subterms([formula]).count(),
            difficulty: Difficulty::of(proof.unit.terms, [formula]),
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
            return self.proof.is_complete();
        }
        let (batch, mut race) = (&deadline.child(), Race::new());
        race.enter(Duration::ZERO, |_| definite(self.ask(all, self.methods().next()?, batch)));
        race.enter(self.patience(), |deadline| {
            let is_enough = || self.has_failure();
            self.sift(&is_enough, deadline);
            // The batch is as hard as its hardest obligation, and would only compete with that one's query.
            if self.open().len() == 1 {
                batch.cancel();
            }
            self.insist(&is_enough, deadline);
            (self.has_failure() || self.proof.is_complete()).then(|| batch.cancel())
        });
        race.run(deadline);
        self.proof.is_complete()
    }

    /// Works until one particular obligation is known to fail.
    pub fn locate_failure(&self, deadline: &Deadline) {
        let is_enough = || self.proof.statuses().contains(&Status::Failed);
        self.sift(&is_enough, deadline);
        self.insist(&is_enough, deadline);
    }

    /// Works until it is known of each obligation whether it fails.
    pub fn diagnose(&self, deadline: &Deadline) {
        self.sift(&|| false, deadline);
        self.insist(&|| false, deadline);
    }

    /// Spends no more time on the obligations of the checks that pass `test`.
    pub fn abandon(&self, test: impl Fn(&Check) -> bool) {
        for ((_, obligation), hopeless) in self.proof.obligations().zip(&self.hopeless) {
            hopeless.fetch_or(test(&obligation.check), Ordering::Relaxed);
        }
    }

    /// Whether more time might settle some obligation.
    pub fn is_unfinished(&self) -> bool {
        !self.open().is_empty()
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

    /// Settles the easy obligations, by quick queries about ever smaller groups. Stops once `is_enough`.
    fn sift(&self, is_enough: Enough, deadline: &Deadline) {
        let quick = self.time_to_fail.get().map_or(self.patience(), |&time| QUICK + 2 * time);
        let mut groups = self.parts(&(0..self.hopeless.len()));
        while !groups.is_empty() && !deadline.expired() && !is_enough() {
            each_until(&groups, self.engine.share(), is_enough, deadline, |group, deadline| {
                if let Some(method) = self.methods().next() {
                    self.ask(group.clone(), method, &deadline.within(quick));
                }
            });
            groups =
                groups.iter().filter(|group| group.len() > 1).flat_map(|group| self.parts(group)).collect();
        }
    }

    /// Works on the hard obligations with all solvers. Stops once `is_enough`.
    fn insist(&self, is_enough: Enough, deadline: &Deadline) {
        // Limits grow round by round, so that a hopeless obligation does not starve the ones behind it.
        let mut limit = self.patience();
        while self.is_unfinished() && !deadline.expired() && !is_enough() {
            let open = self.open();
            limit = if open.len() == 1 { Duration::MAX } else { limit.saturating_mul(GROWTH) };
            each_until(&open, self.engine.share().div_ceil(2), is_enough, deadline, |&position, deadline| {
                self.race_solvers(position, &deadline.within(limit));
            });
        }
    }

    /// Asks the first method about one obligation, and if that is slow, the others in turn beside it.
    fn race_solvers(&self, position: usize, deadline: &Deadline) {
        let methods: Vec<Method> = self.methods().collect();
        let (only, mut race) = (&(position..position + 1), Race::new());
        if let Some((&first, others)) = methods.split_first() {
            race.enter(Duration::ZERO, move |deadline| definite(self.ask(only.clone(), first, deadline)));
            race.enter(self.patience(), move |deadline| self.take_turns(only, others.to_vec(), deadline));
        }
        if race.run(deadline).is_none() && !deadline.expired() {
            self.hopeless[position].store(true, Ordering::Relaxed);
        }
    }

    /// Gives each of `methods` ever longer turns, until one answers or all have given up.
    fn take_turns(
        &self,
        selected: &Range<usize>,
        mut methods: Vec<Method>,
        deadline: &Deadline,
    ) -> Option<()> {
        let mut turn = 2 * self.patience();
        while !methods.is_empty() && !deadline.expired() {
            let limit = if methods.len() == 1 { Duration::MAX } else { turn };
            for method in std::mem::take(&mut methods) {
                match self.ask(selected.clone(), method, &deadline.within(limit)) {
                    Answer::Sat | Answer::Unsat => return Some(()),
                    Answer::Unknown(Reason::Timeout) => methods.push(method),
                    Answer::Unknown(Reason::GaveUp) => {}
                }
            }
            turn = turn.saturating_mul(GROWTH);
        }
        None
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

    /// Each solver that works, in order. Z3 is asked in several ways, since each wins on some queries.
    fn methods(&self) -> impl Iterator<Item = Method> {
        let modes: &[Mode] = match (self.difficulty, self.size <= SMALL_QUERY) {
            (Difficulty::Nonlinear, _) => &[Mode::Polynomial, Mode::Incremental, Mode::OneShot],
            (Difficulty::Recursive, _) => &[Mode::OneShot, Mode::Polynomial, Mode::Incremental],
            (Difficulty::Bits, _) | (_, false) => &[Mode::OneShot, Mode::Incremental],
            (_, true) => &[Mode::Incremental, Mode::OneShot],
        };
        let working = (0..self.health.len()).filter(|&solver| self.works(solver));
        working.flat_map(move |solver| {
            let ways = if self.engine.solvers()[solver].dialect() == Dialect::Z3 { modes.len() } else { 1 };
            modes.iter().take(ways).map(move |&mode| Method(solver, mode))
        })
    }

    /// The halves of `group`, or its open obligations if there are few. Recursive functions make any group
    /// slow, since a solver unfolds all their calls in it alike.
    fn parts(&self, group: &Range<usize>) -> Vec<Range<usize>> {
        let open: Vec<usize> = self.open().into_iter().filter(|position| group.contains(position)).collect();
        if open.len() <= FEW || self.difficulty == Difficulty::Recursive {
            return open.into_iter().map(|position| position..position + 1).collect();
        }
        let middle = open[open.len() / 2];
        vec![open[0]..middle, middle..group.end]
    }

    /// The positions of the obligations that are worth another try.
    fn open(&self) -> Vec<usize> {
        let statuses = self.proof.statuses();
        let is_open =
            |&at: &usize| statuses[at] == Status::Unknown && !self.hopeless[at].load(Ordering::Relaxed);
        (0..statuses.len()).filter(is_open).collect()
    }
}

/// Runs `work` on `items` in parallel, and cuts all of it short once `is_enough`.
fn each_until<I: Sync>(
    items: &[I],
    threads: usize,
    is_enough: Enough,
    deadline: &Deadline,
    work: impl Fn(&I, &Deadline) + Sync,
) {
    let deadline = &deadline.child();
    parallel_map(items, threads, |item| {
        if !deadline.expired() {
            work(item, deadline);
        }
        if is_enough() {
            deadline.cancel();
        }
    });
}

fn definite(answer: Answer) -> Option<()> {
    matches!(answer, Answer::Sat | Answer::Unsat).then_some(())
}
