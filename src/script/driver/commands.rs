//! What each of the user's commands comes to when a solver is driven.

use super::{Driver, Expected, LastCheck, Pending};
use crate::script::options::string_literal;
use crate::script::transcript::WIDEST;
use crate::script::translator::{Action, Step, Translator};
use crate::script::{Fault, Pace, Sink, Stop, replies};
use crate::solver::{Answer, Conversation, Deadline, Dialect, Expect, Reason, Reply};
use crate::syntax::{Shape, Span, sanitize_lines};

impl Driver<'_> {
    fn check(&mut self, command: String, span: Span) -> Result<(), Stop> {
        let check = Pending { span: Some(span), expected: self.expected.take(), ..Pending::default() };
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
