//! The record of a run for people to read, which stays short however long the run is.

use std::collections::VecDeque;

use super::{Choice, Step, StepKind, Value};
use crate::logic::Var;

/// So many steps are kept from each end.
const KEPT: usize = 48;

#[derive(Default)]
pub(super) struct Trace {
    pub steps: Steps,
    pub choices: Vec<Choice>,
    /// The values of the variables that the goal binds.
    pub bound: Vec<(Var, Value)>,
}

#[derive(Clone, Default)]
pub(super) struct Steps {
    first: Vec<Step>,
    omitted: u64,
    last: VecDeque<Step>,
}

/// A point to go back to when a side path has broken nothing.
pub(super) struct Bookmark {
    steps: Steps,
    choices: usize,
    bound: usize,
}

impl Trace {
    pub fn bookmark(&self) -> Bookmark {
        Bookmark { steps: self.steps.clone(), choices: self.choices.len(), bound: self.bound.len() }
    }

    pub fn go_back(&mut self, bookmark: Bookmark) {
        self.steps = bookmark.steps;
        self.choices.truncate(bookmark.choices);
        self.bound.truncate(bookmark.bound);
    }
}

impl Steps {
    pub fn push(&mut self, step: Step) {
        if self.first.len() < KEPT {
            return self.first.push(step);
        }
        self.last.push_back(step);
        if self.last.len() > KEPT {
            self.last.pop_front();
            self.omitted += 1;
        }
    }

    pub fn into_list(self) -> Vec<Step> {
        let gap = self.last.front().filter(|_| self.omitted > 0);
        let gap =
            gap.map(|next| Step { kind: StepKind::Omitted(self.omitted), changes: Vec::new(), ..*next });
        self.first.into_iter().chain(gap).chain(self.last).collect()
    }
}
