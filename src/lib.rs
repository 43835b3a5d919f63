//! Cuvée: a program verifier for SMT-LIB with while-programs.
#![allow(dead_code, unused_imports)]

mod cli;
mod front;
mod infer;
mod logic;
mod program;
mod solver;
mod syntax;

#[doc(hidden)]
pub use cli::command_line;
mod vc;
