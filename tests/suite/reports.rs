//! The formats for machines, shards, and `cuvee report`.

use std::process::Command;

use serde_json::Value;

use crate::common::{self, Run, Scratch, assert_snapshot, cuvee};
use crate::verdicts::{SETTINGS, items, report};

/// Written by the first version, with every kind of entry. It must stay readable.
const STORED: &str = "tests/cases/reports/version-1.json";
const MARKUP: &str = "<a href=\"x\">&amp; ]]> {0} [l](1) é \u{ffff}";
const SHARDED: [&str; 3] = [
    "tests/cases/goals/operation-that-is-leaned-on.smt2",
    "tests/cases/messages/bad-input.smt2",
    "tests/cases/goals/leaning-on-a-false-contract-through-a-true-one.smt2",
];

fn verify(arguments: &[&str]) -> Run {
    cuvee([&["verify"], &SETTINGS[..], arguments].concat(), "")
}

/// What the validator prints, or `None` if its Python package is missing, which it must not be in CI.
fn validate(schema: &str, package: &str, document: &str) -> Option<String> {
    let import = Command::new("python3").args(["-c", &format!("import {package}")]).output();
    if !import.is_ok_and(|output| output.status.success()) {
        assert!(std::env::var_os("CI").is_none(), "CI must install {package}");
        return None;
    }
    let mut python = Command::new("python3");
    let run = common::run(
        python.current_dir(common::root().join("tests/cases/schemas")).args(["validate.py", schema]),
        document,
    );
    assert_eq!(run.status, 0, "{}\n{document}", run.stderr);
    Some(run.stdout)
}

/// The stored report, and one whose file, goal and variable are named with markup, in `format`.
fn documents(format: &str) -> [String; 2] {
    let scratch = Scratch::new();
    let script = format!(
        "(declare-const |{MARKUP}| Int) (assert (! (not (wp (block) (> |{MARKUP}| 0))) :named |g{MARKUP}|))"
    );
    let path = scratch.write(&format!("a b#\u{1b}{MARKUP}.smt2"), script);
    [cuvee(["report", STORED, "--format", format], "").stdout, verify(&[&path, "--format", format]).stdout]
}

#[test]
fn a_stored_report_reads_back_whole() {
    let json = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    fn holds(new: &Value, old: &Value) -> bool {
        match (new, old) {
            (Value::Object(new), Value::Object(old)) => {
                old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(new, old)))
            }
            (Value::Array(new), Value::Array(old)) => {
                new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))
            }
            _ => new == old,
        }
    }
    assert!(holds(
        &json(&cuvee(["report", STORED, "--format", "json"], "").stdout),
        &json(&common::read(STORED))
    ));
    let run = cuvee(["report", "-"], common::read(STORED));
    assert_snapshot(
        "tests/cases/reports/version-1.txt",
        &format!("{}{}exit {}\n", run.stderr, run.stdout, run.status),
    );
}

#[test]
fn a_report_shows_the_same_text_later_and_without_the_file() {
    let case = "tests/cases/messages/refuted-in-a-callee.smt2";
    assert_eq!(cuvee(["report", "-"], report(&[case]).to_string()), verify(&[case]));
}

#[test]
fn sarif_is_valid_and_escapes_the_users_text() {
    let [stored, marked] = documents("sarif");
    for document in [&stored, &marked] {
        validate("sarif-2.1.0.json", "jsonschema", document);
    }
    let log: Value = serde_json::from_str(&marked).unwrap();
    let result = &log["runs"][0]["results"][0];
    let uri = result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap();
    assert!(uri.starts_with("file:///") && uri.contains("/a%20b%23%1B%3Ca"), "{uri}");
    assert!(result["message"]["text"].as_str().unwrap().contains("{{0}} [l\\](1)"), "{result}");
    assert!(result["ruleId"] == "postcondition" && result["codeFlows"].is_array(), "{result}");

    let run = &serde_json::from_str::<Value>(&stored).unwrap()["runs"][0];
    let is_declared = |result: &Value| {
        items(&run["tool"]["driver"]["rules"]).iter().any(|rule| rule["id"] == result["ruleId"])
    };
    assert!(items(&run["results"]).len() > 10 && items(&run["results"]).iter().all(is_declared));
}

#[test]
fn junit_is_valid_and_escapes_the_users_text() {
    let [stored, marked] = documents("junit");
    validate("junit-10.xsd", "xmlschema", &stored);
    if let Some(names) = validate("junit-10.xsd", "xmlschema", &marked) {
        assert_eq!(names, format!("g{}\n", MARKUP.replace('\u{ffff}', "\u{fffd}")));
    }
    assert!(marked.contains(r#"tests="1" failures="1" errors="0""#) && !marked.contains("<a "), "{marked}");
    assert!(stored.contains("<error ") && stored.contains(r#"<failure type="unproved""#), "{stored}");
}

fn write_shard(scratch: &Scratch, name: &str, shard: &str, flags: &[&str]) -> String {
    scratch.write(name, report(&[&SHARDED[..], &["--shard", shard], flags].concat()).to_string())
}

/// Each goal's file, name and verdict, and each file's errors.
fn outline(report: &Value) -> Vec<String> {
    let of_file = |file: &Value| {
        let goals = items(&file["goals"]).iter().map(|goal| format!("{} {}", goal["name"], goal["verdict"]));
        goals.chain([format!("{} {} {}", file["path"], file["verdict"], file["errors"])]).collect::<Vec<_>>()
    };
    items(&report["files"]).iter().flat_map(of_file).collect()
}

#[test]
fn shards_merge_to_the_whole_run_in_any_order() {
    let whole = outline(&report(&SHARDED));
    // Eight shards are more than there are goals.
    for count in [3, 8] {
        let scratch = Scratch::new();
        for index in 1..=count {
            write_shard(&scratch, &format!("{}.json", 9 - index), &format!("{index}/{count}"), &[]);
        }
        let run = cuvee(["report", &scratch.path(""), "--format", "json"], "");
        assert_eq!((outline(&serde_json::from_str(&run.stdout).unwrap()), run.status), (whole.clone(), 2));
    }
}

#[test]
fn report_refuses_what_is_not_one_whole_run() {
    let scratch = Scratch::new();
    let [first, second] = ["1", "2"].map(|index| write_shard(&scratch, index, &format!("{index}/2"), &[]));
    let other = write_shard(&scratch, "other", "2/2", &["--partial"]);
    let mut emptied: Value = serde_json::from_str(&common::read(&second)).unwrap();
    emptied["files"] = Value::Array(Vec::new());
    let refusals: [(&[&str], &str); 9] = [
        (&[&first], "shard 2/2 is missing"),
        (&[&first, &first, &second], "are both shard 1/2"),
        (&[&first, &other], "not shards of one run"),
        (&[&first, &second, STORED], "is a whole run"),
        (&[&first, &scratch.write("emptied", emptied.to_string())], "but the run had 6"),
        (&[&first, &scratch.write("cut", &common::read(&second)[..99])], "not a report"),
        (&[&scratch.write("future", r#"{"version": 2}"#)], "version 2"),
        (&[&scratch.write("nothing", r#"{"version": 1, "files": []}"#)], "no file"),
        (&[&scratch.path("missing")], "cannot read"),
    ];
    for (paths, reason) in refusals {
        let run = cuvee([&["report"], paths].concat(), "");
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(reason), "{reason}: {run:?}");
    }
}
