//! The shape of conditions, which no answer shows: how claims are split, and the text that solvers get.

use serde_json::Value as Json;

use crate::common::{assert_snapshot, cuvee, files};

fn obligation_line(obligation: &Json) -> String {
    let place = |at: &Json| format!("{}:{}", at["line"], at["column"]);
    let [kind, origin, status] = ["kind", "origin", "status"].map(|key| obligation[key].as_str().unwrap());
    let conjunct = obligation.get("conjunct").map(|at| format!(" of {}", place(at))).unwrap_or_default();
    format!("  {} {kind}{conjunct}, {origin}, {status}\n", place(obligation))
}

#[test]
fn obligations_have_their_kinds_and_places() {
    for name in ["splitting", "calls"] {
        let path = format!("tests/cases/conditions/{name}");
        let flags = ["verify", "--no-infer", "--solver", "z3", "--timeout", "120", "--format", "json"];
        let run = cuvee(flags.into_iter().chain([format!("{path}.smt2").as_str()]), "");
        let report: Json = serde_json::from_str(&run.stdout).unwrap();
        let mut text = String::new();
        for goal in report["files"][0]["goals"].as_array().unwrap() {
            text += &format!("line {}: {}\n", goal["line"], goal["verdict"].as_str().unwrap());
            text.extend(goal["obligations"].as_array().unwrap().iter().map(obligation_line));
        }
        assert_snapshot(format!("{path}.obligations"), &text);
    }
}

#[test]
fn translations_are_as_expected() {
    for case in files("tests/cases/conditions", "smt2") {
        let run = cuvee([&case], "");
        assert_eq!(run.status, 0, "{}", run.stderr);
        let warnings = run.stderr.lines().filter(|line| line.contains("warning"));
        let text: String = warnings.map(|line| format!("; {line}\n")).chain([run.stdout.clone()]).collect();
        assert_snapshot(case.with_extension("expected"), &text);
    }
}

#[test]
fn inference_keeps_what_is_written() {
    let path = "tests/cases/conditions/inferred.smt2";
    let run = cuvee(["verify", "--solver", "z3", "--timeout", "120", "--format", "json", path], "");
    let report: Json = serde_json::from_str(&run.stdout).unwrap();
    let goals = report["files"][0]["goals"].as_array().unwrap();
    assert_eq!(report["files"][0]["verdict"], "verified", "{report}");
    assert_eq!(goals.iter().map(|goal| &goal["line"]).collect::<Vec<_>>(), [6, 12, 16, 21, 23]);
    let proved: String = goals[0]["obligations"].as_array().unwrap().iter().map(obligation_line).collect();
    for written in ["8:16 loop-precondition-entry", "8:16 loop-precondition-step", "9:18 termination"] {
        assert!(proved.contains(&format!("{written}, written, proved")), "{proved}");
    }
}
