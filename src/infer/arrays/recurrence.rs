//! The value of one cell after a range of rounds, from its value after one.
//!
//! The range is cut where a test on the round's number changes. In each stretch the cell must be kept, set to
//! what no earlier round affects, or increased by such a value; a stretch of one round may do anything.

use super::algebra::{Algebra, Bound, Sum};
use super::facts::Facts;
use crate::infer::polynomial::{Polynomial, Rational};
use crate::logic::{Op, Sort, Term, Var};
use crate::syntax::deep;

/// Limits the product of the sizes that decide how large a closed sum becomes.
const LARGEST_SUM: usize = 32;

pub struct Recurrence<'a> {
    pub algebra: &'a Algebra<'a>,
    /// The number of a round.
    pub round: Var,
    /// What holds in every round that is run.
    pub during: Term,
    /// The symbols whose values differ from round to round in a way that is not known.
    pub varying: &'a [Var],
    /// The symbols that say which cell is meant.
    pub indices: &'a [Var],
}

/// Each round `from ≤ round < to` gives `cell` the value `step`, and before them it has the value `start`.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub cell: Term,
    pub step: Term,
    pub from: Term,
    pub to: Term,
    pub start: Term,
}

impl Recurrence<'_> {
    pub fn varies(&self, term: Term) -> bool {
        !self.algebra.terms.occurring(self.varying, vec![term]).is_empty()
    }

    /// The value after the stretch; that is `start` if `to ≤ from`.
    pub fn solve(&self, stretch: Stretch, facts: &Facts) -> Option<Term> {
        let (algebra, terms, round) = (self.algebra, self.algebra.terms, self.round.term());
        if stretch.step == stretch.cell {
            return Some(stretch.start);
        }
        let inside = algebra
            .assuming(facts, terms.and([algebra.within(stretch.from, round, stretch.to), self.during]));
        if inside.are_absurd() {
            return Some(stretch.start);
        }
        let stretch = Stretch { step: algebra.simplify(stretch.step, &inside), ..stretch };
        let tests = algebra.tests(stretch.step).into_iter().filter(|&test| !self.varies(test));
        let rank = |(_, bound): &(Term, Bound)| match bound {
            Bound::At { .. } => 0,
            Bound::Free => 1,
            Bound::From(_) | Bound::Below(_) => 2,
            Bound::Other => 3,
        };
        let (test, bound) = match tests.map(|test| (test, algebra.bound_on(round, test))).min_by_key(rank) {
            None | Some((_, Bound::Other)) => return self.uniform(stretch),
            Some(cut) => algebra.may_split().then_some(cut)?,
        };
        let [then, otherwise] = [test, terms.not(test)].map(|literal| Stretch {
            step: algebra.simplify(stretch.step, &algebra.assuming(&inside, literal)),
            ..stretch
        });
        deep(|| match bound {
            Bound::At { value, exists } => self.around(then.step, (value, exists), otherwise, facts),
            Bound::From(border) => self.in_turn(otherwise, border, then, facts),
            Bound::Below(border) => self.in_turn(then, border, otherwise, facts),
            Bound::Free | Bound::Other => self.either(
                test,
                facts,
                |facts| self.solve(self.narrowed(then, test), facts),
                |facts| self.solve(otherwise, facts),
            ),
        })
    }

    fn either(
        &self,
        condition: Term,
        facts: &Facts,
        then: impl FnOnce(&Facts) -> Option<Term>,
        otherwise: impl FnOnce(&Facts) -> Option<Term>,
    ) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let [holds, fails] =
            [condition, terms.not(condition)].map(|literal| algebra.assuming(facts, literal));
        match (holds.are_absurd(), fails.are_absurd()) {
            (true, _) => otherwise(facts),
            (_, true) => then(facts),
            _ => Some(terms.ite(condition, then(&holds)?, otherwise(&fails)?)),
        }
    }

    /// Where `test` says which cell is meant, the step may read that cell under its other name.
    fn narrowed(&self, stretch: Stretch, test: Term) -> Stretch {
        let algebra = self.algebra;
        let pin = |index: &Var| Some((index.term(), algebra.pinned(index.term(), test)?));
        let Some(pinned) = self.indices.iter().find_map(pin) else { return stretch };
        let [cell, step] =
            [stretch.cell, stretch.step].map(|term| algebra.normal(algebra.replace(term, &[pinned])));
        Stretch { cell, step, ..stretch }
    }

    /// The rounds below `border` are `first`'s, and the others `second`'s.
    fn in_turn(&self, first: Stretch, border: Term, second: Stretch, facts: &Facts) -> Option<Term> {
        let both = |facts: &Facts| {
            let start = self.solve(Stretch { to: border, ..first }, facts)?;
            self.solve(Stretch { from: border, start, ..second }, facts)
        };
        let some_first = |facts: &Facts| {
            self.either(self.algebra.below(border, first.to), facts, both, |facts| self.solve(first, facts))
        };
        self.either(self.algebra.below(first.from, border), facts, some_first, |facts| {
            self.solve(second, facts)
        })
    }

    /// The round `special`, if it `exists`, takes `step` in place of the usual one.
    fn around(
        &self,
        step: Term,
        (special, exists): (Term, Term),
        usual: Stretch,
        facts: &Facts,
    ) -> Option<Term> {
        let algebra = self.algebra;
        let with_special = |facts: &Facts| {
            let before = self.solve(Stretch { to: special, ..usual }, facts)?;
            let [cell, step] = [usual.cell, step].map(|term| algebra.reduce(self.at(term, special), facts));
            let start =
                Some(algebra.replace(step, &[(cell, before)])).filter(|&start| !self.varies(start))?;
            self.solve(Stretch { from: algebra.plus(special, 1), start, ..usual }, facts)
        };
        let happens = algebra.terms.and([algebra.within(usual.from, special, usual.to), exists]);
        self.either(happens, facts, with_special, |facts| self.solve(usual, facts))
    }

    fn at(&self, term: Term, round: Term) -> Term {
        self.algebra.replace(term, &[(self.round.term(), round)])
    }

    fn uniform(&self, Stretch { cell, step, from, to, start }: Stretch) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        if step == cell {
            return Some(start);
        }
        if !self.varies(step) {
            return Some(terms.ite(algebra.below(from, to), self.at(step, algebra.plus(to, -1)), start));
        }
        if terms.sort(cell) != Sort::INT {
            return None;
        }
        let increase = algebra.simplify(terms.apply(Op::Sub, &[step, cell]), &Facts::default());
        if self.varies(increase) {
            return None;
        }
        let increase = algebra.polynomial(increase);
        let ends = [from, to].map(|end| algebra.polynomial(end));
        if ends.iter().any(|end| end.summands().count() * end.degree() * increase.degree() > LARGEST_SUM) {
            return None;
        }
        let (mut closed, mut open) = (Polynomial::default(), (*algebra.polynomial(start)).clone());
        for (coefficient, atoms) in increase.summands() {
            let round = self.round.term();
            let (moving, fixed): (Vec<Term>, Vec<Term>) =
                atoms.iter().partition(|&&atom| algebra.mentions(atom, round));
            if moving.iter().all(|&atom| atom == round) {
                closed = &closed + &Polynomial::monomial(coefficient.clone(), atoms);
            } else {
                let summand = algebra.term(&Polynomial::monomial(Rational::from_integer(1.into()), &moving));
                let sum = algebra.sum(Sum { index: self.round, summand, from, to });
                open = &open + &Polynomial::monomial(coefficient.clone(), &[fixed, vec![sum]].concat());
            }
        }
        let closed = closed.sum_over(self.round.term(), &ends[0], &ends[1]);
        Some(terms.ite(algebra.at_most(from, to), algebra.term(&(&open + &closed)), algebra.term(&open)))
    }
}

impl Algebra<'_> {
    /// The sum with all that is polynomial in it summed up, if there may be any such part.
    pub fn close_sum(&self, &Sum { index, summand, from, to }: &Sum, facts: &Facts) -> Option<Term> {
        if self.proves(facts, self.at_most(to, from)) {
            return Some(self.terms.int(0));
        }
        let is_read = |atom| matches!(self.terms.as_op(atom), Some((Op::Select, &[array, _])) if self.terms.as_var(array).is_some());
        if is_read(summand) && self.mentions(summand, index.term()) && self.tests(summand).is_empty() {
            return None;
        }
        let (round, total) = self.may_split().then(|| (self.symbol(Sort::INT), self.symbol(Sort::INT)))?;
        let summand = self.replace(summand, &[(index.term(), round.term())]);
        let step = self.terms.apply(Op::Add, &[total.term(), summand]);
        let recurrence =
            Recurrence { algebra: self, round, during: Term::TRUE, varying: &[total], indices: &[] };
        recurrence.solve(Stretch { cell: total.term(), step, from, to, start: self.terms.int(0) }, facts)
    }
}
