//! Real runs of programs: an interpreter that shares no rule with `vc`, and the search for runs that fail.
//!
//! Whatever finds a run only guesses a `plan`. A run counts once the `interpreter` has followed the plan
//! and, if anything on the way could not be evaluated, the `judge` has found one model for the whole `ledger`.

mod array;
mod attempt;
mod bits;
mod bounded;
mod calls;
mod cases;
mod claims;
mod denote;
mod dice;
mod equations;
mod interpreter;
mod judge;
mod leap;
mod ledger;
mod line;
mod loops;
mod machine;
mod numbers;
mod plan;
mod quantifiers;
mod query;
mod random;
mod recurrence;
mod repair;
mod replay;
mod run;
mod sample;
mod search;
mod setting;
mod settle;
mod shrink;
mod state;
mod statements;
mod structures;
#[cfg(test)]
mod tests;
mod trace;
mod unroll;
mod value;

pub use array::Array;
pub use replay::{Given, Guide, Replayed, replay};
pub use run::{Change, Choice, Cycle, Failure, Frame, Lasso, Recurrence, Run, Site, Step, StepKind};
pub use sample::{Evaluator, Samples, Sampling, Snapshot, sample};
pub use search::{search, search_briefly};
pub use setting::{Problem, Target};
pub use value::Value;
