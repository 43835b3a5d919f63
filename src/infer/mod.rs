//! Proposes contracts. Untrusted: the core checks all that it says.

mod polynomial;
