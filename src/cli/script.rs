//! `cuvee FILE...`: translate a script, or run it on a solver.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args};

use super::{Failure, Outcome, Output, Status, TimeLimit, subcommand_like, svlib, write_stderr};
use crate::script::{Fault, Pace, Runner, ScriptError, Settings, error_response};
use crate::solver::{Dialect, Solver, SolverError};
use crate::syntax::Colour;

const STANDARD_INPUT: &str = "-";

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
    pub debug_solver: bool,
    /// Do not require termination of assert-counterexample, verify-proc and their kin
    #[arg(long)]
    partial: bool,
    /// Run the script on this command, which reads SMT-LIB on its standard input
    #[arg(last = true, value_name = "SOLVER")]
    solver_command: Vec<OsString>,
    #[command(flatten)]
    pub svlib: svlib::Arguments,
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

    fn settings(&self) -> Settings {
        Settings {
            partial: self.partial,
            indented: self.format,
            test: self.test,
            timeout: self.timeout.map(TimeLimit::or_milliseconds),
            colour: Colour::of(&io::stderr()),
        }
    }

    /// The files to read, where `-` is standard input.
    pub fn inputs(&self) -> Vec<&Path> {
        let named: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        if named.is_empty() { vec![Path::new(STANDARD_INPUT)] } else { named }
    }

    /// Refuses what cannot work before anything is answered, and points out what is probably a slip.
    fn check(&self, has_solver: bool) -> Result<(), Failure> {
        const SUSPICIOUSLY_SHORT: Duration = Duration::from_millis(60);
        if self.test && !has_solver {
            return Err(Failure::new(Status::BadInput, "-test needs a solver, such as -z3"));
        }
        match self.timeout.map(|limit| (limit.has_unit(), limit.or_milliseconds())) {
            Some(_) if !has_solver => {
                write_stderr("cuvee: warning: a time limit has no effect without a solver\n")
            }
            Some((false, limit)) if limit <= SUSPICIOUSLY_SHORT => {
                let count = limit.as_millis();
                write_stderr(&format!(
                    "cuvee: warning: the time limit is {count} ms; for seconds write {count}s\n"
                ));
            }
            _ => {}
        }
        for path in self.files.iter().filter(|path| path.as_os_str() != STANDARD_INPUT) {
            if path.metadata().map_err(|error| missing(path, &error))?.is_dir() {
                let message = format!("{} is a folder; `cuvee verify` takes those", path.display());
                return Err(Failure::new(Status::BadInput, message));
            }
        }
        Ok(())
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    if arguments.svlib.apply_to(&arguments.files)? {
        if arguments.test || arguments.partial {
            return Err(Failure::new(Status::BadInput, "--test and --partial do not apply to SV-LIB"));
        }
        return svlib::run(&arguments);
    }
    let solver = arguments.solver();
    arguments.check(solver != Ok(None))?;
    let mut output = arguments.output.as_deref().map_or_else(Output::stdout, Output::file)?;
    if arguments.test {
        output.outlast_reader();
    }
    let (fault, summary, report) = match run_files(&arguments, solver, &mut output) {
        Ok(()) => return output.commit().map(|()| Status::Success),
        Err(ScriptError::Write(error)) => return Err(output.failure(&error)),
        Err(ScriptError::Ended { fault, summary, report }) => (fault, summary, report),
    };
    let has_client = arguments.inputs().contains(&Path::new(STANDARD_INPUT)) && !io::stdin().is_terminal();
    if has_client {
        // The exit status and standard error tell of the fault even if this cannot.
        output.write_all(error_response(&summary).as_bytes()).ok();
    }
    let status = match fault {
        Fault::Mismatch => Status::CheckFailed,
        Fault::Input => Status::BadInput,
        Fault::Solver => Status::SolverFailed,
    };
    Err(Failure::rendered(status, report))
}

fn run_files(
    arguments: &Arguments,
    solver: Result<Option<Solver>, SolverError>,
    output: &mut Output,
) -> Result<(), ScriptError> {
    let mut warn = write_stderr;
    let mut runner = Runner::new(&arguments.settings(), solver?.as_ref(), output, &mut warn)?;
    for path in arguments.inputs() {
        let (name, file) = open(path).map_err(|error| {
            ScriptError::unplaced(Fault::Input, format!("cannot read {}: {error}", path.display()))
        })?;
        let is_whole = file.metadata().is_ok_and(|found| found.is_file());
        runner.feed(&name, file, if is_whole { Pace::AllAtHand } else { Pace::Interactive })?;
    }
    runner.finish().map(drop)
}

fn missing(path: &Path, error: &io::Error) -> Failure {
    let Some(name) = path.to_str().and_then(subcommand_like) else { return Failure::unreadable(path, error) };
    let message = format!("there is no file `{}`; did you mean `cuvee {name} …`?", path.display());
    Failure::new(Status::BadInput, message)
}

pub fn open(path: &Path) -> io::Result<(String, File)> {
    if path.as_os_str() != STANDARD_INPUT {
        return Ok((path.display().to_string(), File::open(path)?));
    }
    if io::stdin().is_terminal() {
        write_stderr("cuvee: reading commands from the terminal; Ctrl-D ends them, and --help tells more\n");
    }
    Ok(("<stdin>".to_owned(), io::stdin().as_fd().try_clone_to_owned()?.into()))
}
