//! Diagnostics as text for a terminal.

use std::ops::Range;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::characters::visible;
use super::{Diagnostic, Position, Severity, Sources, Span, sanitize};

/// The most characters shown of one source line, and how many of them may come before the place.
const SHOWN: u32 = 160;
const LEAD_IN: u32 = 100;
const LONGEST_MESSAGE: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Colour {
    #[default]
    Plain,
    Ansi,
}

impl Colour {
    /// Colour for a terminal, unless `NO_COLOR` or `TERM=dumb` asks for none.
    pub fn of(stream: &impl std::io::IsTerminal) -> Self {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|value| value == "dumb");
        if stream.is_terminal() && !declined { Colour::Ansi } else { Colour::Plain }
    }
}

impl Sources {
    /// `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}:{}", sanitize(self.name(span.file)), span.start.line, span.start.column)
    }

    /// The place and the cause, the source line underlined, the hint and the related places. Ends its last line.
    pub fn render(&self, diagnostic: &Diagnostic, colour: Colour) -> String {
        let (level, label) = match diagnostic.severity {
            Severity::Error => (Level::ERROR, paint("error", AnsiColor::BrightRed, colour)),
            Severity::Warning => (Level::WARNING, paint("warning", AnsiColor::Yellow, colour)),
        };
        let mut out = self.entry(diagnostic.span, &label, &diagnostic.message, level, colour);
        if let Some(hint) = &diagnostic.hint {
            out += &format!("  {}: {}\n", paint("hint", AnsiColor::BrightCyan, colour), shorten(hint));
        }
        for (span, note) in &diagnostic.related {
            out +=
                &self.entry(*span, &paint("note", AnsiColor::BrightGreen, colour), note, Level::NOTE, colour);
        }
        out
    }

    /// The first line of `span`, numbered and underlined; empty if the text is gone.
    pub fn underline(&self, span: Span, colour: Colour) -> String {
        self.snippet(span, Level::ERROR, colour)
    }

    fn entry(&self, span: Span, label: &str, message: &str, level: Level, colour: Colour) -> String {
        format!("{}: {label}: {}\n{}", self.place(span), shorten(message), self.snippet(span, level, colour))
    }

    fn snippet(&self, span: Span, level: Level, colour: Colour) -> String {
        let Some((line, range)) = self.excerpt(span) else { return String::new() };
        let snippet = Snippet::source(&line).line_start(span.start.line as usize).fold(false);
        let group = Group::with_level(level).element(snippet.annotation(AnnotationKind::Primary.span(range)));
        let renderer = if colour == Colour::Ansi { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(4 * SHOWN as usize).render(&[group]) + "\n"
    }

    /// The printable part of a line around the start of `span`, and which of its bytes the span covers.
    fn excerpt(&self, Span { file, start, end }: Span) -> Option<(String, Range<usize>)> {
        self.offset(file, start)?;
        let from = Position { column: start.column.saturating_sub(LEAD_IN).max(1), ..start };
        let (first, mut characters) = self.characters(file, from)?;
        let mut line = String::from(if first > 1 { "..." } else { "" });
        let mut range = line.len()..line.len();
        for (column, character) in (first..first.saturating_add(SHOWN)).zip(&mut characters) {
            line.push(visible(character));
            if column < start.column {
                range = line.len()..line.len();
            } else if (Position { column, ..start }) < end {
                range.end = line.len();
            }
        }
        if characters.next().is_some() {
            line.push_str("...");
        }
        (!line.is_empty()).then_some((line, range))
    }
}

fn paint(word: &str, hue: AnsiColor, colour: Colour) -> String {
    let style = if colour == Colour::Ansi { hue.on_default().bold() } else { Style::new() };
    format!("{style}{word}{style:#}")
}

/// `message` made printable, with further lines indented, and its middle left out if it quotes something huge.
fn shorten(message: &str) -> String {
    let length = message.chars().count();
    let kept = if length > LONGEST_MESSAGE {
        let tail = message.chars().skip(length - LONGEST_MESSAGE / 4);
        message.chars().take(LONGEST_MESSAGE / 4).chain(" ... ".chars()).chain(tail).collect()
    } else {
        message.to_owned()
    };
    kept.lines().map(sanitize).collect::<Vec<_>>().join("\n    ")
}
