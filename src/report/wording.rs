//! The sentences for each kind of obligation.

use super::document::{Binding, Event, Obligation, Part, Provenance, Step, Suspect};
use crate::program::{CheckKind, Origin};

pub const KINDS: [CheckKind; 9] = [
    CheckKind::Assertion,
    CheckKind::Postcondition,
    CheckKind::CallPrecondition,
    CheckKind::Choice,
    CheckKind::LoopPreconditionEntry,
    CheckKind::LoopPreconditionStep,
    CheckKind::LoopPostconditionExit,
    CheckKind::LoopPostconditionStep,
    CheckKind::Termination,
];

/// What obligations of this kind demand, apart from any one place.
pub fn demand(kind: CheckKind) -> &'static str {
    match kind {
        CheckKind::Assertion => "An assertion holds wherever it is reached.",
        CheckKind::Postcondition => "The postcondition holds at the end of the program.",
        CheckKind::CallPrecondition => "A call meets the precondition of its procedure.",
        CheckKind::Choice => "There are values that satisfy a choice.",
        CheckKind::LoopPreconditionEntry => "A loop's precondition or invariant holds on entry.",
        CheckKind::LoopPreconditionStep => "Each iteration keeps a loop's precondition or invariant true.",
        CheckKind::LoopPostconditionExit => "A loop's postcondition holds when no iteration is left.",
        CheckKind::LoopPostconditionStep => "A loop's postcondition extends back over each iteration.",
        CheckKind::Termination => "The measure of a loop or a recursion falls.",
    }
}

/// What is due, to follow "cannot show that".
pub fn claim(obligation: &Obligation) -> &'static str {
    match (obligation.part, obligation.kind, obligation.origin) {
        (Some(Part::Precondition), ..) => "this precondition holds wherever the abstract one does",
        (Some(Part::Outputs), ..) => "the abstract operation can give the same outputs",
        (Some(Part::Relation), ..) => "this relation holds after the operation",
        (_, CheckKind::Assertion, _) => "this assertion holds",
        (_, CheckKind::Postcondition, _) => "this postcondition holds",
        (_, CheckKind::CallPrecondition, _) => "this call meets its precondition",
        (_, CheckKind::Choice, _) => "some values satisfy this",
        (_, CheckKind::LoopPreconditionEntry, _) => "this holds when the loop is entered",
        (_, CheckKind::LoopPreconditionStep, Origin::Guessed) => {
            "some run of the body keeps this loop's contract"
        }
        (_, CheckKind::LoopPreconditionStep, _) => "each iteration keeps this true",
        (_, CheckKind::LoopPostconditionExit, _) => "this holds when the loop has no iteration left",
        (_, CheckKind::LoopPostconditionStep, _) => {
            "this holds from an iteration on, if it does from the next"
        }
        (_, CheckKind::Termination, Origin::Written) if obligation.conjunct.is_some() => {
            "the measure falls at this call"
        }
        (_, CheckKind::Termination, Origin::Written) => {
            "this measure falls, and is not negative before it does"
        }
        (_, CheckKind::Termination, _) => "this ends",
    }
}

/// What a run shows.
pub fn breach(obligation: &Obligation) -> &'static str {
    match (obligation.part, obligation.kind) {
        (Some(Part::Precondition), _) => "this precondition is false where the abstract one holds",
        (Some(Part::Outputs), _) => "the abstract operation cannot give the outputs of this one",
        (Some(Part::Relation), _) => "this relation is false after the operation",
        (_, CheckKind::Assertion) => "this assertion can be false",
        (_, CheckKind::Postcondition) => "this postcondition can be false",
        (_, CheckKind::CallPrecondition) => "this call can break its precondition",
        (_, CheckKind::Choice) => "there may be no values that satisfy this",
        (_, CheckKind::LoopPreconditionEntry) => "this can be false when the loop is entered",
        (_, CheckKind::LoopPreconditionStep) => "an iteration can make this false",
        (_, CheckKind::LoopPostconditionExit | CheckKind::LoopPostconditionStep) => {
            "this can be false when the loop ends"
        }
        (_, CheckKind::Termination) => "the measure can fail to fall, or be negative",
    }
}

/// What may be wrong with a contract, and what to do about it.
pub fn advice(suspect: &Suspect) -> String {
    let line = suspect.place.line;
    match (&suspect.procedure, suspect.contract) {
        (Some(name), Provenance::Missing) => {
            format!("`{name}` (line {line}) has no :postcondition, so a call tells nothing of its results")
        }
        (Some(name), _) => {
            format!(
                "the written contract of `{name}` (line {line}) may be too weak: a call knows only its :postcondition"
            )
        }
        (None, Provenance::Missing) => format!(
            "the loop at line {line} has no contract, so all that it writes is forgotten; add an :invariant or a :postcondition"
        ),
        (None, Provenance::Derived) => format!(
            "the contract of the loop at line {line} was derived from the triple and does not fit; write an :invariant, or a :precondition and a :postcondition"
        ),
        (None, Provenance::Written) => {
            format!(
                "the written contract of the loop at line {line} may be too weak: it has to rule out this state"
            )
        }
    }
}

pub fn step(step: &Step) -> String {
    let values = list(&step.values);
    let with_values = |text: String| if values.is_empty() { text } else { format!("{text}: {values}") };
    match &step.event {
        Event::Assign if values.is_empty() => "nothing changes".to_owned(),
        Event::Assign => values,
        Event::Choose => format!("choose {values}"),
        Event::Branch { taken } => format!("the condition is {taken}"),
        Event::Iterate { iteration } => with_values(format!("iteration {iteration}")),
        &Event::LeaveLoop { iterations } => {
            with_values(format!("the loop ends after {}", count(iterations, "iteration")))
        }
        &Event::Leap { iterations } => with_values(format!("{} later", count(iterations, "iteration"))),
        Event::Call { procedure } => with_values(format!("call `{procedure}`")),
        Event::Return { procedure } => with_values(format!("back from `{procedure}`")),
        &Event::Omitted { steps } => format!("({} not shown)", count(steps, "step")),
    }
}

pub fn list(bindings: &[Binding]) -> String {
    bindings.iter().map(|Binding { name, value }| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
