//! Plain assertions are copied where they are right as they stand, and only there.

use crate::common::cuvee;

const DECLARATIONS: &str = "(declare-const x Int)(declare-const r Real)(declare-const b (_ BitVec 8))
    (declare-const a (Array Int Int))(declare-fun f (Int) Int)\n";

fn last_line(commands: &str) -> String {
    let run = cuvee([""; 0], format!("{DECLARATIONS}{commands}"));
    assert_eq!(run.status, 0, "{commands}: {}", run.stderr);
    run.stdout.lines().last().unwrap().to_owned()
}

#[test]
fn standard_assertions_come_out_as_they_went_in() {
    for assertion in [
        "(assert (and (< 0 x 2 3 4 5) (= (f (- x)) (select (store a 1 2) x)) (> r 0.5) true))",
        "(assert (= ((_ extract 3 0) (bvadd b #xFF (_ bv7 8))) #b0101))",
        "(assert (let ((x r) (|y z| x)) (and (= x 1.0) (= |y z| 1))))",
        "(assert (forall ((x Real) (i Int)) (! (> (to_real (f i)) x) :pattern ((f i)) :qid q)))",
    ] {
        assert_eq!(last_line(assertion), assertion);
    }
}

#[test]
fn others_are_made_standard() {
    let cases = [
        ("(assert (< 1 r))", "(assert (< 1.0 r))"),
        ("(assert (< r r r r x))", "(assert (< r r r r (to_real x)))"),
        ("(assert (implies (and (> x -1)) true))", "(assert (=> (> x (- 1)) true))"),
        ("(assert (= b (_ bv257 8)))", "(assert (= b #x01))"),
        ("(assert (let ((.d x)) (= .d 1)))", "(assert (let ((d!1 x)) (= d!1 1)))"),
        ("(declare-const exp Int)(assert (> exp 0))", "(assert (> exp!1 0))"),
        ("(declare-const |-1| Int)(assert (> -1 0))", "(assert (> |-1| 0))"),
        ("(declare-fun abs (Int) Int)(assert (> (abs x) 0))", "(assert (> (abs!1 x) 0))"),
    ];
    for (commands, expected) in cases {
        assert_eq!(last_line(commands), expected);
    }
}

#[test]
fn mistakes_are_found_after_a_right_use_of_the_same_operator() {
    let right = "(assert (and (= (+ x x x x) (f x)) (= b (concat #x0 #x0)) (let ((y x)) (= y x))))";
    for wrong in [
        "(= (+ x x x x b) x)",
        "(= (f b) x)",
        "(= (f x x) x)",
        "(= f x)",
        "(= #x0000 (concat #x0 #x0 #x0 #x0 #x0))",
        "(= y x)",
        "(let ((y x) (z y)) true)",
        "(let ((y x) (y x)) true)",
        "(let ((x b)) (= (f x) 0))",
        "(forall ((y Int)) y)",
        "(+ x x x x)",
    ] {
        let run = cuvee([""; 0], format!("{DECLARATIONS}{right}\n(assert {wrong})"));
        assert!(run.status == 2 && run.stderr.starts_with("<stdin>:4:"), "{wrong}: {run:?}");
    }
}
