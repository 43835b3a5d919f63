//! What a script asks to have proved.

use super::{Claim, Modality, ProcId};
use crate::syntax::Span;

#[derive(Clone, Debug)]
pub struct Goal {
    /// That of the procedure or the operation, or the one given by `:named`.
    pub name: Option<String>,
    pub span: Span,
    pub subject: Subject,
}

#[derive(Clone, Debug)]
pub enum Subject {
    /// The formula holds in the initial state. A triple is a `wp` or `box` whose program opens by assuming
    /// the precondition.
    Formula(Claim),
    /// The body meets the contract, for all inputs and all values of the state.
    Procedure(ProcId, Modality),
}
