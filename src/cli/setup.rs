//! `cuvee setup`.

use super::{Outcome, Status, write_stderr, write_stdout};
use crate::solver::{Z3_VERSION, install_z3};

pub fn run() -> Outcome {
    let path = install_z3()?;
    write_stderr(&format!("cuvee: Z3 {Z3_VERSION} is installed\n"));
    write_stdout([path.as_os_str().as_encoded_bytes(), b"\n"].concat())?;
    Ok(Status::Success)
}
