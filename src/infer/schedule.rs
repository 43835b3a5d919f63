//! Runs the techniques, cheap ones first, and hands over a proof as soon as there is one.

use std::time::Duration;

use super::arrays::Arrays;
use super::inference::Inference;
use super::oracle::Asked;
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

/// How long each technique may take in the first round. Each further round triples it.
const FIRST_SLICE: Duration = Duration::from_millis(800);
const LONGEST_MINIMISING: Duration = Duration::from_millis(1500);

type Check<'a> = &'a dyn Fn(&Annotations, &Deadline) -> bool;

fn techniques(inference: &Inference) -> Vec<Box<dyn Technique>> {
    [Arrays::closed_forms(inference), Arrays::guesses(inference)]
        .into_iter()
        .flatten()
        .map(|one| Box::new(one) as _)
        .collect()
}

pub fn run(mut inference: Inference, deadline: &Deadline, check: Check) -> Asked<()> {
    let mut techniques = techniques(&inference);
    let mut slice = FIRST_SLICE;
    while !techniques.is_empty() {
        let mut unfinished = Vec::new();
        for mut technique in techniques {
            let progress = technique.advance(&mut inference, &deadline.within(slice))?;
            if progress == Progress::Hopeless
                || deadline.expired()
                || conclude(&mut inference, deadline, check)?
            {
                return Ok(());
            }
            unfinished.extend((progress == Progress::Unfinished).then_some(technique));
        }
        techniques = unfinished;
        slice = slice.saturating_mul(3);
        inference.oracle.patience = inference.oracle.patience.saturating_mul(3);
    }
    Ok(())
}

/// Whether the facts make a proof that `check` accepts.
fn conclude(inference: &mut Inference, deadline: &Deadline, check: Check) -> Asked<bool> {
    while inference.is_proved(deadline)? {
        let budget = deadline.within(LONGEST_MINIMISING.min(deadline.remaining() / 3));
        let mut proof = inference.needed_facts(&budget)?;
        if proof.procedures.len() > inference.required.len() {
            inference.required = proof.procedures;
            continue;
        }
        inference.trim(&mut proof, &budget)?;
        return Ok(check(&inference.annotations(&proof), deadline));
    }
    Ok(false)
}
