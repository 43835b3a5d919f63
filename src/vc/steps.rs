//! The result of symbolic execution, and its reading as a formula.

use super::State;
use crate::logic::{Term, Terms, Var};
use crate::program::{CheckKind, Claim, Origin, RefinementPart};
use crate::syntax::{Span, deep};

/// Who picks a value: the demon's are universal, the angel's existential.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    Demon,
    Angel,
}

/// What an obligation is about. One check in the text may give several obligations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Check {
    /// The conjunct; for a call's precondition the call, and for a guessed measure the loop.
    pub span: Span,
    pub kind: CheckKind,
    /// The conjunct or measure that is due, wherever it stands.
    pub conjunct: Span,
    pub origin: Origin,
    pub part: Option<RefinementPart>,
}

#[derive(Clone)]
pub struct Obligation {
    pub check: Check,
    /// What is known on getting there, earlier assertions included.
    pub facts: Term,
    /// What is due: the conjunct, under the guard of its place.
    pub due: Term,
    pub state: State,
    /// How many events of the journal came before it.
    pub events: usize,
}

pub(super) enum Step {
    Choose(Player, Vec<Var>),
    Assume(Term),
    /// A consequence of earlier checks. Assuming it helps solvers and changes no meaning.
    Lemma(Term),
    /// The obligation at this position.
    Check(usize),
    /// Steps whose choices and assumptions do not outlast them.
    Aside(Vec<Step>),
}

impl Check {
    pub fn of(kind: CheckKind, claim: &Claim) -> Check {
        Check { span: claim.span(), kind, conjunct: claim.span(), origin: claim.origin, part: claim.part }
    }

    pub fn at(kind: CheckKind, span: Span, origin: Origin) -> Check {
        Check { span, kind, conjunct: span, origin, part: None }
    }
}

impl Obligation {
    /// Satisfiable just if the obligation fails.
    pub fn violation(&self, terms: &Terms) -> Term {
        terms.and([self.facts, terms.not(self.due)])
    }
}

impl Drop for Step {
    fn drop(&mut self) {
        if let Step::Aside(steps) = self {
            deep(|| drop(std::mem::take(steps)));
        }
    }
}

/// Reads steps as a formula, from the last to the first.
pub(super) struct Fold<'a> {
    terms: &'a Terms,
    obligations: &'a [Obligation],
    selected: Option<&'a dyn Fn(usize) -> bool>,
}

impl<'a> Fold<'a> {
    pub fn all(terms: &'a Terms, obligations: &'a [Obligation]) -> Self {
        Fold { terms, obligations, selected: None }
    }

    pub fn some(
        terms: &'a Terms,
        obligations: &'a [Obligation],
        selected: &'a dyn Fn(usize) -> bool,
    ) -> Self {
        Fold { terms, obligations, selected: Some(selected) }
    }

    /// With the chosen variables left free. For steps in which only the demon chooses what matters.
    pub fn open(&self, steps: &[Step]) -> Term {
        self.chain(steps, Term::TRUE, Self::open)
    }

    /// With one quantifier for each stretch in which the same player chooses.
    pub fn closed(&self, steps: &[Step]) -> Term {
        let mut stretches: Vec<(usize, Player, Vec<Var>)> = vec![(0, Player::Demon, Vec::new())];
        for (position, step) in steps.iter().enumerate() {
            match (step, stretches.last_mut()) {
                (Step::Choose(player, vars), Some((_, same, all))) if player == same => all.extend(vars),
                (Step::Choose(player, vars), _) => stretches.push((position, *player, vars.clone())),
                _ => {}
            }
        }
        let (mut formula, mut end) = (Term::TRUE, steps.len());
        for (start, player, vars) in stretches.into_iter().rev() {
            let body = self.chain(&steps[start..end], formula, Self::closed);
            formula = match player {
                Player::Demon => self.terms.forall(&vars, body),
                Player::Angel => self.terms.exists(&vars, body),
            };
            end = start;
        }
        formula
    }

    /// `steps`, and then `last`. Neighbouring checks share one `and`, and so do neighbouring assumptions.
    fn chain(&self, steps: &[Step], last: Term, read_aside: fn(&Self, &[Step]) -> Term) -> Term {
        let terms = self.terms;
        let join = |given: &mut Vec<Term>, due: &mut Vec<Term>| {
            terms.implies(terms.and(given.drain(..).rev()), terms.and(due.drain(..).rev()))
        };
        let (mut given, mut due) = (Vec::new(), vec![last]);
        for step in steps.iter().rev() {
            match step {
                Step::Assume(fact) => given.push(*fact),
                Step::Lemma(fact) if self.selected.is_some() || terms.is_hard(*fact) => given.push(*fact),
                Step::Lemma(_) | Step::Choose(..) => {}
                Step::Check(position) if self.selected.is_some_and(|selected| !selected(*position)) => {}
                Step::Check(_) | Step::Aside(_) => {
                    if !given.is_empty() {
                        let rest = join(&mut given, &mut due);
                        due.push(rest);
                    }
                    due.push(match step {
                        Step::Aside(inner) => deep(|| read_aside(self, inner)),
                        Step::Check(position) => self.obligations[*position].due,
                        _ => Term::TRUE,
                    });
                }
            }
        }
        join(&mut given, &mut due)
    }
}
