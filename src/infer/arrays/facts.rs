//! What is known at a place, as far as it helps to decide conditions.

use std::rc::Rc;

use num_traits::{Signed, ToPrimitive};

use super::algebra::Algebra;
use super::linear::{Row, contradicts};
use crate::infer::polynomial::{Polynomial, Rational};
use crate::logic::{Op, Term};

#[derive(Clone, Default)]
pub struct Facts {
    /// All that was assumed, in reduced form.
    pub literals: Vec<Term>,
    rows: Vec<Row>,
    /// Rows whose sum is not 0, and whose sign is still open.
    nonzero: Vec<Row>,
}

/// A polynomial that is compared with 0, and what is known of the `div` and `mod` in it.
pub struct Inequality {
    row: Row,
    lemmas: Vec<Row>,
}

impl Facts {
    pub fn are_absurd(&self) -> bool {
        self.literals.contains(&Term::FALSE)
    }

    fn exclude(&self, row: &Row, lemmas: &[Row]) -> bool {
        contradicts(self.rows.iter().chain(lemmas), row)
    }

    fn settle_signs(&mut self) {
        for row in std::mem::take(&mut self.nonzero) {
            if self.exclude(&row.negated(), &[]) {
                self.rows.push(row.strict());
            } else if self.exclude(&row.strict(), &[]) {
                self.rows.push(row.negated());
            } else {
                self.nonzero.push(row);
            }
        }
    }
}

impl Algebra<'_> {
    pub fn assuming(&self, facts: &Facts, formula: Term) -> Facts {
        let mut facts = facts.clone();
        self.assume(&mut facts, formula);
        facts
    }

    pub fn assume(&self, facts: &mut Facts, formula: Term) {
        for conjunct in self.conjuncts(formula) {
            for literal in self.conjuncts(self.reduce(conjunct, facts)) {
                self.assume_literal(facts, literal);
            }
        }
    }

    /// `literal` is reduced, and `facts` leave it open.
    pub fn assume_literal(&self, facts: &mut Facts, literal: Term) {
        facts.literals.push(literal);
        let (atom, holds) = match self.terms.as_op(literal) {
            Some((Op::Not, &[atom])) => (atom, false),
            _ => (literal, true),
        };
        let Some((op, inequality)) = self.inequality(atom) else { return };
        let Inequality { row, lemmas } = &*inequality;
        facts.rows.extend_from_slice(lemmas);
        match (op, holds) {
            (Op::Eq, true) => facts.rows.extend([row.clone(), row.mirrored()]),
            (Op::Eq, false) => facts.nonzero.push(row.clone()),
            (_, true) => facts.rows.push(row.clone()),
            (_, false) => facts.rows.push(row.negated()),
        }
        facts.settle_signs();
    }

    /// The truth value of the reduced `atom` if `facts` settle it, else `atom`.
    pub fn decide(&self, atom: Term, facts: &Facts) -> Term {
        if facts.literals.contains(&atom) {
            return Term::TRUE;
        }
        if facts.literals.iter().any(|&known| self.terms.as_op(known) == Some((Op::Not, &[atom]))) {
            return Term::FALSE;
        }
        let Some((op, inequality)) = self.inequality(atom) else { return atom };
        let Inequality { row, lemmas } = &*inequality;
        let excluded = |row: &Row| facts.exclude(row, lemmas);
        let is_nonzero = || facts.nonzero.iter().any(|other| other == row || *other == row.mirrored());
        if excluded(row) || op == Op::Eq && (is_nonzero() || excluded(&row.mirrored())) {
            Term::FALSE
        } else if excluded(&row.negated()) && (op != Op::Eq || excluded(&row.strict())) {
            Term::TRUE
        } else {
            atom
        }
    }

    pub fn proves(&self, facts: &Facts, formula: Term) -> bool {
        self.reduce(formula, facts) == Term::TRUE
    }

    fn inequality(&self, atom: Term) -> Option<(Op, Rc<Inequality>)> {
        let (op, _) = self.as_comparison(atom)?;
        let mut known = self.inequalities.borrow_mut();
        Some((op, known.entry(atom).or_insert_with(|| self.read_inequality(atom)).clone()?))
    }

    fn read_inequality(&self, atom: Term) -> Option<Rc<Inequality>> {
        let (op, left) = self.as_comparison(atom)?;
        let polynomial = self.polynomial(left);
        let row = self.row(&polynomial)?;
        // An equation with no whole solution is changed by rounding.
        if op == Op::Eq && self.row(&-&*polynomial)? != row.mirrored() {
            return Some(Rc::new(Inequality { row: Row::new(Vec::new(), -1)?, lemmas: Vec::new() }));
        }
        let remainders = polynomial.atoms().into_iter().filter_map(|atom| self.remainder(atom));
        let limits = remainders.flat_map(|(remainder, largest)| [&largest - &remainder, remainder]);
        Some(Rc::new(Inequality { row, lemmas: limits.filter_map(|limit| self.row(&limit)).collect() }))
    }

    /// For a `div` or `mod` by a positive numeral, the remainder and its largest value.
    pub fn remainder(&self, atom: Term) -> Option<(Polynomial, Polynomial)> {
        let (op @ (Op::Div | Op::Mod), &[dividend, divisor]) = self.terms.as_op(atom)? else { return None };
        let divisor = self.terms.as_int(divisor).filter(|divisor| divisor.is_positive())?;
        let multiple = Polynomial::monomial(Rational::from_integer(divisor.clone()), &[atom]);
        let remainder =
            if op == Op::Mod { Polynomial::atom(atom) } else { &*self.polynomial(dividend) - &multiple };
        Some((remainder, Polynomial::int(divisor - 1)))
    }

    fn row(&self, polynomial: &Polynomial) -> Option<Row> {
        let polynomial = polynomial.primitive();
        let entry = |(coefficient, atoms): (&Rational, &[Term])| {
            let product = Polynomial::monomial(Rational::from_integer(1.into()), atoms).to_term(self.terms);
            Some((self.unknowns.borrow_mut().insert_full(product).0, coefficient.numer().to_i64()?))
        };
        let entries = polynomial.summands().filter(|summand| !summand.1.is_empty()).map(entry);
        Row::new(entries.collect::<Option<_>>()?, polynomial.constant_part().numer().to_i64()?)
    }
}
