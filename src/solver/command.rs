//! Which solver to run: its command line, its dialect, and where it is found.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::{SolverError, setup};
use crate::syntax::sanitize;

/// What a solver is known to understand beyond the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Z3,
    Cvc5,
    Cvc4,
    /// Any other solver: it gets standard SMT-LIB only.
    Standard,
}

impl Dialect {
    const KNOWN: [Dialect; 3] = [Dialect::Z3, Dialect::Cvc5, Dialect::Cvc4];

    fn program(self) -> &'static str {
        match self {
            Dialect::Z3 => "z3",
            Dialect::Cvc5 => "cvc5",
            Dialect::Cvc4 => "cvc4",
            Dialect::Standard => "solver",
        }
    }

    fn arguments(self) -> &'static [&'static str] {
        match self {
            Dialect::Z3 => &["-in"],
            Dialect::Cvc5 | Dialect::Cvc4 => &["--lang=smt2", "--incremental", "--produce-models"],
            Dialect::Standard => &[],
        }
    }
}

/// A command that reads SMT-LIB on its standard input and answers on its standard output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solver {
    pub(super) program: PathBuf,
    pub(super) arguments: Vec<OsString>,
    pub(super) is_traced: bool,
    name: String,
    dialect: Dialect,
}

impl Solver {
    /// The installed solver of this dialect.
    pub fn find(dialect: Dialect) -> Result<Solver, SolverError> {
        let program = match dialect {
            Dialect::Z3 => find_z3()?,
            _ => search(dialect.program()).ok_or_else(|| SolverError::Missing {
                solver: dialect.program().to_owned(),
                advice: format!("put it on the PATH (on Debian: `apt install {}`)", dialect.program()),
            })?,
        };
        Ok(Solver::at(program, dialect))
    }

    /// Each known solver that is installed, Z3 first. With none, the error says how to get Z3.
    pub fn all_found() -> Result<Vec<Solver>, SolverError> {
        let [z3, others @ ..] = Dialect::KNOWN.map(Solver::find);
        let others: Vec<Solver> = others.into_iter().flatten().collect();
        match z3 {
            Ok(z3) => Ok([vec![z3], others].concat()),
            Err(SolverError::Missing { .. }) if !others.is_empty() => Ok(others),
            Err(error) => Err(error),
        }
    }

    /// A command line as the user gave it. A program called `z3`, `cvc5` or `cvc4` is taken to be that one.
    pub fn custom(words: impl IntoIterator<Item = impl Into<OsString>>) -> Solver {
        let mut words = words.into_iter().map(Into::into);
        let program = PathBuf::from(words.next().unwrap_or_default());
        let name = program.file_name().unwrap_or(program.as_os_str()).to_string_lossy().into_owned();
        let dialect = Dialect::KNOWN.into_iter().find(|dialect| dialect.program() == name);
        Solver {
            program,
            arguments: words.collect(),
            is_traced: false,
            name: sanitize(&name).into_owned(),
            dialect: dialect.unwrap_or(Dialect::Standard),
        }
    }

    fn at(program: PathBuf, dialect: Dialect) -> Solver {
        let arguments = dialect.arguments().iter().map(OsString::from).collect();
        Solver { program, arguments, is_traced: false, name: dialect.program().to_owned(), dialect }
    }

    /// The same solver, with all that it reads and writes copied to our standard error.
    pub fn traced(self) -> Solver {
        Solver { is_traced: true, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The pinned Z3, installed under the build folder if need be.
    #[cfg(test)]
    pub fn for_tests() -> Solver {
        static Z3: std::sync::LazyLock<PathBuf> = std::sync::LazyLock::new(|| {
            let named = env::var_os("CUVEE_Z3").map(PathBuf::from).filter(|z3| setup::is_pinned(z3));
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/tmp/cuvee");
            named.unwrap_or_else(|| setup::install_in(&folder).expect("the tests need Z3"))
        });
        Solver::at(Z3.clone(), Dialect::Z3)
    }
}

fn find_z3() -> Result<PathBuf, SolverError> {
    if let Some(named) = env::var_os("CUVEE_Z3").filter(|named| !named.is_empty()) {
        return which::which(&named).map_err(|_| SolverError::Unusable {
            solver: "z3".to_owned(),
            cause: format!(
                "CUVEE_Z3 is {named:?}, which is not an executable file; correct it, or unset it and run `cuvee setup`"
            ),
        });
    }
    if let Some(found) = setup::installed().or_else(|| search("z3")) {
        return Ok(found);
    }
    if env::var_os("CUVEE_AUTO_SETUP").is_some_and(|value| value == "1") {
        super::log("cuvee: no Z3 was found; running `cuvee setup` to install it\n");
        return setup::install();
    }
    Err(SolverError::Missing {
        solver: "z3".to_owned(),
        advice: "run `cuvee setup` to install it, or set CUVEE_Z3 to its path".to_owned(),
    })
}

/// Looks beside our own executable, where a Python environment puts `z3`, and then on the `PATH`.
fn search(program: &str) -> Option<PathBuf> {
    let ourselves = env::current_exe().and_then(|path| path.canonicalize());
    let beside = ourselves.ok().and_then(|path| executable(&path.with_file_name(program)));
    beside.or_else(|| which::which(program).ok())
}

pub(super) fn executable(path: &Path) -> Option<PathBuf> {
    which::which(path).ok()
}
