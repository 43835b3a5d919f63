//! The command line: arguments, subcommands and exit statuses.

mod completions;
mod fmt;
mod folders;
mod horn;
mod infer;
mod outcome;
mod output;
mod report;
mod script;
mod setup;
mod svlib;
mod time_limit;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use outcome::{Failure, Outcome, Status};
use output::{Output, write_file, write_stderr, write_stdout};
use time_limit::TimeLimit;

use crate::syntax::nearest;

const AFTER_HELP: &str = "\
The options -z3, -cvc5, -cvc4, -timeout MS, -test, -format and -debug-solver also work with one dash.

Examples:
  cuvee verify max.smt2          say which claims hold, and why the others do not
  cuvee max.smt2 -z3             answer as a solver: `unsat` means correct
  cuvee max.smt2 -o plain.smt2   translate to standard SMT-LIB
  cuvee max.smt2 -- z3 -in       drive any solver

Exit status: 0 ran, 1 a check failed, 2 bad input or usage, 3 the solver is missing or failed.";

/// A program verifier for SMT-LIB with while-programs, wp, box and dia
#[derive(Parser)]
#[command(name = "cuvee", version, after_help = AFTER_HELP, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    script: script::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Say which claims hold, and for the others where they fail and whether it is a real bug
    Verify(verify::Arguments),
    /// Print a script with the annotations that prove it
    Infer(infer::Arguments),
    /// Print a script's goals as Horn clauses, in the format of CHC-COMP
    Horn(horn::Arguments),
    /// Merge JSON reports, such as those of shards, and show them in any format
    Report(report::Arguments),
    /// Install the pinned Z3 into your data folder, and print its path
    Setup,
    /// Lay out scripts in place, keeping their comments
    Fmt(fmt::Arguments),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Verify(arguments) => verify::run(arguments),
            Command::Report(arguments) => report::run(arguments),
            Command::Infer(arguments) => infer::run(arguments),
            Command::Horn(arguments) => horn::run(arguments),
            Command::Setup => setup::run(),
            Command::Fmt(arguments) => fmt::run(arguments),
            Command::Completions { shell } => completions::run(shell),
        }
    }
}

/// Runs `cuvee` with the arguments of this process.
pub fn command_line() -> ExitCode {
    let outcome = match Cli::try_parse_from(with_long_spellings(std::env::args_os())) {
        Ok(Cli { command: Some(command), .. }) => command.run(),
        Ok(Cli { command: None, script }) => script::run(script),
        Err(usage) => {
            usage.print().ok();
            Ok(if usage.use_stderr() { Status::BadInput } else { Status::Success })
        }
    };
    ExitCode::from(outcome.unwrap_or_else(Failure::report) as u8)
}

/// The subcommand that `word` is, or is a likely slip for.
fn subcommand_like(word: &str) -> Option<String> {
    nearest(word, Cli::command().get_subcommands().map(clap::Command::get_name)).map(str::to_owned)
}

/// Rewrites the original tool's options, which have one dash, up to the solver's own command line.
fn with_long_spellings(mut arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    const SAME_NAME: [&str; 9] =
        ["-z3", "-cvc5", "-cvc4", "-test", "-format", "-debug-solver", "-partial", "-help", "-version"];
    let mut rewritten = Vec::new();
    while let Some(argument) = arguments.next() {
        match argument.to_str() {
            Some("--") => rewritten.extend(std::iter::once(argument).chain(&mut arguments)),
            Some(option) if SAME_NAME.contains(&option) => rewritten.push(format!("-{option}").into()),
            Some("-timeout") => {
                rewritten.push("--timeout".into());
                rewritten.extend(arguments.next().map(time_limit::in_milliseconds));
            }
            Some(option) if option.starts_with("-timeout=") => {
                rewritten.extend([
                    "--timeout".into(),
                    time_limit::in_milliseconds(option["-timeout=".len()..].into()),
                ]);
            }
            _ => rewritten.push(argument),
        }
    }
    rewritten
}
