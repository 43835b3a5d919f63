//! A failing run in the user's names, as the report stores it.

use indexmap::IndexSet;

use super::document::{Binding, Counterexample, Event, Failure, Frame, Step};
use crate::execute::{self, Cycle, Lasso, Recurrence, Run, StepKind, Value};
use crate::logic::{Terms, Var, VarKind};
use crate::verify::{Unit, point_text};

pub fn describe(unit: Unit, run: &Run) -> Counterexample {
    let terms = unit.terms;
    let tidied =
        run.failures.iter().any(|failure| failure.check.part.is_some()).then(|| without_plumbing(terms, run));
    let run = tidied.as_ref().unwrap_or(run);
    let points = run
        .points
        .iter()
        .map(|(point, value)| Binding { name: point_text(terms, *point), value: value.show(terms) });
    let failure = |failure: &execute::Failure| Failure {
        kind: failure.check.kind,
        place: failure.check.span.into(),
        part: failure.check.part.map(Into::into),
        witnesses: bindings(terms, &failure.witnesses),
    };
    let frame = |frame: &execute::Frame| Frame {
        procedure: unit.programs.procedure(frame.procedure).name.clone(),
        place: frame.call.into(),
    };
    Counterexample {
        inputs: bindings(terms, &run.inputs).into_iter().chain(points).collect(),
        steps: run.steps.iter().map(|one| step(unit, one)).collect(),
        failures: run.failures.iter().map(failure).collect(),
        stack: run.stack.iter().map(frame).collect(),
        state: bindings(terms, &run.state),
        endless: run.lasso.as_ref().map(|lasso| endless(terms, lasso)),
    }
}

/// A refinement copies the relation's variables into the fields and back around each operation. The user
/// wrote none of that, and thinks of the two as one.
fn without_plumbing(terms: &Terms, run: &Run) -> Run {
    let written = |wanted: fn(&StepKind) -> bool| -> Vec<Var> {
        let steps = run.steps.iter().filter(|step| step.depth == 0 && wanted(&step.kind));
        steps.flat_map(|step| &step.changes).map(|change| change.var).collect()
    };
    let (copied, outputs) =
        (written(|kind| *kind == StepKind::Assign), written(|kind| matches!(kind, StepKind::Return(_))));
    let mut run = run.clone();
    run.steps.retain(|step| step.depth > 0 || step.kind != StepKind::Assign);
    run.inputs.retain(|(var, _)| !outputs.contains(var));
    run.state.retain(|(var, _)| terms.var_kind(*var) != VarKind::State || !copied.contains(var));
    run
}

fn bindings(terms: &Terms, values: &[(Var, Value)]) -> Vec<Binding> {
    let shown: IndexSet<_> =
        values.iter().map(|(var, value)| (terms.name(*var), value.show(terms))).collect();
    shown.into_iter().map(|(name, value)| Binding { name: name.to_owned(), value }).collect()
}

fn step(unit: Unit, step: &execute::Step) -> Step {
    let (terms, name) = (unit.terms, |id| unit.programs.procedure(id).name.clone());
    let event = match step.kind {
        StepKind::Assign => Event::Assign,
        StepKind::Choose => Event::Choose,
        StepKind::Branch(taken) => Event::Branch { taken },
        StepKind::Iterate(iteration) => Event::Iterate { iteration },
        StepKind::LeaveLoop(iterations) => Event::LeaveLoop { iterations },
        StepKind::Leap(iterations) => Event::Leap { iterations },
        StepKind::Call(id) => Event::Call { procedure: name(id) },
        StepKind::Return(id) => Event::Return { procedure: name(id) },
        StepKind::Omitted(steps) => Event::Omitted { steps },
    };
    let change = |change: &execute::Change| {
        let index = change.index.as_ref().map(|index| format!("[{}]", index.show(terms))).unwrap_or_default();
        Binding { name: format!("{}{index}", terms.name(change.var)), value: change.value.show(terms) }
    };
    Step {
        place: step.span.into(),
        depth: step.depth,
        event,
        values: step.changes.iter().map(change).collect(),
    }
}

fn endless(terms: &Terms, lasso: &Lasso) -> String {
    let round = if let Cycle::Loop(_) = lasso.cycle { "iteration" } else { "nested call" };
    match lasso.recurrence {
        Recurrence::Repeats { period: 1, .. } => format!("the state is the same as one {round} before"),
        Recurrence::Repeats { period, .. } => format!("the state is the same as {period} {round}s before"),
        Recurrence::Within(set) => {
            format!("{} holds, and can hold again after every {round}", terms.text(set))
        }
    }
}
