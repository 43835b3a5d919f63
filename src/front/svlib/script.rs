//! Reads the commands of an SV-LIB script, and keeps what they have said so far.

use super::statements::read_call;
use super::tree::{Place, Program};
use super::{Query, Trace};
use crate::front::Checked;
use crate::front::smt::shape::{self, malformed};
use crate::front::smt::{Elaborator, Plain, Scope};
use crate::logic::{Fun, Symbol, Term, Terms, Var, VarKind};
use crate::syntax::{Diagnostic, Sexp, Shape, Span, nearest};

/// With `(set-info ONE_CALL true)`, the annotations that follow end with the next `verify-call`.
pub const ONE_CALL: &str = ":cuvee-one-call";

const COMMANDS: [&str; 13] = [
    "assert",
    "define-proc",
    "define-procs-rec",
    "annotate-tag",
    "select-trace",
    "verify-call",
    "get-witness",
    "get-assertions",
    "get-info",
    "get-option",
    "set-info",
    "set-logic",
    "set-option",
];

#[derive(Default)]
pub struct Script {
    pub terms: Terms,
    pub program: Program,
    pub axioms: Vec<Term>,
    /// The declared constants.
    pub constants: Vec<Var>,
    pub(super) scope: Scope,
    /// The traces that wait for a `verify-call`.
    pub(super) traces: Vec<Trace>,
    /// The statements that have got an annotation which ends with the next `verify-call`, once for each.
    passing: Option<Vec<Place>>,
    warnings: Vec<Diagnostic>,
}

/// What is left to do for a command that has been read.
pub enum Command {
    Nothing,
    /// These functions may call each other.
    Recursion(Vec<Fun>),
    Verify(Query),
    GetWitness,
    GetAssertions,
    /// These three have a keyword as their first argument.
    GetInfo,
    GetOption,
    SetOption,
    /// A query of another tool's.
    Unsupported,
}

impl Script {
    /// After an error the script is of no more use.
    pub fn command(&mut self, sexp: &Sexp) -> Checked<Command> {
        let (name, arguments) = sexp.form().ok_or_else(|| malformed(sexp, "a command"))?;
        refuse_reserved_names(sexp)?;
        self.scope.in_program = name != "assert";
        match (name, arguments) {
            ("assert" | "annotate-tag", _) if !self.traces.is_empty() => {
                self.warn(Diagnostic::warning(
                    sexp.span,
                    format!("after a `select-trace`, `{name}` is ignored"),
                ));
            }
            ("assert", _) => self.assert(sexp)?,
            ("define-proc", _) => self.define_procedure(sexp)?,
            ("define-procs-rec", _) => self.define_group(sexp, arguments)?,
            ("annotate-tag", _) => self.annotate(sexp, arguments)?,
            ("select-trace", _) => {
                let trace = self.trace(sexp)?;
                self.traces.push(trace);
            }
            ("verify-call", _) => return self.query(sexp).map(Command::Verify),
            ("get-witness" | "get-proof", []) => return Ok(Command::GetWitness),
            ("get-assertions", []) => return Ok(Command::GetAssertions),
            ("set-logic", [logic]) => self.scope.set_logic(shape::symbol(logic)?),
            ("set-info", [key, ..]) if key.keyword() == Some(ONE_CALL) => {
                _ = self.passing.get_or_insert_default()
            }
            ("set-info", [key] | [key, _]) if key.keyword().is_some() => {}
            ("set-option", [key] | [key, _]) if key.keyword().is_some() => return Ok(Command::SetOption),
            ("get-option", [key]) if key.keyword().is_some() => return Ok(Command::GetOption),
            ("get-info", [key]) if key.keyword().is_some() => return Ok(Command::GetInfo),
            (_, [_, _]) if name.ends_with("-call") && nearest(name, COMMANDS).is_none() => {
                return Ok(Command::Unsupported);
            }
            _ => return self.declaration(sexp, name),
        }
        Ok(Command::Nothing)
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// The traces that have been selected for the procedure of `query`.
    pub fn take_traces(&mut self, query: &Query) -> Vec<Trace> {
        self.traces.extract_if(.., |trace| trace.entry == query.procedure).collect()
    }

    /// To be called when a `verify-call` has been answered.
    pub fn end_query(&mut self) {
        for place in self.passing.take().into_iter().flatten() {
            self.program.node_mut(place).annotations.pop();
        }
    }

    /// The constant or function that a name means outside all procedures.
    pub fn resolve(&self, name: &str) -> Option<Symbol> {
        self.scope.global(name)
    }

    /// Whether `fun` can be called by its name outside all procedures.
    pub fn declares(&self, fun: Fun) -> bool {
        self.scope.meanings(&self.terms.function(fun).name).any(|symbol| symbol == Symbol::Fun(fun))
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    pub(super) fn elaborator(&mut self) -> Elaborator<'_> {
        Elaborator { terms: &self.terms, scope: &mut self.scope, hook: &Plain }
    }

    fn declaration(&mut self, sexp: &Sexp, name: &str) -> Checked<Command> {
        let symbols = self.elaborator().declaration(sexp).ok_or_else(|| unknown_command(sexp, name))??;
        let mut recursive = Vec::new();
        for symbol in symbols {
            match symbol {
                Symbol::Var(var) if self.terms.var_kind(var) == VarKind::State => {
                    _ = self.program.globals.insert(var)
                }
                Symbol::Var(var) => self.constants.push(var),
                Symbol::Fun(fun) => {
                    let Some(definition) = self.terms.function(fun).definition() else { continue };
                    self.check_rigid(definition.body, sexp.span, "a definition")?;
                    recursive.extend((!definition.group.is_empty()).then_some(fun));
                }
                _ => {}
            }
        }
        Ok(if recursive.is_empty() { Command::Nothing } else { Command::Recursion(recursive) })
    }

    pub(super) fn check_rigid(&self, term: Term, span: Span, what: &str) -> Checked<()> {
        match self.terms.free_vars([term]).iter().find(|var| self.program.globals.contains(*var)) {
            None => Ok(()),
            Some(&var) => Err(Diagnostic::error(
                span,
                format!("{what} cannot mention the variable `{}`", self.terms.name(var)),
            )
            .hint("what `declare-var` declares has a value only in a run of the program")),
        }
    }

    fn assert(&mut self, sexp: &Sexp) -> Checked<()> {
        let [written] = shape::arguments(sexp, "`(assert TERM)`")?;
        let axiom = self.elaborator().formula(written, "an assertion")?;
        self.check_rigid(axiom, written.span, "an assertion")?;
        self.axioms.push(axiom);
        Ok(())
    }

    fn annotate(&mut self, sexp: &Sexp, arguments: &[Sexp]) -> Checked<()> {
        let [written, attributes @ ..] = arguments else {
            return Err(malformed(sexp, "`(annotate-tag TAG ATTRIBUTE …)`"));
        };
        let (tag, attributes) = (shape::symbol(written)?, shape::attributes(attributes)?);
        self.check_keywords(&attributes)?;
        let places = self.program.tagged(tag);
        if places.is_empty() {
            let warning = Diagnostic::warning(
                written.span,
                format!("no statement has the tag `{tag}`, so this is ignored"),
            );
            self.warn(warning.suggest(tag, self.program.tags.keys().map(String::as_str)));
        }
        places.iter().try_for_each(|&place| self.add_tags(place, &attributes))?;
        for place in places {
            let annotations = self.annotations(place, &attributes, Some(tag))?;
            self.passing.iter_mut().for_each(|passing| passing.extend(annotations.iter().map(|_| place)));
            self.program.node_mut(place).annotations.extend(annotations);
        }
        Ok(())
    }

    fn query(&mut self, sexp: &Sexp) -> Checked<Query> {
        let [name, arguments] = shape::arguments(sexp, "`(verify-call PROCEDURE (TERM …))`")?;
        let mut elaborator = Elaborator { terms: &self.terms, scope: &mut self.scope, hook: &Plain };
        let (procedure, arguments) = read_call(&mut elaborator, &self.program, name, arguments)?;
        Ok(Query { procedure, arguments, span: sexp.span })
    }
}

fn unknown_command(sexp: &Sexp, name: &str) -> Diagnostic {
    if COMMANDS.contains(&name) {
        return Diagnostic::error(sexp.span, format!("`{name}` does not take these arguments"));
    }
    let error = Diagnostic::error(sexp.span, format!("`{name}` is not a command of SV-LIB"));
    match name {
        "check-sat" | "verify-proc" | "assert-counterexample" => {
            error.hint("the query of SV-LIB is `verify-call`")
        }
        _ => error.suggest(name, COMMANDS.iter().chain(Elaborator::DECLARATIONS).copied()),
    }
}

fn refuse_reserved_names(command: &Sexp) -> Checked<()> {
    let mut pending = vec![command];
    while let Some(sexp) = pending.pop() {
        match sexp.shape {
            Shape::List(items) => pending.extend(items.iter().rev()),
            Shape::Quoted(name) if name.starts_with('#') => {
                return Err(Diagnostic::error(sexp.span, "names that start with `#` are reserved for tools"));
            }
            _ => {}
        }
    }
    Ok(())
}
