//! Statements, contracts and procedures, and what each may write. Knows nothing of their meaning as formulas.

mod annotations;
mod claim;
mod effects;
mod goal;
mod guess;
mod procedure;
mod statement;

pub use annotations::{Addition, Annotations};
pub use claim::{CheckKind, Claim, Contract, Ending, Measure, Origin, RefinementPart, Spans};
pub use goal::{Goal, Subject};
pub use guess::{guess_loop_measure, guess_recursion_measure};
pub use procedure::{ProcId, Procedure, Programs};
pub use statement::{
    Call, CallMode, Label, Loop, LoopId, Modality, Operator, Spec, SpecRole, Stmt, StmtKind,
};
