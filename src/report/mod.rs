//! Verdicts as a document of plain data, and that document as text, JSON, SARIF and JUnit.

mod build;
mod counterexample;
mod document;
mod junit;
mod merge;
mod remarks;
mod sarif;
mod text;
mod wording;

pub use build::FileBuilder;
pub use document::{Cause, File, Report, Shard};
pub use merge::{merge, parse};
pub use text::messages;

use crate::syntax::Colour;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// Everything, in a form that `cuvee report` reads back
    Json,
    /// SARIF 2.1.0, for editors and code scanning
    Sarif,
    /// JUnit XML, with a test case for each goal
    Junit,
}

impl Report {
    pub fn render(&self, format: Format, colour: Colour) -> String {
        match format {
            Format::Text => text::render(self, colour),
            Format::Json => json(self),
            Format::Sarif => json(&sarif::log(self)),
            Format::Junit => junit::render(self),
        }
    }
}

fn json(document: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(document).expect("a report has only strings and numbers as keys") + "\n"
}
