//! Bytes to text and back: byte-order marks, UTF-16, UTF-32, and bytes that are not UTF-8.

use std::io::{self, Read};

const CHUNK: usize = 64 * 1024;

/// A byte that is not UTF-8 is kept as the private-use character this far above it, so that it is
/// mistaken for no other character and can be written back.
const STRAY_BASE: u32 = 0x10_FF00;

/// The byte that `character` stands for, if it stands for one that is not UTF-8.
pub(super) fn stray_byte(character: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(character).checked_sub(STRAY_BASE)?).ok()?;
    (!byte.is_ascii()).then_some(byte)
}

/// `character`, with a stray byte read as Latin-1.
pub(super) fn as_latin1(character: char) -> char {
    stray_byte(character).map_or(character, char::from)
}

fn stray(byte: u8) -> char {
    char::from_u32(STRAY_BASE + u32::from(byte | 0x80)).unwrap_or(char::REPLACEMENT_CHARACTER)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

/// How a file spells its characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_mark: bool,
}

impl Encoding {
    /// A script opens with an ASCII character, so without a mark the zero bytes tell the form.
    fn detect(start: &[u8]) -> Self {
        let (form, has_mark) = match start {
            [0xEF, 0xBB, 0xBF, ..] => (Form::Utf8, true),
            [0xFF, 0xFE, 0, 0, ..] => (Form::Utf32Le, true),
            [0, 0, 0xFE, 0xFF, ..] => (Form::Utf32Be, true),
            [0xFF, 0xFE, ..] => (Form::Utf16Le, true),
            [0xFE, 0xFF, ..] => (Form::Utf16Be, true),
            [b'\t'..=b'~', 0, 0, 0, ..] => (Form::Utf32Le, false),
            [0, 0, 0, b'\t'..=b'~', ..] => (Form::Utf32Be, false),
            [b'\t'..=b'~' | 0xA0, 0, ..] => (Form::Utf16Le, false),
            [0, b'\t'..=b'~' | 0xA0, ..] => (Form::Utf16Be, false),
            _ => (Form::Utf8, false),
        };
        Encoding { form, has_mark }
    }

    /// `text` as the bytes of a file in this encoding.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        for character in self.has_mark.then_some('\u{FEFF}').into_iter().chain(text.chars()) {
            let mut units = [0; 2];
            let units = character.encode_utf16(&mut units).iter();
            match (self.form, stray_byte(character)) {
                (Form::Utf8, Some(byte)) => bytes.push(byte),
                (Form::Utf8, None) => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                (Form::Utf16Le, _) => bytes.extend(units.flat_map(|unit| unit.to_le_bytes())),
                (Form::Utf16Be, _) => bytes.extend(units.flat_map(|unit| unit.to_be_bytes())),
                (Form::Utf32Le, _) => bytes.extend(u32::from(character).to_le_bytes()),
                (Form::Utf32Be, _) => bytes.extend(u32::from(character).to_be_bytes()),
            }
        }
        bytes
    }
}

/// Decodes whatever has arrived, and waits only when that is no whole character.
pub(super) struct Decoder<R> {
    input: R,
    buffer: Vec<u8>,
    undecoded: usize,
    encoding: Option<Encoding>,
    ended: bool,
}

impl Decoder<io::Empty> {
    pub fn ended() -> Self {
        Decoder { ended: true, ..Decoder::new(io::empty()) }
    }
}

impl<R: Read> Decoder<R> {
    pub fn new(input: R) -> Self {
        Decoder { input, buffer: Vec::new(), undecoded: 0, encoding: None, ended: false }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding.unwrap_or_default()
    }

    /// Appends more text, and says whether there was any.
    pub fn fill(&mut self, text: &mut String) -> io::Result<bool> {
        let before = text.len();
        while text.len() == before && !self.ended {
            self.read()?;
            let Some(form) = self.form() else { continue };
            let bytes = &self.buffer[..self.undecoded];
            let used = match form {
                Form::Utf8 => decode_utf8(bytes, text),
                Form::Utf16Le => decode_utf16(bytes, u16::from_le_bytes, text),
                Form::Utf16Be => decode_utf16(bytes, u16::from_be_bytes, text),
                Form::Utf32Le => decode_utf32(bytes, u32::from_le_bytes, text),
                Form::Utf32Be => decode_utf32(bytes, u32::from_be_bytes, text),
            };
            self.consume(used);
            if self.ended {
                text.extend(self.buffer[..self.undecoded].iter().copied().map(stray));
            }
        }
        Ok(text.len() > before)
    }

    fn read(&mut self) -> io::Result<()> {
        self.buffer.resize(CHUNK, 0);
        let count = loop {
            match self.input.read(&mut self.buffer[self.undecoded..]) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.undecoded += count;
        self.ended = count == 0;
        Ok(())
    }

    fn consume(&mut self, count: usize) {
        self.buffer.copy_within(count..self.undecoded, 0);
        self.undecoded -= count;
    }

    /// The form of the input, once enough of it has arrived to tell.
    fn form(&mut self) -> Option<Form> {
        if self.encoding.is_none() {
            let start = &self.buffer[..self.undecoded];
            let is_plain = matches!(start, [1..=0x7F, 1..=0xFF, ..]);
            if !(is_plain || start.len() >= 4 || self.ended) {
                return None;
            }
            let encoding = Encoding::detect(start);
            self.consume(encoding.encode("").len());
            self.encoding = Some(encoding);
        }
        self.encoding.map(|encoding| encoding.form)
    }
}

/// Like its siblings, returns how many bytes it used: the rest begin a character.
fn decode_utf8(bytes: &[u8], text: &mut String) -> usize {
    let mut rest = bytes;
    loop {
        let error = match str::from_utf8(rest) {
            Ok(valid) => {
                text.push_str(valid);
                return bytes.len();
            }
            Err(error) => error,
        };
        let (valid, invalid) = rest.split_at(error.valid_up_to());
        text.push_str(str::from_utf8(valid).unwrap_or_default());
        let Some(count) = error.error_len() else { return bytes.len() - invalid.len() };
        text.extend(invalid[..count].iter().copied().map(stray));
        rest = &invalid[count..];
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, text: &mut String) -> usize {
    let mut pairs = bytes.as_chunks().0;
    if let Some((&last, before)) = pairs.split_last()
        && (0xD800..0xDC00).contains(&unit(last))
    {
        pairs = before;
    }
    text.extend(char::decode_utf16(pairs.iter().copied().map(unit)).map(|read| read.unwrap_or(stray(0xFF))));
    2 * pairs.len()
}

fn decode_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32, text: &mut String) -> usize {
    let units = bytes.as_chunks().0;
    text.extend(units.iter().map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(stray(0xFF))));
    4 * units.len()
}
