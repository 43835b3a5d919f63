//! Writes a formula of the algebra as a person would: no `lambda`, no fractions, bounds as `0 ≤ k` and `k < n`.

use std::cell::RefCell;

use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Sum};
use crate::infer::polynomial::{Polynomial, Rational};
use crate::logic::{Binder, Fun, Kind, Op, Sort, Term, Terms, Var, VarKind};

/// A formula with more nodes than this helps neither a reader nor a solver.
const LARGEST_FORMULA: usize = 600;

pub struct Wording<'a> {
    algebra: &'a Algebra<'a>,
    /// The functions for sums, by their summands' text and sorts, so that equal sums are known to be equal.
    sums: RefCell<FxHashMap<(String, Vec<Sort>), Fun>>,
}

impl<'a> Wording<'a> {
    pub fn new(algebra: &'a Algebra<'a>) -> Self {
        Wording { algebra, sums: RefCell::default() }
    }

    /// `formula` as a source term, if it can be one.
    pub fn formula(&self, formula: Term) -> Option<Term> {
        self.algebra.renew_allowance();
        is_small(self.algebra.terms, formula).then(|| self.connective(formula))?
    }

    /// Keeps the logical structure, and reduces the atoms.
    fn connective(&self, formula: Term) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        match (terms.kind(formula), terms.args(formula)) {
            (Kind::Bind(Binder::Lambda), _) => None,
            (Kind::Bind(binder), _) => {
                let (vars, _, body) = terms.as_binding(formula)?;
                Some(self.bind(*binder, &vars, self.connective(body)?))
            }
            (Kind::Op(Op::And | Op::Or | Op::Implies, _), parts) => {
                self.rebuild(formula, parts, Self::connective)
            }
            (Kind::Op(op @ (Op::Eq | Op::Le), _), &[left, right]) if terms.sort(left) == Sort::INT => {
                match algebra.normal(formula) {
                    decided @ (Term::TRUE | Term::FALSE) => Some(decided),
                    reduced if algebra.as_comparison(formula).is_some() => self.checked(reduced),
                    _ => self.with_sides_kept(*op, [left, right]),
                }
            }
            _ => self.checked(algebra.normal(formula)),
        }
    }

    fn checked(&self, reduced: Term) -> Option<Term> {
        is_small(self.algebra.terms, reduced).then(|| self.term(reduced))?
    }

    fn rebuild(&self, term: Term, parts: &[Term], word: fn(&Self, Term) -> Option<Term>) -> Option<Term> {
        let parts: Vec<Term> = parts.iter().map(|&part| word(self, part)).collect::<Option<_>>()?;
        Some(self.algebra.terms.rebuild(term, &parts))
    }

    fn with_sides_kept(&self, op: Op, sides: [Term; 2]) -> Option<Term> {
        let terms = self.algebra.terms;
        let [left, right] =
            sides.map(|side| self.algebra.normal(side)).map(|side| is_small(terms, side).then_some(side));
        let sides = [self.polynomial(left?)?, self.polynomial(right?)?];
        let factor = Rational::from_integer(sides[0].denominator().lcm(&sides[1].denominator()));
        Some(terms.apply(op, &sides.map(|side| side.scaled(&factor).to_term(terms))))
    }

    /// `term` is reduced.
    fn term(&self, term: Term) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let denied = terms.as_op(term).filter(|(op, _)| *op == Op::Not).map(|(_, parts)| parts[0]);
        match (algebra.as_comparison(term), denied.and_then(|atom| algebra.as_comparison(atom))) {
            (Some((Op::Eq, left)), _) => return Some(self.polynomial(left)?.compare(terms, Op::Eq)),
            (Some((_, left)), _) => return Some(at_least_zero(terms, &self.polynomial(left)?)),
            (_, Some((Op::Ge, left))) => {
                return Some(at_least_zero(terms, &(&Polynomial::int(-1) - &self.polynomial(left)?)));
            }
            _ => {}
        }
        match terms.kind(term) {
            Kind::Bind(_) => self.connective(term),
            _ if algebra.as_quotient(term).is_some() => Some(self.polynomial(term)?.to_term(terms)),
            _ => match algebra.as_sum(term) {
                Some(sum) => self.sum(&sum),
                None => self.rebuild(term, terms.args(term), Self::term),
            },
        }
    }

    fn polynomial(&self, term: Term) -> Option<Polynomial> {
        let polynomial = self.algebra.polynomial(term);
        let worded = polynomial.atoms().into_iter().map(|atom| Some((atom, self.term(atom)?)));
        let worded: FxHashMap<Term, Term> = worded.collect::<Option<_>>()?;
        Some(polynomial.map_atoms(|atom| Polynomial::atom(worded[&atom])))
    }

    /// A call whose arguments are the largest parts of the summand that are variables or saved values.
    fn sum(&self, sum: &Sum) -> Option<Term> {
        let terms = self.algebra.terms;
        let summand = self.checked(self.algebra.normal(sum.summand))?;
        let (mut arguments, mut pending) = (Vec::new(), vec![summand]);
        while let Some(part) = pending.pop() {
            if !matches!(terms.kind(part), Kind::Var(..) | Kind::Old) {
                pending.extend(terms.args(part).iter().rev());
            } else if part != sum.index.term() && !arguments.contains(&part) {
                arguments.push(part);
            }
        }
        let parameter = |(position, &part)| {
            (part, terms.var(&format!("{position}"), terms.sort(part), VarKind::Bound).term())
        };
        let shape = terms.substitute(summand, arguments.iter().enumerate().map(parameter));
        let key = (terms.text(shape), arguments.iter().map(|&part| terms.sort(part)).collect());
        let known = self.sums.borrow().get(&key).copied();
        let fun = known.or_else(|| terms.define_sum(sum.index, shape))?;
        self.sums.borrow_mut().insert(key, fun);
        arguments.extend([self.term(sum.from)?, self.term(sum.to)?]);
        terms.try_call(fun, &arguments, None).ok()
    }

    /// Binds variables whose names hide nothing in `body`.
    fn bind(&self, binder: Binder, vars: &[Var], mut body: Term) -> Term {
        let terms = self.algebra.terms;
        let mut named = Vec::new();
        for &var in vars {
            let is_free = |name: &String| {
                terms.subterms([body]).all(|part| match terms.kind(part) {
                    Kind::Var(other, _) => **other != **name || vars.iter().any(|var| var.term() == part),
                    Kind::Fun(fun) => *terms.function(*fun).name != **name,
                    _ => true,
                })
            };
            let names =
                ["k", "l", "m"].map(String::from).into_iter().chain((1..).map(|number| format!("k{number}")));
            let name = names.into_iter().find(is_free).unwrap_or_default();
            let new = terms.var(&name, terms.var_sort(var), VarKind::Bound);
            body = terms.substitute(body, [(var.term(), new.term())]);
            named.push(new);
        }
        if binder == Binder::Exists { terms.exists(&named, body) } else { terms.forall(&named, body) }
    }
}

fn at_least_zero(terms: &Terms, polynomial: &Polynomial) -> Term {
    let strict = polynomial + &Polynomial::int(1);
    if strict.constant_part().is_zero() {
        (-&strict).compare(terms, Op::Lt)
    } else {
        (-polynomial).compare(terms, Op::Le)
    }
}

/// Whether `term` is small even when it is written as a tree.
pub fn is_small(terms: &Terms, term: Term) -> bool {
    let mut pending = vec![term];
    for _ in 0..LARGEST_FORMULA {
        let Some(part) = pending.pop() else { return true };
        pending.extend(terms.args(part));
    }
    false
}
