//! Scripts as editors, other systems and PDF viewers save them.

use crate::common::{Run, Scratch, cuvee, read};

/// A script whose only fault is the name on line 4, in column 14.
const MISTAKEN: &str = "; Cuvée\n(declare-const x Int)\n\n(assert (> x y))\n(check-sat)\n";

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The same script in each form, with every token in its own line and column.
fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE, mark and CRLF", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE, mark", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16BE", utf16(text, u16::to_be_bytes)),
        ("Latin-1", latin1(text)),
        ("Latin-1 no-break spaces", latin1(&text.replace(' ', "\u{A0}"))),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        ("narrow spaces", text.replace(' ', "\u{202F}").into()),
        ("no last line end", text.trim_end().into()),
    ]
}

/// Runs `cuvee MODE FILE` on a file whose path has spaces, and shows that path as `FILE`.
fn run_on(mode: &[&str], contents: impl AsRef<[u8]>) -> Run {
    let scratch = Scratch::new();
    let path = scratch.write("my files/a script é.smt2", contents);
    let run = cuvee(mode.iter().chain([&path.as_str()]), "");
    Run { stdout: run.stdout.replace(&path, "FILE"), stderr: run.stderr.replace(&path, "FILE"), ..run }
}

#[test]
fn every_variant_translates_like_the_clean_file() {
    let text = read("examples/max.smt2");
    let clean = run_on(&[], &text);
    assert!(clean.status == 0 && clean.stdout.contains("(check-sat)"), "{clean:?}");
    for (name, bytes) in variants(&text) {
        assert_eq!(run_on(&[], &bytes), clean, "{name}");
        assert_eq!(cuvee([""; 0], &bytes), clean, "{name}, on standard input");
    }
}

#[test]
fn every_variant_has_its_error_in_the_same_place() {
    for mode in [&[][..], &["verify"]] {
        for (name, bytes) in variants(MISTAKEN) {
            let run = run_on(mode, bytes);
            assert!(run.status == 2 && run.stderr.contains("FILE:4:14: error:"), "{name}: {run:?}");
        }
    }
}

#[test]
fn typography_and_binary_files_are_named() {
    let cases: [(&[u8], &str); 10] = [
        ("(echo “hello”)".as_bytes(), "FILE:1:7: error: typographic quote"),
        (b"(echo \x93hello\x94)", "FILE:1:7: error: the byte 0x93, a typographic quote in Windows-1252,"),
        ("(assert (< (− 1) 0))".as_bytes(), "FILE:1:13: error: typographic minus"),
        ("(check–sat)".as_bytes(), "FILE:1:7: error: typographic minus or dash"),
        ("(deﬁne-fun f () Int 0)".as_bytes(), "FILE:1:4: error: typographic ligature"),
        ("(assert (≤ 0 1))".as_bytes(), "hint: write `<=`"),
        (b"\x7FELF\x02\x01\x01\0\0\0", "this is a binary file"),
        (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", "this is a binary file"),
        (b"%PDF-1.7\n1 0 obj", "this is a binary file (PDF)"),
        (b"\x1F\x8B\x08\0", "this is a compressed binary file"),
    ];
    for mode in [&[][..], &["verify"], &["fmt"]] {
        for (contents, message) in cases {
            let run = run_on(mode, contents);
            assert!(run.status == 2 && run.stderr.contains(message), "{message}: {run:?}");
        }
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let scripts = [
        "(assert x) ; \x1B[2J\x07\u{9B}\u{202E}",
        "(assert |\x1B[2J|)",
        "(assert |a\u{202E}b|)",
        "(echo \"\x1B]0;title\x07\")",
        "(declare-const |a\u{202E}| Int) ; \x1B[2J\n(assert-counterexample true (block) (> |a\u{202E}| 0)) ; \x1B[2J",
    ];
    for (mode, script) in scripts.iter().flat_map(|script| [("-z3", script), ("verify", script)]) {
        let run = run_on(&[mode], script);
        let is_raw =
            |character: char| character == '\u{202E}' || (character.is_control() && character != '\n');
        assert!(!run.stdout.contains(is_raw) && !run.stderr.contains(is_raw), "{run:?}");
    }
    let missing = cuvee(["a\x1B[2Jb.smt2"], "");
    assert!(missing.stderr.contains("a␛[2Jb.smt2"), "{missing:?}");
}

#[test]
fn a_comment_ends_at_any_line_end() {
    for end in ["\n", "\r", "\r\n"] {
        assert_eq!(cuvee(["-z3"], format!("; note{end}(assert false){end}(check-sat)")).answers(), ["unsat"]);
    }
    assert_eq!(cuvee(["-z3"], "; note\u{2028}\u{85}\x0C(assert false)\n(check-sat)").answers(), ["sat"]);
}
