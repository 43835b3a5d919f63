//! SMT solvers as child processes: finding and installing one, the protocol, deadlines and the pool.

mod channel;
mod command;
mod conversation;
mod deadline;
mod error;
mod model;
mod pool;
mod process;
mod reply;
mod session;
mod setup;
#[cfg(test)]
mod tests;

pub use command::{Dialect, Solver};
pub use conversation::Conversation;
pub use deadline::Deadline;
pub use error::SolverError;
pub use model::Interpretation;
pub use pool::{Mode, Pool};
pub use reply::{Answer, Expect, Reason, Reply, complaint};
pub use session::Session;
pub use setup::{Z3_VERSION, install as install_z3};

/// Writes to standard error, which may be closed.
fn log(text: &str) {
    std::io::Write::write_all(&mut std::io::stderr(), text.as_bytes()).ok();
}
