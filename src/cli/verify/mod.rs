//! `cuvee verify`.

mod emit;
mod inputs;
mod selection;
mod watch;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{Failure, Outcome, TimeLimit, report};
use crate::program::Modality;
use crate::report::{File, FileBuilder, Format, Report};
use crate::solver::{Dialect, Solver};
use crate::verify::{self, Batch, Engine, Options, parallel_map};
use inputs::Input;
pub use inputs::Script;
use selection::{Pick, Selection};

#[derive(Args)]
pub struct Arguments {
    /// Scripts, each of which stands alone, or folders of them; `-` is standard input
    #[arg(value_name = "FILE|DIR", required = true)]
    paths: Vec<PathBuf>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    settings: Settings,
    /// Use only the annotations that are written, derived from a triple, or guessed from a guard
    #[arg(long)]
    no_infer: bool,
    /// Do not warn of proofs that rest on a contradiction
    #[arg(long)]
    allow_vacuous: bool,
    #[command(flatten)]
    selection: Selection,
    /// Write each obligation to DIR as a stand-alone .smt2 file
    #[arg(long, value_name = "DIR")]
    emit: Option<PathBuf>,
    /// Verify again whenever a file is saved
    #[arg(long)]
    watch: bool,
}

/// How goals are read and solved.
#[derive(Args)]
pub struct Settings {
    /// Limit each goal as a whole; 500ms and 2min work too
    #[arg(long, value_name = "SECONDS", default_value = "10")]
    timeout: TimeLimit,
    /// How many goals to work on at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Use this solver; with several, the next joins in where one is slow [default: all that are found]
    #[arg(long = "solver", value_name = "NAME", value_enum)]
    solvers: Vec<SolverName>,
    /// Do not require termination of triples and procedures
    #[arg(long)]
    partial: bool,
    /// Use this command as the first solver; it reads SMT-LIB on its standard input
    #[arg(last = true, value_name = "SOLVER")]
    solver_command: Vec<OsString>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    Z3,
    Cvc5,
    Cvc4,
}

impl Settings {
    pub fn engine(&self) -> Result<Engine, Failure> {
        let mut solvers =
            Vec::from_iter((!self.solver_command.is_empty()).then(|| Solver::custom(&self.solver_command)));
        for name in &self.solvers {
            let solver = Solver::find(match name {
                SolverName::Z3 => Dialect::Z3,
                SolverName::Cvc5 => Dialect::Cvc5,
                SolverName::Cvc4 => Dialect::Cvc4,
            })?;
            if !solvers.contains(&solver) {
                solvers.push(solver);
            }
        }
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from);
        Ok(Engine::new(if solvers.is_empty() { Solver::all_found()? } else { solvers }, jobs))
    }

    pub fn modality(&self) -> Modality {
        if self.partial { Modality::Box } else { Modality::Wp }
    }

    pub fn options(&self) -> Options {
        Options { timeout: self.timeout.or_seconds(), ..Options::default() }
    }
}

pub fn run(arguments: Arguments) -> Outcome {
    let engine = arguments.settings.engine()?;
    if arguments.watch {
        return watch::on_save(&arguments.paths, || verify_all(&arguments, &engine));
    }
    verify_all(&arguments, &engine)
}

fn verify_all(arguments: &Arguments, engine: &Engine) -> Outcome {
    let options = Options {
        infer: !arguments.no_infer,
        vacuity: !arguments.allow_vacuous,
        ..arguments.settings.options()
    };
    let modality = arguments.settings.modality();
    let inputs = inputs::read_all(&arguments.paths, modality, options, engine.jobs());
    let (picks, shard) =
        arguments.selection.apply(&inputs, (arguments.settings.partial, arguments.no_infer))?;
    if let Some(folder) = &arguments.emit {
        emit::prepare(folder)?;
    }
    let outcomes = attempt_all(engine, &inputs, &picks);
    let mut results = picks.iter().zip(&outcomes).peekable();
    let mut files = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let own = std::iter::from_fn(|| results.next_if(|(pick, _)| pick.file == index));
        files.extend(file_report(index, input, own.map(|(pick, outcome)| (pick.goal, outcome)).collect()));
    }
    let status = report::show(&Report::new(shard, files), arguments.format)?;
    if let Some(folder) = &arguments.emit {
        emit::write_all(folder, &inputs, picks.iter().zip(&outcomes))?;
    }
    Ok(status)
}

fn attempt_all(engine: &Engine, inputs: &[Input], picks: &[Pick]) -> Vec<verify::Outcome> {
    let batches: Vec<Option<Batch>> = inputs
        .iter()
        .map(|input| input.plan().map(|plan| Batch::new(engine, plan.unit(), &plan.tasks)))
        .collect();
    let progress = progress_bar(picks.len());
    parallel_map(picks, engine.jobs(), |pick| {
        let outcome =
            batches[pick.file].as_ref().expect("only a file with a plan has goals").outcome(pick.goal);
        progress.inc(1);
        outcome
    })
}

/// On standard error, and only if that is a terminal.
fn progress_bar(goals: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{bar:30} {pos}/{len} goals, {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new(goals as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Nothing for a good file of which no goal was picked.
fn file_report(index: usize, input: &Input, outcomes: Vec<(usize, &verify::Outcome)>) -> Option<File> {
    let mut builder = FileBuilder::new(input.name(), index);
    match &input.contents {
        inputs::Contents::Unreadable(cause) => builder.failure(cause.clone()),
        inputs::Contents::Faulty(error) => builder.error(error),
        inputs::Contents::Goals(_) if outcomes.is_empty() => return None,
        inputs::Contents::Goals(plan) => {
            builder.warnings(&plan.warnings);
            outcomes
                .into_iter()
                .for_each(|(goal, outcome)| builder.goal(plan.unit(), &plan.tasks, goal, outcome));
        }
    }
    Some(builder.finish(&input.sources))
}
