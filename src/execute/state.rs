//! The values of the variables at one point of a run, and the saved states that `old` reads.

use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Value;
use crate::logic::{Terms, Var, VarKind};
use crate::syntax::deep;

pub(super) type Table<K, V> = indexmap::IndexMap<K, V, FxBuildHasher>;

/// A constant or a `State` variable that has no value here has its initial one.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// What a callee does not see.
    pub own: Table<Var, Value>,
    /// The `State` variables.
    pub shared: Table<Var, Value>,
    pub saved: Saved,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Saved(Option<Arc<State>>);

impl Drop for Saved {
    fn drop(&mut self) {
        if let Some(state) = self.0.take() {
            deep(|| drop(state));
        }
    }
}

impl Saved {
    pub fn of(state: &State) -> Saved {
        Saved(Some(Arc::new(state.clone())))
    }

    pub fn get(&self) -> Option<&State> {
        self.0.as_deref()
    }
}

impl State {
    #[inline]
    pub fn get(&self, var: Var) -> Option<&Value> {
        self.own.get(&var).or_else(|| self.shared.get(&var))
    }

    #[inline]
    pub fn get_mut(&mut self, var: Var) -> Option<&mut Value> {
        self.own.get_mut(&var).or_else(|| self.shared.get_mut(&var))
    }

    /// Gives the value that `var` had.
    #[inline]
    pub fn set(&mut self, terms: &Terms, var: Var, value: Value) -> Option<Value> {
        match self.get_mut(var) {
            Some(place) => Some(std::mem::replace(place, value)),
            None => self.table(terms, var).insert(var, value),
        }
    }

    /// Undoes a `set` that gave `earlier`.
    pub fn restore(&mut self, terms: &Terms, var: Var, earlier: Option<Value>) {
        match earlier {
            Some(value) => self.set(terms, var, value),
            None => self.table(terms, var).swap_remove(&var),
        };
    }

    #[inline]
    fn table(&mut self, terms: &Terms, var: Var) -> &mut Table<Var, Value> {
        if terms.var_kind(var) == VarKind::State { &mut self.shared } else { &mut self.own }
    }

    pub fn variables(&self) -> impl Iterator<Item = (Var, &Value)> {
        self.shared.iter().chain(&self.own).map(|(&var, value)| (var, value))
    }

    pub fn has_values_of(&self, other: &State) -> bool {
        self.own == other.own && self.shared == other.shared
    }

    /// Saves this state for `old`, and gives what was saved before.
    pub fn save(&mut self) -> Saved {
        let now = Saved::of(self);
        std::mem::replace(&mut self.saved, now)
    }

    /// This state, with `old` reading `earlier`.
    pub fn since(&self, earlier: &State) -> State {
        State { saved: Saved::of(earlier), ..self.clone() }
    }

    /// The state that an operator starts in.
    pub fn for_operator(&self) -> State {
        if self.saved.get().is_some() { self.clone() } else { self.since(self) }
    }

    /// The state that `old` reads: the saved one, with the variables that were bound after it.
    pub fn old(&self, terms: &Terms) -> State {
        let mut old = self.saved.get().unwrap_or(self).clone();
        for (&var, value) in &self.own {
            if terms.var_kind(var) != VarKind::Constant {
                old.own.entry(var).or_insert_with(|| value.clone());
            }
        }
        old
    }
}
