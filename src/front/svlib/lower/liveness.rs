//! Which loops and recursions must end for `:not-recurring` and `:recurring` to hold.
//!
//! An infinite run stays in one loop for good, or recurses without end. So `:not-recurring` holds if all
//! cycles that can visit the tag end, and `:recurring` holds if all end that can avoid it.

use indexmap::{IndexMap, IndexSet};

use super::{Lowering, Purpose, assign};
use crate::front::svlib::tree::{Annotation, NodeId, NodeKind, Place, Program, Property};
use crate::program::Stmt;
use crate::syntax::{Span, deep};

/// A `:not-recurring` or a `:recurring`, with all the statements that it is about.
#[derive(Clone, Debug)]
pub struct Liveness {
    pub annotation: Annotation,
    pub places: IndexSet<Place>,
}

/// A property that is proved only if some cycle ends.
#[derive(Clone, Debug)]
pub struct Duty {
    pub property: Liveness,
    /// Whether every run that stays in the cycle for good breaks the property.
    pub is_decisive: bool,
}

impl Liveness {
    pub fn all(program: &Program) -> Vec<Liveness> {
        let mut found: IndexMap<Span, Liveness> = IndexMap::new();
        for place in (0..program.procedures.len()).flat_map(|procedure| program.places(procedure)) {
            for annotation in &program.node(place).annotations {
                if let Property::NotRecurring | Property::Recurring = annotation.property {
                    let new = || Liveness { annotation: annotation.clone(), places: IndexSet::new() };
                    found.entry(annotation.span).or_insert_with(new).places.insert(place);
                }
            }
        }
        found.into_values().collect()
    }

    pub fn is_recurring(&self) -> bool {
        matches!(self.annotation.property, Property::Recurring)
    }

    /// Whether running `places` may visit the tag.
    fn is_within(&self, program: &Program, places: &[Place]) -> bool {
        places.iter().copied().chain(program.behind_calls(places)).any(|place| self.places.contains(&place))
    }

    /// Whether the statement visits the tag before it ends or jumps, unless it leaves the loop around it.
    fn is_unavoidable(&self, program: &Program, place: Place) -> bool {
        let procedure = &program.procedures[place.procedure];
        let visits = |&node: &NodeId| deep(|| self.is_unavoidable(program, Place { node, ..place }));
        let may_jump = |&node: &NodeId| {
            let mut inside = procedure.nodes[procedure.subtree(node)].iter();
            inside.any(|inner| matches!(inner.kind, NodeKind::Goto(_) | NodeKind::Continue(_)))
        };
        self.places.contains(&place)
            || match &program.node(place).kind {
                NodeKind::Sequence(parts) => {
                    let first_jump = parts.iter().position(may_jump).unwrap_or(parts.len());
                    parts.iter().take(first_jump + 1).any(visits)
                }
                NodeKind::If(_, parts) => parts.len() == 2 && parts.iter().all(visits),
                NodeKind::Choice(parts) => parts.iter().all(visits),
                NodeKind::Call { callee, .. } => self.places.contains(&Place::body(*callee)),
                _ => false,
            }
    }
}

impl Lowering<'_> {
    /// What needs the cycle at `head`, which runs `places`, to end. `body` is that of a `while` which nothing
    /// jumps into.
    pub(super) fn needs_end(
        &self,
        head: NodeId,
        body: Option<NodeId>,
        places: impl FnOnce() -> Vec<Place>,
    ) -> Vec<Duty> {
        let is_visited = |property: &Liveness| {
            property.places.contains(&self.place(head))
                || body.is_some_and(|body| property.is_unavoidable(self.program, self.place(body)))
        };
        if self.liveness.is_empty() { Vec::new() } else { self.duties(&places(), is_visited, is_visited) }
    }

    /// What needs the recursion among `group` to end, as seen from one `member`.
    pub(super) fn needs_return(&self, member: usize, group: &[usize]) -> Vec<Duty> {
        let places: Vec<Place> = group.iter().flat_map(|&one| self.program.places(one)).collect();
        let marks = |property: &Liveness, one: usize| property.places.contains(&Place::body(one));
        self.duties(
            &places,
            |property| group.iter().all(|&one| marks(property, one)),
            |property| marks(property, member),
        )
    }

    /// `always` says whether every round of the cycle visits the tag, and `from_head` whether those do
    /// that pass the head.
    fn duties(
        &self,
        places: &[Place],
        always: impl Fn(&Liveness) -> bool,
        from_head: impl Fn(&Liveness) -> bool,
    ) -> Vec<Duty> {
        let duty = |property: &Liveness| {
            let may_visit = property.is_within(self.program, places);
            let (is_needed, is_decisive) = if property.is_recurring() {
                (!always(property), !may_visit)
            } else {
                (may_visit, from_head(property))
            };
            is_needed.then(|| Duty { property: property.clone(), is_decisive })
        };
        self.liveness.iter().filter_map(duty).collect()
    }

    /// For a lasso, records that the statement has been reached.
    pub(super) fn note_visit(&self, id: NodeId, out: &mut Vec<Stmt>) {
        let (Purpose::Lasso { property, .. }, Some(flag)) = (self.purpose, self.source.on_course) else {
            return;
        };
        // A leap may pass over visits.
        let node = self.node(id);
        let may_leap = (node.has_invariant() || node.has_ensures()) && !self.is_lasso_head(id);
        if property.places.contains(&self.place(id)) || property.is_recurring() && may_leap {
            out.push(assign(vec![(flag, (!property.is_recurring()).into())], node.span));
        }
    }
}
