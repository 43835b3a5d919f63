//! `cuvee fmt` and `cuvee completions`.

use std::fs;
use std::process::Command;

use crate::common::{Scratch, assert_snapshot, cuvee, files, read, run};

const UNTIDY: &str = "(assert   true)(check-sat)";
const TIDY: &str = "(assert true)\n(check-sat)\n";

#[test]
fn lays_out_programs_once_and_for_all() {
    for case in [files("tests/cases/fmt", "smt2"), files("tests/cases/fmt", "svlib")].concat() {
        let formatted = cuvee(["fmt"], read(&case)).stdout;
        assert_snapshot(case.with_extension("expected"), &formatted);
        assert_eq!(cuvee(["fmt", "--check"], &formatted).status, 0);
    }
}

#[test]
fn check_lists_untidy_files_and_changes_none() {
    let scratch = Scratch::new();
    let untidy = scratch.write("a folder/untidy.smt2", UNTIDY);
    scratch.write("tidy.smt2", TIDY);
    scratch.write("notes.txt", UNTIDY);
    let checked = cuvee(["fmt", "--check", &scratch.path("")], "");
    assert_eq!((checked.status, checked.stdout), (1, format!("{untidy}\n")));
    assert_eq!(read(untidy), UNTIDY);
}

#[test]
fn a_broken_file_is_left_alone_and_the_others_are_done() {
    let scratch = Scratch::new();
    let (broken, untidy) = (scratch.write("a.smt2", "(a)   (b"), scratch.write("b.smt2", UNTIDY));
    let formatted = cuvee(["fmt", &broken, &untidy], "");
    assert_eq!(formatted.status, 2);
    assert!(formatted.stderr.starts_with(&format!("{broken}:1:7: error:")), "{}", formatted.stderr);
    assert_eq!([read(broken), read(untidy)], ["(a)   (b", TIDY]);
}

#[test]
fn keeps_the_encoding_and_the_line_ends() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let cases = [
        (b"; caf\xE9\r\n(a)(b)".to_vec(), b"; caf\xE9\r\n(a)\r\n(b)\r\n".to_vec()),
        (utf16("\u{FEFF}(a)  ; é\r(b)"), utf16("\u{FEFF}(a) ; é\r(b)\r")),
    ];
    for (before, after) in cases {
        let scratch = Scratch::new();
        let path = scratch.write("a.smt2", before);
        assert_eq!(cuvee(["fmt", &path], "").status, 0);
        assert_eq!(fs::read(path).unwrap(), after);
    }
}

#[test]
fn bash_completes_subcommands() {
    let script = cuvee(["completions", "bash"], "").stdout;
    let request = "COMP_WORDS=(cuvee comp); COMP_CWORD=1; _cuvee cuvee comp cuvee; echo \"${COMPREPLY[@]}\"";
    assert_eq!(run(&mut Command::new("bash"), format!("{script}\n{request}\n")).stdout, "completions\n");
}

/// The comment has a stray byte, and then the private-use character that stands for another.
#[test]
fn a_file_that_could_not_be_written_back_is_left_alone() {
    let (scratch, bytes) = (Scratch::new(), b"(check-sat)  ;\xcb\xf4\x8f\xbe\x8c\n");
    let path = scratch.write("broken.smt2", bytes);
    let refused = cuvee(["fmt", &path], "");
    assert!(refused.status == 2 && refused.stderr.contains("could not be written back"), "{refused:?}");
    assert_eq!(fs::read(path).unwrap(), bytes);
}
