//! The statements that every front end translates to.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::effects::Effects;
use super::{CheckKind, Claim, Contract, ProcId};
use crate::logic::{Term, Var};
use crate::syntax::{Span, deep};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Modality {
    Wp,
    Box,
    Dia,
}

/// `(wp program post)` and its kin. It saves the state that it is read in, unless one is saved already.
#[derive(Clone, Debug)]
pub struct Operator {
    pub modality: Modality,
    pub program: Stmt,
    pub post: Claim,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Parallel, to distinct variables.
    Assign(Vec<(Var, Term)>),
    Assert(CheckKind, Claim),
    Spec(Spec),
    Block(Vec<Stmt>),
    /// Runs the statement with its first state saved for `old`.
    SaveOld(Box<Stmt>),
    If(Term, Box<Stmt>, Box<Stmt>),
    While(Arc<Loop>),
    /// Runs the statement; an `Exit` with this label goes on behind it.
    Labelled(Label, Box<Stmt>),
    /// Leaves the enclosing `Labelled` or `While` that has this label, within the same procedure or operator.
    Exit(Label),
    Call(Call),
}

/// Gives `vars` any values that satisfy `post`, in which `old` reads the state just before.
#[derive(Clone, Debug)]
pub struct Spec {
    pub vars: Vec<Var>,
    pub post: Term,
    pub role: SpecRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecRole {
    /// `spec`, `assume` or `havoc`.
    Assumption,
    /// `choose`: under `wp` such values must exist.
    Choice,
    /// The precondition of a triple.
    Precondition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(usize);

/// A loop is known by the label that `break` uses to leave it.
pub type LoopId = Label;

#[derive(Debug)]
pub struct Loop {
    pub id: LoopId,
    pub span: Span,
    pub guard: Term,
    pub body: Stmt,
    pub contract: Contract,
    pub(super) effects: OnceLock<Effects>,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: ProcId,
    pub arguments: Vec<Term>,
    /// Distinct variables, one for each output.
    pub results: Vec<Var>,
    pub mode: CallMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallMode {
    /// As `call` does it: the precondition is asserted, and a contract stands for the body.
    Ordinary,
    /// The body alone, as a refinement compares it.
    BodyOnly,
}

impl Label {
    pub fn fresh() -> Label {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        Label(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Loop {
    pub fn new(id: LoopId, span: Span, guard: Term, body: Stmt, contract: Contract) -> Loop {
        Loop { id, span, guard, body, contract, effects: OnceLock::new() }
    }
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Stmt {
        Stmt { kind, span }
    }

    pub fn block(statements: Vec<Stmt>, span: Span) -> Stmt {
        Stmt::new(StmtKind::Block(statements), span)
    }

    /// The statements right inside this one.
    pub fn children(&self) -> Vec<&Stmt> {
        match &self.kind {
            StmtKind::Block(statements) => statements.iter().collect(),
            StmtKind::SaveOld(inner) | StmtKind::Labelled(_, inner) => vec![inner],
            StmtKind::If(_, then, otherwise) => vec![then, otherwise],
            StmtKind::While(lp) => vec![&lp.body],
            _ => Vec::new(),
        }
    }

    /// This statement and all inside it, in the order of the text. Calls and terms are not entered.
    pub fn descendants(&self) -> impl Iterator<Item = &Stmt> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().into_iter().rev());
            Some(next)
        })
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.descendants().filter_map(|statement| match &statement.kind {
            StmtKind::Call(call) => Some(call),
            _ => None,
        })
    }
}

impl Drop for Stmt {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, StmtKind::Block(Vec::new()));
        deep(|| drop(kind));
    }
}
