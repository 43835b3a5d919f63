//! The search for a failing run: random runs and ever deeper unrollings in turn, the cheap ones first.

use std::time::{Duration, Instant};

use super::Run;
use super::attempt::{Attempt, BRIEF, Progress};
use super::random::Batch;
use super::setting::{Problem, Setting, Target};
use crate::solver::Deadline;
use crate::vc::Exactness;

#[derive(Clone, Copy)]
enum Round {
    Random(Batch),
    /// Small inputs with this much fuel, if runs from such inputs have been cut short.
    Long(u64),
    /// One run that even that has cut short.
    Longest(u64),
    Unroll(usize),
    /// Runs whose inputs are left to the solver, for faults that need both a long loop and one exact value.
    Symbolic,
}

const fn random(size: i64, runs: u64, fuel: u64) -> Round {
    Round::Random(Batch { size, runs, fuel })
}

pub(super) const BRIEF_ROUNDS: usize = 6;
const ROUNDS: &[Round] = &[
    random(1, 12, 20_000),
    Round::Unroll(1),
    random(3, 24, 30_000),
    Round::Unroll(2),
    random(8, 24, 60_000),
    random(20, 8, 200_000),
    Round::Unroll(3),
    random(12, 300, 400_000),
    Round::Unroll(4),
    Round::Unroll(6),
    random(150, 60, 1_000_000),
    Round::Unroll(8),
    Round::Symbolic,
    Round::Long(4_000_000),
    Round::Unroll(12),
    random(2000, 40, 1_500_000),
    Round::Unroll(16),
    random(1 << 31, 30, 400_000),
    Round::Unroll(24),
    Round::Longest(120_000_000),
    Round::Unroll(32),
    random(40, 2000, 1_500_000),
    Round::Unroll(48),
    Round::Unroll(64),
    Round::Unroll(128),
    Round::Unroll(256),
];

/// Once the search has taken this long, it rests between rounds so that proofs get the processor.
const EAGER: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(super) enum Finding {
    Run(Box<Run>),
    /// Every run is within an unrolling, in which none fails.
    Exhausted,
    Nothing,
}

/// A real run that breaks a check in `target`, if one is found. Ends by itself once going on is hopeless.
pub fn search(problem: &Problem, target: Target, deadline: &Deadline) -> Option<Run> {
    search_for(ROUNDS.len(), problem, target, deadline).run()
}

/// Like `search`, with only the rounds that take a few milliseconds.
pub fn search_briefly(problem: &Problem, target: Target, deadline: &Deadline) -> Option<Run> {
    search_for(BRIEF_ROUNDS, problem, target, deadline).run()
}

impl Finding {
    fn run(self) -> Option<Run> {
        if let Finding::Run(run) = self { Some(*run) } else { None }
    }
}

/// Only so many of the first `rounds`.
pub(super) fn search_for(rounds: usize, problem: &Problem, target: Target, deadline: &Deadline) -> Finding {
    if problem.exactness == Exactness::Approximate {
        return Finding::Nothing;
    }
    let (begun, setting) = (Instant::now(), &Setting::new(*problem, target, deadline));
    let patience = (deadline.remaining() / 6).clamp(BRIEF, Duration::from_secs(30));
    let mut attempt = Attempt { setting, progress: Progress::default(), deadline, patience };
    let mut owed = Duration::ZERO;
    for (round, seed) in ROUNDS.iter().take(rounds).zip(0..).take_while(|_| !deadline.expired()) {
        rest(&deadline.within(owed));
        let started = Instant::now();
        let found = match *round {
            Round::Random(batch) => attempt.run_at_random(seed, batch),
            Round::Long(fuel) => attempt.run_for_long(seed, fuel),
            Round::Longest(fuel) => attempt.run_to_the_end(fuel),
            Round::Unroll(depth) => attempt.unroll(depth),
            Round::Symbolic => attempt.run_symbolically(),
        };
        match found {
            Some(run) => return Finding::Run(run),
            None if attempt.progress.is_exhausted => return Finding::Exhausted,
            None if begun.elapsed() > EAGER => owed = started.elapsed() / 3,
            None => {}
        }
    }
    Finding::Nothing
}

fn rest(until: &Deadline) {
    while !until.expired() {
        std::thread::sleep(until.remaining().min(Duration::from_millis(5)));
    }
}
