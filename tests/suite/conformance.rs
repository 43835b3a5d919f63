//! The language's cases in script mode. Each states its answers, or the line of its error.

use std::path::Path;
use std::process::Command;

use crate::common::{self, Run, check_all, cuvee, files, read, solvers, z3};

const CASES: &str = "tests/cases/conformance";

fn statuses(text: &str) -> Vec<&str> {
    text.lines()
        .filter_map(|line| line.trim().strip_prefix("(set-info :status ")?.strip_suffix(')'))
        .collect()
}

fn judge(case: &Path, run: &Run) -> Result<(), String> {
    let text = read(case);
    let is_right = match text.strip_prefix("; error on line ") {
        Some(rest) => {
            let line: String = rest.chars().take_while(char::is_ascii_digit).collect();
            let place = format!("{}:{line}:", case.display());
            run.status == 2 && run.answers().is_empty() && run.stderr.contains(&place)
        }
        None => run.status == 0 && !run.answers().is_empty() && run.answers() == statuses(&text),
    };
    if is_right { Ok(()) } else { Err(format!("{run:?}")) }
}

#[test]
fn z3_gives_the_stated_answers() {
    check_all(&files(CASES, "smt2"), |case| judge(case, &cuvee([case, Path::new("-z3")], "")));
}

#[test]
fn the_indented_translation_gives_them_on_z3_alone() {
    check_all(&files(CASES, "smt2"), |case| {
        let translation = cuvee([case, Path::new("-format")], "");
        match translation.status {
            0 => judge(case, &common::run(Command::new(z3()).arg("-in"), translation.stdout)),
            _ => judge(case, &translation),
        }
    });
}

#[test]
fn every_solver_proves_the_papers_example_and_not_its_twin() {
    for flag in solvers().iter().map(|solver| format!("-{solver}")) {
        assert_eq!(cuvee(["examples/max.smt2", &flag], "").stdout, "unsat\n", "{flag}");
        let twin = cuvee(["examples/faulty/max.smt2", &flag, "-timeout", "1000"], "");
        assert!(matches!(twin.answers()[..], ["sat" | "unknown"]), "{flag}: {twin:?}");
    }
}
