//! Real runs of programs: an interpreter that shares no rule with `vc`, and the search for runs that fail.
//!
//! Whatever finds a run only guesses. A run counts once the interpreter has replayed it and, if anything in
//! it could not be evaluated, a solver has found one model for all of that and the axioms.

mod array;
mod dice;
mod run;
mod value;

pub use array::Array;
pub use run::{Change, Choice, Cycle, Failure, Frame, Lasso, Recurrence, Run, Site, Step, StepKind};
pub use value::Value;

use crate::logic::{Term, Terms};
use crate::program::{Programs, Subject};
use crate::solver::{Pool, Solver};
use crate::vc::Exactness;

/// A goal, with what it may take for granted and the solver to ask.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    /// Plain terms about the initial state.
    pub axioms: &'a [Term],
    /// Approximate axioms have models that the script has not, so nothing is refuted under them.
    pub exactness: Exactness,
    pub subject: &'a Subject,
    pub pool: &'a Pool,
    pub solver: &'a Solver,
}
