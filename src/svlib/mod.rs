//! Runs SV-LIB scripts: answers `verify-call`, and writes and validates witnesses.

mod certificate;
mod counterexample;
mod decide;
mod founded;
mod interruption;
mod question;
mod replay;
mod runner;
mod wording;

pub use interruption::Interruption;
pub use question::plan;
pub use runner::{Outputs, Runner, Settings};
