//! `cuvee horn`: a script's goals as constrained Horn clauses.

use std::path::PathBuf;

use super::verify::Script;
use super::{Failure, Outcome, Status, write_file, write_stdout};
use crate::infer::{Export, Loops};
use crate::program::Modality;
use crate::verify::{Axioms, Options};

#[derive(clap::Args)]
pub struct Arguments {
    /// The script; `-` is standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Give each loop a summary as well as an invariant
    #[arg(long)]
    summaries: bool,
    /// Write to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let script = Script::read(&arguments.path, Modality::Box, Options::default())?;
    let loops = if arguments.summaries { Loops::Summaries } else { Loops::Invariants };
    let mut export = Export::new(&script.plan.terms, &script.plan.programs, loops);
    for task in &script.plan.tasks {
        let axioms = Axioms::of(script.plan.unit(), task).map_err(|error| script.failure(&error))?;
        export
            .add(&task.goal, &axioms.terms, &task.options.inference)
            .map_err(|error| script.failure(&error))?;
    }
    let text =
        export.text().ok_or_else(|| Failure::new(Status::BadInput, "a term cannot be written as SMT-LIB"))?;
    arguments.output.map_or_else(|| write_stdout(&text), |path| write_file(&path, &text))?;
    Ok(Status::Success)
}
