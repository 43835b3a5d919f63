//! Sampled states are reachable, varied, and can be asked about.

use super::*;

/// The arrivals at the first loop, after checking that `invariant` holds at all its heads and `false_claim` does not.
#[track_caller]
fn arrivals(text: &str, invariant: &str, false_claim: &str) -> usize {
    let (mut case, pool) = (Case::read(text), Pool::new());
    let (invariant, false_claim) = (case.term(invariant), case.term(false_claim));
    let samples = sample(&case.problem(&pool), Sampling::default(), &Deadline::never());
    let mut evaluator = Evaluator::new(case.terms(), &case.script.programs);
    let heads = || samples.loops[0].iter().flat_map(|visit| &visit.heads);
    assert!(heads().all(|head| evaluator.value(invariant, head) == Some(Value::Bool(true))));
    assert!(heads().any(|head| evaluator.value(false_claim, head) == Some(Value::Bool(false))));
    samples.loops[0].len()
}

#[test]
fn assumed_equalities_and_bounds_are_met() {
    let text = "(assert (not (box (block (havoc n) (assume (and (= i 0) (= y x))) (assume (< 1000 n 1020))
        (while (< i n) (assign (i (+ i 1)) (y (+ y 2))))) true)))";
    assert_eq!(
        arrivals(text, "(and (= y (+ x (* 2 i))) (< 1000 n 1020))", "(or (< i 1000) (= x 1))"),
        Sampling::default().runs
    );
}

#[test]
fn the_solver_finds_inputs_that_chance_does_not() {
    let text =
        "(assert-counterexample (and (= (+ x (* 7 y)) 12345) (= i 0) (forall ((k Int)) (> (select a k) 50)))
        (while (< i n) (assign (i (+ i 1))) :invariant false) true)";
    assert!(arrivals(text, "(and (= (+ x (* 7 y)) 12345) (> (select a i) 50))", "(< i 2)") > 5);
}

#[test]
fn bounded_quantifiers_are_evaluated_in_recorded_states() {
    let text = "(assert-counterexample (= i 0) (while (< i n) (assign ((select a i) i) (i (+ i 1)))) true)";
    let filled = |end| format!("(forall ((k Int)) (=> (and (<= 0 k) (< k {end})) (= (select a k) k)))");
    arrivals(text, &filled("i"), &filled("n"));
}

#[test]
fn calls_are_recorded_as_postconditions_read_them() {
    let text = "(define-proc double ((k Int)) ((r Int)) (if (= k 0) (assign (r 0))
        (block (assign (k (- k 1))) (call double (k) (r)) (assign (r (+ r 2))))) :precondition (>= k 0))";
    let (case, pool) = (Case::read(text), Pool::new());
    let samples = sample(&case.problem(&pool), Sampling::default(), &Deadline::never());
    let (&id, calls) = samples.calls.first().unwrap();
    let procedure = case.script.programs.procedure(id);
    assert!(calls.len() > 40);
    let mut evaluator = Evaluator::new(case.terms(), &case.script.programs);
    for exit in calls.iter().map(|call| call.exit.as_ref().unwrap()) {
        let mut number = |var: Var| evaluator.value(var.term(), exit).unwrap().as_i64().unwrap();
        assert_eq!(number(procedure.outputs[0]), 2 * number(procedure.inputs[0]));
    }
}
