//! Cuvée: a program verifier for SMT-LIB with while-programs.
//!
//! A script is SMT-LIB 2.6 with the operators `wp`, `box` and `dia`, which hold programs. [`translate`]
//! turns it into standard SMT-LIB, and [`run`] gives a solver's answers to it: [`Answer::Unsat`] means
//! that the programs are correct.

mod api;
mod cli;
mod execute;
mod front;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod infer;
mod logic;
mod program;
mod report;
mod script;
mod solver;
mod svlib;
mod syntax;
mod vc;
mod verify;

pub use api::{Answer, Error, ErrorKind, Options, Output, Solver, run, translate};
#[cfg(not(fuzzing))]
#[doc(hidden)]
pub use cli::command_line;
