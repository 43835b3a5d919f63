//! Inference, `cuvee infer` and `cuvee horn`.
//!
//! Each case has a line `; fault: OLD -> NEW`, the change that makes its faulty twin.

use std::path::Path;
use std::process::Command;

use crate::common::{Run, Scratch, assert_snapshot, check_all, cuvee, files, read, run, z3};

const CASES: &str = "tests/cases/inference";
/// Ample even on a loaded machine. No case comes near it.
const LIMIT: [&str; 4] = ["--timeout", "300", "--solver", "z3"];

fn on_text(arguments: &[&str], text: &str) -> Run {
    cuvee(arguments.iter().chain(&["-"]).chain(if arguments[0] == "horn" { &[][..] } else { &LIMIT }), text)
}

fn twin(case: &Path) -> String {
    let text = read(case);
    let (_, rest) = text.split_once("; fault: ").expect("each case has a fault");
    let (fault, script) = rest.split_once('\n').unwrap();
    let (old, new) = fault.split_once(" -> ").unwrap();
    assert!(script.contains(old), "{}: the fault does not apply", case.display());
    script.replacen(old, new, 1)
}

fn expect(run: &Run, status: i32, what: &str) -> Result<(), String> {
    if run.status == status {
        Ok(())
    } else {
        Err(format!("{what}: status {}\n{}{}", run.status, run.stdout, run.stderr))
    }
}

fn check_cases(folder: &str) {
    check_all(&files(format!("{CASES}/{folder}"), "smt2"), |case| {
        let text = read(case);
        expect(&cuvee(["verify", "--no-infer", "--timeout", "100ms", "-"], &text), 1, "without inference")?;
        let inferred = on_text(&["infer"], &text);
        expect(&inferred, 0, "infer")?;
        let mut printed = inferred.stdout.chars();
        if !text.chars().all(|kept| printed.any(|character| character == kept)) {
            return Err(format!("some of the script is lost:\n{}", inferred.stdout));
        }
        expect(&on_text(&["verify", "--no-infer"], &inferred.stdout), 0, &inferred.stdout)?;
        let faulty = cuvee(["verify", "--timeout", "30", "--solver", "z3", "-"], twin(case));
        if faulty.stdout.contains(": refuted: ") {
            Ok(())
        } else {
            Err(format!("the faulty twin: {faulty:?}"))
        }
    });
}

#[test]
fn linear_invariants_are_found() {
    check_cases("linear");
}

#[test]
fn invariants_with_cases_are_found() {
    check_cases("cases");
}

#[test]
fn polynomial_invariants_are_found() {
    check_cases("polynomial");
}

#[test]
fn measures_are_found() {
    check_cases("measures");
}

#[test]
fn contracts_of_procedures_are_found() {
    check_cases("procedures");
}

#[test]
fn the_rest_of_the_language_is_respected() {
    check_cases("language");
}

#[test]
fn annotations_go_into_the_layout_that_is_there() {
    let text = read(format!("{CASES}/layout.txt"));
    let annotated = on_text(&["infer"], &text).stdout;
    assert_snapshot(format!("{CASES}/layout.expected"), &annotated);
    assert_eq!(on_text(&["infer"], &annotated).stdout, annotated);
    assert_eq!(on_text(&["infer"], &text.replace('\n', "\r\n")).stdout, annotated.replace('\n', "\r\n"));
}

#[test]
fn a_goal_that_fails_is_named_and_the_others_are_annotated() {
    let text = read(format!("{CASES}/layout.txt")).replace("(= i 0))", "(= i 1))");
    let run = on_text(&["infer"], &text);
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("goal 2 is refuted"), "{}", run.stderr);
    assert_eq!(run.stdout.matches(":invariant").count(), 1, "{}", run.stdout);
}

#[test]
fn a_script_is_rewritten_in_place_only_if_it_can_be_read() {
    let scratch = Scratch::new();
    let good = scratch.write("good.smt2", read(format!("{CASES}/layout.txt")));
    assert_eq!(cuvee(["infer", &good, "-o", &good].iter().chain(&LIMIT), "").status, 0);
    assert_eq!(read(&good), read(format!("{CASES}/layout.expected")));
    let bad = scratch.write("bad.smt2", "(assert x)");
    let run = cuvee(["infer", &bad, "-o", &bad], "");
    assert_eq!((run.status, read(&bad).as_str()), (2, "(assert x)"));
    assert!(run.stderr.contains("bad.smt2:1:9"), "{}", run.stderr);
}

fn solve_horn(options: &[&str], script: &str) -> Result<String, String> {
    let exported = on_text(&[&["horn"], options].concat(), script);
    expect(&exported, 0, "horn")?;
    let clauses: Vec<&str> = exported.stdout.lines().filter(|line| line.starts_with("(assert")).collect();
    let is_query = |clause: &&&str| clause.ends_with(" false)))");
    if !clauses.iter().all(|clause| clause.starts_with("(assert (forall (") && !clause.contains("(let "))
        || clauses.iter().filter(is_query).count() != 1
    {
        return Err(format!("not in the format of CHC-COMP:\n{}", exported.stdout));
    }
    Ok(run(Command::new(z3()).args(["-in", "fp.spacer.global=true"]), exported.stdout).stdout)
}

#[test]
fn horn_clauses_are_satisfiable_just_if_the_program_is_right() {
    let names = [
        "linear/break",
        "cases/not-yet-run",
        "procedures/recursion",
        "procedures/two-callers",
        "language/derived",
        "language/shadowed",
    ];
    check_all(&names.map(|name| format!("{CASES}/{name}.smt2").into()), |case| {
        for options in [&[][..], &["--summaries"]] {
            let answers = [solve_horn(options, &read(case))?, solve_horn(options, &twin(case))?];
            if answers != ["sat\n", "unsat\n"] {
                return Err(format!("{options:?} gives {answers:?}"));
            }
        }
        Ok(())
    });
}

#[test]
fn horn_clauses_grow_linearly() {
    let size = |count: usize| {
        let piece = "(if (> x 0) (while (< x 9) (assign (x (+ x 1)))) (assign (x (- x 1)))) (assert (distinct x 5))\n";
        let script =
            format!("(declare-const x Int) (assert (not (box (block {}) true)))", piece.repeat(count));
        on_text(&["horn"], &script).stdout.len()
    };
    let (short, long) = (size(20), size(80));
    assert!(short > 0 && long < 5 * short, "{short} and {long} bytes");
}

#[test]
fn what_horn_clauses_cannot_say_is_refused() {
    let run = on_text(&["horn"], &read(format!("{CASES}/language/function.smt2")));
    assert_eq!((run.status, run.stdout.as_str()), (2, ""));
    assert!(run.stderr.contains("depends on the function `fact`"), "{}", run.stderr);
}
