//! Annotations that are added to a program. They can replace a guess, but never what the user wrote.

use std::borrow::Cow;

use indexmap::IndexMap;

use super::{Claim, Contract, Loop, LoopId, Measure, Origin, ProcId, Programs};
use crate::logic::Term;
use crate::syntax::Span;

/// What is added to one loop or procedure. The terms read as if they were written there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Addition {
    pub pre: Vec<Term>,
    pub post: Vec<Term>,
    /// Replaces a guessed measure.
    pub measure: Option<Vec<Term>>,
}

#[derive(Clone, Debug, Default)]
pub struct Annotations {
    /// A loop that gets a `pre` or a `post` here loses its derived contract, as one with an `:invariant` does.
    pub loops: IndexMap<LoopId, Addition>,
    pub procedures: IndexMap<ProcId, Addition>,
}

impl Annotations {
    pub fn of_loop<'a>(&self, lp: &'a Loop) -> Cow<'a, Contract> {
        extended(&lp.contract, self.loops.get(&lp.id), lp.span)
    }

    pub fn of_procedure<'a>(&self, programs: &'a Programs, id: ProcId) -> Cow<'a, Contract> {
        let procedure = programs.procedure(id);
        extended(&procedure.contract, self.procedures.get(&id), procedure.span)
    }
}

fn extended<'a>(contract: &'a Contract, addition: Option<&Addition>, span: Span) -> Cow<'a, Contract> {
    let Some(addition) = addition else { return Cow::Borrowed(contract) };
    let keeps_derived = addition.pre.is_empty() && addition.post.is_empty();
    let join = |given: &[Claim], added: &[Term]| {
        let kept = given.iter().filter(|claim| keeps_derived || claim.origin != Origin::Derived).cloned();
        kept.chain(added.iter().map(|&term| Claim::new(term, span, Origin::Inferred))).collect()
    };
    let measure = match &addition.measure {
        Some(terms) if contract.measure.origin != Origin::Written => {
            Measure { terms: terms.clone(), span, origin: Origin::Inferred }
        }
        _ => contract.measure.clone(),
    };
    let (pre, post) = (join(&contract.pre, &addition.pre), join(&contract.post, &addition.post));
    Cow::Owned(Contract { pre, post, measure, ending: contract.ending })
}
