//! Cuvée: a program verifier for SMT-LIB with while-programs.
#![allow(dead_code, unused_imports)]

mod solver;
mod syntax;
