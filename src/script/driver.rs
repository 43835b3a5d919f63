//! Runs the translation on a solver, and answers as one.

use std::collections::VecDeque;
use std::io::Write;
use std::time::Duration;

use super::options::{Channel, string_literal};
use super::replies;
use super::transcript::{Transcript, WIDEST};
use super::translator::{Action, Step, Translator};
use super::{Fault, Pace, Settings, Sink, Stop};
use crate::solver::{Answer, Conversation, Deadline, Dialect, Expect, Reason, Reply, Solver, SolverError};
use crate::syntax::{Diagnostic, Shape, Span, sanitize_lines};

/// How far we may run ahead of the solver.
const MOST_UNSENT_BYTES: usize = 32 * 1024;
/// Under a time limit, how much longer than a query a solver may take to read a command, and per byte
/// of the script, before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(2);
const PATIENCE_PER_BYTE: Duration = Duration::from_micros(3);

/// A request whose reply we have not waited for.
struct Pending {
    /// The user's command; none for our own.
    span: Option<Span>,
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
    /// Whether a pending request has a response for the user.
    owes_response: bool,
    last_check: LastCheck,
    expected: Option<Expected>,
    answers: Vec<Answer>,
}

/// Keeping a process in step with the script.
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
                self.pending.push_back(Pending { span: None, response: String::new(), expected: None });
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
        self.post(
            commands,
            Expect::Silence,
            Pending { span: Some(span), response: response.to_owned(), expected: None },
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
            Reply::Refusal(text) => return Err(self.rejected(Fault::Solver, pending.span, &text)),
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

/// The commands.
impl Driver<'_> {
    fn check(&mut self, command: String, span: Span) -> Result<(), Stop> {
        let check = Pending { span: Some(span), response: String::new(), expected: self.expected.take() };
        self.last_check = LastCheck::Asked(command.clone());
        let Some(limit) = self.settings.timeout else { return self.post(&command, Expect::Answer, check) };
        self.conversation()?;
        self.drain()?;
        self.conversation()?.send(&command, Expect::Answer);
        self.pending.push_back(check);
        if self.relay_next(&Deadline::after(limit))? {
            return Ok(());
        }
        // A solver's own limit is soft, and leaves it in a state that we would rather not trust.
        (self.conversation, self.last_check) = (None, LastCheck::TimedOut);
        self.pending
            .pop_front()
            .map_or(Ok(()), |check| self.answer(Answer::Unknown(Reason::Timeout), "", &check))
    }

    /// A logic that the solver does not know is like an option that it does not: the script goes on without.
    fn set_logic(&mut self, logic: &str, span: Span) -> Result<(), Stop> {
        let command = format!("(set-logic {logic})\n");
        if logic == WIDEST {
            self.tell(&command, span, self.channel.success())?;
        } else if let Reply::Refusal(text) = self.ask(&command, Expect::Silence)? {
            return Ok(self.channel.say(&replies::refusal(&text))?);
        } else {
            self.channel.say(self.channel.success())?;
        }
        self.transcript.logic = Some(logic.to_owned());
        Ok(())
    }

    fn set_option(&mut self, step: &Step, name: &str, value: Option<Shape>) -> Result<(), Stop> {
        if self.channel.get(name).is_some() {
            self.drain()?;
            let response = self.channel.set(name, value);
            return Ok(self.channel.say(&response)?);
        }
        let command = step.as_written();
        match self.ask(&command, Expect::Silence)? {
            Reply::Refusal(text) if name == ":global-declarations" => {
                Err(self.rejected(Fault::Solver, Some(step.command.span), &text))
            }
            Reply::Refusal(text) => Ok(self.channel.say(&replies::refusal(&text))?),
            _ => {
                self.transcript.options += &command;
                Ok(self.channel.say(self.channel.success())?)
            }
        }
    }

    /// No `set-info` reaches the solver, which might abort over a `:status` or be swayed by it.
    fn set_info(&mut self, step: &Step) -> Result<(), Stop> {
        if let ([name, value], true) = (step.arguments(), self.settings.test)
            && name.keyword() == Some(":status")
        {
            let definite = value
                .symbol()
                .and_then(Answer::from_word)
                .filter(|&due| due == Answer::Sat || due == Answer::Unsat);
            self.expected = definite.map(|due| Expected(due, value.span));
        }
        self.tell("", step.command.span, self.channel.success())
    }

    /// The response to a question that is ours to answer.
    fn own_response(&self, step: &Step, translator: &Translator) -> Option<String> {
        let argument = step.arguments().first().map(|argument| argument.shape);
        match (step.name(), argument) {
            ("echo", Some(Shape::String(text))) if self.solver.dialect() == Dialect::Z3 => {
                Some(sanitize_lines(text))
            }
            ("echo", Some(Shape::String(text))) => Some(string_literal(text)),
            ("get-option", Some(Shape::Keyword(name))) => self.channel.get(name),
            ("get-info", Some(Shape::Keyword(":error-behavior"))) => {
                Some("(:error-behavior immediate-exit)".to_owned())
            }
            ("get-info", Some(Shape::Keyword(":reason-unknown")))
                if matches!(self.last_check, LastCheck::TimedOut) =>
            {
                Some("(:reason-unknown \"timeout\")".to_owned())
            }
            ("get-assertions", _) => translator.assertions(),
            _ => None,
        }
    }

    fn question(&mut self, step: &Step, command: &str, translator: &Translator) -> Result<(), Stop> {
        if let Some(response) = self.own_response(step, translator) {
            return self.tell("", step.command.span, &(response + "\n"));
        }
        let response = match self.inquire(command)? {
            Reply::Text(text) => replies::in_users_names(&text, step, command, translator),
            Reply::Refusal(text) => replies::refusal(&text),
            Reply::Silence | Reply::Answer(..) => String::new(),
        };
        Ok(self.channel.say(&response)?)
    }

    /// A command that only the solver knows. Unless it merely asks, a refusal ends the script.
    fn extension(&mut self, step: &Step, command: &str, translator: &Translator) -> Result<(), Stop> {
        if step.is_inquiry() {
            return self.question(step, command, translator);
        }
        match self.ask(command, Expect::Anything)? {
            Reply::Refusal(text) => Err(self.rejected(Fault::Input, Some(step.command.span), &text)),
            Reply::Text(text) if !text.is_empty() => {
                Ok(self.channel.say(&replies::in_users_names(&text, step, command, translator))?)
            }
            _ => {
                self.transcript.body.push_str(command);
                Ok(self.channel.say(self.channel.success())?)
            }
        }
    }

    fn reset(&mut self, span: Span) -> Result<(), Stop> {
        self.transcript.body.clear();
        self.last_check = LastCheck::None;
        self.tell(&format!("(reset)\n{}", self.replay()), span, self.channel.success())
    }
}

impl Sink for Driver<'_> {
    fn take(&mut self, step: Step, translator: &Translator, _: Pace) -> Result<(), Stop> {
        let (commands, span, success) = (translator.commands(), step.command.span, self.channel.success());
        self.prepare_logic(&step)?;
        if !commands.is_empty() && !matches!(step.action, Action::Tell) {
            self.extend(commands, span, "")?;
        }
        match &step.action {
            Action::Tell => self.extend(commands, span, success),
            Action::SetLogic(logic) => self.set_logic(logic, span),
            Action::SetOption { name, value } => self.set_option(&step, name, value.map(|value| value.shape)),
            Action::SetInfo => self.set_info(&step),
            Action::Check(command) => self.check(command.clone(), span),
            Action::GetValue(command) => self.question(&step, command, translator),
            Action::Ask => self.question(&step, &step.as_written(), translator),
            Action::Extension(command) => self.extension(&step, command, translator),
            Action::Reset => {
                // Z3 keeps options across a reset, and with this one it would disagree with us on what is declared.
                if self.transcript.options.contains(":global-decl") {
                    self.drain()?;
                    self.conversation = None;
                }
                (self.transcript, self.expected) = Default::default();
                self.reset(span)
            }
            Action::ResetAssertions => self.reset(span),
            Action::Exit => self.tell("", span, success),
        }
    }

    fn pause(&mut self) -> Result<(), Stop> {
        if self.owes_response {
            return self.drain();
        }
        self.conversation.iter_mut().for_each(Conversation::flush);
        Ok(())
    }

    fn finish(&mut self) -> Result<Vec<Answer>, Stop> {
        self.conversation.iter_mut().for_each(Conversation::finish);
        self.drain()?;
        Ok(std::mem::take(&mut self.answers))
    }
}
