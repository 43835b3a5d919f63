//! Script mode: Cuvée as an SMT solver, one command at a time. The commands go to a file or to a solver.

mod assertions;
mod driver;
mod options;
mod printer;
mod replies;
mod transcript;
mod translator;

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::time::Duration;

use bumpalo::Bump;

use crate::program::Modality;
use crate::solver::{Answer, Solver, SolverError};
use crate::syntax::{Colour, Diagnostic, Reader, Sources, Span, sanitize};
use driver::Driver;
pub use options::{Channel, error_response, string_literal};
use printer::Printer;
use translator::{Action, Step, Translator};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Whether triples and procedures need not terminate.
    pub partial: bool,
    /// Whether a translation is indented.
    pub indented: bool,
    /// Whether an answer that differs from `:status` ends the script.
    pub test: bool,
    /// The limit for each query.
    pub timeout: Option<Duration>,
    pub colour: Colour,
}

/// Whether whoever writes the input may be waiting for our answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    AllAtHand,
    Interactive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Input,
    /// An answer differs from `:status`.
    Mismatch,
    Solver,
}

#[derive(Debug)]
pub enum ScriptError {
    /// `summary` is the cause in one line, and `report` the whole text for a terminal.
    Ended {
        fault: Fault,
        summary: String,
        report: String,
    },
    Write(io::Error),
}

/// Why a script ends early, before that is put in words.
enum Stop {
    At(Fault, Box<Diagnostic>),
    Solver(SolverError),
    Write(io::Error),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Stop {
        Stop::At(Fault::Input, Box::new(error))
    }
}

impl From<SolverError> for Stop {
    fn from(error: SolverError) -> Stop {
        Stop::Solver(error)
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Write(error)
    }
}

impl Stop {
    fn at(fault: Fault, span: Span, message: impl ToString) -> Stop {
        Stop::At(fault, Box::new(Diagnostic::error(span, message.to_string())))
    }
}

/// Where translated commands go.
trait Sink {
    fn take(&mut self, step: Step, translator: &Translator, pace: Pace) -> Result<(), Stop>;
    /// Gives out all that a client could be waiting for.
    fn pause(&mut self) -> Result<(), Stop>;
    /// Gives out everything, and says what was answered.
    fn finish(&mut self) -> Result<Vec<Answer>, Stop>;
}

/// One script, which may come in several files.
pub struct Runner<'a> {
    translator: Translator,
    sink: Box<dyn Sink + 'a>,
    sources: Sources,
    colour: Colour,
    warn: &'a mut dyn FnMut(&str),
    has_exited: bool,
}

impl<'a> Runner<'a> {
    /// Writes the answers of `solver` to `output`, or without one the translation. `warn` gets whole lines.
    pub fn new(
        settings: &Settings,
        solver: Option<&Solver>,
        output: &'a mut dyn Write,
        warn: &'a mut dyn FnMut(&str),
    ) -> Result<Self, SolverError> {
        let sink: Box<dyn Sink> = match solver {
            Some(solver) => Box::new(Driver::start(solver, settings, output)?),
            None => Box::new(Printer::new(settings, output)),
        };
        let translator = Translator::new(if settings.partial { Modality::Box } else { Modality::Wp });
        Ok(Runner {
            translator,
            sink,
            sources: Sources::default(),
            colour: settings.colour,
            warn,
            has_exited: false,
        })
    }

    /// Runs the commands of one file. After an error the script is over.
    pub fn feed(&mut self, name: &str, input: impl Read, pace: Pace) -> Result<(), ScriptError> {
        match self.run_commands(name, input, pace) {
            Ok(()) => Ok(()),
            // What came before the mistake is still due, and may hold an earlier one.
            Err(Origin::Reading(mistake)) => {
                let stop = self.sink.finish().err().unwrap_or(mistake.into());
                Err(self.explain(stop))
            }
            Err(Origin::Sink(stop)) => Err(self.explain(stop)),
        }
    }

    /// Ends the script, and gives the answers to its checks.
    pub fn finish(mut self) -> Result<Vec<Answer>, ScriptError> {
        self.sink.finish().map_err(|stop| self.explain(stop))
    }

    fn run_commands(&mut self, name: &str, input: impl Read, pace: Pace) -> Result<(), Origin> {
        let shared = RefCell::new(Shared { sink: &mut *self.sink, stop: None });
        let mut reader = Reader::new(Pausing { input, pace, shared: &shared }, self.sources.add(name));
        let mut arena = Bump::new();
        let mut result = Ok(());
        while result.is_ok() && !self.has_exited {
            arena.reset();
            let Some(command) = reader.read(&arena).transpose() else { break };
            let step = command.and_then(|command| self.translator.translate(command));
            for warning in self.translator.take_warnings() {
                self.sources.hold(&reader);
                (self.warn)(&self.sources.render(&warning, self.colour));
            }
            self.has_exited = matches!(step, Ok(Step { action: Action::Exit, .. }));
            let mut shared = shared.borrow_mut();
            result = match (shared.stop.take(), step) {
                (Some(stop), _) => Err(Origin::Sink(stop)),
                (None, Err(mistake)) => Err(Origin::Reading(mistake)),
                (None, Ok(step)) => shared.sink.take(step, &self.translator, pace).map_err(Origin::Sink),
            };
        }
        self.sources.hold(&reader);
        result
    }

    fn explain(&self, stop: Stop) -> ScriptError {
        match stop {
            Stop::At(fault, error) => {
                let summary = format!("{}: {}", self.sources.place(error.span), sanitize(&error.message));
                ScriptError::Ended { fault, summary, report: self.sources.render(&error, self.colour) }
            }
            Stop::Solver(error) => error.into(),
            Stop::Write(error) => ScriptError::Write(error),
        }
    }
}

impl ScriptError {
    /// An error that belongs to no place in the script.
    pub fn unplaced(fault: Fault, message: impl ToString) -> ScriptError {
        let summary = sanitize(&message.to_string()).into_owned();
        ScriptError::Ended {
            fault,
            report: format!(
                "cuvee: error: {summary}
"
            ),
            summary,
        }
    }
}

impl From<SolverError> for ScriptError {
    fn from(error: SolverError) -> ScriptError {
        ScriptError::unplaced(Fault::Solver, error)
    }
}

/// Which side ended a file early.
enum Origin {
    Reading(Diagnostic),
    Sink(Stop),
}

struct Shared<'s> {
    sink: &'s mut dyn Sink,
    /// What went wrong in a pause.
    stop: Option<Stop>,
}

/// Input that lets the sink catch up before each read that may block. So a client gets each answer at
/// once, while a long script on a pipe pays for no round trip per command.
struct Pausing<'r, 's, R> {
    input: R,
    pace: Pace,
    shared: &'r RefCell<Shared<'s>>,
}

impl<R: Read> Read for Pausing<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut shared = self.shared.borrow_mut();
        if self.pace == Pace::Interactive && shared.stop.is_none() {
            shared.stop = shared.sink.pause().err();
        }
        if shared.stop.is_some() { Err(io::ErrorKind::Other.into()) } else { self.input.read(buffer) }
    }
}
