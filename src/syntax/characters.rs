//! Which characters may stand where, what to say of the others, and how to show any text safely.

use std::borrow::Cow;

use super::encoding::{as_latin1, stray_byte};
use super::{Diagnostic, Span};

/// Whether `byte` may stand in a symbol without bars.
#[inline]
pub(super) fn is_symbol_byte(byte: u8) -> bool {
    static TABLE: [bool; 256] = {
        let mut table = [false; 256];
        let mut byte = b'!';
        while byte <= b'~' {
            table[byte as usize] = byte.is_ascii_alphanumeric()
                || matches!(byte, b'~' | b'!' | b'@' | b'$' | b'%' | b'^' | b'&' | b'*' | b'_')
                || matches!(byte, b'-' | b'+' | b'=' | b'<' | b'>' | b'.' | b'?' | b'/');
            byte += 1;
        }
        table
    };
    TABLE[usize::from(byte)]
}

/// Any Unicode space, and the no-break space of Latin-1.
pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || stray_byte(character) == Some(0xA0)
}

/// Characters of no width that come along with pasted text, and the mark between concatenated files.
pub(super) fn is_invisible(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{200B}'..='\u{200D}' | '\u{2060}' | '\u{FEFF}')
}

fn is_directional(character: char) -> bool {
    matches!(character, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// What stands for `character` on a terminal.
pub(super) fn visible(character: char) -> char {
    match as_latin1(character) {
        '\t' => ' ',
        control @ '\0'..' ' => char::from_u32(0x2400 + u32::from(control)).unwrap_or('?'),
        '\x7F' => '\u{2421}',
        hidden if hidden.is_control() || is_directional(hidden) || is_invisible(hidden) => '\u{FFFD}',
        '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        plain => plain,
    }
}

/// `text` as one line that is safe on a terminal and in XML: each control, invisible or directional
/// character is replaced by one visible character.
pub fn sanitize(text: &str) -> Cow<'_, str> {
    if text.chars().all(|character| visible(character) == character) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.chars().map(visible).collect())
    }
}

/// Like [`sanitize`], but keeps the line feeds.
pub fn sanitize_lines(text: &str) -> String {
    text.split('\n').map(sanitize).collect::<Vec<_>>().join("\n")
}

/// The error for `character`, which cannot stand at `span`.
pub(super) fn unexpected(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let error = |what: &str| Diagnostic::error(span, format!("{what} `{character}` ({code})"));
    if let Some(byte) = stray_byte(character) {
        let what = match byte {
            0x84 | 0x91..=0x94 => ", a typographic quote in Windows-1252,",
            0x96 | 0x97 => ", a typographic minus or dash in Windows-1252,",
            _ => "",
        };
        return Diagnostic::error(span, format!("the byte 0x{byte:02X}{what} is not valid UTF-8"))
            .hint("outside comments, write ASCII or save the file as UTF-8");
    }
    match character {
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '‘' | '’' | '‚' | '‛' | '＂' => {
            error("typographic quote").hint("a string stands between plain double quotes: \"")
        }
        '−' | '‐'..='―' | '﹣' | '－' => {
            error("typographic minus or dash").hint("write a plain minus: -")
        }
        '\u{FB00}'..='\u{FB06}' => error("typographic ligature").hint("type its letters one by one"),
        '[' | ']' | '{' | '}' | '（' | '）' => {
            error("unexpected bracket").hint("only `(` and `)` group terms")
        }
        _ if is_invisible(character) || is_directional(character) => {
            Diagnostic::error(span, format!("invisible character {code}")).hint("delete it")
        }
        _ if character.is_control() => Diagnostic::error(span, format!("control character {code}"))
            .hint("delete it; in a string constant, write it as an escape such as \\u{1b}"),
        _ => error("unexpected character").hint(match spelling(character) {
            Some(ascii) => format!("write `{ascii}`"),
            None => "a name that holds it must stand between bars: |…|".to_owned(),
        }),
    }
}

/// The SMT-LIB for a mathematical sign.
fn spelling(sign: char) -> Option<&'static str> {
    Some(match sign {
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "distinct",
        '¬' => "not",
        '∧' => "and",
        '∨' => "or",
        '⇒' | '→' | '⟹' => "=>",
        '∀' => "forall",
        '∃' => "exists",
        '×' | '∗' | '·' | '⋅' => "*",
        _ => return None,
    })
}

/// The error for a file that opens with `start`, if that shows it to be no text.
pub(super) fn not_text(start: &str, span: Span) -> Option<Diagnostic> {
    let byte = |character| stray_byte(character).or(u8::try_from(character).ok()).unwrap_or(b'?');
    let bytes: Vec<u8> = start.chars().take(1024).map(byte).collect();
    let controls = bytes.iter().filter(|byte| matches!(byte, 0..=8 | 14..=31)).count();
    let (what, hint) = match bytes[..] {
        [0x1F, 0x8B, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', ..]
        | [0xFD, b'7', b'z', ..]
        | [b'(', 0xB5, b'/', 0xFD, ..] => ("a compressed binary file", "unpack it first"),
        [b'P', b'K', 3, 4, ..] => {
            ("a binary file (a zip archive or an office document)", "save it as plain text")
        }
        [b'%', b'P', b'D', b'F', ..] => ("a binary file (PDF)", "copy the script into a plain text file"),
        [b'{', b'\\', b'r', b't', b'f', ..] => ("a rich text (RTF) file", "save it as plain text"),
        _ if bytes.contains(&0) || controls > 8 => ("a binary file", "a script is text, in UTF-8 or UTF-16"),
        _ => return None,
    };
    Some(Diagnostic::error(span, format!("this is {what}, not a script")).hint(hint))
}
