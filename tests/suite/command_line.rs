//! Arguments, exit statuses and output files.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Stdio};

use crate::common::{BINARY, Run, Scratch, command, cuvee, run, z3};

const DECLARATION: &str = "(set-logic ALL)\n(declare-const x Int)\n";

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
    let mistakes: [&[&str]; 10] = [
        &["--no-such-option"],
        &["-z3", "-cvc5"],
        &["-z3", "--", "z3", "-in"],
        &["-z3", "-timeout"],
        &["-z3", "-timeout", "soon"],
        &["-z3", "--timeout=-1"],
        &["-o"],
        &["-test"],
        &["no-such-file.smt2", "-z3"],
        &["tests", "-z3"],
    ];
    for arguments in mistakes {
        let run = cuvee(arguments, "(check-sat)");
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains("error"), "{run:?}");
    }
}

#[test]
fn options_come_in_any_order_and_spelling() {
    let (max, z3) = ("examples/max.smt2", z3().to_str().unwrap());
    let orders: [&[&str]; 4] = [
        &["-test", "-timeout", "60000", "-z3", max, "-format"],
        &[max, "--z3", "--timeout", "60s", "--test", "--partial"],
        &["--timeout=1min", max, "--", z3, "-in"],
        &[max, "--", "sh", "-c", r#"test "$1" = -test && exec "$0" -in"#, z3, "-test"],
    ];
    for arguments in orders {
        assert_eq!(cuvee(arguments, ""), Run { status: 0, stdout: "unsat\n".into(), stderr: String::new() });
    }
}

#[test]
fn a_bare_limit_that_looks_like_seconds_gets_a_warning() {
    assert!(cuvee(["-z3", "--timeout", "10"], "").stderr.contains("10 ms"));
    assert_eq!(cuvee(["-z3", "-timeout", "10"], "").stderr.matches("warning").count(), 0);
}

#[test]
fn test_compares_each_answer_with_the_status_before_it() {
    let script = "(set-info :status sat) (check-sat) (assert false) (check-sat)\n(set-info :status unknown) (check-sat)";
    assert_eq!(cuvee(["-z3", "-test"], script).status, 0);
    let wrong = format!("{script}\n(set-info :status sat)\n(check-sat) (check-sat)");
    assert_eq!(cuvee(["-z3"], &wrong).status, 0);
    let failed = cuvee(["-z3", "-test"], &wrong);
    assert_eq!((failed.status, failed.answers().len()), (1, 4));
    assert!(
        failed.stderr.starts_with("<stdin>:4:1: error: expected `sat`, but the answer is `unsat`"),
        "{failed:?}"
    );
}

#[test]
fn debug_solver_shows_both_directions_on_stderr() {
    let traced = cuvee(["-debug-solver", "-z3"], "(check-sat)");
    assert!(
        traced.stdout == "sat\n"
            && traced.stderr.contains("> (check-sat)\n")
            && traced.stderr.contains("< sat")
    );
}

#[test]
fn several_files_are_one_script() {
    let scratch = Scratch::new();
    let (first, last) =
        (scratch.write("a b.smt2", DECLARATION), scratch.write("c.smt2", "(check-sat)\n(assert y)"));
    let joined = cuvee([&first, "-", &last, "-z3"], "(assert (< x x))");
    assert_eq!((joined.status, joined.answers()), (2, vec!["unsat"]));
    assert!(joined.stderr.contains("c.smt2:2:9"), "{joined:?}");
    assert_eq!(
        cuvee(["-", &last, "-z3"], "(exit)"),
        Run { status: 0, stdout: String::new(), stderr: String::new() }
    );
}

#[test]
fn an_output_file_is_replaced_only_on_success() {
    let scratch = Scratch::new();
    let (out, link) = (scratch.write("out/file", "old"), scratch.path("link"));
    fs::set_permissions(&out, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&out, &link).unwrap();
    assert_eq!(cuvee(["-o", &link], format!("{DECLARATION} (assert x)")).status, 2);
    assert_eq!(fs::read_to_string(&out).unwrap(), "old");

    assert_eq!(cuvee(["-o", &link], DECLARATION).status, 0);
    assert_eq!(cuvee([&out, "-o", &out], "").status, 0);
    assert_eq!(fs::read_to_string(&out).unwrap(), DECLARATION);
    assert_eq!(fs::metadata(&out).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 1);
    assert_eq!(cuvee(["-o", &scratch.path("no/such/folder")], DECLARATION).status, 2);
}

#[test]
fn a_full_disk_is_an_error_that_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    let (out, long) =
        (scratch.write("out/file", "old"), DECLARATION.to_owned() + &"(assert (> x 0))\n".repeat(500));
    let limited = r#"trap '' XFSZ; ulimit -f 2; exec "$0" -o "$1""#;
    let full = run(Command::new("sh").args(["-c", limited, BINARY, &out]), &long);
    assert!(full.status == 2 && full.stderr.contains("cannot write"), "{full:?}");
    assert_eq!(fs::read_to_string(&out).unwrap(), "old");
    assert_eq!(fs::read_dir(scratch.path("out")).unwrap().count(), 1);

    let full = run(Command::new("sh").args(["-c", r#"exec "$0" >/dev/full"#, BINARY]), &long);
    assert!(full.status == 2 && full.stderr.contains("No space left"), "{full:?}");
}

#[test]
fn a_closed_stdout_ends_quietly_but_hides_no_mismatch() {
    let scratch = Scratch::new();
    let script = scratch.write("script.smt2", "(check-sat) (set-info :status unsat) (check-sat)");
    let unread = |options: &[&str]| -> Run {
        let closed = std::io::pipe().unwrap().1;
        command().arg(&script).args(options).stdin(Stdio::null()).stdout(closed).output().unwrap().into()
    };
    for options in [&[][..], &["-z3"], &["--help"]] {
        assert_eq!(unread(options), Run { status: 0, stdout: String::new(), stderr: String::new() });
    }
    assert_eq!(unread(&["-z3", "-test"]).status, 1);
}

#[test]
fn a_misspelt_subcommand_is_pointed_out() {
    let slip = cuvee(["setpu"], "");
    assert!(slip.status == 2 && slip.stderr.contains("did you mean `cuvee setup"), "{slip:?}");
}
