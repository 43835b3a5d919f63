//! `--emit`: each obligation as a script that any solver can read.

use std::fs;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::inputs::Input;
use super::selection::Pick;
use crate::cli::Failure;
use crate::logic::{EmitError, Emitter, Layout, Term, Terms};
use crate::syntax::sanitize;
use crate::verify::Outcome;

pub fn prepare(folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| Failure::unwritable(folder.display(), &error))
}

/// The files are called `SCRIPT-GOAL-OBLIGATION-KIND.smt2`, with both numbers counted from 1.
pub fn write_all<'a>(
    folder: &Path,
    inputs: &[Input],
    outcomes: impl Iterator<Item = (&'a Pick, &'a Outcome)>,
) -> Result<(), Failure> {
    let stems = distinct_stems(inputs);
    for (pick, outcome) in outcomes {
        let input = &inputs[pick.file];
        let Some(plan) = input.plan() else { continue };
        for (position, finding) in outcome.obligations.iter().enumerate() {
            let Some(violation) = finding.violation else { continue };
            let (kind, place) = (finding.check.kind.name(), input.sources.place(finding.check.span));
            let path =
                folder.join(format!("{}-{}-{}-{kind}.smt2", stems[pick.file], pick.goal + 1, position + 1));
            let heading = format!("; {}: {kind}. It holds if the answer is unsat.\n", sanitize(&place));
            let commands = query(&plan.terms, &outcome.axioms, violation).map_err(std::io::Error::other);
            let written = commands.and_then(|commands| fs::write(&path, heading + &commands));
            written.map_err(|error| Failure::unwritable(path.display(), &error))?;
        }
    }
    Ok(())
}

fn query(terms: &Terms, axioms: &[Term], violation: Term) -> Result<String, EmitError> {
    let mut emitter = Emitter::default();
    axioms.iter().chain([&violation]).for_each(|&term| emitter.assert(terms, term, Layout::Shared));
    Ok(format!("(set-logic ALL)\n{}(check-sat)\n", emitter.take()?))
}

/// Scripts in different folders may have one name; the later ones get a number.
fn distinct_stems(inputs: &[Input]) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let stem = |input: &Input| {
        let stem = input
            .path
            .file_stem()
            .filter(|&stem| stem != "-")
            .map_or("stdin".into(), |stem| stem.to_string_lossy());
        let mut names =
            std::iter::once(stem.to_string()).chain((2..).map(|number| format!("{stem}.{number}")));
        names.find(|name| taken.insert(name.clone())).unwrap_or_default()
    };
    inputs.iter().map(stem).collect()
}
