//! The library's public face.

use cuvee::{Answer, ErrorKind, Options, Solver};

use crate::common::{cuvee, read, z3};

#[test]
fn a_script_runs_on_a_solver() {
    let solver = Solver::command([z3().to_str().unwrap(), "-in"]);
    let endless = "(assert-counterexample true (while true (block)) true) (echo \"unsat\") (check-sat)";
    let mut options = Options::default();
    assert_eq!(cuvee::run(endless, &solver, &options).unwrap().answers, [Answer::Sat]);
    options.partial = true;
    let output = cuvee::run(endless, &solver, &options).unwrap();
    assert_eq!((output.text.as_str(), output.answers), ("unsat\nunsat\n", vec![Answer::Unsat]));
    assert_eq!(cuvee::run("(check-sat", &solver, &options).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn a_translation_is_that_of_the_command_line() {
    let mut options = Options::default();
    options.format = true;
    let translation = cuvee::translate(&read("examples/max.smt2"), &options).unwrap();
    assert_eq!(translation.text, cuvee(["examples/max.smt2", "-format"], "").stdout);
    assert!(translation.text.contains("\n  ") && translation.answers.is_empty());
}

#[test]
fn warnings_are_returned() {
    let script = "(declare-const x Int) (assert (wp (while (< x 1) (assign (x 1))) true))";
    let warnings = cuvee::translate(script, &Options::default()).unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.starts_with("<script>:1:")), "{warnings:?}");
}
