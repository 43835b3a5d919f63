//! Terms that change by a fixed amount with each round of a loop, and for how many rounds they do.

use num_bigint::BigInt;
use num_traits::{Euclid, One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::bits::comparison;
use super::numbers::orders;
use crate::logic::{Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::syntax::deep;

/// `start + slope * round`. A bit-vector is read as unsigned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Line {
    pub start: BigInt,
    pub slope: BigInt,
}

/// The rounds from 0 on in which every term that was asked about keeps to its line or its truth value.
pub(super) struct Stretch {
    pub round: Var,
    /// The first round in which one may not; `None` if there is none.
    pub end: Option<BigInt>,
    /// Whether a procedure is called in these rounds.
    pub has_calls: bool,
    lines: FxHashMap<Term, Line>,
    truths: FxHashMap<Term, bool>,
}

impl Line {
    fn level(start: impl Into<BigInt>) -> Line {
        Line { start: start.into(), slope: BigInt::zero() }
    }

    fn plus(&self, other: &Line) -> Line {
        Line { start: &self.start + &other.start, slope: &self.slope + &other.slope }
    }

    fn times(&self, factor: &BigInt) -> Line {
        Line { start: &self.start * factor, slope: &self.slope * factor }
    }

    fn minus(&self, other: &Line) -> Line {
        self.plus(&other.times(&-BigInt::one()))
    }

    fn as_level(&self) -> Option<&BigInt> {
        self.slope.is_zero().then_some(&self.start)
    }

    fn product(&self, other: &Line) -> Option<Line> {
        other.as_level().map(|factor| self.times(factor)).or_else(|| Some(other.times(self.as_level()?)))
    }
}

impl Stretch {
    pub fn new(terms: &Terms) -> Stretch {
        let (lines, truths) = Default::default();
        Stretch {
            round: terms.var("round", Sort::INT, VarKind::Fresh),
            end: None,
            has_calls: false,
            lines,
            truths,
        }
    }

    /// Ends the stretch where `line`, which does not start negative, becomes so.
    fn keep_natural(&mut self, line: &Line) {
        if line.slope.is_negative() {
            let end = &line.start / -&line.slope + 1u8;
            self.end = Some(self.end.take().map_or(end.clone(), |earlier| earlier.min(end)));
        }
    }

    /// The truth of `difference op 0`, which is kept from here on.
    fn compare(&mut self, op: Op, difference: &Line) -> bool {
        let (one, falling) = (Line::level(1), difference.times(&-BigInt::one()));
        let sign = difference.start.cmp(&BigInt::zero());
        let truth = orders(op, sign);
        let keeps = |sign| orders(op, sign) == truth;
        let (below, zero, above) = (
            keeps(std::cmp::Ordering::Less),
            keeps(std::cmp::Ordering::Equal),
            keeps(std::cmp::Ordering::Greater),
        );
        let steps_over_zero =
            !difference.slope.is_zero() && !(&difference.start % &difference.slope).is_zero();
        match (below, zero, above) {
            (true, false, true) if steps_over_zero => {}
            (_, false, _) => self.keep_natural(&if sign.is_gt() { difference } else { &falling }.minus(&one)),
            _ => {
                if !below {
                    self.keep_natural(difference);
                }
                if !above {
                    self.keep_natural(&falling);
                }
            }
        }
        truth
    }

    /// The quotient and the remainder by a positive `divisor`, until the remainder wraps round.
    fn divide(&mut self, line: &Line, divisor: &BigInt) -> (Line, Line) {
        let half: BigInt = divisor / 2u8;
        let slope = (&line.slope + &half).rem_euclid(divisor) - half;
        let quotient =
            Line { start: line.start.div_euclid(divisor), slope: (&line.slope - &slope) / divisor };
        let remainder = Line { start: line.start.rem_euclid(divisor), slope };
        self.keep_natural(&remainder);
        self.keep_natural(&Line::level(divisor - 1u8).minus(&remainder));
        (quotient, remainder)
    }

    fn signed(&mut self, line: &Line, width: u32) -> Line {
        let half = Line::level(BigInt::one() << (width - 1));
        self.divide(&line.plus(&half), &(BigInt::one() << width)).1.minus(&half)
    }

    pub fn truth(&mut self, terms: &Terms, formula: Term) -> Option<bool> {
        if let Some(&known) = self.truths.get(&formula) {
            return Some(known);
        }
        let truth = deep(|| self.find_truth(terms, formula))?;
        self.truths.insert(formula, truth);
        Some(truth)
    }

    fn find_truth(&mut self, terms: &Terms, formula: Term) -> Option<bool> {
        let (op, parts) = match terms.kind(formula) {
            Kind::Bool(truth) => return Some(*truth),
            _ => terms.as_op(formula)?,
        };
        match (op, parts) {
            (Op::Not, &[inner]) => self.truth(terms, inner).map(|truth| !truth),
            (Op::And | Op::Or, _) => {
                let neutral = Some(op == Op::And);
                parts
                    .iter()
                    .map(|&part| self.truth(terms, part))
                    .find(|&truth| truth != neutral)
                    .unwrap_or(neutral)
            }
            (Op::Ite, &[test, then, otherwise]) => {
                let branch = if self.truth(terms, test)? { then } else { otherwise };
                self.truth(terms, branch)
            }
            (Op::Eq, &[left, right]) if terms.sort(left) == Sort::BOOL => {
                Some(self.truth(terms, left)? == self.truth(terms, right)?)
            }
            _ => {
                let is_of_integers = matches!(op, Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt);
                let (op, is_signed) = if is_of_integers { (op, false) } else { comparison(op)? };
                let mut lines = self.all(terms, parts)?;
                if let Some(width) = width_of(terms, parts[0]).filter(|_| is_signed) {
                    lines = lines.iter().map(|line| self.signed(line, width)).collect();
                }
                Some(lines.windows(2).all(|pair| self.compare(op, &pair[0].minus(&pair[1]))))
            }
        }
    }

    fn all(&mut self, terms: &Terms, parts: &[Term]) -> Option<Vec<Line>> {
        parts.iter().map(|&part| self.line(terms, part)).collect()
    }

    pub fn line(&mut self, terms: &Terms, term: Term) -> Option<Line> {
        if let Some(known) = self.lines.get(&term) {
            return Some(known.clone());
        }
        let mut line = match terms.kind(term) {
            Kind::Int(number) => Line::level(number.clone()),
            Kind::BitVec(number) => Line::level(number.clone()),
            Kind::Op(op, [_, lowest]) => deep(|| self.operation(terms, *op, *lowest, terms.args(term)))?,
            _ if term == self.round.term() => Line { start: BigInt::zero(), slope: BigInt::one() },
            _ => return None,
        };
        if let Some(width) = width_of(terms, term) {
            line = self.divide(&line, &(BigInt::one() << width)).1;
        }
        self.lines.insert(term, line.clone());
        Some(line)
    }

    /// For a bit-vector, a line that is right modulo 2 to its width.
    fn operation(&mut self, terms: &Terms, op: Op, lowest_bit: u32, parts: &[Term]) -> Option<Line> {
        if let (Op::Ite, &[test, then, otherwise]) = (op, parts) {
            let branch = if self.truth(terms, test)? { then } else { otherwise };
            return self.line(terms, branch);
        }
        let lines = self.all(terms, parts)?;
        let (first, rest) = lines.split_first()?;
        let level = if let [only] = rest { only.as_level() } else { None };
        let divisor = level.filter(|divisor| divisor.is_positive());
        match op {
            Op::Add | Op::BvAdd => Some(rest.iter().fold(first.clone(), |sum, line| sum.plus(line))),
            Op::Sub | Op::BvSub => Some(rest.iter().fold(first.clone(), |sum, line| sum.minus(line))),
            Op::Mul | Op::BvMul => rest.iter().try_fold(first.clone(), |product, line| product.product(line)),
            Op::Neg | Op::BvNeg => Some(first.times(&-BigInt::one())),
            Op::Abs => {
                Some(if self.compare(Op::Ge, first) { first.clone() } else { first.times(&-BigInt::one()) })
            }
            Op::IntToBv | Op::BvToNat | Op::ZeroExtend => Some(first.clone()),
            Op::SignExtend => Some(self.signed(first, width_of(terms, parts[0])?)),
            Op::Div | Op::BvUdiv => Some(self.divide(first, divisor?).0),
            Op::Mod | Op::BvUrem => Some(self.divide(first, divisor?).1),
            Op::Extract => Some(self.divide(first, &(BigInt::one() << lowest_bit)).0),
            Op::BvAnd => {
                let modulus =
                    Some(level? + 1u8).filter(|modulus: &BigInt| modulus.magnitude().count_ones() == 1)?;
                Some(self.divide(first, &modulus).1)
            }
            _ => None,
        }
    }
}

fn width_of(terms: &Terms, term: Term) -> Option<u32> {
    if let SortKind::BitVec(width) = terms.sort_kind(terms.sort(term)) { Some(*width) } else { None }
}
