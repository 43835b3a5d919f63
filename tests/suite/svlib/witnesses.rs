//! Witnesses that others have written, or tampered with.

use super::{answers, run, verdicts};
use crate::common::{Run, Scratch, read};

fn task(name: &str) -> String {
    read(format!("tests/cases/svlib/{name}.svlib")) + "(get-witness)\n"
}

fn validate(script: &str, witness: &str) -> Run {
    let scratch = Scratch::new();
    run(script, &["--no-infer", "--produce-witnesses", "--witness", &scratch.write("witness.svlib", witness)])
}

const GUESS: &str = "(declare-const n Int) (declare-var g Int)
    (define-proc main () () ((x Int) (y Int))
      (! (sequence
           (havoc x)
           (choice (assign (y 0)) (assign (y (+ x g n))))
           (! (sequence) :tag first :check-true (distinct y 6))
           (! (sequence) :tag second :check-true (<= y y)))
         :tag main))
    (verify-call main ()) (get-witness)";

const TRACE: &str =
    "((select-trace (model (define-fun n () Int 1)) (init-global-vars (g 2)) (entry-proc main)
    (steps (init-proc-vars main) (havoc (x 3)) (choice 1))
    (incorrect-annotation first :check-true (distinct y 6))))";

fn is_confirmed(run: &Run) -> bool {
    verdicts(run) == ["incorrect"] && run.stdout.contains("(incorrect-annotation") && run.stderr.is_empty()
}

#[test]
fn a_trace_is_confirmed_even_if_it_leaves_things_out() {
    for left_out in ["(init-proc-vars main)", "(g 2)", "(x 3)", "(define-fun n () Int 1)", "nothing"] {
        let run = validate(GUESS, &TRACE.replace(left_out, ""));
        assert!(is_confirmed(&run), "{left_out}: {run:?}");
    }
}

#[test]
fn a_trace_that_breaks_nothing_is_neither_confirmed_nor_a_proof() {
    let changes = [
        ("(x 3)", "(x 4)"),
        ("(g 2)", "(g -2)"),
        ("Int 1", "Int 0"),
        ("(choice 1)", "(choice 0)"),
        ("(choice 1)", ""),
        ("first :check-true (distinct y 6)", "second :check-true (<= y y)"),
    ];
    for (right, wrong) in changes {
        let run = validate(GUESS, &TRACE.replace(right, wrong));
        assert_eq!(verdicts(&run), ["unknown"], "{wrong}");
        assert!(run.stderr.contains("not confirmed"), "{wrong}: {}", run.stderr);
    }
}

#[test]
fn a_step_that_cannot_be_performed_is_named() {
    let changes = [
        ("(choice 1)", "(choice 2)"),
        ("(havoc (x 3))", "(havoc (y 3))"),
        ("(havoc (x 3))", "(havoc (x true))"),
        ("(havoc (x 3))", "(leap main (x 3))"),
        ("(init-proc-vars main)", "(init-proc-vars other)"),
    ];
    for (right, wrong) in changes {
        let run = validate(GUESS, &TRACE.replace(right, wrong));
        assert_eq!(verdicts(&run), ["incorrect"], "{wrong}");
        assert!(run.stdout.contains(&format!("(invalid-step {wrong})")), "{}", run.stdout);
        assert!(validate(GUESS, &run.stdout).stdout.contains("(invalid-step"), "{}", run.stdout);
    }
}

#[test]
fn a_trace_must_name_a_whole_attribute_of_the_script() {
    let run = validate(GUESS, &TRACE.replace("(distinct y 6)", "(distinct y 7)"));
    assert_eq!((run.status, verdicts(&run).len()), (2, 0));
    assert!(run.stderr.contains("has the attribute `:check-true (distinct y 7)`"), "{}", run.stderr);
}

fn trace(steps: &str, conclusion: &str) -> String {
    format!("((select-trace (model) (init-global-vars) (entry-proc main) (steps {steps}) {conclusion}))")
}

#[test]
fn a_leap_must_satisfy_the_invariant_and_keep_what_the_loop_does_not_write() {
    let end = "(incorrect-annotation end :check-true (= i 10))";
    assert!(is_confirmed(&validate(&task("incorrect/invariant-weak"), &trace("(leap loop (i 11))", end))));
    let outside = validate(&task("correct/invariant-weak"), &trace("(leap loop (i 11))", end));
    assert!(outside.stdout.contains("(invalid-step (leap loop (i 11)))"), "{outside:?}");
    let end = "(incorrect-annotation end :check-true (= g 1))";
    let framed = validate(&task("correct/invariant-frame"), &trace("(leap loop (i 3) (g 2))", end));
    assert!(framed.stdout.contains("(invalid-step"), "{framed:?}");
}

#[test]
fn a_lasso_must_be_reached_and_closed() {
    let lasso = |start: &str, set: &str| {
        let conclusion =
            format!("(incorrect-annotation loop :not-recurring) (using-annotation loop :invariant {set})");
        validate(
            &task("incorrect/termination"),
            &trace(&format!("(init-proc-vars main (x {start}))"), &conclusion),
        )
    };
    assert!(is_confirmed(&lasso("1", "(= (mod x 2) 1)")));
    assert!(is_confirmed(&lasso("3", "(< x 0)")));
    for (start, set) in [("2", "(= (mod x 2) 1)"), ("1", "(= x 1)"), ("1", "true"), ("2", "false")] {
        assert_eq!(verdicts(&lasso(start, set)), ["unknown"], "{start} {set}");
    }
}

#[test]
fn a_trace_may_stand_in_the_script() {
    let inner = &TRACE[1..TRACE.len() - 1];
    let script = GUESS.replace("(verify-call", &format!("{inner} (verify-call"));
    assert!(is_confirmed(&run(&script, &["--produce-witnesses"])));
}

#[test]
fn a_bad_invariant_or_rank_makes_the_answer_incorrect() {
    let script = task("correct/termination");
    let with = |attributes| verdicts(&validate(&script, &format!("((annotate-tag loop {attributes}))")));
    assert_eq!(with(":invariant (<= 0 x) :decreases x"), ["correct"]);
    for wrong in [
        ":invariant false",
        ":invariant (< 0 x) :decreases x",
        ":invariant true :decreases x",
        ":invariant (<= 0 x) :decreases (- x)",
    ] {
        assert_eq!(with(wrong), ["incorrect"], "{wrong}");
    }
}

#[test]
fn a_witness_cannot_make_a_proof_vacuous() {
    let script = task("incorrect/invariant-weak");
    let attempts = [
        "(assert false)",
        "(define-fun-rec f ((x Int)) Int (+ (f x) 1)) (annotate-tag loop :invariant (= (f i) (f i)))",
        "(define-fun-rec f ((x Int)) Int (ite (= x 0) 0 (+ (f (- x 1)) 1)))",
        "(define-fun-rec f ((x Int)) Bool (ite (f x) false true))",
        "(define-fun-rec f ((x Int)) Bool (not (forall ((y Int)) (f y))))",
        "(define-funs-rec ((p () Bool) (q () Bool)) ((not q) p))",
        "(annotate-tag loop :tag main)",
        "(declare-var i Int)",
        "(define-proc other () () () (sequence))",
        "(verify-call main ())",
    ];
    for attempt in attempts {
        let run = validate(&script, &format!("({attempt})"));
        assert_eq!((run.status, verdicts(&run).len()), (2, 0), "{attempt}: {run:?}");
    }
}

#[test]
fn the_names_of_a_witness_do_not_reach_the_script() {
    let script = "(define-proc main ((n Int)) () () (! (sequence) :tag main :check-true (<= 0 n)))
        (verify-call main (1)) (verify-call main (-1))";
    assert_eq!(verdicts(&validate(script, "((define-fun |-1| () Int 1)) ()")), ["correct", "incorrect"]);
}

#[test]
fn annotations_and_helpers_of_one_witness_serve_the_next() {
    let script = read("tests/cases/svlib/correct/termination.svlib") + "(verify-call main ())";
    let witnesses = "correct
        ((define-fun natural ((n Int)) Bool (<= 0 n)) (annotate-tag loop :invariant (natural x) :decreases x))
        correct ((annotate-tag loop :check-true (natural x)))";
    let run = validate(&script, witnesses);
    assert_eq!(verdicts(&run), ["correct", "correct"], "{}", run.stderr);
}

#[test]
fn our_witness_validates_when_it_is_pasted_into_the_script() {
    for name in ["correct/untagged", "incorrect/untagged"] {
        let output = run(&task(name), &["--produce-witnesses"]).stdout;
        let (verdict, witness) = output.split_once('\n').unwrap();
        let commands = witness.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap();
        let script = task(name).replace("(verify-call", &format!("{commands} (verify-call"));
        assert_eq!(answers(&script, &["--no-infer"]), [verdict]);
    }
}

#[test]
fn a_trace_for_another_procedure_cannot_silence_the_script() {
    let script =
        "(define-proc main () () () (! (sequence) :tag main)) (define-proc other () () () (sequence))
        (verify-call other ()) (annotate-tag main :ensures false) (verify-call other ())";
    let run = validate(script, &trace("", "(incorrect-annotation main :ensures false)"));
    assert_eq!((run.status, verdicts(&run).len()), (2, 0), "{run:?}");
}
