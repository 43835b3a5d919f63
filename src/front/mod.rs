//! S-expressions to checked commands. `smt` reads what the input languages share.

mod cuvee;
mod smt;
pub mod svlib;

pub use cuvee::{Command, Script};

/// The first error ends a script, so there is never more than one.
pub type Checked<T> = Result<T, crate::syntax::Diagnostic>;
