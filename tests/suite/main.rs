//! Tests of the `cuvee` binary with real solvers, a module for each topic.

mod architecture;
mod arrays;
mod command_line;
mod common;
mod conformance;
mod examples;
mod files;
mod fmt;
mod inference;
mod language;
mod library;
mod limits;
mod mock_solvers;
mod reports;
mod script;
mod setup;
mod svlib;
mod tutorial;
mod verbatim;
mod verdicts;
mod verifier;
