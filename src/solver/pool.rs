//! Solver processes that wait to be used again, since starting one costs as much as a hundred small queries.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Conversation, Dialect, Expect, Solver, SolverError};

/// How a session's queries are best asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Many small queries. The solver keeps what it has learnt, and does little preprocessing.
    Incremental,
    /// Each query with the full strength of a fresh solver, for about 2 ms more on Z3.
    OneShot,
    /// As `OneShot`, with products multiplied out and Z3's older arithmetic, which is far quicker at
    /// polynomial equations and slower at division.
    Polynomial,
    /// Constrained Horn clauses, for Z3's Spacer.
    Horn,
}

/// The state that a process is in between its sessions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Profile {
    pub solver: Solver,
    /// `set-option` commands. Z3 keeps options across a `reset`, so they stay with a process for good.
    pub options: String,
    pub is_horn: bool,
}

impl Profile {
    pub fn new(solver: &Solver, mode: Mode) -> Profile {
        Profile { solver: solver.clone(), options: String::new(), is_horn: mode == Mode::Horn }
    }

    /// Whether sessions run inside a `push`, which is twenty times cheaper to undo than by `reset`.
    /// Only Z3 can be told to use its full strength there.
    pub fn is_framed(&self) -> bool {
        self.solver.dialect() == Dialect::Z3 && !self.is_horn
    }

    pub fn preamble(&self) -> String {
        let opening = match (self.is_horn, self.is_framed()) {
            (true, _) => "(set-logic HORN)",
            (false, true) => "(push 1)",
            (false, false) => "(set-logic ALL)",
        };
        format!(
            "(set-option :print-success false)\n(set-option :produce-models true)\n{}{opening}\n",
            self.options
        )
    }

    fn start(&self) -> Result<Conversation, SolverError> {
        let mut conversation = Conversation::start(&self.solver)?;
        conversation.send(&self.preamble(), Expect::Silence);
        conversation.flush();
        Ok(conversation)
    }
}

/// Idle processes, shared between threads. Dropping the pool ends them.
#[derive(Default)]
pub struct Pool {
    idle: Mutex<Vec<(Profile, Conversation)>>,
}

impl Pool {
    /// Each idle Z3 holds some 20 MB, and three pipes.
    const IDLE_PER_CORE: usize = 6;

    pub fn new() -> Pool {
        Pool::default()
    }

    /// Starts `count` processes without waiting for them, so that they are ready when the first queries
    /// are. A failure shows when a session needs the solver.
    pub fn warm(&self, solver: &Solver, count: usize) {
        (0..count).for_each(|_| self.start_spare(&Profile::new(solver, Mode::Incremental)));
    }

    pub(super) fn start_spare(&self, profile: &Profile) {
        if let Ok(conversation) = profile.start() {
            self.put(profile, conversation);
        }
    }

    pub(super) fn take(&self, profile: &Profile) -> Result<Conversation, SolverError> {
        let mut idle = self.idle();
        let found = idle.iter().position(|(other, process)| other == profile && !process.has_ended());
        let reused = found.map(|index| idle.remove(index).1);
        drop(idle);
        reused.map_or_else(|| profile.start(), Ok)
    }

    pub(super) fn put(&self, profile: &Profile, conversation: Conversation) {
        static CORES: std::sync::LazyLock<usize> =
            std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        let mut idle = self.idle();
        idle.push((profile.clone(), conversation));
        let oldest = (idle.len() > Self::IDLE_PER_CORE * *CORES).then(|| idle.remove(0));
        drop(idle);
        drop(oldest);
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Profile, Conversation)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
