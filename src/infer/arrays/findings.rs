//! What holds after `count` rounds of a loop: its closed forms, what it has checked, and bounds on the rest.

use indexmap::IndexMap;
use num_traits::{One, Signed};

use super::algebra::Bound;
use super::course::{Course, Location, Write};
use super::facts::Facts;
use super::recurrence::Stretch;
use super::simplify::Case;
use crate::infer::polynomial::{Polynomial, Rational};
use crate::logic::{Op, Sort, Term, Terms};
use crate::syntax::deep;

/// Formulas over the symbols of a course.
#[derive(Default)]
pub struct Findings {
    pub main: Vec<Term>,
    /// That cells which nothing else speaks of still have their first values. Few proofs need these.
    pub frames: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    Upper,
}

impl Side {
    fn bound(self, terms: &Terms, cell: Term, limit: Term) -> Term {
        terms.apply(Op::Le, &if self == Side::Upper { [cell, limit] } else { [limit, cell] })
    }
}

impl Course<'_> {
    /// What is known at the head, and the part of it that the loop itself brings about.
    pub fn at_head(&self) -> (Facts, Vec<Term>) {
        let (algebra, terms, count) = (self.algebra, self.algebra.terms, self.count.term());
        let mut range = vec![algebra.at_most(terms.int(0), count)];
        for allowed in self.before_limits(algebra.plus(count, -1)) {
            let holds_at_first = algebra.proves(&self.facts, self.with_count(allowed, terms.int(0)));
            range.push(if holds_at_first {
                allowed
            } else {
                terms.or([terms.eq(count, terms.int(0)), allowed])
            });
        }
        (algebra.assuming(&self.facts, terms.and(range.clone())), range)
    }

    pub fn with_count(&self, term: Term, count: Term) -> Term {
        self.algebra.replace(term, &[(self.count.term(), count)])
    }

    pub fn findings(&self) -> Findings {
        let (facts, range) = self.at_head();
        let mut findings = Findings { main: range, frames: Vec::new() };
        for location in &self.locations {
            if let Some(contents) = location.closed.or_else(|| self.unwritten(location)) {
                self.describe(location, contents, &facts, &mut findings);
            }
        }
        findings.main.extend(self.checked().into_iter().chain(self.bounds()));
        findings
    }

    /// One formula for each case of `contents`.
    fn describe(&self, location: &Location, contents: Term, facts: &Facts, findings: &mut Findings) {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        algebra.renew_allowance();
        let cases = algebra.cases(contents, facts);
        let is_first_value = |case: &Case| {
            let Some((Op::Select, &[array, _])) = terms.as_op(case.value) else { return false };
            let reads_array = |other: &Case| {
                let mut parts =
                    other.conditions.iter().chain(Some(&other.value).filter(|&&value| value != case.value));
                parts.any(|&part| algebra.mentions(part, array))
            };
            self.is_earlier_value(array, location) && !cases.iter().any(reads_array)
        };
        let are_frames: Vec<bool> = cases.iter().map(is_first_value).collect();
        for (case, is_frame) in cases.into_iter().zip(are_frames) {
            let (indices, Case { conditions, value }, cell) = self.pin(case, location);
            let claims =
                [terms.eq(cell, value)].into_iter().chain(self.inherited_bounds(location, cell, value));
            let formulas = claims
                .map(|claim| terms.forall(&indices, terms.implies(terms.and(conditions.clone()), claim)));
            if is_frame { &mut findings.frames } else { &mut findings.main }.extend(formulas);
        }
    }

    /// Whether `term` is a symbol for a value that `location` had before, or a cell of one.
    fn is_earlier_value(&self, term: Term, location: &Location) -> bool {
        let terms = self.algebra.terms;
        match terms.as_op(term) {
            Some((Op::Select, &[array, _])) => self.is_earlier_value(array, location),
            _ => terms.as_var(term).is_some_and(|symbol| terms.name(symbol) == terms.name(location.var)),
        }
    }

    /// Where `value` is an earlier value plus something, the bounds that follow from those on the earlier
    /// one, which itself may have no name any more.
    fn inherited_bounds(&self, location: &Location, cell: Term, value: Term) -> Vec<Term> {
        let algebra = self.algebra;
        let is_base = |&atom: &Term| {
            self.is_earlier_value(atom, location)
                && algebra.linear_in(value, atom).is_some_and(|line| line.0.is_one())
        };
        let Some(base) = algebra.polynomial(value).atoms().into_iter().find(is_base) else {
            return Vec::new();
        };
        let inherit = |side: Side| {
            Some(side.bound(
                algebra.terms,
                cell,
                algebra.replace(value, &[(base, self.known_bound(base, side)?)]),
            ))
        };
        [Side::Lower, Side::Upper].into_iter().filter_map(inherit).collect()
    }

    /// For an array with no closed form: its cell on arrival where no round may have written, else its cell.
    fn unwritten(&self, location: &Location) -> Option<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        algebra.renew_allowance();
        let cases = algebra
            .cases(location.step, &self.inside())
            .into_iter()
            .filter(|case| case.value != location.cell);
        let about_place = |&condition: &Term| {
            !self.varies(condition)
                && location.indices.iter().any(|index| algebra.mentions(condition, index.term()))
        };
        let may_write =
            terms.or(cases.map(|case| terms.and(case.conditions.into_iter().filter(about_place))));
        let unknown = algebra.symbol(terms.sort(location.cell)).term();
        let step = terms.ite(may_write, unknown, location.cell);
        let contents = self.after(location.cell, step, location.start, &location.indices)?;
        Some(algebra.replace(contents, &[(unknown, location.cell)]))
    }

    /// The writes to arrays with no closed form.
    pub fn stores(&self) -> Vec<Write> {
        let arrays = self.unsolved().filter(|location| !location.indices.is_empty());
        arrays.flat_map(|location| self.writes(location)).collect()
    }

    /// What each finished round has tested, assumed or stored. A chosen value is known by the cell that holds it.
    pub fn checked(&self) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let mut stores = self.stores();
        stores.retain(|write| self.depends_on_round(write.cell) && !self.varies(terms.args(write.cell)[1]));
        let is_chosen = |write: &&Write| terms.as_var(write.value).is_some() && self.varies(write.value);
        let holders: Vec<_> =
            stores.iter().filter(is_chosen).map(|write| (write.value, write.cell)).rev().collect();
        let limits = algebra.assuming(&self.facts, terms.and(self.before_limits(self.round.term())));
        let tested =
            terms.and([algebra.reduce(self.returns, &limits), algebra.reduce(self.passed, &self.inside())]);
        let formulas = algebra.conjuncts(tested).into_iter().chain(self.stored(&stores));
        let formulas = formulas.map(|formula| algebra.replace(formula, &holders));
        formulas
            .filter(|&formula| self.depends_on_round(formula))
            .map(|formula| self.in_all_rounds(formula))
            .collect()
    }

    /// The value of each write under its conditions; for a cell with several, also that it has one of them.
    fn stored(&self, stores: &[Write]) -> Vec<Term> {
        let terms = self.algebra.terms;
        let (mut formulas, mut choices) = (Vec::new(), IndexMap::<Term, Vec<Term>>::new());
        for Write { cell, conditions, value } in stores {
            formulas.push(terms.implies(terms.and(conditions.clone()), terms.eq(*cell, *value)));
            choices.entry(*cell).or_default().push(terms.eq(*cell, *value));
        }
        formulas
            .extend(choices.into_values().filter(|values| values.len() > 1).map(|values| terms.or(values)));
        formulas
    }

    /// Bounds on the accumulators, from bounds on what each round adds.
    pub fn bounds(&self) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let mut bounds = Vec::new();
        let accumulators = self.accumulators().into_iter().filter(|one| terms.sort(one.cell) == Sort::INT);
        for (Stretch { cell, step, start, .. }, side) in
            accumulators.flat_map(|one| [(one, Side::Lower), (one, Side::Upper)])
        {
            let step = self.extreme(step, side);
            for start in [start].into_iter().chain(self.known_bound(start, side)) {
                let Some(bound) =
                    self.after(cell, step, start, &[]).filter(|&one| self.series_in(one).is_empty())
                else {
                    continue;
                };
                for case in algebra.cases(bound, &self.at_head().0) {
                    bounds
                        .push(terms.implies(terms.and(case.conditions), side.bound(terms, cell, case.value)));
                }
            }
        }
        bounds
    }

    /// A bound on the decision tree `step` that tests no data.
    fn extreme(&self, step: Term, side: Side) -> Term {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let Some((Op::Ite, &[test, then, otherwise])) = terms.as_op(step) else {
            return self.without_remainders(step, side);
        };
        let [then, otherwise] = [then, otherwise].map(|tree| deep(|| self.extreme(tree, side)));
        if !self.varies(test) && !matches!(algebra.bound_on(self.round.term(), test), Bound::Other) {
            return terms.ite(test, then, otherwise);
        }
        let [low, high] = if side == Side::Upper { [otherwise, then] } else { [then, otherwise] };
        algebra.simplify(terms.ite(algebra.at_most(low, high), then, otherwise), &Facts::default())
    }

    fn without_remainders(&self, value: Term, side: Side) -> Term {
        let algebra = self.algebra;
        let bounded = |(coefficient, atoms): (&Rational, &[Term])| {
            let summand = Polynomial::monomial(coefficient.clone(), atoms);
            let &[atom] = atoms else { return summand };
            let is_open = self.depends_on_round(atom) || self.varies(atom);
            match algebra
                .remainder(atom)
                .filter(|(remainder, _)| is_open && *remainder == Polynomial::atom(atom))
            {
                Some((_, largest)) if coefficient.is_positive() == (side == Side::Upper) => {
                    largest.scaled(coefficient)
                }
                Some(_) => Polynomial::default(),
                None => summand,
            }
        };
        algebra.term(&algebra.polynomial(value).summands().map(bounded).sum())
    }

    /// The latest bound on `value` that is known on arrival.
    fn known_bound(&self, value: Term, side: Side) -> Option<Term> {
        self.facts.literals.iter().rev().find_map(|&fact| match (self.algebra.bound_on(value, fact), side) {
            (Bound::From(least), Side::Lower) => Some(least),
            (Bound::Below(limit), Side::Upper) => Some(self.algebra.plus(limit, -1)),
            _ => None,
        })
    }
}
