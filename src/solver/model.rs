//! Reading a solver's values and function definitions back into terms.

use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;

use crate::logic::{Binder, Emitter, Fun, Kind, Op, Sort, SortKind, Symbol, Term, Terms, Var, VarKind};
use crate::syntax::{Sexp, Shape, deep};

/// A function in a model.
#[derive(Clone, Debug)]
pub struct Interpretation {
    pub parameters: Vec<Var>,
    pub body: Term,
}

impl Interpretation {
    pub fn apply(&self, terms: &Terms, arguments: &[Term]) -> Term {
        terms.substitute(
            self.body,
            self.parameters.iter().map(|var| var.term()).zip(arguments.iter().copied()),
        )
    }
}

/// Some value of `sort`, if one can be written without declarations.
pub(super) fn any_value(terms: &Terms, sort: Sort) -> Option<Term> {
    match terms.sort_kind(sort) {
        SortKind::Bool => Some(Term::FALSE),
        SortKind::Int | SortKind::Real => terms.coerce(terms.int(0), sort),
        SortKind::BitVec(width) => Some(terms.bit_vector(BigUint::ZERO, *width)),
        SortKind::Array(_, element) => terms.const_array(sort, deep(|| any_value(terms, *element))?).ok(),
        _ => (sort == Sort::STRING).then(|| terms.string("")),
    }
}

pub(super) struct ModelReader<'a> {
    terms: &'a Terms,
    names: &'a Emitter,
    /// The model's definitions that have not been read, each from its parameter list on.
    unread: FxHashMap<&'a str, &'a [Sexp<'a>]>,
    read: FxHashMap<&'a str, Interpretation>,
    locals: FxHashMap<Box<str>, Vec<Term>>,
}

impl<'a> ModelReader<'a> {
    pub fn new(terms: &'a Terms, names: &'a Emitter, model: &'a [Sexp<'a>]) -> Self {
        let definition = |entry: &Sexp<'a>| match entry.form()? {
            ("define-fun", [name, rest @ ..]) => Some((name.symbol()?, rest)),
            _ => None,
        };
        let unread = model.iter().filter_map(definition).collect();
        ModelReader { terms, names, unread, read: FxHashMap::default(), locals: FxHashMap::default() }
    }

    pub fn value(&mut self, sexp: &Sexp, sort: Sort) -> Option<Term> {
        let value = self.term(sexp, sort)?;
        self.terms
            .coerce(value, sort)
            .filter(|&value| sort == Sort::UNKNOWN || self.terms.sort(value) == sort)
    }

    /// A definition is taken out while it is read, so one that calls itself is unreadable.
    pub fn function(&mut self, name: &str) -> Option<Interpretation> {
        if let Some((name, [parameters, result, body])) = self.unread.remove_entry(name) {
            let (parameters, body) = self.under(parameters, body, self.sort(result)?)?;
            self.read.insert(name, Interpretation { parameters, body });
        }
        self.read.get(name).cloned()
    }

    /// `hint` is the sort that the place suggests. It is all there is to know of an abstract value's.
    fn term(&mut self, sexp: &Sexp, hint: Sort) -> Option<Term> {
        let terms = self.terms;
        match sexp.shape {
            Shape::Numeral(digits) => Some(terms.int(digits.parse::<BigInt>().ok()?)),
            Shape::Decimal(digits) => Some(terms.decimal(digits)),
            Shape::Hexadecimal(digits) => self.bits(digits, 16, 4 * digits.len()),
            Shape::Binary(digits) => self.bits(digits, 2, digits.len()),
            Shape::String(text) => Some(terms.string(text)),
            Shape::Symbol(name) | Shape::Quoted(name) => self.constant(name, hint),
            Shape::Keyword(_) | Shape::List([]) => None,
            Shape::List([head, rest @ ..]) => deep(|| self.compound(sexp, head, rest, hint)),
        }
    }

    fn bits(&self, digits: &str, radix: u32, width: usize) -> Option<Term> {
        let value = BigUint::parse_bytes(digits.as_bytes(), radix)?;
        self.terms.bit_vector_sort(width as u64).ok()?;
        Some(self.terms.bit_vector(value, width as u32))
    }

    fn constant(&mut self, name: &str, hint: Sort) -> Option<Term> {
        if let Some(&local) = self.locals.get(name).and_then(|values| values.last()) {
            return Some(local);
        }
        if let Ok(truth) = name.parse::<bool>() {
            return Some(truth.into());
        }
        self.element(name, hint).or_else(|| self.application(name, &[], hint))
    }

    /// An element of a declared sort: `E!val!0`, `@E_0` or `@uc_E_0`.
    fn element(&self, name: &str, hint: Sort) -> Option<Term> {
        let z3_sort = name.rsplit_once("!val!").map(|(sort, _)| sort);
        let sort = match self.terms.sort_kind(hint) {
            _ if z3_sort.is_none() && !name.starts_with('@') => return None,
            SortKind::Declared(..) => hint,
            _ => self.named_sort(z3_sort?, Vec::new())?,
        };
        self.terms.datatype_of(sort).is_none().then(|| self.terms.abstract_value(name, sort))
    }

    fn compound(&mut self, whole: &Sexp, head: &Sexp, rest: &[Sexp], hint: Sort) -> Option<Term> {
        let terms = self.terms;
        match (head.shape, rest) {
            (Shape::Symbol("let"), [bindings, body]) => self.let_in(bindings.list()?, body, hint),
            (Shape::Symbol("!"), [inner, ..]) => self.term(inner, hint),
            (Shape::Symbol("_"), _) => self.indexed(rest, &[]),
            (Shape::Symbol("as"), [name, sort]) if name.symbol() == Some("seq.empty") => {
                Some(terms.foreign(&whole.to_string(), &[], self.sort(sort)?))
            }
            (Shape::Symbol("as"), [name, sort]) => self.value(name, self.sort(sort)?),
            (Shape::Symbol(word @ ("forall" | "exists")), [vars, body]) => {
                let (vars, body) = self.under(vars, body, Sort::BOOL)?;
                Some(if word == "forall" { terms.forall(&vars, body) } else { terms.exists(&vars, body) })
            }
            (Shape::Symbol("lambda"), [vars, body]) => {
                let (parameters, body) = self.under(vars, body, self.array_parts(hint)[1])?;
                Some(self.array(&Interpretation { parameters, body }))
            }
            (Shape::Symbol(name) | Shape::Quoted(name), _) => self.application(name, rest, hint),
            _ => match (head.form()?, rest) {
                (("_", identifier), _) => self.indexed(identifier, rest),
                (("as", [name, sort]), [element]) if name.symbol() == Some("const") => {
                    let sort = self.sort(sort)?;
                    terms.const_array(sort, self.term(element, self.array_parts(sort)[1])?).ok()
                }
                (("as", [name, sort]), _) => self.application(name.symbol()?, rest, self.sort(sort)?),
                _ => None,
            },
        }
    }

    fn indexed(&mut self, identifier: &[Sexp], arguments: &[Sexp]) -> Option<Term> {
        let (name, indices) = identifier.split_first()?;
        let name = name.symbol()?;
        let arguments = self.all(arguments, |_, _| Sort::UNKNOWN)?;
        match (name, indices, name.strip_prefix("bv")) {
            ("as-array", [function], _) => self.function(function.symbol()?).map(|table| self.array(&table)),
            ("is", [constructor], _) => {
                let name = constructor.symbol().or_else(|| Some(constructor.form()?.0))?;
                let make = self.declared(name)?;
                let datatype = self.terms.datatype(self.terms.function(make).datatype()?)?;
                let test = datatype.constructors.iter().find(|other| other.make == make)?.test;
                self.terms.try_call(test, &arguments, None).ok()
            }
            (_, [width], Some(digits)) if arguments.is_empty() => {
                self.bits(digits, 10, index(width)? as usize)
            }
            _ => {
                let op = Op::named(name).filter(|op| op.index_count() == indices.len())?;
                let at = |position| indices.get(position).map_or(Some(0), index);
                self.terms.try_apply(op, [at(0)?, at(1)?], &arguments).ok()
            }
        }
    }

    fn application(&mut self, name: &str, arguments: &[Sexp], hint: Sort) -> Option<Term> {
        let terms = self.terms;
        if let Some(op) = Op::named(name).filter(|op| op.index_count() == 0) {
            return self.operation(op, arguments, hint);
        }
        if let Some(fun) = self.declared(name).filter(|&fun| terms.function(fun).datatype().is_some()) {
            let (parameters, instance) = (&terms.function(fun).parameters, terms.sort_kind(hint).arguments());
            let due = |at: usize| parameters.get(at).map(|&sort| terms.instantiate(sort, &instance));
            let arguments = self.all(arguments, |at, _| due(at).unwrap_or(Sort::UNKNOWN))?;
            return terms.try_call(fun, &arguments, (hint != Sort::UNKNOWN).then_some(hint)).ok();
        }
        let helper = self.function(name).filter(|helper| helper.parameters.len() == arguments.len())?;
        let value = |(sexp, &var)| self.value(sexp, terms.var_sort(var));
        let arguments: Vec<Term> =
            arguments.iter().zip(&helper.parameters).map(value).collect::<Option<_>>()?;
        Some(helper.apply(terms, &arguments))
    }

    fn operation(&mut self, op: Op, arguments: &[Sexp], hint: Sort) -> Option<Term> {
        let (terms, [index, element]) = (self.terms, self.array_parts(hint));
        let arguments = self.all(arguments, |at, before| match (op, at) {
            (Op::Store, 0) | (Op::Ite, 1 | 2) => hint,
            (Op::Store, 1) => index,
            (Op::Store, _) => element,
            (Op::Eq | Op::Distinct, 1..) => terms.sort(before[0]),
            _ => Sort::UNKNOWN,
        })?;
        match (op, &arguments[..]) {
            (Op::Sub, &[only]) => match terms.as_int(only) {
                Some(value) => Some(terms.int(-value)),
                None => terms.try_apply(Op::Neg, [0; 2], &[only]).ok(),
            },
            (Op::And | Op::Or | Op::Add | Op::Mul, &[only]) => Some(only),
            _ => terms.try_apply(op, [0; 2], &arguments).ok(),
        }
    }

    /// Reads `items`, each with the hint that follows from its position and the terms before it.
    fn all(&mut self, items: &[Sexp], hint: impl Fn(usize, &[Term]) -> Sort) -> Option<Vec<Term>> {
        let mut read = Vec::with_capacity(items.len());
        for (at, item) in items.iter().enumerate() {
            read.push(self.term(item, hint(at, &read))?);
        }
        Some(read)
    }

    fn let_in(&mut self, bindings: &[Sexp], body: &Sexp, hint: Sort) -> Option<Term> {
        let mut values = Vec::new();
        for binding in bindings {
            let (name, [value]) = binding.form()? else { return None };
            values.push((name, self.term(value, Sort::UNKNOWN)?));
        }
        self.with(&values, |this| this.term(body, hint))
    }

    fn under(&mut self, sorted_vars: &Sexp, body: &Sexp, sort: Sort) -> Option<(Vec<Var>, Term)> {
        let (mut vars, mut values) = (Vec::new(), Vec::new());
        for sorted_var in sorted_vars.list()? {
            let (name, [sort]) = sorted_var.form()? else { return None };
            let var = self.terms.var(name, self.sort(sort)?, VarKind::Bound);
            vars.push(var);
            values.push((name, var.term()));
        }
        Some((vars, self.with(&values, |this| this.value(body, sort))?))
    }

    fn with<R>(&mut self, values: &[(&str, Term)], read: impl FnOnce(&mut Self) -> R) -> R {
        for &(name, value) in values {
            self.locals.entry(name.into()).or_default().push(value);
        }
        let result = read(self);
        for (name, _) in values {
            self.locals.get_mut(*name).and_then(Vec::pop);
        }
        result
    }

    fn declared(&self, name: &str) -> Option<Fun> {
        match self.names.lookup(name)? {
            Symbol::Fun(fun) => Some(fun),
            Symbol::Var(_) | Symbol::Sort(_) => None,
        }
    }

    /// The array with the values of `table`: stores on a constant array if it can be, else a lambda.
    fn array(&self, table: &Interpretation) -> Term {
        let lambda = self.terms.bind(Binder::Lambda, &table.parameters, table.body);
        match table.parameters[..] {
            [index] => stores(self.terms, self.terms.sort(lambda), index, table.body).unwrap_or(lambda),
            _ => lambda,
        }
    }

    fn array_parts(&self, sort: Sort) -> [Sort; 2] {
        match *self.terms.sort_kind(sort) {
            SortKind::Array(index, element) => [index, element],
            _ => [Sort::UNKNOWN; 2],
        }
    }

    fn sort(&self, sexp: &Sexp) -> Option<Sort> {
        if let Some(name) = sexp.symbol() {
            return self.named_sort(name, Vec::new());
        }
        match sexp.form()? {
            ("_", [_, width]) => self.terms.bit_vector_sort(index(width)?.into()).ok(),
            ("_", [_, exponent, significand]) => {
                self.terms.float_sort([index(exponent)?, index(significand)?]).ok()
            }
            (name, parts) => self
                .named_sort(name, deep(|| parts.iter().map(|part| self.sort(part)).collect::<Option<_>>())?),
        }
    }

    fn named_sort(&self, name: &str, parts: Vec<Sort>) -> Option<Sort> {
        let kind = match (self.names.lookup_sort(name), name, &parts[..]) {
            (Some(Symbol::Sort(symbol)), ..) if self.terms.sort_arity(symbol) == parts.len() => {
                SortKind::Declared(symbol, parts)
            }
            (Some(_), ..) => return None,
            (_, "Bool", []) => SortKind::Bool,
            (_, "Int", []) => SortKind::Int,
            (_, "Real", []) => SortKind::Real,
            (_, "Array", &[index, element]) => SortKind::Array(index, element),
            _ => SortKind::Theory(name.into(), parts),
        };
        Some(self.terms.make_sort(kind))
    }
}

fn index(sexp: &Sexp) -> Option<u32> {
    match sexp.shape {
        Shape::Numeral(digits) => digits.parse().ok(),
        _ => None,
    }
}

/// `body` as a finite table, if all it does with `index` is to compare it with values.
fn stores(terms: &Terms, sort: Sort, index: Var, body: Term) -> Option<Term> {
    let is_literal = |term| matches!(terms.kind(term), Kind::Int(_) | Kind::BitVec(_) | Kind::Abstract(_));
    let compared = |term| match terms.as_op(term)? {
        (Op::Eq, &[var, key] | &[key, var]) if var == index.term() && is_literal(key) => Some((term, key)),
        _ => None,
    };
    let tests: Vec<(Term, Term)> = terms.subterms([body]).filter_map(compared).collect();
    let value_at =
        |place| terms.substitute(body, tests.iter().map(|&(test, key)| (test, (Some(key) == place).into())));
    let is_closed = |value: &Term| terms.subterms([*value]).all(|part| part != index.term());
    let mut array = terms.const_array(sort, Some(value_at(None)).filter(is_closed)?).ok()?;
    for &(_, key) in &tests {
        let value = Some(value_at(Some(key))).filter(is_closed)?;
        array = terms.try_apply(Op::Store, [0; 2], &[array, key, value]).ok()?;
    }
    Some(array)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    /// The array of integers that `value` denotes in `model`.
    fn array(value: &str, model: &str) -> Option<String> {
        let (terms, names, arena) = (Terms::default(), Emitter::default(), bumpalo::Bump::new());
        let (value, model) = (parse(value, &arena).unwrap(), parse(model, &arena).unwrap());
        let sort = terms.make_sort(SortKind::Array(Sort::INT, Sort::INT));
        ModelReader::new(&terms, &names, &model).value(&value[0], sort).map(|term| terms.text(term))
    }

    #[test]
    fn finite_tables_become_stores() {
        let due = "(store (store ((as const (Array Int Int)) 0) 1 5) (- 2) 6)";
        let body = "(let ((a!1 (= (- 2) x!0))) (ite (= x!0 1) 5 (ite a!1 6 0)))";
        assert_eq!(array(&format!("(lambda ((x!0 Int)) {body})"), "").unwrap(), due);
        assert_eq!(
            array("(_ as-array k!0)", &format!("(define-fun k!0 ((x!0 Int)) Int {body})")).unwrap(),
            due
        );
    }

    #[test]
    fn other_functions_stay_lambdas_with_their_helpers_inlined() {
        let read =
            array("(lambda ((x Int)) (ite (= x 1) 5 (k!1 x)))", "(define-fun k!1 ((y Int)) Int (* 2 y))");
        assert_eq!(read.unwrap(), "(lambda ((x Int)) (ite (= x 1) 5 (* 2 x)))");
    }

    #[test]
    fn what_is_undefined_circular_or_ill_sorted_is_no_value() {
        assert_eq!(array("(_ as-array k!0)", ""), None);
        assert_eq!(array("(_ as-array k!0)", "(define-fun k!0 ((x Int)) Int (k!0 x))"), None);
        for junk in ["7", "()", "(store)", "((as const (Array Int Int)) true)", "(lambda () 1)", "(_ bv1 0)"]
        {
            assert_eq!(array(junk, ""), None, "{junk}");
        }
    }
}
