//! Symbolic states: the values of variables as terms, and the saved states that `old` reads.

use std::sync::Arc;

use rpds::HashTrieMapSync;
use rustc_hash::FxBuildHasher;

use crate::logic::{Term, Terms, Var, VarKind};
use crate::syntax::deep;

#[derive(Clone)]
struct Values(HashTrieMapSync<Var, Term, FxBuildHasher>);

/// Cloning takes constant time. A variable that has no value here denotes itself.
#[derive(Clone, Default)]
pub struct State {
    constants: Values,
    bound: Values,
    /// `State` variables, the only ones that a callee sees.
    shared: Values,
    saved: Link,
    /// Under `old`, the state around it. It has the variables that were bound after this one was saved.
    /// A state in `saved` has none.
    later: Link,
}

#[derive(Clone, Default)]
struct Link(Option<Arc<State>>);

impl Default for Values {
    fn default() -> Self {
        Values(HashTrieMapSync::new_with_hasher_and_ptr_kind(FxBuildHasher))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        if let Some(state) = self.0.take() {
            deep(|| drop(state));
        }
    }
}

impl Link {
    fn to(state: &State) -> Link {
        Link(Some(Arc::new(state.clone())))
    }
}

impl State {
    pub fn get(&self, terms: &Terms, var: Var) -> Term {
        let value = match terms.var_kind(var) {
            VarKind::State => self.shared.0.get(&var),
            VarKind::Constant => self.constants.0.get(&var),
            VarKind::Bound | VarKind::Fresh => self.and_later().find_map(|state| state.bound.0.get(&var)),
        };
        value.copied().unwrap_or(var.term())
    }

    /// Gives `var` a value. While a statement runs, use `Executor::assign`, which lets branches merge.
    pub fn set(&mut self, terms: &Terms, var: Var, value: Term) {
        let values = match terms.var_kind(var) {
            VarKind::State => &mut self.shared,
            VarKind::Constant => &mut self.constants,
            VarKind::Bound | VarKind::Fresh => &mut self.bound,
        };
        values.0.insert_mut(var, value);
    }

    /// The variables that have been assigned or bound, in no order.
    pub fn variables(&self) -> impl Iterator<Item = Var> {
        [&self.constants, &self.bound, &self.shared].into_iter().flat_map(|values| values.0.keys()).copied()
    }

    /// This state, with `old` reading `earlier`.
    pub fn saving(&self, earlier: &State) -> State {
        let mut whole = State { later: Link::default(), ..earlier.clone() };
        for (&var, &value) in earlier.and_later().skip(1).flat_map(|state| &state.bound.0) {
            if !whole.bound.0.contains_key(&var) {
                whole.bound.0.insert_mut(var, value);
            }
        }
        State { saved: Link::to(&whole), ..self.clone() }
    }

    /// This state, with `old` reading what it reads in `other`.
    pub fn saving_as(&self, other: &State) -> State {
        State { saved: other.saved.clone(), ..self.clone() }
    }

    /// The state that an operator starts in.
    pub fn saving_itself_if_first(&self) -> State {
        if self.saved.0.is_some() { self.clone() } else { self.saving(self) }
    }

    /// The state that `old` reads. The outermost saved state is its own.
    pub fn old(&self) -> State {
        let Some(saved) = self.saved.0.as_deref() else { return self.clone() };
        let further = if saved.saved.0.is_some() { &saved.saved } else { &self.saved };
        State { saved: further.clone(), later: Link::to(self), ..saved.clone() }
    }

    fn and_later(&self) -> impl Iterator<Item = &State> {
        std::iter::successors(Some(self), |state| state.later.0.as_deref())
    }

    /// What a callee starts from: the shared state, the initial constants, and nothing saved.
    pub(super) fn for_callee(&self) -> State {
        State { shared: self.shared.clone(), ..State::default() }
    }

    pub(super) fn after_callee(&self, callee: &State) -> State {
        State { shared: callee.shared.clone(), ..self.clone() }
    }
}
