//! What the verifier answers for one goal.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::Explanation;
use crate::execute::Run;
use crate::logic::Term;
use crate::program::{Annotations, CheckKind, LoopId, Modality, ProcId, RefinementPart};
use crate::solver::SolverError;
use crate::syntax::{Diagnostic, Span};
use crate::vc::Check;

/// From best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Verified,
    /// The solvers gave up, or time ran out.
    #[default]
    Unknown,
    /// An obligation fails, but no failing run was found.
    Unproved,
    Refuted,
}

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Proved,
    Unknown,
    Failed,
}

#[derive(Clone, Default)]
pub struct Outcome {
    pub verdict: Verdict,
    /// In the order of execution. Several may be about the same check.
    pub obligations: Vec<Finding>,
    /// The axioms as solvers got them.
    pub axioms: Vec<Term>,
    /// What was inferred and then proved. Empty if the goal needed nothing, or is not proved.
    pub annotations: Annotations,
    /// Where the loops of the proof stand.
    pub loops: IndexMap<LoopId, Span>,
    /// Failing runs, each for other checks. A plain `check-sat` is refuted without one, by a model.
    pub runs: Vec<Arc<Run>>,
    /// The written contracts that the goal leans on, directly or not.
    pub contracts: Vec<Reliance>,
    pub warnings: Vec<Diagnostic>,
    pub error: Option<Error>,
    pub elapsed: Duration,
    /// Whether some obligation is open for lack of time.
    pub timed_out: bool,
}

#[derive(Clone)]
pub struct Finding {
    pub check: Check,
    pub status: Status,
    /// Satisfiable together with the axioms just if the obligation fails. A check that only a run came
    /// upon has none.
    pub violation: Option<Term>,
    pub explanation: Option<Arc<Explanation>>,
}

#[derive(Clone)]
pub struct Reliance {
    pub procedure: ProcId,
    /// `Wp` if the procedure must also end.
    pub modality: Modality,
    pub standing: Standing,
}

#[derive(Clone)]
pub enum Standing {
    /// The procedure has no body.
    Trusted,
    /// What came of the task that is about this contract, given the contracts that it leans on in turn.
    Goal(Verdict),
    /// Likewise, where no task is about the contract as it is needed here.
    OnDemand(Box<Outcome>),
}

#[derive(Clone, Debug)]
pub enum Error {
    Input(Diagnostic),
    Solver(SolverError),
}

/// Checks that agree in this are one and the same to the user. It sorts them by their place.
pub fn identity(check: &Check) -> (Span, CheckKind, Option<RefinementPart>) {
    (check.span, check.kind, check.part)
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Verified => "verified",
            Verdict::Unknown => "unknown",
            Verdict::Unproved => "unproved",
            Verdict::Refuted => "refuted",
        }
    }
}

impl Reliance {
    /// None for a trusted contract.
    pub fn verdict(&self) -> Option<Verdict> {
        match &self.standing {
            Standing::Trusted => None,
            Standing::Goal(verdict) => Some(*verdict),
            Standing::OnDemand(outcome) => Some(outcome.verdict),
        }
    }
}
