//! SV-LIB: verdicts, witnesses and the commands around them.

mod commands;
mod random;
mod witnesses;

use std::path::Path;
use std::process::Command;

use crate::common::{BINARY, Run, Scratch, check_all, cuvee, files, root, z3};

/// Long enough for a busy machine. No test waits for it.
const PATIENT: [&str; 2] = ["--timeout", "120"];

fn run(script: &str, options: &[&str]) -> Run {
    cuvee([&["--lang", "svlib"], &PATIENT[..], options].concat(), script)
}

fn verdicts(run: &Run) -> Vec<String> {
    let is_verdict = |line: &&str| ["correct", "incorrect", "unknown", "unsupported"].contains(line);
    run.stdout.lines().filter(is_verdict).map(str::to_owned).collect()
}

fn answers(script: &str, options: &[&str]) -> Vec<String> {
    let run = run(script, options);
    assert_eq!(run.status, 0, "{}\n{script}", run.stderr);
    verdicts(&run)
}

/// The verdicts for the file `task`, once their witnesses have given the same without inference.
fn with_witness(task: &str, options: &[&str]) -> Result<Vec<String>, String> {
    let scratch = Scratch::new();
    let (witness, echo) = (scratch.path("witness"), scratch.path("echo"));
    let first = cuvee([&[task, "--witness-output-channel", &witness], options].concat(), "");
    let found = verdicts(&first);
    if first.status != 0 {
        return Err(first.stderr);
    } else if found.iter().any(|verdict| verdict.starts_with("un")) {
        return Ok(found);
    }
    let second = cuvee(
        [&[task, "--no-infer", "--witness", &witness, "--witness-output-channel", &echo], &PATIENT[..]]
            .concat(),
        "",
    );
    let remarks = first.stderr.clone() + &second.stderr;
    if verdicts(&second) != found || !remarks.is_empty() {
        let witness = std::fs::read_to_string(witness).unwrap_or_default();
        return Err(format!("{found:?}, but with the witness {:?}\n{remarks}{witness}", verdicts(&second)));
    }
    Ok(found)
}

fn check_folder(verdict: &str) {
    check_all(&files(Path::new("tests/cases/svlib").join(verdict), "svlib"), |case| {
        let found = with_witness(case.to_str().unwrap(), &PATIENT)?;
        // Of several calls in a faulty script, the last is the faulty one.
        let is_right = found
            .split_last()
            .is_some_and(|(last, others)| last == verdict && others.iter().all(|one| one == "correct"));
        if is_right { Ok(()) } else { Err(format!("{found:?}")) }
    });
}

#[test]
fn correct_tasks_are_proved_and_their_witnesses_validate() {
    check_folder("correct");
}

#[test]
fn their_faulty_twins_are_refuted_and_their_witnesses_validate() {
    check_folder("incorrect");
}

#[test]
fn verify_reports_the_line_of_the_annotation() {
    let run = cuvee(
        [&["verify", "tests/cases/svlib/incorrect/choice.svlib", "--format", "json"], &PATIENT[..]].concat(),
        "",
    );
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let goal = &report["files"][0]["goals"][0];
    let failed = goal["obligations"].as_array().unwrap().iter().filter(|one| one["status"] == "failed");
    assert_eq!((run.status, &goal["name"], &goal["verdict"]), (1, &"main".into(), &"refuted".into()));
    assert_eq!(Vec::from_iter(failed.map(|one| &one["line"])), [10]);
    assert_eq!(
        cuvee([&["verify", "tests/cases/svlib/correct/choice.svlib"], &PATIENT[..]].concat(), "").status,
        0
    );
}

#[test]
fn an_endless_loop_that_visits_a_tag_once_is_not_refuted() {
    let script = "(define-proc main () () ((first Bool))
        (while true (if first (! (assign (first false)) :tag once :not-recurring))))
        (verify-call main ())";
    let scratch = Scratch::new();
    let task = scratch.write("task.svlib", script);
    assert_eq!(verdicts(&cuvee([&task, "--no-infer", "--timeout", "2"], "")), ["unknown"]);
    let report = cuvee(["verify", &task, "--no-infer", "--timeout", "2", "--format", "json"], "").stdout;
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    assert!(["unproved", "unknown"].contains(&report["files"][0]["verdict"].as_str().unwrap()), "{report}");
}

#[test]
fn the_script_for_a_corpus_finds_that_tampered_witnesses_do_not_validate() {
    let names =
        ["correct/termination", "correct/recursion-inferred", "incorrect/choice", "incorrect/termination"];
    let mut script = Command::new(root().join("scripts/check-witnesses"));
    script.current_dir(root()).env("CUVEE_Z3", z3()).arg(BINARY).args(PATIENT);
    let run =
        Run::from(script.args(names.map(|name| format!("tests/cases/svlib/{name}.svlib"))).output().unwrap());
    let expected = "    2 correctness witness validates\n    4 tampered one does not\n    2 violation witness validates\n";
    assert_eq!((run.status, run.stdout.as_str()), (0, expected), "{}", run.stderr);
}
