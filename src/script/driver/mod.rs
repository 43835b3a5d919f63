//! Runs the translation on a solver: keeps a process in step with the script, and relays its replies in order.

mod commands;

use std::collections::VecDeque;
use std::io::Write;
use std::time::Duration;

use super::options::Channel;
use super::transcript::Transcript;
use super::translator::Step;
use super::{Fault, Settings, Stop};
use crate::solver::{Answer, Conversation, Deadline, Dialect, Expect, Reply, Solver, SolverError};
use crate::syntax::{Diagnostic, Span, sanitize_lines};

/// How far we may run ahead of the solver.
const MOST_UNSENT_BYTES: usize = 32 * 1024;
/// Under a time limit, how much longer than a query a solver may take to read a command, and per byte
/// of the script, before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_PER_BYTE: Duration = Duration::from_micros(3);

/// A marker after each command tells which one a solver rejects, but doubles the cost of a small one.
/// So after this many, commands share their markers.
const MARKED_ONE_BY_ONE: usize = 2000;

/// A request whose reply we have not waited for.
#[derive(Default)]
struct Pending {
    /// The user's command; none for our own.
    span: Option<Span>,
    /// The last of the further commands in the request.
    last: Option<Span>,
    /// What to print once the solver has accepted it.
    response: String,
    expected: Option<Expected>,
}

/// A `:status`, and where it stands.
#[derive(Clone, Copy)]
struct Expected(Answer, Span);

/// The last check, while the solver can be asked about it.
enum LastCheck {
    None,
    Asked(String),
    TimedOut,
}

pub struct Driver<'a> {
    solver: Solver,
    settings: Settings,
    channel: Channel<'a>,
    /// None after the process had to go; the next request starts another.
    conversation: Option<Conversation>,
    transcript: Transcript,
    pending: VecDeque<Pending>,
    /// How many commands without a reply have been sent.
    told: usize,
    /// Whether a pending request has a response for the user.
    owes_response: bool,
    last_check: LastCheck,
    expected: Option<Expected>,
    answers: Vec<Answer>,
}

impl<'a> Driver<'a> {
    pub fn start(
        solver: &Solver,
        settings: &Settings,
        output: &'a mut dyn Write,
    ) -> Result<Self, SolverError> {
        let mut driver = Driver {
            solver: solver.clone(),
            settings: settings.clone(),
            channel: Channel::new(output),
            conversation: None,
            transcript: Transcript::default(),
            pending: VecDeque::new(),
            told: 0,
            owes_response: false,
            last_check: LastCheck::None,
            expected: None,
            answers: Vec::new(),
        };
        driver.conversation()?.flush();
        Ok(driver)
    }

    fn conversation(&mut self) -> Result<&mut Conversation, SolverError> {
        let conversation = match self.conversation.take() {
            Some(running) => running,
            None => {
                let mut fresh = Conversation::start(&self.solver)?;
                fresh.send(&self.replay(), Expect::Silence);
                self.pending.push_back(Pending::default());
                fresh
            }
        };
        Ok(self.conversation.insert(conversation))
    }

    fn replay(&self) -> String {
        format!("(set-option :print-success false)\n{}", self.transcript.replay())
    }

    /// Sends a request without waiting for it.
    fn post(&mut self, commands: &str, expect: Expect, pending: Pending) -> Result<(), Stop> {
        self.conversation()?.send(commands, expect);
        self.owes_response |= expect == Expect::Answer || !pending.response.is_empty();
        self.pending.push_back(pending);
        if self.conversation()?.unsent_bytes() > MOST_UNSENT_BYTES {
            self.keep_pace()?;
        }
        Ok(())
    }

    /// Sends commands that have no reply, and prints `response` in its turn.
    fn tell(&mut self, commands: &str, span: Span, response: &str) -> Result<(), Stop> {
        self.told += 1;
        if self.told > MARKED_ONE_BY_ONE
            && response.is_empty()
            && let (Some(conversation), Some(newest)) = (&mut self.conversation, self.pending.back_mut())
            && newest.response.is_empty()
            && conversation.unsent_bytes() < MOST_UNSENT_BYTES
            && conversation.append(commands)
        {
            newest.last = Some(span);
            return Ok(());
        }
        self.post(
            commands,
            Expect::Silence,
            Pending { span: Some(span), response: response.to_owned(), ..Pending::default() },
        )
    }

    /// Like `tell`, for commands that change the assertion stack.
    fn extend(&mut self, commands: &str, span: Span, response: &str) -> Result<(), Stop> {
        self.tell(commands, span, response)?;
        self.transcript.body.push_str(commands);
        if !commands.is_empty() {
            self.last_check = LastCheck::None;
        }
        Ok(())
    }

    /// Waits until the solver has read what we sent, and relays the replies that have come by then.
    fn keep_pace(&mut self) -> Result<(), Stop> {
        if self.settings.timeout.is_some() {
            return self.drain();
        }
        loop {
            let is_behind = self.conversation()?.unsent_bytes() > 0;
            let moment = Deadline::after(Duration::from_millis(is_behind.into()));
            if !self.relay_next(&moment)? && (!is_behind || self.pending.is_empty()) {
                return Ok(());
            }
        }
    }

    fn drain(&mut self) -> Result<(), Stop> {
        while !self.pending.is_empty() {
            if !self.relay_next(&self.patience())? {
                return Err(self.silence());
            }
        }
        self.owes_response = false;
        Ok(())
    }

    /// The deadline for a request that is not a query.
    fn patience(&self) -> Deadline {
        let bytes = u32::try_from(self.transcript.body.len()).unwrap_or(u32::MAX);
        let reading = PATIENCE + PATIENCE_PER_BYTE * bytes;
        self.settings
            .timeout
            .map_or_else(Deadline::never, |limit| Deadline::after(limit.saturating_add(reading)))
    }

    fn silence(&self) -> Stop {
        SolverError::Silent { solver: self.solver.name().to_owned() }.into()
    }

    /// Relays the reply to the oldest pending request, and says whether it came in time.
    fn relay_next(&mut self, deadline: &Deadline) -> Result<bool, Stop> {
        let Some(reply) = self.conversation()?.receive(deadline)? else { return Ok(false) };
        let Some(pending) = self.pending.pop_front() else { return Ok(false) };
        match reply {
            Reply::Refusal(text) => {
                return Err(match (self.rejected(Fault::Solver, pending.span, &text), pending.last) {
                    (Stop::At(fault, error), Some(last)) => Stop::At(
                        fault,
                        Box::new(error.related(last, "or one of the commands up to this one")),
                    ),
                    (stop, _) => stop,
                });
            }
            Reply::Answer(answer, model) => self.answer(answer, &model, &pending)?,
            Reply::Silence | Reply::Text(_) => self.channel.say(&pending.response)?,
        }
        Ok(true)
    }

    fn rejected(&self, fault: Fault, span: Option<Span>, refusal: &str) -> Stop {
        let error = SolverError::rejected(&self.solver, refusal);
        match span {
            Some(span) => Stop::at(fault, span, error),
            None => error.into(),
        }
    }

    fn answer(&mut self, answer: Answer, model: &str, check: &Pending) -> Result<(), Stop> {
        self.answers.push(answer);
        self.channel.say(&format!("{answer}\n{}", sanitize_lines(model)))?;
        match (check.expected, check.span) {
            (Some(Expected(due, stated)), Some(span)) if due != answer => {
                let error =
                    Diagnostic::error(span, format!("expected `{due}`, but the answer is `{answer}`"));
                Err(Stop::At(Fault::Mismatch, Box::new(error.related(stated, "the status is stated here"))))
            }
            _ => Ok(()),
        }
    }

    /// Sends a request and waits for its reply. Some solvers exit when they refuse one.
    fn ask(&mut self, command: &str, expect: Expect) -> Result<Reply, Stop> {
        self.conversation()?.send(command, expect);
        self.drain()?;
        let deadline = self.patience();
        let conversation = self.conversation()?;
        let reply = conversation.receive(&deadline)?;
        if matches!(reply, Some(Reply::Refusal(_))) && conversation.has_ended() {
            self.conversation = None;
        }
        reply.ok_or_else(|| self.silence())
    }

    /// Like `ask`, for a command about the last check, which a new process has to make again.
    fn inquire(&mut self, command: &str) -> Result<Reply, Stop> {
        if let (None, LastCheck::Asked(check)) = (&self.conversation, &self.last_check) {
            self.ask(&check.clone(), Expect::Answer)?;
        }
        self.ask(command, Expect::Information)
    }

    /// Sets a logic that admits `step`. Widening one takes a new process.
    fn prepare_logic(&mut self, step: &Step) -> Result<(), Stop> {
        // Z3 without a logic is not quite Z3 under `ALL`.
        if self.transcript.logic.is_none() && step.needs_logic && self.solver.dialect() != Dialect::Z3 {
            self.conversation()?;
            self.transcript.widen();
            return self.tell(&self.transcript.set_logic(), step.command.span, "");
        }
        if self.transcript.is_narrow() && step.has_program {
            self.drain()?;
            self.transcript.widen();
            self.conversation = None;
        }
        Ok(())
    }
}
