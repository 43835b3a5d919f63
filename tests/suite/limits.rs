//! Deep and large input, and what happens past the limits.

use crate::common::{Scratch, cuvee};

const DEPTH: usize = 50_000;
const DECLARATIONS: &str = "(declare-const x Int)(declare-const y Int)\n";
const STEP: &str = "(assign (x (+ x 1)))";

fn nest(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn triple(program: &str, postcondition: &str) -> String {
    format!("{DECLARATIONS}(assert-counterexample (= x 0) {program} {postcondition})\n(check-sat)\n")
}

fn claim(term: &str) -> String {
    format!("{DECLARATIONS}(assert (not {term}))\n(check-sat)\n")
}

/// A stack overflow would end the run with a signal, and copying would show in the size.
fn assert_translates_linearly(script: &str) {
    let run = cuvee([""; 0], script);
    assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    assert!(run.stdout.ends_with("(check-sat)\n") && run.stdout.len() < 20 * script.len());
}

#[test]
fn deep_lets_keep_their_value() {
    for (total, answer) in [(DEPTH, "unsat"), (DEPTH + 1, "sat")] {
        let chain = nest("(let ((x (+ x 1))) ", &format!("(= x {total})"), ")", DEPTH);
        assert_eq!(cuvee(["-z3"], claim(&format!("(let ((x 0)) {chain})"))).answers(), [answer]);
    }
}

#[test]
fn deep_terms_and_sorts_translate() {
    assert_translates_linearly(&claim(&nest("(not ", "(= x y)", ")", DEPTH)));
    assert_translates_linearly(&triple(
        STEP,
        &nest("(forall ((z Int)) (or (> z x) ", "false", "))", DEPTH / 2),
    ));
    let sort = nest("(Array Int ", "Int", ")", DEPTH);
    assert_translates_linearly(&format!("(declare-const m {sort}){}", triple("(havoc m)", "(= m m)")));
}

#[test]
fn deep_programs_translate() {
    let branches_and_loops =
        nest("(if (> y 0) (while (< x y) (block ", STEP, ") :invariant (>= x 0)))", DEPTH / 3);
    assert_translates_linearly(&triple(&branches_and_loops, "(>= x 0)"));
    assert_translates_linearly(&claim(&nest("(wp (havoc x) ", "(> x y)", ")", DEPTH / 5)));
}

#[test]
fn deep_programs_are_verified_and_refuted() {
    let program =
        nest("(block ", &format!("(assign (x {}))", nest("(- ", "1", ")", DEPTH / 2)), ")", DEPTH / 2);
    for (postcondition, status, verdict) in [("(= x 1)", 0, "verified"), ("(= x 2)", 1, "refuted")] {
        let scratch = Scratch::new();
        let run = cuvee(
            ["verify", "--timeout", "120", &scratch.write("deep.smt2", triple(&program, postcondition))],
            "",
        );
        assert!(
            run.status == status && run.stdout.contains(verdict) && run.stdout.len() < 5000,
            "{}",
            run.status
        );
    }
}

#[test]
fn past_a_limit_the_error_names_it() {
    let doubling: String =
        (0..40).map(|n| format!("(define-sort S{} () (Array S{n} S{n}))", n + 1)).collect();
    let cases = [
        ("(".repeat(2_000_000), "nested more than 1000000 deep"),
        (claim(&format!("(= x {})", "9".repeat(100_001))), "at most 100000 digits"),
        ("(declare-const b (_ BitVec 16777217))".to_owned(), "from 1 to 16777216"),
        ("(push 1000001)".to_owned(), "at most 1000000 levels"),
        (format!("(declare-sort S0 0){doubling}"), "this sort has over"),
    ];
    for (script, message) in cases {
        let run = cuvee([""; 0], script);
        assert!(run.status == 2 && run.stderr.contains(message) && run.stderr.len() < 1000, "{}", run.stderr);
    }
}
