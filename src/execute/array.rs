//! Array values: the entries that were stored, over a base that has all others.

use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::sync::Arc;

use rpds::HashTrieMapSync;
use rustc_hash::FxHasher;

use super::Value;
use super::dice::Dice;
use crate::logic::{Op, Sort, Term, Terms, Var, VarKind};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Array {
    pub(super) sort: Sort,
    pub(super) base: Base,
    /// Each index is a key.
    pub(super) entries: HashTrieMapSync<Value, Value, BuildHasherDefault<FxHasher>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Base {
    /// The same value at every index.
    Constant(Value),
    /// An array that a run is given. The run depends only on the entries that it reads.
    Input(Arc<Input>),
    /// What became of an input when its run had ended: the entries that were read are listed, and this term
    /// has the rest.
    Settled(Term),
}

#[derive(Debug)]
pub(super) struct Input {
    /// What solvers know the array by.
    pub name: Var,
    pub fill: Fill,
}

/// Where the entries of an input come from.
#[derive(Debug)]
pub(super) enum Fill {
    Random(Dice),
    Like(Value),
}

impl PartialEq for Input {
    fn eq(&self, other: &Input) -> bool {
        self.name == other.name
    }
}

impl Eq for Input {}

impl Hash for Array {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.entries.size().hash(hasher);
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        Value::Array(Arc::new(array))
    }
}

impl Array {
    pub(super) const INPUT_NAME: &str = "input array";

    pub(super) fn over(sort: Sort, base: Base) -> Array {
        Array { sort, base, entries: HashTrieMapSync::new_with_hasher_and_ptr_kind(Default::default()) }
    }

    /// An input of `sort` that no other run or variable has yet.
    pub(super) fn input(terms: &Terms, sort: Sort, fill: Fill) -> Array {
        let name = terms.var(Self::INPUT_NAME, sort, VarKind::Fresh);
        Array::over(sort, Base::Input(Arc::new(Input { name, fill })))
    }

    /// The entries that were stored and, in a [`Run`](super::Run), those that were read. By rising index.
    pub fn entries(&self, terms: &Terms) -> Vec<(&Value, &Value)> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_by_cached_key(|(index, _)| match index.to_bigint() {
            Some(number) => (Some(number), String::new()),
            None => (None, index.show(terms)),
        });
        entries
    }

    pub(super) fn to_term(&self, terms: &Terms) -> Term {
        let base = match &self.base {
            Base::Constant(value) => terms
                .const_array(self.sort, value.to_term(terms))
                .expect("a value has its array's element sort"),
            Base::Input(input) => input.name.term(),
            Base::Settled(rest) => *rest,
        };
        let store = |array, (index, value): (&Value, &Value)| {
            terms.apply(Op::Store, &[array, index.to_term(terms), value.to_term(terms)])
        };
        self.entries(terms).into_iter().fold(base, store)
    }

    pub(super) fn write(&self, terms: &Terms, limit: usize, text: &mut String) {
        const MOST_SHOWN: usize = 12;
        text.push('[');
        for (index, value) in self.entries(terms).into_iter().take(MOST_SHOWN) {
            index.write(terms, limit, text);
            *text += ": ";
            value.write(terms, limit, text);
            *text += ", ";
        }
        match &self.base {
            Base::Constant(value) if self.entries.size() <= MOST_SHOWN => {
                *text += if self.entries.is_empty() { "all: " } else { "else: " };
                value.write(terms, limit, text);
            }
            _ => text.push('…'),
        }
        text.push(']');
    }
}
