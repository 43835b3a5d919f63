//! Changes to a script that change no answer, and other readers of the translation.

use std::process::Command;
use std::sync::LazyLock;

use crate::batch::{Answer, Batch, EFFORT, Tally, batches, seeds};
use crate::common::{Run, Scratch, cuvee, is_installed, run, z3};
use crate::generate::Family;
use crate::print::{Naming, PREAMBLE};

/// Declarations that no case uses, with names that the tool is likely to make up.
const UNRELATED: &str = "(declare-sort Thing 0)
(declare-const z!1 Thing) (declare-const k!2 Int) (declare-const cond!1 Bool) (declare-const value!1 Int)
(declare-fun holds!1 (Thing) Bool) (declare-const holds Bool) (declare-var idle Int)
(define-proc unused () () (assign (idle (+ idle 1))))
(assert (and (holds!1 z!1) (not cond!1) (not holds) (> k!2 value!1 idle)))
";

/// Batches of each family, with their scripts and Z3's answers.
static SAMPLES: LazyLock<Vec<(Batch, String, Vec<Answer>)>> = LazyLock::new(|| {
    let families = [Family::Exact, Family::Strongest, Family::Loose].into_iter();
    let solved = |batch: Batch| {
        let script = batch.script(Naming::Shadowing);
        let answers = batch.judge(&batch.solve(&script), &mut Tally::default());
        (batch, script, answers)
    };
    families.flat_map(|family| batches(family, seeds(20))).map(solved).collect()
});

/// Requires that `solve` settles most queries, each as Z3 does on the script as it was generated.
fn changes_no_answer(solve: impl Fn(&Batch, &str) -> Run) {
    let mut tally = Tally::default();
    for (batch, script, before) in SAMPLES.iter() {
        let after = batch.judge(&solve(batch, script), &mut tally);
        let queries = batch.cases.iter().flat_map(|case| case.queries.iter().map(move |query| (case, query)));
        for ((case, query), pair) in queries.zip(before.iter().copied().zip(after)) {
            if matches!(pair, (Answer::Sat, Answer::Unsat) | (Answer::Unsat, Answer::Sat)) {
                batch.fail(case, query, &format!("The answer changes: {pair:?}."));
            }
        }
    }
    println!("{tally}");
    tally.require(70, 60, 40);
}

#[test]
fn renaming_variables() {
    changes_no_answer(|batch, _| batch.solve(&batch.script(Naming::Distinct)));
}

#[test]
fn adding_unrelated_declarations() {
    changes_no_answer(|batch, script| {
        batch.solve(&script.replace(PREAMBLE, &format!("{PREAMBLE}{UNRELATED}")))
    });
}

#[test]
fn translating_the_output_again() {
    changes_no_answer(|batch, script| {
        let once = batch.translate(script);
        assert_eq!(once, batch.translate(script), "the translation is not deterministic");
        batch.solve(&batch.translate(&once))
    });
}

#[test]
fn z3_alone_reads_the_output_as_standard() {
    changes_no_answer(|batch, script| {
        let options = "(set-option :smtlib2_compliant true)\n(set-option :print-success false)\n";
        let solved =
            run(Command::new(z3()).arg("-in"), format!("{options}{EFFORT}{}", batch.translate(script)));
        assert!(!solved.stdout.contains("(error"), "{}", solved.stdout);
        solved
    });
}

#[test]
fn cvc5_reads_the_output_strictly() {
    if is_installed("cvc5") {
        // cvc5 1.0.3 aborts if the limit is reached inside its usual solver for bit-vectors.
        let flags =
            "--lang=smt2 --incremental --strict-parsing --rlimit-per=20000 --bv-solver=bitblast-internal";
        changes_no_answer(|batch, script| {
            run(Command::new("cvc5").args(flags.split(' ')), batch.translate(script))
        });
    }
}

/// `cargo install yaspar` gives this parser of the standard's grammar.
#[test]
fn yaspar_reads_the_output() {
    if !is_installed("yaspar") {
        return;
    }
    let scratch = Scratch::new();
    let parse = |text: &str| run(Command::new("yaspar").arg(scratch.write("output.smt2", text)), "").stdout;
    let examples = crate::common::files("examples", "smt2").into_iter().map(|path| cuvee([path], "").stdout);
    for output in SAMPLES.iter().map(|(batch, script, _)| batch.translate(script)).chain(examples) {
        let verdict = parse(&output);
        assert!(verdict.starts_with("Parsed ") && output.contains("(check-sat)"), "{verdict}\nin\n{output}");
    }
    assert!(!parse("(declare-sort S)").starts_with("Parsed "), "the parser is not strict");
}
