//! Random values of any sort: mostly small ones, some near the numerals of the program.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use fastrand::Rng;
use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::FxHasher;

use super::Value;
use super::array::{Array, Fill};
use crate::logic::{Constructor, Op, Sort, SortKind, Terms, VarKind};
use crate::syntax::deep;

/// Datatype values nest no deeper, which ends the descent where the plainest constructor is not found.
const DEEPEST: u32 = 12;

/// A distribution with a seed. The same dice give the same values.
#[derive(Clone, Debug)]
pub(super) struct Dice {
    pub seed: u64,
    /// The magnitude of most numbers. At 0 every value is the plainest of its sort.
    pub size: i64,
    /// Numbers that the program compares with.
    pub landmarks: Arc<[i64]>,
    /// How often in 16 a truth value is true. Loops on a chosen guard need a bias to run for long.
    pub truths: u8,
    /// If not 0, each place makes the same choice so many times, and from then on the plainest.
    pub streak: usize,
}

impl Dice {
    pub fn plain() -> Dice {
        Dice { seed: 0, size: 0, landmarks: Arc::new([]), truths: 0, streak: 0 }
    }

    /// The numbers for one place, which do not depend on what other places have drawn.
    pub fn at(&self, place: impl Hash) -> Rng {
        let mut hasher = FxHasher::default();
        (self.seed, place).hash(&mut hasher);
        Rng::with_seed(hasher.finish())
    }

    pub fn throw(&self, terms: &Terms, sort: Sort, rng: &mut Rng) -> Value {
        self.value(terms, sort, rng, 0)
    }

    fn value(&self, terms: &Terms, sort: Sort, rng: &mut Rng, depth: u32) -> Value {
        let unknown = || Value::Open(terms.var("value", sort, VarKind::Fresh).term());
        match terms.sort_kind(sort) {
            SortKind::Bool => Value::Bool(rng.u8(..16) < self.truths),
            SortKind::Int => Value::Int(self.integer(rng)),
            SortKind::Real => {
                let denominator = if self.size > 0 && rng.u8(..4) == 0 { 2 } else { 1 };
                BigRational::new(self.integer(rng).into(), denominator.into()).into()
            }
            SortKind::BitVec(width) if self.size > 2 && rng.u8(..6) == 0 => {
                Value::bits((BigInt::from(1) << (width - 1)) - rng.u8(..2), *width)
            }
            SortKind::BitVec(width) => Value::bits(self.integer(rng), *width),
            SortKind::Array(..) => {
                Array::input(terms, sort, Fill::Random(Dice { seed: rng.u64(..), ..self.clone() })).into()
            }
            SortKind::Declared(symbol, arguments) => match terms.datatype(*symbol) {
                None => Value::element(terms, sort, rng.usize(..=self.size.min(3) as usize)),
                Some(_) if depth == DEEPEST => unknown(),
                Some(datatype) => {
                    let constructor = self.constructor(terms, &datatype.constructors, rng, depth);
                    let field = |&selector| {
                        let sort = terms.instantiate(terms.function(selector).result, arguments);
                        deep(|| self.value(terms, sort, rng, depth + 1))
                    };
                    Value::data(sort, constructor.make, constructor.fields.iter().map(field).collect())
                }
            },
            SortKind::Float { exponent, significand } => {
                let zero = terms.try_apply(Op::PlusZero, [*exponent, *significand], &[]);
                zero.map_or_else(|_| unknown(), Value::Open)
            }
            _ if sort == Sort::STRING => Value::Open(terms.string("")),
            _ => unknown(),
        }
    }

    /// Any constructor near the top, and further down one with the fewest fields that nest.
    fn constructor<'a>(
        &self,
        terms: &Terms,
        all: &'a [Constructor],
        rng: &mut Rng,
        depth: u32,
    ) -> &'a Constructor {
        let nests = |&&selector: &&_| terms.datatype_of(terms.function(selector).result).is_some();
        let plainest = all.iter().min_by_key(|constructor| constructor.fields.iter().filter(nests).count());
        match plainest {
            Some(plainest) if i64::from(depth) >= self.size.min(5) => plainest,
            _ => &all[rng.usize(..all.len())],
        }
    }

    pub fn integer(&self, rng: &mut Rng) -> i64 {
        match rng.u8(..16) {
            0..2 if !self.landmarks.is_empty() => {
                self.landmarks[rng.usize(..self.landmarks.len())].saturating_add(rng.i64(-1..=1))
            }
            0..5 => rng.i64(-self.size..=self.size),
            _ => rng.i64(0..=self.size),
        }
    }
}
