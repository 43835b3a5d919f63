//! Formulas that are to be proved, with where they stand and who put them there.

use std::sync::Arc;

use crate::logic::Term;
use crate::syntax::{Span, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum CheckKind {
    Assertion,
    Postcondition,
    CallPrecondition,
    Choice,
    LoopPreconditionEntry,
    LoopPreconditionStep,
    LoopPostconditionExit,
    LoopPostconditionStep,
    Termination,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    Written,
    /// Taken from the triple around a loop.
    Derived,
    /// A measure read off a guard.
    Guessed,
    Inferred,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RefinementPart {
    Precondition,
    Outputs,
    Relation,
}

/// Where a formula stands, and where the conjuncts of its outermost `and` do. That `and` may be under
/// `forall`, `let` or the conclusion of `=>`.
#[derive(Clone, Debug)]
pub struct Spans {
    pub whole: Span,
    conjuncts: Option<Arc<[Spans]>>,
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub term: Term,
    pub spans: Spans,
    pub origin: Origin,
    pub part: Option<RefinementPart>,
}

/// Terms that fall lexicographically. An empty measure never falls.
#[derive(Clone, Debug)]
pub struct Measure {
    pub terms: Vec<Term>,
    pub span: Span,
    pub origin: Origin,
}

/// When a measure is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Under `wp` and `dia`.
    AsOperatorDemands,
    /// Under `box` as well.
    Required,
}

/// The annotations of a loop or a procedure. Several claims mean their conjunction.
#[derive(Clone, Debug)]
pub struct Contract {
    pub pre: Vec<Claim>,
    pub post: Vec<Claim>,
    pub measure: Measure,
    pub ending: Ending,
}

impl CheckKind {
    pub fn name(self) -> &'static str {
        match self {
            CheckKind::Assertion => "assertion",
            CheckKind::Postcondition => "postcondition",
            CheckKind::CallPrecondition => "call-precondition",
            CheckKind::Choice => "choice",
            CheckKind::LoopPreconditionEntry => "loop-precondition-entry",
            CheckKind::LoopPreconditionStep => "loop-precondition-step",
            CheckKind::LoopPostconditionExit => "loop-postcondition-exit",
            CheckKind::LoopPostconditionStep => "loop-postcondition-step",
            CheckKind::Termination => "termination",
        }
    }
}

impl Spans {
    pub fn single(whole: Span) -> Spans {
        Spans { whole, conjuncts: None }
    }

    pub fn conjunction(whole: Span, conjuncts: Vec<Spans>) -> Spans {
        Spans { whole, conjuncts: Some(conjuncts.into()) }
    }

    /// The spans of the conjunct at `position`; those of the whole if no finer ones are known.
    pub fn conjunct(&self, position: usize) -> &Spans {
        self.conjuncts.as_ref().and_then(|conjuncts| conjuncts.get(position)).unwrap_or(self)
    }
}

impl Drop for Spans {
    fn drop(&mut self) {
        if let Some(conjuncts) = self.conjuncts.take() {
            deep(|| drop(conjuncts));
        }
    }
}

impl Claim {
    pub fn new(term: Term, span: Span, origin: Origin) -> Claim {
        Claim { term, spans: Spans::single(span), origin, part: None }
    }

    pub fn span(&self) -> Span {
        self.spans.whole
    }
}

impl Contract {
    /// Whether the user wrote no part of it.
    pub fn is_blank(&self) -> bool {
        self.pre.is_empty() && self.post.is_empty() && self.measure.origin != Origin::Written
    }

    /// Says nothing, and has the guessed measure `terms`.
    pub fn guessed(terms: Vec<Term>, span: Span) -> Contract {
        let measure = Measure { terms, span, origin: Origin::Guessed };
        Contract { pre: Vec::new(), post: Vec::new(), measure, ending: Ending::AsOperatorDemands }
    }
}
