//! The verdicts of `cuvee verify` against the truth.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use crate::batch::{Batch, batches, case_text, errors, seeds};
use crate::common::{Scratch, cuvee};
use crate::generate::{Case, Family, Query};
use crate::language::{Command, Op, Term};
use crate::print::{Naming, PREAMBLE};

/// Whether `verify` reads the query as one goal under plain assumptions, or as goals for procedures.
fn is_goal(query: &Query) -> bool {
    let is_plain =
        |term: &Term| !format!("{term:?}").contains("Operator") && !format!("{term:?}").contains("Defined");
    match query.checks[0].last() {
        Some(Command::Assert(Term::App(Op::Not, claim))) => !is_plain(&claim[0]),
        Some(Command::Assert(_)) | None => false,
        Some(Command::Triple(..) | Command::VerifyProcedure(_)) => true,
    }
}

/// The worst verdict of the goals that belong to the query: its procedures, or else the one without a name.
fn verdict<'a>(file: &'a Json, query: &Query) -> &'a str {
    let names = query.checks.iter().filter_map(|commands| match commands[..] {
        [Command::VerifyProcedure(index)] => Some(format!("p{index}")),
        _ => None,
    });
    let names: Vec<String> = names.collect();
    let goals = file["goals"].as_array().unwrap_or_else(|| panic!("no goals in {file}"));
    let is_own = |goal: &&Json| names.iter().any(|name| goal["name"] == **name);
    let own: Vec<&Json> = match names.is_empty() {
        true => goals.iter().max_by_key(|goal| goal["line"].as_u64()).into_iter().collect(),
        false => goals.iter().filter(is_own).collect(),
    };
    let worst_first = ["refuted", "unproved", "unknown", "verified"].into_iter();
    let mut found = worst_first.filter(|verdict| own.iter().any(|goal| goal["verdict"] == *verdict));
    found.next().unwrap_or_else(|| panic!("no verdict in {file}"))
}

fn check(batch: &Batch, flags: &[&str], counts: &mut BTreeMap<String, usize>) {
    let scratch = Scratch::new();
    let all = batch.cases.iter().flat_map(|case| case.queries.iter().map(move |query| (case, query)));
    let goals: Vec<(&Case, &Query)> = all.filter(|(_, query)| is_goal(query)).collect();
    for (number, &(case, query)) in goals.iter().enumerate() {
        let text = case_text(case, [query], Naming::Shadowing);
        scratch.write(&format!("{number:04}.smt2"), format!("{PREAMBLE}{text}"));
    }
    let usual = ["verify", "--format", "json", "--solver", "z3", "--jobs", "1", "--allow-vacuous"];
    let run = cuvee([&usual, flags, batch.flags(), &[&scratch.path("")]].concat(), "");
    assert!(run.status <= 1 && run.status >= 0, "{}", errors(&run));
    let report: Json = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(report["files"].as_array().map(Vec::len), Some(goals.len()));
    for (number, (case, query)) in goals.into_iter().enumerate() {
        let verdict = verdict(&report["files"][number], query);
        let is_wrong = match verdict {
            "verified" => !query.is_valid,
            // A run that breaks a written annotation refutes the goal as it is written.
            "refuted" => query.is_valid && !query.breaks_annotation && case.contracts_hold,
            "unproved" => query.is_valid && query.is_decided,
            _ => false,
        };
        if is_wrong {
            batch.fail(
                case,
                query,
                &format!("`verify {flags:?}` says {verdict}: {}", report["files"][number]),
            );
        }
        *counts.entry(format!("{} {verdict}", query.is_valid)).or_default() += 1;
    }
    *counts.entry("programs".to_owned()).or_default() += batch.cases.len();
}

/// Requires so many proofs and so many refutations for every 100 programs.
fn require(family: Family, flags: &[&str], usual: u64, percent: usize) {
    let mut counts = BTreeMap::new();
    batches(family, seeds(usual)).for_each(|batch| check(&batch, flags, &mut counts));
    println!("{family:?} {flags:?}: {counts:?}");
    for outcome in ["true verified", "false refuted"] {
        let count = counts.get(outcome).copied().unwrap_or(0);
        assert!(100 * count >= percent * counts["programs"], "too few are {outcome}: {counts:?}");
    }
}

#[test]
fn programs_without_loops() {
    require(Family::Exact, &["--no-infer"], 30, 25);
}

#[test]
fn the_strongest_annotations() {
    require(Family::Strongest, &["--no-infer"], 30, 25);
}

#[test]
fn any_annotations() {
    require(Family::Loose, &["--no-infer", "--timeout", "2"], 40, 20);
}

#[test]
fn inferred_annotations() {
    require(Family::Loose, &["--timeout", "1"], 10, 20);
}
