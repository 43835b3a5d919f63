//! Writes the translation as a standard SMT-LIB script.

use std::io::{self, Write};

use bumpalo::Bump;

use super::transcript::Transcript;
use super::translator::{Action, Step, Translator};
use super::{Pace, Settings, Sink, Stop};
use crate::solver::Answer;
use crate::syntax::{FileId, Reader, layout};

/// How much text is kept for the sake of a narrow logic. Past that the logic is widened, needed or not,
/// so that memory does not grow with the script.
const LONGEST_KEPT: usize = 4 << 20;

pub struct Printer<'a> {
    output: &'a mut dyn Write,
    is_indented: bool,
    /// Its body is kept only while the logic is narrow.
    transcript: Transcript,
    /// What follows a narrow `set-logic` that is not written yet, since a program may still come.
    held: Option<String>,
    prints_success: bool,
    arena: Bump,
}

impl<'a> Printer<'a> {
    pub fn new(settings: &Settings, output: &'a mut dyn Write) -> Self {
        let (transcript, arena) = Default::default();
        Printer {
            output,
            is_indented: settings.indented,
            transcript,
            held: None,
            prints_success: false,
            arena,
        }
    }

    fn write(&mut self, commands: &str) -> io::Result<()> {
        if let Some(held) = &mut self.held {
            held.push_str(commands);
            return Ok(());
        }
        if !self.is_indented {
            return self.output.write_all(commands.as_bytes());
        }
        let (mut reader, mut text) = (Reader::of_text(commands, FileId::default()), String::new());
        while let Some(command) = reader.read(&self.arena).map_err(|error| io::Error::other(error.message))? {
            layout(&command, &mut text);
            text.push('\n');
            self.arena.reset();
        }
        self.output.write_all(text.as_bytes())
    }

    /// Writes commands that stand for `responses` of the user's, so that a solver which reads them and
    /// prints `success` does so that often.
    fn write_as(&mut self, responses: usize, commands: &str) -> io::Result<()> {
        if !self.prints_success || commands.lines().count() == responses {
            return self.write(commands);
        }
        let quietly = commands.replace("(set-option :print-success true)\n", "");
        self.write(&format!("(set-option :print-success false)\n{quietly}(set-option :print-success true)\n"))
    }

    fn release(&mut self) -> io::Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        self.write(&self.transcript.set_logic())?;
        self.write(&held)
    }

    /// The commands that must come before those of `step` for the logic to admit them.
    fn prepare_logic(&mut self, step: &Step) -> io::Result<String> {
        if self.transcript.logic.is_none() && step.needs_logic {
            self.transcript.widen();
            return Ok(self.transcript.set_logic());
        }
        let kept = self.transcript.body.len().max(self.held.as_ref().map_or(0, String::len));
        if !(self.transcript.is_narrow() && (step.has_program || kept > LONGEST_KEPT)) {
            return Ok(String::new());
        }
        self.transcript.widen();
        let again = if self.held.is_some() {
            String::new()
        } else {
            format!("(reset)\n{}", self.transcript.replay())
        };
        self.transcript.body = String::new();
        self.release()?;
        Ok(again)
    }

    fn keep(&mut self, commands: &str) {
        if self.transcript.is_narrow() {
            self.transcript.body.push_str(commands);
        }
    }

    fn act(&mut self, step: &Step) -> io::Result<()> {
        match &step.action {
            Action::Tell => Ok(()),
            Action::SetLogic(logic) => {
                self.transcript.logic = Some(logic.clone());
                self.held = Some(String::new());
                if self.transcript.is_narrow() { Ok(()) } else { self.release() }
            }
            Action::SetOption { name, value } => {
                if *name == ":print-success" {
                    self.prints_success = value.is_some_and(|value| value.symbol() == Some("true"));
                }
                self.transcript.options += &step.as_written();
                self.write(&step.as_written())
            }
            Action::Check(command) | Action::GetValue(command) => self.write(command),
            Action::Extension(command) => {
                if !step.is_inquiry() {
                    self.keep(command);
                }
                self.write(command)
            }
            Action::Reset => {
                self.release()?;
                self.transcript = Transcript::default();
                self.write("(reset)\n")
            }
            Action::ResetAssertions => {
                self.release()?;
                self.transcript.body.clear();
                self.write_as(1, &format!("(reset)\n{}", self.transcript.replay()))
            }
            Action::SetInfo | Action::Ask | Action::Exit => self.write(&step.as_written()),
        }
    }
}

impl Sink for Printer<'_> {
    fn take(&mut self, step: Step, translator: &Translator, pace: Pace) -> Result<(), Stop> {
        let commands = translator.commands();
        let opening = self.prepare_logic(&step)?;
        let responses = usize::from(matches!(step.action, Action::Tell));
        if opening.is_empty() {
            self.write_as(responses, commands)?;
        } else {
            self.write_as(responses, &(opening + commands))?;
        }
        self.keep(commands);
        self.act(&step)?;
        let has_response = !matches!(
            step.action,
            Action::Tell | Action::SetLogic(_) | Action::SetOption { .. } | Action::SetInfo
        );
        if pace == Pace::Interactive && (has_response || self.prints_success) {
            self.release()?;
        }
        Ok(())
    }

    fn pause(&mut self) -> Result<(), Stop> {
        Ok(self.output.flush()?)
    }

    fn finish(&mut self) -> Result<Vec<Answer>, Stop> {
        self.release()?;
        self.output.flush()?;
        Ok(Vec::new())
    }
}
