//! Random programs, with the truth found by exhaustive execution, against the real binary.
//!
//! `MEANING_SEED` is the first seed and `MEANING_COUNT` the number of seeds for each test.
//! A failure prints a script that shows it. See `docs/soundness.md`.

#[allow(dead_code, reason = "shared with the other test binary, which uses all of it")]
#[path = "../suite/common.rs"]
mod common;

mod batch;
mod generate;
mod language;
mod oracle;
mod print;

mod answers;
mod cases;
mod conditions;
mod folding;
mod metamorphic;
mod positions;
mod trusted;
mod verdicts;
