//! Proposes contracts. Untrusted: the core checks all that it says.
//!
//! The goal is executed once with an unknown predicate at each [`Place`] where an annotation may stand.
//! Techniques guess formulas for these places, and [`Inference::prune`] keeps those that are inductive.
//! Once the kept formulas prove everything, the few that the proof needs are handed to the caller.

mod arrays;
mod candidates;
mod clauses;
mod clues;
mod fitted;
mod horn;
mod hypothesis;
mod ideal;
mod inference;
mod instances;
mod liveness;
mod measures;
mod minimise;
mod numeric;
mod oracle;
mod polynomial;
mod prune;
mod ranking;
mod samples;
mod schedule;
mod sites;
mod source;
mod survey;
mod table;
mod templates;
mod tidy;
mod unfold;

use indexmap::IndexSet;

pub use horn::{Export, Loops};
use inference::Inference;
pub use oracle::Difficulty;
use schedule::{Progress, Technique};
use sites::Place;
pub use source::{Target, annotated_text};
use survey::LoopSite;

use crate::execute::Problem;
use crate::logic::Term;
use crate::program::{Annotations, LoopId, ProcId, Subject};
use crate::solver::{Deadline, SolverError};

/// What may be added where.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// These get no pre- or postcondition, since theirs is itself the claim. A measure may still be found.
    pub frozen_loops: IndexSet<LoopId>,
    pub frozen_procedures: IndexSet<ProcId>,
    /// The only procedures that may get a precondition, which for any other would weaken a claim.
    pub open_preconditions: IndexSet<ProcId>,
    pub language: Language,
    /// Further goals that the same annotations must prove.
    pub companions: Vec<Companion>,
}

#[derive(Clone, Debug)]
pub struct Companion {
    pub subject: Subject,
    /// Plain terms, which it may take for granted beside the problem's.
    pub axioms: Vec<Term>,
}

impl Options {
    /// The goal `first` and its companions, each with its further axioms.
    fn goals<'a>(&'a self, first: &'a Subject) -> impl Iterator<Item = (&'a Subject, &'a [Term])> {
        let companions = self.companions.iter().map(|companion| (&companion.subject, &companion.axioms[..]));
        [(first, &[][..])].into_iter().chain(companions)
    }

    /// The procedures whose contracts are among the goals.
    fn procedures(&self, first: &Subject) -> IndexSet<ProcId> {
        let procedure = |(subject, _)| if let &Subject::Procedure(id, _) = subject { Some(id) } else { None };
        self.goals(first).filter_map(procedure).collect()
    }
}

/// The language that annotations must be expressible in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    #[default]
    Cuvee,
    /// Has no loop postconditions.
    SvLib,
}

/// Offers annotations to `check` until it accepts some, or ideas or time run out.
pub fn infer(
    problem: &Problem,
    options: &Options,
    deadline: &Deadline,
    check: &dyn Fn(&Annotations, &Deadline) -> bool,
) -> Result<(), SolverError> {
    match Inference::new(problem, options, deadline) {
        Some(inference) => schedule::run(inference, deadline, check),
        None => Ok(()),
    }
}
