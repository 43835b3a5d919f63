//! Script mode as a solver among solvers: commands, replies, logics and pipes.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use crate::common::{self, Run, assert_snapshot, check_all, command, cuvee, files, read, solvers, z3};

/// No solver decides this in a test's time.
const HARD: &str = "(declare-const x (_ BitVec 256)) (declare-const y (_ BitVec 256))
    (push 1)
    (assert (distinct (bvadd (bvmul (bvudiv x y) y) (bvurem x y)) x))
    (check-sat)";

fn z3_alone(script: &str) -> Run {
    common::run(Command::new(z3()).arg("-in"), script)
}

/// The words of a solver's output, apart from comments and the wording of errors.
fn gist(output: &str) -> String {
    let mut rest = output;
    let mut kept = String::new();
    while let Some((before, error)) = rest.split_once("(error \"") {
        kept.extend([before, "error\n"]);
        rest = error.split_once("\")\n").map_or("", |(_, after)| after);
    }
    kept.push_str(rest);
    kept.lines()
        .filter(|line| !line.starts_with("; "))
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_plain_script_gets_the_replies_of_z3_alone() {
    check_all(&files("tests/cases/plain", "smt2"), |case| {
        let (alone, ours) = (z3_alone(&read(case)), cuvee([case, Path::new("-z3")], ""));
        let is_same =
            ours.status == 0 && gist(&ours.stdout) == gist(&alone.stdout) && !ours.answers().is_empty();
        if is_same { Ok(()) } else { Err(format!("alone: {alone:?}\nours: {ours:?}")) }
    });
}

#[test]
fn the_translation_of_a_plain_script_has_its_answers_and_is_a_fixed_point() {
    check_all(&files("tests/cases/plain", "smt2"), |case| {
        let translation = cuvee([case], "").stdout;
        let (original, translated) = (z3_alone(&read(case)), z3_alone(&translation));
        let tally = |run: &Run| ["success", "(error"].map(|word| run.stdout.matches(word).count());
        if original.answers() != translated.answers() || tally(&original) != tally(&translated) {
            return Err(format!("{translation}\noriginal: {original:?}\ntranslated: {translated:?}"));
        }
        let again = cuvee(["-"], &translation).stdout;
        // What the translation adds for these two is not known for its own when it is read again.
        let is_stable =
            again == translation || [":print-success", "(par "].iter().any(|mark| translation.contains(mark));
        if is_stable { Ok(()) } else { Err(format!("{translation}\nbecomes\n{again}")) }
    });
}

#[test]
fn the_other_solvers_agree_on_standard_scripts() {
    let mut cases = files("tests/cases/plain", "smt2");
    // Debian builds CVC4 without floating point, and `echo` is quoted by all but Z3.
    cases.retain(|case| {
        !["z3-", "floating-point", "echoes"].iter().any(|name| case.to_string_lossy().contains(name))
    });
    for flag in solvers().iter().skip(1).map(|solver| format!("-{solver}")) {
        check_all(&cases, |case| {
            let (alone, ours) = (z3_alone(&read(case)), cuvee([case, Path::new(&flag)], ""));
            let agree = |(one, other): (&&str, &str)| *one == other || other == "unknown";
            let (due, got) = (alone.answers(), ours.answers());
            let is_same = ours.status == 0 && due.len() == got.len() && due.iter().zip(got).all(agree);
            if is_same { Ok(()) } else { Err(format!("{flag}: {ours:?}")) }
        });
    }
}

#[test]
fn scripts_with_programs_get_the_recorded_replies() {
    for case in files("tests/cases/script", "smt2") {
        let Run { status, stdout, stderr } = cuvee([&case, Path::new("-z3")], "");
        assert_snapshot(case.with_extension("out"), &format!("{stdout}-- status {status}\n{stderr}"));
    }
}

#[test]
fn a_logic_is_widened_only_for_programs() {
    let plain = "(set-logic QF_LIA)\n(declare-const x Int)\n(assert (> x 0))\n";
    let program = "(assert (not (dia (havoc x) (< x 0))))\n(check-sat)\n";
    assert_eq!(cuvee(["-"], plain).stdout, plain);
    let widened = cuvee(["-"], [plain, program].concat()).stdout;
    assert!(widened.starts_with("(set-logic ALL)\n") && !widened.contains("QF_LIA"), "{widened}");
    assert_eq!(
        cuvee(["-"], "(set-option :produce-models true) (check-sat)").stdout.lines().nth(1),
        Some("(set-logic ALL)")
    );

    // On a pipe the narrow logic has gone out with the first check, so the script starts over.
    let late = cuvee(["-"], [plain, "(check-sat)", program].concat()).stdout;
    assert_eq!(z3_alone(&late).stdout, "sat\nunsat\n", "{late}");
}

#[test]
fn a_translation_gets_one_success_for_each_command() {
    let script = read("tests/cases/script/one-success-a-command.smt2");
    assert_eq!(z3_alone(&cuvee(["-"], &script).stdout).stdout, "success\n".repeat(4) + "unsat\n");
}

#[test]
fn a_solver_that_exits_on_a_refusal_is_brought_back() {
    let script = "(declare-const x Int) (assert (= x 3)) (check-sat) (get-unsat-core) (get-value (x))
        (get-proof) (assert (> x 3)) (check-sat)";
    for flag in solvers().iter().map(|solver| format!("-{solver}")) {
        let run = cuvee([&flag], script);
        assert_eq!((run.status, gist(&run.stdout).as_str()), (0, "sat error ((x 3)) error unsat"), "{flag}");
    }
}

#[test]
fn a_query_that_runs_out_of_time_is_unknown_and_the_script_goes_on() {
    let script = format!(
        "(declare-const p Bool) (assert p) {HARD} (get-info :reason-unknown) (pop 1) (check-sat-assuming ((not p)))"
    );
    let run = cuvee(["-timeout", "1500", "-z3"], script);
    assert_eq!(
        (run.status, run.stdout.as_str()),
        (0, "unknown\n(:reason-unknown \"timeout\")\nunsat\n"),
        "{run:?}"
    );
}

#[test]
fn a_long_script_keeps_its_replies_in_order() {
    let round =
        |n| format!("(push 1) (assert (= x {n})) (assert (< x 1500)) (check-sat) (echo \"{n}\") (pop 1)\n");
    let script = "(declare-const x Int)".to_owned() + &(0..3000).map(round).collect::<String>();
    let due: String =
        (0..3000).map(|n| format!("{}\n{n}\n", if n < 1500 { "sat" } else { "unsat" })).collect();
    assert!(cuvee(["-z3"], script).stdout == due);
}

#[test]
fn a_command_rejected_deep_in_a_script_is_not_taken_for_a_refused_question() {
    let filler = "(assert (> x 0))\n".repeat(3000);
    let rejected = "(assert (forall ((y Int)) (< x y)))";
    for question in ["(get-model)", "(set-option :seed 1)", "(echo \"fine\")"] {
        let run = cuvee(
            ["-z3"],
            format!("(set-logic QF_LIA) (declare-const x Int) {filler} {rejected} {question} (check-sat)"),
        );
        assert!(
            run.status == 3 && run.stdout.lines().count() == 1 && run.stderr.contains("quantifiers"),
            "{run:?}"
        );
    }
}

struct Client {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Client {
    fn of(arguments: &[&str]) -> Client {
        let piped = command()
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut child = piped.unwrap();
        Client { replies: BufReader::new(child.stdout.take().unwrap()), child }
    }

    /// Sends a command with nothing after it, and waits for one line.
    fn ask(&mut self, command: &str) -> String {
        self.child.stdin.as_mut().unwrap().write_all(command.as_bytes()).unwrap();
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        line.trim_end().to_owned()
    }

    /// The exit status, while the input is still open.
    fn status(mut self) -> Option<i32> {
        let _open = self.child.stdin.take();
        self.child.wait().unwrap().code()
    }
}

#[test]
fn a_client_gets_each_reply_before_it_sends_more() {
    for flag in solvers().iter().map(|solver| format!("-{solver}")) {
        let mut client = Client::of(&[&flag]);
        assert_eq!(client.ask("(declare-const x Int) (assert (= x 1)) (check-sat)"), "sat");
        assert_eq!(client.ask("(get-value (x))"), "((x 1))");
        assert_eq!(client.ask("(set-option :print-success true)"), "success");
        assert_eq!(client.ask("(assert-counterexample true (assign (x (+ x x))) (= x 2))"), "success");
        assert_eq!(client.ask("(check-sat)"), "unsat");
        assert_eq!(client.ask("(exit)"), "success");
        assert_eq!(client.status(), Some(0));
    }
}

#[test]
fn a_client_is_told_of_an_error() {
    let mut client = Client::of(&["-z3"]);
    let reply = client.ask("\n(assert |say \"no\"|)");
    assert!(reply.starts_with("(error \"<stdin>:2:9: ") && reply.contains("say \"\"no\"\""), "{reply}");
    assert_eq!(client.status(), Some(2));
}

#[test]
fn a_translation_on_a_pipe_comes_command_by_command() {
    let mut client = Client::of(&[]);
    assert_eq!(client.ask("(set-logic ALL)"), "(set-logic ALL)");
    assert_eq!(client.ask("(declare-sort S)"), "(declare-sort S 0)");
    assert_eq!(client.ask("(push)"), "(push 1)");
    assert_eq!(client.ask("(exit)"), "(exit)");
    assert_eq!(client.status(), Some(0));
}
