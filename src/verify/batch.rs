//! Trusted: a goal is verified only if every contract that it leans on, directly or not, is proved too.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, attempt, look_for_run};
use super::vacuity::Consistency;
use super::{Engine, Outcome, Reliance, Standing, Task, Unit, Verdict};
use crate::logic::Term;
use crate::program::{Goal, Modality, ProcId, Subject};

type Slot = Arc<OnceLock<Arc<Attempt>>>;

/// A contract, whether it must be total, and the axioms that its proof may use.
type Need = (ProcId, Modality, Vec<Term>);

/// The goals of one script. Each goal and each contract is attempted once, when it is first needed.
pub struct Batch<'a> {
    engine: &'a Engine,
    unit: Unit<'a>,
    tasks: &'a [Task],
    attempts: Vec<Slot>,
    /// Contracts that no task proves in the form, or under the axioms, that some goal needs.
    further: Mutex<FxHashMap<Need, Slot>>,
    consistency: Consistency,
}

impl<'a> Batch<'a> {
    pub fn new(engine: &'a Engine, unit: Unit<'a>, tasks: &'a [Task]) -> Batch<'a> {
        let attempts = tasks.iter().map(|_| Slot::default()).collect();
        Batch { engine, unit, tasks, attempts, further: Mutex::default(), consistency: Default::default() }
    }

    /// The outcome of the task at `position`.
    pub fn outcome(&self, position: usize) -> Outcome {
        let task = &self.tasks[position];
        let own = self.attempt_once(&self.attempts[position], task);
        let mut outcome = own.outcome.clone();
        let (mut needed, mut visited) = (own.relies_on.clone(), 0);
        while let Some(&(procedure, modality)) = needed.get_index(visited) {
            visited += 1;
            if self.unit.programs.procedure(procedure).body.is_none() {
                outcome.contracts.push(Reliance { procedure, modality, standing: Standing::Trusted });
                continue;
            }
            let (proof, standing) = self.contract(procedure, modality, position);
            needed.extend(&proof.relies_on);
            if !Arc::ptr_eq(&proof, &own) {
                // A broken contract breaks the proof; whether it breaks the goal too, only a run can show.
                outcome.verdict = outcome.verdict.max(proof.outcome.verdict.min(Verdict::Unproved));
                outcome.error = outcome.error.or_else(|| proof.outcome.error.clone());
                outcome.contracts.push(Reliance { procedure, modality, standing });
            }
        }
        let is_refuted = |one: &Reliance| one.verdict() == Some(Verdict::Refuted);
        if own.outcome.verdict == Verdict::Verified && outcome.contracts.iter().any(is_refuted) {
            look_for_run(self.engine, self.unit, task, &mut outcome);
        }
        outcome
    }

    /// An attempt at the written contract that uses no axiom beyond those of the task at `client`.
    fn contract(&self, id: ProcId, modality: Modality, client: usize) -> (Arc<Attempt>, Standing) {
        let Task { axioms, options, .. } = &self.tasks[client];
        let positions = std::iter::once(client).chain(0..self.tasks.len());
        for (task, slot) in positions.map(|position| (&self.tasks[position], &self.attempts[position])) {
            let Subject::Procedure(subject, proved_as) = task.goal.subject else { continue };
            // A total contract is a partial one too.
            if subject == id
                && [modality, Modality::Wp].contains(&proved_as)
                && axioms.starts_with(&task.axioms)
            {
                let proof = self.attempt_once(slot, task);
                let verdict = proof.outcome.verdict;
                if verdict == Verdict::Verified || proved_as == modality && *axioms == task.axioms {
                    return (proof, Standing::Goal(verdict));
                }
            }
        }
        let procedure = self.unit.programs.procedure(id);
        let subject = Subject::Procedure(id, modality);
        let goal = Goal { name: Some(procedure.name.clone()), span: procedure.span, subject };
        let mut further = self.further.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = further.entry((id, modality, axioms.clone())).or_default().clone();
        drop(further);
        let proof =
            self.attempt_once(&slot, &Task { goal, axioms: axioms.clone(), options: options.clone() });
        let standing = Standing::OnDemand(Box::new(proof.outcome.clone()));
        (proof, standing)
    }

    /// An attempt never waits for another, so threads that meet here cannot deadlock.
    fn attempt_once(&self, slot: &Slot, task: &Task) -> Arc<Attempt> {
        slot.get_or_init(|| Arc::new(attempt(self.engine, self.unit, task, &self.consistency))).clone()
    }
}
