//! Contracts for loops over arrays: what a loop has written as a closed form, and what it has checked.
//!
//! A [`pass`] executes the goal with each array's contents as a piecewise term. At each loop it solves the
//! [`course`] of the variables, and the [`findings`] become candidates once their symbols have names.

mod algebra;
mod contracts;
mod course;
mod facts;
mod findings;
mod goals;
mod guesses;
mod linear;
mod naming;
mod pass;
mod recurrence;
mod simplify;
mod wording;

use std::cell::RefCell;

use indexmap::{IndexMap, IndexSet};

use algebra::Algebra;
use course::Sums;
use findings::Findings;
use pass::{Pass, Visit};
use wording::Wording;

use super::oracle::Asked;
use super::{Inference, Place, Progress, Technique};
use crate::logic::Term;
use crate::program::{Annotations, LoopId};
use crate::solver::Deadline;
use crate::vc::Context;

/// How many times the usual time a question about closed forms may take.
const PATIENCE_FOR_CONTENTS: u32 = 5;

/// A kind of candidates. Each stage is tried only if those before have not made a proof.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Closed forms in terms of the inputs, through all loops.
    Contents,
    /// The same with sums of unknown contents, which take a recursive function.
    ContentsWithSums,
    /// Each loop on its own, and its summary.
    Isolated,
    Guesses,
}

pub struct Arrays {
    stages: Vec<Stage>,
}

type Candidates = Vec<(Place, Term)>;

impl Arrays {
    /// The stages that need no other technique.
    pub fn closed_forms(inference: &Inference) -> Option<Arrays> {
        Arrays::new(inference, vec![Stage::Contents, Stage::Guesses])
    }

    /// The stages that gain from the bounds that other techniques have found.
    pub fn guesses(inference: &Inference) -> Option<Arrays> {
        Arrays::new(inference, vec![Stage::Guesses, Stage::Isolated, Stage::ContentsWithSums, Stage::Guesses])
    }

    fn new(inference: &Inference, stages: Vec<Stage>) -> Option<Arrays> {
        let variables = inference.loops().iter().flat_map(|site| &site.variables).map(|var| var.term());
        goals::is_about_arrays(inference.terms, variables).then_some(Arrays { stages })
    }
}

impl Technique for Arrays {
    fn advance(&mut self, inference: &mut Inference, deadline: &Deadline) -> Asked<Progress> {
        let timeouts = inference.oracle.timeouts;
        for &stage in self.stages.iter().take_while(|_| !deadline.expired()) {
            let candidates = without_repeats(inference, propose(inference, stage, deadline));
            if stage.prune(inference, candidates, deadline)? > 0 && inference.is_proved(deadline)? {
                return Ok(Progress::Exhausted);
            }
        }
        let was_hurried = deadline.expired() || inference.oracle.timeouts > timeouts;
        Ok(if was_hurried { Progress::Unfinished } else { Progress::Exhausted })
    }
}

impl Stage {
    /// Derived candidates nearly all hold, and one that is dropped for lack of time takes the later ones along.
    fn prune(self, inference: &mut Inference, candidates: Candidates, deadline: &Deadline) -> Asked<usize> {
        let usual = inference.oracle.patience;
        if self == Stage::Contents {
            inference.oracle.patience = usual.saturating_mul(PATIENCE_FOR_CONTENTS);
        }
        let kept = inference.prune(candidates, deadline);
        inference.oracle.patience = usual;
        kept
    }
}

fn propose(inference: &Inference, stage: Stage, deadline: &Deadline) -> Candidates {
    let algebra = Algebra::new(inference.terms, deadline);
    let wording = Wording::new(&algebra);
    let formulas = match stage {
        Stage::Contents => match contents(inference, &algebra, Sums::Refused) {
            (_, adders) if adders.values().any(|loops| loops.len() > 1) => {
                contents(inference, &algebra, Sums::Allowed).0
            }
            (formulas, _) => formulas,
        },
        Stage::ContentsWithSums => contents(inference, &algebra, Sums::Allowed).0,
        Stage::Isolated => isolated(inference, &algebra),
        Stage::Guesses => return guesses(inference, &algebra, &wording),
    };
    worded(&wording, formulas)
}

/// Formulas that differ in the identity of their bound variables only have the same text.
fn without_repeats(inference: &Inference, mut candidates: Candidates) -> Candidates {
    let text = |place: Place, formula| (place, inference.terms.text(formula));
    let known =
        inference.facts.iter().flat_map(|(&place, facts)| facts.iter().map(move |&fact| text(place, fact)));
    let mut seen: IndexSet<_> = known.collect();
    candidates.retain(|&(place, formula)| seen.insert(text(place, formula)));
    candidates
}

fn worded(wording: &Wording, formulas: Candidates) -> Candidates {
    let worded = formulas.into_iter().filter_map(|(place, formula)| Some((place, wording.formula(formula)?)));
    worded.filter(|candidate| candidate.1 != Term::TRUE).collect()
}

fn at(place: Place, formulas: Vec<Term>) -> impl Iterator<Item = (Place, Term)> {
    formulas.into_iter().map(move |formula| (place, formula))
}

/// Also gives, for each series that was not summed, the outermost loops that add it up. A sum is worth a
/// recursive function where another loop computes it too.
fn contents(
    inference: &Inference,
    algebra: &Algebra,
    sums: Sums,
) -> (Candidates, IndexMap<Term, IndexSet<LoopId>>) {
    let (mut formulas, mut adders) = (Vec::new(), IndexMap::<Term, IndexSet<LoopId>>::new());
    let frames_matter = goals::stated(inference, algebra).iter().any(|&one| inference.terms.has_binder(one));
    visit_loops(inference, algebra, sums, |visit| {
        let id = visit.site.lp.id;
        let Findings { main, frames } = visit.invariants(visit.course, visit.arrival);
        formulas.extend(at(Place::Invariant(id), if frames_matter { [main, frames].concat() } else { main }));
        for &series in visit.course.refused.iter().filter(|_| visit.site.parent.is_none()) {
            adders.entry(series).or_default().insert(id);
        }
    });
    (formulas, adders)
}

fn isolated(inference: &Inference, algebra: &Algebra) -> Candidates {
    let mut formulas = Vec::new();
    visit_loops(inference, algebra, Sums::Refused, |mut visit| {
        let id = visit.site.lp.id;
        formulas.extend(at(Place::Invariant(id), visit.invariants(visit.course, visit.arrival).frames));
        let (course, arrival) = visit.in_isolation();
        formulas.extend(at(Place::Invariant(id), visit.invariants(&course, &arrival).main));
        if inference.sites.contains_key(&Place::Summary(id)) {
            let summaries = visit.summaries();
            formulas.extend(at(Place::Summary(id), [summaries.main, summaries.frames].concat()));
        }
    });
    formulas
}

fn guesses(inference: &Inference, algebra: &Algebra, wording: &Wording) -> Candidates {
    let (mut formulas, mut outlines) = (Vec::new(), Vec::new());
    visit_loops(inference, algebra, Sums::Refused, |mut visit| {
        let (course, arrival) = visit.in_isolation();
        let naming = visit.naming(&course, &arrival.state);
        let guesses = course.guesses().into_iter().filter_map(|guess| naming.rename(guess));
        formulas.extend(at(Place::Invariant(visit.site.lp.id), guesses.collect()));
        outlines.push(visit.outline(&course, &arrival));
    });
    let from_goals = goals::from_goals(inference, algebra, wording, &outlines);
    worded(wording, formulas)
        .into_iter()
        .chain(from_goals.into_iter().map(|(id, guess)| (Place::Invariant(id), guess)))
        .collect()
}

/// Passes through the goal, and through the procedures that are proved along with it.
fn visit_loops(inference: &Inference, algebra: &Algebra, sums: Sums, observe: impl FnMut(Visit)) {
    let observe = RefCell::new(observe);
    let observe = |visit: Visit| observe.borrow_mut()(visit);
    let pass = Pass::new(algebra, inference.loops(), sums, &observe);
    let context = Context {
        terms: inference.terms,
        programs: inference.programs,
        annotations: &Annotations::default(),
    };

    for subject in &inference.clauses.subjects {
        // An error here is one that the core reports as well.
        let _ = context.conditions_by(&pass, subject);
    }
}
