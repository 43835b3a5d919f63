//! Reads the commands of a script.

use super::Language;
use super::procedures::each_listed;
use crate::front::Checked;
use crate::front::smt::Elaborator;
use crate::front::smt::claims::claim_of;
use crate::front::smt::shape::{self, malformed};
use crate::logic::{Attribute, Fun, Kind, Op, Symbol, Term, VarKind};
use crate::program::{Goal, ProcId, Subject};
use crate::syntax::{Diagnostic, Sexp, Shape, nearest};

/// A checked command. Where one carries nothing, its S-expression says all that there is.
#[derive(Debug)]
pub enum Command {
    SetLogic(String),
    SetOption,
    SetInfo,
    /// None for `define-sort`, whose uses are expanded.
    Declare(Vec<Symbol>),
    /// `name` is the outermost `:named`, which `term` is without.
    Assert {
        term: Term,
        name: Option<Fun>,
    },
    /// Asserts that not all of the goals hold.
    Refute {
        goals: Vec<Goal>,
        name: Option<Fun>,
    },
    DefineProcedures(Vec<ProcId>),
    DefineClass,
    Push(u32),
    Pop(u32),
    Reset,
    ResetAssertions,
    CheckSat,
    CheckSatAssuming(Vec<Term>),
    GetValue(Vec<Term>),
    /// Any other `get-…`, or `echo`.
    Query,
    Exit,
    /// A command of some solver's own.
    Extension,
}

const WITHOUT_ARGUMENTS: &[&str] = &[
    "get-model",
    "get-assertions",
    "get-assignment",
    "get-proof",
    "get-unsat-core",
    "get-unsat-assumptions",
];

const OTHERS: &[&str] = &[
    "assert",
    "assert-counterexample",
    "check-sat",
    "check-sat-assuming",
    "define-class",
    "define-proc",
    "define-procs-rec",
    "echo",
    "exit",
    "get-info",
    "get-option",
    "get-value",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
    "verify-class",
    "verify-proc",
    "verify-refinement",
];

impl Language<'_> {
    pub(super) fn command(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Command> {
        let (name, parts) = sexp.form().ok_or_else(|| malformed(sexp, "a command, such as `(check-sat)`"))?;
        let bare = |command| shape::arguments::<0>(sexp, &format!("`({name})`")).map(|_| command);
        let unnamed = |goals| Command::Refute { goals, name: None };
        match (name, parts) {
            ("assert", _) => self.assertion(elaborator, sexp),
            ("assert-counterexample", _) => Ok(unnamed(vec![Goal {
                name: None,
                span: sexp.span,
                subject: Subject::Formula(self.triple(elaborator, sexp)?),
            }])),
            ("define-proc", _) => {
                self.define_procedures(elaborator, &[(parts, sexp.span)]).map(Command::DefineProcedures)
            }
            ("define-procs-rec", _) => {
                self.define_procedures(elaborator, &each_listed(parts)?).map(Command::DefineProcedures)
            }
            ("define-class", _) => self.define_class(elaborator, sexp, parts).map(|()| Command::DefineClass),
            ("verify-proc", _) => self.verify_procedure(sexp).map(unnamed),
            ("verify-class", _) => self.verify_class(sexp).map(unnamed),
            ("verify-refinement", _) => self.verify_refinement(elaborator, sexp).map(unnamed),
            ("check-sat", []) => Ok(Command::CheckSat),
            ("check-sat", _) => assumptions(elaborator, parts),
            ("check-sat-assuming", _) => {
                assumptions(elaborator, only_list(sexp, "`(check-sat-assuming (TERM …))`")?)
            }
            ("get-value", _) => {
                let terms =
                    only_list(sexp, "`(get-value (TERM …))`")?.iter().map(|term| elaborator.term(term));
                terms.collect::<Checked<_>>().map(Command::GetValue)
            }
            ("push", _) => levels(sexp, parts).map(Command::Push),
            ("pop", _) => levels(sexp, parts).map(Command::Pop),
            ("reset", _) => bare(Command::Reset),
            ("reset-assertions", _) => bare(Command::ResetAssertions),
            ("exit", _) => bare(Command::Exit),
            _ if WITHOUT_ARGUMENTS.contains(&name) && name != "get-model" => bare(Command::Query),
            _ => match elaborator.declaration(sexp) {
                Some(symbols) => symbols.map(|symbols| self.declared(elaborator, symbols)),
                None => setting_or_extension(name, parts, sexp),
            },
        }
    }

    fn declared(&self, elaborator: &Elaborator, symbols: Vec<Symbol>) -> Command {
        let has_program = self.has_program(elaborator);
        for &symbol in &symbols {
            match symbol {
                Symbol::Var(var) if elaborator.terms.var_kind(var) == VarKind::State => {
                    self.names.borrow_mut().state.push(var)
                }
                Symbol::Fun(fun) if has_program => {
                    self.names.borrow_mut().with_programs.insert(fun);
                    self.findings.borrow_mut().untranslated.push(fun);
                }
                _ => {}
            }
        }
        Command::Declare(symbols)
    }

    /// Whether the command so far holds a program, itself or through a definition.
    pub(super) fn has_program(&self, elaborator: &Elaborator) -> bool {
        let (findings, names) = (&mut *self.findings.borrow_mut(), &mut *self.names.borrow_mut());
        for &fun in findings.used.keys() {
            // A `:named` term is translated only once its name is used.
            let body = elaborator.terms.function(fun).definition().map(|definition| definition.body);
            if body.is_some_and(|body| !elaborator.terms.is_plain(body)) && names.with_programs.insert(fun) {
                findings.untranslated.push(fun);
            }
            findings.has_program |= names.with_programs.contains(&fun);
        }
        findings.has_program
    }

    fn assertion(&self, elaborator: &mut Elaborator, sexp: &Sexp) -> Checked<Command> {
        let terms = elaborator.terms;
        let [written] = shape::arguments(sexp, "`(assert TERM)`")?;
        let whole = elaborator.formula(written, "an assertion")?;
        let (term, written, name) = match (terms.kind(whole), written.form()) {
            (Kind::Annotated(attributes), Some(("!", [inner, ..]))) => match attributes[..] {
                [Attribute::Named(name)] => (terms.args(whole)[0], inner, Some(name)),
                _ => (whole, written, None),
            },
            _ => (whole, written, None),
        };
        match (terms.as_op(term), written.form()) {
            (Some((Op::Not, &[claim])), Some(("not", [written]))) if self.has_program(elaborator) => {
                let title = name.map(|name| terms.function(name).name.to_string());
                let goal = Goal {
                    name: title,
                    span: sexp.span,
                    subject: Subject::Formula(claim_of(claim, written)),
                };
                Ok(Command::Refute { goals: vec![goal], name })
            }
            _ => Ok(Command::Assert { term, name }),
        }
    }

    fn procedure_goal(&self, id: ProcId) -> Option<Goal> {
        let programs = self.programs.borrow();
        let procedure = programs.procedure(id);
        let goal = || Goal {
            name: Some(procedure.name.clone()),
            span: procedure.span,
            subject: Subject::Procedure(id, self.modality),
        };
        procedure.body.is_some().then(goal)
    }

    fn verify_procedure(&self, sexp: &Sexp) -> Checked<Vec<Goal>> {
        let [name] = shape::arguments(sexp, "`(verify-proc NAME)`")?;
        let goal = self.procedure_goal(self.procedure_named(name)?.id).ok_or_else(|| {
            Diagnostic::error(name.span, format!("`{name}` has no body to verify"))
                .hint("its contract is taken on trust")
        })?;
        Ok(vec![goal])
    }

    fn verify_class(&self, sexp: &Sexp) -> Checked<Vec<Goal>> {
        let [name] = shape::arguments(sexp, "`(verify-class NAME)`")?;
        let class = self.class_named(name)?;
        for (name, operation) in &class.operations {
            let programs = self.programs.borrow();
            let procedure = programs.procedure(operation.id);
            if procedure.body.is_none() && !procedure.contract.post.is_empty() {
                let message = format!("`{name}` has no body, so its contract is taken on trust");
                self.findings.borrow_mut().warnings.push(Diagnostic::warning(operation.span, message));
            }
        }
        Ok(class.operations.values().filter_map(|operation| self.procedure_goal(operation.id)).collect())
    }
}

fn only_list<'s>(sexp: &Sexp<'s>, form: &str) -> Checked<&'s [Sexp<'s>]> {
    shape::list(&shape::arguments::<1>(sexp, form)?[0], form)
}

fn assumptions(elaborator: &mut Elaborator, parts: &[Sexp]) -> Checked<Command> {
    parts
        .iter()
        .map(|part| elaborator.formula(part, "an assumption"))
        .collect::<Checked<_>>()
        .map(Command::CheckSatAssuming)
}

fn levels(sexp: &Sexp, parts: &[Sexp]) -> Checked<u32> {
    match parts {
        [] => Ok(1),
        [count] => shape::numeral(count),
        _ => Err(malformed(sexp, "one numeral")),
    }
}

fn setting_or_extension(name: &str, parts: &[Sexp], sexp: &Sexp) -> Checked<Command> {
    let is_attribute = matches!(parts, [key] | [key, _] if key.keyword().is_some());
    match (name, parts) {
        ("set-logic", [logic]) => Ok(Command::SetLogic(shape::symbol(logic)?.to_owned())),
        ("set-logic", _) => Err(malformed(sexp, "`(set-logic NAME)`")),
        ("set-option", _) if is_attribute => Ok(Command::SetOption),
        ("set-info", _) if is_attribute => Ok(Command::SetInfo),
        ("set-option" | "set-info", _) => Err(malformed(sexp, &format!("`({name} :KEYWORD VALUE)`"))),
        ("get-info" | "get-option", [_]) if is_attribute => Ok(Command::Query),
        ("get-info" | "get-option", _) => Err(malformed(sexp, &format!("`({name} :KEYWORD)`"))),
        ("get-model", _) | ("echo", [Sexp { shape: Shape::String(_), .. }]) => Ok(Command::Query),
        ("echo", _) => Err(malformed(sexp, "`(echo \"TEXT\")`")),
        _ => extension(name, sexp),
    }
}

/// A solver skips a command that it does not know, and that may change the answer. So what looks like a
/// slip, or like a statement or term out of place, is refused here.
fn extension(name: &str, sexp: &Sexp) -> Checked<Command> {
    let head = sexp.list().and_then(<[Sexp]>::first).map_or(sexp.span, |head| head.span);
    let known = || OTHERS.iter().chain(WITHOUT_ARGUMENTS).chain(Elaborator::DECLARATIONS).copied();
    let error = Diagnostic::error(head, format!("unknown command `{name}`"));
    match name {
        "declare-rel" | "declare-codatatypes" | "declare-sort-parameter" | "include" => {
            Err(Diagnostic::error(head, format!("`{name}` is not supported")))
        }
        "verify-call" | "annotate-tag" => {
            Err(error.hint("this is SV-LIB: name the file *.svlib, or pass `--lang svlib`"))
        }
        _ if super::statements::STATEMENTS.contains(&name) => {
            Err(error.hint("a statement belongs inside `assert-counterexample`, `wp` or a procedure"))
        }
        _ if Op::named(name).is_some()
            || matches!(name, "wp" | "box" | "dia" | "forall" | "exists" | "let") =>
        {
            Err(error.hint("a term belongs inside `assert`"))
        }
        _ if nearest(name, known()).is_some() => Err(error.suggest(name, known())),
        _ => Ok(Command::Extension),
    }
}
