//! A place in a stream of text: its line and column, and the part of the text that is still held.

use std::io::{self, Read};

use super::encoding::Decoder;
use super::{FileId, Position, Span};

/// How much text before the current command is kept, for showing beside errors.
const HISTORY: usize = 128 * 1024;

pub(super) struct Cursor<R> {
    decoder: Decoder<R>,
    pub text: String,
    /// Where in the file `text` begins.
    pub origin: Position,
    /// The offset in `text` of the next character.
    pub at: usize,
    /// Why the input ended early.
    pub failure: Option<io::Error>,
    pub file: FileId,
    line: u32,
    /// What to take from `at` to get the column, in wrapping arithmetic.
    column_zero: usize,
    /// The place up to which the text is dropped next.
    checkpoint: (usize, Position),
}

impl<R: Read> Cursor<R> {
    pub fn new(decoder: Decoder<R>, text: String, file: FileId) -> Self {
        let origin = Position::START;
        let (column_zero, checkpoint) = (usize::MAX, (0, origin));
        Cursor { decoder, text, origin, at: 0, failure: None, file, line: 1, column_zero, checkpoint }
    }

    #[inline]
    pub fn position(&self) -> Position {
        let column = self.at.wrapping_sub(self.column_zero);
        Position { line: self.line, column: u32::try_from(column).unwrap_or(u32::MAX) }
    }

    #[inline]
    pub fn span_from(&self, start: Position) -> Span {
        Span { file: self.file, start, end: self.position() }
    }

    /// The span of the next character.
    pub fn here(&self) -> Span {
        self.character_at(self.position())
    }

    pub fn character_at(&self, start: Position) -> Span {
        Span { file: self.file, start, end: Position { column: start.column.saturating_add(1), ..start } }
    }

    /// The next byte, waiting for it if need be.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.peek_ahead(0)
    }

    #[inline]
    pub fn peek_ahead(&mut self, bytes: usize) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at + bytes).copied() {
                Some(byte) => return Some(byte),
                None if self.fill() => {}
                None => return None,
            }
        }
    }

    pub fn peek_char(&mut self) -> Option<char> {
        self.peek()?;
        self.text[self.at..].chars().next()
    }

    /// Steps over `character`, which is next. CR, LF and the two together each end one line.
    pub fn step(&mut self, character: char) {
        let completes_crlf = character == '\n' && self.text[..self.at].ends_with('\r');
        self.at += character.len_utf8();
        if matches!(character, '\r' | '\n') {
            self.line = self.line.saturating_add(u32::from(!completes_crlf));
            self.column_zero = self.at - 1;
        } else {
            self.column_zero = self.column_zero.wrapping_add(character.len_utf8() - 1);
        }
    }

    /// Steps over the bytes at hand that pass `test`, which must pass only ASCII and no line end.
    #[inline]
    pub fn skip_held(&mut self, test: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest.iter().position(|&byte| !test(byte)).unwrap_or(rest.len());
    }

    /// Like `skip_held`, but reads on until a byte fails the test, and returns that byte.
    #[inline]
    pub fn skip(&mut self, test: impl Fn(u8) -> bool) -> Option<u8> {
        loop {
            self.skip_held(&test);
            match self.text.as_bytes().get(self.at).copied() {
                Some(byte) => return Some(byte),
                None if self.fill() => {}
                None => return None,
            }
        }
    }

    /// Drops text that lies far behind. Offsets into `text` do not survive this.
    #[inline]
    pub fn forget_history(&mut self) {
        let (offset, position) = self.checkpoint;
        // The last test keeps the copying linear when a whole file is held.
        if self.at - offset < HISTORY || self.text[..self.at].ends_with('\r') || self.at < self.text.len() / 2
        {
            return;
        }
        self.text.drain(..offset);
        self.origin = position;
        self.at -= offset;
        self.column_zero = self.column_zero.wrapping_sub(offset);
        self.checkpoint = (self.at, self.position());
    }

    #[cold]
    fn fill(&mut self) -> bool {
        self.failure.is_none()
            && self.decoder.fill(&mut self.text).unwrap_or_else(|error| {
                self.failure = Some(error);
                false
            })
    }
}
