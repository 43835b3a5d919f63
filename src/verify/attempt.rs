//! One goal within its time limit: the proof first, and inference and the search for a run only if it stalls.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use super::explain::{Explanations, explain};
use super::proof::{Axioms, Proof};
use super::prover::Prover;
use super::threads::{Race, guarded};
use super::vacuity::Consistency;
use super::{Contracts, Engine, Error, Finding, Outcome, Status, Task, Unit, Verdict, identity};
use crate::execute::{self, Problem, Run, Target, search};
use crate::infer;
use crate::program::{Annotations, LoopId, Origin};
use crate::solver::Deadline;
use crate::syntax::{Diagnostic, Span};
use crate::vc::{Check, Event, EventKind, Exactness};

/// How long inference has before time goes into a report that it might make moot.
const HEAD_START: Duration = Duration::from_millis(1500);
const MOST_RUNS: usize = 4;

/// The result for a goal that takes the contracts in `relies_on` for granted.
#[derive(Default)]
pub struct Attempt {
    pub outcome: Outcome,
    pub relies_on: Contracts,
}

struct Work<'a> {
    engine: &'a Engine,
    unit: Unit<'a>,
    task: &'a Task,
    axioms: &'a Axioms,
    deadline: Deadline,
    /// With the written, derived and guessed annotations.
    written: Prover<'a>,
    /// The last complete proof with inferred annotations.
    inferred: Mutex<Option<Prover<'a>>>,
    run: OnceLock<Run>,
    explanations: Mutex<Explanations>,
}

pub fn attempt(engine: &Engine, unit: Unit, task: &Task, consistency: &Consistency) -> Attempt {
    let started = Instant::now();
    let mut attempt =
        engine.occupy(|| try_attempt(engine, unit, task, consistency)).unwrap_or_else(|error| {
            let outcome = Outcome { error: Some(Error::Input(error)), ..Outcome::default() };
            Attempt { outcome, ..Attempt::default() }
        });
    attempt.outcome.elapsed = started.elapsed();
    attempt
}

fn try_attempt(
    engine: &Engine,
    unit: Unit,
    task: &Task,
    consistency: &Consistency,
) -> Result<Attempt, Diagnostic> {
    let deadline = Deadline::after(task.options.timeout);
    let axioms = &Axioms::of(unit, task)?;
    let written = Prover::new(engine, Proof::new(unit, axioms, task, Annotations::default())?);
    let (inferred, run, explanations) = Default::default();
    let work = Work { engine, unit, task, axioms, deadline, written, inferred, run, explanations };
    work.race();
    Ok(work.conclude(consistency))
}

/// Looks for a failing run of a goal whose proof rests on a contract that is false.
pub fn look_for_run(engine: &Engine, unit: Unit, task: &Task, outcome: &mut Outcome) {
    let Some(axioms) = Axioms::of(unit, task).ok().filter(|_| task.options.search) else { return };
    let remaining = task.options.timeout.saturating_sub(outcome.elapsed);
    let deadline = Deadline::after(remaining.min(task.options.aftermath()));
    if let Some(run) = guarded(|| search(&problem(engine, unit, task, &axioms), Target::Any, &deadline)) {
        outcome.annotations = Annotations::default();
        add_run(outcome, run);
    }
}

fn problem<'a>(engine: &'a Engine, unit: Unit<'a>, task: &'a Task, axioms: &'a Axioms) -> Problem<'a> {
    Problem {
        terms: unit.terms,
        programs: unit.programs,
        axioms: &axioms.terms,
        exactness: axioms.exactness,
        subject: &task.goal.subject,
        pool: &engine.pool,
        solver: engine.solver(),
    }
}

/// Marks what `run` breaks as failed, whatever an induction from a broken contract has made of it.
fn add_run(outcome: &mut Outcome, run: Run) {
    for check in run.failures.iter().map(|failure| failure.check) {
        let same =
            outcome.obligations.iter_mut().filter(|finding| identity(&finding.check) == identity(&check));
        if same.map(|finding| finding.status = Status::Failed).count() == 0 {
            outcome.obligations.push(Finding {
                check,
                status: Status::Failed,
                violation: None,
                explanation: None,
            });
        }
    }
    outcome.verdict = Verdict::Refuted;
    outcome.runs.push(Arc::new(run));
}

impl<'a> Work<'a> {
    fn problem(&self) -> Problem<'a> {
        problem(self.engine, self.unit, self.task, self.axioms)
    }

    fn may_search(&self) -> bool {
        self.task.options.search && !self.task.is_plain_check() && self.axioms.exactness == Exactness::Exact
    }

    fn may_infer(&self) -> bool {
        self.task.options.infer && self.written.proof.parts()[0].exactness == Exactness::Approximate
    }

    /// Ends at the first proof or failing run, or when all methods are exhausted.
    fn race(&self) {
        let (decided, patience) = (&OnceLock::new(), self.written.patience());
        let mut race = Race::new();
        race.enter(Duration::ZERO, |deadline| {
            let _at_end = SetOnDrop(decided);
            self.written.decide(deadline).then_some(())
        });
        if self.may_search() {
            race.enter(patience, |deadline| {
                self.run.set(search(&self.problem(), Target::Any, deadline)?).ok()
            });
        }
        if self.may_infer() {
            race.enter(patience, |deadline| self.infer(deadline));
        }
        let head_start = if self.may_infer() { HEAD_START } else { HEAD_START / 10 };
        if self.task.options.explain {
            race.enter(patience + head_start.min(self.task.options.timeout / 4), |deadline| {
                decided.wait();
                self.diagnose(deadline);
                self.written.proof.is_complete().then_some(())
            });
        }
        race.run(&self.deadline);
    }

    /// A solver that fails in here has merely found nothing.
    fn infer(&self, deadline: &Deadline) -> Option<()> {
        let check = |annotations: &Annotations, deadline: &Deadline| self.accept(annotations, deadline);
        infer::infer(&self.problem(), &self.task.options.inference, deadline, &check).ok();
        self.inferred.lock().unwrap_or_else(PoisonError::into_inner).is_some().then_some(())
    }

    /// Whether the goal is proved with `annotations`. If so, that proof is kept.
    fn accept(&self, annotations: &Annotations, deadline: &Deadline) -> bool {
        let Ok(proof) = Proof::new(self.unit, self.axioms, self.task, annotations.clone()) else {
            return false;
        };
        let prover = Prover::new(self.engine, proof);
        let is_proved = prover.decide(deadline);
        if is_proved {
            *self.inferred.lock().unwrap_or_else(PoisonError::into_inner) = Some(prover);
        }
        is_proved
    }

    /// Finds out which obligations fail, and why. Once one is known to, the hard ones get little time.
    fn diagnose(&self, deadline: &Deadline) {
        let aftermath = self.task.options.aftermath();
        let shown = self.run.get().map(broken_checks).unwrap_or_default();
        self.written.abandon(|check| shown.contains(check));
        if shown.is_empty() {
            self.written.locate_failure(deadline);
        }
        self.written.diagnose(&deadline.within((2 * aftermath).min(deadline.remaining() / 4 * 3)));
        let mut explanations = self.explanations.lock().unwrap_or_else(PoisonError::into_inner);
        let is_wanted =
            |check: &Check| shown.is_empty() || check.origin == Origin::Written && !shown.contains(check);
        explain(&self.written, &is_wanted, &mut explanations, &deadline.within(aftermath));
    }

    fn conclude(&self, consistency: &Consistency) -> Attempt {
        let inferred = self.inferred.lock().unwrap_or_else(PoisonError::into_inner).take();
        let proved = [&self.written].into_iter().chain(&inferred).find(|prover| prover.proof.is_complete());
        // A run can meet a broken contract that the proof takes for granted.
        let prover = proved.filter(|_| self.run.get().is_none());
        let mut outcome = match prover {
            Some(prover) => self.success(prover, consistency),
            None => self.failure(),
        };
        let proof = &prover.unwrap_or(&self.written).proof;
        outcome.axioms = self.axioms.terms.clone();
        let warnings = proof.parts().iter().flat_map(|part| &part.warnings).chain(&self.axioms.warnings);
        outcome.warnings.extend(warnings.cloned());
        match self.written.solver_failure().cloned() {
            Some(error) if outcome.verdict == Verdict::Unknown => outcome.error = Some(Error::Solver(error)),
            Some(error) => outcome.warnings.push(Diagnostic::warning(self.task.goal.span, error.to_string())),
            None => {}
        }
        Attempt { outcome, relies_on: proof.relies_on().clone() }
    }

    fn success(&self, prover: &Prover, consistency: &Consistency) -> Outcome {
        let is_checked = self.task.options.vacuity;
        let vacuity =
            is_checked.then(|| consistency.warnings(self.engine, prover, self.task, &self.deadline));
        Outcome {
            verdict: Verdict::Verified,
            obligations: self.findings(&prover.proof, &Explanations::default()),
            annotations: prover.proof.annotations.clone(),
            loops: loops(&prover.proof),
            warnings: vacuity.unwrap_or_default(),
            ..Outcome::default()
        }
    }

    fn failure(&self) -> Outcome {
        if self.run.get().is_some() && self.task.options.explain {
            self.diagnose(&self.deadline);
        }
        let explanations = self.explanations.lock().unwrap_or_else(PoisonError::into_inner);
        let obligations = self.findings(&self.written.proof, &explanations);
        let has_model = obligations.iter().any(|finding| finding.status == Status::Failed);
        // A program is refuted by a replayed run only, however exact its conditions are.
        let verdict = if has_model && self.task.is_plain_check() && self.written.proof.is_exact() {
            Verdict::Refuted
        } else if self.written.has_failure() {
            Verdict::Unproved
        } else {
            Verdict::Unknown
        };
        let mut outcome =
            Outcome { verdict, obligations, timed_out: self.written.is_unfinished(), ..Outcome::default() };
        let mut next = self.run.get().cloned();
        let deadline = self.deadline.within(self.task.options.aftermath());
        while let Some(run) = next {
            add_run(&mut outcome, run);
            next = self.further_run(&outcome, &deadline);
        }
        outcome
    }

    /// A run that is easy to find for one of the user's failed checks that have none yet.
    fn further_run(&self, outcome: &Outcome, deadline: &Deadline) -> Option<Run> {
        let shown: Vec<Check> = outcome.runs.iter().flat_map(|run| broken_checks(run)).collect();
        let is_shown = |check: &Check| shown.iter().any(|one| identity(one) == identity(check));
        let failed = outcome.obligations.iter().filter(|finding| finding.status == Status::Failed);
        let rest: Vec<Check> = failed
            .map(|finding| finding.check)
            .filter(|check| check.origin == Origin::Written && !is_shown(check))
            .collect();
        if rest.is_empty() || outcome.runs.len() >= MOST_RUNS || !self.task.options.explain {
            return None;
        }
        guarded(|| execute::search_briefly(&self.problem(), Target::Among(&rest), deadline))
    }

    fn findings(&self, proof: &Proof, explanations: &Explanations) -> Vec<Finding> {
        let obligations = proof.obligations().zip(proof.statuses()).enumerate();
        let findings = obligations.map(|(position, ((_, obligation), status))| Finding {
            check: obligation.check,
            status,
            violation: Some(obligation.violation(self.unit.terms)),
            explanation: explanations.get(&position).cloned(),
        });
        findings.collect()
    }
}

fn loops(proof: &Proof) -> IndexMap<LoopId, Span> {
    let events = proof.parts().iter().flat_map(|part| &part.journal);
    let place = |event: &Event| match &event.kind {
        EventKind::LoopArrived(lp) => Some((lp.id, lp.span)),
        _ => None,
    };
    events.filter_map(place).collect()
}

fn broken_checks(run: &Run) -> Vec<Check> {
    run.failures.iter().map(|failure| failure.check).collect()
}

/// Wakes those who wait, even after a panic.
struct SetOnDrop<'a>(&'a OnceLock<()>);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.get_or_init(|| ());
    }
}
