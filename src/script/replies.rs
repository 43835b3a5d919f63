//! Puts a solver's replies in the user's names, and takes our own symbols out of them.

use bumpalo::Bump;

use super::options::error_response;
use super::translator::{Action, Step, Translator};
use crate::solver::complaint;
use crate::syntax::{Sexp, Shape, deep, parse, sanitize_lines, write_symbol};

/// A refusal as SMT-LIB has it, whatever else the solver printed along with it.
pub fn refusal(text: &str) -> String {
    if text.starts_with("unsupported") {
        "unsupported\n".to_owned()
    } else {
        error_response(&complaint(text))
    }
}

/// The `reply` to `sent`. One that needs no change keeps the solver's layout.
pub fn in_users_names(reply: &str, step: &Step, sent: &str, translator: &Translator) -> String {
    let arena = Bump::new();
    let parts = parse(reply, &arena).unwrap_or_default();
    let text = |sexp: &Sexp| renamed(sexp, &mut |name| translator.users_name(name).map(str::to_owned));
    let is_renamed = parts.iter().any(|part| text(part) != part.to_string());
    let entries = if let [only] = parts[..] { only.list() } else { None };
    let changed = match (entries, &step.action) {
        (Some(pairs), Action::GetValue(_)) if is_renamed || sent != step.as_written() => {
            let asked = step.arguments().first().and_then(Sexp::list).unwrap_or_default();
            let pair =
                |(term, pair): (&Sexp, &Sexp)| Some(format!("({term} {})", text(pair.list()?.get(1)?)));
            let pairs: Option<Vec<String>> = asked.iter().zip(pairs).map(pair).collect();
            pairs.map(|pairs| format!("({})\n", pairs.join("\n ")))
        }
        (Some(entries), _) if step.name() == "get-model" => {
            let shown: Vec<&Sexp> = entries.iter().filter(|entry| !is_ours(entry, translator)).collect();
            let line = |entry: &&Sexp| entry.list().map(|_| format!("  {}\n", text(entry)));
            (is_renamed || shown.len() < entries.len())
                .then(|| format!("(\n{})\n", shown.iter().filter_map(line).collect::<String>()))
        }
        _ => is_renamed.then(|| parts.iter().map(|part| text(part) + "\n").collect()),
    };
    sanitize_lines(changed.as_deref().unwrap_or(reply))
}

/// Whether `entry` of a model defines a symbol that the translation made.
fn is_ours(entry: &Sexp, translator: &Translator) -> bool {
    let name = entry.form().and_then(|(_, rest)| rest.first()?.symbol());
    name.is_some_and(|name| translator.is_hidden(name))
}

/// `sexp` as one line, with other names for some symbols.
pub fn renamed(sexp: &Sexp, rename: &mut dyn FnMut(&str) -> Option<String>) -> String {
    let mut out = String::new();
    write_renamed(sexp, rename, &mut out);
    out
}

fn write_renamed(sexp: &Sexp, rename: &mut dyn FnMut(&str) -> Option<String>, out: &mut String) {
    if let Shape::List(items) = sexp.shape {
        out.push('(');
        for (position, item) in items.iter().enumerate() {
            out.push_str(if position == 0 { "" } else { " " });
            deep(|| write_renamed(item, rename, out));
        }
        return out.push(')');
    }
    match sexp.symbol().and_then(rename) {
        Some(name) => write_symbol(out, &name),
        None => out.push_str(&sexp.to_string()),
    }
}
