//! Running as a verifier: from goals to verdicts.
//!
//! `verified` rests on [`proof`] and [`batch`], and on [`plan`] for which axioms a goal gets. All else here
//! decides what to try and when, or explains a result.

mod attempt;
mod batch;
mod engine;
mod explain;
mod outcome;
mod plan;
mod proof;
mod prover;
mod task;
mod threads;
mod vacuity;
mod valuation;

pub use batch::Batch;
pub use engine::Engine;
pub use explain::{Explanation, Moment, Suspect, Time};
pub use outcome::{Error, Finding, Outcome, Reliance, Standing, Status, Verdict, identity};
pub use plan::Plan;
pub use proof::Axioms;
pub use task::{Contracts, Definitions, Options, Task, Unit};
pub use threads::parallel_map;
pub use valuation::point_text;
