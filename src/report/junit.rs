//! The report as JUnit XML: a suite for each file, and a case for each goal.

use std::time::SystemTime;

use super::document::{File, Goal, Report};
use super::remarks::remarks;
use super::text::Printer;
use crate::syntax::{Colour, Severity, sanitize, sanitize_lines};
use crate::verify::Verdict;

pub fn render(report: &Report) -> String {
    let now = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
    let suites = report.files.iter().enumerate().map(|(id, file)| suite(id, file, now.trim_end_matches('Z')));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n{}</testsuites>\n",
        suites.collect::<String>()
    )
}

fn suite(id: usize, file: &File, timestamp: &str) -> String {
    let (printer, path) = (Printer::new(file, Colour::Plain), attribute(&file.path));
    let mut cases: String = file.goals.iter().map(|goal| case(&printer, &path, goal)).collect();
    if let Some(first) = file.errors.first() {
        cases += &format!(
            "    <testcase name=\"(file)\" classname=\"{path}\" time=\"0.000\">\n      \
             <error type=\"error\" message=\"{}\">{}</error>\n    </testcase>\n",
            attribute(&first.message),
            text(&printer.messages(&file.errors, Severity::Error)),
        );
    }
    let errors = usize::from(!file.errors.is_empty());
    format!(
        "  <testsuite name=\"{path}\" package=\"cuvee\" id=\"{id}\" timestamp=\"{timestamp}\" hostname=\"localhost\" \
         tests=\"{}\" failures=\"{}\" errors=\"{errors}\" time=\"{:.3}\">\n    <properties/>\n{cases}    \
         <system-out/>\n    <system-err>{}</system-err>\n  </testsuite>\n",
        file.goals.len() + errors,
        file.goals.iter().filter(|goal| goal.verdict != Verdict::Verified).count(),
        file.goals.iter().fold(0.0, |sum, goal| sum + goal.seconds),
        text(&printer.messages(&file.warnings, Severity::Warning)),
    )
}

fn case(printer: &Printer, path: &str, goal: &Goal) -> String {
    let opening = format!(
        "    <testcase name=\"{}\" classname=\"{path}\" time=\"{:.3}\"",
        attribute(&goal.name),
        goal.seconds
    );
    match remarks(goal).first().filter(|_| goal.verdict != Verdict::Verified) {
        None => format!("{opening}/>\n"),
        Some(first) => format!(
            "{opening}>\n      <failure type=\"{}\" message=\"{}\">{}</failure>\n    </testcase>\n",
            goal.verdict.name(),
            attribute(&first.headline),
            text(&printer.goal(goal)),
        ),
    }
}

fn attribute(value: &str) -> String {
    text(&sanitize(value)).replace('"', "&quot;")
}

/// XML 1.0 has no way to write control characters, nor the last two of the basic plane.
fn text(value: &str) -> String {
    let allowed = sanitize_lines(value).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
