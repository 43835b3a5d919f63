//! Sorts, theories, hash-consed terms and their SMT-LIB text. Knows nothing of statements.

mod arena;
mod emit;
mod fold;
mod function;
mod names;
mod print;
mod share;
mod signature;
mod simplify;
mod sort;
mod term;
mod theory;
mod walk;

pub use emit::{EmitError, Emitter, Layout};
pub use function::{Constructor, Datatype, Definition, Fun, FunKind, Function};
pub use names::{Symbol, is_solver_function};
pub use signature::SortError;
pub use sort::{Sort, SortKind, SortSymbol};
pub use term::{Attribute, Binder, Indices, Kind, Mark, OperatorId, Term, Terms, Var, VarKind};
pub use theory::Op;
