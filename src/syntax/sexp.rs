//! S-expressions, allocated in an arena so that no depth of nesting makes dropping them recurse.

use std::fmt;

use super::characters::is_symbol_byte;
use super::{Span, deep};

#[derive(Clone, Copy, Debug)]
pub struct Sexp<'a> {
    pub shape: Shape<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    /// A simple symbol or a reserved word. `-1` is one, too.
    Symbol(&'a str),
    /// A symbol between bars, without them. It is never a reserved word.
    Quoted(&'a str),
    /// A keyword, with its colon.
    Keyword(&'a str),
    Numeral(&'a str),
    Decimal(&'a str),
    /// The digits after `#x`.
    Hexadecimal(&'a str),
    /// The digits after `#b`.
    Binary(&'a str),
    /// The text between the quotes, with each `""` read as one quote.
    String(&'a str),
    List(&'a [Sexp<'a>]),
}

impl<'a> Sexp<'a> {
    /// The name of a symbol, quoted or not.
    pub fn symbol(&self) -> Option<&'a str> {
        match self.shape {
            Shape::Symbol(name) | Shape::Quoted(name) => Some(name),
            _ => None,
        }
    }

    pub fn keyword(&self) -> Option<&'a str> {
        match self.shape {
            Shape::Keyword(name) => Some(name),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&'a [Sexp<'a>]> {
        match self.shape {
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The name and the arguments of `(name argument …)`.
    pub fn form(&self) -> Option<(&'a str, &'a [Sexp<'a>])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.symbol()?, rest))
    }
}

/// One line of standard SMT-LIB.
impl fmt::Display for Sexp<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.shape {
            Shape::Symbol(text) | Shape::Keyword(text) | Shape::Numeral(text) | Shape::Decimal(text) => {
                out.write_str(text)
            }
            Shape::Quoted(name) => write!(out, "|{name}|"),
            Shape::Hexadecimal(digits) => write!(out, "#x{digits}"),
            Shape::Binary(digits) => write!(out, "#b{digits}"),
            Shape::String(text) => write!(out, "\"{}\"", text.replace('"', "\"\"")),
            Shape::List(items) => deep(|| {
                out.write_str("(")?;
                for (index, item) in items.iter().enumerate() {
                    out.write_str(if index == 0 { "" } else { " " })?;
                    item.fmt(out)?;
                }
                out.write_str(")")
            }),
        }
    }
}

/// Appends `name` as a symbol, between bars where the standard needs them.
pub fn write_symbol(out: &mut String, name: &str) {
    let reads_as_number = name.bytes().find(|&byte| byte != b'-').is_some_and(|byte| byte.is_ascii_digit());
    if !name.is_empty() && !reads_as_number && name.bytes().all(is_symbol_byte) && !is_reserved(name) {
        out.push_str(name);
    } else {
        out.push('|');
        out.push_str(name);
        out.push('|');
    }
}

fn is_reserved(name: &str) -> bool {
    let is_command = ["declare-", "define-", "get-", "set-", "check-sat", "reset"];
    matches!(name, "!" | "_" | "as" | "let" | "forall" | "exists" | "match" | "par" | "lambda")
        || matches!(name, "BINARY" | "DECIMAL" | "HEXADECIMAL" | "NUMERAL" | "STRING")
        || matches!(name, "assert" | "echo" | "exit" | "pop" | "push")
        || is_command.iter().any(|prefix| name.starts_with(prefix))
}
