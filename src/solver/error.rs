//! The ways in which a solver can be missing or fail.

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
}

/// The start of a solver's text as one line that is safe to show.
pub(super) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 400;
    let spaced = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let mut safe =
        spaced.map(|letter| if letter.is_control() { char::REPLACEMENT_CHARACTER } else { letter });
    let start: String = safe.by_ref().take(LONGEST).collect();
    if safe.next().is_some() { start + "…" } else { start }
}
