//! Turns each of the user's commands into standard SMT-LIB, and remembers whose names are whose.

use super::assertions::Assertions;
use super::replies::renamed;
use crate::front::{Command, Script};
use crate::logic::{Attribute, Emitter, Fun, FunKind, Layout, Symbol, Term, VarKind};
use crate::program::{Annotations, Goal, Modality};
use crate::syntax::{Diagnostic, Sexp, sanitize_lines, write_symbol};
use crate::vc::{Context, Translation};

/// One of the user's commands. [`Translator::commands`] has the reply-less commands that it comes to.
pub struct Step<'a> {
    pub command: Sexp<'a>,
    pub action: Action<'a>,
    /// Whether the standard wants a `set-logic` before this.
    pub needs_logic: bool,
    /// Whether a program was translated, which may take more than the script's logic has.
    pub has_program: bool,
}

/// What is to be done after those commands. A text is the command as the solver should get it.
pub enum Action<'a> {
    Tell,
    SetLogic(String),
    SetOption {
        name: &'a str,
        value: Option<&'a Sexp<'a>>,
    },
    SetInfo,
    Check(String),
    GetValue(String),
    /// `echo`, or a `get-…` without terms.
    Ask,
    Extension(String),
    Reset,
    /// What is still declared afterwards will be declared again as it is used.
    ResetAssertions,
    Exit,
}

impl<'a> Step<'a> {
    pub fn name(&self) -> &'a str {
        self.command.form().map_or("", |(name, _)| name)
    }

    pub fn arguments(&self) -> &'a [Sexp<'a>] {
        self.command.form().map_or(&[], |(_, arguments)| arguments)
    }

    pub fn as_written(&self) -> String {
        sanitize_lines(&format!("{}\n", self.command))
    }

    /// Whether this extension is known to leave the assertions as they are.
    pub fn is_inquiry(&self) -> bool {
        let name = self.name();
        name.starts_with("get-")
            || name.starts_with("help")
            || matches!(name, "eval" | "simplify" | "display")
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Logic {
    #[default]
    Open,
    /// The script has begun without one.
    Implied,
    Set,
}

pub struct Translator {
    script: Script,
    emitter: Emitter,
    assertions: Assertions,
    commands: String,
    warnings: Vec<Diagnostic>,
    has_program: bool,
    logic: Logic,
    has_had_program: bool,
}

impl Translator {
    pub fn new(modality: Modality) -> Translator {
        Translator {
            script: Script::new(modality),
            emitter: Emitter::default(),
            assertions: Assertions::default(),
            commands: String::new(),
            warnings: Vec::new(),
            has_program: false,
            logic: Logic::Open,
            has_had_program: false,
        }
    }

    pub fn translate<'a>(&mut self, command: Sexp<'a>) -> Result<Step<'a>, Diagnostic> {
        self.commands.clear();
        self.has_program = false;
        let action = match self.script.verbatim(&command, &mut self.emitter) {
            Some(text) => {
                self.emitter.copy(text);
                self.assertions.add(&command);
                Action::Tell
            }
            None => self.elaborate(&command)?,
        };
        let unwritable =
            |error| Diagnostic::error(command.span, format!("cannot translate this command: {error}"));
        self.emitter.drain_into(&mut self.commands).map_err(unwritable)?;
        self.script.forget_last_terms();
        let needs_logic =
            !self.commands.is_empty() || matches!(action, Action::Check(_) | Action::Extension(_));
        if needs_logic && self.logic == Logic::Open {
            self.logic = Logic::Implied;
        }
        self.has_had_program |= self.has_program;
        Ok(Step { command, action, needs_logic, has_program: self.has_program })
    }

    /// The commands without a reply that the last step came to, one a line.
    pub fn commands(&self) -> &str {
        &self.commands
    }

    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// The reply to `get-assertions`, if the script has asked for them to be kept.
    pub fn assertions(&self) -> Option<String> {
        self.assertions.reply()
    }

    fn elaborate<'a>(&mut self, command: &Sexp<'a>) -> Result<Action<'a>, Diagnostic> {
        let checked = self.script.command(command)?;
        self.warnings.append(&mut self.script.take_warnings());
        for fun in self.script.take_untranslated() {
            if let Some(translation) = self.with_context(|context| context.define(fun))? {
                self.adopt(translation);
            }
        }
        self.act(checked, command)
    }

    fn act<'a>(&mut self, checked: Command, command: &Sexp<'a>) -> Result<Action<'a>, Diagnostic> {
        match checked {
            Command::Declare(symbols) => {
                symbols.into_iter().for_each(|symbol| self.emitter.declare(&self.script.terms, symbol));
            }
            Command::Assert { term, name } => {
                self.assertions.add(command);
                self.assert(term, name)?;
            }
            Command::Refute { goals, name } => {
                self.assertions.add(command);
                self.refute(&goals, name)?;
            }
            Command::DefineProcedures(_) | Command::DefineClass => {}
            Command::Push(count) => self.push(count),
            Command::Pop(count) => self.pop(count),
            Command::SetLogic(logic) => return self.set_logic(&logic, command),
            Command::SetOption => return Ok(self.set_option(command)),
            Command::SetInfo => return Ok(Action::SetInfo),
            Command::Reset => {
                (self.emitter, self.assertions, self.logic) = Default::default();
                return Ok(Action::Reset);
            }
            Command::ResetAssertions => {
                self.emitter.global_declarations = std::mem::take(&mut self.emitter).global_declarations;
                self.assertions.clear();
                return Ok(Action::ResetAssertions);
            }
            Command::CheckSatAssuming(assumed) if !assumed.is_empty() => {
                let assumed = self.texts(&assumed, |context, term| context.assumption(term))?;
                return Ok(Action::Check(format!("(check-sat-assuming ({assumed}))\n")));
            }
            Command::CheckSat | Command::CheckSatAssuming(_) => {
                return Ok(Action::Check("(check-sat)\n".to_owned()));
            }
            Command::GetValue(asked) => {
                let asked = self.texts(&asked, |context, term| context.value(term))?;
                return Ok(Action::GetValue(format!("(get-value ({asked}))\n")));
            }
            Command::Query => return Ok(Action::Ask),
            Command::Exit => return Ok(Action::Exit),
            Command::Extension => return Ok(self.extension(command)),
        }
        Ok(Action::Tell)
    }

    fn with_context<R>(&self, work: impl FnOnce(Context) -> R) -> R {
        let Script { terms, programs, .. } = &self.script;
        work(Context { terms, programs, annotations: &Annotations::default() })
    }

    fn adopt(&mut self, translation: Translation) -> Term {
        self.has_program = true;
        self.warnings.extend(translation.warnings);
        translation.term
    }

    fn assert(&mut self, term: Term, name: Option<Fun>) -> Result<(), Diagnostic> {
        let terms = &self.script.terms;
        if terms.is_plain(term) {
            let named = terms.annotated(term, name.into_iter().map(Attribute::Named).collect(), &[]);
            self.emitter.assert(terms, named, Layout::AsWritten);
        } else {
            let translation = self.with_context(|context| context.assumption(term))?;
            let consequence = self.adopt(translation);
            self.assert_translated(consequence, name);
        }
        Ok(())
    }

    fn refute(&mut self, goals: &[Goal], name: Option<Fun>) -> Result<(), Diagnostic> {
        let mut formulas = Vec::new();
        for goal in goals {
            let mut conditions = self.with_context(|context| context.conditions(&goal.subject))?;
            formulas.push(conditions.formula(&self.script.terms));
            self.warnings.append(&mut conditions.warnings);
        }
        self.has_program = true;
        let terms = &self.script.terms;
        self.assert_translated(terms.not(terms.and(formulas)), name);
        Ok(())
    }

    /// What is asserted only follows from the user's term. So it gets a label that is spelt like their name,
    /// for cores, while the name itself goes on to mean their term.
    fn assert_translated(&mut self, consequence: Term, name: Option<Fun>) {
        let terms = &self.script.terms;
        let label = name.map(|name| terms.function(name)).map(|named| {
            Attribute::Named(terms.declare_fun(&named.name, Vec::new(), named.result, FunKind::Defined))
        });
        self.emitter.assert(
            terms,
            terms.annotated(consequence, label.into_iter().collect(), &[]),
            Layout::Shared,
        );
    }

    fn texts(
        &mut self,
        written: &[Term],
        translate: impl Fn(Context, Term) -> Result<Translation, Diagnostic>,
    ) -> Result<String, Diagnostic> {
        let mut texts = Vec::new();
        for &term in written {
            let (term, layout) = if self.script.terms.is_plain(term) {
                (term, Layout::AsWritten)
            } else {
                (self.adopt(self.with_context(|context| translate(context, term))?), Layout::Shared)
            };
            texts.push(self.emitter.term(&self.script.terms, term, layout));
        }
        Ok(texts.join(" "))
    }

    fn push(&mut self, count: u32) {
        for _ in 0..count {
            self.emitter.push();
            self.assertions.push();
        }
        self.commands += &format!("(push {count})\n");
    }

    fn pop(&mut self, count: u32) {
        for _ in 0..count {
            self.emitter.pop();
            self.assertions.pop();
        }
        self.commands += &format!("(pop {count})\n");
    }

    /// Z3 takes a `set-logic` after declarations. By then the widest is in force, and it can stay.
    fn set_logic<'a>(&mut self, logic: &str, command: &Sexp) -> Result<Action<'a>, Diagnostic> {
        match std::mem::replace(&mut self.logic, Logic::Set) {
            Logic::Open => {
                let mut symbol = String::new();
                write_symbol(&mut symbol, logic);
                Ok(Action::SetLogic(symbol))
            }
            Logic::Implied => Ok(Action::Tell),
            Logic::Set => {
                Err(Diagnostic::error(command.span, "the logic is already set")
                    .hint("`(reset)` starts afresh"))
            }
        }
    }

    fn set_option<'a>(&mut self, command: &Sexp<'a>) -> Action<'a> {
        let parts = command.list().unwrap_or_default();
        let (name, value) = (parts.get(1).and_then(Sexp::keyword).unwrap_or_default(), parts.get(2));
        let is_on = value.and_then(Sexp::symbol) == Some("true");
        match name {
            ":global-declarations" | ":global-decls" => self.emitter.global_declarations = is_on,
            ":produce-assertions" | ":interactive-mode" => self.assertions.is_kept = is_on,
            _ => {}
        }
        Action::SetOption { name, value }
    }

    /// Passes a solver's own command through, with the names that the solver knows.
    fn extension<'a>(&mut self, command: &Sexp) -> Action<'a> {
        let Translator { script, emitter, .. } = self;
        let mut solvers_name = |name: &str| {
            let symbol = script.resolve(name)?;
            emitter.declare(&script.terms, symbol);
            emitter.name_of(symbol).filter(|given| *given != name).map(str::to_owned)
        };
        let Some((head, arguments)) = command.list().and_then(<[Sexp]>::split_first) else {
            return Action::Tell;
        };
        let arguments: String =
            arguments.iter().map(|part| format!(" {}", renamed(part, &mut solvers_name))).collect();
        let text = format!("({head}{arguments})\n");
        let is_check = head.symbol().is_some_and(|name| name.starts_with("check-sat"));
        if is_check { Action::Check(text) } else { Action::Extension(text) }
    }
}

/// The names in a solver's replies.
impl Translator {
    /// What the user calls the symbol that the solver knows as `name`, if that is something else.
    pub fn users_name(&self, name: &str) -> Option<&str> {
        let symbol = self.emitter.lookup(name).or_else(|| self.emitter.lookup_sort(name))?;
        Some(self.script.terms.symbol_name(symbol)).filter(|own| *own != name && !self.is_auxiliary(name))
    }

    /// Whether a model is better without `name`. Z3 lists definitions too, with their translated bodies.
    pub fn is_hidden(&self, name: &str) -> bool {
        match self.emitter.lookup(name) {
            Some(Symbol::Fun(fun)) if self.script.terms.function(fun).kind == FunKind::Defined => {
                self.has_had_program
            }
            _ => self.is_auxiliary(name),
        }
    }

    /// Whether the translation made the symbol that the solver knows as `name`.
    fn is_auxiliary(&self, name: &str) -> bool {
        match self.emitter.lookup(name) {
            Some(Symbol::Var(var)) => {
                !matches!(self.script.terms.var_kind(var), VarKind::Constant | VarKind::State)
            }
            Some(Symbol::Fun(fun)) => self.script.terms.function(fun).kind == FunKind::Auxiliary,
            Some(Symbol::Sort(_)) | None => false,
        }
    }
}
