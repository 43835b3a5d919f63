//! The polynomials that vanish on a set of points, by the algorithm of Buchberger and Möller.
//!
//! Monomials are taken in order of weight. One whose values are a combination of those of earlier ones
//! gives a relation, and its multiples are passed over. All arithmetic is modulo a prime.

use std::collections::BTreeSet;

use num_integer::Integer;

/// Large enough that a small fraction can be told from its residue.
pub const LARGE_PRIME: u64 = (1 << 61) - 1;
/// A relation with larger coefficients is an accident of the points.
const LARGEST_COEFFICIENT: i128 = 1 << 20;
/// So many more points than independent monomials must agree with a relation.
const SPARE_POINTS: usize = 3;

/// Positions of variables, in ascending order, each as often as its power says.
pub type Monomial = Vec<usize>;

/// A sum of monomials with whole coefficients.
pub type Relation = Vec<(i128, Monomial)>;

#[derive(Clone)]
pub struct Search {
    pub prime: u64,
    pub weights: Vec<usize>,
    pub highest_degree: usize,
    pub most_monomials: usize,
}

/// The values of a combination of monomials, scaled so that the first which is not zero is 1.
struct Row {
    pivot: usize,
    values: Vec<u64>,
    combination: Vec<u64>,
}

impl Search {
    pub fn relations(&self, points: &[Vec<i128>]) -> Vec<Relation> {
        let (mut rows, mut monomials): (Vec<Row>, Vec<Monomial>) = Default::default();
        let (mut relations, mut leading): (Vec<Relation>, Vec<Monomial>) = Default::default();
        let mut pending = BTreeSet::from([self.key(Monomial::new())]);
        while rows.len() < self.most_monomials.min(points.len().saturating_sub(SPARE_POINTS)) {
            let Some((.., descending)) = pending.pop_first() else { break };
            let monomial: Monomial = descending.into_iter().rev().collect();
            if leading.iter().any(|lead| divides(lead, &monomial)) {
                continue;
            }
            let mut values: Vec<u64> = points.iter().map(|point| self.value(&monomial, point)).collect();
            let mut combination = vec![0; rows.len()];
            combination.push(1);
            for row in &rows {
                let factor = values[row.pivot];
                self.subtract(&mut values, factor, &row.values);
                self.subtract(&mut combination, factor, &row.combination);
            }
            let Some(pivot) = values.iter().position(|&value| value != 0) else {
                relations.extend(self.whole(&combination, monomials.iter().chain([&monomial])));
                leading.push(monomial);
                continue;
            };
            let inverse = self.inverse(values[pivot]);
            values.iter_mut().chain(&mut combination).for_each(|value| *value = self.times(*value, inverse));
            rows.push(Row { pivot, values, combination });
            let multiples = (0..self.weights.len()).map(|variable| [&monomial[..], &[variable]].concat());
            pending.extend(
                multiples
                    .filter(|multiple| multiple.len() <= self.highest_degree)
                    .map(|multiple| self.key(multiple)),
            );
            monomials.push(monomial);
        }
        relations
    }

    pub fn holds(&self, relation: &Relation, point: &[i128]) -> bool {
        let summand = |(coefficient, monomial): &(i128, Monomial)| {
            self.times(self.residue(*coefficient), self.value(monomial, point))
        };
        relation.iter().map(summand).fold(0, |sum, value| (sum + value) % self.prime) == 0
    }

    fn key(&self, mut monomial: Monomial) -> (usize, usize, Vec<usize>) {
        monomial.sort_unstable_by(|one, other| other.cmp(one));
        (monomial.iter().map(|&variable| self.weights[variable]).sum(), monomial.len(), monomial)
    }

    fn residue(&self, value: i128) -> u64 {
        value.rem_euclid(self.prime.into()) as u64
    }

    fn value(&self, monomial: &Monomial, point: &[i128]) -> u64 {
        monomial.iter().fold(1, |product, &variable| self.times(product, self.residue(point[variable])))
    }

    fn times(&self, one: u64, other: u64) -> u64 {
        let product = u128::from(one) * u128::from(other);
        if self.prime != LARGE_PRIME {
            return product as u64 % self.prime;
        }
        let folded = (product as u64 & LARGE_PRIME) + (product >> 61) as u64;
        if folded >= LARGE_PRIME { folded - LARGE_PRIME } else { folded }
    }

    fn inverse(&self, value: u64) -> u64 {
        self.residue(i128::from(value).extended_gcd(&self.prime.into()).x)
    }

    fn subtract(&self, target: &mut [u64], factor: u64, row: &[u64]) {
        if factor != 0 {
            for (entry, &other) in target.iter_mut().zip(row) {
                let taken = self.times(factor, other);
                *entry = if *entry >= taken { *entry - taken } else { *entry + self.prime - taken };
            }
        }
    }

    /// The multiple of `combination` that has small whole coefficients, if there is one.
    fn whole<'a>(
        &self,
        combination: &[u64],
        monomials: impl Iterator<Item = &'a Monomial>,
    ) -> Option<Relation> {
        let fractions: Vec<(i128, i128)> =
            combination.iter().map(|&residue| self.fraction(residue)).collect::<Option<_>>()?;
        let widen = |multiple: i128, fraction: &(i128, i128)| {
            Some(multiple.lcm(&fraction.1)).filter(|&lcm| lcm <= LARGEST_COEFFICIENT)
        };
        let multiple = fractions.iter().try_fold(1, widen)?;
        let summands = fractions.iter().zip(monomials).filter(|(fraction, _)| fraction.0 != 0);
        Some(
            summands
                .map(|(fraction, monomial)| (fraction.0 * multiple / fraction.1, monomial.clone()))
                .collect(),
        )
    }

    /// The fraction with small parts that has this residue.
    fn fraction(&self, residue: u64) -> Option<(i128, i128)> {
        let (mut earlier, mut current) = ((i128::from(self.prime), 0), (i128::from(residue), 1));
        while current.0 > LARGEST_COEFFICIENT {
            let quotient = earlier.0 / current.0;
            (earlier, current) =
                (current, (earlier.0 - quotient * current.0, earlier.1 - quotient * current.1));
        }
        (current.1.abs() <= LARGEST_COEFFICIENT).then_some(current)
    }
}

fn divides(divisor: &Monomial, monomial: &Monomial) -> bool {
    let mut factors = monomial.iter();
    divisor.iter().all(|variable| factors.any(|factor| factor == variable))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sum_of_squares_is_the_only_relation() {
        let points: Vec<Vec<i128>> = (0..30).map(|n| vec![n, (0..=n).map(|k| k * k).sum()]).collect();
        let search =
            Search { prime: LARGE_PRIME, weights: vec![1, 1], highest_degree: 4, most_monomials: 100 };
        let relations = search.relations(&points);
        assert_eq!(relations, [[(1, vec![0]), (-6, vec![1]), (3, vec![0, 0]), (2, vec![0, 0, 0])]]);
        assert!(search.holds(&relations[0], &[100, 338_350]) && !search.holds(&relations[0], &[100, 0]));
    }
}
