//! Takes S-expressions apart, with an error that shows the form that was due.

use rustc_hash::FxHashMap;

use crate::front::Checked;
use crate::syntax::{Diagnostic, Sexp, Shape, Span};

pub fn malformed(sexp: &Sexp, form: &str) -> Diagnostic {
    Diagnostic::error(sexp.span, format!("expected {form}"))
}

pub fn symbol<'a>(sexp: &Sexp<'a>) -> Checked<&'a str> {
    sexp.symbol().ok_or_else(|| malformed(sexp, "a name"))
}

pub fn list<'a>(sexp: &Sexp<'a>, form: &str) -> Checked<&'a [Sexp<'a>]> {
    sexp.list().ok_or_else(|| malformed(sexp, form))
}

/// The items of a list that has just `N`.
pub fn tuple<'a, const N: usize>(sexp: &Sexp<'a>, form: &str) -> Checked<&'a [Sexp<'a>; N]> {
    list(sexp, form)?.try_into().map_err(|_| malformed(sexp, form))
}

/// The arguments of `(head argument …)`, if there are just `N`.
pub fn arguments<'a, const N: usize>(sexp: &Sexp<'a>, form: &str) -> Checked<&'a [Sexp<'a>; N]> {
    let arguments = list(sexp, form)?.get(1..).unwrap_or_default();
    arguments.try_into().map_err(|_| {
        let error = malformed(sexp, form);
        match arguments.get(N) {
            Some(extra) => error.related(extra.span, "this is one too many"),
            None => error,
        }
    })
}

pub fn numeral(sexp: &Sexp) -> Checked<u32> {
    let Shape::Numeral(digits) = sexp.shape else { return Err(malformed(sexp, "a numeral")) };
    digits.parse().map_err(|_| Diagnostic::error(sexp.span, "this numeral is too large here"))
}

/// An attribute: its keyword, where that stands, and its value.
pub struct Attribute<'a> {
    pub keyword: &'a str,
    pub span: Span,
    pub value: Option<&'a Sexp<'a>>,
}

impl<'a> Attribute<'a> {
    pub fn value(&self) -> Checked<&'a Sexp<'a>> {
        self.value.ok_or_else(|| Diagnostic::error(self.span, format!("`{}` needs a value", self.keyword)))
    }

    pub fn unknown(&self, known: &[&str]) -> Diagnostic {
        Diagnostic::error(self.span, format!("unknown attribute `{}`", self.keyword))
            .hint(format!("the attributes here are {}", known.join(", ")))
            .suggest(self.keyword, known.iter().copied())
    }
}

pub fn attributes<'a>(mut items: &'a [Sexp<'a>]) -> Checked<Vec<Attribute<'a>>> {
    let mut found = Vec::new();
    while let Some(first) = items.split_off_first() {
        let keyword =
            first.keyword().ok_or_else(|| malformed(first, "an attribute, which starts with `:`"))?;
        let has_value = items.first().is_some_and(|next| next.keyword().is_none());
        found.push(Attribute {
            keyword,
            span: first.span,
            value: if has_value { items.split_off_first() } else { None },
        });
    }
    Ok(found)
}

/// `items` before the first keyword, and from it on.
pub fn split_at_keyword<'a>(items: &'a [Sexp<'a>]) -> (&'a [Sexp<'a>], &'a [Sexp<'a>]) {
    items.split_at(items.iter().position(|item| item.keyword().is_some()).unwrap_or(items.len()))
}

/// Fails at the second of two equal names; `complaint` follows the name in the message.
pub fn distinct_names<'a>(names: impl IntoIterator<Item = &'a Sexp<'a>>, complaint: &str) -> Checked<()> {
    let mut seen = FxHashMap::default();
    for sexp in names {
        let name = symbol(sexp)?;
        if let Some(first) = seen.insert(name, sexp.span) {
            return Err(
                Diagnostic::error(sexp.span, format!("`{name}` {complaint}")).related(first, "first here")
            );
        }
    }
    Ok(())
}
