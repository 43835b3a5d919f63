//! The course of one loop: from the effect of one round to the state after any number of them.

use super::algebra::{Algebra, Bound};
use super::facts::Facts;
use super::recurrence::{Recurrence, Stretch};
use super::simplify::Case;
use crate::logic::{Binder, Op, Sort, SortKind, Term, Var};

/// Whether a closed form may hold a sum that is no polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sums {
    Allowed,
    Refused,
}

/// A variable that the loop writes, seen through one arbitrary cell; a scalar is its own cell.
pub struct Location {
    pub var: Var,
    /// Its value at the loop's head.
    pub symbol: Var,
    pub indices: Vec<Var>,
    pub cell: Term,
    /// The cell after a round.
    pub step: Term,
    /// The cell on arrival.
    pub start: Term,
    /// The cell after `count` rounds.
    pub closed: Option<Term>,
}

/// A round stores `value` in `cell` where `conditions` hold.
pub struct Write {
    pub cell: Term,
    pub conditions: Vec<Term>,
    pub value: Term,
}

pub struct Course<'a> {
    pub algebra: &'a Algebra<'a>,
    /// What is known on arrival.
    pub facts: Facts,
    /// The number of the round that the steps, the guard and the formulas below speak of, from 0.
    pub round: Var,
    /// How many rounds are done.
    pub count: Var,
    pub locations: Vec<Location>,
    pub guard: Term,
    /// That a round comes back to the head: its guard holds, and it takes no exit.
    pub returns: Term,
    /// What a round has assumed on the way.
    pub passed: Term,
    /// What a round asserts.
    pub due: Vec<Term>,
    /// The symbols with no closed form: locations, and what the body chooses.
    pub varying: Vec<Var>,
    /// The series of the sums that were refused.
    pub refused: Vec<Term>,
}

impl Location {
    pub fn new(algebra: &Algebra, var: Var, symbol: Var, arrival: Term, next: Term) -> Location {
        let terms = algebra.terms;
        let (mut indices, mut values) = (Vec::new(), [symbol.term(), next, arrival]);
        while let SortKind::Array(sort, _) = terms.sort_kind(terms.sort(values[0])) {
            let index = algebra.symbol(*sort);
            values = values.map(|array| terms.apply(Op::Select, &[array, index.term()]));
            indices.push(index);
        }
        let [cell, step, start] = values;
        Location { var, symbol, indices, cell, step, start, closed: None }
    }

    /// The value of the variable whose cell is `cell`.
    pub fn whole(&self, algebra: &Algebra, cell: Term) -> Term {
        self.indices
            .iter()
            .rev()
            .fold(cell, |inner, &index| algebra.terms.bind(Binder::Lambda, &[index], inner))
    }

    /// The indices, each with its value, if `read` is a cell of this location.
    fn indices_of(&self, algebra: &Algebra, mut read: Term) -> Option<Vec<(Term, Term)>> {
        let mut pairs = Vec::new();
        for index in self.indices.iter().rev() {
            let (Op::Select, &[array, place]) = algebra.terms.as_op(read)? else { return None };
            pairs.push((index.term(), place));
            read = array;
        }
        (read == self.symbol.term()).then_some(pairs)
    }
}

/// Solving.
impl Course<'_> {
    /// Finds closed forms one by one, each with the help of those before.
    pub fn solve(&mut self, sums: Sums) {
        self.locations.sort_by_key(|location| location.indices.len());
        self.replace(&[]);
        let mut pending: Vec<usize> = (0..self.locations.len()).collect();
        while !self.algebra.is_late() {
            let before = pending.len();
            pending.retain(|&position| !self.solve_location(position, sums));
            if pending.len() == before && !self.solve_read(&pending, sums) {
                break;
            }
        }
    }

    fn solve_location(&mut self, position: usize, sums: Sums) -> bool {
        let Location { cell, step, start, ref indices, .. } = self.locations[position];
        let closed = self.after(cell, step, start, indices);
        let Some(closed) = self.admitted(closed, sums) else { return false };
        let current = self.algebra.reduce(self.with_count(closed, self.round.term()), &self.started());
        let location = &mut self.locations[position];
        location.closed = Some(closed);
        let (symbol, value) = (location.symbol, location.whole(self.algebra, current));
        self.varying.retain(|&other| other != symbol);
        self.replace(&[(symbol.term(), value)]);
        true
    }

    /// Finds the value of one cell that a round reads from an array with no closed form yet.
    fn solve_read(&mut self, pending: &[usize], sums: Sums) -> bool {
        let algebra = self.algebra;
        let steps = pending.iter().map(|&position| self.locations[position].step);
        let reads: Vec<Term> =
            steps.chain([self.returns]).flat_map(|term| algebra.open_parts(term)).collect();
        for (read, &position) in reads.into_iter().flat_map(|read| pending.iter().map(move |one| (read, one)))
        {
            let location = &self.locations[position];
            let place = location.indices_of(algebra, read).filter(|_| read != location.cell);
            let Some(place) = place.filter(|place| !place.iter().any(|pair| self.varies(pair.1))) else {
                continue;
            };
            let value = self.untouched(location, &place).or_else(|| self.carried(location, read, &place));
            if let Some(value) = self.admitted(value, sums) {
                self.replace(&[(read, algebra.replace(value, &[(self.count.term(), self.round.term())]))]);
                return true;
            }
        }
        false
    }

    /// The cell that round `count` reads, followed through all earlier rounds.
    fn untouched(&self, location: &Location, place: &[(Term, Term)]) -> Option<Term> {
        let count = self.count.term();
        let [cell, step, start] =
            [location.cell, location.step, location.start].map(|term| self.placed(term, place, count));
        let facts = self.algebra.assuming(&self.facts, self.at(self.during(), count));
        self.after_under(
            Stretch { cell, step, start, from: self.algebra.terms.int(0), to: count },
            &[],
            &facts,
        )
    }

    /// What each round reads, as a scalar that the round before has left for it, as in `a[i] = a[i - 1] + 2`.
    fn carried(&self, location: &Location, read: Term, place: &[(Term, Term)]) -> Option<Term> {
        let step = self.placed(location.step, place, self.algebra.plus(self.round.term(), 1));
        self.after(read, step, self.placed(location.start, place, self.algebra.terms.int(0)), &[])
    }

    /// `term` for the cell that `place` denotes in the round `round`.
    fn placed(&self, term: Term, place: &[(Term, Term)], round: Term) -> Term {
        let place: Vec<_> = place.iter().map(|&(index, value)| (index, self.at(value, round))).collect();
        self.algebra.normal(self.algebra.replace(term, &place))
    }

    /// The value of `cell` after `count` rounds.
    pub fn after(&self, cell: Term, step: Term, start: Term, indices: &[Var]) -> Option<Term> {
        let stretch = Stretch { cell, step, start, from: self.algebra.terms.int(0), to: self.count.term() };
        self.after_under(stretch, indices, &self.facts)
    }

    fn after_under(&self, stretch: Stretch, indices: &[Var], facts: &Facts) -> Option<Term> {
        let (algebra, round, varying) = (self.algebra, self.round, &self.varying[..]);
        algebra.renew_allowance();
        let value =
            Recurrence { algebra, round, during: self.during(), varying, indices }.solve(stretch, facts)?;
        Some(algebra.simplify(value, facts)).filter(|_| algebra.may_split())
    }

    fn admitted(&mut self, value: Option<Term>, sums: Sums) -> Option<Term> {
        let series = self.series_in(value?);
        if sums == Sums::Allowed || series.is_empty() {
            return value;
        }
        self.refused.extend(series);
        None
    }

    pub fn series_in(&self, term: Term) -> Vec<Term> {
        let terms = self.algebra.terms;
        terms
            .subterms([term])
            .filter(|&part| self.algebra.as_sum(part).is_some())
            .map(|sum| terms.args(sum)[0])
            .collect()
    }

    fn replace(&mut self, replacements: &[(Term, Term)]) {
        let algebra = self.algebra;
        [self.guard, self.returns] = [self.guard, self.returns]
            .map(|test| algebra.reduce(algebra.replace(test, replacements), &self.facts));
        let inside = self.inside();
        for location in self.locations.iter_mut().filter(|location| location.closed.is_none()) {
            location.step = algebra.reduce(algebra.replace(location.step, replacements), &inside);
        }
        for formula in self.due.iter_mut().chain([&mut self.passed]) {
            *formula = algebra.replace(*formula, replacements);
        }
    }
}

/// Reading the result.
impl Course<'_> {
    pub fn varies(&self, term: Term) -> bool {
        !self.algebra.terms.occurring(&self.varying, vec![term]).is_empty()
    }

    pub fn depends_on_round(&self, term: Term) -> bool {
        self.algebra.mentions(term, self.round.term())
    }

    pub fn at(&self, term: Term, round: Term) -> Term {
        self.algebra.replace(term, &[(self.round.term(), round)])
    }

    /// For each conjunct of `test`, the round at which it fails, if it only counts.
    fn limits(&self, test: Term) -> impl Iterator<Item = Option<Term>> {
        let (algebra, round) = (self.algebra, self.round.term());
        algebra.conjuncts(test).into_iter().map(move |conjunct| match algebra.bound_on(round, conjunct) {
            _ if self.varies(conjunct) => None,
            Bound::Below(limit) => Some(limit),
            _ => algebra.pinned(round, algebra.terms.not(conjunct)),
        })
    }

    fn least(&self, limits: impl Iterator<Item = Term>) -> Option<Term> {
        limits.reduce(|one, other| self.algebra.terms.ite(self.algebra.at_most(one, other), one, other))
    }

    /// The round by which the loop has ended; it may be negative.
    pub fn limit(&self) -> Option<Term> {
        self.least(self.limits(self.returns).flatten())
    }

    /// The first round in which `test` fails, if it only counts; it may be negative.
    pub fn end_of(&self, test: Term) -> Option<Term> {
        self.least(self.limits(test).collect::<Option<Vec<_>>>()?.into_iter())
    }

    /// That `round` is before each limit.
    pub fn before_limits(&self, round: Term) -> Vec<Term> {
        self.limits(self.returns).flatten().map(|limit| self.algebra.below(round, limit)).collect()
    }

    fn during(&self) -> Term {
        let (terms, round) = (self.algebra.terms, self.round.term());
        let tests = self.algebra.conjuncts(self.returns).into_iter().filter(|&test| !self.varies(test));
        terms.and(
            [self.algebra.at_most(terms.int(0), round)]
                .into_iter()
                .chain(self.before_limits(round))
                .chain(tests),
        )
    }

    /// What is known at the head after `round` rounds.
    fn started(&self) -> Facts {
        self.algebra.assuming(&self.facts, self.algebra.at_most(self.algebra.terms.int(0), self.round.term()))
    }

    /// What is known in the round `round`.
    pub fn inside(&self) -> Facts {
        self.algebra.assuming(&self.facts, self.during())
    }

    pub fn unsolved(&self) -> impl Iterator<Item = &Location> {
        self.locations.iter().filter(|location| location.closed.is_none())
    }

    /// The ways in which a round changes one definite cell of `location`.
    pub fn writes(&self, location: &Location) -> Vec<Write> {
        self.algebra.renew_allowance();
        let cases = self.algebra.cases(location.step, &self.inside()).into_iter();
        let changes = cases.filter(|case| case.value != location.cell);
        let definite = |case| {
            let (left, Case { conditions, value }, cell) = self.pin(case, location);
            left.is_empty().then_some(Write { cell, conditions, value })
        };
        changes.filter_map(definite).collect()
    }

    /// Puts in the indices that `case` leaves one value. Gives the others, the case and its cell.
    pub fn pin(&self, mut case: Case, location: &Location) -> (Vec<Var>, Case, Term) {
        let (algebra, mut cell, mut left) = (self.algebra, location.cell, Vec::new());
        for &index in &location.indices {
            let Some(value) = case.conditions.iter().find_map(|&one| algebra.pinned(index.term(), one))
            else {
                left.push(index);
                continue;
            };
            for term in case.conditions.iter_mut().chain([&mut case.value, &mut cell]) {
                *term = algebra.normal(algebra.replace(*term, &[(index.term(), value)]));
            }
        }
        case.conditions.retain(|&condition| condition != Term::TRUE);
        (left, case, cell)
    }

    /// The scalars with no closed form, and the cells at fixed indices that serve as such, as stretches.
    pub fn accumulators(&self) -> Vec<Stretch> {
        let (mut found, inside) = (Vec::<Stretch>::new(), self.inside());
        for location in self.unsolved() {
            for Write { cell, .. } in self.writes(location) {
                let place = location.indices_of(self.algebra, cell).unwrap_or_default();
                let moves = place.iter().any(|pair| self.varies(pair.1) || self.depends_on_round(pair.1));
                if !moves && found.iter().all(|other| other.cell != cell) {
                    let step = self.algebra.simplify(self.algebra.replace(location.step, &place), &inside);
                    let start =
                        self.algebra.simplify(self.algebra.replace(location.start, &place), &self.facts);
                    found.push(Stretch {
                        cell,
                        step,
                        start,
                        from: self.algebra.terms.int(0),
                        to: self.count.term(),
                    });
                }
            }
        }
        found
    }

    /// Binds the round in `formula` to `from ≤ round < to`, as an index that it reads if there is one, since
    /// a solver finds the instances of a quantifier by the reads in it.
    pub fn quantified(&self, binder: Binder, from: Term, to: Term, formula: Term) -> Term {
        let (algebra, terms) = (self.algebra, self.algebra.terms);
        let index = algebra.symbol(Sort::INT);
        let as_index = |part| match terms.as_op(part)? {
            (Op::Select, &[_, place]) if terms.sort(place) == Sort::INT => {
                algebra.solve_for(self.round.term(), place, index.term())
            }
            _ => None,
        };
        let round = terms.subterms([formula]).find_map(as_index).unwrap_or(index.term());
        let range =
            terms.and([algebra.within(from, round, to), algebra.is_whole(&algebra.polynomial(round))]);
        match binder {
            Binder::Exists => terms.exists(&[index], terms.and([range, self.at(formula, round)])),
            _ => terms.forall(&[index], terms.implies(range, self.at(formula, round))),
        }
    }

    pub fn in_all_rounds(&self, formula: Term) -> Term {
        self.quantified(Binder::Forall, self.algebra.terms.int(0), self.count.term(), formula)
    }
}
