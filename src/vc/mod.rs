//! The trusted core: from programs to labelled obligations, by one symbolic execution. No I/O.
//!
//! Execution yields a list of [`steps`]: choose variables, assume a formula, check a formula. Both branches
//! of a conditional are laid out in turn, each step under the guard that says whether it is reached, so
//! nothing is ever copied. Read as "for all … if … then …", the list is the condition.

mod calls;
mod claims;
mod evaluate;
mod executor;
mod growth;
mod journal;
mod loops;
mod measure;
mod state;
mod statements;
mod steps;

use indexmap::IndexSet;

pub use evaluate::Polarity;
pub use executor::{Executor, Flow, Rules, Start};
pub use journal::{Event, EventKind};
pub use measure::falls;
pub use state::State;
pub use steps::{Check, Obligation, Player};

use crate::logic::{Definition, Fun, Term, Terms};
use crate::program::{Annotations, CheckKind, Modality, ProcId, Programs, Subject};
use crate::syntax::Diagnostic;

/// What programs are read against.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub annotations: &'a Annotations,
}

/// The proof rules: a loop or a call stands for its contract. Only these prove anything.
pub struct Contracts;

/// What must be valid for a goal to hold. The variables that are free in it stand for any values.
pub struct Conditions {
    pub obligations: Vec<Obligation>,
    /// The procedures whose contracts, with the same annotations, the obligations take for granted,
    /// and whether as total (`Wp`) or as partial contracts.
    pub relies_on: IndexSet<(ProcId, Modality)>,
    pub exactness: Exactness,
    pub warnings: Vec<Diagnostic>,
    /// What happened on the way, for explaining a model. No proof depends on it.
    pub journal: Vec<Event>,
    steps: Vec<steps::Step>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exactness {
    Exact,
    /// A contract stands for a loop or a call, so a model need not be a counterexample.
    Approximate,
}

/// A term without programs that may be asserted in place of one with them.
pub struct Translation {
    pub term: Term,
    pub relies_on: IndexSet<(ProcId, Modality)>,
    pub exactness: Exactness,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Context<'a> {
    pub fn conditions(self, subject: &Subject) -> Result<Conditions, Diagnostic> {
        self.conditions_by(&Contracts, subject)
    }

    /// Like `conditions`, with other rules for the loops and calls that are not inside a term.
    pub fn conditions_by(self, rules: &'a dyn Rules, subject: &Subject) -> Result<Conditions, Diagnostic> {
        let mut executor = Executor::new(self, rules);
        match subject {
            Subject::Formula(claim) => executor.prove(CheckKind::Postcondition, claim, &Flow::initial()),
            Subject::Procedure(id, modality) => executor.prove_procedure(*id, *modality),
        }
        executor.finish()
    }

    /// A consequence of `assertion`, for some meaning of the auxiliary predicates.
    pub fn assumption(self, assertion: Term) -> Result<Translation, Diagnostic> {
        self.translate(|executor| executor.evaluate(assertion, &State::default(), Polarity::Assumed))
    }

    /// `term` itself, for some meaning of the auxiliary predicates.
    pub fn value(self, term: Term) -> Result<Translation, Diagnostic> {
        self.translate(|executor| executor.evaluate(term, &State::default(), Polarity::Mixed))
    }

    /// Gives a definition whose body holds programs the plain body that solvers get. Does nothing for others.
    pub fn define(self, fun: Fun) -> Result<Option<Translation>, Diagnostic> {
        let definition = self.terms.function(fun).definition();
        let Some(written) = definition.filter(|definition| !self.terms.is_plain(definition.body)) else {
            return Ok(None);
        };
        let translation = self.translate(|executor| executor.evaluate_body(written))?;
        self.terms.define_translation(fun, Definition { body: translation.term, ..written.clone() });
        Ok(Some(translation))
    }

    fn translate(self, evaluate: impl FnOnce(&mut Executor) -> Term) -> Result<Translation, Diagnostic> {
        let mut executor = Executor::new(self, &Contracts);
        let term = evaluate(&mut executor);
        let Conditions { relies_on, exactness, warnings, .. } = executor.finish()?;
        Ok(Translation { term, relies_on, exactness, warnings })
    }
}

impl Conditions {
    /// All obligations as one formula.
    pub fn formula(&self, terms: &Terms) -> Term {
        steps::Fold::all(terms, &self.obligations).open(&self.steps)
    }

    /// The obligations with the selected positions as one formula. Each may assume the assertions before it,
    /// so the goal holds once every obligation has been part of a valid selection.
    pub fn formula_of(&self, terms: &Terms, selected: &dyn Fn(usize) -> bool) -> Term {
        steps::Fold::some(terms, &self.obligations, selected).open(&self.steps)
    }
}
