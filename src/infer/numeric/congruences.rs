//! The linear congruences that a set of points satisfies, for the divisors of one modulus.

use num_integer::Integer;

use super::{Equations, Template};
use crate::infer::polynomial::Polynomial;
use crate::infer::tidy::congruence;
use crate::logic::{Term, Terms};

/// The points that differ from `origin` by whole multiples of the `basis`, which is upper triangular.
pub struct Lattice {
    modulus: i128,
    origin: Vec<i128>,
    basis: Vec<Vec<i128>>,
}

impl Lattice {
    pub fn at(point: &[i128], modulus: i128) -> Lattice {
        let row = |at| (0..point.len()).map(|feature| if feature == at { modulus } else { 0 }).collect();
        let origin = point.iter().map(|value| value.rem_euclid(modulus)).collect();
        Lattice { modulus, origin, basis: (0..point.len()).map(row).collect() }
    }

    pub fn admit(&mut self, point: &[i128]) -> bool {
        self.span(
            point
                .iter()
                .zip(&self.origin)
                .map(|(value, origin)| (value - origin).rem_euclid(self.modulus))
                .collect(),
        )
    }

    pub fn forget(&mut self, feature: usize) -> bool {
        self.span((0..self.origin.len()).map(|other| i128::from(other == feature)).collect())
    }

    fn span(&mut self, mut vector: Vec<i128>) -> bool {
        let mut changed = false;
        for (at, row) in self.basis.iter_mut().enumerate() {
            if vector[at] == 0 {
                continue;
            }
            let divides = vector[at] % row[at] == 0;
            let euclid = row[at].extended_gcd(&vector[at]);
            let (of_row, of_vector) = if divides { (1, 0) } else { (euclid.x, euclid.y) };
            let (row_share, vector_share) = (row[at] / euclid.gcd, vector[at] / euclid.gcd);
            for (entry, other) in row.iter_mut().zip(&mut vector).skip(at + 1) {
                let combined = (of_row * *entry + of_vector * *other).rem_euclid(self.modulus);
                *other = (row_share * *other - vector_share * *entry).rem_euclid(self.modulus);
                *entry = combined;
            }
            row[at] = euclid.gcd;
            changed |= !divides;
        }
        changed
    }

    /// The basis with each entry reduced by the diagonal below it, which makes congruences short.
    fn reduced(&self) -> Vec<Vec<i128>> {
        let mut basis = self.basis.clone();
        for row in (0..basis.len()).rev() {
            for column in row + 1..basis.len() {
                let times = basis[row][column].div_euclid(basis[column][column]);
                let (above, below) = basis.split_at_mut(column);
                for (entry, taken) in above[row].iter_mut().zip(&below[0]).skip(column) {
                    *entry = (*entry - times * taken).rem_euclid(self.modulus);
                }
            }
        }
        basis
    }

    /// Coefficients whose product with any point is that with the origin, modulo the second result. They
    /// are a column of the inverse of `basis`.
    fn congruence(&self, basis: &[Vec<i128>], lead: usize) -> (Vec<i128>, i128) {
        let mut column = vec![0; lead + 1];
        column[lead] = self.modulus / basis[lead][lead];
        for row in (0..lead).rev() {
            let sum: i128 = (row + 1..=lead).map(|at| basis[row][at] * column[at]).sum();
            column[row] = -sum / basis[row][row];
        }
        let divisor = column.iter().fold(self.modulus, |divisor, entry| divisor.gcd(entry));
        (column.iter().map(|entry| entry / divisor).collect(), self.modulus / divisor)
    }

    pub(super) fn claims(&self, terms: &Terms, template: &Template, equations: &Equations) -> Vec<Term> {
        let basis = self.reduced();
        let leads =
            (template.fixed..basis.len()).filter(|&at| basis[at][at] > 1 && !equations.determines(at));
        let claim = |lead| {
            let (coefficients, modulus) = self.congruence(&basis, lead);
            let at_origin: i128 = coefficients.iter().zip(&self.origin).map(|(one, other)| one * other).sum();
            let sum = template.polynomial(coefficients.into_iter().enumerate());
            congruence(terms, &(&sum - &Polynomial::int(at_origin)), &modulus.into())
        };
        leads.map(claim).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_congruences_hold_just_at_the_points_of_the_lattice() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut point = |scale: i128| [0; 3].map(|_| scale * random.i128(-9..9));
            let points = [point(1), point(2), point(3)];
            let mut lattice = Lattice::at(&points[0], 12);
            points.iter().for_each(|point| _ = lattice.admit(point));
            let basis = lattice.reduced();
            let congruences = [0, 1, 2].map(|lead| lattice.congruence(&basis, lead));
            let fits = |point: &[i128; 3]| {
                congruences.iter().all(|(coefficients, modulus)| {
                    let offsets = point.iter().zip(&points[0]).map(|(value, origin)| value - origin);
                    offsets.zip(coefficients).map(|(offset, factor)| offset * factor).sum::<i128>() % modulus
                        == 0
                })
            };
            assert!(points.iter().all(fits));
            let other = point(1);
            assert_eq!(fits(&other), !lattice.admit(&other));
        }
    }
}
