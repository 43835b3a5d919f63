//! Tests of the `cuvee` binary with real solvers, a module for each topic.

mod command_line;
mod common;
mod conformance;
mod fmt;
mod language;
mod library;
mod mock_solvers;
mod script;
mod setup;
