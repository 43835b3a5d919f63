//! Turns a term with shared parts into one that is written as a tree in linear size.
//!
//! Each shared part gets a name, bound as far out as its variables allow: by a `let` under the innermost
//! binder that it depends on, or outside the term if it depends on none.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::term::Arguments;
use super::{Attribute, Kind, Sort, Term, Terms, Var, VarKind};
use crate::syntax::deep;

/// What the solver knows already: named terms with their constants, and free variables with themselves.
pub(super) type Known = IndexMap<Term, Var, FxBuildHasher>;

pub(super) struct Shared {
    /// Each uses only those before it.
    pub definitions: Vec<Definition>,
    pub free: Vec<Var>,
    pub body: Term,
}

#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub original: Term,
    pub name: Var,
    pub value: Term,
}

/// The outside of the term, or one binder that is being visited. Its place in the stack is its level.
#[derive(Default)]
struct Scope {
    definitions: Vec<Definition>,
    /// The terms whose rewritten form holds only within this scope.
    members: Vec<Term>,
    /// The levels that anything inside has referred to.
    uses: BTreeSet<usize>,
}

struct Sharing<'a> {
    terms: &'a Terms,
    known: &'a Known,
    occurrences: FxHashMap<Term, u32>,
    rewritten: FxHashMap<Term, (Term, usize)>,
    scopes: Vec<Scope>,
}

pub(super) fn share(terms: &Terms, known: &Known, term: Term) -> Shared {
    let scopes = vec![Scope::default()];
    let mut sharing =
        Sharing { terms, known, occurrences: Default::default(), rewritten: Default::default(), scopes };
    sharing.count(term);
    let body = sharing.visit(term).0;
    let outside = sharing.scopes.swap_remove(0);
    let free = outside.members.iter().filter_map(|&member| terms.as_var(member)).collect();
    Shared { definitions: outside.definitions, free, body }
}

/// `body` under one `let` for each of `definitions`.
pub(super) fn under_lets(terms: &Terms, definitions: &[Definition], body: Term) -> Term {
    definitions.iter().rev().fold(body, |body, next| terms.let_in(&[(next.name, next.value)], body))
}

impl Sharing<'_> {
    fn count(&mut self, root: Term) {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            let seen = self.occurrences.entry(term).or_default();
            *seen = seen.saturating_add(1);
            if *seen == 1 && !self.known.contains_key(&term) {
                pending.extend(self.terms.args(term));
            }
        }
    }

    /// The tree for `term`, and the level of the innermost binder that it depends on.
    fn visit(&mut self, term: Term) -> (Term, usize) {
        if let Some(name) = self.known.get(&term) {
            return (name.term(), 0);
        }
        let (tree, level) = match self.rewritten.get(&term) {
            Some(&done) => done,
            None => deep(|| self.first_visit(term)),
        };
        if let Some(scope) = self.scopes.last_mut().filter(|_| level > 0) {
            scope.uses.insert(level);
        }
        (tree, level)
    }

    fn first_visit(&mut self, term: Term) -> (Term, usize) {
        let (value, level) = match self.terms.as_binding(term) {
            Some((vars, _, _)) if vars.iter().any(|var| self.is_taken(*var)) => {
                self.visit_renamed(term, &vars)
            }
            Some((vars, values, body)) => self.visit_binding(term, &vars, values, body),
            None => {
                let (arguments, level) = self.visit_all(self.terms.args(term));
                let is_wrapper = matches!(self.terms.kind(term), Kind::ValueOf(_));
                (if is_wrapper { arguments[0] } else { self.terms.with_args(term, &arguments) }, level)
            }
        };
        let tree = self.name_for(term, value).map_or(value, |name| {
            self.scopes[level].definitions.push(Definition { original: term, name, value });
            name.term()
        });
        self.remember(term, tree, level);
        (tree, level)
    }

    fn visit_all(&mut self, terms: &[Term]) -> (Arguments, usize) {
        let mut deepest = 0;
        let visit = |&term| {
            let (tree, level) = self.visit(term);
            deepest = deepest.max(level);
            tree
        };
        (terms.iter().map(visit).collect(), deepest)
    }

    fn remember(&mut self, term: Term, tree: Term, level: usize) {
        self.rewritten.insert(term, (tree, level));
        self.scopes[level].members.push(term);
    }

    fn is_taken(&self, var: Var) -> bool {
        self.rewritten.contains_key(&var.term()) || self.known.contains_key(&var.term())
    }

    /// A binder's variable also occurs outside it, where equal subterms mean something else.
    fn visit_renamed(&mut self, term: Term, vars: &[Var]) -> (Term, usize) {
        let terms = self.terms;
        let renaming = vars.iter().map(|&var| (var.term(), terms.fresh(var).term())).collect::<Vec<_>>();
        let mut arguments = terms.args(term).to_vec();
        for (argument, (_, fresh)) in arguments.iter_mut().zip(&renaming) {
            *argument = *fresh;
        }
        if let Some(body) = arguments.last_mut() {
            *body = terms.substitute(*body, renaming);
        }
        let renamed = terms.with_args(term, &arguments);
        self.count(renamed);
        self.visit(renamed)
    }

    fn visit_binding(&mut self, term: Term, vars: &[Var], values: &[Term], body: Term) -> (Term, usize) {
        let (values, values_level) = self.visit_all(values);
        let level = self.scopes.len();
        self.scopes.push(Scope::default());
        for var in vars {
            self.remember(var.term(), var.term(), level);
        }
        let body = self.visit_body(body);
        let body_level = self.leave_scope();
        let arguments: Arguments = vars.iter().map(|var| var.term()).chain(values).chain([body]).collect();
        (self.terms.with_args(term, &arguments), values_level.max(body_level))
    }

    /// Patterns must stand right under their quantifier, so the `let`s go inside the annotation.
    fn visit_body(&mut self, body: Term) -> Term {
        let terms = self.terms;
        let (mut attributes, mut patterns) = (Vec::new(), Vec::new());
        for (attribute, parts) in terms.attributes(body) {
            if let Some(parts) =
                parts.iter().map(|&part| self.visit_pattern(part)).collect::<Option<Vec<_>>>()
            {
                attributes.push(Attribute::clone(attribute));
                patterns.extend(parts);
            }
        }
        let is_annotated = matches!(terms.kind(body), Kind::Annotated(_));
        let inner = self.visit(if is_annotated { terms.args(body)[0] } else { body }).0;
        let definitions = &self.scopes[self.scopes.len() - 1].definitions;
        terms.annotated(under_lets(terms, definitions, inner), attributes, &patterns)
    }

    /// A pattern cannot use the `let`s of its own quantifier. One that is large without them is dropped,
    /// which changes no meaning.
    fn visit_pattern(&mut self, pattern: Term) -> Option<Term> {
        const LARGEST_PATTERN: usize = 200;
        self.unfold_pattern(pattern, &mut { LARGEST_PATTERN })
    }

    fn unfold_pattern(&mut self, pattern: Term, budget: &mut usize) -> Option<Term> {
        *budget = budget.checked_sub(1)?;
        let (terms, (tree, level)) = (self.terms, self.visit(pattern));
        match terms.kind(pattern) {
            _ if level + 1 < self.scopes.len() => Some(tree),
            Kind::Bind(_) | Kind::Let => None,
            Kind::ValueOf(_) => self.unfold_pattern(terms.args(pattern)[0], budget),
            _ => {
                let parts = terms.args(pattern).iter().map(|&part| self.unfold_pattern(part, budget));
                Some(terms.with_args(pattern, &parts.collect::<Option<Arguments>>()?))
            }
        }
    }

    /// Closes the innermost scope and gives the deepest level outside it that it referred to.
    fn leave_scope(&mut self) -> usize {
        let Scope { members, mut uses, .. } = self.scopes.pop().unwrap_or_default();
        for member in members {
            self.rewritten.remove(&member);
        }
        uses.remove(&self.scopes.len());
        let deepest = uses.last().copied().unwrap_or(0);
        if let Some(outer) = self.scopes.last_mut() {
            // Moving the smaller set keeps deep nesting from costing quadratic time.
            if outer.uses.len() < uses.len() {
                std::mem::swap(&mut outer.uses, &mut uses);
            }
            outer.uses.extend(uses);
        }
        deepest
    }

    /// A name for `term`, which is written as `value`, if it is worth one.
    fn name_for(&self, term: Term, value: Term) -> Option<Var> {
        let terms = self.terms;
        let is_leaf = |&part: &Term| terms.args(part).is_empty();
        let is_short = terms.args(value).len() <= 2 && terms.args(value).iter().all(is_leaf);
        match terms.kind(term) {
            _ if is_leaf(&value) => None,
            Kind::ValueOf(var) => Some(terms.fresh(*var)),
            _ if is_short || self.occurrences.get(&term).is_none_or(|&count| count < 2) => None,
            _ => {
                let name = if terms.sort(term) == Sort::BOOL { "cond" } else { "value" };
                Some(terms.var(name, terms.sort(term), VarKind::Fresh))
            }
        }
    }
}
