//! Reads the Cuvée language: SMT-LIB with programs, procedures and classes.

mod commands;
mod operators;
mod procedures;
mod refinement;
mod script;
mod statements;

use std::cell::RefCell;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

pub use commands::Command;
pub use script::Script;

use crate::logic::{Fun, Var};
use crate::program::{Label, Modality, ProcId, Programs};
use crate::syntax::{Diagnostic, Span};

/// What reading programs needs beside the elaborator. Terms and programs nest in each other, so it is
/// reached through a shared reference, and no borrow of it is held while a term is read.
struct Language<'a> {
    programs: RefCell<&'a mut Programs>,
    names: RefCell<&'a mut Names>,
    /// `Box` under `--partial`.
    modality: Modality,
    place: RefCell<Place>,
    findings: RefCell<Findings>,
}

/// The names that SMT-LIB does not know. Each table only grows, until a `pop` shortens it.
#[derive(Default)]
struct Names {
    procedures: IndexMap<String, Signature>,
    classes: IndexMap<String, Class>,
    state: Vec<Var>,
    /// The definitions that hold a program, themselves or through others.
    with_programs: FxHashSet<Fun>,
}

#[derive(Clone)]
struct Signature {
    id: ProcId,
    span: Span,
    inputs: Vec<Var>,
    outputs: Vec<Var>,
}

#[derive(Clone)]
struct Class {
    name: String,
    span: Span,
    fields: Vec<Var>,
    operations: IndexMap<String, Signature>,
}

/// Where the text being read stands.
#[derive(Default)]
struct Place {
    /// The innermost loop of the innermost program.
    innermost_loop: Option<Label>,
    /// The procedures being defined, which hide all others of their names. Empty outside procedures.
    group: IndexMap<String, Signature>,
    /// How many operators stand around the text.
    operators: usize,
}

/// What has been noticed in the command being read.
#[derive(Default)]
struct Findings {
    has_program: bool,
    /// The constants and state that the outermost program assigns, and the definitions that it uses.
    assigned: IndexMap<Var, Span>,
    used: IndexMap<Fun, Span>,
    untranslated: Vec<Fun>,
    warnings: Vec<Diagnostic>,
}
