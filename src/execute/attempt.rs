//! What the rounds of a search share: trying a plan, and turning one that seems to fail into a run.

use std::time::Duration;

use super::interpreter::{Interpreter, Notes};
use super::machine::{Machine, Outcome, Stop};
use super::plan::Plan;
use super::recurrence::Seeking;
use super::replay::{Replayed, explore};
use super::setting::Setting;
use super::shrink::shrink;
use super::{Cycle, Run};
use crate::solver::Deadline;

/// For a question that is worth asking only if it is easy.
pub(super) const BRIEF: Duration = Duration::from_millis(250);
/// What a run gets beyond the fuel that it was found with.
pub(super) const REPLAY_FUEL: u64 = 2_000_000;
/// A run that has cost more is shown as it is.
const LONG_RUN_FUEL: u64 = 300_000;
const MOST_PATHS: usize = 24;
const MOST_SYMBOLIC_PATHS: usize = 6;
/// How many runs may seem endless without being shown so.
const MOST_FALSE_ALARMS: usize = 10;

pub(super) struct Attempt<'a> {
    pub setting: &'a Setting<'a>,
    pub progress: Progress,
    pub deadline: &'a Deadline,
    /// How long one query may take.
    pub patience: Duration,
}

#[derive(Default)]
pub(super) struct Progress {
    /// Whether deeper unrollings are hopeless.
    pub is_too_deep: bool,
    pub is_exhausted: bool,
    /// Whether some run from small inputs was cut short.
    pub has_long_runs: bool,
    /// Whether some random run got to the end.
    pub has_ended: bool,
    /// The last plan with small inputs, or from the solver, whose run was cut short.
    pub long_plan: Option<Plan>,
    false_alarms: usize,
}

/// A run without the solver.
pub(super) struct Trial {
    pub result: Outcome<()>,
    pub notes: Notes,
    pub cost: u64,
    pub draws: usize,
}

impl Trial {
    /// The run of `machine`, which began with `fuel`.
    pub fn of(machine: Machine, notes: Notes, result: Outcome<()>, fuel: u64) -> Trial {
        Trial { result, notes, cost: fuel - machine.fuel, draws: machine.ledger.draws.drawn.len() }
    }

    /// Whether the solver might make a failure of it.
    pub fn is_unsettled(&self) -> bool {
        self.notes.has_doubts || self.result == Err(Stop::Undecided)
    }
}

impl Attempt<'_> {
    pub fn try_quickly(&self, plan: &Plan, fuel: u64) -> Trial {
        let mut interpreter = Interpreter::quick(self.setting, plan, self.deadline, fuel);
        let result = interpreter.run_goal();
        Trial::of(interpreter.machine, interpreter.notes, result, fuel)
    }

    /// The run of `plan` if it fails, or a simpler one. It is known to need `cost` fuel at least.
    pub fn confirm(&self, plan: Plan, cost: u64) -> Option<Box<Run>> {
        let fuel = cost + REPLAY_FUEL;
        if cost > LONG_RUN_FUEL {
            return self.replay(plan, fuel, 1, None, self.deadline).map(|found| found.0);
        }
        let (run, plan) =
            self.replay(plan, fuel, MOST_PATHS, None, &self.deadline.within(2 * self.patience))?;
        let deadline = self.deadline.within(self.patience);
        let simpler = shrink(self.setting, plan, fuel, &deadline)
            .and_then(|plan| self.replay(plan, fuel, 1, None, &deadline));
        Some(simpler.map_or(run, |simpler| simpler.0))
    }

    /// The run of `plan`, if it can be shown to stay for ever in the cycle that `trial` was given up in.
    pub fn confirm_endless(&mut self, plan: Plan, trial: &Trial) -> Option<Box<Run>> {
        let (cycle, _) = trial.notes.suspect?;
        self.progress.false_alarms += 1;
        if self.progress.false_alarms
            > MOST_FALSE_ALARMS * if trial.result == Err(Stop::Endless) { 2 } else { 1 }
        {
            return None;
        }
        let (fuel, deadline) = (trial.cost + LONG_RUN_FUEL, self.deadline.within(self.patience));
        self.replay(plan, fuel, 1, Some(cycle), &deadline).map(|found| found.0)
    }

    pub fn run_symbolically(&self) -> Option<Box<Run>> {
        let deadline = self.deadline.within(self.patience / 4);
        self.replay(Plan::default(), REPLAY_FUEL, MOST_SYMBOLIC_PATHS, None, &deadline).map(|found| found.0)
    }

    /// Also gives the plan with the turns that the run took.
    fn replay(
        &self,
        plan: Plan,
        fuel: u64,
        paths: usize,
        cycle: Option<Cycle>,
        deadline: &Deadline,
    ) -> Option<(Box<Run>, Plan)> {
        let mut turns = Vec::new();
        let mut follow = |plan: &Plan| {
            turns.clone_from(&plan.turns);
            let mut interpreter = Interpreter::thorough(self.setting, plan, deadline, fuel);
            interpreter.seeking = cycle.map(Seeking::any);
            interpreter.finish()
        };
        let Replayed::Fails(run) = explore(plan.clone(), paths, &mut follow) else { return None };
        Some((run, Plan { turns, ..plan }))
    }
}
