//! Scripts that reviews and surviving mutants have given rise to. Each states its answers.

use std::path::Path;

use crate::common::{check_all, cuvee, files, read};

#[test]
fn each_gets_its_stated_answers() {
    check_all(&files("tests/cases/soundness-review", "smt2"), |case| {
        let (run, text) = (cuvee([case, Path::new("-z3")], ""), read(case));
        let stated =
            text.lines().filter_map(|line| line.strip_prefix("(set-info :status ")?.strip_suffix(')'));
        let is_right = run.status == 0 && !run.answers().is_empty() && stated.eq(run.answers());
        if is_right { Ok(()) } else { Err(format!("{run:?}")) }
    });
}
