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
    pub fn is_within(&self, program: &Program, places: &[Place]) -> bool {
        places.iter().copied().chain(program.behind_calls(places)).any(|place| self.places.contains(&place))
    }

    /// Whether no run of the statement comes to its end, or jumps, without visiting the tag. Calls are not entered.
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
    /// The properties that need the cycle at `head`, which runs `places`, to end. A cycle is `plain` if it is
    /// a `while` that nothing jumps into.
    pub(super) fn needs_end(
        &self,
        head: NodeId,
        places: impl FnOnce() -> Vec<Place>,
        plain: bool,
    ) -> Vec<Liveness> {
        if self.liveness.is_empty() {
            return Vec::new();
        }
        let places = places();
        let needs = |property: &&Liveness| {
            if !property.is_recurring() {
                return property.is_within(self.program, &places);
            }
            let in_body = plain && property.is_unavoidable(self.program, self.place(head + 1));
            !in_body && !property.places.contains(&self.place(head))
        };
        self.liveness.iter().filter(needs).cloned().collect()
    }

    /// The properties that need the recursion among `procedures` to end.
    pub(super) fn needs_return(&self, procedures: &[usize]) -> Vec<Liveness> {
        let places: Vec<Place> = procedures.iter().flat_map(|&one| self.program.places(one)).collect();
        let needs = |property: &&Liveness| {
            if property.is_recurring() {
                !procedures.iter().all(|&one| property.places.contains(&Place::body(one)))
            } else {
                property.is_within(self.program, &places)
            }
        };
        self.liveness.iter().filter(needs).cloned().collect()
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
