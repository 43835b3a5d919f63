//! Reads sorts.

use super::Elaborator;
use super::scope::SortName;
use super::shape::{self, malformed};
use crate::front::Checked;
use crate::logic::{Sort, SortError, SortKind};
use crate::syntax::{Diagnostic, Sexp, Span, deep};

/// Sorts are written out in full, and `define-sort` can double one at each step.
const LARGEST_SORT: u32 = 1_000_000;

const BUILT_IN: &[&str] = &[
    "Bool",
    "Int",
    "Real",
    "Array",
    "String",
    "RegLan",
    "RoundingMode",
    "Float16",
    "Float32",
    "Float64",
    "Float128",
    "Seq",
    "Set",
];

impl Elaborator<'_> {
    pub fn sort(&mut self, sexp: &Sexp) -> Checked<Sort> {
        let sort = match (sexp.symbol(), sexp.form()) {
            (Some(name), _) => self.named_sort(name, &[], sexp.span)?,
            (_, Some(("_", [name, indices @ ..]))) => {
                self.indexed_sort(shape::symbol(name)?, indices, sexp)?
            }
            (_, Some((name, arguments @ [_, ..]))) => {
                let arguments =
                    deep(|| arguments.iter().map(|part| self.sort(part)).collect::<Checked<Vec<_>>>())?;
                self.named_sort(name, &arguments, sexp.span)?
            }
            _ => return Err(malformed(sexp, "a sort")),
        };
        if self.terms.sort_size(sort) > LARGEST_SORT {
            return Err(Diagnostic::error(
                sexp.span,
                format!("written out, this sort has over {LARGEST_SORT} parts"),
            ));
        }
        Ok(sort)
    }

    fn indexed_sort(&self, name: &str, indices: &[Sexp], sexp: &Sexp) -> Checked<Sort> {
        let sort = match (name, indices) {
            ("BitVec", [width]) => self.terms.bit_vector_sort(shape::numeral(width)?.into()),
            ("FloatingPoint", [exponent, significand]) => {
                self.terms.float_sort([shape::numeral(exponent)?, shape::numeral(significand)?])
            }
            ("FiniteField", [_]) => {
                Ok(self.terms.make_sort(SortKind::Theory(sexp.to_string().into(), Vec::new())))
            }
            _ => {
                return Err(malformed(
                    sexp,
                    "`(_ BitVec WIDTH)` or `(_ FloatingPoint EXPONENT SIGNIFICAND)`",
                ));
            }
        };
        sort.map_err(|error| match error {
            SortError::Other(message) => Diagnostic::error(sexp.span, message),
            _ => malformed(sexp, "a sort"),
        })
    }

    fn named_sort(&mut self, name: &str, arguments: &[Sort], span: Span) -> Checked<Sort> {
        if name == "List" && arguments.len() == 1 && self.declared_sort(name).is_none() {
            self.declare_z3_list(span)?;
        }
        let (arity, sort) = match self.declared_sort(name) {
            Some(SortName::Alias { arity, sort }) => (arity, self.terms.instantiate(sort, arguments)),
            Some(SortName::Declared(symbol)) => (
                self.terms.sort_arity(symbol),
                self.terms.make_sort(SortKind::Declared(symbol, arguments.to_vec())),
            ),
            None => self.built_in_sort(name, arguments).ok_or_else(|| {
                let known = self.scope.sort_names().chain(BUILT_IN.iter().copied());
                Diagnostic::error(span, format!("unknown sort `{name}`")).suggest(name, known)
            })?,
        };
        if arity != arguments.len() {
            let message = format!(
                "the sort `{name}` takes {}, but has {}",
                super::application::counted(&arity.to_string()),
                arguments.len()
            );
            return Err(Diagnostic::error(span, message));
        }
        self.note_sort(sort);
        Ok(sort)
    }

    fn note_sort(&mut self, sort: Sort) {
        match self.terms.sort_kind(sort) {
            // A script that speaks of integers has them, whatever logic it names.
            SortKind::Int => self.scope.numerals_are_real = false,
            SortKind::Declared(_, arguments) if !arguments.is_empty() && self.terms.is_ground(sort) => {
                self.scope.instances.insert(sort);
            }
            _ => {}
        }
    }

    fn declared_sort(&self, name: &str) -> Option<SortName> {
        self.scope.sort(name).map(|global| global.meaning)
    }

    /// The number of arguments that is due, and the sort if that is how many there are.
    fn built_in_sort(&self, name: &str, arguments: &[Sort]) -> Option<(usize, Sort)> {
        let make = |kind| self.terms.make_sort(kind);
        let float = |exponent, significand| (0, make(SortKind::Float { exponent, significand }));
        let theory = |arity| (arity, make(SortKind::Theory(name.into(), arguments.to_vec())));
        Some(match (name, arguments) {
            ("Bool", _) => (0, Sort::BOOL),
            ("Int", _) => (0, Sort::INT),
            ("Real", _) => (0, Sort::REAL),
            ("String", _) => (0, Sort::STRING),
            ("RegLan", _) => (0, Sort::REGLAN),
            ("RegEx", [Sort::STRING]) => (1, Sort::REGLAN),
            ("RoundingMode", _) => (0, Sort::ROUNDING_MODE),
            ("Float16", _) => float(5, 11),
            ("Float32", _) => float(8, 24),
            ("Float64", _) => float(11, 53),
            ("Float128", _) => float(15, 113),
            ("Array", &[index, element]) => (2, make(SortKind::Array(index, element))),
            ("Array", _) => theory(arguments.len().max(2)),
            ("Seq" | "Set" | "Bag" | "FiniteSet" | "Nullable" | "RegEx", _) => theory(1),
            ("Tuple" | "Relation" | "Table" | "->", [_, ..]) => theory(arguments.len()),
            ("Unicode" | "UnitTuple", _) => theory(0),
            _ => return None,
        })
    }

    /// Runs `read` with `names` standing for sort parameters.
    pub(super) fn with_sort_parameters<T>(
        &mut self,
        names: &[Sexp],
        read: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        shape::distinct_names(names, "is a parameter twice")?;
        let mark = self.scope.mark();
        for (position, name) in names.iter().enumerate() {
            let sort = self.terms.make_sort(SortKind::Parameter(position));
            self.scope.add_sort(shape::symbol(name)?, SortName::Alias { arity: 0, sort }, name.span);
        }
        let result = read(self);
        if !names.is_empty() {
            self.scope.restore(mark);
        }
        result
    }

    pub(super) fn add_sort(&mut self, name: &Sexp, meaning: SortName) -> Checked<()> {
        let text = shape::symbol(name)?;
        if text == "Bool" {
            return Err(Diagnostic::error(name.span, "`Bool` cannot be declared again"));
        }
        if let Some(earlier) = self.scope.sort(text).filter(|earlier| self.scope.is_current(earlier)) {
            let error = Diagnostic::error(name.span, format!("the sort `{text}` is declared already"));
            return Err(error.related(earlier.span, "first here"));
        }
        self.scope.add_sort(text, meaning, name.span);
        Ok(())
    }
}
