//! Runs the techniques, cheap ones first, and hands over a proof as soon as there is one.

use std::time::Duration;

use super::arrays::Arrays;
use super::candidates::Candidates;
use super::fitted::Fitted;
use super::horn::Spacer;
use super::inference::Inference;
use super::oracle::{Asked, Difficulty};
use super::prune::{Guess, Guessing};
use super::table::Tables;
use crate::program::Annotations;
use crate::solver::Deadline;

/// One way of finding facts.
pub trait Technique {
    fn name(&self) -> String {
        std::any::type_name::<Self>().rsplit(':').next().unwrap().into()
    } //DEBUG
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
    fn boxed(technique: impl Technique + 'static) -> Option<Box<dyn Technique>> {
        Some(Box::new(technique))
    }
    fn guessing(guess: impl Guess + 'static) -> Option<Box<dyn Technique>> {
        boxed(Guessing::from(guess))
    }
    let polynomials = || [Fitted::Degree(2), Fitted::ByGrowth, Fitted::Degree(3)].map(guessing);
    let is_nonlinear = inference.clauses.difficulty(inference.terms) == Difficulty::Nonlinear;
    let mut all = vec![
        Arrays::closed_forms(inference).and_then(boxed),
        guessing(Candidates::Linear),
        guessing(Candidates::Hard),
    ];
    all.push(Arrays::guesses(inference).and_then(boxed));
    all.extend(polynomials().into_iter().filter(|_| is_nonlinear));
    all.extend([boxed(Spacer::GLOBAL_GUIDANCE), guessing(Candidates::Cases), guessing(Candidates::Slopes)]);
    all.extend(polynomials().into_iter().filter(|_| !is_nonlinear));
    all.extend([
        guessing(Tables),
        guessing(Candidates::Values),
        guessing(Fitted::Bounds),
        guessing(Candidates::Hard),
    ]);
    all.extend([boxed(Spacer::PLAIN), guessing(Fitted::Congruences), boxed(Spacer::OTHER_INTERPOLANTS)]);
    all.into_iter().flatten().collect()
}

pub fn run(mut inference: Inference, deadline: &Deadline, check: Check) -> Asked<()> {
    let mut techniques = techniques(&inference);
    let mut slice = FIRST_SLICE * scale();
    inference.oracle.patience *= scale();
    while !techniques.is_empty() {
        let (mut unfinished, mut concluded_with) = (Vec::new(), None);
        for mut technique in techniques {
            let t0 = std::time::Instant::now(); //DEBUG
            let progress = technique.advance(&mut inference, &deadline.within(slice))?;
            if std::env::var("INFER").is_ok() {
                eprintln!(
                    "== {} {progress:?} {:?} queries {} facts {}",
                    technique.name(),
                    t0.elapsed(),
                    inference.oracle.queries,
                    inference.fact_count()
                );
                if std::env::var("INFER").unwrap() == "2" && concluded_with != Some(inference.fact_count()) {
                    for (p, f) in &inference.facts {
                        eprintln!(
                            "   {p:?}: {}",
                            f.iter().map(|&f| inference.terms.text(f)).collect::<Vec<_>>().join(" ")
                        );
                    }
                }
            } //DEBUG
            if progress == Progress::Hopeless || deadline.expired() {
                return Ok(());
            }
            let count = Some(inference.fact_count());
            if std::mem::replace(&mut concluded_with, count) != count
                && conclude(&mut inference, deadline, slice, check)?
            {
                return Ok(());
            }
            unfinished.extend((progress == Progress::Unfinished).then_some(technique));
        }
        techniques = unfinished;
        slice = slice.saturating_mul(3);
        inference.oracle.patience = inference.oracle.patience.saturating_mul(3);
    }
    // The facts may suffice, and only the last questions need more time.
    inference.oracle.patience = Duration::MAX;
    conclude(&mut inference, deadline, Duration::MAX, check).map(drop)
}

/// Whether the facts make a proof that `check` accepts.
fn conclude(inference: &mut Inference, deadline: &Deadline, slice: Duration, check: Check) -> Asked<bool> {
    while inference.is_proved(deadline)? && inference.find_measures(&deadline.within(slice))? {
        let t0 = std::time::Instant::now(); //DEBUG
        let budget = deadline.within((LONGEST_MINIMISING * scale()).min(deadline.remaining() / 3));
        let mut proof = inference.needed_facts(&budget)?;
        if proof.procedures.len() > inference.required.len() {
            inference.required = proof.procedures;
            continue;
        }
        inference.trim(&mut proof, &budget)?;
        if std::env::var("INFER").is_ok() {
            eprintln!("== minimised {:?} queries {}", t0.elapsed(), inference.oracle.queries);
            for (p, f) in &proof.facts {
                eprintln!(
                    "   {p:?}: {}",
                    f.iter().map(|&f| inference.terms.text(f)).collect::<Vec<_>>().join(" ")
                );
            }
        } //DEBUG
        return Ok(check(&inference.annotations(&proof), &deadline.within(slice.saturating_mul(4))));
    }
    Ok(false)
}
pub fn scale() -> u32 {
    std::env::var("SCALE").map_or(1, |s| s.parse().unwrap())
} //DEBUG
