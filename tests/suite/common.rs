//! Running the binary, and finding solvers and cases.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::{env, fs, thread};

pub const BINARY: &str = env!("CARGO_BIN_EXE_cuvee");

/// The pinned Z3: the one that `CUVEE_Z3` names if that is it, else a copy under the build folder.
pub fn z3() -> &'static Path {
    static Z3: LazyLock<PathBuf> = LazyLock::new(|| {
        let is_pinned = |z3: &PathBuf| {
            let version = Command::new(z3).arg("--version").output();
            version.is_ok_and(|run| run.stdout.starts_with(b"Z3 version 5.5.0 "))
        };
        env::var_os("CUVEE_Z3").map(PathBuf::from).filter(is_pinned).unwrap_or_else(|| {
            let mut setup = Command::new(BINARY);
            let installed = run(setup.arg("setup").env("XDG_DATA_HOME", env!("CARGO_TARGET_TMPDIR")), "");
            assert_eq!(installed.status, 0, "the tests need Z3: {}", installed.stderr);
            PathBuf::from(installed.stdout.trim_end())
        })
    });
    &Z3
}

/// Whether an optional tool such as `cvc5` is installed. In CI it must be.
pub fn is_installed(tool: &str) -> bool {
    let is_found = which::which(tool).is_ok();
    assert!(is_found || env::var_os("CI").is_none(), "CI must install {tool}");
    is_found
}

/// `z3`, and those of `cvc5` and `cvc4` that are installed.
pub fn solvers() -> Vec<&'static str> {
    ["z3"].into_iter().chain(["cvc5", "cvc4"].into_iter().filter(|name| is_installed(name))).collect()
}

/// The binary, set to use the pinned Z3, in the root of the repository.
pub fn command() -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(root()).env("CUVEE_Z3", z3()).env_remove("CUVEE_AUTO_SETUP");
    command
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// The exit status, or -1 after a signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// The lines `sat`, `unsat` and `unknown` of the output.
    pub fn answers(&self) -> Vec<&str> {
        self.stdout.lines().filter(|line| ["sat", "unsat", "unknown"].contains(line)).collect()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Run {
        Run {
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// Runs `command` to its end with `input` on its standard input.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().expect("the command starts");
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    thread::scope(|scope| {
        // The command may end before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap().into()
    })
}

/// Runs `cuvee ARGUMENTS` with `input` on its standard input.
pub fn cuvee(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>, input: impl AsRef<[u8]>) -> Run {
    run(command().args(arguments), input)
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files with this extension at any depth under `folder`, sorted; all paths start at the root.
pub fn files(folder: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let (mut found, mut folders) = (Vec::new(), vec![folder.as_ref().to_owned()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root().join(&folder)).unwrap().map(Result::unwrap) {
            let path = folder.join(entry.file_name());
            if entry.path().is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|other| other == extension) {
                found.push(path);
            }
        }
    }
    assert!(!found.is_empty(), "no .{extension} files in {}", folder.as_ref().display());
    found.sort();
    found
}

/// The text of a file whose path starts at the root.
pub fn read(path: impl AsRef<Path>) -> String {
    let path = root().join(path);
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Compares `actual` with the file at `path`. With `UPDATE_SNAPSHOTS=1` it writes the file instead.
pub fn assert_snapshot(path: impl AsRef<Path>, actual: &str) {
    let path = path.as_ref();
    if env::var_os("UPDATE_SNAPSHOTS").is_some() {
        fs::write(root().join(path), actual).unwrap();
    }
    let expected = read(path);
    assert!(actual == expected, "{} holds\n{expected}\nbut the output is\n{actual}", path.display());
}

/// Runs `check` on each case and fails with all the faults that it returns, not just the first.
pub fn check_all(cases: &[PathBuf], check: impl Fn(&Path) -> Result<(), String>) {
    let fault = |case: &PathBuf| check(case).err().map(|fault| format!("{}: {fault}", case.display()));
    let faults: Vec<String> = cases.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} cases fail:\n{}", faults.len(), cases.len(), faults.join("\n"));
}

/// A folder that is removed at the end of the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file and gives its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }
}
