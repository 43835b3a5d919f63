//! Writes the commands for one solver or one output file, and declares on demand whatever they mention.

use super::names::{Names, Spelling};
use super::print::{Naming, Printer};
use super::share::{Definition, Known, share, under_lets};
use super::{Fun, FunKind, Sort, SortSymbol, Symbol, Term, Terms, Var, VarKind};
use crate::syntax::{deep, write_symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// As a tree. For terms from the user's text, whose size is that of the text.
    AsWritten,
    /// With each shared part written once. For generated terms.
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a term cannot be written as SMT-LIB")]
pub struct EmitError;

/// How much had been declared and named when a level was pushed.
#[derive(Clone, Copy)]
struct Level {
    declared: usize,
    known: usize,
}

#[derive(Default)]
pub struct Emitter {
    names: Names,
    declared: Vec<Symbol>,
    known: Known,
    levels: Vec<Level>,
    /// SMT-LIB's `:global-declarations`: whether declarations outlive a `pop`.
    pub global_declarations: bool,
    /// The variables of the binders being printed, and whether each got its name there.
    bound: Vec<bool>,
    /// Whole commands, one a line, that have not been taken yet.
    commands: String,
    spare: String,
    refused: bool,
}

impl Emitter {
    /// The commands written since the last call, one a line. After an error the emitter is of no more use.
    pub fn take(&mut self) -> Result<String, EmitError> {
        if self.refused { Err(EmitError) } else { Ok(std::mem::take(&mut self.commands)) }
    }

    /// Like `take`, into a buffer of the caller's.
    pub fn drain_into(&mut self, out: &mut String) -> Result<(), EmitError> {
        if self.refused {
            return Err(EmitError);
        }
        out.push_str(&self.commands);
        self.commands.clear();
        Ok(())
    }

    /// Declares or defines `symbol`, unless that has been done. A datatype or a recursive function brings its group.
    pub fn declare(&mut self, terms: &Terms, symbol: Symbol) {
        if self.names.get(symbol).is_some() {
            return;
        }
        deep(|| match symbol {
            Symbol::Var(var) => self.declare_constant(terms, var),
            Symbol::Sort(sort) => self.declare_sort(terms, sort),
            Symbol::Fun(fun) => match terms.function(fun).datatype() {
                Some(datatype) => self.declare(terms, Symbol::Sort(datatype)),
                None if terms.function(fun).kind == FunKind::Defined => self.define_functions(terms, fun),
                None => self.declare_function(terms, fun),
            },
        });
    }

    /// Asserts `term`. Its free variables become constants, and so do its shared parts.
    pub fn assert(&mut self, terms: &Terms, term: Term, layout: Layout) {
        let term = if layout == Layout::Shared { self.define_parts(terms, term) } else { term };
        self.command(terms, |out| _ = out.text("(assert ").term(term).text(")"));
    }

    /// Adds a whole command, with its line end, that needs no further declaration.
    pub fn copy(&mut self, command: &str) {
        self.commands.push_str(command);
    }

    /// The text of `term` for a command that asserts nothing. Declarations that it needs are written as commands.
    pub fn term(&mut self, terms: &Terms, term: Term, layout: Layout) -> String {
        let term = if layout == Layout::Shared { with_lets(terms, &self.known, term) } else { term };
        let mut text = String::new();
        Printer { terms, naming: self, out: &mut text }.term(term);
        text
    }

    pub fn sort(&mut self, terms: &Terms, sort: Sort) -> String {
        let mut text = String::new();
        Printer { terms, naming: self, out: &mut text }.sort(sort);
        text
    }

    /// Notes a `(push 1)`, which the caller writes.
    pub fn push(&mut self) {
        self.levels.push(Level { declared: self.declared.len(), known: self.known.len() });
    }

    /// Notes a `(pop 1)`, which the caller writes.
    pub fn pop(&mut self) {
        let Some(level) = self.levels.pop() else { return };
        self.known.truncate(level.known);
        if !self.global_declarations {
            for symbol in self.declared.split_off(level.declared) {
                self.names.release(symbol);
            }
        }
    }

    /// What `symbol` is called in the output, if it has been declared.
    pub fn name_of(&self, symbol: Symbol) -> Option<&str> {
        self.names.get(symbol)
    }

    /// The constant or function that has this name in the output.
    pub fn lookup(&self, name: &str) -> Option<Symbol> {
        self.names.term_owner(name)
    }

    pub fn lookup_sort(&self, name: &str) -> Option<Symbol> {
        self.names.sort_owner(name)
    }

    /// Writes one command, after the declarations that writing it turns out to need.
    fn command(&mut self, terms: &Terms, write: impl FnOnce(&mut Printer<Self>)) {
        let mut text = std::mem::take(&mut self.spare);
        write(&mut Printer { terms, naming: self, out: &mut text });
        self.commands.push_str(&text);
        self.commands.push('\n');
        text.clear();
        self.spare = text;
    }

    fn name(&mut self, terms: &Terms, symbol: Symbol) {
        let is_ours = match symbol {
            Symbol::Var(var) => terms.var_kind(var) == VarKind::Fresh,
            Symbol::Fun(fun) => terms.function(fun).kind == FunKind::Auxiliary,
            Symbol::Sort(_) => false,
        };
        self.names.give(
            symbol,
            terms.symbol_name(symbol),
            if is_ours { Spelling::Numbered } else { Spelling::Kept },
        );
        self.declared.push(symbol);
    }

    fn define_parts(&mut self, terms: &Terms, term: Term) -> Term {
        let shared = share(terms, &self.known, term);
        // A constant needs a sort, so parts whose sort only the solver knows leave `let` as the only way.
        if shared.definitions.iter().any(|part| terms.var_sort(part.name) == Sort::UNKNOWN) {
            return under_lets(terms, &shared.definitions, shared.body);
        }
        self.known.extend(shared.free.iter().map(|&var| (var.term(), var)));
        for part in shared.definitions {
            self.define_part(terms, part);
            self.known.insert(part.original, part.name);
        }
        shared.body
    }

    /// Solvers do best with equations, except that one would put a quantifier in both polarities.
    fn define_part(&mut self, terms: &Terms, Definition { original, name, value }: Definition) {
        let (symbol, sort) = (Symbol::Var(name), terms.var_sort(name));
        if terms.has_binder(original) || sort == Sort::REGLAN {
            self.name(terms, symbol);
            self.command(terms, |out| {
                out.text("(define-fun ")
                    .symbol(symbol)
                    .text(" () ")
                    .sort(sort)
                    .text(" ")
                    .term(value)
                    .text(")");
            });
        } else {
            self.command(terms, |out| {
                _ = out.text("(assert (= ").symbol(symbol).text(" ").term(value).text("))")
            });
        }
    }

    fn declare_constant(&mut self, terms: &Terms, var: Var) {
        self.name(terms, Symbol::Var(var));
        self.command(terms, |out| {
            out.text("(declare-const ")
                .symbol(Symbol::Var(var))
                .text(" ")
                .sort(terms.var_sort(var))
                .text(")");
        });
    }

    fn declare_function(&mut self, terms: &Terms, fun: Fun) {
        let function = terms.function(fun);
        self.name(terms, Symbol::Fun(fun));
        self.command(terms, |out| {
            out.text("(declare-fun ").symbol(Symbol::Fun(fun)).text(" ");
            out.list(&function.parameters, |out, &sort| _ = out.sort(sort))
                .text(" ")
                .sort(function.result)
                .text(")");
        });
    }

    fn declare_sort(&mut self, terms: &Terms, sort: SortSymbol) {
        let Some(datatype) = terms.datatype(sort) else {
            self.name(terms, Symbol::Sort(sort));
            return self.command(terms, |out| {
                out.text("(declare-sort ")
                    .symbol(Symbol::Sort(sort))
                    .text(" ")
                    .display(terms.sort_arity(sort))
                    .text(")");
            });
        };
        for &member in datatype.group.iter() {
            self.name(terms, Symbol::Sort(member));
            let constructors = terms.datatype(member).into_iter().flat_map(|datatype| &datatype.constructors);
            for &fun in constructors
                .flat_map(|constructor| [&constructor.make].into_iter().chain(&constructor.fields))
            {
                self.name(terms, Symbol::Fun(fun));
            }
        }
        self.command(terms, |out| {
            out.text("(declare-datatypes ").list(datatype.group.iter(), |out, &member| {
                out.text("(")
                    .symbol(Symbol::Sort(member))
                    .text(" ")
                    .display(terms.sort_arity(member))
                    .text(")");
            });
            out.text(" ")
                .list(datatype.group.iter(), |out, &member| write_constructors(out, member))
                .text(")");
        });
    }

    fn define_functions(&mut self, terms: &Terms, fun: Fun) {
        let Some(definition) = terms.function(fun).plain_definition() else { return self.refuse() };
        let group = if definition.group.is_empty() { &[fun][..] } else { &definition.group };
        let mut parameters = Vec::new();
        for &member in group {
            self.name(terms, Symbol::Fun(member));
            parameters
                .extend(terms.function(member).plain_definition().iter().flat_map(|one| &one.parameters));
        }
        self.enter(terms, &parameters);
        self.command(terms, |out| {
            if let [only] = group {
                out.text(if definition.group.is_empty() { "(define-fun " } else { "(define-fun-rec " });
                write_body(write_signature(out, *only).text(" "), *only);
            } else {
                out.text("(define-funs-rec ");
                out.list(group, |out, &member| _ = write_signature(out.text("("), member).text(")"));
                out.text(" ").list(group, |out, &member| write_body(out, member));
            }
            out.text(")");
        });
        self.leave(&parameters);
    }
}

fn with_lets(terms: &Terms, known: &Known, term: Term) -> Term {
    let shared = share(terms, known, term);
    under_lets(terms, &shared.definitions, shared.body)
}

fn write_constructors(out: &mut Printer<Emitter>, sort: SortSymbol) {
    let (terms, arity) = (out.terms, out.terms.sort_arity(sort));
    if arity > 0 {
        let parameter = |position| terms.make_sort(super::SortKind::Parameter(position));
        out.text("(par ").list(0..arity, |out, position| _ = out.sort(parameter(position))).text(" ");
    }
    out.list(
        terms.datatype(sort).into_iter().flat_map(|datatype| &datatype.constructors),
        |out, constructor| {
            out.text("(").symbol(Symbol::Fun(constructor.make));
            for &field in &constructor.fields {
                out.text(" (")
                    .symbol(Symbol::Fun(field))
                    .text(" ")
                    .sort(terms.function(field).result)
                    .text(")");
            }
            out.text(")");
        },
    );
    out.text(if arity > 0 { ")" } else { "" });
}

fn write_signature<'p, 'a>(out: &'p mut Printer<'a, Emitter>, fun: Fun) -> &'p mut Printer<'a, Emitter> {
    let function = out.terms.function(fun);
    let parameters = function.plain_definition().map_or(&[][..], |definition| &definition.parameters);
    out.symbol(Symbol::Fun(fun)).text(" ").sorted_vars(parameters).text(" ").sort(function.result)
}

fn write_body(out: &mut Printer<Emitter>, fun: Fun) {
    let (terms, function) = (out.terms, out.terms.function(fun));
    match (function.definition(), function.plain_definition()) {
        (Some(written), Some(plain)) if written.body == plain.body => _ = out.term(written.body),
        (_, Some(plain)) => _ = out.term(with_lets(terms, &Known::default(), plain.body)),
        _ => out.naming.refuse(),
    }
}

impl Naming for Emitter {
    fn write(&mut self, terms: &Terms, symbol: Symbol, out: &mut String) {
        if let Some(name) = self.names.get(symbol) {
            return write_symbol(out, name);
        }
        self.declare(terms, symbol);
        write_symbol(out, self.names.get(symbol).unwrap_or_default());
    }

    /// A variable that has a name keeps it: the binder hides the outer one, in the term as in its text.
    fn enter(&mut self, terms: &Terms, vars: &[Var]) {
        for &var in vars {
            let is_new = self.names.get(Symbol::Var(var)).is_none();
            if is_new {
                self.names.give(Symbol::Var(var), terms.name(var), Spelling::Kept);
            }
            self.bound.push(is_new);
        }
    }

    fn leave(&mut self, vars: &[Var]) {
        for &var in vars.iter().rev() {
            if self.bound.pop() == Some(true) {
                self.names.release(Symbol::Var(var));
            }
        }
    }

    fn introduce(&mut self, terms: &Terms, fun: Fun) -> bool {
        let is_new = self.names.get(Symbol::Fun(fun)).is_none();
        if is_new {
            self.name(terms, Symbol::Fun(fun));
        }
        is_new
    }

    fn refuse(&mut self) {
        self.refused = true;
    }
}
