//! What the front end says about faulty scripts, and the examples of the language's page.

use crate::common::{assert_snapshot, cuvee, read};

/// Translates each line of a file as a script of its own, and compares all the messages with a snapshot.
fn check_messages(name: &str, status: i32) {
    let message = |script: &str| {
        let run = cuvee(["--format"], script);
        assert!(run.status == status && !run.stderr.is_empty(), "{script}: {run:?}");
        run.stderr
    };
    let messages: Vec<String> =
        read(format!("tests/cases/language/{name}.smt2")).lines().map(message).collect();
    assert_snapshot(format!("tests/cases/language/{name}.expected"), &messages.join("\n"));
}

#[test]
fn each_mistake_gets_its_error() {
    check_messages("errors", 2);
}

#[test]
fn each_pitfall_gets_its_warning() {
    check_messages("warnings", 0);
}

#[test]
fn inlining_that_doubles_at_each_level_asks_for_a_postcondition() {
    let script = |postcondition: &str| {
        let mut script = "(declare-var g Int) (define-proc p0 () () (assign (g (+ g 1))))\n".to_owned();
        for level in 1..=40 {
            let call = format!("(call p{} () ())", level - 1);
            script += &format!("(define-proc p{level} () () {call} {call} {postcondition})\n");
        }
        script + "(assert-counterexample true (call p40 () ()) (> g (old g))) (check-sat)"
    };
    let inlined = cuvee(["-z3"], script(""));
    assert!(inlined.status == 2 && inlined.stderr.contains(":42:29"), "{inlined:?}");
    assert!(inlined.stderr.contains("add a :postcondition"), "{inlined:?}");
    assert_eq!(cuvee(["-z3"], script(":postcondition (> g (old g))")).answers(), ["unsat"]);
}

#[test]
fn the_scripts_on_the_language_page_are_proved() {
    let page = read("docs/language.md");
    let scripts: Vec<&str> =
        page.split("```smt2").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(scripts.len() >= 4);
    for script in scripts {
        assert_eq!(cuvee(["-z3"], script).answers(), ["unsat"], "{script}");
    }
}

fn nested(depth: usize, level: &str) -> String {
    let claim = (0..depth).fold("true".to_owned(), |inner, _| level.replace('@', &inner));
    format!("(declare-const p Bool) (assert-counterexample true (block) {claim}) (check-sat)")
}

#[test]
fn operators_that_multiply_in_guards_are_refused() {
    let level = "(box (while @ (assign (p false))) true)";
    assert_eq!(cuvee(["-z3"], nested(3, level)).answers(), ["unsat"]);
    let refused = cuvee(["-z3"], nested(40, level));
    assert!(refused.status == 2 && refused.stderr.contains("nested too deeply"), "{refused:?}");
}

#[test]
fn states_saved_under_old_do_not_multiply() {
    let script = nested(60, "(old (wp (block (assert @) :save-old) true))");
    assert_eq!(cuvee(["-z3"], script).answers(), ["unsat"]);
}
