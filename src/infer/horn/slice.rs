//! Drops the arguments of predicates that no constraint depends on.

use rustc_hash::FxHashSet;

use super::{Rule, System};
use crate::logic::{Term, Terms};

impl System {
    pub(super) fn slice(&mut self, terms: &Terms) {
        let mut needed: Vec<Vec<bool>> =
            self.predicates.iter().map(|one| vec![false; one.slots.len()]).collect();
        while self.rules.iter().rev().filter(|rule| spread(terms, rule, &mut needed)).count() > 0 {}
        let keep = |arguments: &mut Vec<Term>, needed: &[bool]| {
            *arguments = arguments.iter().zip(needed).filter(|pair| *pair.1).map(|pair| *pair.0).collect();
        };
        for atom in self.rules.iter_mut().flat_map(Rule::atoms_mut) {
            keep(&mut atom.arguments, &needed[atom.predicate]);
        }
        self.predicates
            .iter_mut()
            .zip(&needed)
            .for_each(|(predicate, needed)| keep(&mut predicate.slots, needed));
    }
}

/// Marks the arguments of the premises that `rule` needs, and says whether any is new.
fn spread(terms: &Terms, rule: &Rule, needed: &mut [Vec<bool>]) -> bool {
    let wanted = |atom: &super::Atom, needed: &[Vec<bool>]| -> Vec<Term> {
        atom.arguments
            .iter()
            .zip(&needed[atom.predicate])
            .filter(|pair| *pair.1)
            .map(|pair| *pair.0)
            .collect()
    };
    let mut changed = false;
    let mut roots: Vec<Term> =
        rule.head.iter().flat_map(|head| wanted(head, needed)).chain([rule.constraint]).collect();
    // A later premise is a call or a summary, whose arguments are computed from those of earlier ones.
    for (position, premise) in rule.premises.iter().enumerate().rev() {
        let read: FxHashSet<Term> = terms.subterms(roots.iter().copied()).collect();
        for (argument, needed) in premise.arguments.iter().zip(&mut needed[premise.predicate]) {
            let is_new =
                !*needed && (read.contains(argument) || position > 0 || terms.as_var(*argument).is_none());
            changed |= is_new;
            *needed |= is_new;
        }
        roots.extend(wanted(premise, needed));
    }
    changed
}
