//! Inference for loops over arrays. Each case is a correct program with no annotations, and names a fault.

use std::path::Path;

use crate::common::{Run, Scratch, check_all, cuvee, files, read};
use crate::verdicts::{SETTINGS, report};

const CASES: &str = "tests/cases/arrays";

fn has_verdict(path: &str, flags: &[&str], wanted: &str) -> Result<(), String> {
    let file = report(&[flags, &[path]].concat())["files"][0].take();
    if file["verdict"] == wanted { Ok(()) } else { Err(file.to_string()) }
}

/// The case with the change on its second line, `; fault: OLD becomes NEW`.
fn faulty_twin(case: &Path) -> String {
    let text = read(case);
    let (header, program) = text.split_once("; fault: ").unwrap().1.split_once('\n').unwrap();
    let (old, new) = header.split_once(" becomes ").unwrap();
    assert_eq!(program.matches(old).count(), 1, "{}", case.display());
    program.replace(old, new)
}

fn annotated(name: &str) -> String {
    let Run { status, stdout, stderr } =
        cuvee([&["infer", &format!("{CASES}/{name}.smt2")], &SETTINGS[..]].concat(), "");
    assert_eq!(status, 0, "{stderr}");
    stdout
}

#[test]
fn correct_programs_are_verified() {
    check_all(&files(CASES, "smt2"), |case| has_verdict(case.to_str().unwrap(), &[], "verified"));
}

#[test]
fn their_faulty_twins_are_refuted() {
    let scratch = Scratch::new();
    check_all(&files(CASES, "smt2"), |case| {
        has_verdict(&scratch.write("twin.smt2", faulty_twin(case)), &[], "refuted")
    });
}

#[test]
fn a_closed_form_is_printed_in_the_variables_of_the_program() {
    let text = annotated("map-in-place");
    let done = "(= (select a k) (+ (* 2 (select (old a) k)) 1))";
    assert!(text.split_whitespace().collect::<Vec<_>>().join(" ").contains(done), "{text}");
}

#[test]
fn the_definition_of_a_sum_is_printed_once_and_the_file_then_needs_no_inference() {
    let text = annotated("sum-of-sums");
    assert_eq!(text.matches("(define-fun-rec sum!").count(), 1, "{text}");
    let scratch = Scratch::new();
    has_verdict(&scratch.write("annotated.smt2", text), &["--no-infer"], "verified").unwrap();
}
