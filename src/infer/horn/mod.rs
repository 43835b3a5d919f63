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
use crate::logic::{Fun, FunKind, Kind, Sort, Term, Terms};
use crate::syntax::deep;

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

/// `rewrite` gets each subterm as it was, and with its parts rewritten.
fn rewritten(
    terms: &Terms,
    term: Term,
    rewrite: &mut dyn FnMut(Term, Term) -> Term,
    done: &mut rustc_hash::FxHashMap<Term, Term>,
) -> Term {
    if let Some(&known) = done.get(&term) {
        return known;
    }
    let parts: Vec<Term> =
        deep(|| terms.args(term).iter().map(|&part| rewritten(terms, part, rewrite, done)).collect());
    let result = rewrite(term, terms.rebuild(term, &parts));
    done.insert(term, result);
    result
}

/// Opens `term` if it is a `let` or applies a definition without recursion.
fn expanded(terms: &Terms, term: Term) -> Term {
    let (vars, values, body) = match (terms.kind(term), terms.as_binding(term)) {
        (Kind::Let, Some(binding)) => binding,
        (Kind::Annotated(_), _) => return terms.args(term)[0],
        (Kind::Fun(fun), _) => {
            match terms.function(*fun).plain_definition().filter(|one| one.group.is_empty()) {
                Some(definition) => {
                    let open = &mut |_, part| expanded(terms, part);
                    let body = deep(|| rewritten(terms, definition.body, open, &mut Default::default()));
                    (definition.parameters.clone(), terms.args(term), body)
                }
                None => return term,
            }
        }
        _ => return term,
    };
    terms.substitute(body, vars.iter().map(|var| var.term()).zip(values.iter().copied()))
}

/// Whether `term` applies a function that a Horn solver would take for an unknown, or could not unfold.
fn is_uninterpreted(terms: &Terms, term: Term) -> bool {
    matches!(terms.kind(term), Kind::Fun(fun) if terms.function(*fun).datatype().is_none())
}
