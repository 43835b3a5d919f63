//! The techniques that start from the program's own formulas and from shapes around its states.

use std::rc::Rc;

use indexmap::IndexSet;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::clues::Clues;
use super::hypothesis::{Hypothesis, Point};
use super::inference::Inference;
use super::numeric::{Form, Ladder, Shape, Template};
use super::oracle::Difficulty;
use super::prune::Guess;
use super::sites::{Place, Site};
use super::templates;
use super::tidy::{as_comparison, comparison, negated, size};
use crate::logic::{Op, Sort, Term, Terms};
use crate::program::Origin;

const MOST_FEATURES: usize = 24;
const MOST_PAIRED: usize = 12;
const MOST_CASES: usize = 20;
/// A variable with so few values gets a case for each.
const FEW_VALUES: usize = 12;

/// A multiple of the numbers up to 12, any of which a variable with few values may be the step of.
const SMALL_STEPS: i128 = 27_720;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Candidates {
    /// Linear formulas, and one shape for each place.
    Linear,
    /// Formulas with products, quantifiers or recursive functions.
    Hard,
    /// Shapes with bounds on more combinations.
    Slopes,
    /// A shape and the linear formulas under each condition of the program.
    Cases,
    /// A shape for each value of a variable that has few.
    Values,
}

impl Inference<'_> {
    /// All places but the summaries of loops that have no postcondition, where invariants do as well.
    pub fn open_places(&self) -> Vec<Place> {
        let has_use = |place: &Place| match place {
            Place::Summary(id) => {
                self.loops().iter().any(|site| site.lp.id == *id && !site.lp.contract.post.is_empty())
            }
            _ => true,
        };
        self.sites.keys().copied().filter(has_use).collect()
    }

    /// The integer terms that numeric facts at `place` are about. Those that do not vary come first.
    pub fn features(&self, place: Place, clues: &Clues) -> Vec<Term> {
        let (terms, site) = (self.terms, &self.sites[&place]);
        let in_atoms: IndexSet<Term> = terms.subterms(clues.atoms.iter().copied()).collect();
        let mut slots: Vec<Term> =
            site.relevant.iter().copied().filter(|&slot| terms.sort(slot) == Sort::INT).collect();
        slots.sort_by_key(|slot| (!site.varying.contains(slot), !in_atoms.contains(slot)));
        let opaque = clues.opaque.iter().copied().filter(|&term| Difficulty::of(terms, [term]).is_easy());
        let mut features: Vec<Term> =
            slots.into_iter().chain(opaque.take(MOST_PAIRED / 2)).take(MOST_FEATURES).collect();
        features.sort_by_key(|&feature| {
            (site.varies(terms, feature), site.slots.get_index_of(&feature).unwrap_or(usize::MAX))
        });
        features
    }
}

impl Guess for Candidates {
    fn hypothesis(&self, inference: &mut Inference, place: Place) -> Hypothesis {
        let (terms, kind, clues) = (inference.terms, *self, &Clues::at(inference, place));
        let is_hard = |candidate: &Term| !Difficulty::of(terms, [*candidate]).is_easy();
        let mut formulas = templates::candidates(terms, &inference.sites[&place], clues);
        formulas.retain(|formula| {
            is_hard(formula) == (kind == Candidates::Hard) && !inference.known(place).contains(formula)
        });
        let features =
            if self.fits_shapes(inference, place) { inference.features(place, clues) } else { Vec::new() };
        let mut cases = IndexSet::from([Term::TRUE]);
        if kind == Candidates::Cases {
            cases.extend(
                conditions(terms, &inference.sites[&place], clues)
                    .into_iter()
                    .filter(|one| !is_hard(one))
                    .take(MOST_CASES),
            );
        }
        if kind == Candidates::Values {
            cases = value_cases(terms, &features, &inference.points(place, &features));
        }
        cases.retain(|&case| {
            !inference.known(place).contains(&negated(terms, case)) && !inference.known(place).contains(&case)
        });
        let probes: Vec<Term> = features.iter().chain(&cases).chain(&formulas).copied().collect();
        let samples = inference.points(place, &probes);

        let site = &inference.sites[&place];
        let mut hypothesis = Hypothesis::default();
        let template = |fixed| Rc::new(self.template(inference, place, features.clone(), fixed, clues));
        let templates =
            [template(features.iter().take_while(|&&one| !site.varies(terms, one)).count()), template(0)];
        for case in cases {
            let varies = site.varies(terms, case);
            if !features.is_empty() {
                hypothesis
                    .add_domain(terms, Shape::new(case, templates[usize::from(varies)].clone(), &samples));
            }
            let inside: Vec<&Point> =
                samples.iter().filter(|point| point.truth(case) == Some(true)).collect();
            for &formula in formulas.iter().filter(|&&formula| varies || site.varies(terms, formula)) {
                if inside.iter().all(|point| point.truth(formula) != Some(false)) {
                    hypothesis.add_candidate(terms, terms.implies(case, formula));
                }
            }
        }
        if kind == Candidates::Linear && features.is_empty() && samples.is_empty() {
            hypothesis.add_candidate(terms, Term::FALSE);
        }
        hypothesis
    }
}

impl Candidates {
    /// A derived postcondition may be dropped, so only a written one needs the support of a summary.
    fn fits_shapes(self, inference: &Inference, place: Place) -> bool {
        let is_written = |id| {
            let mut sites = inference.loops().iter().filter(|site| site.lp.id == id);
            sites.any(|site| site.lp.contract.post.iter().any(|claim| claim.origin == Origin::Written))
        };
        self != Candidates::Hard && !matches!(place, Place::Summary(id) if !is_written(id))
    }

    fn template(
        self,
        inference: &Inference,
        place: Place,
        features: Vec<Term>,
        fixed: usize,
        clues: &Clues,
    ) -> Template {
        let (count, numbers) = (features.len(), &inference.numbers);
        let mut forms: Vec<Form> = (fixed..count).map(|at| Form::new(vec![(at, 1)], Form::PATIENT)).collect();
        let compared = clues.atoms.iter().filter_map(|&atom| form_of(inference.terms, atom, &features));
        forms.extend(compared.filter(|form| form.summands.iter().any(|summand| summand.0 >= fixed)));
        let mut weights = vec![(1, -1)];
        // Every bound slows a nonlinear proof down, and those on sums are seldom needed.
        let has_room = inference.difficulty.is_easy() && (self == Candidates::Linear || count <= 4);
        if has_room || self == Candidates::Slopes {
            weights.push((1, 1));
        }
        if self == Candidates::Slopes {
            let factors = [2].iter().chain(&numbers.steps).chain(numbers.constants.iter().take(4));
            let factors = factors
                .flat_map(|&factor| [factor, factor - 1])
                .filter(|factor| (2..1 << 32).contains(factor));
            weights.extend(factors.flat_map(|factor| [(1, -factor), (factor, -1), (1, factor), (factor, 1)]));
        }
        let paired =
            count.saturating_sub(if self == Candidates::Linear { MOST_PAIRED } else { MOST_PAIRED / 2 + 1 });
        for one in fixed.max(paired)..count {
            for other in paired..one {
                let pairs = weights.iter().map(|&(first, second)| vec![(other, first), (one, second)]);
                forms.extend(pairs.map(|summands| Form::new(summands, Form::HASTY)));
                let thirds = (paired..other).filter(|_| self == Candidates::Slopes);
                let triples = thirds.flat_map(|third| {
                    [(1, -1), (-1, 1), (-1, -1)].map(|(a, b)| vec![(third, 1), (other, a), (one, b)])
                });
                forms.extend(triples.map(|summands| Form::new(summands, Form::HASTY)));
            }
        }
        let mut seen = IndexSet::new();
        forms.retain(|form| seen.insert(form.summands.clone()));
        Template {
            features,
            fixed,
            forms,
            ladder: Ladder::new(&numbers.constants, &numbers.steps),
            modulus: if self == Candidates::Values {
                numbers.modulus.lcm(&SMALL_STEPS)
            } else {
                numbers.modulus
            },
            known: inference.known(place).iter().copied().collect(),
        }
    }
}

/// The combination of `features` that `atom` compares with a number.
fn form_of(terms: &Terms, atom: Term, features: &[Term]) -> Option<Form> {
    let mut summands = Vec::new();
    for (coefficient, atoms) in
        as_comparison(terms, atom)?.0.summands().filter(|(_, atoms)| !atoms.is_empty())
    {
        let position = features.iter().position(|feature| [*feature] == atoms)?;
        summands.push((position, coefficient.numer().to_i32()?.into()));
    }
    (!summands.is_empty()).then(|| Form::new(summands, Form::PATIENT))
}

/// Each condition and its negation; for an equation, also the two sides of it.
fn conditions(terms: &Terms, site: &Site, clues: &Clues) -> IndexSet<Term> {
    let flags = site.relevant.iter().filter(|&&slot| terms.sort(slot) == Sort::BOOL);
    let all: Vec<Term> =
        clues.conditions.iter().chain(flags).copied().filter(|&one| size(terms, one) <= 20).collect();
    let mut cases: IndexSet<Term> = all.iter().flat_map(|&one| [one, negated(terms, one)]).collect();
    for (polynomial, op) in
        all.iter().filter(|&&one| !terms.is_hard(one)).filter_map(|&one| as_comparison(terms, one))
    {
        if op != Op::Le {
            cases.extend(
                [&polynomial, &-&polynomial].map(|side| negated(terms, comparison(terms, side, Op::Le))),
            );
        }
    }
    cases
}

/// `x = v` for the values of those features that have few, the one with the fewest first.
fn value_cases(terms: &Terms, features: &[Term], samples: &[Point]) -> IndexSet<Term> {
    let values = |&feature: &Term| {
        let values: std::collections::BTreeSet<i128> =
            samples.iter().filter_map(|point| point.number(feature)).collect();
        let span = *values.first()?..=*values.last()?;
        let values: Vec<i128> = if span.end() - span.start() < FEW_VALUES as i128 {
            span.collect()
        } else {
            values.into_iter().collect()
        };
        (2..=FEW_VALUES).contains(&values.len()).then_some((feature, values))
    };
    let mut narrow: Vec<_> = features.iter().filter_map(values).collect();
    narrow.sort_by_key(|(_, values)| values.len());
    let cases = narrow.into_iter().flat_map(|(feature, values)| {
        values.into_iter().map(move |value| terms.eq(feature, terms.int(value)))
    });
    cases.take(MOST_CASES * 2).collect()
}
