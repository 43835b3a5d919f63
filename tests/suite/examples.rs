//! The gallery under `examples/`: each program is verified, and each faulty twin is refuted.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::{check_all, cuvee, files, read, root};

fn examples() -> Vec<PathBuf> {
    let mut all = files("examples", "smt2");
    all.retain(|path| path.parent() == Some(Path::new("examples")));
    all
}

fn twin(example: &Path) -> PathBuf {
    Path::new("examples/faulty").join(example.file_name().unwrap())
}

fn expect(path: &Path, verdict: &str) -> Result<(), String> {
    let flags = ["verify", "--no-infer", "--solver", "z3", "--timeout", "120", "--format", "json"];
    let run = cuvee(flags.into_iter().chain(path.to_str()), "");
    let report: Value = serde_json::from_str(&run.stdout).map_err(|_| format!("{run:?}"))?;
    let file = &report["files"][0];
    // A warning would mean a vacuous proof, or a pitfall in a program that people copy from.
    let is_clean = verdict != "verified" || file["warnings"].as_array().is_some_and(Vec::is_empty);
    if file["verdict"] == verdict && is_clean { Ok(()) } else { Err(format!("not {verdict}: {file}")) }
}

#[test]
fn each_is_verified() {
    check_all(&examples(), |example| expect(example, "verified"));
}

#[test]
fn each_twin_is_refuted() {
    check_all(&examples(), |example| expect(&twin(example), "refuted"));
}

#[test]
fn the_index_lists_each() {
    let index = read("examples/README.md");
    let linked = index.split("](").skip(1).filter_map(|rest| rest.split(')').next());
    assert!(linked.into_iter().all(|name| root().join("examples").join(name).exists()));
    for example in examples() {
        assert!(index.contains(&format!("]({})", example.file_name().unwrap().display())), "{example:?}");
    }
}
