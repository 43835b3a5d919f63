//! What `cuvee verify` decides: which goals a script has, their verdicts, and which obligations fail.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::common::{Scratch, assert_snapshot, check_all, cuvee, files, read};

/// No case waits for this limit, which is long enough for a loaded machine.
pub const SETTINGS: [&str; 4] = ["--solver", "z3", "--timeout", "120"];

pub fn report(arguments: &[&str]) -> Value {
    let run = cuvee([&["verify", "--format", "json"], &SETTINGS[..], arguments].concat(), "");
    serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// The report on `case`, under the flags on its first line.
fn file_report(case: &Path) -> Value {
    let text = read(case);
    report(&[&[case.to_str().unwrap()], &flags(&text)[..]].concat())["files"][0].take()
}

fn flags(text: &str) -> Vec<&str> {
    text.lines().next().unwrap().split(' ').skip_while(|word| !word.starts_with("--")).collect()
}

fn failed(file: &Value) -> BTreeSet<(&str, u64)> {
    let obligations = items(&file["goals"]).iter().flat_map(|goal| items(&goal["obligations"]));
    let failed = obligations.filter(|one| one["status"] == "failed");
    failed.map(|one| (one["kind"].as_str().unwrap(), one["line"].as_u64().unwrap())).collect()
}

/// These open with `; expect: VERDICT [KIND on line N] [FLAGS]`.
#[test]
fn files_get_the_stated_verdict_and_failure() {
    check_all(&files("tests/cases/verdicts", "smt2"), |case| {
        let (text, file) = (read(case), file_report(case));
        let is_right = match text.lines().next().unwrap().split(' ').collect::<Vec<_>>()[2..] {
            [verdict, kind, "on", "line", line, ..] => {
                file["verdict"] == verdict && failed(&file).contains(&(kind, line.parse().unwrap()))
            }
            [verdict, ..] => file["verdict"] == verdict,
            [] => false,
        };
        if is_right { Ok(()) } else { Err(file.to_string()) }
    });
}

/// These open with `; goals: VERDICT… [FLAGS]`, and each line on which something fails ends in `; fails KIND`.
#[test]
fn goals_get_the_stated_verdicts_and_no_other_failures() {
    check_all(&files("tests/cases/goals", "smt2"), |case| {
        let (text, file) = (read(case), file_report(case));
        let words = text.lines().next().unwrap().split(' ').skip(2);
        let verdicts: Vec<&str> = words.take_while(|word| !word.starts_with("--")).collect();
        let marked =
            text.lines().zip(1..).filter_map(|(line, number)| Some((line.split_once("; fails ")?.1, number)));
        let actual: Vec<&str> =
            items(&file["goals"]).iter().map(|goal| goal["verdict"].as_str().unwrap()).collect();
        let has_evidence =
            |goal: &Value| (goal["verdict"] == "refuted") == goal["counterexample"].is_object();
        if actual == verdicts
            && failed(&file) == marked.collect()
            && items(&file["goals"]).iter().all(has_evidence)
        {
            return Ok(());
        }
        Err(format!("{actual:?}, failed {:?}", failed(&file)))
    });
}

#[test]
fn a_lone_goal_that_is_sat_is_not_verified_and_one_that_is_unsat_is_not_refuted() {
    let mut cases = files("tests/cases/conformance", "smt2");
    cases.retain(|case| {
        read(case).matches("(set-info :status").count() == 1 && !read(case).starts_with("; error")
    });
    let paths: Vec<&str> = cases.iter().map(|case| case.to_str().unwrap()).collect();
    // Less time can only turn a verdict into `unknown`, and spares the search through programs that are right.
    let arguments =
        [&["verify", "--format", "json", "--no-infer", "--solver", "z3", "--timeout", "300ms"], &paths[..]];
    let report: Value = serde_json::from_str(&cuvee(arguments.concat(), "").stdout).unwrap();
    assert_eq!(items(&report["files"]).len(), cases.len());
    check_all(&cases, |case| {
        let file =
            items(&report["files"]).iter().find(|file| file["path"] == case.to_str().unwrap()).unwrap();
        // A script that is `unsat` may still hold a procedure with a false contract.
        let wrong = match (read(case).contains(":status sat"), items(&file["goals"]).len()) {
            (true, _) => "verified",
            (false, 1) => "refuted",
            (false, _) => "error",
        };
        if file["verdict"] == wrong || file["verdict"] == "error" { Err(file.to_string()) } else { Ok(()) }
    });
}

#[test]
fn failures_are_found_among_many_obligations() {
    let assertion = |k| match k {
        3 | 40 | 41 => format!("(assert (distinct y {k}))\n"),
        _ => format!("(assign (x (+ x 1))) (assert (> x (+ (old x) {})))\n", k / 2),
    };
    let body: String = (2..70).map(assertion).collect::<String>().replace("(old x)", "(- (old x) 1)");
    let script = format!(
        "(declare-const x Int) (declare-const y Int) (assert-counterexample true (block\n{body}) true)"
    );
    let scratch = Scratch::new();
    let file = report(&[&scratch.write("many.smt2", script)])["files"][0].take();
    assert_eq!(failed(&file), [3, 40, 41].map(|line| ("assertion", line)).into());
    assert!(items(&file["goals"][0]["obligations"]).iter().all(|one| one["status"] != "unknown"));
}

#[test]
fn order_and_verdicts_do_not_depend_on_the_jobs() {
    let outline = |jobs| {
        let cases = [
            "every-failing-conjunct-is-reported",
            "denials-in-other-shapes-are-goals",
            "operation-that-is-leaned-on",
        ];
        let paths = cases.map(|case| format!("tests/cases/goals/{case}.smt2"));
        let report = report(&[&["--jobs", jobs], &paths.each_ref().map(String::as_str)[..]].concat());
        let goals = items(&report["files"]).iter().flat_map(|file| items(&file["goals"]));
        let statuses =
            |goal: &Value| items(&goal["obligations"]).iter().map(|one| one["status"].clone()).collect();
        goals
            .map(|goal| (goal["name"].clone(), goal["verdict"].clone(), statuses(goal)))
            .collect::<Vec<(_, _, Vec<_>)>>()
    };
    assert_eq!(outline("1"), outline("5"));
}

/// Each script leaves one state or run to show, so the text does not depend on the solver's whims.
#[test]
fn messages_match_their_snapshots() {
    for case in files("tests/cases/messages", "smt2") {
        let text = read(&case);
        let run = cuvee([&["verify", "-"], &SETTINGS[..], &flags(&text)[..]].concat(), &text);
        assert_snapshot(
            case.with_extension("txt"),
            &format!("{}{}exit {}\n", run.stderr, run.stdout, run.status),
        );
    }
}
