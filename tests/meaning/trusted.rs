//! The table of trusted files in `docs/soundness.md` is true.

use std::path::PathBuf;

use crate::common::{files, read};

/// The files that a name in the table stands for: a file, or a folder with all below it.
fn named(name: &str) -> Vec<PathBuf> {
    let path = format!("src/{name}");
    let mut all = if name.ends_with('/') { files(path, "rs") } else { vec![path.into()] };
    all.retain(|file| !file.ends_with("tests.rs"));
    all
}

fn lines(file: &PathBuf) -> usize {
    read(file).lines().take_while(|line| *line != "#[cfg(test)]").count()
}

/// For each row, its files and the number of lines that it states.
fn rows() -> Vec<(Vec<PathBuf>, usize)> {
    let page = read("docs/soundness.md");
    let section = page.split("\n## ").find(|section| section.starts_with("What is trusted")).unwrap();
    let row = |line: &str| {
        let [_, _, names, count, _] = line.split('|').collect::<Vec<_>>()[..] else { return None };
        let count = count.trim().replace(',', "").parse().ok()?;
        Some((names.split('`').skip(1).step_by(2).flat_map(named).collect(), count))
    };
    section.lines().filter_map(row).collect()
}

#[test]
fn the_stated_sizes_are_right_within_a_tenth() {
    let sizes: Vec<(usize, usize)> =
        rows().iter().map(|(all, stated)| (*stated, all.iter().map(lines).sum())).collect();
    let is_near = |&(stated, counted): &(usize, usize)| 10 * stated.abs_diff(counted) <= counted;
    assert!(sizes.len() > 5 && sizes.iter().all(is_near), "stated and counted: {sizes:?}");
}

#[test]
fn each_file_that_calls_itself_trusted_is_listed() {
    let listed: Vec<PathBuf> = rows().into_iter().flat_map(|row| row.0).collect();
    for file in files("src", "rs") {
        let is_trusted = read(&file).lines().any(|line| line.starts_with("//! Trusted"));
        assert!(!is_trusted || listed.contains(&file), "{file:?} is not listed");
    }
}

#[test]
fn the_core_imports_nothing_that_guesses_or_talks_to_a_solver() {
    for file in ["logic/", "program/", "vc/"].into_iter().flat_map(named) {
        let text = read(&file);
        for module in ["infer", "execute", "solver", "verify", "script"] {
            assert!(!text.contains(&format!("crate::{module}")), "{file:?} uses {module}");
        }
    }
}
