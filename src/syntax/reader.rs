//! Reads one top-level S-expression at a time, without recursion and without waiting for input past its end.

use std::io::{self, Read};

use bumpalo::Bump;

use super::characters::not_text;
use super::cursor::Cursor;
use super::encoding::Decoder;
use super::token::Content;
use super::unclosed::unclosed;
use super::{Diagnostic, FileId, Position, Sexp, Shape};

/// The most parentheses that may be open at once.
pub const DEEPEST_NESTING: usize = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Author {
    User,
    Solver,
}

/// A list whose closing parenthesis is yet to come.
struct Open {
    start: Position,
    /// The index of its first item among the pending ones.
    first: usize,
}

pub struct Reader<R> {
    pub(super) cursor: Cursor<R>,
    author: Author,
    open: Vec<Open>,
    /// Where the last top-level S-expression began.
    previous: Option<Position>,
}

impl Reader<io::Empty> {
    /// Reads text that is already decoded.
    pub fn of_text(text: &str, file: FileId) -> Self {
        Reader::at(Cursor::new(Decoder::ended(), text.to_owned(), file))
    }
}

impl<R: Read> Reader<R> {
    /// Reads a user's script. `input` needs no buffer of its own.
    pub fn new(input: R, file: FileId) -> Self {
        Reader::at(Cursor::new(Decoder::new(input), String::new(), file))
    }

    fn at(cursor: Cursor<R>) -> Self {
        Reader { cursor, author: Author::User, open: Vec::new(), previous: None }
    }

    /// The next top-level S-expression, or `None` at the end of the input.
    pub fn read<'a>(&mut self, arena: &'a Bump) -> Result<Option<Sexp<'a>>, Diagnostic> {
        let result = self.read_next(arena);
        if let Some(failure) = &self.cursor.failure {
            return Err(Diagnostic::error(self.cursor.here(), format!("cannot read the input: {failure}")));
        }
        if !matches!(result, Ok(None | Some(Sexp { shape: Shape::List(_), .. })))
            && self.author == Author::User
            && self.cursor.origin == Position::START
            && let Some(error) = not_text(&self.cursor.text, self.cursor.here())
        {
            return Err(Diagnostic { span: result.err().map_or(error.span, |cause| cause.span), ..error });
        }
        result
    }

    /// All the S-expressions that are left.
    pub fn read_all<'a>(&mut self, arena: &'a Bump) -> Result<Vec<Sexp<'a>>, Diagnostic> {
        std::iter::from_fn(|| self.read(arena).transpose()).collect()
    }

    fn read_next<'a>(&mut self, arena: &'a Bump) -> Result<Option<Sexp<'a>>, Diagnostic> {
        let Some(mut byte) = self.cursor.skip_blanks(Cursor::forget_history) else { return Ok(None) };
        let mut pending: Vec<Sexp<'a>> = Vec::with_capacity(20);
        self.open.clear();
        loop {
            let start = self.cursor.position();
            if byte == b'(' {
                self.open_list(Open { start, first: pending.len() })?;
            } else {
                let sexp = if byte == b')' {
                    self.cursor.at += 1;
                    self.close_list(&mut pending, arena).ok_or_else(|| self.stray(start))?
                } else {
                    Sexp { shape: self.atom(byte, &pending, arena)?, span: self.cursor.span_from(start) }
                };
                if self.open.is_empty() {
                    self.previous = Some(sexp.span.start);
                    return Ok(Some(sexp));
                }
                pending.push(sexp);
            }
            match self.cursor.next_token() {
                Some(next) => byte = next,
                None => return Err(self.ended_early(pending, arena)),
            }
        }
    }

    #[inline]
    fn open_list(&mut self, list: Open) -> Result<(), Diagnostic> {
        if self.open.len() == DEEPEST_NESTING {
            let message = format!("parentheses are nested more than {DEEPEST_NESTING} deep");
            return Err(
                Diagnostic::error(self.cursor.here(), message).hint("name inner parts with `define-fun`")
            );
        }
        self.open.push(list);
        self.cursor.at += 1;
        Ok(())
    }

    #[inline]
    fn close_list<'a>(&mut self, pending: &mut Vec<Sexp<'a>>, arena: &'a Bump) -> Option<Sexp<'a>> {
        let Open { start, first } = self.open.pop()?;
        let items = arena.alloc_slice_copy(&pending[first..]);
        pending.truncate(first);
        Some(Sexp { shape: Shape::List(items), span: self.cursor.span_from(start) })
    }

    #[inline]
    fn atom<'a>(
        &mut self,
        first: u8,
        pending: &[Sexp<'a>],
        arena: &'a Bump,
    ) -> Result<Shape<'a>, Diagnostic> {
        match first {
            b'"' => self.cursor.delimited(first, self.content(first, pending), arena).map(Shape::String),
            b'|' => self.cursor.delimited(first, self.content(first, pending), arena).map(Shape::Quoted),
            _ if self.author == Author::Solver => Ok(self.cursor.reply_word(arena)),
            _ => self.cursor.word(first, arena),
        }
    }

    /// What the text that opens with `mark` is for, judging by what came before it in this command.
    fn content(&self, mark: u8, pending: &[Sexp]) -> Content {
        let is_attribute = pending.last().is_some_and(|last| last.keyword().is_some());
        match (self.author, pending.first().and_then(Sexp::symbol)) {
            (Author::Solver, Some("error")) if mark == b'"' && self.open.len() == 1 => Content::Complaint,
            (Author::Solver, _) => Content::Reply,
            (Author::User, Some("set-info" | "echo")) => Content::Prose,
            (Author::User, _) if mark == b'"' && is_attribute => Content::Prose,
            (Author::User, _) => Content::Exact,
        }
    }

    #[cold]
    fn stray(&self, start: Position) -> Diagnostic {
        let error = Diagnostic::error(self.cursor.character_at(start), "this parenthesis closes nothing");
        match self.previous.filter(|previous| previous.line < start.line) {
            Some(previous) => error.related(self.cursor.character_at(previous), "this is already closed"),
            None => error,
        }
    }

    #[cold]
    fn ended_early<'a>(&mut self, mut pending: Vec<Sexp<'a>>, arena: &'a Bump) -> Diagnostic {
        let missing = self.open.len();
        while let Some(list) = self.close_list(&mut pending, arena) {
            pending.push(list);
        }
        unclosed(&pending[0], missing, |position| self.cursor.character_at(position))
    }
}

/// All the S-expressions of a solver's reply, which is not always standard.
pub fn parse<'a>(text: &str, arena: &'a Bump) -> Result<Vec<Sexp<'a>>, Diagnostic> {
    Reader { author: Author::Solver, ..Reader::of_text(text, FileId::default()) }.read_all(arena)
}
