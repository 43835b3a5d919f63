//! Upper and lower bounds on combinations of features, which give way in steps.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::Template;
use crate::infer::polynomial::Polynomial;
use crate::infer::tidy::comparison;
use crate::logic::{Op, Term, Terms};

/// Features with their coefficients.
#[derive(Clone, Debug)]
pub struct Form {
    pub summands: Vec<(usize, i128)>,
    /// How often a bound on it may give way before it is given up.
    pub retreats: u8,
}

/// The values at which a bound that gives way comes to rest.
pub struct Ladder(BTreeSet<i128>);

/// For each form, the limits of it and of its negation.
pub struct Bounds(Vec<[Limit; 2]>);

#[derive(Default)]
struct Limit {
    greatest_seen: i128,
    at_most: Option<i128>,
    retreats: u8,
    claim: Cell<Option<Term>>,
}

const SIGNS: [i128; 2] = [1, -1];
/// A greatest value that so many samples share is unlikely to be an accident.
const CONVINCING_HITS: usize = 3;

impl Form {
    /// For what the program compares, and for what is merely tried.
    pub const PATIENT: u8 = 10;
    pub const HASTY: u8 = 2;

    pub fn new(mut summands: Vec<(usize, i128)>, retreats: u8) -> Form {
        summands.sort_unstable();
        let sign = summands.first().map_or(1, |summand| summand.1.signum());
        summands.iter_mut().for_each(|summand| summand.1 *= sign);
        Form { summands, retreats }
    }

    fn value(&self, point: &[i128]) -> i128 {
        self.summands.iter().map(|&(feature, coefficient)| coefficient * point[feature]).sum()
    }
}

impl Ladder {
    /// Around the `constants` of a program, and as far beyond as one of its `steps` may overshoot them.
    pub fn new(constants: &[i128], steps: &[i128]) -> Ladder {
        let offsets: Vec<i128> = steps.iter().flat_map(|step| [step - 1, *step]).chain([-1, 0, 1]).collect();
        let anchors = constants.iter().flat_map(|&constant| [constant, -constant]).chain([0]);
        Ladder(anchors.flat_map(|anchor| offsets.iter().map(move |offset| anchor + offset)).collect())
    }

    fn at_or_above(&self, value: i128) -> Option<i128> {
        self.0.range(value..).next().copied()
    }
}

impl Bounds {
    pub fn at(template: &Template, point: &[i128]) -> Bounds {
        let limit = |value| Limit { greatest_seen: value, at_most: Some(value), ..Limit::default() };
        Bounds(template.forms.iter().map(|form| SIGNS.map(|sign| limit(sign * form.value(point)))).collect())
    }

    pub fn around(template: &Template, samples: &[Vec<i128>]) -> Bounds {
        let limits = |form: &Form| {
            let values: Vec<i128> = samples.iter().map(|sample| form.value(sample)).collect();
            SIGNS.map(|sign| {
                let greatest_seen = values.iter().map(|value| sign * value).max().unwrap_or(0);
                let hits = values.iter().filter(|&value| sign * value == greatest_seen).count();
                let is_convincing = hits >= CONVINCING_HITS.min(samples.len());
                let rung = template.ladder.at_or_above(greatest_seen);
                let rung = rung.filter(|rung| form.retreats > Form::HASTY || rung - greatest_seen <= 2);
                Limit {
                    greatest_seen,
                    at_most: if is_convincing { Some(greatest_seen) } else { rung },
                    ..Limit::default()
                }
            })
        };
        Bounds(template.forms.iter().map(limits).collect())
    }

    pub fn admit(&mut self, template: &Template, point: &[i128]) -> bool {
        let mut changed = false;
        for (form, limits) in template.forms.iter().zip(&mut self.0) {
            let was_constant = limits[0].greatest_seen == -limits[1].greatest_seen;
            for (limit, value) in limits.iter_mut().zip(SIGNS.map(|sign| sign * form.value(point))) {
                changed |= was_constant && value > limit.greatest_seen;
                limit.greatest_seen = limit.greatest_seen.max(value);
                if limit.at_most.is_some_and(|at_most| value > at_most) {
                    limit.at_most =
                        template.ladder.at_or_above(value).filter(|_| limit.retreats < form.retreats);
                    limit.retreats += 1;
                    limit.claim.set(None);
                    changed = true;
                }
            }
        }
        changed
    }

    pub fn forget(&mut self, template: &Template, feature: usize) -> bool {
        let forms = template.forms.iter().zip(&mut self.0);
        let concerned = forms.filter(|(form, _)| form.summands.iter().any(|summand| summand.0 == feature));
        concerned.flat_map(|(_, limits)| limits).filter_map(|limit| limit.at_most.take()).count() > 0
    }

    /// Without those that follow from the equations, or from the bounds on single features.
    pub(super) fn claims(&self, terms: &Terms, template: &Template) -> Vec<Term> {
        let mut single = vec![[None; 2]; template.features.len()];
        let mut claims = Vec::new();
        for (form, limits) in template.forms.iter().zip(&self.0) {
            let is_constant = limits[0].greatest_seen == -limits[1].greatest_seen;
            for (side, limit) in limits.iter().enumerate() {
                let Some(at_most) = limit.at_most else { continue };
                let part = |&(feature, coefficient): &(usize, i128)| {
                    single[feature][usize::from(SIGNS[side] * coefficient < 0)]
                        .map(|limit: i128| limit * coefficient.abs())
                };
                let is_implied =
                    form.summands.iter().map(part).sum::<Option<i128>>().is_some_and(|sum| sum <= at_most);
                if let [(feature, 1)] = form.summands[..] {
                    single[feature][side] = Some(if is_constant { limit.greatest_seen } else { at_most });
                }
                if !is_constant && !is_implied {
                    claims.push(limit.claim.get().unwrap_or_else(|| {
                        let sum = template
                            .polynomial(form.summands.iter().map(|&(at, factor)| (at, SIGNS[side] * factor)));
                        comparison(terms, &(&sum - &Polynomial::int(at_most)), Op::Le)
                    }));
                    limit.claim.set(claims.last().copied());
                }
            }
        }
        claims
    }
}
