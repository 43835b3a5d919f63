//! Turns the verifier's outcomes for one file into plain data that needs neither the terms nor the file.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::counterexample::describe;
use super::document::{
    Binding, Cause, Contract, Counterexample, Explanation, Failure, File, FileVerdict, Goal, Inferred,
    Message, Obligation, Place, Provenance, Standing, State, Subject, Suspect, Time,
};
use super::remarks::remarks;
use crate::logic::Term;
use crate::program::{Addition, Modality, Origin};
use crate::syntax::{Diagnostic, FileId, Sources, Span};
use crate::verify::{self, Finding, Outcome, Status, Task, Unit, Verdict, identity};

pub struct FileBuilder {
    file: File,
}

impl FileBuilder {
    pub fn new(path: String, index: usize) -> FileBuilder {
        let (goals, errors, warnings, lines) = Default::default();
        FileBuilder {
            file: File { path, index, verdict: FileVerdict::Error, goals, errors, warnings, lines },
        }
    }

    /// An error that has no place in the file.
    pub fn failure(&mut self, message: String) {
        let (place, hint, related) = Default::default();
        self.file.errors.push(Message { cause: Cause::Input, message, place, hint, related });
    }

    pub fn error(&mut self, error: &Diagnostic) {
        self.file.errors.push(message(error));
    }

    pub fn warnings(&mut self, warnings: &[Diagnostic]) {
        self.file.warnings.extend(warnings.iter().map(message));
    }

    /// Adds the goal at `index` of `tasks`, and what its reader needs of the contracts proved on demand.
    pub fn goal(&mut self, unit: Unit, tasks: &[Task], index: usize, outcome: &Outcome) {
        let task = &tasks[index];
        let subject = match (task.procedure(), &task.goal.name) {
            (Some(_), _) => Subject::Procedure,
            _ if task.is_plain_check() => Subject::CheckSat,
            (_, Some(_)) => Subject::NamedClaim,
            _ => Subject::Claim,
        };
        let name = task.name(index);
        self.add(goal(unit, name, Some(index), subject, task.goal.span, outcome), outcome);
        for reliance in &outcome.contracts {
            let verify::Standing::OnDemand(proof) = &reliance.standing else { continue };
            let is_goal = tasks.iter().any(|task| task.procedure() == Some(reliance.procedure));
            if !is_goal || proof.verdict != Verdict::Verified {
                let procedure = unit.programs.procedure(reliance.procedure);
                self.add(
                    goal(unit, procedure.name.clone(), None, Subject::Procedure, procedure.span, proof),
                    proof,
                );
            }
        }
    }

    fn add(&mut self, goal: Goal, outcome: &Outcome) {
        self.warnings(&outcome.warnings);
        self.file.errors.extend(outcome.error.as_ref().map(|error| match error {
            verify::Error::Input(error) => message(error),
            verify::Error::Solver(error) => Message {
                cause: Cause::Solver,
                ..message(&Diagnostic::error(goal.place.into(), error.to_string()))
            },
        }));
        self.file.goals.push(goal);
    }

    /// `sources` holds this file alone.
    pub fn finish(self, sources: &Sources) -> File {
        let mut file = self.file;
        file.settle();
        let messages = file.errors.iter().chain(&file.warnings);
        let noted =
            messages.flat_map(|one| one.place.into_iter().chain(one.related.iter().map(|note| note.0)));
        let remarks = file.goals.iter().flat_map(remarks);
        let quoted =
            remarks.flat_map(|remark| std::iter::once(remark.place).chain(remark.related.map(|note| note.0)));
        let line = |place: Place| Some((place.line, sources.line(FileId::default(), place.line)?.to_owned()));
        let mut places: Vec<Place> = noted.chain(quoted).collect();
        places.sort();
        places.dedup_by_key(|place| place.line);
        file.lines = places.into_iter().filter_map(line).collect();
        file
    }
}

fn message(diagnostic: &Diagnostic) -> Message {
    Message {
        cause: Cause::Input,
        message: diagnostic.message.clone(),
        place: Some(diagnostic.span.into()),
        hint: diagnostic.hint.clone(),
        related: diagnostic.related.iter().map(|(span, note)| ((*span).into(), note.clone())).collect(),
    }
}

fn goal(
    unit: Unit,
    name: String,
    index: Option<usize>,
    subject: Subject,
    span: Span,
    outcome: &Outcome,
) -> Goal {
    let obligations = obligations(unit, &outcome.obligations);
    let mut runs = outcome.runs.iter().map(|run| describe(unit, run));
    let from_model = || (outcome.verdict == Verdict::Refuted).then(|| model(&obligations));
    let contract = |reliance: &verify::Reliance| {
        let procedure = unit.programs.procedure(reliance.procedure);
        Contract {
            procedure: procedure.name.clone(),
            place: procedure.span.into(),
            total: reliance.modality == Modality::Wp,
            status: reliance.verdict().map_or(Standing::Trusted, Standing::Attempted),
        }
    };
    Goal {
        name,
        index,
        subject,
        place: span.into(),
        verdict: outcome.verdict,
        seconds: outcome.elapsed.as_millis() as f64 / 1000.0,
        timed_out: outcome.timed_out,
        counterexample: runs.next().or_else(from_model),
        further_counterexamples: runs.collect(),
        obligations,
        inferred: inferred(unit, span, outcome),
        contracts: outcome.contracts.iter().map(contract).collect(),
    }
}

/// One for each kind and place, in the order of the text, with the worst status that it has.
fn obligations(unit: Unit, findings: &[Finding]) -> Vec<Obligation> {
    let mut worst = IndexMap::new();
    let rank =
        |finding: &Finding| (finding.status, finding.explanation.is_some(), Reverse(finding.check.origin));
    for finding in findings {
        let known = worst.entry(identity(&finding.check)).or_insert(finding);
        if rank(finding) > rank(known) {
            *known = finding;
        }
    }
    worst.sort_keys();
    let obligation = |&Finding { check, status, ref explanation, .. }: &Finding| Obligation {
        kind: check.kind,
        place: check.span.into(),
        status,
        origin: check.origin,
        part: check.part.map(Into::into),
        conjunct: (status != Status::Proved && check.conjunct != check.span).then(|| check.conjunct.into()),
        explanation: explanation.as_ref().map(|one| explained(unit, one)),
    };
    worst.into_values().map(obligation).collect()
}

fn explained(unit: Unit, explanation: &verify::Explanation) -> Explanation {
    let provenance = |origin| match origin {
        None => Provenance::Missing,
        Some(Origin::Derived) => Provenance::Derived,
        Some(_) => Provenance::Written,
    };
    let suspect = |suspect: &verify::Suspect| match *suspect {
        verify::Suspect::Loop(span, origin) => {
            Suspect { procedure: None, place: span.into(), contract: provenance(origin) }
        }
        verify::Suspect::Procedure(id, origin) => {
            let procedure = unit.programs.procedure(id);
            Suspect {
                procedure: Some(procedure.name.clone()),
                place: procedure.span.into(),
                contract: provenance(origin),
            }
        }
    };
    let state = |moment: &verify::Moment| State {
        time: match moment.time {
            verify::Time::Start => Time::Start,
            verify::Time::Iteration => Time::Iteration,
            verify::Time::Check => Time::Check,
        },
        values: moment.values.iter().cloned().map(|(name, value)| Binding { name, value }).collect(),
    };
    Explanation {
        suspects: explanation.suspects.iter().map(suspect).collect(),
        states: explanation.moments.iter().map(state).collect(),
        approximate: explanation.is_approximate,
        guessed_measure: explanation.guess.as_ref().map(|measure| texts(unit, measure)),
    }
}

/// The counterexample of a plain `check-sat`, which has one obligation and no run.
fn model(obligations: &[Obligation]) -> Counterexample {
    let explanations = obligations.iter().filter_map(|obligation| obligation.explanation.as_ref());
    let states = explanations.flat_map(|explanation| &explanation.states);
    let failure =
        |one: &Obligation| Failure { kind: one.kind, place: one.place, part: None, witnesses: Vec::new() };
    Counterexample {
        inputs: states.flat_map(|state| state.values.clone()).collect(),
        failures: obligations.iter().map(failure).collect(),
        ..Counterexample::default()
    }
}

fn inferred(unit: Unit, goal: Span, outcome: &Outcome) -> Vec<Inferred> {
    let entry = |procedure, span: Span, addition: &Addition| Inferred {
        procedure,
        place: span.into(),
        preconditions: texts(unit, &addition.pre),
        postconditions: texts(unit, &addition.post),
        measure: texts(unit, addition.measure.as_deref().unwrap_or_default()),
        definitions: unit.terms.sum_definitions(addition.pre.iter().chain(&addition.post).copied()),
    };
    let loops = outcome.annotations.loops.iter();
    let loops =
        loops.map(|(id, addition)| entry(None, outcome.loops.get(id).copied().unwrap_or(goal), addition));
    let procedures = outcome.annotations.procedures.iter().map(|(&id, addition)| {
        let procedure = unit.programs.procedure(id);
        entry(Some(procedure.name.clone()), procedure.span, addition)
    });
    let mut all: Vec<Inferred> = loops.chain(procedures).collect();
    all.retain(|one| {
        !(one.preconditions.is_empty() && one.postconditions.is_empty() && one.measure.is_empty())
    });
    all.sort_by_key(|one| one.place);
    all
}

fn texts(unit: Unit, terms: &[Term]) -> Vec<String> {
    terms.iter().map(|&term| unit.terms.text(term)).collect()
}
