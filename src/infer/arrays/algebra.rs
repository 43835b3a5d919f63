//! The terms that closed forms are made of: polynomials, exact quotients, sums, and comparisons with 0.
//!
//! An array is a `lambda`, and every integer comparison is `(>= p 0)` or `(= p 0)`. None of this reaches a
//! solver before `wording` has turned it into ordinary terms.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use indexmap::IndexSet;
use num_traits::{One, Signed};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Inequality;
use crate::infer::polynomial::{Polynomial, Rational};
use crate::logic::{Binder, Fun, FunKind, Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::solver::Deadline;
use crate::syntax::deep;

/// How many case distinctions one closed form may take.
const ALLOWANCE: usize = 3000;

pub struct Algebra<'a> {
    pub terms: &'a Terms,
    deadline: &'a Deadline,
    quotient: Fun,
    sum: Fun,
    /// The variables that sums bind, by their depth, so that equal sums are equal terms.
    dummies: RefCell<Vec<Var>>,
    polynomials: RefCell<FxHashMap<Term, Rc<Polynomial>>>,
    pub(super) inequalities: RefCell<FxHashMap<Term, Option<Rc<Inequality>>>>,
    /// The products of atoms that rows have as their unknowns.
    pub(super) unknowns: RefCell<IndexSet<Term>>,
    allowance: Cell<usize>,
}

/// What a comparison says of one integer.
pub enum Bound {
    /// It does not mention it.
    Free,
    From(Term),
    Below(Term),
    /// It equals `value`, which is whole if `exists` holds.
    At {
        value: Term,
        exists: Term,
    },
    Other,
}

/// The sum of `summand` over `from ≤ index < to`.
pub struct Sum {
    pub index: Var,
    pub summand: Term,
    pub from: Term,
    pub to: Term,
}

impl<'a> Algebra<'a> {
    pub fn new(terms: &'a Terms, deadline: &'a Deadline) -> Self {
        let declare = |name, parameters| terms.declare_fun(name, parameters, Sort::INT, FunKind::Auxiliary);
        let series = terms.make_sort(SortKind::Array(Sort::INT, Sort::INT));
        Algebra {
            terms,
            deadline,
            quotient: declare("quotient", vec![Sort::INT; 2]),
            sum: declare("sum", vec![series, Sort::INT, Sort::INT]),
            dummies: RefCell::default(),
            polynomials: RefCell::default(),
            inequalities: RefCell::default(),
            unknowns: RefCell::default(),
            allowance: Cell::new(ALLOWANCE),
        }
    }

    /// Pays for one case distinction, if work may go on.
    pub fn may_split(&self) -> bool {
        let left = if self.is_late() { 0 } else { self.allowance.get() };
        self.allowance.set(left.saturating_sub(1));
        left > 0
    }

    pub fn renew_allowance(&self) {
        self.allowance.set(ALLOWANCE);
    }

    pub fn is_late(&self) -> bool {
        self.deadline.expired()
    }

    pub fn symbol(&self, sort: Sort) -> Var {
        self.terms.var("k", sort, VarKind::Fresh)
    }

    pub fn polynomial(&self, term: Term) -> Rc<Polynomial> {
        if let Some(known) = self.polynomials.borrow().get(&term) {
            return known.clone();
        }
        let mut polynomial = Polynomial::from_term(self.terms, term);
        if polynomial.atoms().iter().any(|&atom| self.as_quotient(atom).is_some()) {
            polynomial = polynomial.map_atoms(|atom| match self.as_quotient(atom) {
                Some((dividend, factor)) => deep(|| self.polynomial(dividend)).scaled(&factor),
                None => Polynomial::atom(atom),
            });
        }
        self.polynomials.borrow_mut().entry(term).or_insert(polynomial.into()).clone()
    }

    /// The dividend, and the reciprocal of the divisor.
    pub fn as_quotient(&self, term: Term) -> Option<(Term, Rational)> {
        let &[dividend, divisor] = self.arguments_of(self.quotient, term)? else { return None };
        Some((dividend, Rational::new(1.into(), self.terms.as_int(divisor)?.clone())))
    }

    fn arguments_of(&self, fun: Fun, term: Term) -> Option<&[Term]> {
        (*self.terms.kind(term) == Kind::Fun(fun)).then(|| self.terms.args(term))
    }

    /// The term for a polynomial whose value is whole.
    pub fn term(&self, polynomial: &Polynomial) -> Term {
        let divisor = polynomial.denominator();
        if divisor.is_one() {
            return polynomial.to_term(self.terms);
        }
        let dividend = polynomial.scaled(&Rational::from_integer(divisor.clone())).to_term(self.terms);
        self.terms.call(self.quotient, &[dividend, self.terms.int(divisor)])
    }

    pub fn plus(&self, term: Term, offset: i32) -> Term {
        self.term(&(&*self.polynomial(term) + &Polynomial::int(offset)))
    }

    pub fn difference(&self, left: Term, right: Term) -> Polynomial {
        &*self.polynomial(left) - &*self.polynomial(right)
    }

    pub fn at_most(&self, low: Term, high: Term) -> Term {
        self.against_zero(Op::Ge, &self.difference(high, low))
    }

    pub fn below(&self, low: Term, high: Term) -> Term {
        self.against_zero(Op::Ge, &(&self.difference(high, low) - &Polynomial::int(1)))
    }

    pub fn within(&self, from: Term, value: Term, to: Term) -> Term {
        self.terms.and([self.at_most(from, value), self.below(value, to)])
    }

    pub fn against_zero(&self, op: Op, polynomial: &Polynomial) -> Term {
        self.terms.apply(op, &[polynomial.primitive().to_term(self.terms), self.terms.int(0)])
    }

    /// The operator and the left side of `(>= p 0)` or `(= p 0)`.
    pub fn as_comparison(&self, term: Term) -> Option<(Op, Term)> {
        match self.terms.as_op(term)? {
            (op @ (Op::Ge | Op::Eq), &[left, right]) if right == self.terms.int(0) => Some((op, left)),
            _ => None,
        }
    }

    pub fn sum(&self, Sum { index, summand, from, to }: Sum) -> Term {
        let depth = self.terms.subterms([summand]).filter(|&part| self.as_sum(part).is_some()).count();
        let mut dummies = self.dummies.borrow_mut();
        let count = dummies.len().max(depth + 1);
        dummies.resize_with(count, || self.symbol(Sort::INT));
        let summand = self.replace(summand, &[(index.term(), dummies[depth].term())]);
        self.terms.call(self.sum, &[self.terms.bind(Binder::Lambda, &[dummies[depth]], summand), from, to])
    }

    pub fn as_sum(&self, term: Term) -> Option<Sum> {
        let &[series, from, to] = self.arguments_of(self.sum, term)? else { return None };
        let (indices, _, summand) = self.terms.as_binding(series)?;
        Some(Sum { index: indices[0], summand, from, to })
    }

    pub fn mentions(&self, term: Term, part: Term) -> bool {
        self.terms.subterms([term]).any(|other| other == part)
    }

    /// The coefficient of `atom` and the rest, if `term` depends on `atom` in that way only.
    pub fn linear_in(&self, term: Term, atom: Term) -> Option<(Rational, Polynomial)> {
        let [rest, slope] = self.polynomial(term).coefficients(atom).try_into().ok()?;
        let is_hidden = rest.atoms().iter().any(|&other| self.mentions(other, atom));
        Some((slope.as_constant().filter(|_| !is_hidden)?, rest))
    }

    /// The value of `atom` at which `term` equals `value`.
    pub fn solve_for(&self, atom: Term, term: Term, value: Term) -> Option<Term> {
        let (slope, rest) = self.linear_in(term, atom)?;
        Some(self.term(&(&*self.polynomial(value) - &rest).scaled(&slope.recip())))
    }

    pub fn bound_on(&self, atom: Term, condition: Term) -> Bound {
        if !self.mentions(condition, atom) {
            return Bound::Free;
        }
        if let Some((Op::Not, &[inner])) = self.terms.as_op(condition) {
            return match self.bound_on(atom, inner) {
                Bound::From(limit) => Bound::Below(limit),
                Bound::Below(limit) => Bound::From(limit),
                _ => Bound::Other,
            };
        }
        let Some((op, left)) = self.as_comparison(condition) else { return Bound::Other };
        let Some((slope, rest)) = self.linear_in(left, atom) else { return Bound::Other };
        let root = rest.scaled(&-slope.recip());
        match op {
            Op::Eq => Bound::At { value: self.term(&root), exists: self.is_whole(&root) },
            _ if slope.is_positive() => Bound::From(self.term(&-&self.floor(&-&root))),
            _ => Bound::Below(self.term(&(&self.floor(&root) + &Polynomial::int(1)))),
        }
    }

    fn floor(&self, fraction: &Polynomial) -> Polynomial {
        Polynomial::from_term(self.terms, fraction.to_term(self.terms))
    }

    pub fn is_whole(&self, fraction: &Polynomial) -> Term {
        let Some(&[dividend, divisor]) = self.arguments_of(self.quotient, self.term(fraction)) else {
            return Term::TRUE;
        };
        self.terms.eq(self.terms.apply(Op::Mod, &[dividend, divisor]), self.terms.int(0))
    }

    /// Like `Terms::substitute`, but a binder of a replaced variable stays as it is.
    pub fn replace(&self, term: Term, replacements: &[(Term, Term)]) -> Term {
        let rebinds = |&part: &Term| {
            let bound = self.terms.as_binding(part).map(|binding| binding.0).unwrap_or_default();
            bound.iter().any(|var| replacements.iter().any(|pair| pair.0 == var.term()))
        };
        let root = Some(term).filter(|&term| self.terms.has_binder(term));
        let kept = self.terms.subterms(root).filter(rebinds).map(|part| (part, part));
        self.terms.substitute(term, kept.chain(replacements.iter().copied()))
    }

    /// The subterms outside binders, each before its arguments.
    pub fn open_parts(&self, term: Term) -> Vec<Term> {
        let (mut parts, mut pending, mut seen) = (Vec::new(), vec![term], FxHashSet::default());
        while let Some(part) = pending.pop() {
            if seen.insert(part) && !matches!(self.terms.kind(part), Kind::Bind(_)) {
                parts.push(part);
                pending.extend(self.terms.args(part).iter().rev());
            }
        }
        parts
    }

    /// The parts of a conjunction, with negations moved inwards.
    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let (terms, mut pending, mut found) = (self.terms, vec![formula], Vec::new());
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            match (terms.as_op(part), terms.as_op(terms.not(part))) {
                _ if part == Term::TRUE || !seen.insert(part) => {}
                (Some((Op::And, parts)), _) => pending.extend(parts.iter().rev()),
                (_, Some((Op::Or, parts))) => pending.extend(parts.iter().rev().map(|&one| terms.not(one))),
                _ => found.push(part),
            }
        }
        found
    }
}
