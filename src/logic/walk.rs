//! Traversals that visit each distinct subterm once. None looks inside the program of an operator.

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::Arguments;
use super::{FunKind, Kind, Term, Terms, Var};
use crate::syntax::deep;

impl Terms {
    /// The distinct subterms of `roots`, each before its arguments unless they came earlier.
    pub fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> impl Iterator<Item = Term> {
        self.reachable(roots, |_| None)
    }

    /// Like `subterms`, and goes on through the bodies that solvers get for defined functions.
    pub fn subterms_with_definitions(
        &self,
        roots: impl IntoIterator<Item = Term>,
    ) -> impl Iterator<Item = Term> {
        self.reachable(roots, |kind| match kind {
            Kind::Fun(fun) | Kind::Lifted(_, fun) => Some(self.function(*fun).plain_definition()?.body),
            _ => None,
        })
    }

    fn reachable(
        &self,
        roots: impl IntoIterator<Item = Term>,
        also: impl Fn(&Kind) -> Option<Term>,
    ) -> impl Iterator<Item = Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let term = std::iter::from_fn(|| pending.pop()).find(|&term| seen.insert(term))?;
            pending.extend(also(self.kind(term)));
            pending.extend(self.args(term).iter().rev());
            Some(term)
        })
    }

    /// The variables that occur in `roots` and that no binder there binds, in the order of their occurrence.
    pub fn free_vars(&self, roots: impl IntoIterator<Item = Term>) -> IndexSet<Var> {
        let (mut vars, mut bound) = (IndexSet::new(), FxHashSet::default());
        for term in self.subterms(roots) {
            vars.extend(self.as_var(term));
            bound.extend(self.as_binding(term).into_iter().flat_map(|binding| binding.0));
        }
        vars.retain(|var| !bound.contains(var));
        vars
    }

    /// Those of `vars` that occur in `roots`. Terms that are older than all of them are not visited.
    pub fn occurring(&self, vars: &[Var], mut roots: Vec<Term>) -> FxHashSet<Var> {
        let oldest = vars.iter().map(|var| var.term().birth()).min().unwrap_or(u32::MAX);
        let mut seen = FxHashSet::default();
        while let Some(term) = roots.pop() {
            if term.birth() >= oldest && seen.insert(term) {
                roots.extend(self.args(term));
            }
        }
        vars.iter().copied().filter(|var| seen.contains(&var.term())).collect()
    }

    /// Whether `roots` stand for an operator only approximately, so that their models may be spurious.
    pub fn is_approximate(&self, roots: impl IntoIterator<Item = Term>) -> bool {
        self.subterms_with_definitions(roots)
            .any(|term| matches!(self.kind(term), Kind::Fun(fun) if self.function(*fun).kind == FunKind::Auxiliary))
    }

    /// Replaces subterms, all at once, and folds the result. Where `term` binds a variable, it may be
    /// replaced by a variable only, and no replacement may mention it.
    pub fn substitute(&self, term: Term, replacements: impl IntoIterator<Item = (Term, Term)>) -> Term {
        self.replace(term, &mut replacements.into_iter().collect())
    }

    fn replace(&self, term: Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let arguments: Arguments =
            deep(|| self.args(term).iter().map(|&part| self.replace(part, done)).collect());
        let result = self.rebuild(term, &arguments);
        done.insert(term, result);
        result
    }
}
