//! Blanks and atoms. Whatever a solver could read in another way than we do is refused or respelt here.

use std::io::Read;

use bumpalo::Bump;

use super::characters::{is_invisible, is_space, is_symbol_byte, unexpected};
use super::cursor::Cursor;
use super::encoding::{as_latin1, stray_byte};
use super::{Diagnostic, Position, Shape};

/// What the text between quotes or bars is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    /// A name or a value: every character counts.
    Exact,
    /// Words for people, in any encoding and with any line ends.
    Prose,
    /// Whatever a solver printed.
    Reply,
    /// A solver's error message, whose inner quotes may not be doubled.
    Complaint,
}

impl<R: Read> Cursor<R> {
    /// Steps over spaces and comments, and returns the next byte. `between` runs now and then on the way.
    pub fn skip_blanks(&mut self, between: impl Fn(&mut Self)) -> Option<u8> {
        loop {
            self.skip_held(|byte| byte == b' ');
            between(self);
            match self.peek()? {
                b';' => self.skip_comment(&between),
                byte @ b'!'..=b'~' => return Some(byte),
                b'\n' => self.step('\n'),
                byte => match self.peek_char()? {
                    blank if is_space(blank) || is_invisible(blank) => self.step(blank),
                    _ => return Some(byte),
                },
            }
        }
    }

    /// Like `skip_blanks` inside a command, where mostly one space or none comes before the next token.
    #[inline]
    pub fn next_token(&mut self) -> Option<u8> {
        let begins_token = |byte: u8| byte.is_ascii_graphic() && byte != b';';
        match self.text.as_bytes()[self.at..] {
            [b' ', byte, ..] if begins_token(byte) => {
                self.at += 1;
                Some(byte)
            }
            [byte, ..] if begins_token(byte) => Some(byte),
            _ => self.skip_blanks(|_| ()),
        }
    }

    fn skip_comment(&mut self, between: impl Fn(&mut Self)) {
        loop {
            self.skip_held(|byte| matches!(byte, b' '..=b'~'));
            between(self);
            match self.peek_char() {
                // A zero byte is left to be reported: the file is binary, or changes its encoding.
                None | Some('\n' | '\r' | '\0') => return,
                Some(character) => self.step(character),
            }
        }
    }

    /// A symbol, keyword or number that begins with the byte `first`.
    #[inline]
    pub fn word<'a>(&mut self, first: u8, arena: &'a Bump) -> Result<Shape<'a>, Diagnostic> {
        let (from, start) = (self.at, self.position());
        self.at += usize::from(matches!(first, b':' | b'#'));
        let next = self.skip(is_symbol_byte);
        if !matches!(next, Some(b' ' | b')' | b'(' | b'\n')) {
            if next == Some(b',') && is_symbol_byte(first) && !first.is_ascii_digit() {
                // Z3 takes commas in names; the standard wants bars around them.
                self.skip(|byte| is_symbol_byte(byte) || byte == b',');
                self.end_word(from)?;
                return Ok(Shape::Quoted(arena.alloc_str(&self.text[from..self.at])));
            }
            self.end_word(from)?;
        }
        let word = &*arena.alloc_str(&self.text[from..self.at]);
        if first.is_ascii_alphabetic() {
            return Ok(Shape::Symbol(word));
        }
        classify(word, arena).ok_or_else(|| self.malformed(word, start))
    }

    /// Checks that the next character may end the word that began at `from`.
    #[cold]
    fn end_word(&mut self, from: usize) -> Result<(), Diagnostic> {
        let Some(next) = self.peek_char() else { return Ok(()) };
        let ends = if is_invisible(next) {
            !self.peek_ahead(next.len_utf8()).is_some_and(|byte| is_symbol_byte(byte) || !byte.is_ascii())
        } else {
            is_space(next) || matches!(next, '(' | ')' | ';' | '"' | '|' | ':')
        };
        if ends && self.at > from { Ok(()) } else { Err(unexpected(next, self.here())) }
    }

    #[cold]
    fn malformed(&self, word: &str, start: Position) -> Diagnostic {
        let (what, hint) = match word.as_bytes() {
            [b':'] => ("keyword", "its name follows the colon with no space"),
            [b'#', ..] => ("bit-vector", "write #b and binary digits, or #x and hexadecimal digits"),
            _ => ("number", "a number reads like 12 or 1.5, and a name cannot begin with a digit"),
        };
        Diagnostic::error(self.span_from(start), format!("`{word}` is not a {what}")).hint(hint)
    }

    /// Like `word`, but what is no standard token is read as a name.
    pub fn reply_word<'a>(&mut self, arena: &'a Bump) -> Shape<'a> {
        let from = self.at;
        while let Some(next) = self.peek_char().filter(|&next| !is_space(next) && !"();\"|".contains(next)) {
            self.step(next);
        }
        let word = &*arena.alloc_str(&self.text[from..self.at]);
        let is_standard = word
            .bytes()
            .enumerate()
            .all(|(index, byte)| is_symbol_byte(byte) || (index == 0 && matches!(byte, b':' | b'#')));
        classify(word, arena).filter(|_| is_standard).unwrap_or(Shape::Quoted(word))
    }

    /// The text between two bars or two quotes, of which the first is next.
    pub fn delimited<'a>(
        &mut self,
        mark: u8,
        content: Content,
        arena: &'a Bump,
    ) -> Result<&'a str, Diagnostic> {
        let opening = self.here();
        self.at += 1;
        let from = self.at;
        let mut is_plain = true;
        loop {
            self.skip(|byte| byte != mark && matches!(byte, b' '..=b'~'));
            let Some(next) = self.peek_char() else {
                let what = if mark == b'|' { "quoted symbol" } else { "string" };
                let hint = format!("it needs a closing `{}`", char::from(mark));
                return Err(Diagnostic::error(opening, format!("this {what} is never closed")).hint(hint));
            };
            if next != char::from(mark) {
                self.admit(next, mark, content)?;
            } else if mark == b'|' || self.ends_string(content) {
                break;
            } else if content != Content::Complaint {
                self.at += 1;
            }
            self.step(next);
            is_plain = false;
        }
        let text = &self.text[from..self.at];
        if mark == b'|' && text.ends_with('\\') {
            // Z3 would take the bar as escaped, and read on.
            return Err(Diagnostic::error(self.here(), "a quoted symbol cannot end in a backslash"));
        }
        self.at += 1;
        Ok(if is_plain { arena.alloc_str(text) } else { arena.alloc_str(&respell(text, mark)) })
    }

    fn ends_string(&mut self, content: Content) -> bool {
        match (content, self.peek_ahead(1)) {
            (Content::Complaint, Some(b')')) => matches!(self.peek_ahead(2), None | Some(b'\n' | b'\r')),
            (Content::Complaint, next) => next.is_none(),
            (_, next) => next != Some(b'"'),
        }
    }

    /// Checks a character between quotes or bars that is not printable ASCII.
    fn admit(&self, character: char, mark: u8, content: Content) -> Result<(), Diagnostic> {
        match (character, content) {
            (_, Content::Reply | Content::Complaint) | ('\t' | '\n', _) => Ok(()),
            ('\r', Content::Exact) if mark == b'"' => {
                Err(Diagnostic::error(self.here(), "this string's value depends on the file's line ends")
                    .hint("write a line feed as \\u{a} and a carriage return as \\u{d}"))
            }
            ('\r', _) => Ok(()),
            (_, Content::Exact) if stray_byte(character).is_some() => Err(unexpected(character, self.here())),
            _ if character.is_control() => Err(unexpected(character, self.here())),
            _ => Ok(()),
        }
    }
}

fn respell(text: &str, mark: u8) -> String {
    let text = if mark == b'"' { text.replace("\"\"", "\"") } else { text.to_owned() };
    let printable = |character| match as_latin1(character) {
        '\r' => '\n',
        '\u{80}'..='\u{9F}' => char::REPLACEMENT_CHARACTER,
        other => other,
    };
    text.replace("\r\n", "\n").chars().map(printable).collect()
}

#[inline]
fn classify<'a>(word: &'a str, arena: &'a Bump) -> Option<Shape<'a>> {
    match word.as_bytes() {
        [b'0'..=b'9', ..] => number(word, arena),
        [b':'] => None,
        [b':', ..] => Some(Shape::Keyword(word)),
        [b'#', b'x', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) => {
            Some(Shape::Hexadecimal(&word[2..]))
        }
        [b'#', b'b', digits @ ..]
            if !digits.is_empty() && digits.iter().all(|digit| b"01".contains(digit)) =>
        {
            Some(Shape::Binary(&word[2..]))
        }
        [b'#', ..] => None,
        // Without bars, Z3 would split `-1x` into a number and a name.
        [b'-', b'0'..=b'9', ..] if number(&word[1..], arena).is_none() => Some(Shape::Quoted(word)),
        _ => Some(Shape::Symbol(word)),
    }
}

/// Z3 takes `007` and `1.`; they get their standard spelling.
fn number<'a>(word: &'a str, arena: &'a Bump) -> Option<Shape<'a>> {
    let whole = word.bytes().take_while(u8::is_ascii_digit).count();
    let zeros = word.bytes().take(whole - 1).take_while(|&digit| digit == b'0').count();
    let trimmed = &word[zeros..];
    match &word.as_bytes()[whole..] {
        [] => Some(Shape::Numeral(trimmed)),
        [b'.'] => Some(Shape::Decimal(arena.alloc_str(&format!("{trimmed}0")))),
        [b'.', fraction @ ..] if fraction.iter().all(u8::is_ascii_digit) => Some(Shape::Decimal(trimmed)),
        _ => None,
    }
}
