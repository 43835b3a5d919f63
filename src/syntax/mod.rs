//! Bytes to S-expressions with spans, and diagnostics as data.

mod characters;
mod cursor;
mod diagnostic;
mod encoding;
mod layout;
mod reader;
mod render;
mod sexp;
mod sources;
mod span;
#[cfg(test)]
mod tests;
mod token;
mod unclosed;

pub use characters::{sanitize, sanitize_lines};
pub use diagnostic::{Diagnostic, Severity, nearest};
pub use layout::{layout, reformat};
pub use reader::{Reader, parse};
pub use render::Colour;
pub use sexp::{Sexp, Shape, write_symbol};
pub use sources::Sources;
pub use span::{FileId, Position, Span};

/// Runs `work`, first growing the stack if it is low. Every recursion over user input goes through this.
#[inline]
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, work)
}
