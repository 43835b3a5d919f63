//! Faulty solvers. None may yield a proof, hang us past a deadline, or outlive us.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use serde_json::Value;

use crate::common::{Run, Scratch, command, cuvee};

const MOCK: &str = "tests/cases/mocks/solver.sh";
const CLAIM: &str =
    "(declare-const x Int)\n(assert-counterexample (> x 0) (assign (x (+ x 1))) (> x 1))\n(check-sat)\n";

/// Faults that show in what the solver prints, or in its end.
const BROKEN: [&str; 22] = [
    "exits-at-once",
    "answers-unasked",
    "parrot",
    "always-unsat",
    "rejects-assertions",
    "unsupported-assertions",
    "answers-early",
    "junk",
    "junk-then-unsat",
    "unsat-then-junk",
    "binary",
    "half-a-word",
    "half-a-word-then-dies",
    "longer-word",
    "error-then-unsat",
    "unsat-then-error",
    "two-answers",
    "no-answer",
    "unsat-then-dies",
    "crashes",
    "leaves-a-child",
    "closes-stdout",
];
/// Faults that a deadline has to end.
const STUCK: [&str; 5] = ["hangs", "never-reads", "mute", "floods-stdout", "floods-stderr"];

/// Waits for something that is sure to happen; only a fault uses up the minute.
fn eventually(what: &str, has_happened: impl Fn() -> bool) {
    let happened = (0..6000).any(|_| has_happened() || (thread::sleep(Duration::from_millis(10)), false).1);
    assert!(happened, "{what}");
}

/// A script, and the record of the mock's processes.
struct Trial {
    scratch: Scratch,
    arguments: Vec<String>,
}

impl Trial {
    fn new(options: &[&str], script: &str, fault: &str) -> Trial {
        let scratch = Scratch::new();
        let (script, record) = (scratch.write("claim.smt2", script), scratch.write("ids", ""));
        let words = options.iter().copied().chain([&script, "--", "sh", MOCK, fault, &record]);
        Trial { arguments: words.map(str::to_owned).collect(), scratch }
    }

    fn run(&self) -> Run {
        let run = cuvee(&self.arguments, "");
        assert!(!run.stderr.contains(['\x1b', '\0']) && !run.stderr.contains("panicked"), "{run:?}");
        self.assert_none_left();
        run
    }

    fn assert_none_left(&self) {
        // An orphan stays a zombie where no process reaps it.
        let is_gone = |id: &str| {
            fs::read_to_string(format!("/proc/{id}/stat")).map_or(true, |stat| stat.contains(") Z "))
        };
        let ids = fs::read_to_string(self.scratch.path("ids")).unwrap();
        eventually(&format!("a process outlives {:?}", self.arguments), || ids.lines().all(is_gone));
    }
}

fn for_each(faults: &[&str], check: impl Fn(&str) + Sync) {
    thread::scope(|scope| faults.iter().for_each(|fault| drop(scope.spawn(|| check(fault)))));
}

#[test]
fn the_mock_without_a_fault_is_believed() {
    for fault in ["none", "noisy"] {
        let run = Trial::new(&[], CLAIM, fault).run();
        assert_eq!((run.status, run.stdout.as_str()), (0, "unsat\n"), "{run:?}");
    }
}

#[test]
fn a_broken_solver_ends_a_script_without_an_answer() {
    for_each(&BROKEN, |fault| {
        let run = Trial::new(&[], CLAIM, fault).run();
        assert!(
            run.status == 3 && run.stdout.is_empty() && run.stderr.contains("error: sh "),
            "{fault}: {run:?}"
        );
    });
}

#[test]
fn a_failure_says_what_the_solver_said() {
    let crashed = Trial::new(&[], CLAIM, "crashes").run().stderr;
    assert!(crashed.contains("SIGKILL") && crashed.contains("out of memory"), "{crashed}");
    let rejected = Trial::new(&[], CLAIM, "rejects-assertions").run().stderr;
    assert!(rejected.contains("claim.smt2:2:1: error: sh rejected a command: no (such) thing"), "{rejected}");
}

#[test]
fn a_stuck_solver_does_not_hold_a_script_past_its_time_limit() {
    // More than a pipe holds, so that a solver that stops reading would block a plain write.
    let long = format!("(declare-const p Bool) (assert (or {}))\n{CLAIM}", "p ".repeat(100_000));
    for_each(&STUCK, |fault| {
        let run = Trial::new(&["-timeout", "200"], &long, fault).run();
        assert!(matches!((run.status, run.stdout.as_str()), (0, "unknown\n") | (3, "")), "{fault}: {run:?}");
    });
}

fn assert_ends_with_us(options: &[&str]) {
    for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
        let trial = Trial::new(options, CLAIM, "hangs");
        let mut child =
            command().args(&trial.arguments).stdout(Stdio::null()).process_group(0).spawn().unwrap();
        eventually("the solver never got its query", || {
            Path::new(&trial.scratch.path("ids.hanging")).exists()
        });
        // A terminal sends Ctrl-C to the whole group.
        kill_process_group(Pid::from_child(&child), signal).unwrap();
        // In a background job SIGINT is ignored.
        child.kill().unwrap();
        assert!(!child.wait().unwrap().success());
        trial.assert_none_left();
    }
}

#[test]
fn no_solver_or_child_of_one_outlives_a_signalled_script() {
    assert_ends_with_us(&[]);
}

#[test]
fn no_solver_outlives_an_error_in_the_script() {
    let run = Trial::new(&[], "(check-sat) (assert 1) (check-sat)", "none").run();
    assert_eq!((run.status, run.stdout.as_str()), (2, "unsat\n"));
}

fn report(run: &Run) -> Value {
    serde_json::from_str::<Value>(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"))["files"][0].clone()
}

fn statuses(goal: &Value) -> Vec<&str> {
    goal["obligations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|obligation| obligation["status"].as_str().unwrap())
        .collect()
}

#[test]
fn verify_believes_the_mock_without_a_fault() {
    for fault in ["none", "noisy"] {
        let run = Trial::new(&["verify", "--format=json", "--timeout=60"], CLAIM, fault).run();
        assert_eq!((run.status, &report(&run)["verdict"]), (0, &Value::from("verified")), "{run:?}");
    }
}

#[test]
fn a_broken_solver_verifies_nothing_and_is_reported() {
    for_each(&BROKEN, |fault| {
        let run = Trial::new(&["verify", "--format=json", "--timeout=60"], CLAIM, fault).run();
        let file = report(&run);
        assert!(
            run.status == 3 && file["verdict"] != "verified" && file["verdict"] != "refuted",
            "{fault}: {run:?}"
        );
        assert!(!statuses(&file["goals"][0]).contains(&"proved"), "{fault}: {run:?}");
    });
}

#[test]
fn a_stuck_solver_does_not_hold_verify_past_its_time_limit() {
    for_each(&STUCK, |fault| {
        let run = Trial::new(&["verify", "--format=json", "--timeout=300ms"], CLAIM, fault).run();
        assert!([1, 3].contains(&run.status) && report(&run)["verdict"] == "unknown", "{fault}: {run:?}");
    });
}

#[test]
fn one_crash_costs_one_obligation() {
    let doomed =
        "(assert-counterexample (> x 0) (block (assert (> x (- 1))) (assert (distinct x (- 777)))) true)";
    let script = format!("{CLAIM} {doomed} (assert-counterexample (> x 2) (block) (> x 1))");
    let run =
        Trial::new(&["verify", "--format=json", "--timeout=60", "--jobs=1"], &script, "crashes-on-777").run();
    let goals = &report(&run)["goals"];
    assert_eq!([0, 1, 2].map(|goal| &goals[goal]["verdict"]), ["verified", "unknown", "verified"], "{run:?}");
    assert_eq!((run.status, statuses(&goals[1])[1]), (3, "unknown"));
    assert_eq!(statuses(&goals[1])[0], "proved");
}

#[test]
fn no_solver_or_child_of_one_outlives_a_signalled_verify() {
    assert_ends_with_us(&["verify", "--timeout=600"]);
}
