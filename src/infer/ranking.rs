//! Synthesises a linear component of a measure: coefficients are fitted to the steps on which the last
//! attempt failed, until none is left.

use indexmap::IndexMap;

use super::clauses::{Cycle, Use};

use super::hypothesis::literal;
use super::inference::Inference;
use super::measures::{Component, Steps};
use super::oracle::{Asked, Example};
use super::polynomial::Polynomial;
use crate::logic::{Op, Sort, Term, Terms, VarKind};
use crate::solver::Deadline;
use crate::vc::falls;

/// Small coefficients are tried first.
const RANGES: [i128; 3] = [1, 3, 12];
const MOST_ATTEMPTS: usize = 40;
const MOST_FEATURES: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// It falls on every step.
    Always,
    /// It falls on some steps, and stays on the others.
    Sometimes,
}

struct Synthesis<'a> {
    terms: &'a Terms,
    /// For each cycle, its features with their unknown coefficients. The last feature is 1.
    unknowns: IndexMap<Cycle, Vec<(Term, Term)>>,
    /// Added to every measure, so that only the direction need be found. Afterwards it is made small.
    allowance: i128,
    /// The values before and after each known step, as sums of unknowns.
    examples: Vec<(Term, Term)>,
}

pub fn linear(
    inference: &mut Inference,
    steps: &Steps,
    strictness: Strictness,
    deadline: &Deadline,
) -> Asked<Option<Component>> {
    let constants = inference.numbers.constants.clone();
    let mut synthesis = Synthesis::new(inference, steps, &constants);
    let mut coefficients: Vec<Term> = synthesis.coefficients().map(|_| inference.terms.int(0)).collect();
    for _ in (0..MOST_ATTEMPTS).take_while(|_| !deadline.expired()) {
        let component = synthesis.component(&coefficients, synthesis.allowance);
        let demanded = if synthesis.examples.is_empty() { Strictness::Always } else { strictness };
        if !synthesis.add_counterexample(inference, steps, &component, demanded, deadline)? {
            return synthesis.tighten(inference, steps, &coefficients, strictness, &constants, deadline);
        }
        let Some(fitting) = synthesis.fit(inference, strictness, deadline)? else { break };
        coefficients = fitting;
    }
    Ok(None)
}

impl<'a> Synthesis<'a> {
    fn new(inference: &Inference<'a>, steps: &Steps, constants: &[i128]) -> Self {
        let terms = inference.terms;
        let unknowns = |&cycle: &Cycle| {
            let site = &inference.clauses.measures[&cycle].0;
            let mut features: Vec<Term> =
                site.relevant.iter().copied().filter(|&slot| terms.sort(slot) == Sort::INT).collect();
            features.sort_by_key(|feature| !site.varying.contains(feature));
            let features = features.into_iter().take(MOST_FEATURES).chain([terms.int(1)]);
            (
                cycle,
                features
                    .map(|feature| (feature, terms.var("coefficient", Sort::INT, VarKind::Fresh).term()))
                    .collect(),
            )
        };
        let allowance = 64 * (constants.iter().max().unwrap_or(&0) + 16);
        Synthesis {
            terms,
            unknowns: steps.cycles.iter().map(unknowns).collect(),
            allowance,
            examples: Vec::new(),
        }
    }

    fn coefficients(&self) -> impl Iterator<Item = Term> {
        self.unknowns.values().flatten().map(|pair| pair.1)
    }

    fn component(&self, coefficients: &[Term], constant: i128) -> Component {
        let (terms, mut values) = (self.terms, coefficients.iter());
        let mut measure = |features: &[(Term, Term)]| {
            let read = |term| Polynomial::from_term(terms, term);
            let sum: Polynomial =
                features.iter().zip(&mut values).map(|(pair, &value)| &read(pair.0) * &read(value)).sum();
            (&sum + &Polynomial::int(constant)).to_term(terms)
        };
        self.unknowns.iter().map(|(&cycle, features)| (cycle, measure(features))).collect()
    }

    fn demand(&self, (before, after): (Term, Term), strictness: Strictness) -> Term {
        let stays =
            if strictness == Strictness::Sometimes { self.terms.eq(after, before) } else { Term::FALSE };
        self.terms.or([falls(self.terms, &[before], &[after]), stays])
    }

    /// Says whether it has found one.
    fn add_counterexample(
        &mut self,
        inference: &mut Inference,
        steps: &Steps,
        component: &Component,
        strictness: Strictness,
        deadline: &Deadline,
    ) -> Asked<bool> {
        let (terms, before) = (self.terms, self.examples.len());
        for ((descent, &body), change) in
            steps.descents.iter().zip(&steps.bodies).zip(inference.changes(steps, component))
        {
            let (from, to) = (&descent.head.from, &descent.head.to);
            let features = |end: &Use<Cycle>| {
                let features: Vec<Term> = self.unknowns[&end.of].iter().map(|pair| pair.0).collect();
                inference.clauses.measures[&end.of].0.instantiate_all(terms, &features, &end.arguments)
            };
            let probes = [features(from), features(to)].concat();
            let violation = terms.and([body, terms.not(self.demand(change, strictness))]);
            if let Example::Found(values) = inference.oracle.example(violation, &probes, deadline)? {
                let (first, second) = values.split_at(self.unknowns[&from.of].len());
                self.examples.extend(self.value(from.of, first).zip(self.value(to.of, second)));
            }
        }
        Ok(self.examples.len() > before)
    }

    fn value(&self, cycle: Cycle, features: &[Option<Term>]) -> Option<Term> {
        let terms = self.terms;
        let product = |(pair, value): (&(Term, Term), &Option<Term>)| {
            Some(terms.apply(Op::Mul, &[terms.int(literal(terms, (*value)?)?), pair.1]))
        };
        let products =
            self.unknowns[&cycle].iter().zip(features).map(product).chain([Some(terms.int(self.allowance))]);
        Some(terms.apply(Op::Add, &products.collect::<Option<Vec<_>>>()?))
    }

    fn fit(
        &self,
        inference: &mut Inference,
        strictness: Strictness,
        deadline: &Deadline,
    ) -> Asked<Option<Vec<Term>>> {
        let terms = self.terms;
        let all = terms.and(self.examples.iter().map(|&example| self.demand(example, strictness)));
        let some = terms.or(self.examples.iter().map(|&example| self.demand(example, Strictness::Always)));
        let unknowns: Vec<Term> = self.coefficients().collect();
        for range in RANGES {
            let within =
                |&unknown: &Term| terms.apply(Op::Le, &[terms.int(-range), unknown, terms.int(range)]);
            let formula = terms.and(unknowns.iter().map(within).chain([all, some]));
            if let Example::Found(values) = inference.oracle.example(formula, &unknowns, deadline)? {
                return Ok(values.into_iter().collect());
            }
        }
        Ok(None)
    }

    /// The component with the least constant that serves, and without the summands that it does not need.
    fn tighten(
        &self,
        inference: &mut Inference,
        steps: &Steps,
        coefficients: &[Term],
        strictness: Strictness,
        constants: &[i128],
        deadline: &Deadline,
    ) -> Asked<Option<Component>> {
        let mut offsets: Vec<i128> = constants
            .iter()
            .chain(&[0, 1, 8])
            .flat_map(|constant| [1, 2, 4, 16].map(|times| times * constant))
            .collect();
        offsets.push(self.allowance);
        offsets.sort_unstable();
        offsets.dedup();
        for offset in offsets {
            if inference.serves(steps, &self.component(coefficients, offset), strictness, deadline)? {
                let mut coefficients = coefficients.to_vec();
                for at in 0..coefficients.len() {
                    let kept = std::mem::replace(&mut coefficients[at], self.terms.int(0));
                    if !inference.serves(
                        steps,
                        &self.component(&coefficients, offset),
                        strictness,
                        deadline,
                    )? {
                        coefficients[at] = kept;
                    }
                }
                return Ok(Some(self.component(&coefficients, offset)));
            }
        }
        Ok(None)
    }
}
