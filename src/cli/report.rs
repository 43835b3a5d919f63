//! `cuvee report`, and the showing of any report.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use super::folders::scripts_at;
use super::{Failure, Outcome, Status, write_stderr, write_stdout};
use crate::report::{self, Cause, Format, Report};
use crate::syntax::Colour;

#[derive(Args)]
pub struct Arguments {
    /// Output of `cuvee verify --format json`, or folders of it; `-` is standard input
    #[arg(value_name = "JSON|DIR", required = true)]
    paths: Vec<PathBuf>,
    /// The form of the merged report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(arguments: Arguments) -> Outcome {
    let mut reports = Vec::new();
    for path in &arguments.paths {
        let found = scripts_at(path, &["json"])?;
        if found.is_empty() {
            return Err(Failure::new(Status::BadInput, format!("{} holds no .json file", path.display())));
        }
        for path in found {
            let (name, json) = (
                path.display().to_string(),
                read(&path).map_err(|error| Failure::unreadable(&path, &error))?,
            );
            let report = report::parse(&json)
                .map_err(|error| Failure::new(Status::BadInput, format!("{name}: {error}")))?;
            reports.push((name, report));
        }
    }
    show(&report::merge(reports).map_err(|error| Failure::new(Status::BadInput, error))?, arguments.format)
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Prints the errors and warnings on standard error and the report on standard output.
pub fn show(report: &Report, format: Format) -> Outcome {
    write_stderr(&report::messages(report, Colour::of(&io::stderr())));
    write_stdout(report.render(format, Colour::of(&io::stdout())))?;
    Ok(if report.has_error(Cause::Solver) {
        Status::SolverFailed
    } else if report.has_error(Cause::Input) {
        Status::BadInput
    } else if report.is_verified() {
        Status::Success
    } else {
        Status::CheckFailed
    })
}
