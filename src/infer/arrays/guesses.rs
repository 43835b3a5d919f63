//! Guesses for what has no closed form: extremes, flags, found positions, and counters that move only sometimes.

use num_traits::Zero;

use super::course::Course;
use super::recurrence::Stretch;
use super::simplify::Case;
use crate::logic::{Binder, Op, Sort, Term};

impl Course<'_> {
    /// Formulas that may hold after `count` rounds. Most do not.
    pub fn guesses(&self) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let mut guesses = Vec::new();
        for accumulator @ Stretch { cell, step, start, .. } in self.accumulators() {
            if matches!(terms.sort(cell), Sort::INT | Sort::REAL) {
                guesses.extend([[start, cell], [cell, start]].map(|sides| terms.apply(Op::Le, &sides)));
            }
            algebra.renew_allowance();
            for update in algebra.cases(step, &self.inside()).iter().filter(|case| case.value != cell) {
                guesses.extend(self.extremes(update));
                guesses.extend(self.witnesses(accumulator, update));
                guesses.extend(self.passed_by(accumulator, update));
            }
        }
        guesses
    }

    /// No round so far would cause `update` now, as no element exceeds the maximum. The element before the
    /// first may have been the start.
    fn extremes(&self, update: &Case) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let tests =
            update.conditions.iter().filter(|&&test| self.depends_on_round(test) && self.varies(test));
        let denials = tests.flat_map(|&test| {
            let with_ties = match (algebra.as_comparison(test), algebra.as_comparison(terms.not(test))) {
                (Some((Op::Ge, left)), _) => Some(left),
                (_, Some((Op::Ge, left))) => Some(algebra.term(&algebra.difference(terms.int(-1), left))),
                _ => None,
            };
            let with_ties = with_ties.filter(|&left| algebra.polynomial(left).constant_part().is_zero());
            let with_ties = with_ties.map(|left| algebra.at_most(left, terms.int(0)));
            with_ties.into_iter().chain([terms.not(test)])
        });
        let since = |denial| {
            [-1, 0].map(|from| self.quantified(Binder::Forall, terms.int(from), self.count.term(), denial))
        };
        denials.flat_map(since).collect()
    }

    /// The accumulator has changed just if some round has met the conditions of `update`.
    fn witnesses(&self, Stretch { cell, start, from, to, .. }: Stretch, update: &Case) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let cause =
            terms.and(update.conditions.iter().copied().filter(|&test| !algebra.mentions(test, cell)));
        let is_flag = !self.varies(update.value) && !self.depends_on_round(update.value);
        let unchanged = terms.eq(cell, start);
        let effect = if self.varies(update.value) { Term::TRUE } else { terms.eq(cell, update.value) };
        let happened = terms.and([cause, effect]);
        if !self.depends_on_round(happened) {
            return vec![terms.or([unchanged, happened])];
        }
        let mut guesses = vec![terms.or([unchanged, self.quantified(Binder::Exists, from, to, happened)])];
        if !self.depends_on_round(cause) {
            return guesses;
        }
        let unset = if is_flag { terms.not(effect) } else { unchanged };
        guesses.push(terms.implies(unset, self.in_all_rounds(terms.not(cause))));
        guesses.push(terms.or([unchanged, self.at(happened, algebra.plus(to, -1))]));
        let round =
            (terms.sort(cell) == Sort::INT).then(|| algebra.solve_for(self.round.term(), update.value, cell));
        if let Some(round) = round.flatten().filter(|_| !self.varies(update.value)) {
            guesses.push(
                terms.or([unchanged, terms.and([algebra.within(from, round, to), self.at(cause, round)])]),
            );
            for (from, to) in [(from, round), (algebra.plus(round, 1), to)] {
                guesses
                    .push(terms.or([unchanged, self.quantified(Binder::Forall, from, to, terms.not(cause))]));
            }
        }
        guesses
    }

    /// A counter that moves by one on a condition has passed only places at which that holds. What was
    /// stored at such a place stands for the value.
    fn passed_by(&self, Stretch { cell, start, .. }: Stretch, update: &Case) -> Vec<Term> {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let place = algebra.symbol(Sort::INT);
        let range = match terms.sort(cell) {
            Sort::INT if update.value == algebra.plus(cell, 1) => algebra.within(start, place.term(), cell),
            Sort::INT if update.value == algebra.plus(cell, -1) => {
                algebra.within(cell, algebra.plus(place.term(), -1), start)
            }
            _ => return Vec::new(),
        };
        let stores = self.stores().into_iter().filter(|write| algebra.mentions(write.cell, cell));
        let (holders, contents): (Vec<_>, Vec<_>) =
            stores.map(|write| ((write.value, write.cell), terms.eq(write.cell, write.value))).unzip();
        let tests = update.conditions.iter().copied().chain(algebra.conjuncts(self.returns));
        let facts = tests.map(|test| algebra.replace(test, &holders)).chain(contents);
        let reads_place = |&fact: &Term| {
            let is_read = |part| matches!(terms.as_op(part), Some((Op::Select, &[_, index])) if algebra.mentions(index, cell));
            terms.subterms([fact]).any(is_read)
        };
        let everywhere = |fact| {
            terms.forall(&[place], terms.implies(range, algebra.replace(fact, &[(cell, place.term())])))
        };
        facts.filter(reads_place).map(everywhere).collect()
    }
}
