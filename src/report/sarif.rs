//! The report as a SARIF 2.1.0 log: a result for each remark, with a failing run as its code flow.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::document::{Counterexample, File, Goal, Message, Place, Report};
use super::remarks::{Remark, remarks};
use super::wording;
use crate::syntax::{Span, sanitize_lines};
use crate::verify::Verdict;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ESCAPED_IN_PATHS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
const OTHER_RULES: [(&str, &str); 4] = [
    ("goal", "A goal is proved, and so is every contract that it leans on."),
    ("inferred", "Annotations were inferred for a proof."),
    ("warning", "The script may not mean what it seems to."),
    ("error", "The script can be read, and the solver works."),
];

pub fn log(report: &Report) -> Value {
    let kinds = wording::KINDS.map(|kind| (kind.name(), wording::demand(kind)));
    let rule = |(id, text)| json!({"id": id, "shortDescription": {"text": text}});
    let rules: Vec<Value> = kinds.into_iter().chain(OTHER_RULES).map(rule).collect();
    let results: Vec<Value> = report.files.iter().flat_map(results).collect();
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "cuvee", "version": env!("CARGO_PKG_VERSION"), "rules": rules}},
            "invocations": [{"executionSuccessful": report.files.iter().all(|file| file.errors.is_empty())}],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn results(file: &File) -> Vec<Value> {
    let errors = file.errors.iter().map(|error| notice(file, "error", error));
    let warnings = file.warnings.iter().map(|warning| notice(file, "warning", warning));
    let of_goal = |goal| remarks(goal).into_iter().map(move |remark| result(file, goal, &remark));
    errors.chain(warnings).chain(file.goals.iter().flat_map(of_goal)).collect()
}

fn notice(file: &File, level: &str, notice: &Message) -> Value {
    let hint = notice.hint.as_ref().map(|hint| format!("\nhint: {hint}")).unwrap_or_default();
    json!({
        "ruleId": level,
        "level": level,
        "message": message(&format!("{}{hint}", notice.message)),
        "locations": [location(file, notice.place)],
    })
}

fn result(file: &File, goal: &Goal, remark: &Remark) -> Value {
    let (level, rule, label) = match remark.verdict {
        Verdict::Verified => ("note", "inferred", "inferred"),
        Verdict::Unknown => ("warning", "goal", remark.verdict.name()),
        Verdict::Unproved | Verdict::Refuted => ("error", "goal", remark.verdict.name()),
    };
    let mut place = location(file, Some(remark.place));
    place["logicalLocations"] = json!([{"name": goal.name}]);
    let mut result = json!({
        "ruleId": remark.kind.map_or(rule, |kind| kind.name()),
        "level": level,
        "message": message(&[&[format!("{label}: {}", remark.headline)], &remark.details[..]].concat().join("\n")),
        "locations": [place],
        "properties": {"goal": goal.name, "verdict": goal.verdict},
    });
    if let Some((place, note)) = remark.related {
        result["relatedLocations"] = json!([noted(file, place, note)]);
    }
    if let Some(run) = remark.run {
        result["codeFlows"] = json!([{"threadFlows": [{"locations": flow(file, goal, remark, run)}]}]);
    }
    result
}

fn flow(file: &File, goal: &Goal, remark: &Remark, run: &Counterexample) -> Vec<Value> {
    let entry =
        |place, depth, text: &str| json!({"location": noted(file, place, text), "nestingLevel": depth});
    let start = (!run.inputs.is_empty()).then(|| entry(goal.place, 0, &wording::list(&run.inputs)));
    let steps = run.steps.iter().map(|step| entry(step.place, step.depth, &wording::step(step)));
    start.into_iter().chain(steps).chain([entry(remark.place, run.stack.len(), &remark.headline)]).collect()
}

fn noted(file: &File, place: Place, note: &str) -> Value {
    let mut location = location(file, Some(place));
    location["message"] = message(note);
    location
}

fn location(file: &File, place: Option<Place>) -> Value {
    let scheme = if file.path.starts_with('/') { "file://" } else { "" };
    let uri = format!("{scheme}{}", utf8_percent_encode(&file.path, ESCAPED_IN_PATHS));
    let mut physical = json!({"artifactLocation": {"uri": uri}});
    if let Some(Span { start, end, .. }) = place.filter(|place| place.line > 0).map(Span::from) {
        physical["region"] = json!({"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column.max(1)});
    }
    json!({"physicalLocation": physical})
}

/// In SARIF, braces mark a placeholder and `](` a link.
fn message(text: &str) -> Value {
    json!({"text": sanitize_lines(text).replace('{', "{{").replace('}', "}}").replace("](", "\\](")})
}
