//! Reads a witness file, and admits from it only what cannot change the question.

use super::{Command, Query, Script};
use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::front::smt::shape::{self, malformed};
use crate::logic::Fun;
use crate::syntax::{Diagnostic, Sexp, Span};

/// The commands for each `verify-call`, in order.
#[derive(Default)]
pub struct Witnesses<'a> {
    lists: Vec<&'a [Sexp<'a>]>,
    used: usize,
}

/// What a witness has brought.
#[derive(Default)]
pub struct Inserted {
    /// Its definitions and annotations, each on one line.
    pub commands: Vec<String>,
    pub has_trace: bool,
    /// Groups of functions that call each other. Until their recursion is shown to end, they may be contradictory.
    pub recursions: Vec<(Vec<Fun>, Span)>,
}

fn is_declaration(sexp: &Sexp) -> bool {
    sexp.form().is_some_and(|(name, _)| name != "declare-var" && Elaborator::DECLARATIONS.contains(&name))
}

impl<'a> Witnesses<'a> {
    /// Takes bare lists, or all that a verifier printed: each verdict, with or without a list behind it.
    pub fn new(items: &[Sexp<'a>]) -> Checked<Self> {
        let (mut lists, mut is_due) = (Vec::new(), false);
        for item in items {
            match (item.symbol(), item.form(), item.list()) {
                (Some("success"), ..) | (_, Some(("error", _)), _) => {}
                (Some("correct" | "incorrect" | "unknown" | "unsupported"), ..) => {
                    lists.push(&[][..]);
                    is_due = true;
                }
                (_, None, Some(commands)) => {
                    lists.truncate(lists.len() - usize::from(std::mem::take(&mut is_due)));
                    lists.push(commands);
                }
                _ => return Err(malformed(item, "a witness, which is one list of commands in parentheses")),
            }
        }
        Ok(Witnesses { lists, used: 0 })
    }

    /// How many have not been used.
    pub fn remaining(&self) -> usize {
        self.lists.len().saturating_sub(self.used)
    }

    /// Gives `script` the next witness. Its names are hidden from the script's own commands, whose meaning
    /// they could change, but not from later witnesses.
    pub fn insert_next(&mut self, script: &mut Script, query: &Query) -> Checked<Inserted> {
        let Some(&commands) = self.lists.get(self.used) else { return Ok(Inserted::default()) };
        let (outside, constants, mut inserted) =
            (script.scope.mark(), script.constants.len(), Inserted::default());
        for earlier in self.lists[..self.used].iter().copied().flatten().filter(|sexp| is_declaration(sexp)) {
            // The script may have taken the name since.
            if let Ok(Command::Recursion(group)) = script.command(earlier) {
                inserted.recursions.push((group, earlier.span));
            }
        }
        self.used += 1;
        let waiting = script.traces.len();
        for sexp in commands {
            match admit(sexp)? {
                "set-logic" => continue,
                "set-info" => {}
                "select-trace" => inserted.has_trace = true,
                _ => inserted.commands.push(sexp.to_string()),
            }
            if let Command::Recursion(group) = script.command(sexp)? {
                inserted.recursions.push((group, sexp.span));
            }
        }
        // It would wait for a later call, and until then the script's own annotations would be ignored.
        if let Some(trace) = script.traces[waiting..].iter().find(|trace| trace.entry != query.procedure) {
            return Err(Diagnostic::error(
                trace.span,
                "this trace is for another procedure than its `verify-call`",
            )
            .related(query.span, "the call"));
        }
        script.scope.restore(outside);
        script.constants.truncate(constants);
        Ok(inserted)
    }
}

/// The name of the command, if a witness may hold it.
fn admit<'a>(sexp: &Sexp<'a>) -> Checked<&'a str> {
    let (name, arguments) = sexp.form().ok_or_else(|| malformed(sexp, "a command"))?;
    let refusal = |span, what: &str| Diagnostic::error(span, format!("a witness cannot hold `{what}`"));
    match name {
        "assert" => Err(refusal(sexp.span, name).hint("a false assertion would make any program correct")),
        "annotate-tag" => {
            match shape::split_at_keyword(arguments).1.iter().find(|one| one.keyword() == Some(":tag")) {
                Some(tag) => {
                    Err(refusal(tag.span, ":tag")
                        .hint("a new tag could change what an `at` of the script means"))
                }
                None => Ok(name),
            }
        }
        "set-info" | "set-logic" | "select-trace" => Ok(name),
        _ if is_declaration(sexp) => Ok(name),
        _ => Err(refusal(sexp.span, name)),
    }
}
