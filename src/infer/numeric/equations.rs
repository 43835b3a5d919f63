//! The linear equations that a set of points satisfies.

use num_integer::Integer;

use super::Template;
use crate::infer::polynomial::Polynomial;
use crate::infer::tidy::comparison;
use crate::logic::{Op, Term, Terms};

/// In reduced echelon form: the last feature of each row occurs in no other row.
pub struct Equations {
    rows: Vec<Row>,
}

struct Row {
    lead: usize,
    /// One for each feature, and then the constant.
    coefficients: Vec<i128>,
}

impl Row {
    fn value_at(&self, point: &[i128]) -> Option<i128> {
        let mut products = self.coefficients.iter().zip(point.iter().chain([&1]));
        products
            .try_fold(0i128, |sum, (coefficient, value)| sum.checked_add(coefficient.checked_mul(*value)?))
    }

    /// The combination of `self` and `pivot` whose residue is zero.
    fn combined(&self, residue: i128, pivot: &Row, pivot_residue: i128) -> Option<Row> {
        let common = residue.gcd(&pivot_residue);
        let (own, other) = (pivot_residue / common, residue / common);
        let entry = |(a, b): (&i128, &i128)| a.checked_mul(own)?.checked_sub(b.checked_mul(other)?);
        let mut coefficients: Vec<i128> =
            self.coefficients.iter().zip(&pivot.coefficients).map(entry).collect::<Option<_>>()?;
        let divisor = coefficients.iter().fold(0, |divisor, entry| entry.gcd(&divisor))
            * coefficients[self.lead].signum();
        coefficients.iter_mut().for_each(|entry| *entry /= divisor);
        Some(Row { lead: self.lead, coefficients })
    }
}

impl Equations {
    pub fn at(point: &[i128]) -> Equations {
        let row = |lead| {
            let units = (0..point.len()).map(|feature| i128::from(feature == lead));
            Row { lead, coefficients: units.chain([-point[lead]]).collect() }
        };
        Equations { rows: (0..point.len()).map(row).collect() }
    }

    pub fn admit(&mut self, point: &[i128]) -> bool {
        self.eliminate(|row| row.value_at(point))
    }

    pub fn forget(&mut self, feature: usize) -> bool {
        self.eliminate(|row| Some(row.coefficients[feature]))
    }

    /// Keeps the combinations of rows for which the linear `residue` is zero. A row that overflows is lost.
    fn eliminate(&mut self, residue: impl Fn(&Row) -> Option<i128>) -> bool {
        let before = self.rows.len();
        let mut pivot: Option<(Row, i128)> = None;
        for row in std::mem::take(&mut self.rows) {
            match (residue(&row).filter(|&residue| residue != i128::MIN), &pivot) {
                (None, _) => {}
                (Some(0), _) => self.rows.push(row),
                (Some(own), None) => pivot = Some((row, own)),
                (Some(own), Some((pivot, other))) => self.rows.extend(row.combined(own, pivot, *other)),
            }
        }
        self.rows.len() < before
    }

    pub fn determines(&self, feature: usize) -> bool {
        self.rows.iter().any(|row| row.lead == feature)
    }

    pub(super) fn claims(&self, terms: &Terms, template: &Template) -> Vec<Term> {
        let claim = |row: &Row| {
            let (constant, coefficients) = row.coefficients.split_last()?;
            let sum = template.polynomial(coefficients.iter().copied().enumerate());
            Some(comparison(terms, &(&sum + &Polynomial::int(*constant)), Op::Eq))
        };
        self.rows.iter().filter(|row| row.lead >= template.fixed).filter_map(claim).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_a_line_keep_its_equations_and_one_off_it_loses_one() {
        let mut equations = Equations::at(&[1, 20, 3]);
        assert!(equations.admit(&[3, 19, 3]));
        assert!(!equations.admit(&[9, 16, 3]));
        let rows = |equations: &Equations| {
            equations.rows.iter().map(|row| row.coefficients.clone()).collect::<Vec<_>>()
        };
        assert_eq!(rows(&equations), [[1, 2, 0, -41], [0, 0, 1, -3]]);
        assert!(equations.admit(&[0, 0, 3]));
        assert_eq!(rows(&equations), [[0, 0, 1, -3]]);
    }
}
