//! How a run ends: the exit statuses, and the errors that lead to them.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::write_stderr;
use crate::solver::SolverError;
use crate::syntax::sanitize_lines;

/// The exit statuses. Of several, the greatest is the one to report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    /// A goal is not verified, or an answer is not the expected one.
    CheckFailed = 1,
    BadInput = 2,
    SolverFailed = 3,
}

pub type Outcome = Result<Status, Failure>;

/// An error that ends the run.
#[derive(Debug)]
pub struct Failure {
    status: Status,
    /// Whole lines for standard error.
    text: String,
}

impl Failure {
    pub fn new(status: Status, message: impl Display) -> Failure {
        Failure { status, text: format!("cuvee: error: {}\n", sanitize_lines(&message.to_string())) }
    }

    /// A failure whose text is ready for the terminal, such as a rendered diagnostic.
    pub fn rendered(status: Status, text: String) -> Failure {
        Failure { status, text }
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Failure {
        Failure::new(Status::BadInput, format!("cannot read {}: {error}", path.display()))
    }

    /// A reader that has gone, as in `cuvee … | head`, has all that it wanted: that ends the run quietly.
    pub fn unwritable(target: impl Display, error: &io::Error) -> Failure {
        match error.kind() {
            ErrorKind::BrokenPipe => Failure::rendered(Status::Success, String::new()),
            _ => Failure::new(Status::BadInput, format!("cannot write {target}: {error}")),
        }
    }

    /// Tells the user, and gives the exit status.
    pub fn report(self) -> Status {
        write_stderr(&self.text);
        self.status
    }
}

impl From<SolverError> for Failure {
    fn from(error: SolverError) -> Failure {
        Failure::new(Status::SolverFailed, error)
    }
}
