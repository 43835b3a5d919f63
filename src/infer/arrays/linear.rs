//! Refutes small systems of linear inequalities over the integers, by Fourier–Motzkin elimination.
//!
//! Simplifying asks thousands of such questions, too many to send to a solver one by one.

use num_integer::Integer;

/// Elimination gives up beyond this many rows.
const MOST_ROWS: usize = 150;

/// `Σ coefficient · unknown + constant ≥ 0`, with the unknowns in ascending order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    coefficients: Vec<(usize, i64)>,
    constant: i64,
}

impl Row {
    /// `None` if the numbers are so large that two rows could not be combined.
    pub fn new(mut coefficients: Vec<(usize, i64)>, constant: i64) -> Option<Row> {
        coefficients.sort_unstable();
        coefficients.dedup_by(|later, first| {
            first.1 = first.1.saturating_add(if later.0 == first.0 { later.1 } else { 0 });
            later.0 == first.0
        });
        coefficients.retain(|entry| entry.1 != 0);
        let is_small = coefficients.iter().all(|entry| entry.1.unsigned_abs() < 1 << 16);
        if !is_small || constant.unsigned_abs() >= 1 << 44 {
            return None;
        }
        let divisor = coefficients.iter().fold(0, |divisor, entry| entry.1.gcd(&divisor)).max(1);
        coefficients.iter_mut().for_each(|entry| entry.1 /= divisor);
        Some(Row { coefficients, constant: constant.div_euclid(divisor) })
    }

    /// The row that says that this one's sum is at most 0.
    pub fn mirrored(&self) -> Row {
        let coefficients = self.coefficients.iter().map(|&(unknown, value)| (unknown, -value)).collect();
        Row { coefficients, constant: -self.constant }
    }

    /// The row that says that this one's sum is above 0.
    pub fn strict(&self) -> Row {
        Row { coefficients: self.coefficients.clone(), constant: self.constant - 1 }
    }

    pub fn negated(&self) -> Row {
        self.mirrored().strict()
    }

    fn unknowns(&self) -> impl Iterator<Item = usize> {
        self.coefficients.iter().map(|entry| entry.0)
    }

    fn coefficient(&self, unknown: usize) -> i64 {
        self.coefficients.iter().find(|entry| entry.0 == unknown).map_or(0, |entry| entry.1)
    }

    fn scaled(&self, factor: i64) -> impl Iterator<Item = (usize, i64)> {
        self.coefficients.iter().map(move |&(unknown, value)| (unknown, value * factor))
    }

    /// What follows from this lower bound on `unknown` and the bound `upper`.
    fn combined(&self, upper: &Row, unknown: usize) -> Option<Row> {
        let (own, other) = (-upper.coefficient(unknown), self.coefficient(unknown));
        let coefficients = self.scaled(own).chain(upper.scaled(other)).collect();
        Row::new(coefficients, self.constant * own + upper.constant * other)
    }
}

/// Whether `claim` is found to contradict `known`, which is taken to have solutions.
pub fn contradicts<'a>(known: impl Iterator<Item = &'a Row>, claim: &Row) -> bool {
    let mut rows = connected(known.collect(), claim);
    while rows.len() <= MOST_ROWS {
        if rows.iter().any(|row| row.coefficients.is_empty() && row.constant < 0) {
            return true;
        }
        let count =
            |unknown, sign| rows.iter().filter(|row| row.coefficient(unknown).signum() == sign).count();
        let cost = |&unknown: &usize| count(unknown, 1) * count(unknown, -1);
        let Some(unknown) = rows.iter().flat_map(Row::unknowns).min_by_key(cost) else { break };
        rows = eliminated(rows, unknown);
    }
    false
}

/// `claim` and the rows that share unknowns with it, directly or not.
fn connected(mut known: Vec<&Row>, claim: &Row) -> Vec<Row> {
    let (mut rows, mut visited) = (vec![claim.clone()], 0);
    while let Some(row) = rows.get(visited).cloned() {
        let touches = |other: &mut &Row| row.unknowns().any(|unknown| other.coefficient(unknown) != 0);
        rows.extend(known.extract_if(.., touches).cloned());
        visited += 1;
    }
    rows
}

fn eliminated(mut rows: Vec<Row>, unknown: usize) -> Vec<Row> {
    let lower: Vec<Row> = rows.extract_if(.., |row| row.coefficient(unknown) > 0).collect();
    let upper: Vec<Row> = rows.extract_if(.., |row| row.coefficient(unknown) < 0).collect();
    for new in lower.iter().flat_map(|low| upper.iter().filter_map(|high| low.combined(high, unknown))) {
        match rows.iter_mut().find(|row| row.coefficients == new.coefficients) {
            Some(parallel) => parallel.constant = parallel.constant.min(new.constant),
            None => rows.push(new),
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(row: &Row, point: [i64; 3]) -> bool {
        row.coefficients.iter().map(|&(unknown, value)| value * point[unknown]).sum::<i64>() + row.constant
            >= 0
    }

    #[test]
    fn a_chain_of_bounds_contradicts_its_reverse() {
        let below = |low, high| Row::new(vec![(low, -1), (high, 1)], -1).unwrap();
        let known = [below(0, 1), below(1, 2)];
        assert!(contradicts(known.iter(), &below(0, 2).strict().negated()));
        assert!(!contradicts(known.iter(), &below(0, 2).strict().strict().negated()));
    }

    #[test]
    fn rows_that_a_point_satisfies_are_never_refuted() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let point = [0; 3].map(|_| random.i64(-4..5));
            let mut row = |_| Row::new((0..3).map(|at| (at, random.i64(-3..4))).collect(), random.i64(-6..7));
            let satisfied = |row: Row| if holds(&row, point) { row } else { row.negated() };
            let rows: Vec<Row> = (0..6).filter_map(&mut row).map(satisfied).collect();
            assert!(!contradicts(rows[1..].iter(), &rows[0]), "{rows:?}");
        }
    }
}
