//! SV-LIB procedures as they were written, with names resolved and annotations attached.

use std::ops::Range;

use indexmap::{IndexMap, IndexSet};

use crate::logic::{Term, Var};
use crate::program::{Claim, Measure};
use crate::syntax::Span;

/// The position of a statement in the text of its procedure. The body is 0.
pub type NodeId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub procedure: usize,
    pub node: NodeId,
}

#[derive(Debug)]
pub enum NodeKind {
    Assume(Term),
    Assign(Vec<(Var, Term)>),
    Havoc(Vec<Var>),
    Call {
        callee: usize,
        arguments: Vec<Term>,
        results: Vec<Var>,
    },
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    /// With one branch or two.
    If(Term, Vec<NodeId>),
    While(Term, NodeId),
    Label,
    Goto(NodeId),
    /// Names its loop, as `Continue` does.
    Break(NodeId),
    Continue(NodeId),
    Return,
}

#[derive(Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
    /// The first statement behind this one and all inside it.
    pub end: NodeId,
    pub tags: Vec<String>,
    pub annotations: Vec<Annotation>,
}

#[derive(Clone, Debug)]
pub enum Property {
    Check(Claim),
    Invariant(Claim),
    Requires(Claim),
    Ensures(Claim),
    Decreases(Measure),
    NotRecurring,
    Recurring,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub property: Property,
    /// The keyword and its value. The statements that one `annotate-tag` reaches have it in common.
    pub span: Span,
    /// The attribute on one line, by which a witness names it.
    pub text: String,
    /// The tag of the `annotate-tag`, if it came by one.
    pub tag: Option<String>,
}

#[derive(Debug)]
pub struct Proc {
    pub name: String,
    pub span: Span,
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    pub locals: Vec<Var>,
    pub nodes: Vec<Node>,
}

/// The variable that stands for `(at of tag)`. Each statement with the tag assigns it first.
#[derive(Clone, Copy, Debug)]
pub struct Snapshot {
    pub var: Var,
    pub of: Var,
    /// The procedure whose frames hold it; without one it is global.
    pub owner: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Program {
    pub globals: IndexSet<Var>,
    pub procedures: Vec<Proc>,
    pub procedure_names: IndexMap<String, usize>,
    pub tags: IndexMap<String, Vec<Place>>,
    pub snapshots: IndexMap<String, Vec<Snapshot>>,
}

impl Place {
    pub fn body(procedure: usize) -> Place {
        Place { procedure, node: 0 }
    }
}

impl Node {
    pub fn children(&self) -> &[NodeId] {
        match &self.kind {
            NodeKind::Sequence(parts) | NodeKind::Choice(parts) | NodeKind::If(_, parts) => parts,
            NodeKind::While(_, body) => std::slice::from_ref(body),
            _ => &[],
        }
    }

    pub fn targets(&self) -> Vec<Var> {
        match &self.kind {
            NodeKind::Assign(pairs) => pairs.iter().map(|pair| pair.0).collect(),
            NodeKind::Havoc(vars) | NodeKind::Call { results: vars, .. } => vars.clone(),
            _ => Vec::new(),
        }
    }

    pub fn callee(&self) -> Option<usize> {
        if let NodeKind::Call { callee, .. } = self.kind { Some(callee) } else { None }
    }

    pub fn has(&self, test: impl Fn(&Property) -> bool) -> bool {
        self.annotations.iter().any(|annotation| test(&annotation.property))
    }

    pub fn has_invariant(&self) -> bool {
        self.has(|property| matches!(property, Property::Invariant(_)))
    }

    pub fn has_ensures(&self) -> bool {
        self.has(|property| matches!(property, Property::Ensures(_)))
    }

    pub fn has_rank(&self) -> bool {
        self.has(|property| matches!(property, Property::Decreases(_)))
    }
}

impl Proc {
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.inputs.iter().chain(&self.outputs).chain(&self.locals).copied()
    }

    /// The statement and all inside it.
    pub fn subtree(&self, node: NodeId) -> Range<NodeId> {
        node..self.nodes[node].end
    }
}

impl Program {
    pub fn node(&self, place: Place) -> &Node {
        &self.procedures[place.procedure].nodes[place.node]
    }

    pub fn node_mut(&mut self, place: Place) -> &mut Node {
        &mut self.procedures[place.procedure].nodes[place.node]
    }

    pub fn places(&self, procedure: usize) -> impl Iterator<Item = Place> + use<> {
        (0..self.procedures[procedure].nodes.len()).map(move |node| Place { procedure, node })
    }

    pub fn add_tag(&mut self, tag: &str, place: Place) {
        if !self.node(place).tags.iter().any(|known| known == tag) {
            self.node_mut(place).tags.push(tag.to_owned());
            self.tags.entry(tag.to_owned()).or_default().push(place);
        }
    }

    /// The statements that `tag` names. Unless a script uses it as a tag, `p@7` names statement 7 of `p`.
    pub fn tagged(&self, tag: &str) -> Vec<Place> {
        let by_position = || {
            let (name, number) = tag.rsplit_once('@')?;
            let place = Place { procedure: *self.procedure_names.get(name)?, node: number.parse().ok()? };
            (place.node < self.procedures[place.procedure].nodes.len()).then_some(place)
        };
        self.tags.get(tag).cloned().unwrap_or_else(|| by_position().into_iter().collect())
    }

    /// A tag that names this statement and no other.
    pub fn name_of(&self, place: Place) -> String {
        let by_position =
            (1..).map(|width| format!("{}@{:0width$}", self.procedures[place.procedure].name, place.node));
        let mut names = self.node(place).tags.iter().cloned().chain(by_position);
        names.find(|name| self.tagged(name) == [place]).unwrap_or_default()
    }

    /// The snapshots that are taken on reaching the statement.
    pub fn snapshots_at(&self, place: Place) -> impl Iterator<Item = Snapshot> {
        let all = self.node(place).tags.iter().filter_map(|tag| self.snapshots.get(tag)).flatten().copied();
        all.filter(move |snapshot| snapshot.owner.is_none_or(|owner| owner == place.procedure))
    }

    pub fn snapshots_of(&self, owner: Option<usize>) -> impl Iterator<Item = Var> {
        self.snapshots.values().flatten().filter(move |one| one.owner == owner).map(|one| one.var)
    }

    /// The procedures that running `places` may call, directly or not.
    pub fn called_from(&self, places: impl IntoIterator<Item = Place>) -> IndexSet<usize> {
        let mut called: IndexSet<usize> =
            places.into_iter().filter_map(|place| self.node(place).callee()).collect();
        let mut visited = 0;
        while let Some(&next) = called.get_index(visited) {
            called.extend(self.procedures[next].nodes.iter().filter_map(Node::callee));
            visited += 1;
        }
        called
    }

    /// All statements of the procedures that running `places` may call.
    pub fn behind_calls(&self, places: &[Place]) -> impl Iterator<Item = Place> {
        self.called_from(places.iter().copied()).into_iter().flat_map(|callee| self.places(callee))
    }
}
