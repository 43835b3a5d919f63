//! An operator with a loop, in every position and every position within that.
//!
//! Its premises may stand for it only where it is to be proved. Random programs seldom tell, since their
//! premises are mostly exact. Here the operator is true while its premises are false.

use crate::common::cuvee;

const BADLY_ANNOTATED: &str = "(box (while false (block) :precondition false) true)";
const WELL_ANNOTATED: &str = "(box (while false (block)) true)";

const DECLARATIONS: &str = "(declare-const yes Bool) (declare-const no Bool) (declare-const b Bool)
(assert (and yes (not no)))
(define-fun same ((c Bool)) Bool c)
";

/// Each has the value of `@`.
const SAME: [&str; 17] = [
    "(and yes @)",
    "(or @ no)",
    "(=> yes yes @)",
    "(ite @ yes no)",
    "(ite yes @ no)",
    "(ite no no @)",
    "(= @ yes)",
    "(same @)",
    "(let ((c @)) c)",
    "(let ((c no)) @)",
    "(exists ((c Bool)) @)",
    "(wp (assert @) true)",
    "(box (assign (b @)) b)",
    "(dia (assume @) true)",
    "(wp (choose (b) @) true)",
    "(wp (if @ (block) (assert false)) true)",
    "(box (block) (old @))",
];

/// Each has the opposite value.
const OPPOSITE: [&str; 8] = [
    "(not @)",
    "(=> @ no)",
    "(=> yes @ no)",
    "(ite @ no yes)",
    "(xor @ yes)",
    "(box (assume @) false)",
    "(box (choose (b) @) false)",
    "(box (while @ (assert false)) true)",
];

/// Formulas around `operator`, and whether each is true.
fn formulas(operator: &str) -> Vec<(String, bool)> {
    let positions =
        || SAME.iter().map(|text| (*text, true)).chain(OPPOSITE.iter().map(|text| (*text, false)));
    let around = |(outer, keeps): (&'static str, bool)| {
        let inner = positions().chain([("@", true)]);
        inner.map(move |(inner, holds)| (outer.replace('@', &inner.replace('@', operator)), keeps == holds))
    };
    positions().flat_map(around).collect()
}

fn all_get(answer: &str, assertions: Vec<String>) {
    let ask = |assertion: &String| format!("(push 1) (assert {assertion}) (check-sat) (pop 1)\n");
    let run = cuvee(["-z3"], assertions.iter().map(ask).fold(DECLARATIONS.to_owned(), |all, one| all + &one));
    assert_eq!(run.answers().len(), assertions.len(), "{}", crate::batch::errors(&run));
    for (assertion, given) in assertions.iter().zip(run.answers()) {
        assert_eq!(given, answer, "for (assert {assertion})");
    }
}

#[test]
fn false_premises_never_make_the_truth_unsatisfiable() {
    // A negation at the top is read as a goal, and anything else as an assumption.
    let both_ways = |(formula, holds): (String, bool)| match holds {
        true => [format!("(not (not {formula}))"), formula],
        false => [format!("(not {formula})"), format!("(and (not {formula}) yes)")],
    };
    all_get("sat", formulas(BADLY_ANNOTATED).into_iter().flat_map(both_ways).collect());
}

#[test]
fn true_premises_settle_the_operator_everywhere() {
    let denied = |(formula, holds): (String, bool)| if holds { format!("(not {formula})") } else { formula };
    // Nothing is learned from assuming a position that is a loop itself.
    let exact =
        formulas(WELL_ANNOTATED).into_iter().filter(|(formula, _)| formula.matches("while").count() == 1);
    all_get("unsat", exact.map(denied).collect());
}
