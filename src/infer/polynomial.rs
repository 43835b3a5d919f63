//! Polynomials with exact rational coefficients. Any integer term that is no sum or product is an atom.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::iter::{Product, Sum};
use std::ops::{Add, Mul, Neg, Sub};

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::logic::{Kind, Op, Term, Terms};
use crate::syntax::deep;

pub type Rational = num_rational::BigRational;

/// A product that would have more summands or a higher degree than this is read as an atom.
const MOST_SUMMANDS: usize = 400;
const HIGHEST_DEGREE: usize = 12;

/// A product of atoms, each as often as its power says, in any order.
#[derive(Clone, Debug, Default, Eq)]
struct Monomial(Vec<Term>);

/// No coefficient is zero, so equal polynomials compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial(IndexMap<Monomial, Rational, FxBuildHasher>);

impl Monomial {
    fn power(&self, atom: Term) -> usize {
        self.0.iter().filter(|&&factor| factor == atom).count()
    }
}

impl PartialEq for Monomial {
    fn eq(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().all(|&atom| self.power(atom) == other.power(atom))
    }
}

impl Hash for Monomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.iter().map(|atom| FxBuildHasher.hash_one(atom)).fold(0, u64::wrapping_add));
    }
}

/// Making and reading.
impl Polynomial {
    pub fn int(value: impl Into<BigInt>) -> Self {
        Self::monomial(Rational::from_integer(value.into()), &[])
    }

    pub fn atom(atom: Term) -> Self {
        Self::monomial(Rational::one(), &[atom])
    }

    pub fn monomial(coefficient: Rational, atoms: &[Term]) -> Self {
        let mut polynomial = Self::default();
        polynomial.include(Monomial(atoms.to_vec()), coefficient);
        polynomial
    }

    /// Multiplies out a term of sort `Int`.
    pub fn from_term(terms: &Terms, term: Term) -> Self {
        Self::read(terms, term, &mut FxHashMap::default())
    }

    fn read(terms: &Terms, term: Term, done: &mut FxHashMap<Term, Self>) -> Self {
        if let Some(known) = done.get(&term) {
            return known.clone();
        }
        let mut parts = terms.args(term).iter().map(|&part| deep(|| Self::read(terms, part, done)));
        let result = match terms.kind(term) {
            Kind::Int(value) => return Self::int(value.clone()),
            Kind::Op(Op::Add, _) | Kind::ValueOf(_) => parts.sum(),
            Kind::Op(Op::Neg, _) => -&parts.sum::<Self>(),
            Kind::Op(Op::Sub, _) => parts.reduce(|left, right| &left - &right).unwrap_or_default(),
            Kind::Op(Op::Mul, _) => parts
                .try_fold(Self::int(1), |product, factor| product.modest_product(&factor))
                .unwrap_or_else(|| Self::atom(term)),
            _ => return Self::atom(term),
        };
        done.insert(term, result.clone());
        result
    }

    /// The product, unless it is too large to be of use.
    pub fn modest_product(&self, other: &Self) -> Option<Self> {
        let bits = |one: &Self| one.0.values().map(|value| value.numer().bits()).max().unwrap_or(0);
        let is_modest = self.0.len() * other.0.len() <= MOST_SUMMANDS
            && self.degree() + other.degree() <= HIGHEST_DEGREE
            && bits(self).min(bits(other)) <= 512;
        is_modest.then(|| self * other)
    }

    fn include(&mut self, monomial: Monomial, coefficient: Rational) {
        let entry = self.0.entry(monomial);
        let position = entry.index();
        let sum = entry.or_insert_with(Rational::zero);
        *sum += coefficient;
        if sum.is_zero() {
            self.0.shift_remove_index(position);
        }
    }

    /// Each coefficient with its atoms; an atom is repeated as its power says.
    pub fn summands(&self) -> impl Iterator<Item = (&Rational, &[Term])> {
        self.0.iter().map(|(monomial, coefficient)| (coefficient, &monomial.0[..]))
    }

    pub fn atoms(&self) -> IndexSet<Term> {
        self.0.keys().flat_map(|monomial| &monomial.0).copied().collect()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.keys().map(|monomial| monomial.0.len()).max().unwrap_or(0)
    }

    /// The summand without atoms.
    pub fn constant_part(&self) -> Rational {
        self.0.get(&Monomial::default()).cloned().unwrap_or_default()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.constant_part())
    }

    /// The factors of the powers 0, 1, … of `atom`, up to the highest that occurs.
    pub fn coefficients(&self, atom: Term) -> Vec<Self> {
        let mut coefficients = vec![Self::default()];
        for (monomial, coefficient) in &self.0 {
            let power = monomial.power(atom);
            coefficients.resize(coefficients.len().max(power + 1), Self::default());
            let rest = monomial.0.iter().copied().filter(|&factor| factor != atom).collect();
            coefficients[power].include(Monomial(rest), coefficient.clone());
        }
        coefficients
    }

    /// The least positive number that makes all coefficients whole.
    pub fn denominator(&self) -> BigInt {
        self.0.values().fold(BigInt::one(), |multiple, value| multiple.lcm(value.denom()))
    }
}

/// Algebra.
impl Polynomial {
    pub fn scaled(&self, factor: &Rational) -> Self {
        self * &Self::monomial(factor.clone(), &[])
    }

    /// The positive multiple whose coefficients are whole and have no common divisor.
    pub fn primitive(&self) -> Self {
        let divisor = self.0.values().fold(BigInt::zero(), |divisor, value| divisor.gcd(value.numer()));
        self.scaled(&Rational::new(self.denominator(), divisor.max(BigInt::one())))
    }

    /// Replaces all atoms at once. Their insides are not looked into.
    pub fn map_atoms(&self, mut value: impl FnMut(Term) -> Self) -> Self {
        let mut summand = |(coefficient, atoms): (&Rational, &[Term])| {
            atoms.iter().map(|&atom| value(atom)).product::<Self>().scaled(coefficient)
        };
        self.summands().map(&mut summand).sum()
    }

    pub fn substitute(&self, atom: Term, value: &Self) -> Self {
        self.map_atoms(|other| if other == atom { value.clone() } else { Self::atom(other) })
    }

    /// The sum over `from ≤ atom < to`, for `from ≤ to`. The other atoms count as constants.
    pub fn sum_over(&self, atom: Term, from: &Self, to: &Self) -> Self {
        // Newton's series: the sum below x is that of Δ^j p(0) · C(x, j + 1) over all j.
        let variable = Self::atom(atom);
        let (mut below, mut difference, mut binomial) = (Self::default(), self.clone(), Self::int(1));
        for order in 0..self.coefficients(atom).len() {
            let factor = (&variable - &Self::int(order)).scaled(&Rational::new(1.into(), (order + 1).into()));
            binomial = &binomial * &factor;
            below = &below + &(&difference.substitute(atom, &Self::default()) * &binomial);
            difference = &difference.substitute(atom, &(&variable + &Self::int(1))) - &difference;
        }
        &below.substitute(atom, to) - &below.substitute(atom, from)
    }
}

/// Writing. Equal polynomials give equal terms, unless two of their variables share a name.
impl Polynomial {
    /// With fractions among the coefficients this is a `div`, which is exact where the value is whole.
    pub fn to_term(&self, terms: &Terms) -> Term {
        let denominator = self.denominator();
        let whole = self.scaled(&Rational::from_integer(denominator.clone()));
        let numerator = match whole.sides(terms) {
            (added, taken) if taken.is_empty() => sum_term(terms, &added),
            (added, taken) if added.is_empty() => terms.apply(Op::Neg, &[sum_term(terms, &taken)]),
            (added, taken) => terms.apply(Op::Sub, &[&[sum_term(terms, &added)], &taken[..]].concat()),
        };
        if denominator.is_one() {
            numerator
        } else {
            terms.apply(Op::Div, &[numerator, terms.int(denominator)])
        }
    }

    /// `self op 0` for a comparison `op`, with whole positive coefficients on both sides.
    pub fn compare(&self, terms: &Terms, op: Op) -> Term {
        let (left, right) = self.primitive().sides(terms);
        terms.apply(op, &[sum_term(terms, &left), sum_term(terms, &right)])
    }

    /// The summands with a positive and with a negative coefficient, which must be whole, without the signs.
    fn sides(&self, terms: &Terms) -> (Vec<Term>, Vec<Term>) {
        let mut summands: Vec<_> = self.summands().map(|(value, atoms)| (value, atoms.to_vec())).collect();
        summands.iter_mut().for_each(|(_, atoms)| atoms.sort_by(|&one, &other| order(terms, one, other)));
        summands.sort_by(|(_, one), (_, other)| {
            other.len().cmp(&one.len()).then_with(|| order_all(terms, one, other))
        });
        let (mut positive, mut negative) = (Vec::new(), Vec::new());
        for (coefficient, mut factors) in summands {
            if factors.is_empty() || !coefficient.abs().is_one() {
                factors.insert(0, terms.int(coefficient.numer().abs()));
            }
            let product = if let [only] = factors[..] { only } else { terms.apply(Op::Mul, &factors) };
            if coefficient.is_positive() { &mut positive } else { &mut negative }.push(product);
        }
        (positive, negative)
    }
}

fn sum_term(terms: &Terms, summands: &[Term]) -> Term {
    match *summands {
        [] => terms.int(0),
        [only] => only,
        _ => terms.apply(Op::Add, summands),
    }
}

/// Orders terms by how they read, since their ids depend on how threads ran.
fn order(terms: &Terms, one: Term, other: Term) -> Ordering {
    let head = |term| match terms.kind(term) {
        Kind::Var(name, _) => (0, name.to_string()),
        Kind::Fun(fun) => (1, terms.function(*fun).name.to_string()),
        Kind::ValueOf(var) => (1, terms.name(*var).to_string()),
        kind => (2, format!("{kind:?}")),
    };
    head(one).cmp(&head(other)).then_with(|| deep(|| order_all(terms, terms.args(one), terms.args(other))))
}

fn order_all(terms: &Terms, ones: &[Term], others: &[Term]) -> Ordering {
    let difference = ones.iter().zip(others).find(|(one, other)| one != other);
    difference.map_or(ones.len().cmp(&others.len()), |(&one, &other)| order(terms, one, other))
}

impl Add for &Polynomial {
    type Output = Polynomial;
    fn add(self, other: Self) -> Polynomial {
        [self.clone(), other.clone()].into_iter().sum()
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;
    fn sub(self, other: Self) -> Polynomial {
        [self.clone(), -other].into_iter().sum()
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;
    fn neg(self) -> Polynomial {
        Polynomial(self.0.iter().map(|(monomial, coefficient)| (monomial.clone(), -coefficient)).collect())
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;
    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::default();
        for (left, left_atoms) in self.summands() {
            for (right, right_atoms) in other.summands() {
                product.include(Monomial([left_atoms, right_atoms].concat()), left * right);
            }
        }
        product
    }
}

impl Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(mut parts: I) -> Self {
        let mut sum = parts.next().unwrap_or_default();
        parts.flat_map(|part| part.0).for_each(|(monomial, coefficient)| sum.include(monomial, coefficient));
        sum
    }
}

impl Product for Polynomial {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.reduce(|product, factor| &product * &factor).unwrap_or_else(|| Self::int(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{Sort, VarKind};

    fn variables(terms: &Terms) -> [Term; 2] {
        ["k", "n"].map(|name| terms.var(name, Sort::INT, VarKind::Constant).term())
    }

    #[test]
    fn terms_are_multiplied_out_and_written_in_one_way() {
        let terms = Terms::default();
        let [k, n] = variables(&terms);
        let product = terms.apply(Op::Mul, &[terms.apply(Op::Add, &[k, n]), terms.apply(Op::Sub, &[n, k])]);
        let polynomial = Polynomial::from_term(&terms, product);
        assert_eq!(terms.text(polynomial.to_term(&terms)), "(- (* n n) (* k k))");
        assert_eq!(Polynomial::from_term(&terms, polynomial.to_term(&terms)), polynomial);
    }

    #[test]
    fn equations_have_no_denominators() {
        let terms = Terms::default();
        let [k, n] = variables(&terms);
        let sum = Polynomial::atom(k).sum_over(k, &Polynomial::int(0), &Polynomial::atom(n));
        assert_eq!(terms.text(sum.to_term(&terms)), "(div (- (* n n) n) 2)");
        let equation = (&Polynomial::atom(k) - &sum).compare(&terms, Op::Eq);
        assert_eq!(terms.text(equation), "(= (+ (* 2 k) n) (* n n))");
    }

    #[test]
    fn closed_sums_equal_the_sums_of_their_values() {
        let terms = Terms::default();
        let [k, n] = variables(&terms);
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let mut summand = |_| {
                let atoms = [vec![k; random.usize(0..5)], vec![n; random.usize(0..2)]].concat();
                Polynomial::monomial(Rational::new(random.i32(-9..9).into(), 2.into()), &atoms)
            };
            let polynomial: Polynomial = (0..4).map(&mut summand).sum();
            let (from, to) = (random.i32(-5..2), random.i32(2..7));
            let values = (from..to).map(|value| polynomial.substitute(k, &Polynomial::int(value)));
            assert_eq!(polynomial.sum_over(k, &Polynomial::int(from), &Polynomial::int(to)), values.sum());
        }
    }
}
