//! What the verifier is asked: goals with their axioms and options, and the script that they are read against.

use std::time::Duration;

use indexmap::{IndexMap, IndexSet};

use crate::infer;
use crate::logic::{Fun, Term, Terms};
use crate::program::{Annotations, Goal, Modality, ProcId, Programs, Subject};
use crate::vc::Context;

/// Written contracts that are taken for granted, each as a total (`Wp`) or a partial one.
pub type Contracts = IndexSet<(ProcId, Modality)>;

/// The definitions that hold programs, and the contracts that the translation of each takes for granted.
pub type Definitions = IndexMap<Fun, Contracts>;

#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub definitions: &'a Definitions,
}

#[derive(Clone, Debug)]
pub struct Task {
    pub goal: Goal,
    /// The assertions in force, as they were written.
    pub axioms: Vec<Term>,
    pub options: Options,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// For the goal as a whole.
    pub timeout: Duration,
    /// Whether to look for better annotations.
    pub infer: bool,
    pub inference: infer::Options,
    /// Whether to look for a failing run.
    pub search: bool,
    /// Whether to warn of a proof that rests on a contradiction.
    pub vacuity: bool,
    /// Whether to find out, beyond the verdict and one run, which obligations fail and why.
    pub explain: bool,
    /// Whether contracts are proved apart and leaned on. Otherwise a goal's proof includes all that it calls.
    pub modular: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            timeout: Duration::from_secs(10),
            infer: true,
            inference: infer::Options::default(),
            search: true,
            vacuity: true,
            explain: true,
            modular: true,
        }
    }
}

impl Options {
    /// How long each kind of detail may take once the verdict is clear.
    pub(super) fn aftermath(&self) -> Duration {
        (self.timeout / 10).max(Duration::from_millis(500))
    }
}

impl Task {
    /// The goal's own name, or one made of its `position` among the goals of its file.
    pub fn name(&self, position: usize) -> String {
        self.goal.name.clone().unwrap_or_else(|| format!("goal {}", position + 1))
    }

    /// The procedure whose contract is the goal.
    pub fn procedure(&self) -> Option<ProcId> {
        match self.goal.subject {
            Subject::Procedure(id, _) => Some(id),
            Subject::Formula(_) => None,
        }
    }

    /// Whether the goal is that the axioms have no model, as for a `check-sat` without a program.
    pub fn is_plain_check(&self) -> bool {
        matches!(&self.goal.subject, Subject::Formula(claim) if claim.term == Term::FALSE)
    }
}

impl<'a> Unit<'a> {
    pub fn with(self, annotations: &'a Annotations) -> Context<'a> {
        Context { terms: self.terms, programs: self.programs, annotations }
    }
}
