//! Reads terms: literals and names here, the other forms in the neighbouring modules.

use num_bigint::{BigInt, BigUint};

use super::shape::{self, malformed};
use super::{Elaborator, Local};
use crate::front::Checked;
use crate::logic::{Binder, Op, Sort, SortKind, Symbol, Term, Var};
use crate::syntax::{Diagnostic, Sexp, Shape, Span, deep};

/// Converting digits to a number takes quadratic time.
const LONGEST_NUMERAL: usize = 100_000;

impl Elaborator<'_> {
    pub fn term(&mut self, sexp: &Sexp) -> Checked<Term> {
        match sexp.shape {
            Shape::Symbol(name) | Shape::Quoted(name) => self.name(name, sexp),
            Shape::Numeral(digits) => self.numeral(digits, sexp.span),
            Shape::Decimal(digits) => Ok(self.terms.decimal(digits)),
            Shape::Hexadecimal(digits) => self.bit_vector(digits, 16, digits.len() as u64 * 4, sexp.span),
            Shape::Binary(digits) => self.bit_vector(digits, 2, digits.len() as u64, sexp.span),
            Shape::String(text) => Ok(self.terms.string(text)),
            Shape::List([head, rest @ ..]) => deep(|| self.compound(sexp, head, rest)),
            Shape::Keyword(_) | Shape::List([]) => Err(malformed(sexp, "a term")),
        }
    }

    /// A term of the sort `due`. `role` names its place in a message, as in "a guard".
    pub fn term_of(&mut self, sexp: &Sexp, due: Sort, role: &str) -> Checked<Term> {
        let term = self.term(sexp)?;
        self.fit(term, due, sexp.span, role)
    }

    pub fn formula(&mut self, sexp: &Sexp, role: &str) -> Checked<Term> {
        self.term_of(sexp, Sort::BOOL, role)
    }

    pub fn fit(&self, term: Term, due: Sort, span: Span, role: &str) -> Checked<Term> {
        // A solver's own function may give a Real, and an Int constant that equals a fraction has no model.
        if (self.terms.sort(term), due) == (Sort::UNKNOWN, Sort::INT) {
            return Ok(self.terms.apply(Op::ToInt, &[term]));
        }
        self.terms.coerce(term, due).ok_or_else(|| {
            let (due, found) = (self.terms.sort_text(due), self.terms.sort_text(self.terms.sort(term)));
            Diagnostic::error(span, format!("{role} must be {due}, but this is {found}"))
        })
    }

    /// The variable that `sexp` names.
    pub fn variable(&mut self, sexp: &Sexp) -> Checked<Var> {
        let name = sexp.symbol().ok_or_else(|| malformed(sexp, "a variable"))?;
        let is_function =
            self.scope.local(name).is_none() && matches!(self.scope.global(name), Some(Symbol::Fun(_)));
        let var = if is_function { None } else { self.terms.as_var(self.name(name, sexp)?) };
        var.ok_or_else(|| {
            Diagnostic::error(sexp.span, format!("`{name}` is not a variable, so it cannot be assigned"))
                .hint("a program may assign declared constants and the variables that are bound around it")
        })
    }

    fn compound(&mut self, sexp: &Sexp, head: &Sexp, rest: &[Sexp]) -> Checked<Term> {
        match head.shape {
            Shape::Symbol("let") => self.let_term(sexp),
            Shape::Symbol("forall") => self.quantifier(Binder::Forall, sexp),
            Shape::Symbol("exists") => self.quantifier(Binder::Exists, sexp),
            Shape::Symbol("lambda") if self.scope.global("lambda").is_none() => {
                self.quantifier(Binder::Lambda, sexp)
            }
            Shape::Symbol("match") if self.scope.global("match").is_none() => self.match_term(sexp),
            Shape::Symbol("!") => self.annotated(sexp, rest),
            Shape::Symbol("_" | "as") => self.application(sexp, sexp, &[]),
            _ => self.application(sexp, head, rest),
        }
    }

    fn name(&mut self, name: &str, sexp: &Sexp) -> Checked<Term> {
        match self.scope.local(name) {
            Some(Local::Var(var)) => return Ok(var.term()),
            Some(Local::Hidden(reason)) => {
                return Err(Diagnostic::error(sexp.span, format!("`{name}` {reason}")));
            }
            None => {}
        }
        match (self.scope.global(name), name) {
            (Some(Symbol::Var(var)), _) => Ok(var.term()),
            (None, "true") => Ok(Term::TRUE),
            (None, "false") => Ok(Term::FALSE),
            (None, _) if matches!(sexp.shape, Shape::Symbol(_)) && is_negative_number(name) => {
                let magnitude = if name.contains('.') {
                    self.terms.decimal(&name[1..])
                } else {
                    self.numeral(&name[1..], sexp.span)?
                };
                Ok(self.terms.apply(Op::Neg, &[magnitude]))
            }
            _ => self.application(sexp, sexp, &[]),
        }
    }

    fn numeral(&self, digits: &str, span: Span) -> Checked<Term> {
        if self.scope.numerals_are_real {
            return Ok(self.terms.decimal(&format!("{digits}.0")));
        }
        match digits.parse::<u64>() {
            Ok(small) => Ok(self.terms.int(small)),
            Err(_) => Ok(self.terms.int(BigInt::from(natural(digits, 10, span)?))),
        }
    }

    pub(super) fn bit_vector(&self, digits: &str, radix: u32, width: u64, span: Span) -> Checked<Term> {
        let sort =
            self.terms.bit_vector_sort(width).map_err(|error| self.sort_error(error, "", span, &[], &[]))?;
        let SortKind::BitVec(width) = *self.terms.sort_kind(sort) else {
            return Err(Diagnostic::error(span, "expected a bit-vector"));
        };
        Ok(self.terms.bit_vector(natural(digits, radix, span)?, width))
    }

    /// `((name Sort) …)`, as new variables of this kind. They are not bound yet.
    pub fn sorted_vars(&mut self, sexp: &Sexp, kind: crate::logic::VarKind) -> Checked<Vec<Var>> {
        let items = shape::list(sexp, "a list of variables, such as `((x Int) (y Int))`")?;
        let read = |item: &Sexp| {
            let [name, sort] = shape::tuple(item, "a variable with its sort, such as `(x Int)`")?;
            Ok(self.terms.var(shape::symbol(name)?, self.sort(sort)?, kind))
        };
        items.iter().map(read).collect()
    }

    /// Like `sorted_vars`, where no name may come twice.
    pub fn parameters(&mut self, sexp: &Sexp, kind: crate::logic::VarKind) -> Checked<Vec<Var>> {
        let vars = self.sorted_vars(sexp, kind)?;
        let names = sexp.list().into_iter().flatten().filter_map(|item| item.list()?.first());
        shape::distinct_names(names, "is listed twice")?;
        Ok(vars)
    }

    /// Runs `read` with `vars` bound under their names.
    pub fn with_vars<T>(&mut self, vars: &[Var], read: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let depth = self.scope.depth();
        for &var in vars {
            self.scope.bind(self.terms.name(var), Local::Var(var));
        }
        let result = read(self);
        self.scope.unbind_to(depth);
        result
    }
}

/// Z3 reads `-1` and `-1.5` as numbers.
fn is_negative_number(name: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let Some(magnitude) = name.strip_prefix('-') else { return false };
    magnitude
        .split_once('.')
        .map_or(is_digits(magnitude), |(whole, fraction)| is_digits(whole) && is_digits(fraction))
}

fn natural(digits: &str, radix: u32, span: Span) -> Checked<BigUint> {
    if radix == 10 && digits.len() > LONGEST_NUMERAL {
        return Err(Diagnostic::error(span, format!("a numeral may have at most {LONGEST_NUMERAL} digits")));
    }
    BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| Diagnostic::error(span, "expected digits"))
}
