//! From a `verify-call` to a goal over the statements of the core.
//!
//! A given invariant or contract is itself the claim. So where one stands, the lowered program *leaps*: it
//! checks the annotation, gives the modified variables any values, and assumes the annotation. A failing run
//! of that program is a violation in the sense of SV-LIB, and no inferred fact can make up for a weak annotation.

mod contracts;
mod cycles;
mod graph;
mod jumps;
mod liveness;
mod loops;
mod procedures;
mod statements;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::tree::{Annotation, Node, NodeId, Place, Program};
use crate::logic::{Sort, Term, Terms, Var, VarKind};
use crate::program::{Goal, Label, LoopId, ProcId, Programs, Spec, SpecRole, Stmt, StmtKind};
use crate::syntax::{Diagnostic, Span};

pub use liveness::{Duty, Liveness};

/// A `verify-call`.
#[derive(Clone, Debug)]
pub struct Query {
    pub procedure: usize,
    pub arguments: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// Every annotation is checked, and every leap is made.
    Verification,
    /// Only the annotation with this span is checked, and a trace says where to leap.
    Replay(Span),
    /// Nothing is checked. A trace leads to the cycle at `head`, which is to break `property`.
    Lasso { head: Place, property: &'a Liveness, using: &'a [(Place, Annotation)] },
}

/// What a choice of the lowered program stands for, known by the first of its variables.
/// A choice without a role is a `havoc` of the script's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The branch of a `choice` with this many. A value out of range selects the nearest.
    Branch(usize),
    Leap(Place),
    /// Whether to leap. Only where a trace is followed.
    Offer(Place),
    /// Whether a leap goes to the end of a statement with a contract, or to its start.
    Fork,
}

/// Where a loop of the lowered program comes from.
pub struct LoopSource {
    /// The `while` or the label.
    pub head: Place,
    /// The statement that each iteration starts with.
    pub iteration: Option<Place>,
    /// For a cycle with several entries, a variable that is 0 unless the head has yet to be reached.
    pub detour: Option<Var>,
    pub duties: Vec<Duty>,
}

pub struct ProcedureSource {
    pub procedure: usize,
    pub duties: Vec<Duty>,
}

#[derive(Default)]
pub struct SourceMap {
    pub loops: IndexMap<LoopId, LoopSource>,
    pub procedures: IndexMap<ProcId, ProcedureSource>,
    pub roles: FxHashMap<Var, Role>,
    /// For a lasso: at the head of its loop, whether the last iteration did its part to break the property.
    pub on_course: Option<Var>,
}

impl SourceMap {
    /// The duties of each loop and procedure.
    pub fn duties(&self) -> impl Iterator<Item = &[Duty]> {
        self.loops
            .values()
            .map(|lp| &lp.duties[..])
            .chain(self.procedures.values().map(|one| &one.duties[..]))
    }
}

pub struct Lowered {
    pub goal: Goal,
    pub source: SourceMap,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Start,
    End,
}

/// An error says what is not supported.
type Lower<T> = Result<T, Diagnostic>;

struct Lowering<'a> {
    terms: &'a Terms,
    program: &'a Program,
    purpose: Purpose<'a>,
    liveness: Vec<Liveness>,
    ids: FxHashMap<usize, ProcId>,
    source: SourceMap,
    frame: Frame,
}

/// What belongs to the procedure being lowered.
#[derive(Default)]
struct Frame {
    procedure: usize,
    /// For each statement, whether a `goto` outside it leads to it or into it.
    is_entered: Vec<bool>,
    labels: FxHashMap<(NodeId, Side), Label>,
    exit: Option<Label>,
    /// The locals that we add.
    hidden: Vec<Var>,
    /// Whether it is recursive, and the recursion must end.
    is_measured: bool,
}

/// Adds the procedures that `query` reaches to `programs`. An error says what is not supported.
pub fn lower(
    terms: &Terms,
    program: &Program,
    query: &Query,
    purpose: Purpose,
    programs: &mut Programs,
) -> Result<Lowered, Diagnostic> {
    let liveness = if let Purpose::Verification = purpose { Liveness::all(program) } else { Vec::new() };
    let (ids, source, frame) = Default::default();
    let mut lowering = Lowering { terms, program, purpose, liveness, ids, source, frame };
    if let Purpose::Lasso { .. } = purpose {
        lowering.source.on_course = Some(terms.var("on-course", Sort::BOOL, VarKind::State));
    }
    let goal = lowering.goal(query, programs)?;
    Ok(Lowered { goal, source: lowering.source })
}

impl<'a> Lowering<'a> {
    fn place(&self, node: NodeId) -> Place {
        Place { procedure: self.frame.procedure, node }
    }

    fn node(&self, node: NodeId) -> &'a Node {
        self.program.node(self.place(node))
    }

    fn subtree(&self, node: NodeId) -> Vec<Place> {
        (node..self.node(node).end).map(|inner| self.place(inner)).collect()
    }

    fn label(&mut self, node: NodeId, side: Side) -> Label {
        *self.frame.labels.entry((node, side)).or_insert_with(Label::fresh)
    }

    fn hidden(&mut self, name: &str, sort: Sort) -> Var {
        let var = self.terms.var(name, sort, VarKind::Bound);
        self.frame.hidden.push(var);
        var
    }

    /// It is chosen before it is read. It is not among the locals, so that no inferred annotation mentions it.
    fn marker(&mut self, role: Role) -> Var {
        let (name, sort) = match role {
            Role::Branch(_) => ("choice", Sort::INT),
            Role::Leap(_) | Role::Offer(_) => ("leap", Sort::BOOL),
            Role::Fork => ("by-contract", Sort::BOOL),
        };
        let var = self.terms.var(name, sort, VarKind::Bound);
        self.source.roles.insert(var, role);
        var
    }

    /// The variables that running `places` may write, through calls too, snapshots included.
    fn modified(&self, places: &[Place]) -> IndexSet<Var> {
        let written = |place: Place| {
            let snapshots = self.program.snapshots_at(place).map(|snapshot| snapshot.var);
            self.program.node(place).targets().into_iter().chain(snapshots)
        };
        let by_callees = self.program.behind_calls(places).flat_map(written);
        let globals = by_callees.filter(|&var| self.terms.var_kind(var) == VarKind::State);
        places.iter().copied().flat_map(written).chain(globals).collect()
    }

    /// Like `modified`, for a statement whose own snapshots have been taken.
    fn modified_by(&self, node: NodeId) -> IndexSet<Var> {
        let (own, places) = (self.node(node), self.subtree(node));
        if own.children().is_empty() {
            let callees: Vec<Place> = self.program.behind_calls(&places).collect();
            let globals = self.modified(&callees).into_iter();
            let globals = globals.filter(|&var| self.terms.var_kind(var) == VarKind::State);
            return own.targets().into_iter().chain(globals).collect();
        }
        self.modified(&places[1..])
    }
}

fn assign(pairs: Vec<(Var, Term)>, span: Span) -> Stmt {
    Stmt::new(StmtKind::Assign(pairs), span)
}

fn assume(post: Term, span: Span) -> Stmt {
    Stmt::new(StmtKind::Spec(Spec { vars: Vec::new(), post, role: SpecRole::Assumption }), span)
}

fn havoc(vars: Vec<Var>, span: Span) -> Stmt {
    Stmt::new(StmtKind::Spec(Spec { vars, post: Term::TRUE, role: SpecRole::Assumption }), span)
}

fn exit(label: Label, span: Span) -> Stmt {
    Stmt::new(StmtKind::Exit(label), span)
}

fn branch(condition: Term, then: Vec<Stmt>, otherwise: Vec<Stmt>, span: Span) -> Stmt {
    Stmt::new(StmtKind::If(condition, block(then, span).into(), block(otherwise, span).into()), span)
}

fn labelled(label: Label, inner: Vec<Stmt>, span: Span) -> Stmt {
    Stmt::new(StmtKind::Labelled(label, block(inner, span).into()), span)
}

fn block(statements: Vec<Stmt>, span: Span) -> Stmt {
    match <[Stmt; 1]>::try_from(statements) {
        Ok([only]) => only,
        Err(statements) => Stmt::block(statements, span),
    }
}
