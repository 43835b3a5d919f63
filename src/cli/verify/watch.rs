//! `--watch`: polling, which sees every way in which editors save and works on network file systems.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

use super::inputs::find_all;
use crate::cli::{Failure, Outcome, Status, write_stderr};

const POLL: Duration = Duration::from_millis(150);

type Stamp = (PathBuf, Option<(Option<SystemTime>, u64, u64)>);

/// Runs `verify` now and after each change to the scripts at `paths`, until the user interrupts.
pub fn on_save(paths: &[PathBuf], verify: impl Fn() -> Outcome) -> Outcome {
    if paths.iter().any(|path| path == Path::new("-")) {
        return Err(Failure::new(Status::BadInput, "--watch needs files, not standard input"));
    }
    let mut verified = stamps(paths);
    loop {
        verify().unwrap_or_else(Failure::report);
        write_stderr("cuvee: watching for changes; Ctrl-C ends it\n");
        // A file is read only once it has stopped changing.
        let mut seen = verified.clone();
        loop {
            thread::sleep(POLL);
            let before = std::mem::replace(&mut seen, stamps(paths));
            if seen == before && seen != verified {
                break;
            }
        }
        verified = seen;
    }
}

fn stamps(paths: &[PathBuf]) -> Vec<Stamp> {
    let stamp = |(path, _): (PathBuf, _)| {
        let facts = fs::metadata(&path).ok().map(|file| (file.modified().ok(), file.len(), file.ino()));
        (path, facts)
    };
    find_all(paths).into_iter().map(stamp).collect()
}
