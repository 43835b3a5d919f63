//! What a statement may write, and which labels it may leave through.

use indexmap::IndexSet;

use super::{Label, Loop, Programs, Stmt, StmtKind};
use crate::logic::Var;
use crate::syntax::deep;

#[derive(Debug, Default)]
pub struct Effects {
    /// Through nested loops and calls too. A program inside a term is hypothetical and writes nothing.
    pub writes: IndexSet<Var>,
    /// The labels of the exits that leave the statement.
    pub exits: IndexSet<Label>,
}

impl Stmt {
    /// The variables that this statement itself names as targets.
    pub fn targets(&self) -> Vec<Var> {
        match &self.kind {
            StmtKind::Assign(pairs) => pairs.iter().map(|pair| pair.0).collect(),
            StmtKind::Spec(spec) => spec.vars.clone(),
            StmtKind::Call(call) => call.results.clone(),
            _ => Vec::new(),
        }
    }
}

impl Programs {
    /// The effects of a loop's body. All procedures that it calls must be defined.
    pub fn body_effects<'a>(&self, lp: &'a Loop) -> &'a Effects {
        lp.effects.get_or_init(|| self.effects(&lp.body))
    }

    pub fn effects(&self, statement: &Stmt) -> Effects {
        let mut effects = Effects::default();
        self.collect(statement, &mut effects);
        effects
    }

    fn collect(&self, statement: &Stmt, effects: &mut Effects) {
        effects.writes.extend(statement.targets());
        deep(|| match &statement.kind {
            StmtKind::Call(call) => effects.writes.extend(self.call_writes(call.callee)),
            StmtKind::Exit(label) => _ = effects.exits.insert(*label),
            StmtKind::While(lp) => {
                let inner = self.body_effects(lp);
                effects.writes.extend(&inner.writes);
                effects.exits.extend(inner.exits.iter().filter(|&&label| label != lp.id));
            }
            StmtKind::Labelled(label, inner) => {
                let left_before = effects.exits.contains(label);
                self.collect(inner, effects);
                if !left_before {
                    effects.exits.swap_remove(label);
                }
            }
            _ => statement.children().into_iter().for_each(|child| self.collect(child, effects)),
        });
    }
}
