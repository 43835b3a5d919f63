//! Installing the pinned Z3, from the `z3-solver` wheel, into the user's data folder.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use super::SolverError;
use super::command::executable;
use super::error::excerpt;

pub const Z3_VERSION: &str = "5.5.0";

/// The copy that `install` made, if there is one.
pub(super) fn installed() -> Option<PathBuf> {
    executable(&pinned_in(&data_folder()?))
}

/// Installs Z3 unless a working copy is there, and gives its path.
pub fn install() -> Result<PathBuf, SolverError> {
    let no_home = || SolverError::Setup("there is no data folder; set HOME or XDG_DATA_HOME".to_owned());
    install_in(&data_folder().ok_or_else(no_home)?)
}

/// The binary appears by a rename once it has proved to run, so neither an interrupted nor a
/// concurrent installation leaves a broken one.
pub(super) fn install_in(folder: &Path) -> Result<PathBuf, SolverError> {
    let target = pinned_in(folder);
    if is_pinned(&target) {
        return Ok(target);
    }
    let unwritable = |error| SolverError::Setup(format!("cannot write to {folder:?}: {error}"));
    fs::create_dir_all(target.parent().unwrap_or(folder)).map_err(unwritable)?;
    let scratch = tempfile::tempdir_in(folder).map_err(unwritable)?;
    unpack_wheel(scratch.path())?;
    let unpacked = scratch.path().join("bin/z3");
    if !is_pinned(&unpacked) {
        return Err(by_hand("the wheel holds no z3 that runs on this machine"));
    }
    fs::rename(unpacked, &target).map_err(unwritable)?;
    Ok(target)
}

pub(super) fn is_pinned(z3: &Path) -> bool {
    let version = Command::new(z3).arg("--version").stdin(Stdio::null()).output();
    version.is_ok_and(|run| run.stdout.starts_with(format!("Z3 version {Z3_VERSION} ").as_bytes()))
}

fn data_folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(|| Some(env::home_dir()?.join(".local/share")))?.join("cuvee"))
}

fn pinned_in(folder: &Path) -> PathBuf {
    folder.join(format!("z3-{Z3_VERSION}/z3"))
}

fn unpack_wheel(folder: &Path) -> Result<(), SolverError> {
    const PIPS: [(&str, &[&str]); 4] =
        [("python3", &["-m", "pip"]), ("python", &["-m", "pip"]), ("pip3", &[]), ("pip", &[])];
    for (program, arguments) in PIPS {
        let run = match pip_install(Command::new(program).args(arguments), folder) {
            Ok(run) if run.status.success() => return Ok(()),
            Ok(run) => run,
            Err(error) if error.kind() == ErrorKind::NotFound => continue,
            Err(error) => return Err(by_hand(&format!("cannot run {program}: {error}"))),
        };
        let complaint = String::from_utf8_lossy(&run.stderr);
        if !complaint.contains("No module named pip") {
            let last_line = complaint.trim().lines().next_back().unwrap_or_default();
            return Err(by_hand(&format!("pip failed ({})", excerpt(last_line))));
        }
    }
    Err(by_hand("it takes Python with pip, which was not found"))
}

fn pip_install(pip: &mut Command, folder: &Path) -> std::io::Result<Output> {
    pip.args(["install", "--quiet", "--no-input", "--no-deps", "--no-compile", "--only-binary=:all:"])
        .arg(format!("z3-solver=={Z3_VERSION}.0"))
        .args(["--target", "."])
        // Python looks for `pip` in the working folder first, which must not be the user's.
        .current_dir(folder)
        .envs([("PIP_USER", "0"), ("PIP_REQUIRE_VIRTUALENV", "0"), ("PIP_DISABLE_PIP_VERSION_CHECK", "1")])
        .stdin(Stdio::null())
        .output()
}

fn by_hand(cause: &str) -> SolverError {
    SolverError::Setup(format!("{cause}; any z3 on the PATH, or named by CUVEE_Z3, will also do"))
}
