//! The state of a script between its commands: what is declared, and at which level.

use std::cell::RefCell;

use super::{Command, Language, Names};
use crate::front::Checked;
use crate::front::smt::{Elaborator, Plain, Scope, ScopeMark, Verbatim};
use crate::logic::{Emitter, Fun, Mark, Symbol, Terms};
use crate::program::{Modality, Programs};
use crate::syntax::{Diagnostic, Sexp};

/// The most levels that may be pushed at once.
const DEEPEST_STACK: usize = 1_000_000;

/// After an error a script is of no more use.
pub struct Script {
    pub terms: Terms,
    pub programs: Programs,
    modality: Modality,
    scope: Scope,
    names: Names,
    levels: Vec<Level>,
    global_declarations: bool,
    /// Where the terms of the last command begin, if nothing else refers to them.
    last_terms: Option<Mark>,
    warnings: Vec<Diagnostic>,
    untranslated: Vec<Fun>,
    verbatim: Verbatim,
}

/// How long the tables were at a `push`.
#[derive(Clone, Copy)]
struct Level {
    scope: ScopeMark,
    procedures: usize,
    classes: usize,
    state: usize,
}

impl Script {
    /// Triples and the `verify-…` commands use `modality`, which is `Wp` or `Box`.
    pub fn new(modality: Modality) -> Script {
        Script {
            terms: Terms::default(),
            programs: Programs::default(),
            modality,
            scope: Scope::default(),
            names: Names::default(),
            levels: Vec::new(),
            global_declarations: false,
            last_terms: None,
            warnings: Vec::new(),
            untranslated: Vec::new(),
            verbatim: Verbatim::default(),
        }
    }

    pub fn command(&mut self, sexp: &Sexp) -> Checked<Command> {
        let (terms_before, scope_before) = (self.terms.mark(), self.scope.mark());
        let (programs, names) = (RefCell::new(&mut self.programs), RefCell::new(&mut self.names));
        let language = Language {
            programs,
            names,
            modality: self.modality,
            place: RefCell::default(),
            findings: RefCell::default(),
        };
        let mut elaborator = Elaborator { terms: &self.terms, scope: &mut self.scope, hook: &language };
        let command = language.command(&mut elaborator, sexp)?;
        let has_program = language.has_program(&elaborator);
        let findings = language.findings.into_inner();
        self.warnings.extend(findings.warnings);
        self.untranslated.extend(findings.untranslated);
        let leaves_nothing =
            matches!(command, Command::Assert { .. } | Command::CheckSatAssuming(_) | Command::GetValue(_));
        self.last_terms =
            (leaves_nothing && !has_program && self.scope.mark() == scope_before).then_some(terms_before);
        self.apply(&command, sexp)?;
        Ok(command)
    }

    /// The text of `sexp`, if it is an assertion that is right as it stands for the reader of `emitter`.
    /// Then it need not go through [`Script::command`].
    pub fn verbatim(&mut self, sexp: &Sexp, emitter: &mut Emitter) -> Option<&str> {
        let (terms, with_programs) = (&self.terms, &self.names.with_programs);
        let is_plain = |fun| {
            let body = terms.function(fun).definition().map(|definition| definition.body);
            body.is_none_or(|body| terms.is_plain(body)) && !with_programs.contains(&fun)
        };
        self.last_terms = Some(terms.mark());
        self.verbatim.assertion(
            sexp,
            Elaborator { terms, scope: &mut self.scope, hook: &Plain },
            emitter,
            &is_plain,
        )
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// The definitions that may hold programs, in order. A solver can get them only once they are translated.
    pub fn take_untranslated(&mut self) -> Vec<Fun> {
        std::mem::take(&mut self.untranslated)
    }

    /// Frees the terms of the last command if the script has no further use for them. The caller must have none.
    pub fn forget_last_terms(&mut self) {
        if let Some(mark) = self.last_terms.take() {
            self.terms.forget_since(mark);
        }
    }

    /// The constant or function that `name` stands for now.
    pub fn resolve(&self, name: &str) -> Option<Symbol> {
        self.scope.global(name)
    }

    fn apply(&mut self, command: &Command, sexp: &Sexp) -> Checked<()> {
        match (command, sexp.list()) {
            (Command::SetLogic(logic), _) => self.scope.set_logic(logic),
            (Command::SetOption, Some([_, key, value]))
                if key.keyword().is_some_and(|key| key.starts_with(":global-decl")) =>
            {
                self.global_declarations = value.symbol() == Some("true");
            }
            (&Command::Push(count), _) => self.push(count as usize, sexp)?,
            (&Command::Pop(count), _) => self.pop(count as usize, sexp)?,
            (Command::ResetAssertions, _) => {
                self.pop(self.levels.len(), sexp)?;
                if !self.global_declarations {
                    self.scope.allow_redeclaration();
                    self.names.procedures.clear();
                    self.names.classes.clear();
                }
            }
            (Command::Reset, _) => {
                (self.scope, self.names, self.levels, self.global_declarations) = Default::default()
            }
            _ => {}
        }
        Ok(())
    }

    fn push(&mut self, count: usize, sexp: &Sexp) -> Checked<()> {
        if self.levels.len() + count > DEEPEST_STACK {
            return Err(Diagnostic::error(
                sexp.span,
                format!("at most {DEEPEST_STACK} levels can be pushed"),
            ));
        }
        let Names { procedures, classes, state, .. } = &self.names;
        let level = Level {
            scope: self.scope.mark(),
            procedures: procedures.len(),
            classes: classes.len(),
            state: state.len(),
        };
        self.levels.extend(std::iter::repeat_n(level, count));
        Ok(())
    }

    fn pop(&mut self, count: usize, sexp: &Sexp) -> Checked<()> {
        let pushed = self.levels.len();
        let kept = pushed.checked_sub(count).ok_or_else(|| {
            Diagnostic::error(sexp.span, format!("this pops {count}, but only {pushed} had been pushed"))
        })?;
        if let Some(level) = self.levels.drain(kept..).next().filter(|_| !self.global_declarations) {
            self.scope.restore(level.scope);
            self.names.procedures.truncate(level.procedures);
            self.names.classes.truncate(level.classes);
            self.names.state.truncate(level.state);
        }
        Ok(())
    }
}
