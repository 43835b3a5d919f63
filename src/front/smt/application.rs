//! Reads applications: finds what the head means and checks the sorts of the arguments.

use num_traits::Signed;
use smallvec::SmallVec;

use super::shape::{self, malformed};
use super::{Elaborator, Local};
use crate::front::Checked;
use crate::logic::{Fun, FunKind, Indices, Op, Sort, SortError, SortKind, Symbol, Term};
use crate::syntax::{Diagnostic, Sexp, Shape, Span};

/// An application whose arguments have been read.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    pub name: &'a str,
    pub head: Span,
    pub whole: Span,
    pub written: &'a [Sexp<'a>],
    pub arguments: &'a [Term],
    /// The sort that `as` gives it.
    pub ascribed: Option<Sort>,
}

/// "2 arguments" for "2".
pub(super) fn counted(number: &str) -> String {
    match number {
        "0" => "no arguments".to_owned(),
        "1" => "1 argument".to_owned(),
        _ => format!("{number} arguments"),
    }
}

impl Elaborator<'_> {
    /// `head` applied to `written`. For a name, or an `(_ …)` or `(as …)` alone, `head` is `whole`.
    pub(super) fn application(&mut self, whole: &Sexp, head: &Sexp, written: &[Sexp]) -> Checked<Term> {
        if let Some(name) = head.symbol().filter(|name| whole.list().is_some() && !self.is_applicable(name)) {
            let hook = self.hook;
            match hook.form(self, whole) {
                Some(term) => return term,
                None if !self.may_be_implicit(name) => return Err(self.unknown(name, head.span)),
                None => {}
            }
        }
        let mut arguments = SmallVec::<[Term; 8]>::new();
        for argument in written {
            arguments.push(self.term(argument)?);
        }
        let site = Site {
            name: "",
            head: head.span,
            whole: whole.span,
            written,
            arguments: &arguments,
            ascribed: None,
        };
        self.identifier(head, site)
    }

    fn identifier(&mut self, head: &Sexp, site: Site) -> Checked<Term> {
        match (head.shape, head.form()) {
            (Shape::Symbol(name) | Shape::Quoted(name), _) => self.named(Site { name, ..site }),
            (_, Some(("_", [name, indices @ ..]))) => {
                self.indexed(head, indices, Site { name: shape::symbol(name)?, ..site })
            }
            (_, Some(("as", _))) if site.ascribed.is_none() => {
                let [inner, sort] = shape::arguments(head, "`(as NAME SORT)`")?;
                let sort = self.sort(sort)?;
                let term = self.identifier(inner, Site { ascribed: Some(sort), ..site })?;
                self.fit(term, sort, site.whole, "by its `as`, the term")
            }
            _ => Err(malformed(head, "the name of a function")),
        }
    }

    fn is_applicable(&self, name: &str) -> bool {
        let is_array = |sort| matches!(self.terms.sort_kind(sort), SortKind::Array(..));
        match (self.scope.local(name), self.scope.symbols(name)) {
            (Some(Local::Var(var)), _) if is_array(self.terms.var_sort(var)) => true,

            (_, all) => {
                Op::named(name).is_some()
                    || all.iter().any(|one| match one.meaning {
                        Symbol::Var(var) => is_array(self.terms.var_sort(var)),
                        _ => true,
                    })
            }
        }
    }

    /// The script's own meanings come first, the latest that fits; then the theories'.
    fn named(&mut self, site: Site) -> Checked<Term> {
        let mut meanings: SmallVec<[Symbol; 2]> =
            self.scope.symbols(site.name).iter().map(|one| one.meaning).collect();

        if let Some(Local::Var(var)) = self.scope.local(site.name) {
            meanings.push(Symbol::Var(var));
        }
        let mut first_error = None;
        for &meaning in meanings.iter().rev() {
            match self.own_meaning(meaning, site) {
                Ok(term)
                    if meanings.len() == 1
                        || site.ascribed.is_none_or(|sort| sort == self.terms.sort(term)) =>
                {
                    return Ok(term);
                }
                Ok(_) => {}
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        let built_in = match Op::named(site.name) {
            Some(op) if op.index_count() == 0 => self.theory(op, [0; 2], site),
            _ if meanings.is_empty() => self.implicit(site),
            _ => Err(Diagnostic::error(site.head, format!("no `{}` has this sort", site.name))),
        };
        built_in.map_err(|error| first_error.unwrap_or(error))
    }

    fn own_meaning(&mut self, meaning: Symbol, site: Site) -> Checked<Term> {
        match (meaning, site.arguments) {
            (Symbol::Fun(fun), _) => self.call(fun, site),
            (Symbol::Var(var), []) => Ok(var.term()),
            // Z3 reads `(a i)` as `(select a i)`.
            (Symbol::Var(var), &[index]) => self
                .terms
                .try_apply(Op::Select, [0; 2], &[var.term(), index])
                .map_err(|_| self.no_function(site.name, site.head)),
            _ => Err(self.no_function(site.name, site.head)),
        }
    }

    fn no_function(&self, name: &str, span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("`{name}` is a variable and takes no arguments"))
    }

    pub(super) fn call(&mut self, fun: Fun, site: Site) -> Checked<Term> {
        let terms = self.terms;
        if terms.function(fun).kind == FunKind::Defined {
            self.hook.uses(fun, site.head);
        }
        let result = terms.try_call(fun, site.arguments, site.ascribed).or_else(|error| {
            match self.only_instance(fun) {
                Some(sort) if matches!(error, SortError::Other(_)) => {
                    terms.try_call(fun, site.arguments, Some(sort))
                }
                _ => Err(error),
            }
        });
        result.map_err(|error| self.site_error(error, site))
    }

    /// Like Z3, take a bare constructor of a parametric datatype if the script has only one instance of that.
    fn only_instance(&self, fun: Fun) -> Option<Sort> {
        let datatype = self.terms.function(fun).datatype()?;
        let is_instance = |sort: &&Sort| matches!(self.terms.sort_kind(**sort), SortKind::Declared(symbol, _) if *symbol == datatype);
        let mut instances = self.scope.instances.iter().filter(is_instance);
        instances.next().copied().filter(|_| instances.next().is_none())
    }

    /// Takes the short forms that Z3 takes, and makes standard terms of them.
    pub(super) fn theory(&mut self, op: Op, indices: Indices, site: Site) -> Checked<Term> {
        let terms = self.terms;
        let result = match (op, site.arguments, site.ascribed) {
            (Op::And | Op::Or, [], _) if site.head != site.whole => Ok(Term::from(op == Op::And)),
            (Op::Sub, &[only], _) => match terms.as_int(only) {
                Some(value) if value.is_positive() => Ok(terms.int(-value)),
                _ => terms.try_apply(Op::Neg, indices, &[only]),
            },
            (Op::ConstArray, &[element], Some(sort)) => terms.const_array(sort, element),
            (Op::ToReal, &[only], _) if terms.sort(only) == Sort::REAL => Ok(only),
            (Op::Distinct, [_], _) => Ok(Term::TRUE),
            (_, &[only], _) if is_associative(op) => {
                terms.try_apply(op, indices, &[only, only]).map(|_| only)
            }
            (_, &[text, part], _) if op.name().ends_with(".indexof") => {
                terms.try_apply(op, indices, &[text, part, terms.int(0)])
            }
            _ => terms.try_apply(op, indices, site.arguments),
        };
        result.map_err(|error| self.site_error(error, site))
    }

    pub(super) fn site_error(&self, error: SortError, site: Site) -> Diagnostic {
        self.sort_error(error, site.name, site.whole, site.written, site.arguments)
    }

    pub(super) fn sort_error(
        &self,
        error: SortError,
        name: &str,
        whole: Span,
        written: &[Sexp],
        arguments: &[Term],
    ) -> Diagnostic {
        match error {
            SortError::Arity(due) => Diagnostic::error(
                whole,
                format!("`{name}` takes {}, but has {}", counted(&due), arguments.len()),
            ),
            SortError::Argument(position, due) => {
                let span = written.get(position).map_or(whole, |argument| argument.span);
                let found =
                    arguments.get(position).map_or(Sort::UNKNOWN, |&argument| self.terms.sort(argument));
                Diagnostic::error(
                    span,
                    format!("`{name}` needs {due} here, but this is {}", self.terms.sort_text(found)),
                )
            }
            SortError::Other(message) => Diagnostic::error(whole, message),
        }
    }

    pub(super) fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        if self.scope.local(name).is_some() || self.scope.global(name).is_some() {
            return self.no_function(name, span);
        }
        let error = Diagnostic::error(span, format!("`{name}` is not declared"));
        if self.scope.was_popped(name) {
            return error.hint("its declaration was removed by a `pop`");
        }
        let keywords = ["true", "false", "let", "forall", "exists", "match"].iter().chain(self.hook.forms());
        error.suggest(name, self.scope.term_names().chain(Op::names()).chain(keywords.copied()))
    }
}

fn is_associative(op: Op) -> bool {
    matches!(op, Op::And | Op::Or | Op::Xor | Op::Add | Op::Mul | Op::Concat)
        || matches!(op, Op::BvAnd | Op::BvOr | Op::BvXor | Op::BvAdd | Op::BvMul)
        || matches!(op.name(), "str.++" | "seq.++" | "re.++" | "re.union" | "re.inter")
}
