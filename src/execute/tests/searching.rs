//! Each faulty program gets a run that breaks the right check, and its correct twin gets none.

use super::*;
use crate::execute::search::{BRIEF_ROUNDS, Finding, search_for};

/// In `text`, `{faulty|correct}` marks where the twins differ.
fn twin(text: &str, side: usize) -> Case {
    let pick = |(position, piece): (usize, &str)| {
        if position % 2 == 0 { piece.to_owned() } else { piece.split('|').nth(side).unwrap().to_owned() }
    };
    Case::read(&text.split(['{', '}']).enumerate().map(pick).collect::<String>())
}

/// The run of the faulty twin, whose failures start with `expected`.
#[track_caller]
fn refute(text: &str, expected: &str) -> (Case, Run) {
    let (faulty, correct, pool) = (twin(text, 0), twin(text, 1), Pool::new());
    let run = search(&faulty.problem(&pool), Target::Any, &Deadline::never())
        .unwrap_or_else(|| panic!("no run for {text}"));
    assert!(faulty.failures(&run).starts_with(expected), "{text}\n{}", faulty.failures(&run));
    let finding = search_briefly(&correct.problem(&pool), Target::Any, &Deadline::never());
    assert!(finding.is_none(), "the correct twin of {text}\n{finding:?}");
    (faulty, run)
}

/// The same for the triple `(assert-counterexample TEXT)`.
#[track_caller]
fn refute_triple(text: &str, expected: &str) -> (Case, Run) {
    refute(&format!("(assert-counterexample {text})"), expected)
}

#[track_caller]
fn refute_claim(text: &str, expected: &str) -> (Case, Run) {
    refute(&format!("(assert (not {text}))"), expected)
}

#[test]
fn all_failing_conjuncts_are_named_with_the_smallest_inputs() {
    let (case, run) = refute_triple("(> x {40|50}) (assign (y (- x 1))) (and (> y 45) (< y x) (> x 48))", "");
    assert_eq!(case.failures(&run), "postcondition (> y 45); postcondition (> x 48)");
    assert_eq!((case.show(&run.inputs), case.show(&run.state)), ("x = 41".into(), "y = 40".into()));
}

#[test]
fn further_checks_get_runs_of_their_own() {
    let (case, first) = refute_triple(
        "true (block (assert {(distinct x 7)|true}) (assert {(distinct x 7 9)|true})) true",
        "assertion",
    );
    let (pool, problem) = (Pool::new(), |pool| case.problem(pool));
    let context = Context {
        terms: case.terms(),
        programs: &case.script.programs,
        annotations: &Annotations::default(),
    };
    let checks: Vec<_> =
        context.conditions(&case.subject).unwrap().obligations.iter().map(|one| one.check).collect();
    assert!(checks.contains(&first.failures[0].check));
    for (check, inputs) in checks.iter().zip(["x = 7", "x = 9"]) {
        let run = search(&problem(&pool), Target::Among(&[*check]), &Deadline::never()).unwrap();
        assert_eq!((run.failures[0].check, case.show(&run.inputs)), (*check, inputs.into()));
    }
}

#[test]
fn written_loop_annotations_are_checked_with_their_kinds() {
    let counting = |annotation| {
        format!(
            "(= i 0) (while (< i n) (block (if (= i 3) (break)) (assign (i (+ i 1)))) :invariant true {annotation}) true"
        )
    };
    refute_triple(&counting(":invariant {(<= i n)|(>= i 0)}"), "loop-precondition-entry (<= i n)");
    refute_triple(&counting(":invariant (< i {3|4})"), "loop-precondition-step (< i 3)");
    refute_triple(&counting(":postcondition {(< i n)|(<= (old i) i)}"), "loop-postcondition-exit");
    refute_triple(&counting(":postcondition (<= i (+ (old i) {2|3}))"), "loop-postcondition-step");
    refute_triple(&counting(":termination (- {1|2} i) :termination 0"), "termination");
}

#[test]
fn derived_and_guessed_annotations_are_no_checks() {
    refute_triple("(= i 0) (while (< i n) (assign (i (+ i 1)))) (>= i {1|0})", "postcondition");
    refute_triple(
        "true (while (< i n) (if (> y 0) (assign (y (- y 1))) (assign (i (+ i {0|1}))))) true",
        "termination",
    );
}

#[test]
fn old_reads_the_innermost_saved_state() {
    refute_triple(
        "(= i 0) (while (< i 2) (block (assign (i (+ i 1))) (assert (= (old {i|(old i)}) 0))) :invariant true) true",
        "assertion",
    );
    refute_triple(
        "(= x 0) (block (assign (x 1)) (spec (x) true (= x (+ (old x) 1)))) (= x {1|2})",
        "postcondition",
    );
    refute_triple(
        "(= x 0) (block (assign (x 1)) (block (assign (x 2)) :save-old)) (= (old x) {1|0})",
        "postcondition",
    );
    refute(
        "(define-fun start () Int x) (assert-counterexample (= x 0) (assign (x 1)) (= start {1|0}))",
        "postcondition",
    );
}

#[test]
fn choices_must_exist_under_wp_only() {
    refute_claim("({wp|box} (choose (y) (= (* 2 y) x)) true)", "choice");
    let (case, run) =
        refute_triple("true (choose (y) (> y (+ x 1000))) (> y (+ x {1001|1000}))", "postcondition");
    assert_eq!(run.choices.len(), 1, "{}", case.show(&run.inputs));
}

#[test]
fn calls_go_through_real_bodies() {
    let text =
        "(define-proc down ((k Int)) ((r Int)) (if (<= k 0) (assign (r 0)) (block (call down ((- k 1)) (r))
        (assert (< r {2|k})) (assign (r (+ r 1))))) :postcondition (>= r 0))
        (assert-counterexample (<= n 3) (call down (n) (x)) (<= x 3))";
    let (case, run) = refute(text, "assertion (< r 2)");
    assert_eq!((case.show(&run.inputs), run.stack.len()), ("n = 3".into(), 1));
    refute(
        "(define-proc f ((k Int)) () (block) :precondition (> k 0)) (assert-counterexample (> x {-1|0}) (call f (x) ()) true)",
        "call-precondition (call f",
    );
    refute(
        "(define-proc f ((k Int)) ((r Int)) (assign (r k) (k 0)) :postcondition (= r {0|k}))",
        "postcondition",
    );
    refute(
        "(define-proc f () ((r Int)) :postcondition (> r 5)) (assert-counterexample true (call f () (x)) (> x {6|5}))",
        "postcondition",
    );
    refute(
        "(declare-var g Int) (define-proc f () () (assign (g (+ g 1)))) (define-proc h () () (call f () ()) :postcondition (= g (+ (old g) {2|1})))",
        "postcondition",
    );
}

#[test]
fn recursion_must_end() {
    let recursive = |argument, rest| {
        format!("(define-proc f ((k Int)) () (if (distinct k 0) (call f ({argument}) ())) {rest})")
    };
    refute(&recursive("(- k 1)", ":precondition (>= k 0) :termination {(- 5 k)|k}"), "termination (call f");
    let (_, run) = refute(&recursive("{k|0}", ""), "termination (call f");
    assert!(matches!(run.lasso.unwrap().recurrence, Recurrence::Repeats { period: 1, .. }));
    let (_, run) = refute(&recursive("(- k 1)", "{|:precondition (>= k 0)}"), "termination (call f");
    assert!(matches!(
        run.lasso,
        Some(Lasso { cycle: Cycle::Recursion(_), recurrence: Recurrence::Within(_), .. })
    ));
}

#[test]
fn loops_that_never_end_get_a_lasso() {
    let set = |text| match refute_claim(text, "termination") {
        (case, Run { lasso: Some(Lasso { recurrence: Recurrence::Within(set), .. }), .. }) => {
            case.terms().text(set)
        }
        (_, run) => panic!("{run:?}"),
    };
    assert_eq!(set("({wp|box} (while (> x 0) (assign (x (+ x 1)))) true)"), "(>= x 1)");
    assert_eq!(
        set("(=> (> x 0) (wp (while (distinct x 0) (assign (x (- x {2|1})))) true))"),
        "(<= x -1)".replace("-1", "(- 1)")
    );
    set("(=> (> x 1) (wp (while (> x {1|(* x x)}) (assign (x (* x x)))) true))");
    set("({wp|box} (while (> x 0) (block (havoc y) (assign (x (+ x (abs y) 1))))) true)");
    let (_, run) = refute_claim("(wp (while (= (* x x) {1369|2}) (assign (x (- x)))) true)", "termination");
    assert!(matches!(run.lasso.unwrap().recurrence, Recurrence::Repeats { period: 2, states: Some(_) }));
    refute_claim(
        "(wp (while (> x 0) (block {|(assume (< x 40))} (assign (x (+ x 1))))) true)",
        "termination",
    );
    refute_claim(
        "(=> (= i 0) (= (select a {-1|50}) x) (wp (while (distinct (select a i) x) (assign (i (+ i 1)))) true))",
        "termination",
    );
    refute_claim("(dia (while (> x 0) {(assign (x (+ x 1)))|(havoc x)}) true)", "termination");
}

#[test]
fn long_loops_are_run_or_leapt_over() {
    let phases = "(box (block (assign (x 0)) (while (< x 268435455) (assign (x (+ x (ite (< x {65521|65520}) 1 2)))))) (= (mod x 2) 0))";
    let (case, run) = refute_claim(phases, "postcondition");
    assert_eq!(case.show(&run.state), "x = 268435455");
    assert!(run.steps.len() < 100);
    refute_claim(
        "(box (block (assign (x 0)) (while (< x 1000000000) (block (assert (distinct x {77777778|77777779})) (assign (x (+ x 3)))))) true)",
        "assertion",
    );
    refute_claim(
        "(box (block (assign (x 0) (y 0)) (while (< x 99999999) (assign (x (+ x 1)) (y (mod (+ y (mod x 3)) 4294967296))))) (= y {0|99999999}))",
        "postcondition",
    );
    refute("(declare-const v (_ BitVec 32)) (assert (not (box (block (assign (v #x0000000a)) (while (bvsge v #x0000000a)
        (assign (v (bvadd v #x00000002))))) (= v {#x00000000|#x80000000}))))", "postcondition");
    let filling = "(box (block (assign (i 0)) (while (< i 1024) (assign ((select a i) (* i i)) (i (+ i 1))))) (= (select a 1023) {0|1046529}))";
    refute_claim(filling, "postcondition");
}

#[test]
fn dia_is_refuted_only_if_the_angel_has_no_way() {
    refute_claim("(dia (block (havoc y) (assume (> y x))) (< y {x|(+ x 2)}))", "postcondition");
    refute_claim("(dia (assume {(> x 0)|true}) true)", "choice");
    refute_claim("(wp (havoc x) (dia (havoc y) (= (* {2|1} y) x)))", "postcondition");
    let adding = "(=> (= n 3) (dia (block (assign (i 0) (x 0)) (while (< i n) (block (choose (y) (<= 0 y 1))
        (assign (x (+ x y)) (i (+ i 1)))))) (= x {4|3})))";
    refute_claim(adding, "postcondition");
    refute_claim(
        "(dia (block (assign (x 0)) (havoc b) (while (and b (< x {5|500})) (block (assign (x (+ x 1))) (havoc b)))) (= x 100))",
        "postcondition",
    );
}

#[test]
fn operators_in_other_positions_mean_what_they_say() {
    let counting = "(wp (while (< i 3) (assign (i (+ i 1))) :invariant false) (= i 3))";
    refute_claim("(not ({box|wp} (while true (assign (b (not b)))) true))", "postcondition");
    refute_claim("(dia (block (havoc y) (while {true|(> y 0)} (if (> y 0) (assign (b (not b)))))) true)", "");
    refute_claim(&format!("(=> (= i {{0|4}}) (not {counting}))"), "postcondition");
    refute_claim(&format!("(=> (= i 0) (= {{false|true}} {counting}))"), "postcondition");
    refute_claim(&format!("(=> (= i 0) {counting} (wp (block) {{false|true}}))"), "postcondition");
    refute(
        &format!(
            "(define-fun ends () Bool {counting}) (assert-counterexample (= i 0) (if ends (assign (x 1)) (assign (x 2))) (= x {{2|1}}))"
        ),
        "postcondition",
    );
    refute(
        "(define-fun fine ((k Int)) Bool (wp (assign (k (+ k 1))) (distinct k {38|(old k)}))) (assert (not (forall ((u Int)) (wp (block) (fine u)))))",
        "postcondition",
    );
    refute(
        &format!("{{|(assert (=> true (not {counting})))}} (assert-counterexample (= i 0) (block) false)"),
        "postcondition",
    );
}

#[test]
fn all_answers_of_a_run_are_from_one_model() {
    let function = "(declare-fun f (Int) Int)";
    let (case, run) = refute(
        &format!(
            "{function} (assert (forall ((k Int)) (> (f k) 3))) (assert-counterexample (= x 1) (assign (y (f x))) (> y {{4|3}}))"
        ),
        "postcondition",
    );
    assert_eq!((case.terms().text(run.points[0].0), &run.points[0].1), ("(f 1)".into(), &Value::Int(4)));
    refute(
        &format!(
            "{function} (assert (forall ((k Int)) (= (f k) (f 0)))) (assert-counterexample true (if (> (f 1) 0) (assert (> (f 2) {{1|0}}))) true)"
        ),
        "assertion",
    );
    refute_triple("(= x 0) (if (> (div 1 x) 70) (assert (> (div {2|1} 0) 70))) true", "assertion");
    refute("(declare-sort E 0) (declare-const d E) (declare-const e E) {|(assert (forall ((p E) (q E)) (= p q)))}
        (assert-counterexample true (havoc d e) (= d e))", "postcondition");
    refute(
        "(assert (forall ((k Int)) (> (select a k) {-1|0}))) (assert-counterexample true (block) (forall ((k Int)) (> (select a k) 0)))",
        "postcondition",
    );
    refute(
        "(declare-fun g (Int) Int) {|(assert (forall ((k Int)) (> (g k) (g k))))} (assert-counterexample true (block) false)",
        "postcondition",
    );
}

#[test]
fn values_of_every_theory_are_found_and_shown() {
    let inputs = |text| {
        let (case, run) = refute(text, "postcondition");
        case.show(&run.inputs)
    };
    assert_eq!(
        inputs(
            r#"(declare-const s String) (assert-counterexample true (assign (s (str.++ s "b"))) (distinct s "a{b|c}"))"#
        ),
        r#"s = "a""#
    );
    assert_eq!(
        inputs(
            "(declare-const r Real) (assert-counterexample true (assign (r (* 3 r))) (distinct r {1|(+ r 1)}))"
        ),
        "r = 1/3"
    );
    assert_eq!(
        inputs("(assert-counterexample true (assign (x (select a 2))) (distinct x {77|(+ x 1)}))"),
        "a = [2: 77, …]"
    );
    assert_eq!(
        inputs(
            "(declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-const l L) (assert-counterexample true (block) {(distinct l (cons 50 nil))|true})"
        ),
        "l = (cons 50 nil)"
    );
    inputs("(declare-const z Float32) (assert-counterexample true (block) ({fp.eq|=} z z))");
    inputs("(declare-const r Real) (assert-counterexample true (block) (distinct (* r r) {2|(- 2)}))");
    inputs(
        "(declare-const m (Array Int (Array Int Int))) (assert-counterexample true (assign ((select (select m x) y) 1)) (= (select (select m {0|x}) y) 1))",
    );
}

#[test]
fn axioms_that_define_a_function_need_no_model() {
    let sum = "(declare-fun sum ((Array Int Int) Int) Int) (assert (forall ((c (Array Int Int))) (= (sum c 0) 0)))
        (assert (forall ((c (Array Int Int)) (k Int)) (=> (>= k 0) (= (sum c (+ k 1)) (+ (sum c k) (select c k))))))
        (assert-counterexample (and (= i 0) (= x 0) (>= n 0))
          (while (< i n) (assign (x (+ x (select a {0|i}))) (i (+ i 1))) :invariant true) (= x (sum a n)))";
    refute(sum, "postcondition");
    // Without its guard, the second axiom makes (factorial 0) a multiple of 0.
    let factorial = "(declare-fun factorial (Int) Int) (assert (= (factorial 0) 1))
        (assert (forall ((k Int)) (=> {(> k 0)|true} (= (factorial k) (* k (factorial (- k 1)))))))
        (assert-counterexample (= n 4) (block) (= (factorial n) 25))";
    refute(factorial, "postcondition");
    let length = "(declare-datatype L ((nil) (cons (head Int) (tail L)))) (declare-const l L) (declare-fun length (L) Int)
        (assert (= (length nil) 0)) (assert (forall ((h Int) (t L)) (= (length (cons h t)) (+ 1 (length t)))))
        (assert (forall ((t L)) {(>= (length t) 0)|(< (length t) 9)})) (assert-counterexample true (block) (< (length l) 2))";
    refute(length, "postcondition");
    let partial = "(declare-fun f (Int) Int) (assert (forall ((k Int)) (=> (> k 0) (= (f k) (f (- k 1))))))
        (assert-counterexample true (block) (distinct (f 3) {77|(+ (f 1) 1)}))";
    refute(partial, "postcondition");
}

#[test]
fn bounded_loops_exhaust_the_search() {
    let (case, pool) = (
        Case::read("(assert-counterexample (<= 0 i n 3) (while (< i n) (assign (i (+ i 1)))) (= i n))"),
        Pool::new(),
    );
    let finding = |rounds| search_for(rounds, &case.problem(&pool), Target::Any, &Deadline::never());
    assert!(matches!(
        (finding(BRIEF_ROUNDS), finding(BRIEF_ROUNDS + 1)),
        (Finding::Nothing, Finding::Exhausted)
    ));
}

#[test]
fn deep_faults_that_need_choices_or_exact_inputs_are_found() {
    let chosen = "(box (block (assign (x 0)) (havoc b) (while b (block (assign (x (+ x 1))) (havoc b)))) {(< x 700)|(>= x 0)})";
    refute_claim(chosen, "postcondition");
    let summing = "(box (block (assign (i 0) (x 0)) (while (< i 60000) (assign (x (+ x i)) (i (+ i 1))))) {(= x 5)|(> x 5)})";
    let (case, run) = refute_claim(summing, "postcondition");
    assert_eq!(case.show(&run.state), "i = 60000, x = 1799970000");
    assert!(run.steps.len() < 100 && run.steps.iter().any(|step| matches!(step.kind, StepKind::Omitted(_))));
    let counting = "(block (assign (i 0)) (while (< i 5000000) (assign (i (+ i 1)))))";
    let (case, run) =
        refute_claim(&format!("(box {counting} (distinct (+ i (* {{3|0}} x)) 5000999))"), "postcondition");
    assert_eq!(case.show(&run.inputs), "x = 333");
    refute_claim(
        &format!("(=> (= (+ x (* 7 y)) 12345) (box {counting} (< i {{5000000|5000001}})))"),
        "postcondition",
    );
}
