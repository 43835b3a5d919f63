//! Reads SV-LIB, and lowers each `verify-call` to a goal over the statements of the core.

mod attributes;
mod lower;
mod procedures;
mod script;
mod statements;
mod trace;
mod tree;
mod witness;

pub use lower::{Duty, Liveness, Lowered, Purpose, Query, Role, SourceMap, lower};
pub use script::{Command, ONE_CALL, Script};
pub use trace::{Conclusion, Step, StepKind, Trace};
pub use tree::{Annotation, NodeKind, Place, Program, Property};
pub use witness::{Inserted, Witnesses};
