//! The answers of `cuvee -z3` against the truth.

use crate::batch::{Tally, batches, seeds};
use crate::generate::Family;
use crate::print::Naming;

fn tally(family: Family, usual: u64) -> Tally {
    let mut tally = Tally::default();
    for batch in batches(family, seeds(usual)) {
        batch.judge(&batch.solve(&batch.script(Naming::Shadowing)), &mut tally);
    }
    println!("{family:?}: {tally}");
    tally
}

#[test]
fn without_loops_and_contracts_the_answer_is_the_truth() {
    tally(Family::Exact, 300).require(100, 45, 10);
}

#[test]
fn the_strongest_annotations_prove_every_true_claim() {
    tally(Family::Strongest, 300).require(90, 45, 15);
}

#[test]
fn no_annotation_proves_a_false_claim() {
    tally(Family::Loose, 400).require(50, 45, 15);
}
