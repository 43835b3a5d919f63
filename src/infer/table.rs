//! Invariants that list the states of a loop which has few.

use indexmap::IndexSet;

use super::hypothesis::{Domain, Hypothesis, Point};
use super::inference::Inference;
use super::prune::Guess;
use super::sites::Place;
use crate::logic::{SortKind, Term, Terms};

const MOST_ROWS: usize = 300;
/// How many rows that no run has shown may be added before a column is dropped.
const MOST_GUESSED_ROWS: usize = 40;

#[derive(Debug)]
pub struct Tables;

/// The combinations of values that some variables take.
struct Table {
    columns: Vec<Term>,
    rows: IndexSet<Vec<i128>>,
    guessed: usize,
}

impl Guess for Tables {
    fn hypothesis(&self, inference: &mut Inference, place: Place) -> Hypothesis {
        let terms = inference.terms;
        let is_scalar = |slot: &Term| {
            matches!(
                terms.sort_kind(terms.sort(*slot)),
                SortKind::Int | SortKind::Bool | SortKind::BitVec(..=64)
            )
        };
        let columns: Vec<Term> = inference.sites[&place].relevant.iter().copied().filter(is_scalar).collect();
        let samples = inference.points(place, &columns);
        let mut hypothesis = Hypothesis::default();
        hypothesis.add_domain(terms, Table::fit(columns, &samples));
        hypothesis
    }
}

impl Table {
    fn fit(mut columns: Vec<Term>, samples: &[Point]) -> Table {
        columns.retain(|&column| samples.iter().all(|point| point.number(column).is_some()));
        let row = |point: &Point| columns.iter().filter_map(|&column| point.number(column)).collect();
        let mut table = Table { rows: samples.iter().map(row).collect(), columns, guessed: 0 };
        while table.rows.len() > MOST_ROWS {
            table.drop_column(0);
        }
        table
    }

    /// Drops the column without which the rows from position `first` on add the fewest to those before.
    fn drop_column(&mut self, first: usize) {
        let without = |rows: &indexmap::set::Slice<Vec<i128>>, column: usize| -> IndexSet<Vec<i128>> {
            rows.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect()
        };
        let added = |&column: &usize| {
            without(&self.rows[..], column).len() - without(&self.rows[..first], column).len()
        };
        let values = |column: usize| self.rows.iter().map(|row| row[column]).collect::<IndexSet<_>>().len();
        let best =
            (0..self.columns.len()).min_by_key(|column| (added(column), std::cmp::Reverse(values(*column))));
        if let Some(column) = best {
            self.rows = without(&self.rows[..], column);
            self.columns.remove(column);
        }
    }
}

impl Domain for Table {
    fn probes(&self) -> Vec<Term> {
        self.columns.clone()
    }

    fn claims(&self, terms: &Terms) -> Vec<Term> {
        let cell = |(&column, &value): (&Term, &i128)| match terms.sort_kind(terms.sort(column)) {
            SortKind::Bool if value == 0 => terms.not(column),
            SortKind::Bool => column,
            SortKind::BitVec(width) => {
                terms.eq(column, terms.bit_vector(value.unsigned_abs().into(), *width))
            }
            _ => terms.eq(column, terms.int(value)),
        };
        let mut rows: Vec<&Vec<i128>> = self.rows.iter().collect();
        rows.sort();
        vec![terms.or(rows.into_iter().map(|row| terms.and(self.columns.iter().zip(row).map(cell))))]
    }

    fn admit(&mut self, point: &Point) -> bool {
        let row = self.columns.iter().map(|&column| point.number(column)).collect::<Option<Vec<i128>>>();
        if !row.is_some_and(|row| self.rows.insert(row)) {
            return false;
        }
        self.guessed += 1;
        if self.guessed > MOST_GUESSED_ROWS {
            self.drop_column(self.rows.len() - self.guessed);
            self.guessed = 0;
        }
        true
    }
}
