//! `cuvee FILE...`: translate a script, or run it on a solver.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::{Failure, Outcome, Status, TimeLimit};
use crate::solver::{Dialect, Solver, SolverError};

#[derive(Args)]
#[command(group = ArgGroup::new("solver").args(["z3", "cvc5", "cvc4", "solver_command"]))]
pub struct Arguments {
    /// The script; several files are read as one [default: standard input]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write to OUT, which is replaced only on success
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Run the script on Z3 and print its answers
    #[arg(long)]
    z3: bool,
    /// Run the script on cvc5
    #[arg(long)]
    cvc5: bool,
    /// Run the script on CVC4
    #[arg(long)]
    cvc4: bool,
    /// Limit each query: 500ms, 10s. A bare number is milliseconds, but seconds for SV-LIB
    #[arg(long, value_name = "TIME")]
    pub timeout: Option<TimeLimit>,
    /// Fail when an answer differs from the script's :status
    #[arg(long)]
    test: bool,
    /// Indent the output
    #[arg(long)]
    format: bool,
    /// Show the exchange with the solver on standard error
    #[arg(long)]
    debug_solver: bool,
    /// Do not require termination of assert-counterexample, verify-proc and their kin
    #[arg(long)]
    partial: bool,
    /// Run the script on this command, which reads SMT-LIB on its standard input
    #[arg(last = true, value_name = "SOLVER")]
    solver_command: Vec<OsString>,
}

impl Arguments {
    /// The solver that the arguments name, if any.
    pub fn solver(&self) -> Result<Option<Solver>, SolverError> {
        let flags = [(self.z3, Dialect::Z3), (self.cvc5, Dialect::Cvc5), (self.cvc4, Dialect::Cvc4)];
        let solver = match flags.into_iter().find(|(is_given, _)| *is_given) {
            Some((_, dialect)) => Solver::find(dialect)?,
            None if self.solver_command.is_empty() => return Ok(None),
            None => Solver::custom(&self.solver_command),
        };
        Ok(Some(if self.debug_solver { solver.traced() } else { solver }))
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    arguments.solver()?;
    Err(Failure::new(Status::BadInput, "this build cannot run scripts"))
}
