//! The names of a script's files, and as much of their text as is at hand.

use std::io::{self, Read};
use std::ops::Range;

use super::encoding::{Decoder, Encoding};
use super::{FileId, Position, Reader, Span};

/// Every so many characters the offset is noted, so that a place is found quickly in a line of any length.
const STRIDE: u32 = 32;

#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
}

#[derive(Clone, Debug, Default)]
struct Source {
    name: String,
    text: String,
    encoding: Encoding,
    /// The offsets of each line's start and of places along it, in order.
    marks: Vec<(Position, usize)>,
}

impl Source {
    fn set_text(&mut self, text: String, origin: Position) {
        let mut position = origin;
        self.marks = vec![(origin, 0)];
        for (offset, character) in text.char_indices() {
            let next = offset + character.len_utf8();
            position = match character {
                '\r' if text[next..].starts_with('\n') => continue,
                '\r' | '\n' => Position { line: position.line.saturating_add(1), column: 1 },
                _ => Position { column: position.column.saturating_add(1), ..position },
            };
            if position.column % STRIDE == 1 {
                self.marks.push((position, next));
            }
        }
        self.text = text;
    }

    /// The first place at or after `position` in its line that is held, and the text from there on.
    fn seek(&self, position: Position) -> Option<(u32, usize)> {
        let index = self.marks.partition_point(|(mark, _)| *mark <= position).saturating_sub(1);
        let &(mark, offset) = self.marks.get(index).filter(|(mark, _)| mark.line == position.line)?;
        let skipped =
            rest_of_line(&self.text[offset..]).take(position.column.saturating_sub(mark.column) as usize);
        Some(
            skipped
                .fold((mark.column, offset), |(column, offset), next| (column + 1, offset + next.len_utf8())),
        )
    }
}

fn rest_of_line(text: &str) -> impl Iterator<Item = char> {
    text.chars().take_while(|character| !matches!(character, '\r' | '\n'))
}

impl Sources {
    /// Adds a file that will be read as a stream; see [`Sources::hold`].
    pub fn add(&mut self, name: impl Into<String>) -> FileId {
        self.files.push(Source { name: name.into(), ..Source::default() });
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds a file with all its text.
    pub fn add_text(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let file = self.add(name);
        self.files[file.0 as usize].set_text(text.into(), Position::START);
        file
    }

    /// Adds a file with all its text, in whatever encoding it has.
    pub fn load(&mut self, name: impl Into<String>, input: impl Read) -> io::Result<FileId> {
        let (mut decoder, mut text) = (Decoder::new(input), String::new());
        // The reader stops at a zero byte, so an endless binary input need not be read on.
        let mut checked = 0;
        while decoder.fill(&mut text)? && !text[checked..].contains('\0') {
            checked = text.len();
        }
        let file = self.add_text(name, text);
        self.files[file.0 as usize].encoding = decoder.encoding();
        Ok(file)
    }

    /// Takes a copy of the text that `reader` still holds: its last command and some of what came before.
    pub fn hold<R>(&mut self, reader: &Reader<R>) {
        let cursor = &reader.cursor;
        if let Some(source) = self.files.get_mut(cursor.file.0 as usize)
            && (source.marks.first() != Some(&(cursor.origin, 0)) || source.text.len() != cursor.text.len())
        {
            source.set_text(cursor.text.clone(), cursor.origin);
        }
    }

    /// A reader of a file that was added with all its text.
    pub fn reader(&self, file: FileId) -> Reader<io::Empty> {
        Reader::of_text(self.contents(file), file)
    }

    pub fn name(&self, file: FileId) -> &str {
        self.get(file).map_or("<input>", |source| &source.name)
    }

    /// All that is held of the file, with its own line ends.
    pub fn contents(&self, file: FileId) -> &str {
        self.get(file).map_or("", |source| &source.text)
    }

    /// How to turn an edited copy of [`Sources::contents`] into the bytes of a file like the user's.
    pub fn encoding(&self, file: FileId) -> Encoding {
        self.get(file).map(|source| source.encoding).unwrap_or_default()
    }

    /// Where `position` is in [`Sources::contents`].
    pub fn offset(&self, file: FileId, position: Position) -> Option<usize> {
        let (column, offset) = self.get(file)?.seek(position)?;
        (column == position.column).then_some(offset)
    }

    pub fn range(&self, span: Span) -> Option<Range<usize>> {
        Some(self.offset(span.file, span.start)?..self.offset(span.file, span.end)?)
    }

    /// The text of `span` as the user wrote it, comments and line ends included.
    #[cfg(test)]
    pub fn text(&self, span: Span) -> Option<&str> {
        self.contents(span.file).get(self.range(span)?)
    }

    /// The line numbered `line`, without its end.
    pub fn line(&self, file: FileId, line: u32) -> Option<&str> {
        let rest = &self.contents(file)[self.offset(file, Position { line, column: 1 })?..];
        rest.split(['\r', '\n']).next()
    }

    /// The characters that are held of the line of `from`, from there on, and the column of the first.
    pub(super) fn characters(
        &self,
        file: FileId,
        from: Position,
    ) -> Option<(u32, impl Iterator<Item = char>)> {
        let source = self.get(file)?;
        let (column, offset) = source.seek(from)?;
        Some((column, rest_of_line(&source.text[offset..])))
    }

    fn get(&self, file: FileId) -> Option<&Source> {
        self.files.get(file.0 as usize)
    }
}
