//! The rounds of a search that run the goal from random inputs.

use super::Run;
use super::attempt::Attempt;
use super::machine::Stop;
use super::plan::{Plan, Rest};
use super::repair::run_with_repairs;

/// Up to this size, inputs do not explain why a run is long.
const SMALL: i64 = 8;
/// How many runs of a batch go to the solver: so many that fail, and so many that it might make fail.
const MOST_REFERRALS: usize = 2;
/// Many runs end at once at an assumption, so it takes several to get a long one.
const TRIES_FOR_LONG_RUN: u64 = 16;
const FEW_DRAWS: usize = 100;

/// Runs with numbers up to `size`, until they have used `fuel` together.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub size: i64,
    pub runs: u64,
    pub fuel: u64,
}

impl Attempt<'_> {
    pub fn run_at_random(&mut self, seed: u64, batch: Batch) -> Option<Box<Run>> {
        self.run_batch(seed, batch, batch.fuel / 4)
    }

    pub fn run_for_long(&mut self, seed: u64, fuel: u64) -> Option<Box<Run>> {
        let plan = self.progress.long_plan.take()?;
        if self.progress.has_long_runs {
            return self.run_batch(seed, Batch { size: SMALL, runs: TRIES_FOR_LONG_RUN, fuel }, fuel);
        }
        self.go_on(plan, fuel)
    }

    /// So long a run is traced at once, since replaying it would take as long again.
    pub fn run_to_the_end(&mut self, fuel: u64) -> Option<Box<Run>> {
        let plan = self.progress.long_plan.take()?;
        self.confirm(plan, fuel)
    }

    fn run_batch(
        &mut self,
        seed: u64,
        Batch { size, runs, mut fuel }: Batch,
        share: u64,
    ) -> Option<Box<Run>> {
        let (mut referrals, mut is_suspicious) = ([0; 2], size <= SMALL);
        for number in 0..runs {
            let reach =
                if size < SMALL || number % 2 == 0 || share == fuel { size.unsigned_abs() } else { u64::MAX };
            let mut plan = Plan::with_rest(Rest::Random(self.setting.dice(seed << 32 | number, size, reach)));
            let trial = run_with_repairs(&mut plan, share, |plan, fuel| self.try_quickly(plan, fuel));
            if trial.result == Err(Stop::Spent) && reach <= SMALL.unsigned_abs() {
                (self.progress.has_long_runs, self.progress.long_plan) = (true, Some(plan.clone()));
            }
            self.progress.has_ended |= trial.result.is_ok() && trial.notes.blocked.is_none();
            let has_failed = trial.result == Err(Stop::Failed);
            let referred = &mut referrals[usize::from(has_failed)];
            let mut found = None;
            if (has_failed || (trial.is_unsettled() && size >= SMALL)) && *referred < MOST_REFERRALS {
                *referred += 1;
                found = self.confirm(plan, trial.cost);
            } else if trial.notes.suspect.is_some() && (is_suspicious || trial.result == Err(Stop::Endless)) {
                found = self.confirm_endless(plan, &trial);
                is_suspicious &= number < runs / 4;
            }
            fuel = fuel.saturating_sub(trial.cost);
            // If all runs are too long, more of them are no use.
            let is_futile = size > SMALL && trial.result == Err(Stop::Spent) && !self.progress.has_ended;
            if found.is_some() || fuel == 0 || is_futile || self.deadline.expired() {
                return found;
            }
        }
        None
    }

    /// Follows a plan from the solver beyond the unrolling that it was made for.
    pub fn go_on(&mut self, plan: Plan, fuel: u64) -> Option<Box<Run>> {
        let trial = self.try_quickly(&plan, fuel);
        if trial.result == Err(Stop::Failed) || trial.is_unsettled() {
            return self.confirm(plan, trial.cost);
        }
        // A run that keeps choosing is most likely long just because its last choice is repeated.
        if trial.result == Err(Stop::Spent) && trial.draws < plan.values.len() + FEW_DRAWS {
            self.progress.long_plan = Some(plan.clone());
        }
        self.confirm_endless(plan, &trial)
    }
}
