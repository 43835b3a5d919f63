//! Candidates that are made from a pattern, for the sorts and terms that shapes do not cover.

use indexmap::IndexSet;

use super::clues::Clues;
use super::hypothesis::literal;
use super::sites::Site;
use super::tidy::{negated, tidy};
use crate::logic::{Op, Sort, SortKind, Term, Terms};

/// Pairs are formed of this many values at most.
const MOST_PAIRED: usize = 10;

/// The operators of a numeric sort.
struct Arithmetic {
    subtract: Op,
    multiply: Op,
    orders: &'static [Op],
}

impl Arithmetic {
    fn of(terms: &Terms, sort: Sort) -> Option<Arithmetic> {
        match terms.sort_kind(sort) {
            SortKind::Int | SortKind::Real => {
                Some(Arithmetic { subtract: Op::Sub, multiply: Op::Mul, orders: &[Op::Le] })
            }
            SortKind::BitVec(_) => {
                Some(Arithmetic { subtract: Op::BvSub, multiply: Op::BvMul, orders: &[Op::BvUle, Op::BvSle] })
            }
            _ => None,
        }
    }
}

pub fn candidates(terms: &Terms, site: &Site, clues: &Clues) -> IndexSet<Term> {
    let mut found = clues.formulas.clone();
    found.extend(clues.atoms.iter().flat_map(|&atom| [atom, negated(terms, atom)]));
    found.extend(
        site.relevant
            .iter()
            .filter(|&&slot| terms.sort(slot) == Sort::BOOL)
            .flat_map(|&slot| [slot, terms.not(slot)]),
    );
    for &atom in &clues.atoms {
        if let Some((_, &[left, right])) = terms.as_op(atom).filter(|_| !is_linear_int(terms, atom)) {
            found.extend(comparisons(terms, left, right));
        }
    }
    let others: Vec<Term> = site
        .relevant
        .iter()
        .copied()
        .filter(|&slot| terms.sort(slot) != Sort::INT)
        .take(MOST_PAIRED)
        .collect();
    for (at, &one) in others.iter().enumerate() {
        found.extend(others[..at].iter().flat_map(|&other| comparisons(terms, one, other)));
        found.extend(zero(terms, terms.sort(one)).into_iter().flat_map(|zero| comparisons(terms, one, zero)));
    }
    for &(slot, first) in clues.arrival.iter().filter(|pair| terms.sort(pair.0) != Sort::INT) {
        found.extend(comparisons(terms, slot, first));
        found.extend(low_bits(terms, slot, first));
    }
    found.extend(counters_in_step(terms, clues));
    found.into_iter().map(|candidate| tidy(terms, candidate)).collect()
}

fn is_linear_int(terms: &Terms, atom: Term) -> bool {
    terms.args(atom).first().is_some_and(|&side| terms.sort(side) == Sort::INT) && !terms.is_hard(atom)
}

fn zero(terms: &Terms, sort: Sort) -> Option<Term> {
    match terms.sort_kind(sort) {
        SortKind::BitVec(width) => Some(terms.bit_vector(0u8.into(), *width)),
        _ => terms.coerce(terms.int(0), sort),
    }
}

fn comparisons(terms: &Terms, one: Term, other: Term) -> Vec<Term> {
    if terms.sort(one) != terms.sort(other) || terms.sort(one) == Sort::UNKNOWN {
        return Vec::new();
    }
    let orders = Arithmetic::of(terms, terms.sort(one)).map_or(&[][..], |arithmetic| arithmetic.orders);
    let both_ways = orders
        .iter()
        .flat_map(|&order| [terms.apply(order, &[one, other]), terms.apply(order, &[other, one])]);
    both_ways.chain([terms.eq(one, other)]).collect()
}

/// That the lowest bits of a bit-vector stay as they were at `first`.
fn low_bits(terms: &Terms, slot: Term, first: Term) -> Vec<Term> {
    let SortKind::BitVec(width) = *terms.sort_kind(terms.sort(slot)) else { return Vec::new() };
    let masked = |value, mask: u8| terms.apply(Op::BvAnd, &[value, terms.bit_vector(mask.into(), width)]);
    [1, 3, 7].map(|mask| terms.eq(masked(slot, mask), masked(first, mask))).to_vec()
}

/// Two variables that grow by fixed amounts have grown in the ratio of these.
fn counters_in_step(terms: &Terms, clues: &Clues) -> Vec<Term> {
    let counter = |&(slot, step): &(Term, Term)| {
        let (arithmetic, first) =
            (Arithmetic::of(terms, terms.sort(slot))?, clues.arrival.iter().find(|pair| pair.0 == slot)?.1);
        let is_zero = Some(first) == zero(terms, terms.sort(slot));
        Some((
            if is_zero { slot } else { terms.apply(arithmetic.subtract, &[slot, first]) },
            step,
            arithmetic.multiply,
        ))
    };
    let counters: Vec<_> = clues.steps.iter().filter_map(counter).take(MOST_PAIRED).collect();
    let mut found = Vec::new();
    for (at, &(one, its_step, multiply)) in counters.iter().enumerate() {
        for &(other, step, _) in
            counters[..at].iter().filter(|other| terms.sort(other.0) == terms.sort(one) && other.0 != one)
        {
            let times = |factor, growth| {
                if step == its_step || literal(terms, factor) == Some(1) {
                    growth
                } else {
                    terms.apply(multiply, &[factor, growth])
                }
            };
            found.push(terms.eq(times(step, one), times(its_step, other)));
        }
    }
    found
}
