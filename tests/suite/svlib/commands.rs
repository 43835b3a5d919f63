//! Responses, options, errors and signals.

use std::fmt::Write as _;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{answers, run, verdicts};
use crate::common::{Scratch, assert_snapshot, command, cuvee, read};

const TRIVIAL: &str = "(define-proc main () () ((x Int)) (! (assign (x 1)) :tag main))";

#[test]
fn each_mistake_gets_a_located_error_and_no_verdict() {
    let mut messages = String::new();
    for script in read("tests/cases/svlib/mistakes.txt").lines() {
        let run = run(&format!("{script}\n(verify-call main ())"), &[]);
        assert!(run.status == 2 && run.stdout.starts_with("(error \"<stdin>:1:"), "{script}: {run:?}");
        assert_eq!(run.stdout.lines().count(), 1, "{script}");
        writeln!(messages, "{}", run.stderr).unwrap();
    }
    assert_snapshot("tests/cases/svlib/mistakes.expected", &messages);
}

#[test]
fn what_cannot_be_checked_is_unsupported_and_the_script_goes_on() {
    let bodies = [
        "(sequence (! (assign (x 1)) :decreases x))",
        "(! (while (< 0 x) (assign (x (- x 1)))) :decreases x :decreases (+ x 1))",
        "(while (< 0 x) (! (label never-jumped-to) :decreases x))",
        "(sequence (goto in) (! (sequence (label in)) :ensures true))",
    ];
    for body in bodies {
        let script = format!(
            "(define-proc p () () ((x Int)) {body}) (verify-call p ()) {TRIVIAL} (verify-call main ())"
        );
        let run = run(&script, &[]);
        assert_eq!(verdicts(&run), ["unsupported", "correct"], "{body}");
        assert!(run.stderr.contains("<stdin>:1:"), "{}", run.stderr);
    }
    assert_eq!(answers(&format!("{TRIVIAL} (test-call main ())"), &[]), ["unsupported"]);
}

#[test]
fn what_is_ignored_gets_a_warning() {
    for command in
        ["(annotate-tag mian :ensures false)", "(annotate-tag main :colour red)", "(set-option :seed 1)"]
    {
        let run = run(&format!("{TRIVIAL} {command} (verify-call main ())"), &[]);
        assert_eq!(run.stdout, "correct\n");
        assert!(run.stderr.contains("is ignored"), "{command}: {}", run.stderr);
    }
}

#[test]
fn the_forms_of_the_drafts_keep_their_meaning() {
    let script = "(set-option :produce-violation-witnesses true)
        (define-proc p () () ((x Int)) (sequence (choice ((assign (x 1)) (assign (x 2)))) (! (sequence) :assert (= x 1))))
        (define-proc q () () () (! (while true (sequence)) :not-live))
        (verify-call q ()) (verify-call p ()) (get-proof)";
    let run = run(script, &[]);
    assert_eq!(verdicts(&run), ["incorrect", "incorrect"]);
    assert!(
        run.stdout.contains("(choice 1)") && run.stdout.contains(":check-true (= x 1)"),
        "{}",
        run.stdout
    );
}

#[test]
fn commands_get_the_responses_of_smt_lib() {
    let script = format!(
        "(set-option :print-success true) (set-logic LIA) (declare-const n Int) (assert (< 0 n)) (get-assertions)
         (get-option :produce-witnesses) (get-info :name) {TRIVIAL} (verify-call main ()) (get-witness)
         (set-option :produce-witnesses true) (get-witness)"
    );
    let expected = "success\nsuccess\nsuccess\nsuccess\n((< 0 n))\nfalse\n(:name \"Cuvee\")\nsuccess\ncorrect\n\
        (error \"witnesses are not produced; set :produce-witnesses to true\")\nsuccess\n\
        (error \"`get-witness` must come right after a `verify-call`\")\n";
    assert_eq!(run(&script, &[]).stdout, expected);
}

#[test]
fn a_flag_beats_the_option_and_a_script_writes_no_file() {
    let scratch = Scratch::new();
    let path = scratch.path("out");
    let script = format!(
        "(set-option :produce-witnesses false) (set-option :witness-output-channel \"{path}\")
         (set-option :regular-output-channel \"{path}\") {TRIVIAL} (verify-call main ()) (get-witness)"
    );
    assert!(run(&script, &["--produce-witnesses"]).stdout.contains("(set-info :producer"));
    let redirected = run(&script, &["--witness-output-channel", "stderr"]);
    assert!(redirected.stdout.ends_with("\ncorrect\n") && redirected.stderr.contains("(set-info :producer"));
    assert!(!std::fs::exists(path).unwrap());
}

#[test]
fn several_files_are_one_script() {
    let scratch = Scratch::new();
    let first = scratch.write("program.svlib", TRIVIAL);
    let second = scratch.write(
        "query.svlib",
        "(verify-call main ()) (annotate-tag main :ensures (= x 2)) (verify-call main ())",
    );
    assert_eq!(cuvee([&first, &second, "--timeout", "120"], "").stdout, "correct\nincorrect\n");
}

#[test]
fn the_options_of_one_language_are_refused_for_the_other() {
    assert_eq!(cuvee(["examples/max.smt2", "--no-infer"], "").status, 2);
    assert_eq!(run(TRIVIAL, &["--partial"]).status, 2);
}

#[test]
fn deep_nesting_and_long_chains_of_jumps_work() {
    const SIZE: usize = 20_000;
    let nested = "(sequence ".repeat(SIZE) + "(assign (x 1))" + &")".repeat(SIZE);
    let chain: String = (0..SIZE).rev().map(|at| format!("(label l{at}) (goto l{}) ", at + 1)).collect();
    let script = format!(
        "(define-proc main () () ((x Int)) (! (sequence {nested} (goto l0) {chain} (label l{SIZE})) :ensures (= x 1)))
         (verify-call main ())"
    );
    assert_eq!(answers(&script, &[]), ["correct"]);
}

#[test]
fn a_pending_call_is_answered_on_sigterm() {
    // The solver says that it has been asked, and never answers.
    let scratch = Scratch::new();
    let asked = scratch.path("asked");
    let solver = format!("grep -q check-sat && touch '{asked}' && sleep 600");
    let mut child = command();
    child.args(["--lang", "svlib", "--timeout", "600", "--", "sh", "-c", &solver]);
    let mut child = child.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    writeln!(input, "(get-info :name)").unwrap();
    assert!(output.read_line(&mut String::new()).unwrap() > 0);
    writeln!(
        input,
        "(define-proc p () () ((x Int)) (! (sequence) :check-true (< x (+ x 1)))) (verify-call p ())"
    )
    .unwrap();
    while !std::fs::exists(&asked).unwrap() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    let mut rest = String::new();
    output.read_to_string(&mut rest).unwrap();
    assert_eq!((rest.as_str(), child.wait().unwrap().code()), ("unknown\n", None));
}
