//! Sorts, interned so that comparing them is comparing ids.

use std::sync::OnceLock;

use super::{Datatype, Terms};
use crate::syntax::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort(u32);

/// A name made by `declare-sort` or `declare-datatypes`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortSymbol(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Float {
        exponent: u32,
        significand: u32,
    },
    Array(Sort, Sort),
    /// Any other sort that solvers provide, such as `String` or `(Seq Int)`.
    Theory(Box<str>, Vec<Sort>),
    Declared(SortSymbol, Vec<Sort>),
    /// The parameter at this position of a parametric datatype or of a `define-sort`.
    Parameter(usize),
    /// The sort of a solver extension that we have no signature for. It fits everywhere; the solver checks it.
    Unknown,
}

pub(super) struct SortDeclaration {
    name: Box<str>,
    arity: usize,
    datatype: OnceLock<Datatype>,
}

impl Sort {
    pub const BOOL: Sort = Sort(0);
    pub const INT: Sort = Sort(1);
    pub const REAL: Sort = Sort(2);
    pub const UNKNOWN: Sort = Sort(3);
    pub const STRING: Sort = Sort(4);
    pub const REGLAN: Sort = Sort(5);
    pub const ROUNDING_MODE: Sort = Sort(6);

    /// The kinds of the constants above, in their order.
    pub(super) fn predefined() -> [SortKind; 7] {
        let theory = |name: &str| SortKind::Theory(name.into(), Vec::new());
        let [string, reglan, mode] = ["String", "RegLan", "RoundingMode"].map(theory);
        [SortKind::Bool, SortKind::Int, SortKind::Real, SortKind::Unknown, string, reglan, mode]
    }
}

impl SortKind {
    pub fn arguments(&self) -> Vec<Sort> {
        match self {
            SortKind::Array(index, element) => vec![*index, *element],
            SortKind::Theory(_, arguments) | SortKind::Declared(_, arguments) => arguments.clone(),
            _ => Vec::new(),
        }
    }

    fn with_arguments(&self, arguments: Vec<Sort>) -> SortKind {
        match self {
            SortKind::Array(..) => SortKind::Array(arguments[0], arguments[1]),
            SortKind::Theory(name, _) => SortKind::Theory(name.clone(), arguments),
            SortKind::Declared(symbol, _) => SortKind::Declared(*symbol, arguments),
            other => other.clone(),
        }
    }
}

impl Terms {
    pub fn make_sort(&self, kind: SortKind) -> Sort {
        let size =
            kind.arguments().iter().fold(1u32, |size, &part| size.saturating_add(self.sort_size(part)));
        Sort(self.sorts.intern((kind, size)))
    }

    pub fn sort_kind(&self, sort: Sort) -> &SortKind {
        &self.sorts.get(sort.0).0
    }

    /// How many sort names it takes to write `sort` out.
    pub fn sort_size(&self, sort: Sort) -> u32 {
        self.sorts.get(sort.0).1
    }

    /// Whether `sort` mentions no parameter, as far as its direct arguments show.
    pub fn is_ground(&self, sort: Sort) -> bool {
        let is_parameter = |&part: &Sort| matches!(self.sort_kind(part), SortKind::Parameter(_));
        !self.sort_kind(sort).arguments().iter().any(is_parameter)
    }

    pub fn declare_sort(&self, name: &str, arity: usize) -> SortSymbol {
        let declaration = SortDeclaration { name: name.into(), arity, datatype: OnceLock::new() };
        SortSymbol(self.sort_symbols.push(declaration))
    }

    pub fn sort_name(&self, symbol: SortSymbol) -> &str {
        &self.sort_symbols.get(symbol.0).name
    }

    pub fn sort_arity(&self, symbol: SortSymbol) -> usize {
        self.sort_symbols.get(symbol.0).arity
    }

    pub fn datatype(&self, symbol: SortSymbol) -> Option<&Datatype> {
        self.sort_symbols.get(symbol.0).datatype.get()
    }

    pub fn datatype_of(&self, sort: Sort) -> Option<&Datatype> {
        match self.sort_kind(sort) {
            SortKind::Declared(symbol, _) => self.datatype(*symbol),
            _ => None,
        }
    }

    /// Makes a declared sort a datatype. The first definition stays.
    pub fn define_datatype(&self, symbol: SortSymbol, datatype: Datatype) {
        self.sort_symbols.get(symbol.0).datatype.get_or_init(|| datatype);
    }

    /// `pattern` with `arguments` for its parameters.
    pub fn instantiate(&self, pattern: Sort, arguments: &[Sort]) -> Sort {
        match self.sort_kind(pattern) {
            _ if arguments.is_empty() => pattern,
            SortKind::Parameter(position) => arguments.get(*position).copied().unwrap_or(pattern),
            kind => deep(|| {
                let parts = kind.arguments().into_iter().map(|part| self.instantiate(part, arguments));
                self.make_sort(kind.with_arguments(parts.collect()))
            }),
        }
    }

    /// Reads off what the parameters of `pattern` stand for in `actual`. The first finding wins, except
    /// that `Real` wins over `Int`; the caller checks that the result fits.
    pub(super) fn bind_parameters(&self, pattern: Sort, actual: Sort, found: &mut [Option<Sort>]) {
        match self.sort_kind(pattern) {
            SortKind::Parameter(position) => match found.get_mut(*position) {
                Some(slot @ None) => *slot = Some(actual),
                Some(Some(earlier @ Sort::INT)) if actual == Sort::REAL => *earlier = actual,
                _ => {}
            },
            kind => deep(|| {
                for (part, actual) in kind.arguments().into_iter().zip(self.sort_kind(actual).arguments()) {
                    self.bind_parameters(part, actual, found);
                }
            }),
        }
    }
}
