//! Finding the scripts in a folder.

use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use super::Failure;

/// `path` itself, or if it is a folder, the files under it with one of `extensions`, sorted.
/// Hidden entries are passed over, and so are links to folders, which may form a cycle.
pub fn scripts_at(path: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|error| Failure::unreadable(path, &error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(DirEntry::file_name);
    let mut scripts = Vec::new();
    for entry in entries {
        let path = entry.path();
        let is_script =
            path.extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) || (is_script && !path.is_dir()) {
            scripts.extend(scripts_at(&path, extensions)?);
        }
    }
    Ok(scripts)
}
