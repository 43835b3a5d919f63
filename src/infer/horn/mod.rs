//! A goal as constrained Horn clauses, which are satisfiable if no run fails a check.
//!
//! Unlike the core, which keeps what is known of untouched variables, these clauses cut the program at each
//! loop. That makes them small, and linear where there are no calls, as Horn solvers like them.

mod encode;
mod export;
mod procedures;
mod slice;
mod spacer;

pub use export::{Export, Loops};
pub use spacer::Spacer;

use super::sites::Place;
use super::unfold::{expanded, rewritten};
use crate::logic::{Fun, FunKind, Kind, Sort, Term, Terms};

struct Predicate {
    name: String,
    /// What its arguments are the values of.
    slots: Vec<Term>,
    /// Where a solution for it can be written down.
    place: Option<Place>,
}

#[derive(Clone)]
struct Atom {
    predicate: usize,
    arguments: Vec<Term>,
}

struct Rule {
    premises: Vec<Atom>,
    constraint: Term,
    /// None for `false`.
    head: Option<Atom>,
}

#[derive(Default)]
struct System {
    predicates: Vec<Predicate>,
    rules: Vec<Rule>,
}

impl System {
    fn declare(&self, terms: &Terms) -> Vec<Fun> {
        let declare = |predicate: &Predicate| {
            let sorts = predicate.slots.iter().map(|&slot| terms.sort(slot)).collect();
            terms.declare_fun(&predicate.name, sorts, Sort::BOOL, FunKind::Auxiliary)
        };
        self.predicates.iter().map(declare).collect()
    }
}

impl Rule {
    fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        self.premises.iter_mut().chain(&mut self.head)
    }

    fn terms(&self) -> impl Iterator<Item = Term> {
        let arguments = self.premises.iter().chain(&self.head).flat_map(|atom| &atom.arguments);
        arguments.copied().chain([self.constraint])
    }

    /// Rebuilds all its terms from the leaves up, with `rewrite` applied to each distinct subterm.
    fn rewrite(&mut self, terms: &Terms, rewrite: &mut dyn FnMut(Term, Term) -> Term) {
        let mut done = rustc_hash::FxHashMap::default();
        self.constraint = rewritten(terms, self.constraint, rewrite, &mut done);
        for argument in self.atoms_mut().flat_map(|atom| &mut atom.arguments) {
            *argument = rewritten(terms, *argument, rewrite, &mut done);
        }
    }

    /// Horn clauses have no global constants, so a definition that reads one must go.
    fn expand_definitions(&mut self, terms: &Terms) {
        self.rewrite(terms, &mut |_, term| expanded(terms, term));
    }
}

/// Whether `term` applies a function that a Horn solver would take for an unknown, or could not unfold.
fn is_uninterpreted(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(term), Kind::Fun(fun) if terms.function(*fun).datatype().is_none())
}
