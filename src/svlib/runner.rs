//! Runs the commands of a script one at a time, and prints their responses.

use std::io::{self, Read, Write};

use bumpalo::Bump;

use super::Interruption;
use super::decide::{Answer, Decision, Fault, Origin};
use super::founded::is_well_founded;
use crate::front::svlib::{Command, Inserted, ONE_CALL, Query, Script, Witnesses};
use crate::script::{self, Channel, ScriptError, error_response, string_literal};
use crate::solver::Deadline;
use crate::syntax::{Colour, Diagnostic, Reader, Sexp, Shape, Sources, layout, parse, sanitize};
use crate::verify::{Engine, Options};

pub struct Settings {
    pub options: Options,
    /// Whether witnesses are produced, whatever the script says.
    pub produces_witnesses: bool,
    pub colour: Colour,
}

pub struct Outputs<'a> {
    pub responses: &'a mut dyn Write,
    /// Takes whole lines.
    pub warnings: &'a mut dyn FnMut(&str),
    /// Takes the witness of each `verify-call`, in place of the response to `get-witness`.
    pub witnesses: Option<&'a mut dyn FnMut(&str)>,
}

pub struct Runner<'a> {
    settings: Settings,
    engine: &'a Engine,
    interruption: &'a Interruption,
    sources: Sources,
    given: Option<Witnesses<'a>>,
    channel: Channel<'a>,
    warn: &'a mut dyn FnMut(&str),
    witness_channel: Option<&'a mut dyn FnMut(&str)>,
    script: Script,
    /// The value of `:produce-witnesses`.
    wants_witnesses: bool,
    assertions: Vec<String>,
    calls: usize,
    /// The `verify-call` that has just been answered.
    last: Option<Answered>,
    notes: Vec<Diagnostic>,
}

struct Answered {
    query: Query,
    answer: Answer,
    /// The commands that a given witness has added for it.
    inserted: Vec<String>,
}

enum Stop {
    Fault(Fault),
    Write(io::Error),
}

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Stop {
        Stop::Fault(Fault::Input(error))
    }
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        Stop::Write(error)
    }
}

impl<'a> Runner<'a> {
    pub fn new(
        settings: Settings,
        engine: &'a Engine,
        interruption: &'a Interruption,
        outputs: Outputs<'a>,
    ) -> Self {
        Runner {
            settings,
            engine,
            interruption,
            sources: Sources::default(),
            given: None,
            channel: Channel::new(outputs.responses),
            warn: outputs.warnings,
            witness_channel: outputs.witnesses,
            script: Script::default(),
            wants_witnesses: false,
            assertions: Vec::new(),
            calls: 0,
            last: None,
            notes: Vec::new(),
        }
    }

    /// Reads the witnesses for the `verify-call`s to come.
    pub fn validate(&mut self, name: &str, input: impl Read, arena: &'a Bump) -> Result<(), ScriptError> {
        let mut reader = Reader::new(input, self.sources.add(name));
        let items = reader.read_all(arena);
        self.sources.hold(&reader);
        self.given =
            Some(items.and_then(|items| Witnesses::new(&items)).map_err(|error| self.explain(error.into()))?);
        Ok(())
    }

    /// Runs one more file of the script. The first error ends the script.
    pub fn feed(&mut self, name: &str, input: impl Read) -> Result<(), ScriptError> {
        let (mut reader, mut arena) = (Reader::new(input, self.sources.add(name)), Bump::new());
        while let Some(sexp) = reader.read(&arena).transpose() {
            let result = sexp.map_err(Stop::from).and_then(|sexp| self.command(&sexp));
            let warnings = [self.script.take_warnings(), std::mem::take(&mut self.notes)].concat();
            if result.is_err() || !warnings.is_empty() {
                self.sources.hold(&reader);
            }
            warnings
                .iter()
                .for_each(|warning| (self.warn)(&self.sources.render(warning, self.settings.colour)));
            result.map_err(|stop| self.explain(stop))?;
            arena.reset();
        }
        self.sources.hold(&reader);
        Ok(())
    }

    pub fn finish(self) {
        if self.calls == 0 {
            (self.warn)("cuvee: warning: the script has no `verify-call`\n");
        } else if self.given.is_some_and(|given| given.remaining() > 0) {
            (self.warn)("cuvee: warning: there are more witnesses than `verify-call`s\n");
        }
    }

    fn explain(&mut self, stop: Stop) -> ScriptError {
        let (fault, summary, report) = match stop {
            Stop::Write(error) => return ScriptError::Write(error),
            Stop::Fault(Fault::Input(error)) => {
                let summary = format!("{}: {}", self.sources.place(error.span), sanitize(&error.message));
                (script::Fault::Input, summary, self.sources.render(&error, self.settings.colour))
            }
            Stop::Fault(Fault::Solver(error)) => {
                let summary = sanitize(&error.to_string()).to_string();
                (script::Fault::Solver, summary.clone(), format!("cuvee: error: {summary}\n"))
            }
        };
        // The exit status and standard error tell of the fault even if this cannot.
        self.channel.say(&error_response(&summary)).ok();
        ScriptError::Ended { fault, summary, report }
    }

    fn command(&mut self, sexp: &Sexp) -> Result<(), Stop> {
        let last = self.last.take();
        if last.is_some() && !matches!(sexp.form(), Some(("get-witness" | "get-proof", _))) {
            self.script.end_query();
        }
        let (known, command) = (self.script.axioms.len(), self.script.command(sexp)?);
        let arguments = sexp.form().map_or(&[][..], |form| form.1);
        let keyword = arguments.first().and_then(Sexp::keyword).unwrap_or_default();
        if self.script.axioms.len() > known {
            self.assertions.push(arguments[0].to_string());
        }
        let response = match command {
            Command::Verify(query) => return self.verify(query),
            Command::GetWitness => {
                let result = self.get_witness(last.as_ref());
                last.inspect(|_| self.script.end_query());
                return result;
            }
            Command::Nothing | Command::Recursion(_) => self.channel.success().to_owned(),
            Command::SetOption => self.set_option(keyword, arguments.get(1), sexp),
            Command::GetOption if keyword == ":produce-witnesses" => {
                format!("{}\n", self.produces_witnesses())
            }
            Command::GetOption => {
                self.channel.get(keyword).unwrap_or_else(|| "unsupported".to_owned()) + "\n"
            }
            Command::GetInfo => info(keyword),
            Command::GetAssertions => format!("({})\n", self.assertions.join("\n ")),
            Command::Unsupported => "unsupported\n".to_owned(),
        };
        Ok(self.channel.say(&response)?)
    }

    fn set_option(&mut self, name: &str, value: Option<&Sexp>, command: &Sexp) -> String {
        match (name, value.and_then(Sexp::symbol)) {
            (":produce-witnesses", Some(truth @ ("true" | "false"))) => {
                self.wants_witnesses = truth == "true"
            }
            (":produce-witnesses", _) => return error_response(":produce-witnesses takes true or false"),
            (":produce-correctness-witnesses" | ":produce-violation-witnesses", truth) => {
                self.wants_witnesses |= truth == Some("true")
            }
            _ if self.channel.get(name).is_none() => {
                self.notes.push(Diagnostic::warning(command.span, format!("the option `{name}` is ignored")));
            }
            // A task from elsewhere must not be able to write files.
            (":regular-output-channel", _)
                if !matches!(value.map(|value| value.shape), Some(Shape::String("stdout" | "stderr"))) =>
            {
                return error_response(
                    "a script can choose \"stdout\" or \"stderr\" only; use -o for a file",
                );
            }
            _ => return self.channel.set(name, value.map(|value| value.shape)),
        }
        self.channel.success().to_owned()
    }

    fn produces_witnesses(&self) -> bool {
        self.settings.produces_witnesses || self.wants_witnesses
    }

    fn verify(&mut self, query: Query) -> Result<(), Stop> {
        self.calls += 1;
        if self.given.as_ref().is_some_and(|given| given.remaining() == 0) {
            self.notes.push(Diagnostic::warning(query.span, "there is no witness for this `verify-call`"));
        }
        let given = self.given.as_mut().map(|given| given.insert_next(&mut self.script, &query));
        let inserted = given.transpose()?.unwrap_or_default();
        let mut decision = decision(&mut self.script, self.engine, &query, self.settings.options.clone());
        let work = || {
            check_recursions(&decision, &inserted)?;
            decision.answer(if inserted.has_trace { Origin::Witness } else { Origin::Script })
        };
        let answer = self.interruption.guard(work, |answer| {
            let answer = answer.unwrap_or(Ok(Answer::Unknown)).map_err(Stop::Fault)?;
            self.channel.say(&format!("{}\n", answer.name()))?;
            Ok::<_, Stop>(answer)
        })?;
        self.notes.append(&mut decision.notes);
        let answered = Answered { query, answer, inserted: inserted.commands };
        if self.witness_channel.is_some() {
            self.write_witness(&answered)?;
        }
        self.last = Some(answered);
        Ok(())
    }

    fn get_witness(&mut self, last: Option<&Answered>) -> Result<(), Stop> {
        let response = match last {
            None => error_response("`get-witness` must come right after a `verify-call`"),
            Some(_) if self.witness_channel.is_some() => self.channel.success().to_owned(),
            Some(_) if !self.produces_witnesses() => {
                error_response("witnesses are not produced; set :produce-witnesses to true")
            }
            Some(answered) => return self.write_witness(answered),
        };
        Ok(self.channel.say(&response)?)
    }

    fn write_witness(&mut self, answered: &Answered) -> Result<(), Stop> {
        let mut decision =
            decision(&mut self.script, self.engine, &answered.query, self.settings.options.clone());
        let number = self.calls;
        let work =
            || decision.witness(&answered.answer, number).map(|own| witness_text(&answered.inserted, &own));
        self.interruption.guard(work, |text| {
            let text = text.unwrap_or_else(|| Err("interrupted".to_owned()));
            let text = text.map_err(|reason| format!("cannot export witness: {reason}"));
            match (&mut self.witness_channel, text) {
                (None, text) => self.channel.say(&text.unwrap_or_else(|message| error_response(&message))),
                (Some(write), Ok(text)) => {
                    write(&text);
                    Ok(())
                }
                (Some(write), Err(message)) => {
                    self.notes.push(Diagnostic::warning(answered.query.span, message));
                    write("()\n");
                    Ok(())
                }
            }
        })?;
        Ok(())
    }
}

fn decision<'a>(
    script: &'a mut Script,
    engine: &'a Engine,
    query: &'a Query,
    options: Options,
) -> Decision<'a> {
    let deadline = Deadline::after(options.timeout);
    Decision { script, engine, query, options, deadline, notes: Vec::new() }
}

fn check_recursions(decision: &Decision, inserted: &Inserted) -> Result<(), Fault> {
    for (group, span) in &inserted.recursions {
        let options = Options { timeout: decision.deadline.remaining(), ..decision.options.clone() };
        if !is_well_founded(&decision.script.terms, decision.engine, group, *span, options) {
            let error = Diagnostic::error(*span, "cannot show that this recursion ends");
            return Err(Fault::Input(
                error.hint("a definition that is not well founded could make any program correct"),
            ));
        }
    }
    Ok(())
}

fn info(keyword: &str) -> String {
    let value = match keyword {
        ":name" => string_literal("Cuvee"),
        ":version" => string_literal(env!("CARGO_PKG_VERSION")),
        ":error-behavior" => "immediate-exit".to_owned(),
        _ => return "unsupported\n".to_owned(),
    };
    format!("({keyword} {value})\n")
}

fn witness_text(inserted: &[String], own: &[String]) -> String {
    let mut commands = vec![format!("(set-info :producer \"Cuvee {}\")", env!("CARGO_PKG_VERSION"))];
    // What is inferred for the arguments of one call need not hold for the next.
    if inserted.iter().chain(own).any(|command| command.starts_with("(annotate-tag")) {
        commands.push(format!("(set-info {ONE_CALL} true)"));
    }
    let (arena, mut text) = (Bump::new(), String::from("("));
    for command in commands.iter().chain(inserted).chain(own) {
        text.push('\n');
        match parse(command, &arena).as_deref() {
            Ok([sexp]) => layout(sexp, &mut text),
            _ => text.push_str(command),
        }
    }
    text + "\n)\n"
}
