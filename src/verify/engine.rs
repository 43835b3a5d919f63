//! The solvers and threads that all goals share.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Batch, Outcome, Task, Unit};
use crate::solver::{Pool, Solver};

pub struct Engine {
    pub pool: Pool,
    solvers: Vec<Solver>,
    jobs: usize,
    /// How many goals are being attempted.
    busy: AtomicUsize,
}

impl Engine {
    /// The first of `solvers` is asked first, and is the one that searches and infers.
    pub fn new(solvers: Vec<Solver>, jobs: usize) -> Engine {
        assert!(!solvers.is_empty(), "an engine needs a solver");
        let pool = Pool::new();
        pool.warm(&solvers[0], 1);
        Engine { pool, solvers, jobs: jobs.max(1), busy: AtomicUsize::new(0) }
    }

    /// Verifies a goal that stands alone.
    pub fn verify(&self, unit: Unit, task: &Task) -> Outcome {
        Batch::new(self, unit, std::slice::from_ref(task)).outcome(0)
    }

    pub fn solver(&self) -> &Solver {
        &self.solvers[0]
    }

    pub fn jobs(&self) -> usize {
        self.jobs
    }

    pub(super) fn solvers(&self) -> &[Solver] {
        &self.solvers
    }

    /// Runs `work` as one of the goals that share the jobs.
    pub(super) fn occupy<R>(&self, work: impl FnOnce() -> R) -> R {
        self.busy.fetch_add(1, Ordering::Relaxed);
        let result = work();
        self.busy.fetch_sub(1, Ordering::Relaxed);
        result
    }

    /// How many queries one goal may have running side by side.
    pub(super) fn share(&self) -> usize {
        (self.jobs / self.busy.load(Ordering::Relaxed).max(1)).max(1)
    }
}
