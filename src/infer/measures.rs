//! Finds lexicographic measures: each component rises on no step, and falls on some that are left.

use indexmap::{IndexMap, IndexSet};

use super::clauses::{Clause, Cycle, Descent};
use super::clues::Clues;
use super::inference::Inference;
use super::oracle::Asked;
use super::polynomial::Polynomial;
use super::ranking::{self, Strictness};
use super::sites::Place;
use super::tidy::{as_comparison, negated, size};
use crate::logic::{Op, Sort, SortKind, Term, Terms};
use crate::solver::{Answer, Deadline};
use crate::vc::falls;

const MOST_COMPONENTS: usize = 6;
const MOST_CANDIDATES: usize = 80;

/// One term for each of the loops or procedures that lead to each other.
pub type Component = IndexMap<Cycle, Term>;

/// The steps between some cycles on which the components so far stay the same.
pub struct Steps {
    pub cycles: Vec<Cycle>,
    pub descents: Vec<Clause<Descent>>,
    /// For each descent, its body given all that is known.
    pub bodies: Vec<Term>,
}

impl Inference<'_> {
    /// Whether everything that must end has a measure that falls.
    pub fn find_measures(&mut self, deadline: &Deadline) -> Asked<bool> {
        let descents = self.clauses.descents.iter().filter(|descent| self.is_required(descent.owner));
        for cycle in descents.map(|descent| descent.head.from.of).collect::<IndexSet<_>>() {
            if !self.measures.contains_key(&cycle) {
                let Some(measures) = self.measures_for(self.steps(cycle), deadline)? else {
                    return Ok(false);
                };
                self.measures.extend(measures);
            }
        }
        Ok(true)
    }

    fn steps(&self, cycle: Cycle) -> Steps {
        let cycles = match cycle {
            Cycle::Loop(_) => vec![cycle],
            Cycle::Procedure(id) => self.cycle_of(id).into_iter().map(Cycle::Procedure).collect(),
        };
        let counts = |descent: &&Clause<Descent>| {
            self.is_required(descent.owner) && cycles.contains(&descent.head.from.of)
        };
        let descents: Vec<_> = self.clauses.descents.iter().filter(counts).cloned().collect();
        let bodies = descents.iter().map(|descent| self.knowledge().body(descent)).collect();
        Steps { cycles, descents, bodies }
    }

    fn measures_for(
        &mut self,
        mut steps: Steps,
        deadline: &Deadline,
    ) -> Asked<Option<IndexMap<Cycle, Vec<Term>>>> {
        let guessed: Option<_> =
            steps.cycles.iter().map(|&cycle| Some((cycle, self.guessed_measure(cycle)?))).collect();
        if let Some(guessed) = guessed
            && self.fall(&steps, &guessed, deadline)?
        {
            return Ok(Some(guessed));
        }
        let (all, candidates) = (steps.bodies.clone(), self.candidate_components(&steps));
        let mut components = Vec::new();
        while components.len() < MOST_COMPONENTS && !deadline.expired() {
            let Some((next, strictness)) = self.component(&steps, &candidates, deadline)? else { break };
            if strictness == Strictness::Always {
                components.push(next);
                steps.bodies = all;
                return self.shortest(&steps, components, deadline).map(Some);
            }
            let stays =
                self.changes(&steps, &next).into_iter().map(|(before, after)| self.terms.eq(after, before));
            steps.bodies =
                steps.bodies.iter().zip(stays).map(|(&body, stays)| self.terms.and([body, stays])).collect();
            components.push(next);
        }
        Ok(None)
    }

    fn fall(
        &mut self,
        steps: &Steps,
        measures: &IndexMap<Cycle, Vec<Term>>,
        deadline: &Deadline,
    ) -> Asked<bool> {
        for (descent, &body) in steps.descents.iter().zip(&steps.bodies) {
            let due = self.descent_goal(descent, measures).map_or(Term::FALSE, |goal| goal.head);
            if !self.oracle.refutes(self.terms.and([body, self.terms.not(due)]), deadline)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The measures with as few of the `components` as will do.
    fn shortest(
        &mut self,
        steps: &Steps,
        mut components: Vec<Component>,
        deadline: &Deadline,
    ) -> Asked<IndexMap<Cycle, Vec<Term>>> {
        let measures = |components: &[Component]| {
            steps
                .cycles
                .iter()
                .map(|cycle| (*cycle, components.iter().map(|component| component[cycle]).collect()))
                .collect()
        };
        for at in (0..components.len() - 1).rev() {
            let fewer = [&components[..at], &components[at + 1..]].concat();
            if self.fall(steps, &measures(&fewer), deadline)? {
                components = fewer;
            }
        }
        Ok(measures(&components))
    }

    /// The values of `component` before and after each step.
    pub fn changes(&self, steps: &Steps, component: &Component) -> Vec<(Term, Term)> {
        let value = |end: &super::clauses::Use<Cycle>| {
            self.clauses.measures[&end.of].0.instantiate(self.terms, component[&end.of], &end.arguments)
        };
        steps.descents.iter().map(|descent| (value(&descent.head.from), value(&descent.head.to))).collect()
    }

    /// Candidates are quicker to try than synthesis is, and read better.
    fn component(
        &mut self,
        steps: &Steps,
        candidates: &[Component],
        deadline: &Deadline,
    ) -> Asked<Option<(Component, Strictness)>> {
        for strictness in [Strictness::Always, Strictness::Sometimes] {
            if let Some(found) = self.first_serving(steps, candidates, strictness, deadline)? {
                return Ok(Some((found, strictness)));
            }
        }
        for strictness in [Strictness::Always, Strictness::Sometimes] {
            if let Some(found) = ranking::linear(self, steps, strictness, deadline)? {
                return Ok(Some((found, strictness)));
            }
        }
        Ok(None)
    }

    fn first_serving(
        &mut self,
        steps: &Steps,
        candidates: &[Component],
        strictness: Strictness,
        deadline: &Deadline,
    ) -> Asked<Option<Component>> {
        let terms = self.terms;
        // Below zero a term may fall for ever, and must count as staying.
        let clamp = |term: Term| match terms.sort(term) {
            Sort::INT => terms.ite(terms.apply(Op::Lt, &[term, terms.int(0)]), terms.int(-1), term),
            _ => term,
        };
        let clamped =
            |component: &Component| component.iter().map(|(&cycle, &term)| (cycle, clamp(term))).collect();
        let forms = if strictness == Strictness::Sometimes { 2 } else { 1 };
        let all = candidates
            .iter()
            .flat_map(|candidate| [candidate.clone(), clamped(candidate)].into_iter().take(forms));
        for candidate in all.take_while(|_| !deadline.expired()) {
            if self.serves(steps, &candidate, strictness, deadline)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    pub fn serves(
        &mut self,
        steps: &Steps,
        component: &Component,
        strictness: Strictness,
        deadline: &Deadline,
    ) -> Asked<bool> {
        let terms = self.terms;
        let (mut breaks, mut helps) = (Vec::new(), Vec::new());
        for (&body, (before, after)) in steps.bodies.iter().zip(self.changes(steps, component)) {
            let falls = falls(terms, &[before], &[after]);
            let may_stay = strictness == Strictness::Sometimes;
            let stays = if may_stay { terms.eq(after, before) } else { Term::FALSE };
            breaks.push(terms.and([body, terms.not(falls), terms.not(stays)]));
            helps.push(terms.and([body, falls]));
        }
        Ok(self.oracle.refutes(terms.or(breaks), deadline)?
            && (strictness == Strictness::Always
                || self.oracle.satisfiable(terms.or(helps), deadline)? != Answer::Unsat))
    }

    /// Procedures that call each other are given their candidates in the same order, and their ranks.
    fn candidate_components(&self, steps: &Steps) -> Vec<Component> {
        let terms = self.terms;
        let each: Vec<Vec<Term>> = steps.cycles.iter().map(|&cycle| self.candidate_terms(cycle)).collect();
        let count = each.iter().map(Vec::len).min().unwrap_or(0);
        let aligned =
            (0..count).filter(|&at| each.iter().all(|own| terms.sort(own[at]) == terms.sort(each[0][at])));
        aligned
            .map(|at| steps.cycles.iter().zip(&each).map(|(&cycle, own)| (cycle, own[at])).collect())
            .collect()
    }

    fn candidate_terms(&self, cycle: Cycle) -> Vec<Term> {
        let (terms, site) = (self.terms, &self.clauses.measures[&cycle].0);
        let (place, clues) = (cycle.place(), Clues::within(self, cycle.place(), site));
        let mut found: IndexSet<Term> = site.relevant.iter().flat_map(|&slot| of_slot(terms, slot)).collect();
        found.extend(self.guessed_measure(cycle).into_iter().flatten());
        let both_ways = clues.atoms.iter().flat_map(|&atom| [atom, negated(terms, atom)]);
        let mut gaps: Vec<Term> =
            both_ways.chain(self.known(place).iter().copied()).flat_map(|atom| gaps(terms, atom)).collect();
        gaps.sort_by_key(|&gap| size(terms, gap));
        found.extend(gaps.into_iter().filter(|&gap| site.varies(terms, gap)).take(MOST_CANDIDATES));
        found.extend(clues.opaque.iter().copied());
        for &condition in clues.conditions.iter().take(MOST_CANDIDATES / 8) {
            found.extend(of_slot(terms, condition));
        }
        found.extend(by_cases(terms, &clues));
        found.into_iter().filter(|&candidate| site.varies(terms, candidate)).collect()
    }
}

impl Cycle {
    /// Where the facts stand that hold whenever the measure is taken.
    pub fn place(self) -> Place {
        match self {
            Cycle::Loop(id) => Place::Invariant(id),
            Cycle::Procedure(id) => Place::Precondition(id),
        }
    }
}

/// The lesser and the greater of two distances, and a distance that counts in one phase only.
fn by_cases(terms: &Terms, clues: &Clues) -> Vec<Term> {
    let cases: Vec<Term> =
        clues.conditions.iter().take(4).flat_map(|&one| [one, negated(terms, one)]).collect();
    let distance =
        |&case: &Term| gaps(terms, case).first().copied().filter(|&gap| terms.sort(gap) == Sort::INT);
    let distances: Vec<Term> = cases.iter().filter_map(distance).collect();
    let mut found = Vec::new();
    for (at, &one) in distances.iter().enumerate() {
        found.extend(cases.iter().map(|&case| terms.ite(case, one, terms.int(0))));
        for &other in &distances[..at] {
            found.extend(
                [Op::Le, Op::Ge].map(|order| terms.ite(terms.apply(order, &[one, other]), one, other)),
            );
        }
    }
    found
}

fn of_slot(terms: &Terms, slot: Term) -> Vec<Term> {
    let sort = terms.sort(slot);
    match terms.sort_kind(sort) {
        SortKind::Int => vec![slot, terms.apply(Op::Abs, &[slot])],
        SortKind::Bool => [(1, 0), (0, 1)]
            .map(|(then, otherwise)| terms.ite(slot, terms.int(then), terms.int(otherwise)))
            .to_vec(),
        SortKind::BitVec(_) => vec![slot, terms.apply(Op::BvNot, &[slot]), terms.apply(Op::BvNeg, &[slot])],
        _ if terms.datatype_of(sort).is_some() => vec![slot],
        _ => ["str.len", "seq.len"]
            .iter()
            .filter_map(|name| terms.try_apply(Op::named(name)?, [0; 2], &[slot]).ok())
            .take(1)
            .collect(),
    }
}

/// Terms that are not negative where `atom` holds.
fn gaps(terms: &Terms, atom: Term) -> Vec<Term> {
    if let Some((polynomial, op)) = as_comparison(terms, atom) {
        let gap = -&polynomial;
        return match op {
            Op::Le => [&gap + &Polynomial::int(1), gap].map(|gap| gap.to_term(terms)).to_vec(),
            _ => vec![
                gap.to_term(terms),
                polynomial.to_term(terms),
                terms.apply(Op::Abs, &[polynomial.to_term(terms)]),
            ],
        };
    }
    let &[one, other] = terms.args(atom) else { return Vec::new() };
    let differences = |subtract| {
        [[one, other], [other, one]]
            .into_iter()
            .filter_map(move |pair| terms.try_apply(subtract, [0; 2], &pair).ok())
    };
    match terms.sort_kind(terms.sort(one)) {
        SortKind::BitVec(_) => differences(Op::BvSub).collect(),
        SortKind::Real => {
            differences(Op::Sub).filter_map(|gap| terms.try_apply(Op::ToInt, [0; 2], &[gap]).ok()).collect()
        }
        _ => Vec::new(),
    }
}
