//! The reader, the sources and the layout, on input that a file or a pipe could bring.

use std::io::{self, Read};

use bumpalo::Bump;

use super::*;

/// Delivers one byte at a time, so that every token and character straddles two reads.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// A pipe on which nothing more will come until we answer.
struct Silence;

impl Read for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("this would block"))
    }
}

fn describe(input: impl Read) -> String {
    let place = |span: Span| format!("{}:{}", span.start.line, span.start.column);
    match Reader::new(input, FileId(0)).read_all(&Bump::new()) {
        Ok(all) => {
            all.iter().map(|sexp| format!("{} {sexp}", place(sexp.span))).collect::<Vec<_>>().join(" ")
        }
        Err(error) => format!("{} {}", place(error.span), error.message),
    }
}

fn read(bytes: impl AsRef<[u8]>) -> String {
    let whole = describe(bytes.as_ref());
    assert_eq!(describe(Trickle(bytes.as_ref())), whole);
    whole
}

fn rendered(text: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add_text("f.smt2", text);
    sources.render(&sources.reader(file).read_all(&Bump::new()).unwrap_err(), Colour::Plain)
}

fn reformatted(text: &str) -> String {
    let mut sources = Sources::default();
    let file = sources.add_text("f.smt2", text);
    reformat(&sources, file).unwrap()
}

#[test]
fn reads_every_kind_of_token() {
    let text = r#"(a |b c| :k 0 12 1.50 #xAf #b01 "x""y" -1 () (f(g)))"#;
    assert_eq!(read(text), r#"1:1 (a |b c| :k 0 12 1.50 #xAf #b01 "x""y" -1 () (f (g)))"#);
}

#[test]
fn respells_what_solvers_would_read_differently() {
    assert_eq!(read("(007 1. 00.5 a,b -1x a:k)"), "1:1 (7 1.0 0.5 |a,b| |-1x| a :k)");
    assert_eq!(
        read("(|a\r\nb| (echo \"a\"))\r\n(echo \"a\r\nb\")"),
        "1:1 (|a\nb| (echo \"a\")) 3:1 (echo \"a\nb\")"
    );
    assert_eq!(read(b"(set-info :source |J\xFCrgen|)"), "1:1 (set-info :source |Jürgen|)");
}

#[test]
fn refuses_what_has_no_one_reading() {
    let cases: [(&[u8], &str); 13] = [
        (b"(a |b\\|)", "1:7 a quoted symbol cannot end in a backslash"),
        (b"(set-info :a |b\\|)", "1:17 a quoted symbol cannot end in a backslash"),
        (b"(a |\xE9|)", "1:5 the byte 0xE9 is not valid UTF-8"),
        (b"(= s \"\xE9\")", "1:7 the byte 0xE9 is not valid UTF-8"),
        (b"(= s \"a\r\nb\")", "1:8 this string's value depends on the file's line ends"),
        (b"(a |b\x1B|)", "1:6 control character U+001B"),
        (b"(a 1x)", "1:4 `1x` is not a number"),
        (b"(a #x1g)", "1:4 `#x1g` is not a bit-vector"),
        (b"(a : k)", "1:4 `:` is not a keyword"),
        (b"(a x')", "1:5 unexpected character `'` (U+0027)"),
        ("(a b\u{200B}c)".as_bytes(), "1:5 invisible character U+200B"),
        (b"(a \"b)", "1:4 this string is never closed"),
        (b"(a \xE2\x88", "1:4 the byte 0xE2 is not valid UTF-8"),
    ];
    for (input, expected) in cases {
        assert_eq!(read(input), expected);
    }
}

#[test]
fn counts_characters_and_every_kind_of_line_end() {
    assert_eq!(
        read("a\r\nb\rc\n\r|é𝔸|\td ;é\r\u{A0}\u{2009}e\u{200B} f"),
        "1:1 a 2:1 b 3:1 c 5:1 |é𝔸| 5:6 d 6:3 e 6:6 f"
    );
}

#[test]
fn wide_encodings_read_like_utf8() {
    for text in ["; 𝔸\n(a |é𝔸|) b", "\u{FEFF}; 𝔸\n(a |é𝔸|) b"] {
        let forms: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for bytes in forms {
            assert_eq!(read(&bytes), "2:1 (a |é𝔸|) 2:10 b");
            let mut sources = Sources::default();
            let file = sources.load("f", &bytes[..]).unwrap();
            assert_eq!(sources.encoding(file).encode(sources.contents(file)), bytes);
        }
    }
}

#[test]
fn does_not_read_past_a_command() {
    for command in ["()", "(check-sat)", "; c\r(echo \"a\")", "\u{FEFF}(a |b|)"] {
        let mut reader = Reader::new(Trickle(command.as_bytes()).chain(Silence), FileId(0));
        assert!(reader.read(&Bump::new()).unwrap().is_some());
        assert_eq!(reader.read(&Bump::new()).unwrap_err().message, "cannot read the input: this would block");
    }
}

#[test]
fn holds_a_bounded_part_of_one_endless_line() {
    let text = format!("{};{}\n{}(a ”)", "(|é|)".repeat(200_000), "c".repeat(1 << 20), "(a)".repeat(300_000));
    let mut sources = Sources::default();
    let mut reader = Reader::new(text.as_bytes(), sources.add("f"));
    let mut arena = Bump::new();
    let error = loop {
        arena.reset();
        assert!(reader.cursor.text.len() < 500_000);
        if let Err(error) = reader.read(&arena) {
            break error;
        }
    };
    assert_eq!(
        sources.render(&error, Colour::Plain).lines().count(),
        2,
        "no text is shown before it is held"
    );
    sources.hold(&reader);
    assert_eq!(sources.text(error.span), Some("”"));
    let shown = sources.render(&error, Colour::Plain);
    assert!(shown.starts_with("f:2:900004: error: typographic quote") && shown.len() < 500, "{shown}");
}

#[test]
fn replies_may_be_sloppy() {
    let arena = Bump::new();
    let replies = parse("(error \"at (echo \"a\") \\\"b\\\"\n ^\")\n((x' E!val!0) (y #z))", &arena).unwrap();
    assert!(matches!(replies[0].form(), Some(("error", [Sexp { shape: Shape::String(_), .. }]))));
    assert_eq!(replies[1].to_string(), "((|x'| E!val!0) (y |#z|))");
}

#[test]
fn points_at_the_likely_place_of_a_missing_parenthesis() {
    let expected = "\
f.smt2:1:1: error: this parenthesis is never closed
  |
1 | (assert
  | ^
  hint: one `)` is missing; by the indentation, before line 3
f.smt2:2:8: note: this one is still open there
  |
2 |   (and (< x (+ y 1)
  |        ^
";
    assert_eq!(rendered("(assert\n  (and (< x (+ y 1)\n       (> x 0)))\n(check-sat)"), expected);
}

#[test]
fn shows_no_control_or_directional_character() {
    let shown = rendered("(a\t\x1B[2J) ; \u{202E}\u{9B}\x07");
    assert_eq!(shown.lines().nth(2), Some("1 | (a ␛[2J) ; \u{FFFD}\u{FFFD}␇"));
    assert_eq!(shown.lines().nth(3), Some("  |    ^"));
}

#[test]
fn layout_is_linear_at_any_depth() {
    for (open, close) in [("(+ 1 ", ")"), ("(let ((x 1)) ", ")"), ("(", ")"), ("(block ; c\n", " y)")] {
        let text = format!("{}x{}", open.repeat(50_000), close.repeat(50_000));
        assert!(reformatted(&text).len() < 30 * text.len());
    }
}

fn random_text(random: &mut fastrand::Rng, depth: usize, out: &mut String) {
    const WORDS: &str =
        "x :k let while block and define-proc set-info a-rather-long-name-of-a-function |a;\nb| \"s\" 007 ()";
    const GAPS: [&str; 12] =
        [" ", " ", " ", " ", " ", " ", " ", "\t", "\n", "\n\n\n", " ; a (\n", "\n;; b \n\n"];
    for _ in 0..random.usize(0..6) {
        out.push_str(random.choice(GAPS).unwrap());
        if depth > 0 && random.u8(0..5) < 2 {
            out.push('(');
            random_text(random, depth - 1, out);
            out.push(')');
        } else {
            out.push_str(random.choice(WORDS.split(' ').collect::<Vec<_>>()).unwrap());
        }
    }
    out.push_str(if random.u8(0..10) == 0 { "; c\n" } else { "" });
}

#[test]
fn reformatting_changes_only_blanks_and_is_idempotent() {
    let mut random = fastrand::Rng::with_seed(1);
    let tokens =
        |text: &str| parse(text, &Bump::new()).unwrap().iter().map(Sexp::to_string).collect::<Vec<_>>();
    for _ in 0..2000 {
        let mut text = String::new();
        random_text(&mut random, 7, &mut text);
        let once = reformatted(&text);
        assert_eq!(tokens(&once), tokens(&text));
        assert_eq!(once.replace(char::is_whitespace, ""), text.replace(char::is_whitespace, ""));
        assert_eq!(reformatted(&once), once);
    }
}
