//! Finds the files to verify and reads each as goals. One bad file does not stop the rest.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use crate::cli::folders::scripts_at;
use crate::cli::svlib::is_svlib;
use crate::cli::{Failure, Status};
use crate::program::Modality;
use crate::svlib;
use crate::syntax::{Colour, Diagnostic, FileId, Sources};
use crate::verify::{Options, Plan, parallel_map};

const EXTENSIONS: &[&str] = &["smt2", "svlib"];

pub struct Input {
    pub path: PathBuf,
    /// Holds this file alone.
    pub sources: Sources,
    pub contents: Contents,
}

pub enum Contents {
    Goals(Box<Plan>),
    Faulty(Diagnostic),
    Unreadable(String),
}

/// The one script of a command that cannot go on without it.
pub struct Script {
    pub sources: Sources,
    pub file: FileId,
    pub plan: Plan,
}

impl Script {
    pub fn read(path: &Path, modality: Modality, options: Options) -> Result<Script, Failure> {
        let mut sources = Sources::default();
        let file = read(&mut sources, path).map_err(|cause| Failure::new(Status::BadInput, cause))?;
        match load(&sources, file, modality, options) {
            Ok(plan) => Ok(Script { sources, file, plan }),
            Err(error) => {
                Err(Failure::rendered(Status::BadInput, sources.render(&error, Colour::of(&io::stderr()))))
            }
        }
    }

    pub fn render(&self, diagnostic: &Diagnostic) -> String {
        self.sources.render(diagnostic, Colour::of(&io::stderr()))
    }

    pub fn failure(&self, error: &Diagnostic) -> Failure {
        Failure::rendered(Status::BadInput, self.render(error))
    }
}

impl Input {
    pub fn name(&self) -> String {
        name(&self.path)
    }

    pub fn plan(&self) -> Option<&Plan> {
        if let Contents::Goals(plan) = &self.contents { Some(plan) } else { None }
    }
}

pub fn read_all(paths: &[PathBuf], modality: Modality, options: Options, jobs: usize) -> Vec<Input> {
    parallel_map(&find_all(paths), jobs, |(path, problem)| {
        let mut sources = Sources::default();
        let contents = match problem.clone().map_or_else(|| read(&mut sources, path), Err) {
            Ok(file) => load(&sources, file, modality, options.clone())
                .map_or_else(Contents::Faulty, |plan| Contents::Goals(plan.into())),
            Err(cause) => Contents::Unreadable(cause),
        };
        Input { path: path.clone(), sources, contents }
    })
}

/// The scripts at `paths`, each once. A folder that yields none is listed itself, with the reason.
pub fn find_all(paths: &[PathBuf]) -> Vec<(PathBuf, Option<String>)> {
    let mut found = indexmap::IndexMap::new();
    for path in paths {
        match scripts_at(path, EXTENSIONS) {
            Ok(scripts) if !scripts.is_empty() => {
                found.extend(scripts.into_iter().map(|script| (script, None)))
            }
            Ok(_) => _ = found.insert(path.clone(), Some(format!("{} holds no script", path.display()))),
            Err(_) => _ = found.insert(path.clone(), Some(format!("cannot list all of {}", path.display()))),
        }
    }
    found.into_iter().collect()
}

fn read(sources: &mut Sources, path: &Path) -> Result<FileId, String> {
    let file = if path == Path::new("-") {
        sources.load(name(path), io::stdin().lock())
    } else {
        File::open(path).and_then(|file| sources.load(name(path), file))
    };
    file.map_err(|error| format!("cannot read {}: {error}", name(path)))
}

fn load(sources: &Sources, file: FileId, modality: Modality, options: Options) -> Result<Plan, Diagnostic> {
    if is_svlib(Path::new(sources.name(file))) {
        svlib::plan(sources, file, options)
    } else {
        Plan::read(sources, file, modality, options)
    }
}

fn name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_owned() } else { path.display().to_string() }
}
