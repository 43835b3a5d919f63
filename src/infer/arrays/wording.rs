//! Writes a formula of the algebra as a person would: no `lambda`, no fractions, bounds as `0 ≤ k` and `k < n`.

use std::cell::RefCell;

use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::algebra::{Algebra, Sum};
use super::facts::Facts;
use crate::infer::polynomial::{Polynomial, Rational};
use crate::infer::tidy;
use crate::logic::{Binder, Fun, Kind, Op, Sort, Term, Terms, Var, VarKind};
use crate::syntax::deep;

/// A formula with more nodes than this helps neither a reader nor a solver.
const LARGEST_FORMULA: usize = 600;
/// A periodic sum is written out up to this period.
const LONGEST_PERIOD: u32 = 16;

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
        is_small(self.algebra.terms, formula).then(|| self.connective(formula, &Facts::default()))?
    }

    /// Keeps the logical structure, and reduces the atoms under the premises around them.
    fn connective(&self, formula: Term, facts: &Facts) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        match (terms.kind(formula), terms.args(formula)) {
            (Kind::Bind(Binder::Lambda), _) => None,
            (Kind::Bind(binder), _) => {
                let (vars, _, body) = terms.as_binding(formula)?;
                Some(self.bind(*binder, &vars, self.connective(body, facts)?))
            }
            (Kind::Op(Op::Implies, _), &[premise, claim]) => {
                let claim = self.connective(claim, &algebra.assuming(facts, premise))?;
                Some(implication(terms, self.connective(premise, facts)?, claim))
            }
            (Kind::Op(Op::And, _), _) => {
                let parts = algebra.conjuncts(formula).into_iter().map(|part| self.connective(part, facts));
                Some(terms.and(parts.collect::<Option<Vec<_>>>()?))
            }
            (Kind::Op(Op::Or, _), _) => self.rebuild(formula, |part| self.connective(part, facts)),
            (Kind::Op(op @ (Op::Eq | Op::Le), _), &[left, right]) if terms.sort(left) == Sort::INT => {
                match algebra.reduce(formula, facts) {
                    decided @ (Term::TRUE | Term::FALSE) => Some(decided),
                    reduced if algebra.as_comparison(formula).is_some() => self.checked(reduced),
                    _ => self.with_sides_kept(*op, [left, right].map(|side| algebra.reduce(side, facts))),
                }
            }
            _ => self.checked(algebra.reduce(formula, facts)),
        }
    }

    fn checked(&self, reduced: Term) -> Option<Term> {
        is_small(self.algebra.terms, reduced).then(|| self.term(reduced))?
    }

    fn rebuild(&self, term: Term, word: impl Fn(Term) -> Option<Term>) -> Option<Term> {
        let terms = self.algebra.terms;
        let parts: Vec<Term> =
            terms.args(term).iter().map(|&part| deep(|| word(part))).collect::<Option<_>>()?;
        Some(terms.rebuild(term, &parts))
    }

    fn with_sides_kept(&self, op: Op, sides: [Term; 2]) -> Option<Term> {
        let terms = self.algebra.terms;
        let [left, right] = sides.map(|side| is_small(terms, side).then_some(side));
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
            Kind::Bind(_) => self.connective(term, &Facts::default()),
            _ if algebra.as_quotient(term).is_some() => Some(self.polynomial(term)?.to_term(terms)),
            _ => match algebra.as_sum(term) {
                Some(sum) => self.periodic(&sum).or_else(|| self.sum(&sum)),
                None => self.rebuild(term, |part| self.term(part)),
            },
        }
    }

    fn polynomial(&self, term: Term) -> Option<Polynomial> {
        let polynomial = self.algebra.polynomial(term);
        let worded = polynomial.atoms().into_iter().map(|atom| Some((atom, self.term(atom)?)));
        let worded: FxHashMap<Term, Term> = worded.collect::<Option<_>>()?;
        Some(polynomial.map_atoms(|atom| Polynomial::atom(worded[&atom])))
    }

    /// A sum whose summand depends on the index through one modulus only: each value, times how often it occurs.
    fn periodic(&self, &Sum { index, summand, from, to }: &Sum) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let period_of = |part| match terms.as_op(part)? {
            (Op::Mod, &[dividend, divisor])
                if algebra.linear_in(dividend, index.term()).is_some_and(|line| line.0.is_integer()) =>
            {
                Some((
                    part,
                    terms.as_int(divisor)?.to_u32().filter(|period| (1..=LONGEST_PERIOD).contains(period))?,
                ))
            }
            _ => None,
        };
        let (remainder, period) = terms.subterms([summand]).find_map(period_of)?;
        if algebra.mentions(algebra.replace(summand, &[(remainder, terms.int(0))]), index.term()) {
            return None;
        }
        let class = |residue: u32| {
            let below = |end| {
                terms.apply(Op::Div, &[algebra.plus(end, (period - residue - 1) as i32), terms.int(period)])
            };
            let value = algebra.replace(summand, &[(index.term(), terms.int(residue))]);
            &*algebra.polynomial(value) * &algebra.difference(below(to), below(from))
        };
        self.checked(algebra.normal(algebra.term(&(0..period).map(class).sum())))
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

/// One implication, also where `claim` is one itself.
pub fn implication(terms: &Terms, premise: Term, claim: Term) -> Term {
    match terms.as_op(claim) {
        Some((Op::Implies, &[further, claim])) => {
            terms.implies(terms.and(tidy::conjuncts(terms, terms.and([premise, further]))), claim)
        }
        _ => terms.implies(premise, claim),
    }
}

pub fn is_small(terms: &Terms, term: Term) -> bool {
    tidy::size(terms, term) < LARGEST_FORMULA
}
