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
mod ideal;
mod measures;
mod ranking;
mod samples;
mod table;
mod templates;
mod hypothesis;
mod inference;
mod liveness;
mod minimise;
mod numeric;
mod oracle;
mod polynomial;
mod prune;
mod schedule;
mod sites;
mod survey;
mod tidy;

use indexmap::IndexSet;

pub use horn::{Export, Loops};
use inference::Inference;
use schedule::{Progress, Technique};
use sites::Place;
use survey::LoopSite;

use crate::execute::Problem;
use crate::program::{Annotations, LoopId, ProcId};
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
