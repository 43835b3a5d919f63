//! Runs the techniques, cheap ones first, and hands over a proof as soon as there is one.

use std::time::Duration;

use super::arrays::Arrays;
use super::candidates::Candidates;
use super::fitted::{Equations, Fitted};
use super::horn::Spacer;
use super::inference::Inference;
use super::oracle::{Asked, Difficulty};
use super::prune::{Guess, Guessing};
use super::table::Tables;
use crate::program::Annotations;
use crate::solver::Deadline;

/// One way of finding facts.
pub trait Technique {
    /// Adds what it can to the facts of `inference` before `deadline`.
    fn advance(&mut self, inference: &mut Inference, deadline: &Deadline) -> Asked<Progress>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It might find more with more time, or once others have.
    Unfinished,
    Exhausted,
    /// No annotations can prove the goal.
    Hopeless,
}

/// How long a technique may take in the first round. Each further round triples it.
const FIRST_SLICE: Duration = Duration::from_millis(350);
/// How many slices the techniques get on whose facts the others build.
const FOUNDING: u32 = 5;
const LONGEST_MINIMISING: Duration = Duration::from_millis(800);

type Check<'a> = &'a dyn Fn(&Annotations, &Deadline) -> bool;

struct Entry {
    technique: Box<dyn Technique>,
    slices: u32,
    progress: Progress,
    /// How many facts there were after its first turn. It gets a second one if others add to them.
    facts_seen: Option<usize>,
}

impl Entry {
    fn new(technique: impl Technique + 'static) -> Entry {
        Entry { technique: Box::new(technique), slices: 1, progress: Progress::Unfinished, facts_seen: None }
    }

    fn guessing(guess: impl Guess + 'static) -> Entry {
        Entry::new(Guessing::from(guess))
    }

    fn founding(self) -> Entry {
        Entry { slices: FOUNDING, ..self }
    }

    fn is_due(&self, inference: &Inference) -> bool {
        self.progress == Progress::Unfinished
            || self.facts_seen.is_some_and(|seen| seen < inference.fact_count())
    }
}

fn techniques(inference: &Inference) -> Vec<Entry> {
    let solved =
        [Fitted::Degree(2, Equations::Solved), Fitted::ByGrowth(Equations::Solved)].map(Entry::guessing);
    let [quadratic, cubic] = [2, 3].map(|degree| Entry::guessing(Fitted::Degree(degree, Equations::All)));
    let [linear, hard, cases] = [Candidates::Linear, Candidates::Hard, Candidates::Cases]
        .map(|kind| Entry::guessing(kind).founding());
    let (spacer, slopes) = (Entry::new(Spacer::GLOBAL_GUIDANCE), Entry::guessing(Candidates::Slopes));
    let bounds = Entry::guessing(Fitted::Bounds);
    let [closed_forms, guesses] = [Arrays::closed_forms(inference), Arrays::guesses(inference)]
        .map(|arrays| Some(Entry::new(arrays?).founding()));
    let mut all = Vec::from_iter(closed_forms.into_iter().chain([linear]));
    if inference.difficulty == Difficulty::Nonlinear {
        all.extend(solved.into_iter().chain([quadratic, cubic]).map(Entry::founding));
        all.extend(guesses.into_iter().chain([hard, slopes, bounds, spacer, cases]));
    } else {
        all.extend(guesses.into_iter().chain([hard, spacer, cases, slopes]));
        all.extend(solved.into_iter().chain([quadratic, cubic, bounds]));
    }
    all.extend([Entry::guessing(Tables), Entry::guessing(Candidates::Values), Entry::new(Spacer::PLAIN)]);
    all.extend([Fitted::ByGrowth(Equations::All), Fitted::Congruences].map(Entry::guessing));
    all.push(Entry::new(Spacer::OTHER_INTERPOLANTS));
    all
}

pub fn run(mut inference: Inference, deadline: &Deadline, check: Check) -> Asked<()> {
    let (mut entries, mut slice) = (techniques(&inference), FIRST_SLICE);
    while entries.iter().any(|entry| entry.is_due(&inference)) {
        let mut concluded_with = None;
        for entry in &mut entries {
            if !entry.is_due(&inference) {
                continue;
            }
            // What one technique asks may be beyond the solver, and what the next asks not.
            let progress =
                entry.technique.advance(&mut inference, &deadline.within(slice.saturating_mul(entry.slices)));
            entry.progress = progress.unwrap_or(Progress::Exhausted);
            if entry.progress == Progress::Hopeless || deadline.expired() {
                return Ok(());
            }
            let count = inference.fact_count();
            entry.facts_seen = Some(if entry.facts_seen.is_some() { usize::MAX } else { count });
            if concluded_with.replace(count) != Some(count)
                && conclude(&mut inference, deadline, slice.saturating_mul(FOUNDING), check)?
            {
                return Ok(());
            }
        }
        slice = slice.saturating_mul(3);
        inference.samples.renew();
        inference.oracle.patience = inference.oracle.patience.saturating_mul(3);
    }
    // The facts may suffice, and only the last questions need more time.
    inference.oracle.patience = Duration::MAX;
    conclude(&mut inference, deadline, Duration::MAX, check).map(drop)
}

/// Whether the facts make a proof that `check` accepts. Measures and the check each get `limit`.
fn conclude(inference: &mut Inference, deadline: &Deadline, limit: Duration, check: Check) -> Asked<bool> {
    while inference.is_proved(deadline)? && inference.find_measures(&deadline.within(limit))? {
        let budget = deadline.within(LONGEST_MINIMISING.min(deadline.remaining() / 4));
        let mut proof = inference.needed_facts(&budget)?;
        if proof.procedures.len() > inference.required.len() {
            inference.required = proof.procedures;
            continue;
        }
        let ample = inference.annotations(&proof);
        // A fact that cannot be spared costs a question that may run out of time, so there is little for each.
        let patience = std::mem::replace(&mut inference.oracle.patience, budget.remaining() / 16);
        let trimmed = inference.trim(&mut proof, &budget);
        inference.oracle.patience = patience;
        trimmed?;
        let (lean, accepts) = (inference.annotations(&proof), |one| check(one, &deadline.within(limit)));
        // The check puts its questions in another way, and may need what ours could do without.
        return Ok(accepts(&lean)
            || (&lean.loops, &lean.procedures) != (&ample.loops, &ample.procedures) && accepts(&ample));
    }
    Ok(false)
}
