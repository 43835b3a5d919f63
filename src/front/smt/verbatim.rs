//! The short way through for large plain scripts: an assertion that is standard SMT-LIB as it stands is
//! sort-checked and copied, without building its terms.
//!
//! It knows no signatures of its own, but remembers what the elaborator said of each operator on each list of
//! sorts. Wherever a mistake, a conversion or another name is involved it gives up, and the elaborator takes over.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Elaborator;
use super::application::Site;
use crate::logic::{Emitter, Fun, Indices, Kind, Op, Sort, Symbol, VarKind, is_solver_function};
use crate::syntax::{Sexp, Shape, Span, deep, write_symbol};

const LONGEST_LITERAL: usize = 1000;
const MOST_REMEMBERED: usize = 10_000;

/// An operator and the sorts of up to four arguments.
type Application = (Op, Indices, [Option<Sort>; 4]);

#[derive(Default)]
pub struct Verbatim {
    /// The sort of each application, if the elaborator leaves it as it is.
    results: FxHashMap<Application, Option<Sort>>,
    text: String,
}

impl Verbatim {
    /// The text of `command`, if it is an assertion that needs no translation.
    pub fn assertion<'a>(
        &mut self,
        command: &Sexp,
        elaborator: Elaborator<'a>,
        emitter: &'a mut Emitter,
        is_plain: &'a dyn Fn(Fun) -> bool,
    ) -> Option<&str> {
        let ("assert", [term]) = command.form()? else { return None };
        self.text.clear();
        self.text.push_str("(assert ");
        let mut copier = Copier { kept: self, elaborator, emitter, is_plain, locals: FxHashMap::default() };
        copier.term(term).filter(|&sort| sort == Sort::BOOL)?;
        self.text.push_str(")\n");
        Some(&self.text)
    }
}

/// Each of its readers appends the text and gives the sort, or gives up.
struct Copier<'k, 'a, 's> {
    kept: &'k mut Verbatim,
    elaborator: Elaborator<'a>,
    emitter: &'a mut Emitter,
    is_plain: &'a dyn Fn(Fun) -> bool,
    locals: FxHashMap<&'s str, Sort>,
}

impl<'s> Copier<'_, '_, 's> {
    #[inline]
    fn write(&mut self, text: &str) -> &mut Self {
        self.kept.text.push_str(text);
        self
    }

    fn term(&mut self, sexp: &Sexp<'s>) -> Option<Sort> {
        match sexp.shape {
            Shape::Symbol(name @ ("true" | "false")) => {
                self.write(name);
                Some(Sort::BOOL)
            }
            Shape::Symbol(name) | Shape::Quoted(name) => match self.locals.get(name) {
                Some(&sort) => {
                    write_symbol(&mut self.kept.text, name);
                    Some(sort)
                }
                None => self.declared(name).and_then(|symbol| self.result_of(symbol, &[])),
            },
            Shape::List([head, rest @ ..]) => deep(|| self.compound(head, rest)),
            _ => self.literal(sexp),
        }
    }

    fn literal(&mut self, sexp: &Sexp) -> Option<Sort> {
        let (terms, are_real) = (self.elaborator.terms, self.elaborator.scope.numerals_are_real);
        let bits = |width: usize| terms.bit_vector_sort(width as u64).ok();
        let (before, text, after, sort) = match sexp.shape {
            Shape::Numeral(digits) if are_real => ("", digits, ".0", Sort::REAL),
            Shape::Numeral(digits) => ("", digits, "", Sort::INT),
            Shape::Decimal(digits) => ("", digits, "", Sort::REAL),
            Shape::Hexadecimal(digits) => ("#x", digits, "", bits(4 * digits.len())?),
            Shape::Binary(digits) => ("#b", digits, "", bits(digits.len())?),
            Shape::String(text) if text.bytes().all(|byte| matches!(byte, b' ' | b'!' | b'#'..=b'~')) => {
                ("\"", text, "\"", Sort::STRING)
            }
            _ => return None,
        };
        self.write(before).write(text).write(after);
        (text.len() <= LONGEST_LITERAL).then_some(sort)
    }

    fn compound(&mut self, head: &Sexp<'s>, rest: &[Sexp<'s>]) -> Option<Sort> {
        self.write("(");
        let sort = match (head.shape, rest) {
            (Shape::Symbol("let"), [bindings, body]) => self.write("let").binder(bindings, body, Self::term),
            (Shape::Symbol(word @ ("forall" | "exists")), [variables, body]) => {
                self.write(word).binder(variables, body, Self::sort).filter(|&sort| sort == Sort::BOOL)
            }
            (Shape::Symbol("!"), [term, attributes @ ..]) => self.annotated(term, attributes),
            (Shape::Symbol("_"), [value, width]) => self.bit_vector(value.symbol()?, width),
            (Shape::Symbol(name) | Shape::Quoted(name), [_, ..]) => self.application(name, rest),
            (Shape::List([mark, name, indices @ ..]), [_, ..]) if mark.symbol() == Some("_") => {
                self.indexed(name.symbol()?, indices, rest)
            }
            _ => None,
        };
        self.write(")");
        sort
    }

    fn application(&mut self, name: &str, arguments: &[Sexp<'s>]) -> Option<Sort> {
        if self.locals.contains_key(name) {
            return None;
        }
        if self.elaborator.scope.symbols(name).is_empty() {
            let op = operator(name, 0)?;
            return self.write(name).operands(op, [0; 2], arguments);
        }
        let symbol = self.declared(name)?;
        let mut sorts = SmallVec::<[Sort; 8]>::new();
        for argument in arguments {
            sorts.push(self.write(" ").term(argument)?);
        }
        self.result_of(symbol, &sorts)
    }

    fn indexed(&mut self, name: &str, written: &[Sexp], arguments: &[Sexp<'s>]) -> Option<Sort> {
        let op = operator(name, written.len()).filter(|_| !written.is_empty())?;
        let mut indices = [0; 2];
        self.write("(_ ").write(name);
        for (index, written) in indices.iter_mut().zip(written) {
            *index = self.index(written)?;
        }
        self.write(")").operands(op, indices, arguments)
    }

    fn index(&mut self, sexp: &Sexp) -> Option<u32> {
        let Shape::Numeral(digits) = sexp.shape else { return None };
        self.write(" ").write(digits);
        digits.parse().ok()
    }

    /// `(_ bvVALUE WIDTH)`, with a value that fits the width.
    fn bit_vector(&mut self, name: &str, width: &Sexp) -> Option<Sort> {
        let digits =
            name.strip_prefix("bv").filter(|&digits| digits == "0" || !digits.starts_with(['0', '+']))?;
        let needed = u128::BITS - digits.parse::<u128>().ok()?.leading_zeros();
        let width = self.write("_ ").write(name).index(width).filter(|&width| width >= needed)?;
        self.elaborator.terms.bit_vector_sort(width.into()).ok()
    }

    /// The only meaning of `name`, if the solver knows it by that very name.
    fn declared(&mut self, name: &str) -> Option<Symbol> {
        let [only] = self.elaborator.scope.symbols(name) else { return None };
        write_symbol(&mut self.kept.text, name);
        (self.emitter.name_of(only.meaning)? == name).then_some(only.meaning)
    }

    fn result_of(&self, symbol: Symbol, arguments: &[Sort]) -> Option<Sort> {
        let terms = self.elaborator.terms;
        match symbol {
            Symbol::Var(var) => arguments.is_empty().then(|| terms.var_sort(var)),
            Symbol::Fun(fun) => {
                let function = terms.function(fun);
                let is_parametric = function.datatype().is_some_and(|sort| terms.sort_arity(sort) > 0);
                (function.parameters == arguments && !is_parametric && (self.is_plain)(fun))
                    .then_some(function.result)
            }
            Symbol::Sort(_) => None,
        }
    }

    fn operands(&mut self, op: Op, indices: Indices, arguments: &[Sexp<'s>]) -> Option<Sort> {
        let mut sorts = [None; 4];
        for (position, argument) in arguments.iter().enumerate() {
            let sort = Some(self.write(" ").term(argument)?);
            match position {
                0..4 => sorts[position] = sort,
                _ if op.takes_many() && sorts[3] == sort => {}
                _ => return None,
            }
        }
        let application = (op, indices, sorts);
        self.kept.results.get(&application).copied().unwrap_or_else(|| self.elaborate(application))
    }

    /// Asks the elaborator about an application to variables, and remembers the answer.
    #[cold]
    fn elaborate(&mut self, application @ (op, indices, sorts): Application) -> Option<Sort> {
        let (terms, nowhere) = (self.elaborator.terms, Span::default());
        let arguments: Vec<_> =
            sorts.iter().flatten().map(|&sort| terms.var("", sort, VarKind::Bound).term()).collect();
        let site = Site {
            name: "",
            head: nowhere,
            whole: nowhere,
            written: &[],
            arguments: &arguments,
            ascribed: None,
        };
        let is_as_written = |&term: &_| {
            let is_same = |made: Op| made.name() == op.name();
            matches!(terms.kind(term), Kind::Op(made, _) if is_same(*made)) && terms.args(term) == arguments
        };
        let term = self.elaborator.theory(op, indices, site).ok().filter(is_as_written);
        let result = term.map(|term| terms.sort(term)).filter(|&sort| sort != Sort::UNKNOWN);
        if self.kept.results.len() == MOST_REMEMBERED {
            self.kept.results.clear();
        }
        self.kept.results.insert(application, result);
        result
    }

    fn sort(&mut self, sexp: &Sexp) -> Option<Sort> {
        let sort = self.elaborator.sort(sexp).ok()?;
        let text = self.emitter.sort(self.elaborator.terms, sort);
        self.write(&text);
        Some(sort)
    }

    /// `((NAME X) …) BODY`, where `read` gives the sort of each name from its X.
    fn binder(
        &mut self,
        list: &Sexp<'s>,
        body: &Sexp<'s>,
        read: impl Fn(&mut Self, &Sexp<'s>) -> Option<Sort>,
    ) -> Option<Sort> {
        let mut bound = SmallVec::<[(&str, Sort); 4]>::new();
        for pair in list.list().filter(|pairs| !pairs.is_empty())? {
            let [name, part] = pair.list()? else { return None };
            let name = name.symbol().filter(|name| !is_solver_function(name))?;
            self.write(if bound.is_empty() { " ((" } else { " (" });
            write_symbol(&mut self.kept.text, name);
            bound.push((name, read(self.write(" "), part)?));
            self.write(")");
        }
        for &(name, sort) in &bound {
            self.locals.insert(name, sort).is_none().then_some(())?;
        }
        let sort = self.write(") ").term(body);
        for (name, _) in bound {
            self.locals.remove(name);
        }
        sort
    }

    fn annotated(&mut self, term: &Sexp<'s>, attributes: &[Sexp<'s>]) -> Option<Sort> {
        let sort = self.write("! ").term(term).filter(|_| !attributes.is_empty())?;
        for pair in attributes.chunks(2) {
            let [keyword, value] = pair else { return None };
            match keyword.keyword()? {
                ":pattern" => self.pattern(value.list()?)?,
                ":qid" | ":skolemid" | ":weight" => write!(self.kept.text, " {keyword} {value}").ok()?,
                _ => return None,
            }
        }
        Some(sort)
    }

    fn pattern(&mut self, terms: &[Sexp<'s>]) -> Option<()> {
        terms.first()?.list()?;
        for (position, term) in terms.iter().enumerate() {
            self.write(if position == 0 { " :pattern (" } else { " " }).term(term)?;
        }
        self.write(")");
        Some(())
    }
}

/// The operator that has this standard name and so many indices.
fn operator(name: &str, indices: usize) -> Option<Op> {
    Op::named(name).filter(|op| op.name() == name && op.index_count() == indices)
}
