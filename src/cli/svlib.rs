//! `cuvee FILE.svlib`: answer the `verify-call`s of an SV-LIB script.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use clap::{Args, ValueEnum};

use super::{Failure, Outcome, Output, Status, script, write_stderr};
use crate::script::{Fault, ScriptError};
use crate::solver::Solver;
use crate::svlib::{Interruption, Outputs, Runner, Settings};
use crate::syntax::Colour;
use crate::verify::{Engine, Options};

#[derive(Args)]
#[group(id = "svlib")]
#[command(next_help_heading = "SV-LIB")]
pub struct Arguments {
    /// The language of the script [default: svlib for a .svlib file, else cuvee]
    #[arg(long, value_enum)]
    lang: Option<Language>,
    /// Validate the witnesses in FILE, one for each verify-call
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Answer get-witness, whatever the script's options say
    #[arg(long)]
    produce_witnesses: bool,
    /// Write the witness of every verify-call to a file or to stderr [default: stdout, on get-witness]
    #[arg(long, value_name = "stdout|stderr|FILE")]
    witness_output_channel: Option<PathBuf>,
    /// Use only the annotations of the script and the witness
    #[arg(long)]
    no_infer: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Language {
    Cuvee,
    Svlib,
}

pub fn is_svlib(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svlib"))
}

impl Arguments {
    /// Whether the script in `files` is SV-LIB. If not, none of these options may be given.
    pub fn apply_to(&self, files: &[PathBuf]) -> Result<bool, Failure> {
        let applies =
            self.lang.map_or_else(|| files.iter().any(|file| is_svlib(file)), |lang| lang == Language::Svlib);
        let has_path = self.witness.is_some() || self.witness_output_channel.is_some();
        if !applies && (has_path || self.produce_witnesses || self.no_infer) {
            let message =
                "witnesses and --no-infer are for SV-LIB here; name a .svlib file or add --lang svlib";
            return Err(Failure::new(Status::BadInput, message));
        }
        Ok(applies)
    }

    /// Where witnesses go, unless they are responses.
    fn witness_output(&self) -> Result<Option<Output>, Failure> {
        match self.witness_output_channel.as_deref() {
            Some(path) if path != Path::new("stdout") && path != Path::new("stderr") => {
                Output::file(path).map(Some)
            }
            _ => Ok(None),
        }
    }
}

pub fn run(arguments: &script::Arguments) -> Outcome {
    let own = &arguments.svlib;
    let solvers = arguments.solver()?.map_or_else(Solver::all_found, |solver| Ok(vec![solver]))?;
    let solvers =
        solvers.into_iter().map(|solver| if arguments.debug_solver { solver.traced() } else { solver });
    let engine = Engine::new(solvers.collect(), std::thread::available_parallelism().map_or(1, usize::from));
    let interruption = Interruption::install().map_err(|error| Failure::new(Status::BadInput, error))?;
    let mut output = arguments.output.as_deref().map_or_else(Output::stdout, Output::file)?;
    let (witness_file, mut witnesses) = (own.witness_output()?, String::new());
    let mut keep =
        |text: &str| if witness_file.is_some() { witnesses.push_str(text) } else { write_stderr(text) };
    let is_redirected =
        own.witness_output_channel.as_ref().is_some_and(|channel| channel != Path::new("stdout"));
    let (mut warn, arena) = (write_stderr, Bump::new());
    let outputs = Outputs {
        responses: &mut output,
        warnings: &mut warn,
        witnesses: is_redirected.then_some(&mut keep),
    };
    let runner = Runner::new(settings(arguments), &engine, &interruption, outputs);
    match feed(runner, arguments, &arena) {
        Ok(()) => output.commit()?,
        Err(ScriptError::Write(error)) => return Err(output.failure(&error)),
        Err(ScriptError::Ended { fault, report, .. }) => {
            let status = if fault == Fault::Solver { Status::SolverFailed } else { Status::BadInput };
            return Err(Failure::rendered(status, report));
        }
    }
    if let Some(mut file) = witness_file {
        file.write_all(witnesses.as_bytes()).map_err(|error| file.failure(&error))?;
        file.commit()?;
    }
    Ok(Status::Success)
}

fn settings(arguments: &script::Arguments) -> Settings {
    let usual = Options::default();
    let timeout = arguments.timeout.map_or(usual.timeout, |limit| limit.or_seconds());
    let options =
        Options { timeout, infer: !arguments.svlib.no_infer, vacuity: false, explain: false, ..usual };
    Settings {
        options,
        produces_witnesses: arguments.svlib.produce_witnesses,
        colour: Colour::of(&io::stderr()),
    }
}

fn feed<'a>(
    mut runner: Runner<'a>,
    arguments: &script::Arguments,
    arena: &'a Bump,
) -> Result<(), ScriptError> {
    let unreadable = |path: &Path, error| {
        ScriptError::unplaced(Fault::Input, format!("cannot read {}: {error}", path.display()))
    };
    if let Some(path) = &arguments.svlib.witness {
        let file = File::open(path).map_err(|error| unreadable(path, error))?;
        runner.validate(&path.display().to_string(), file, arena)?;
    }
    for path in arguments.inputs() {
        let (name, file) = script::open(path).map_err(|error| unreadable(path, error))?;
        runner.feed(&name, file)?;
    }
    runner.finish();
    Ok(())
}
