//! `cuvee fmt`: lays scripts out in place, or checks that they are laid out.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::folders::scripts_at;
use super::{Failure, Outcome, Status, write_file, write_stdout};
use crate::syntax::{Colour, Sources, reformat, sanitize};

#[derive(clap::Args)]
pub struct Arguments {
    /// Files, or folders of .smt2 and .svlib files; with none, or `-`, standard input goes to standard output
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

/// A file that cannot be formatted is reported and left alone; the others are still done.
pub fn run(arguments: Arguments) -> Outcome {
    let mut files = Vec::new();
    for path in &arguments.paths {
        files.extend(scripts_at(path, &["smt2", "svlib"])?);
    }
    if arguments.paths.is_empty() {
        files.push("-".into());
    }
    let statuses = files.iter().map(|path| format(path, &arguments).unwrap_or_else(Failure::report));
    Ok(statuses.max().unwrap_or(Status::Success))
}

fn format(path: &Path, arguments: &Arguments) -> Outcome {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "<stdin>".into() } else { path.to_string_lossy() };
    let before = if is_stdin { read_stdin() } else { fs::read(path) };
    let before = before.map_err(|error| Failure::unreadable(path, &error))?;
    let after = formatted(&name, &before)?;
    if arguments.check && after != before {
        write_stdout(format!("{}\n", sanitize(&name)))?;
        return Ok(Status::CheckFailed);
    } else if !arguments.check && is_stdin {
        write_stdout(after)?;
    } else if after != before {
        write_file(path, after)?;
    }
    Ok(Status::Success)
}

fn read_stdin() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

fn formatted(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Failure> {
    let mut sources = Sources::default();
    let file = sources.load(name, bytes).map_err(|error| Failure::unreadable(name.as_ref(), &error))?;
    let text = reformat(&sources, file).map_err(|error| {
        Failure::rendered(Status::BadInput, sources.render(&error, Colour::of(&io::stderr())))
    })?;
    let encoding = sources.encoding(file);
    if encoding.encode(sources.contents(file)) != bytes {
        let message =
            format!("{name} holds broken characters that could not be written back; save it as UTF-8");
        return Err(Failure::new(Status::BadInput, message));
    }
    Ok(encoding.encode(&text))
}
