//! The library's public face: translate a script, or run it on a solver.

use std::ffi::OsString;
use std::fmt;
use std::time::Duration;

use crate::script::{Fault, Pace, Runner, ScriptError, Settings};
use crate::solver::{self, Dialect};

/// How to read and run a script. Start from [`Options::default`] and set the fields that you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Do not require termination of `assert-counterexample`, `verify-proc` and their kin.
    pub partial: bool,
    /// Indent the translation.
    pub format: bool,
    /// The limit for each query, after which its answer is [`Answer::Unknown`].
    pub timeout: Option<Duration>,
}

/// An SMT solver, which runs as a child process for the length of one [`run`].
#[derive(Clone, Debug)]
pub struct Solver(solver::Solver);

impl Solver {
    /// Z3, from `CUVEE_Z3`, the copy that `cuvee setup` made, beside the executable, or the `PATH`.
    pub fn z3() -> Result<Solver, Error> {
        Solver::find(Dialect::Z3)
    }

    /// cvc5, from beside the executable or the `PATH`.
    pub fn cvc5() -> Result<Solver, Error> {
        Solver::find(Dialect::Cvc5)
    }

    /// CVC4, from beside the executable or the `PATH`.
    pub fn cvc4() -> Result<Solver, Error> {
        Solver::find(Dialect::Cvc4)
    }

    /// Any program, with its arguments, that reads SMT-LIB on its standard input.
    ///
    /// ```
    /// let solver = cuvee::Solver::command(["no-such-solver", "-in"]);
    /// let error = cuvee::run("(check-sat)", &solver, &Default::default()).unwrap_err();
    /// assert_eq!(error.kind(), cuvee::ErrorKind::Solver);
    /// ```
    pub fn command(words: impl IntoIterator<Item = impl Into<OsString>>) -> Solver {
        Solver(solver::Solver::custom(words))
    }

    fn find(dialect: Dialect) -> Result<Solver, Error> {
        Ok(Solver(solver::Solver::find(dialect).map_err(ScriptError::from)?))
    }
}

/// The answer to a `check-sat`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// The program is wrong, or one of its contracts is too weak.
    Sat,
    /// The script has no model: the program is correct.
    Unsat,
    /// The solver gave up, or time ran out.
    Unknown,
}

/// What a script yields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// What the command line would print: the translation, or the solver's responses.
    pub text: String,
    /// The answers to the script's checks, in order. A translation has none.
    pub answers: Vec<Answer>,
    /// Each warning with its place and source line.
    pub warnings: Vec<String>,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The script has a mistake.
    Input,
    /// The solver is missing or failed.
    Solver,
}

/// Why a script ended early. It displays as on the command line, with the place and the source line.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    report: String,
}

impl Error {
    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.report.trim_end())
    }
}

impl std::error::Error for Error {}

/// Translates `script` to standard SMT-LIB. This needs no solver.
///
/// ```
/// let script = "(declare-const x Int) (assert (not (wp (assign (x (+ x 1))) (> x 0)))) (check-sat)";
/// let translation = cuvee::translate(script, &Default::default())?;
/// assert!(translation.text.contains("(+ x 1)") && !translation.text.contains("wp"));
///
/// let error = cuvee::translate("(assert (> y 0))", &Default::default()).unwrap_err();
/// assert!(error.to_string().starts_with("<script>:1:12: error:"));
/// # Ok::<(), cuvee::Error>(())
/// ```
pub fn translate(script: &str, options: &Options) -> Result<Output, Error> {
    Ok(process(script, None, options)?)
}

/// Runs `script` on `solver`.
///
/// ```no_run
/// let script = "(declare-const x Int)
///     (assert-counterexample (>= x 0) (assign (x (+ x 1))) (> x 0))
///     (check-sat)";
/// let mut options = cuvee::Options::default();
/// options.timeout = Some(std::time::Duration::from_secs(10));
/// let output = cuvee::run(script, &cuvee::Solver::z3()?, &options)?;
/// assert_eq!(output.answers, [cuvee::Answer::Unsat]);
/// # Ok::<(), cuvee::Error>(())
/// ```
pub fn run(script: &str, solver: &Solver, options: &Options) -> Result<Output, Error> {
    Ok(process(script, Some(&solver.0), options)?)
}

fn process(script: &str, solver: Option<&solver::Solver>, options: &Options) -> Result<Output, ScriptError> {
    let &Options { partial, format, timeout } = options;
    let settings = Settings { partial, indented: format, timeout, ..Settings::default() };
    let (mut text, mut warnings) = (Vec::new(), Vec::new());
    let mut warn = |warning: &str| warnings.push(warning.trim_end().to_owned());
    let mut runner = Runner::new(&settings, solver, &mut text, &mut warn)?;
    runner.feed("<script>", script.as_bytes(), Pace::AllAtHand)?;
    let public = |answer| match answer {
        solver::Answer::Sat => Answer::Sat,
        solver::Answer::Unsat => Answer::Unsat,
        solver::Answer::Unknown(_) => Answer::Unknown,
    };
    let answers = runner.finish()?.into_iter().map(public).collect();
    Ok(Output { text: String::from_utf8_lossy(&text).into_owned(), answers, warnings })
}

#[doc(hidden)]
impl From<ScriptError> for Error {
    fn from(error: ScriptError) -> Error {
        match error {
            ScriptError::Ended { fault: Fault::Solver, report, .. } => {
                Error { kind: ErrorKind::Solver, report }
            }
            ScriptError::Ended { report, .. } => Error { kind: ErrorKind::Input, report },
            ScriptError::Write(cause) => {
                Error { kind: ErrorKind::Input, report: format!("cannot write: {cause}") }
            }
        }
    }
}
