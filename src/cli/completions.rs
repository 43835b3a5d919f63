//! `cuvee completions`: prints a shell's completion script.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome, Status, write_stdout};

pub fn run(shell: Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "cuvee", &mut script);
    write_stdout(script)?;
    Ok(Status::Success)
}
