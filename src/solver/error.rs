//! The ways in which a solver can be missing or fail.

use super::{Solver, complaint};
use crate::syntax::sanitize;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolverError {
    #[error("{solver} was not found; {advice}")]
    Missing { solver: String, advice: String },
    #[error("cannot run {solver}: {cause}")]
    Unusable { solver: String, cause: String },
    #[error("cannot install Z3: {0}")]
    Setup(String),
    #[error("{solver} stopped before it answered ({last_words})")]
    Exited { solver: String, last_words: String },
    #[error("{solver} does not respond")]
    Silent { solver: String },
    #[error("{solver} printed {text} where {due} was due")]
    Junk { solver: String, text: String, due: &'static str },
    #[error("{solver} rejected a command: {message}")]
    Rejected { solver: String, message: String },
    #[error("a query could not be written as SMT-LIB")]
    Unwritable,
}

impl SolverError {
    pub fn rejected(solver: &Solver, refusal: &str) -> SolverError {
        SolverError::Rejected { solver: solver.name().to_owned(), message: excerpt(&complaint(refusal)) }
    }
}

/// The start of a solver's text as one line that is safe to show.
pub(super) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 400;
    let mut letters = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = letters.by_ref().take(LONGEST).collect();
    sanitize(&start).into_owned() + if letters.next().is_some() { "…" } else { "" }
}
