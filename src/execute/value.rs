//! The values that programs compute with, and their forms as terms and as text.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHasher;

use super::Array;
use crate::logic::{Fun, Kind, Op, Sort, Term, Terms};
use crate::syntax::deep;

/// Values that are `==` mean the same. The reverse holds for those that [`Value::is_key`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// An integer that does not fit `Int`.
    Big(Arc<BigInt>),
    Real(Arc<BigRational>),
    Bits(Arc<Bits>),
    Array(Arc<Array>),
    Data(Arc<Data>),
    /// An element of a declared sort, as an abstract term. Different ones differ.
    Element(Term),
    /// A plain term that only a solver can tell more about, such as a string or an unbounded quantifier.
    Open(Term),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Bits {
    pub(super) width: u32,
    pub(super) value: BigUint,
}

/// A value of a datatype.
#[derive(Debug)]
pub struct Data {
    pub(super) sort: Sort,
    pub(super) constructor: Fun,
    pub(super) fields: Vec<Value>,
    /// How many constructors it takes to write it out.
    pub(super) size: u32,
    is_key: bool,
    hash: u64,
}

impl PartialEq for Data {
    fn eq(&self, other: &Data) -> bool {
        self.hash == other.hash
            && (self.sort, self.constructor) == (other.sort, other.constructor)
            && deep(|| self.fields == other.fields)
    }
}

impl Eq for Data {}

impl Hash for Data {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        deep(|| self.fields.clear());
    }
}

impl From<BigInt> for Value {
    fn from(number: BigInt) -> Value {
        number.to_i64().map_or_else(|| Value::Big(Arc::new(number)), Value::Int)
    }
}

impl From<BigRational> for Value {
    fn from(number: BigRational) -> Value {
        Value::Real(Arc::new(number))
    }
}

impl Value {
    /// `number` modulo 2 to the `width`.
    pub(super) fn bits(number: impl Into<BigInt>, width: u32) -> Value {
        let mask = (BigInt::one() << width) - 1u8;
        Value::Bits(Arc::new(Bits { width, value: (number.into() & mask).into_parts().1 }))
    }

    pub(super) fn data(sort: Sort, constructor: Fun, fields: Vec<Value>) -> Value {
        let size = fields.iter().fold(1u32, |size, field| size.saturating_add(field.size()));
        let mut hasher = FxHasher::default();
        (constructor, &fields).hash(&mut hasher);
        let is_key = fields.iter().all(Value::is_key);
        Value::Data(Arc::new(Data { sort, constructor, fields, size, is_key, hash: hasher.finish() }))
    }

    /// The value of a plain term, which constructors may have folded to a literal.
    pub(super) fn open(terms: &Terms, term: Term) -> Value {
        match terms.kind(term) {
            Kind::Bool(truth) => Value::Bool(*truth),
            Kind::Int(number) => number.clone().into(),
            _ => Value::Open(term),
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = self { Some(*truth) } else { None }
    }

    pub fn as_i64(&self) -> Option<i64> {
        if let Value::Int(number) = self { Some(*number) } else { None }
    }

    pub fn to_bigint(&self) -> Option<BigInt> {
        match self {
            Value::Int(number) => Some((*number).into()),
            Value::Big(number) => Some(BigInt::clone(number)),
            _ => None,
        }
    }

    pub fn as_array(&self) -> Option<&Array> {
        if let Value::Array(array) = self { Some(array) } else { None }
    }

    /// Whether this is the only form of its meaning, so that it can index a table.
    pub(super) fn is_key(&self) -> bool {
        match self {
            Value::Array(_) | Value::Open(_) => false,
            Value::Data(data) => data.is_key,
            _ => true,
        }
    }

    pub(super) fn is_open(&self) -> bool {
        matches!(self, Value::Open(_))
    }

    /// Roughly how many parts its term has.
    pub(super) fn size(&self) -> u32 {
        match self {
            Value::Data(data) => data.size,
            Value::Array(array) => u32::try_from(array.entries.size() + 1).unwrap_or(u32::MAX),
            _ => 1,
        }
    }

    /// For the values of a [`Run`](super::Run) this is an SMT-LIB value.
    pub fn to_term(&self, terms: &Terms) -> Term {
        match self {
            Value::Bool(truth) => (*truth).into(),
            Value::Int(number) => terms.int(*number),
            Value::Big(number) => terms.int(BigInt::clone(number)),
            Value::Real(number) => real_term(terms, number),
            Value::Bits(bits) => terms.bit_vector(bits.value.clone(), bits.width),
            Value::Array(array) => deep(|| array.to_term(terms)),
            Value::Data(data) => {
                let fields: Vec<Term> =
                    deep(|| data.fields.iter().map(|field| field.to_term(terms)).collect());
                let term = terms.try_call(data.constructor, &fields, Some(data.sort));
                term.expect("a value has the fields of its constructor")
            }
            Value::Element(term) | Value::Open(term) => *term,
        }
    }

    /// For people. Long values are cut short.
    pub fn show(&self, terms: &Terms) -> String {
        const LONGEST: usize = 240;
        let mut text = String::new();
        self.write(terms, LONGEST, &mut text);
        if let Some((end, _)) = text.char_indices().nth(LONGEST) {
            text.replace_range(end.., "…");
        }
        text
    }

    /// Adds no further parts once `text` is longer than `limit`.
    pub(super) fn write(&self, terms: &Terms, limit: usize, text: &mut String) {
        match self {
            _ if text.len() > 4 * limit => {}
            Value::Int(number) => *text += &number.to_string(),
            Value::Big(number) => *text += &number.to_string(),
            Value::Real(number) if number.is_integer() => *text += &format!("{number}.0"),
            Value::Real(number) => *text += &number.to_string(),
            Value::Array(array) => array.write(terms, limit, text),
            Value::Data(data) if data.fields.is_empty() => *text += &terms.function(data.constructor).name,
            Value::Data(data) => {
                text.extend(["(", &terms.function(data.constructor).name]);
                for field in &data.fields {
                    text.push(' ');
                    field.write(terms, limit, text);
                }
                text.push(')');
            }
            Value::Element(term) => match terms.kind(*term) {
                Kind::Abstract(name) => *text += &name.replace("!val!", "#"),
                _ => *text += &terms.text(*term),
            },
            Value::Bool(_) | Value::Bits(_) | Value::Open(_) => *text += &terms.text(self.to_term(terms)),
        }
    }

    /// The element of a declared sort with this number, under the name that Z3 has for it.
    pub(super) fn element(terms: &Terms, sort: Sort, number: usize) -> Value {
        Value::Element(terms.abstract_value(&format!("{}!val!{number}", terms.sort_text(sort)), sort))
    }
}

fn real_term(terms: &Terms, number: &BigRational) -> Term {
    let decimal = |whole: &BigInt| terms.decimal(&format!("{}.0", whole.magnitude()));
    let mut term = decimal(number.numer());
    if !number.is_integer() {
        term = terms.apply(Op::Divide, &[term, decimal(number.denom())]);
    }
    if number.is_negative() { terms.apply(Op::Neg, &[term]) } else { term }
}
