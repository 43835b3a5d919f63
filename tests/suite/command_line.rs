//! Arguments, exit statuses and output files.

use crate::common::cuvee;

#[test]
fn help_and_version_have_both_spellings() {
    for option in ["--version", "-version"] {
        assert_eq!(cuvee([option], "").stdout, concat!("cuvee ", env!("CARGO_PKG_VERSION"), "\n"));
    }
    for option in ["--help", "-help", "-h"] {
        let run = cuvee([option], "");
        assert!(run.status == 0 && run.stdout.contains("--debug-solver"), "{run:?}");
    }
}

#[test]
fn bad_usage_has_status_2() {
    let mistakes: [&[&str]; 7] = [
        &["--no-such-option"],
        &["-z3", "-cvc5"],
        &["-z3", "--", "z3", "-in"],
        &["-z3", "-timeout"],
        &["-z3", "-timeout", "soon"],
        &["-z3", "--timeout=-1"],
        &["-o"],
    ];
    for arguments in mistakes {
        let run = cuvee(arguments, "(check-sat)");
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains("error"), "{run:?}");
    }
}
