//! Polynomial equations, congruences and bounds that are fitted to runs.

use indexmap::IndexSet;

use super::clues::Clues;
use super::hypothesis::{Domain, Hypothesis, Point};
use super::ideal::{LARGE_PRIME, Relation, Search};
use super::inference::Inference;
use super::polynomial::{Polynomial, Rational};
use super::prune::Guess;
use super::sites::Place;
use super::tidy::{as_comparison, comparison, congruence};
use crate::logic::{Op, Sort, SortKind, Term, Terms};

const MOST_VARIABLES: usize = 12;
const MOST_MONOMIALS: usize = 240;
const MOST_RELATIONS: usize = 10;
const LONGEST_RELATION: usize = 16;
/// How often counterexamples may be added to the samples.
const MOST_REFITS: usize = 12;
const MOST_BOUNDS: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fitted {
    /// Equations up to this degree.
    Degree(usize, Equations),
    /// Equations up to degree 6, in which the variables that grow slowly have the high powers.
    ByGrowth(Equations),
    /// Quadratic congruences modulo the small primes of the program.
    Congruences,
    /// Bounds on the difference between a product and a variable.
    Bounds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equations {
    /// Those that give the value of a varying variable. They mostly suffice, and are easier to check.
    Solved,
    All,
}

/// The relations that hold at some points, between integers or between bit-vectors of one width.
struct Variety {
    variables: Vec<Term>,
    /// The position of the first variable that varies.
    fixed: usize,
    /// The number of values of a bit-vector.
    wraps_at: Option<i128>,
    search: Search,
    wanted: Equations,
    points: Vec<Vec<i128>>,
    relations: Vec<Relation>,
    refits: usize,
}

impl Guess for Fitted {
    fn hypothesis(&self, inference: &mut Inference, place: Place) -> Hypothesis {
        let (terms, clues, mut hypothesis) =
            (inference.terms, Clues::at(inference, place), Hypothesis::default());
        for variables in groups(inference, place, &clues) {
            let samples = inference.points(place, &variables);
            let fixed =
                variables.iter().take_while(|&&one| !inference.sites[&place].varies(terms, one)).count();
            if *self == Fitted::Bounds && terms.sort(variables[0]) == Sort::INT {
                let bounds =
                    product_bounds(terms, &variables, fixed, &clues, &vectors(&variables, &samples, None));
                bounds.into_iter().for_each(|bound| hypothesis.add_candidate(terms, bound));
            }
            for prime in self.primes(inference.numbers.modulus, terms.sort(variables[0])) {
                let variety = Variety::fit(terms, *self, prime, variables.clone(), fixed, &samples);
                if variety.claims(terms).iter().any(|claim| !inference.known(place).contains(claim)) {
                    hypothesis.add_domain(terms, variety);
                }
            }
        }
        hypothesis
    }
}

impl Fitted {
    fn primes(self, modulus: i128, sort: Sort) -> Vec<u64> {
        match self {
            Fitted::Degree(..) | Fitted::ByGrowth(_) => vec![LARGE_PRIME],
            Fitted::Congruences if sort == Sort::INT => {
                [2, 3, 5, 7].into_iter().filter(|&prime| modulus % i128::from(prime) == 0).collect()
            }
            Fitted::Congruences | Fitted::Bounds => Vec::new(),
        }
    }
}

/// The integers at `place`, and the bit-vectors of each width, with those that do not vary first.
fn groups(inference: &Inference, place: Place, clues: &Clues) -> Vec<Vec<Term>> {
    let (terms, site) = (inference.terms, &inference.sites[&place]);
    let mut integers = inference.features(place, clues);
    integers.extend(clues.opaque.iter().filter(|term| !integers.contains(term)).take(4).collect::<Vec<_>>());
    let is_word = |sort: &Sort| matches!(terms.sort_kind(*sort), SortKind::BitVec(..=64));
    let sorts: IndexSet<Sort> = site.relevant.iter().map(|&slot| terms.sort(slot)).filter(is_word).collect();
    let words = sorts
        .into_iter()
        .map(|sort| site.relevant.iter().copied().filter(|&slot| terms.sort(slot) == sort).collect());
    let mut groups: Vec<Vec<Term>> = [integers].into_iter().chain(words).collect();
    for group in &mut groups {
        group.sort_by_key(|&variable| site.varies(terms, variable));
        group.drain(..group.len().saturating_sub(MOST_VARIABLES));
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// The distinct samples in which all `variables` have values. Bit-vectors are read as signed.
fn vectors(variables: &[Term], samples: &[Point], wraps_at: Option<i128>) -> Vec<Vec<i128>> {
    let signed =
        |value: i128| wraps_at.filter(|count| value >= count / 2).map_or(value, |count| value - count);
    let vector =
        |point: &Point| variables.iter().map(|&variable| point.number(variable).map(signed)).collect();
    samples.iter().filter_map(vector).collect::<IndexSet<Vec<i128>>>().into_iter().collect()
}

impl Variety {
    fn fit(
        terms: &Terms,
        kind: Fitted,
        prime: u64,
        mut variables: Vec<Term>,
        mut fixed: usize,
        samples: &[Point],
    ) -> Variety {
        let is_sampled = |variable: &Term| {
            samples.iter().filter(|point| point.number(*variable).is_some()).count() * 10 > samples.len()
        };
        fixed -= variables[..fixed].iter().filter(|variable| !is_sampled(variable)).count();
        let wraps_at = if let SortKind::BitVec(width) = terms.sort_kind(terms.sort(variables[0])) {
            Some(1 << width)
        } else {
            None
        };
        variables.retain(is_sampled);
        let mut points = vectors(&variables, samples, wraps_at);
        // A run that has wrapped around obeys the equations modulo the width only.
        points.retain(|point| wraps_at.is_none_or(|count| point.iter().all(|value| value.abs() < count / 8)));
        let (weights, highest_degree) = match kind {
            Fitted::Degree(degree, _) => (vec![1; variables.len()], degree),
            Fitted::ByGrowth(_) => (growth(&points, variables.len()), 6),
            Fitted::Congruences | Fitted::Bounds => (vec![1; variables.len()], 2),
        };
        let search = Search { prime, weights, highest_degree, most_monomials: MOST_MONOMIALS };
        let wanted = if let Fitted::Degree(_, wanted) | Fitted::ByGrowth(wanted) = kind {
            wanted
        } else {
            Equations::All
        };
        let mut variety =
            Variety { variables, fixed, wraps_at, search, wanted, points, relations: Vec::new(), refits: 0 };
        variety.refit();
        variety
    }

    fn refit(&mut self) {
        self.relations = self.search.relations(&self.points);
        let is_power_rule = |relation: &Relation| {
            relation.last().is_some_and(|(_, lead)| {
                lead.len() as u64 == self.search.prime && lead.iter().all(|&one| one == lead[0])
            })
        };
        let varies = |relation: &Relation| {
            relation.iter().any(|(_, monomial)| monomial.iter().any(|&one| one >= self.fixed))
        };
        self.relations
            .retain(|relation| is_plausible(relation) && varies(relation) && !is_power_rule(relation));
        let is_solved_for = |relation: &Relation, variable: usize| {
            let mut occurrences = relation.iter().filter(|(_, monomial)| monomial.contains(&variable));
            occurrences.next().is_some_and(|(_, monomial)| monomial.len() == 1)
                && occurrences.next().is_none()
        };
        let is_solved = |relation: &Relation| {
            (self.fixed..self.variables.len()).any(|variable| is_solved_for(relation, variable))
        };
        self.relations.retain(|relation| self.wanted == Equations::All || is_solved(relation));
        self.relations.truncate(MOST_RELATIONS);
    }

    fn integer_claim(&self, terms: &Terms, relation: &Relation) -> Term {
        let summand = |(coefficient, monomial): &(i128, Vec<usize>)| {
            let atoms: Vec<Term> = monomial.iter().map(|&variable| self.variables[variable]).collect();
            Polynomial::monomial(Rational::from_integer((*coefficient).into()), &atoms)
        };
        let polynomial = relation.iter().map(summand).sum();
        match self.search.prime {
            LARGE_PRIME => comparison(terms, &polynomial, Op::Eq),
            prime => congruence(terms, &polynomial, &prime.into()),
        }
    }

    fn word_claim(&self, terms: &Terms, relation: &Relation, width: u32) -> Term {
        let word = |value: u128| terms.bit_vector(value.into(), width);
        let join =
            |op, parts: Vec<Term>| parts.into_iter().reduce(|one, other| terms.apply(op, &[one, other]));
        let product = |(coefficient, monomial): &(i128, Vec<usize>)| {
            let factor = (coefficient.abs() != 1).then(|| word(coefficient.unsigned_abs()));
            join(Op::BvMul, factor.into_iter().chain(monomial.iter().map(|&at| self.variables[at])).collect())
                .unwrap_or(word(1))
        };
        let side = |sign| {
            join(
                Op::BvAdd,
                relation.iter().rev().filter(|summand| summand.0.signum() == sign).map(product).collect(),
            )
        };
        terms.eq(side(1).unwrap_or(word(0)), side(-1).unwrap_or(word(0)))
    }
}

/// Too few distinct values give long relations with large coefficients.
fn is_plausible(relation: &Relation) -> bool {
    let large = relation.iter().filter(|(coefficient, _)| coefficient.abs() > 200).count();
    relation.len() <= LONGEST_RELATION
        && (large <= 2 || relation.iter().all(|(_, monomial)| monomial.len() <= 1))
}

/// For each variable, the power of the slowest one that it grows like.
fn growth(points: &[Vec<i128>], count: usize) -> Vec<usize> {
    let digits = |variable: usize| {
        (points.iter().map(|point| point[variable].abs()).max().unwrap_or(0).max(1) as f64).ln()
    };
    let digits: Vec<f64> = (0..count).map(digits).collect();
    let slowest = digits.iter().copied().filter(|&digits| digits > 2.0).fold(f64::INFINITY, f64::min);
    digits.iter().map(|digits| ((digits / slowest).round() as usize).clamp(1, 6)).collect()
}

impl Domain for Variety {
    fn probes(&self) -> Vec<Term> {
        self.variables.clone()
    }

    fn claims(&self, terms: &Terms) -> Vec<Term> {
        let claim = |relation| match self.wraps_at {
            Some(count) => self.word_claim(terms, relation, count.ilog2()),
            None => self.integer_claim(terms, relation),
        };
        self.relations.iter().map(claim).collect()
    }

    fn admit(&mut self, point: &Point) -> bool {
        let Some(vector) = vectors(&self.variables, std::slice::from_ref(point), self.wraps_at).pop() else {
            return false;
        };
        let before = self.relations.len();
        self.relations.retain(|relation| self.search.holds(relation, &vector));
        let changed = self.relations.len() < before;
        if changed && self.refits < MOST_REFITS && self.wraps_at.is_none() {
            self.refits += 1;
            self.points.push(vector);
            self.refit();
        }
        changed
    }
}

/// Bounds near zero that the samples reach. The products that the program compares come first.
fn product_bounds(
    terms: &Terms,
    variables: &[Term],
    fixed: usize,
    clues: &Clues,
    points: &[Vec<i128>],
) -> Vec<Term> {
    let position = |atom: &Term| variables.iter().position(|variable| variable == atom);
    let compared: Vec<Polynomial> =
        clues.atoms.iter().filter_map(|&atom| Some(as_comparison(terms, atom)?.0)).collect();
    let monomials = compared.iter().flat_map(Polynomial::summands).filter(|(_, atoms)| atoms.len() > 1);
    let mut products: IndexSet<Vec<usize>> =
        monomials.filter_map(|(_, atoms)| atoms.iter().map(position).collect()).collect();
    products.extend((0..variables.len()).flat_map(|one| (0..=one).map(move |other| vec![other, one])));
    let mut bounds = IndexSet::new();
    for product in &products {
        let atoms: Vec<Term> = product.iter().map(|&at| variables[at]).collect();
        let others = (0..variables.len()).filter(|other| !product.contains(other));
        for (other, sign) in others
            .filter(|other| *other >= fixed || product.iter().any(|&at| at >= fixed))
            .flat_map(|other| [(other, 1), (other, -1)])
        {
            let value = |point: &Vec<i128>| {
                product
                    .iter()
                    .try_fold(1i128, |value, &at| value.checked_mul(point[at]))?
                    .checked_sub(point[other])
            };
            let values: Vec<i128> =
                points.iter().filter_map(value).map(|value| value.saturating_mul(sign)).collect();
            let Some(&greatest) = values.iter().max().filter(|greatest| greatest.abs() <= 1) else {
                continue;
            };
            if values.iter().filter(|&&value| value == greatest).count() >= 2 {
                let difference = &Polynomial::monomial(Rational::from_integer(1.into()), &atoms)
                    - &Polynomial::atom(variables[other]);
                bounds.insert(comparison(
                    terms,
                    &(&(&difference * &Polynomial::int(sign)) - &Polynomial::int(greatest)),
                    Op::Le,
                ));
            }
        }
    }
    bounds.into_iter().take(MOST_BOUNDS).collect()
}
