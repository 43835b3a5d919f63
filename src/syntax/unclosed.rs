//! The error for a command that never ends, with a guess from its indentation at where a parenthesis is missing.

use super::{Diagnostic, Position, Sexp, Span};

/// `command` holds the rest of the input, and lacks `missing` closing parentheses.
pub(super) fn unclosed(command: &Sexp, missing: usize, span_at: impl Fn(Position) -> Span) -> Diagnostic {
    let error = Diagnostic::error(span_at(command.span.start), "this parenthesis is never closed");
    let count = match missing {
        1 => "one `)` is missing".to_owned(),
        _ => format!("{missing} `)` are missing"),
    };
    let Some((list, item)) = first_outdented(command) else { return error.hint(count) };
    let error = error.hint(format!("{count}; by the indentation, before line {}", item.line));
    if list == command.span.start {
        error
    } else {
        error.related(span_at(list), "this one is still open there")
    }
}

/// The starts of a list and of its item, for the first item that is indented as if it stood outside.
fn first_outdented(command: &Sexp) -> Option<(Position, Position)> {
    // Each entry: a list, its items not yet seen, and the indentation of the line where it opens.
    let mut open = vec![(command.span.start, command.list()?.iter(), command.span.start.column)];
    let (mut line, mut indentation) = (command.span.start.line, command.span.start.column);
    while let Some((list, items, list_indentation)) = open.last_mut() {
        let Some(item) = items.next() else {
            open.pop();
            continue;
        };
        let start = item.span.start;
        if start.line > line {
            (line, indentation) = (start.line, start.column);
            if start.column <= *list_indentation || start.column == list.column {
                return Some((*list, start));
            }
        }
        match item.list() {
            Some(inner) => open.push((start, inner.iter(), indentation)),
            None => line = item.span.end.line,
        }
    }
    None
}
