//! The options and exit statuses of `cuvee verify`, and how it copes with solvers.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::{self, Scratch, command, cuvee, files, solvers, z3};
use crate::verdicts::{SETTINGS, items, report};

const GOOD: &str =
    "(declare-const x Int) (assert-counterexample (> x 0) (assign (x (+ x 1))) (and (> x 0) (> x 1)))";
const WRONG: &str = "(declare-const x Int) (assert-counterexample (> x 0) (assign (x (- x 1))) (> x 0))";

fn verify(arguments: &[&str], input: &str) -> common::Run {
    cuvee([&["verify"], &SETTINGS[..], arguments].concat(), input)
}

fn goal_names(report: &Value) -> Vec<&str> {
    items(&report["files"][0]["goals"]).iter().map(|goal| goal["name"].as_str().unwrap()).collect()
}

/// A solver that gives `answer` to every check, or never answers if that is empty.
fn mock(scratch: &Scratch, answer: &str) -> String {
    let check = if answer.is_empty() { "exec sleep 600".to_owned() } else { format!("echo {answer}") };
    let cases =
        format!(r#""(echo "*) line=${{line#"(echo "}}; echo "${{line%")"}}";; "(check-sat"*) {check};;"#);
    scratch.write("solver.sh", format!("while read -r line; do case $line in {cases} esac; done\n"))
}

#[test]
fn the_exit_status_is_that_of_the_worst_file_and_no_file_stops_the_rest() {
    let scratch = Scratch::new();
    let (good, wrong) = (scratch.write("all/a.smt2", GOOD), scratch.write("all/deeper/b.smt2", WRONG));
    scratch.write("all/notes.txt", "not a script");
    assert_eq!(verify(&[&good], "").stdout, "1 goal: 1 verified\n");
    assert_eq!(verify(&[&good], "").status, 0);
    assert_eq!(verify(&[&scratch.path("all")], "").status, 1);

    let (broken, missing) = (scratch.write("broken.smt2", "(assert"), scratch.path("missing.smt2"));
    scratch.write("empty/notes.txt", "");
    let paths = [&broken, &missing, &scratch.path("empty"), &wrong, &good].map(String::clone);
    let paths = paths.each_ref().map(String::as_str);
    let run = verify(&paths, "");
    assert!(run.status == 2 && paths[..3].iter().all(|path| run.stderr.contains(path)), "{run:?}");
    assert!(
        run.stdout.ends_with("2 goals in 5 files: 1 verified, 1 refuted; errors in 3 files\n"),
        "{run:?}"
    );
    let report = report(&paths);
    let verdicts: Vec<&Value> = items(&report["files"]).iter().map(|file| &file["verdict"]).collect();
    assert_eq!(verdicts, ["error", "error", "error", "refuted", "verified"]);
}

#[test]
fn bad_usage_has_status_2() {
    let mistakes: [&[&str]; 9] = [
        &["--jobs", "0"],
        &["--timeout", "0"],
        &["--format", "yaml"],
        &["--solver", "yices"],
        &["--shard", "0/2"],
        &["--shard", "3/2"],
        &["--only", "nothing"],
        &["--emit", "/dev/null/folder"],
        &["--watch"],
    ];
    for arguments in mistakes {
        let run = cuvee([&["verify", "-"], arguments].concat(), GOOD);
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains("error"), "{run:?}");
    }
}

#[test]
fn only_picks_goals_by_name_class_or_line() {
    let case = "tests/cases/goals/operations-are-goals-when-verified.smt2";
    assert_eq!(goal_names(&report(&[case, "--only", "Counter.init"])), ["Counter.init"]);
    assert_eq!(goal_names(&report(&[case, "--only", "step"])), ["Counter.step"]);
    assert_eq!(goal_names(&report(&[case, "--only", "Counter"])), ["Counter.init", "Counter.step"]);
    assert_eq!(
        goal_names(&report(&[case, "--only", "5", "--only", "init"])),
        ["Counter.init", "Counter.step"]
    );
    assert_eq!(goal_names(&report(&["examples/max.smt2", "--only", "12"])), ["goal 1"]);
    assert!(verify(&[case, "--only", "Counter.stpe"], "").stderr.contains("did you mean `Counter.step`?"));
}

#[test]
fn allow_vacuous_silences_the_warnings() {
    let case = "tests/cases/messages/vacuous.smt2";
    assert_eq!(items(&report(&[case])["files"][0]["warnings"]).len(), 5);
    let run = verify(&[case, "--allow-vacuous"], "");
    assert!(run.status == 0 && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn emitted_obligations_stand_alone() {
    let scratch = Scratch::new();
    let script = "(declare-fun f (Int) Int) (assert (> (f 0) 0)) (declare-const x Int)
        (assert-counterexample true (block (assign (x (f 0))) (assert (> x 0))) (> x 1))";
    let paths = [scratch.write("one/task.smt2", script), scratch.write("two/task.smt2", GOOD)];
    assert_eq!(verify(&[&paths[0], &paths[1], "--emit", &scratch.path("out/new")], "").status, 1);
    let answer = |file: &std::path::PathBuf| {
        let answer = common::run(Command::new(z3()).arg(file), "").stdout;
        format!("{} {answer}", file.file_name().unwrap().display())
    };
    assert_eq!(
        files(scratch.path("out/new"), "smt2").iter().map(answer).collect::<String>(),
        "task-1-1-assertion.smt2 unsat\ntask-1-2-postcondition.smt2 sat\n\
         task.2-1-1-postcondition.smt2 unsat\ntask.2-1-2-postcondition.smt2 unsat\n"
    );
}

#[test]
fn watch_verifies_again_on_save() {
    let scratch = Scratch::new();
    let path = scratch.write("task.smt2", GOOD);
    let mut watcher = command();
    watcher.args(["verify", "--watch", &path]).args(SETTINGS).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut watcher = watcher.spawn().unwrap();
    let lines = BufReader::new(watcher.stdout.take().unwrap()).lines().map_while(Result::ok);
    let mut summaries = lines.filter(|line| line.starts_with("1 goal"));
    let first = summaries.next();
    scratch.write("task.smt2", WRONG);
    let second = summaries.next();
    watcher.kill().unwrap();
    watcher.wait().unwrap();
    assert_eq!([first.unwrap(), second.unwrap()], ["1 goal: 1 verified", "1 goal: 1 refuted"]);
}

#[test]
fn each_solver_verifies_and_refutes() {
    for solver in solvers() {
        let run = cuvee(
            ["verify", "-", "--solver", solver, "--timeout", "120"],
            format!("(push){GOOD}(pop){WRONG}"),
        );
        assert!(
            run.stdout.ends_with("2 goals: 1 verified, 1 refuted\n") && run.stderr.is_empty(),
            "{solver}: {run:?}"
        );
    }
}

#[test]
fn the_next_solver_takes_over_from_one_that_is_slow_gives_up_or_fails() {
    let scratch = Scratch::new();
    for answer in ["", "unknown", "nonsense"] {
        let run = verify(&["-", "--", "sh", &mock(&scratch, answer)], GOOD);
        assert!(run.status == 0 && run.stdout == "1 goal: 1 verified\n", "{answer}: {run:?}");
        assert_eq!(run.stderr.contains("warning: sh printed `nonsense`"), answer == "nonsense", "{run:?}");
    }
}

#[test]
fn giving_up_and_running_out_of_time_are_unknown() {
    let scratch = Scratch::new();
    let script = "(declare-const x Int)\n(assert-counterexample true (block) (> (* x x) (- 1)))";
    for (answer, limit, snapshot) in [("unknown", "120", "gave-up"), ("", "200ms", "timed-out")] {
        let run = cuvee(["verify", "-", "--timeout", limit, "--", "sh", &mock(&scratch, answer)], script);
        assert_eq!(run.status, 1, "{run:?}");
        common::assert_snapshot(format!("tests/cases/messages/unknown-{snapshot}.txt"), &run.stdout);
    }
}

#[test]
fn a_faulty_or_missing_solver_has_status_3_and_verifies_nothing() {
    let scratch = Scratch::new();
    let processes = scratch.path("processes");
    for fault in ["exits-at-once", "rejects-assertions", "error-then-unsat", "two-answers", "crashes"] {
        let solver = ["sh", "tests/cases/mocks/solver.sh", fault, &processes];
        let run = cuvee([&["verify", "-", "--timeout", "120", "--"], &solver[..]].concat(), GOOD);
        assert!(
            run.status == 3 && run.stdout.contains("1 goal: 1 unknown") && run.stderr.contains("error: sh"),
            "{run:?}"
        );
    }
    assert_eq!(cuvee(["verify", "-", "--", "no-such-solver"], GOOD).status, 3);
}
