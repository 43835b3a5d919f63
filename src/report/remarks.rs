//! What there is to say about a goal, in words that all formats share.

use super::document::{
    Contract, Counterexample, Explanation, Frame, Goal, Inferred, Obligation, Place, Standing, Subject, Time,
};
use super::wording::{self, list};
use crate::program::{CheckKind, Origin};
use crate::verify::{Status, Verdict};

/// Deeper calls are not indented further.
const DEEPEST_INDENT: usize = 12;
/// When time runs out, all that comes after the hard obligation may be open too.
const MOST_UNKNOWN: usize = 10;
const MOST_FRAMES: usize = 8;

pub struct Remark<'a> {
    /// `Verified` for a remark that is no complaint.
    pub verdict: Verdict,
    /// The kind of obligation, if it is about one.
    pub kind: Option<CheckKind>,
    pub place: Place,
    pub headline: String,
    /// Lines of the user's text may be in these, so they are not yet safe to print.
    pub details: Vec<String>,
    pub related: Option<(Place, &'static str)>,
    pub run: Option<&'a Counterexample>,
}

/// The checks that runs break come first, and remarks that are no complaints last.
pub fn remarks(goal: &Goal) -> Vec<Remark<'_>> {
    let open = || goal.obligations.iter().filter(|obligation| obligation.status != Status::Proved);
    let mut remarks = Vec::new();
    for run in goal.counterexamples() {
        let mut broken = open().filter(|obligation| breaks(run, obligation));
        remarks.extend(broken.next().map(|first| refuted(goal, first, run, story(goal, run))));
        remarks.extend(broken.map(|other| refuted(goal, other, run, vec!["In the same run.".to_owned()])));
    }
    // Where the program is wrong, it is no news that annotations which the user never wrote do not fit.
    let is_news =
        |obligation: &&Obligation| goal.verdict != Verdict::Refuted || obligation.origin == Origin::Written;
    let unshown = open().filter(|obligation| !goal.counterexamples().any(|run| breaks(run, obligation)));
    let (failed, unknown): (Vec<_>, Vec<_>) =
        unshown.filter(is_news).partition(|one| one.status == Status::Failed);
    remarks.extend(failed.iter().chain(unknown.iter().take(MOST_UNKNOWN)).map(|one| unsettled(goal, one)));
    if let Some(next) = unknown.get(MOST_UNKNOWN) {
        let rest = wording::count((unknown.len() - MOST_UNKNOWN) as u64, "more obligation");
        remarks.push(Remark::new(Verdict::Unknown, next.place, format!("from here on, {rest} stayed open")));
    }
    remarks.extend(goal.contracts.iter().filter_map(|contract| leaning(goal, contract)));
    if goal.verdict != Verdict::Verified && remarks.is_empty() {
        remarks.push(Remark::new(goal.verdict, goal.place, format!("{} is not proved", title(goal))));
    }
    remarks.extend(goal.inferred.iter().map(|inferred| added(goal, inferred)));
    remarks
}

impl Remark<'_> {
    fn new(verdict: Verdict, place: Place, headline: String) -> Self {
        Remark { verdict, kind: None, place, headline, details: Vec::new(), related: None, run: None }
    }

    fn about(goal: &Goal, obligation: &Obligation, verdict: Verdict, headline: &str) -> Self {
        let headline = match goal.subject {
            Subject::Procedure | Subject::NamedClaim => format!("in `{}`, {headline}", goal.name),
            Subject::Claim | Subject::CheckSat => headline.to_owned(),
        };
        let note = if obligation.kind == CheckKind::Termination { "the measure" } else { "the precondition" };
        let related = obligation.conjunct.map(|place| (place, note));
        let kind = (goal.subject != Subject::CheckSat).then_some(obligation.kind);
        Remark { kind, related, ..Remark::new(verdict, obligation.place, headline) }
    }
}

fn title(goal: &Goal) -> String {
    match goal.subject {
        Subject::Procedure | Subject::NamedClaim => format!("`{}`", goal.name),
        Subject::Claim | Subject::CheckSat => "this goal".to_owned(),
    }
}

/// Like `title`, for a remark that stands elsewhere.
fn origin(goal: &Goal) -> String {
    match goal.subject {
        Subject::Procedure | Subject::NamedClaim => title(goal),
        Subject::Claim | Subject::CheckSat => format!("the goal at line {}", goal.place.line),
    }
}

fn breaks(run: &Counterexample, obligation: &Obligation) -> bool {
    let check = (obligation.kind, obligation.place, obligation.part);
    run.failures.iter().any(|failure| (failure.kind, failure.place, failure.part) == check)
}

fn refuted<'a>(
    goal: &Goal,
    obligation: &Obligation,
    run: &'a Counterexample,
    details: Vec<String>,
) -> Remark<'a> {
    let headline = match goal.subject {
        Subject::CheckSat => "the assertions have a model, where `unsat` was expected",
        _ if run.endless.is_some() => "this can go on for ever",
        _ => wording::breach(obligation),
    };
    let mut remark = Remark::about(goal, obligation, Verdict::Refuted, headline);
    if let Some(Frame { procedure, .. }) = run.stack.last().filter(|frame| frame.procedure != goal.name) {
        remark.headline = format!("in `{procedure}`, reached from {}, {headline}", origin(goal));
    }
    Remark { details, run: Some(run), ..remark }
}

/// The run, a step a line.
fn story(goal: &Goal, run: &Counterexample) -> Vec<String> {
    if goal.subject == Subject::CheckSat {
        let values = run.inputs.iter().map(|one| format!("  {}", list(std::slice::from_ref(one))));
        return run.inputs.first().map(|_| "A model:".to_owned()).into_iter().chain(values).collect();
    }
    let line = |place: Place| format!("line {}", place.line);
    let mut rows = Vec::from_iter((!run.inputs.is_empty()).then(|| ("start".to_owned(), list(&run.inputs))));
    let indent = |depth: usize| "  ".repeat(depth.min(DEEPEST_INDENT));
    rows.extend(run.steps.iter().map(|step| (line(step.place), indent(step.depth) + &wording::step(step))));
    rows.extend(run.failures.first().map(|failure| {
        let mut text = indent(run.stack.len());
        text += &run.endless.as_ref().map_or("the check fails".to_owned(), |why| format!("and so on: {why}"));
        if !failure.witnesses.is_empty() {
            text += &format!(" for {}", list(&failure.witnesses));
        }
        (line(failure.place), text)
    }));
    rows.extend((!run.state.is_empty()).then(|| ("state".to_owned(), list(&run.state))));
    let frames = run.stack.iter().rev().take(MOST_FRAMES);
    let mut stack: Vec<_> =
        frames.map(|frame| (line(frame.place), format!("calls `{}`", frame.procedure))).collect();
    if run.stack.len() > MOST_FRAMES {
        stack.push((String::new(), format!("and {} more", run.stack.len() - MOST_FRAMES)));
    }
    [table("A run that shows it:", rows), table("The call stack, innermost first:", stack)].concat()
}

fn unsettled(goal: &Goal, obligation: &Obligation) -> Remark<'static> {
    let claim = match goal.subject {
        Subject::CheckSat => "the assertions have no model",
        _ => wording::claim(obligation),
    };
    if obligation.status == Status::Unknown {
        let (cause, hint) = if goal.timed_out {
            (
                "time ran out before a solver could tell",
                "hint: raise --timeout, or assert a smaller step towards it",
            )
        } else {
            ("no solver could tell", "hint: assert a smaller step towards it; --emit DIR writes the query")
        };
        let headline = format!("{cause} whether {claim}");
        return Remark {
            details: vec![hint.to_owned()],
            ..Remark::about(goal, obligation, Verdict::Unknown, &headline)
        };
    }
    let details = match &obligation.explanation {
        _ if goal.subject == Subject::CheckSat => {
            vec!["The solver's model may be false, since a contract stands for a loop or a call.".to_owned()]
        }
        Some(explanation) => weakness(obligation, explanation),
        None => Vec::new(),
    };
    Remark {
        details,
        ..Remark::about(goal, obligation, Verdict::Unproved, &format!("cannot show that {claim}"))
    }
}

fn weakness(obligation: &Obligation, explanation: &Explanation) -> Vec<String> {
    let label = |time| match (time, obligation.kind) {
        (Time::Start, _) => "at the start",
        (Time::Iteration, CheckKind::LoopPostconditionExit) => "where the loop ends",
        (Time::Iteration, _) => "before an iteration",
        (Time::Check, CheckKind::LoopPreconditionStep) => "after it",
        (Time::Check, CheckKind::LoopPostconditionStep) => "where the loop ends",
        (Time::Check, _) => "at the check",
    };
    let rows = explanation.states.iter().map(|state| (label(state.time).to_owned(), list(&state.values)));
    let mut lines = table(
        "No failing run was found. The proof breaks in this state, which may be unreachable:",
        rows.collect(),
    );
    if lines.is_empty() {
        lines.push("No failing run was found.".to_owned());
    }
    if explanation.approximate {
        lines.push(
            "hint: a loop or a call inside a term or an axiom is known only by its contract".to_owned(),
        );
    }
    match (&explanation.guessed_measure, obligation.kind) {
        (Some(measure), _) if measure.is_empty() => lines.push("hint: no measure could be guessed; write one with :termination".to_owned()),
        (Some(measure), _) => lines.push(format!(
            "hint: the guessed measure {} does not fall, or is negative; write one with :termination",
            measure.join(", ")
        )),
        (None, CheckKind::Termination) => lines.push(
            "hint: the written measure does not fit, or a precondition or invariant has to rule out this state".to_owned(),
        ),
        (None, _) => lines.extend(explanation.suspects.iter().map(|one| format!("hint: {}", wording::advice(one)))),
    }
    lines
}

fn leaning(goal: &Goal, contract: &Contract) -> Option<Remark<'static>> {
    let Standing::Attempted(verdict) = contract.status else { return None };
    let Contract { procedure, place: Place { line, .. }, .. } = contract;
    let state = match verdict {
        Verdict::Verified => return None,
        Verdict::Unknown => "was not settled",
        Verdict::Unproved => "is unproved",
        Verdict::Refuted => "is refuted",
    };
    let kind = if contract.total { "total" } else { "partial" };
    let headline =
        format!("{} leans on the {kind} contract of `{procedure}` (line {line}), which {state}", title(goal));
    Some(Remark::new(verdict.min(Verdict::Unproved), goal.place, headline))
}

fn added(goal: &Goal, inferred: &Inferred) -> Remark<'static> {
    let (owner, before) = match &inferred.procedure {
        Some(name) => (format!("`{name}`"), ":precondition"),
        None => ("this loop".to_owned(), ":invariant"),
    };
    let attributes = [
        (before, &inferred.preconditions),
        (":postcondition", &inferred.postconditions),
        (":termination", &inferred.measure),
    ];
    let lines = attributes
        .into_iter()
        .flat_map(|(key, terms)| terms.iter().map(move |term| format!("  {key} {term}")));
    let lines = lines.chain(inferred.definitions.iter().map(|definition| format!("where {definition}")));
    let headline = format!("the proof of {} adds to {owner}:", origin(goal));
    Remark { details: lines.collect(), ..Remark::new(Verdict::Verified, inferred.place, headline) }
}

/// Two aligned columns under a heading; nothing if there are no rows.
fn table(heading: &str, rows: Vec<(String, String)>) -> Vec<String> {
    const WIDEST_LABEL: usize = 40;
    let Some(width) = rows.iter().map(|row| row.0.chars().count().min(WIDEST_LABEL)).max() else {
        return Vec::new();
    };
    let rows = rows.iter().map(|(label, text)| format!("  {label:width$}  {text}"));
    std::iter::once(heading.to_owned()).chain(rows).collect()
}
