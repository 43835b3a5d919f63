//! Reads and sort-checks SMT-LIB: sorts, terms and declarations.

mod application;
mod binders;
pub mod claims;
mod datatypes;
mod declarations;
mod extensions;
mod scope;
pub mod shape;
mod sorts;
mod terms;
mod verbatim;

pub use scope::{Local, Scope, ScopeMark};
pub use verbatim::Verbatim;

use super::Checked;
use crate::logic::{Fun, Term, Terms};
use crate::syntax::{Sexp, Span};

/// What an input language adds to SMT-LIB's terms.
pub trait Hook {
    /// The meaning of `(name argument …)`, if the language has one. Asked only when the script has none.
    fn form(&self, _elaborator: &mut Elaborator, _sexp: &Sexp) -> Option<Checked<Term>> {
        None
    }

    /// The names that `form` knows, for hints.
    fn forms(&self) -> &'static [&'static str] {
        &[]
    }

    /// Told of each use of a defined function.
    fn uses(&self, _fun: Fun, _span: Span) {}
}

/// Adds nothing.
pub struct Plain;

impl Hook for Plain {}

pub struct Elaborator<'a> {
    pub terms: &'a Terms,
    pub scope: &'a mut Scope,
    pub hook: &'a dyn Hook,
}
