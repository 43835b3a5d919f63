//! Writes annotations into the text of a script, and leaves all else in it as it is.

use bumpalo::Bump;
use indexmap::IndexMap;

use crate::logic::{Term, Terms};
use crate::program::Addition;
use crate::syntax::{FileId, Sexp, Sources, Span, layout, parse};

/// An attribute that would end beyond this column gets a line of its own, and is broken if need be.
const WIDTH: usize = 100;

#[derive(Clone, Copy)]
pub enum Target {
    Loop,
    Procedure,
}

struct Editor<'a> {
    terms: &'a Terms,
    sources: &'a Sources,
    file: FileId,
    newline: &'static str,
    /// Offsets, and what goes there.
    insertions: Vec<(usize, String)>,
}

/// The text of `file` with each addition as attributes of the form at its span. None if there is no such form.
pub fn annotated_text(
    terms: &Terms,
    sources: &Sources,
    file: FileId,
    additions: &[(Span, Target, &Addition)],
) -> Option<String> {
    let (arena, text) = (Bump::new(), sources.contents(file));
    let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let mut editor = Editor { terms, sources, file, newline, insertions: Vec::new() };
    // The helper functions that have been defined, and how many levels were pushed then.
    let (mut defined, mut level): (IndexMap<String, usize>, usize) = Default::default();
    let (mut reader, mut placed) = (sources.reader(file), 0);
    while placed < additions.len() {
        let command = reader.read(&arena).ok()??;
        level = level_after(&command, level);
        defined.retain(|_, since| {
            *since <= level && !command.form().is_some_and(|form| form.0.starts_with("reset"))
        });
        for &(span, target, addition) in additions.iter().filter(|one| command.span.contains(one.0)) {
            let attributes = attributes(target, addition);
            for definition in terms.sum_definitions(attributes.iter().map(|attribute| attribute.1)) {
                if !defined.contains_key(&definition) {
                    editor.insert_before(&command, &definition)?;
                    defined.insert(definition, level);
                }
            }
            editor.append(innermost_list(&command, span)?, &attributes)?;
            placed += 1;
        }
    }
    editor.insertions.sort_by_key(|insertion| insertion.0);
    let mut result = text.to_owned();
    editor.insertions.iter().rev().for_each(|(offset, addition)| result.insert_str(*offset, addition));
    Some(result)
}

fn level_after(command: &Sexp, level: usize) -> usize {
    let count =
        |arguments: &[Sexp]| arguments.first().and_then(|count| count.to_string().parse().ok()).unwrap_or(1);
    match command.form() {
        Some(("push", arguments)) => level.saturating_add(count(arguments)),
        Some(("pop", arguments)) => level.saturating_sub(count(arguments)),
        _ => level,
    }
}

fn attributes(target: Target, addition: &Addition) -> Vec<(&'static str, Term)> {
    let pre = match target {
        Target::Loop => ":invariant",
        Target::Procedure => ":precondition",
    };
    let groups = [
        (pre, &addition.pre[..]),
        (":postcondition", &addition.post),
        (":termination", addition.measure.as_deref().unwrap_or(&[])),
    ];
    groups.into_iter().flat_map(|(keyword, terms)| terms.iter().map(move |&term| (keyword, term))).collect()
}

fn innermost_list<'a>(mut sexp: &'a Sexp<'a>, span: Span) -> Option<&'a Sexp<'a>> {
    while let Some(inner) = sexp.list()?.iter().find(|item| item.list().is_some() && item.span.contains(span))
    {
        sexp = inner;
    }
    Some(sexp)
}

impl Editor<'_> {
    /// What stands on the line of `sexp` before it.
    fn before(&self, sexp: &Sexp) -> Option<&str> {
        let text = &self.sources.contents(self.file)[..self.sources.range(sexp.span)?.start];
        text.rsplit('\n').next()
    }

    /// Blanks that reach as far as `sexp`.
    fn indentation(&self, sexp: &Sexp) -> Option<String> {
        Some(self.before(sexp)?.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect())
    }

    fn laid_out(&self, text: &str, indentation: &str) -> Option<String> {
        let mut lines = String::new();
        layout(parse(text, &Bump::new()).ok()?.first()?, &mut lines);
        // A line break inside a string or a quoted symbol must not be indented.
        Some(if text.contains('\n') {
            text.to_owned()
        } else {
            lines.replace('\n', &format!("{}{indentation}", self.newline))
        })
    }

    fn insert_before(&mut self, command: &Sexp, definition: &str) -> Option<()> {
        let indentation = self.indentation(command)?;
        let text = [&self.laid_out(definition, &indentation)?, self.newline, &indentation].concat();
        self.insertions.push((self.sources.range(command.span)?.start, text));
        Some(())
    }

    fn append(&mut self, form: &Sexp, attributes: &[(&str, Term)]) -> Option<()> {
        let (items, end) = (form.list()?, self.sources.range(form.span)?.end - 1);
        let texts: Vec<(&str, String)> =
            attributes.iter().map(|&(keyword, term)| (keyword, self.terms.text(term))).collect();
        let inline: String = texts.iter().flat_map(|(keyword, text)| [" ", keyword, " ", text]).collect();
        if form.span.start.line == form.span.end.line && form.span.end.column as usize + inline.len() <= WIDTH
        {
            self.insertions.push((end, inline));
            return Some(());
        }
        let starts_line = |item: &&Sexp| self.before(item).is_some_and(|before| before.trim().is_empty());
        let indentation = match items.iter().rev().find(starts_line) {
            Some(item) => self.indentation(item)?,
            None => self.indentation(form)? + "  ",
        };
        let mut lines = String::new();
        for (keyword, text) in texts {
            let deeper = format!("{indentation}  ");
            let fits = indentation.len() + keyword.len() + text.len() < WIDTH;
            let value = if fits {
                format!(" {text}")
            } else {
                [self.newline, &deeper, &self.laid_out(&text, &deeper)?].concat()
            };
            lines.extend([self.newline, &indentation, keyword, &value]);
        }
        // Where the closing parenthesis has a line of its own, it keeps that, and comments keep theirs.
        let last = self.sources.range(items.last()?.span)?.end;
        let gap = &self.sources.contents(self.file)[last..end];
        self.insertions
            .push((gap.rfind('\n').map_or(last, |at| last + gap[..at].trim_end_matches('\r').len()), lines));
        Some(())
    }
}
