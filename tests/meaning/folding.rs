//! Every simplification, against the solver.
//!
//! A plain assertion reaches the solver as it is written, and a term in a program is folded. So the
//! solver can be asked whether the two have the same value.

use crate::common::cuvee;

const DECLARATIONS: &str = "(set-logic ALL)
(declare-const p Bool) (declare-const q Bool) (declare-const n Int) (declare-const m Int)
(declare-const f Float16) (declare-const v Int) (declare-const b Bool)
";

const FORMULAS: [&str; 5] = ["true", "false", "p", "q", "(not p)"];
const NUMBERS: [&str; 7] = ["0", "1", "2", "7", "(- 2)", "(- 7)", "n"];

/// Each operator applied to each choice of `count` operands.
fn applications(operators: &[&str], operands: &[&str], count: usize) -> Vec<String> {
    let heads = operators.iter().map(|operator| format!("({operator}")).collect();
    let extend = |heads: Vec<String>, _| {
        heads
            .iter()
            .flat_map(|head| operands.iter().map(move |operand| format!("{head} {operand}")))
            .collect()
    };
    (0..count).fold(heads, extend).into_iter().map(|open: String| open + ")").collect()
}

/// Each term equals `variable` after folding if it does before, and the script is not contradictory.
fn keep_their_values(variable: &str, terms: &[String]) {
    let ask = |term, relation| {
        let claim = format!("(assert-counterexample true (block) ({relation} {variable} {term}))");
        format!("(push 1) (assert (= {variable} {term})) {claim} (check-sat) (pop 1)\n")
    };
    let script: String = terms.iter().flat_map(|term| [ask(term, "="), ask(term, "distinct")]).collect();
    let run = cuvee(["-z3"], format!("{DECLARATIONS}{script}"));
    assert_eq!(run.answers().len(), 2 * terms.len(), "{}", run.stderr);
    for (term, answers) in terms.iter().zip(run.answers().chunks(2)) {
        assert_eq!(answers, ["unsat", "sat"], "folding changes {term}");
    }
}

#[test]
fn formulas_keep_their_values() {
    let connectives = ["and", "or", "=>", "=", "distinct", "xor"];
    let comparisons = ["=", "distinct", "<", "<=", ">", ">="];
    let binders = ["forall ((k Int))", "exists ((k Int))", "not"];
    let terms = [
        applications(&binders, &FORMULAS, 1),
        applications(&connectives, &FORMULAS, 2),
        applications(&connectives, &FORMULAS[..3], 3),
        applications(&["ite"], &FORMULAS, 3),
        applications(&comparisons, &NUMBERS[2..], 2),
        applications(&comparisons, &["1", "2"], 3),
        applications(
            &["=", "distinct", "fp.eq"],
            &["f", "(_ NaN 5 11)", "(_ -zero 5 11)", "(_ +zero 5 11)"],
            2,
        ),
        applications(&["=", "distinct"], &["\"A\"", "\"\\u{41}\""], 2),
        applications(&["=", "distinct", "<"], &["1", "1.0", "1.00", "(to_real (- 1))"], 2),
    ];
    keep_their_values("b", &terms.concat());
}

#[test]
fn numbers_keep_their_values() {
    let terms = [
        applications(&["-", "abs"], &NUMBERS, 1),
        applications(&["+", "-", "*"], &NUMBERS, 2),
        applications(&["div", "mod"], &NUMBERS[..6], 2),
        applications(&["+", "-", "*", "div"], &["2", "(- 7)"], 3),
        applications(&["ite true", "ite false", "ite p"], &["1", "n", "m"], 2),
    ];
    keep_their_values("v", &terms.concat());
}

fn translated(term: &str) -> String {
    let run = cuvee([""; 0], format!("{DECLARATIONS} (assert-counterexample true (block) {term})"));
    run.stdout.lines().last().unwrap_or(&run.stderr).to_owned()
}

/// Without this, the tests above would also pass if nothing were folded.
#[test]
fn trivial_terms_are_folded() {
    let folded = [
        ("(and p true p q)", "(and p q)"),
        ("(or false p (and q false))", "p"),
        ("(and p (not false) (not (not q)) (or p (not true)))", "(and p q p)"),
        ("(and (=> true p) (=> false q) (=> q true) (=> q q) (=> q false))", "(and p (not q))"),
        ("(or (distinct n n) (and (= m m) p))", "p"),
        ("(ite true (ite false q (ite q p p)) q)", "p"),
        ("(or (exists ((k Int)) false) (and (forall ((k Int)) true) p))", "p"),
        ("(= v (+ 9 (- (+ 1 1))))", "(= v 7)"),
        ("(= v (+ (* 2 3) (- (abs (- 4)) (div 7 (mod 7 5)))))", "(= v 7)"),
        ("(or (= 1 2) (< 2 1) (> 1 2) (and (distinct 1 2) (<= 1 2) (>= 2 1) p))", "p"),
    ];
    for (term, expected) in folded {
        assert_eq!(translated(&format!("(xor b {term})")), format!("(assert (not (xor b {expected})))"));
    }
}

#[test]
fn repeated_squaring_stays_small() {
    let program = format!("(block (assign (n 3)) {})", "(assign (n (* n n)))".repeat(16));
    let run = cuvee([""; 0], format!("{DECLARATIONS} (assert-counterexample true {program} (> n 0))"));
    assert!(run.status == 0 && run.stdout.len() < 3000, "{}{}", run.stdout, run.stderr);
}
