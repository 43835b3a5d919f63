//! Asks a solver whether one model has all that a run takes for granted.

use std::time::Duration;

use indexmap::IndexSet;

use super::Value;
use super::ledger::Ledger;
use super::setting::Setting;
use super::state::Table;
use crate::logic::{Kind, Op, Sort, Term, VarKind};
use crate::solver::{Answer, Deadline, Mode, Session};

/// How many questions one run may ask.
const QUESTIONS: usize = 1500;
const QUICK: Duration = Duration::from_millis(400);
/// After so many questions without an answer, no more are asked.
const MOST_UNANSWERED: usize = 3;

pub(super) struct Judge<'a> {
    setting: &'a Setting<'a>,
    deadline: &'a Deadline,
    asked: usize,
    unanswered: usize,
}

/// A solver that has been told a ledger.
pub(super) struct Hearing<'a> {
    pub session: Session<'a>,
    pub formula: Term,
    /// For each element of a declared sort, the constant that the solver knows it by.
    pub elements: Table<Term, Term>,
}

impl<'a> Judge<'a> {
    pub fn new(setting: &'a Setting<'a>, deadline: &'a Deadline) -> Self {
        Judge { setting, deadline, asked: 0, unanswered: 0 }
    }

    /// Whether the ledger has a model with `condition`; `None` if that is not known.
    pub fn allows(&mut self, ledger: &Ledger, condition: Term) -> Option<bool> {
        if condition == Term::FALSE {
            return Some(false);
        }
        if self.asked == QUESTIONS || self.unanswered == MOST_UNANSWERED {
            return None;
        }
        self.asked += 1;
        let mut hearing = self.hear(ledger, condition, &[])?;
        self.answer(&mut hearing)
    }

    /// `mentioned` are terms whose values will be asked for.
    pub fn hear(&self, ledger: &Ledger, condition: Term, mentioned: &[Term]) -> Option<Hearing<'a>> {
        let (problem, terms) = (self.setting.problem, self.setting.problem.terms);
        let formula = self
            .setting
            .equations
            .rewrite(terms, terms.and(ledger.facts(terms).into_iter().chain([condition])));
        if terms.is_approximate([formula]) {
            return None;
        }
        // An element that was only chosen counts too: an axiom may bound how many there are.
        let drawn = ledger.draws.drawn.iter().map(|draw| &draw.1);
        let drawn = drawn.filter(|value| {
            matches!(value, Value::Element(_) | Value::Data(_) | Value::Array(_) | Value::Open(_))
        });
        let roots = drawn.map(|value| value.to_term(terms)).chain([formula]).chain(mentioned.iter().copied());
        let abstracts = terms.subterms(roots).filter(|&term| matches!(terms.kind(term), Kind::Abstract(_)));
        let elements: Table<Term, Term> = abstracts
            .map(|term| (term, terms.var("element", terms.sort(term), VarKind::Fresh).term()))
            .collect();

        let mut hearing = Hearing {
            session: problem.pool.session(terms, problem.solver, Mode::Incremental),
            formula,
            elements,
        };
        for sort in hearing.elements.keys().map(|&element| terms.sort(element)).collect::<IndexSet<Sort>>() {
            let constants: Vec<Term> =
                hearing.elements.values().copied().filter(|&constant| terms.sort(constant) == sort).collect();
            if constants.len() > 1 {
                hearing.session.assert(terms.apply(Op::Distinct, &constants));
            }
        }
        let sendable = self.sendable(&hearing, formula);
        hearing.session.assert(sendable);
        Some(hearing)
    }

    /// `term` in the names that the solver knows.
    pub fn sendable(&self, hearing: &Hearing, term: Term) -> Term {
        let terms = self.setting.problem.terms;
        let term = self.setting.equations.rewrite(terms, term);
        if hearing.elements.is_empty() {
            term
        } else {
            terms.substitute(term, hearing.elements.iter().map(|(&element, &name)| (element, name)))
        }
    }

    pub fn answer(&mut self, hearing: &mut Hearing) -> Option<bool> {
        let mut answer = hearing.session.check(&self.deadline.within(QUICK)).ok()?;
        if let Answer::Unknown(_) = answer {
            answer = hearing
                .session
                .check_using("default", &self.deadline.within(self.deadline.remaining() / 2))
                .ok()?;
        }
        match answer {
            Answer::Sat => Some(true),
            Answer::Unsat => Some(false),
            Answer::Unknown(_) => {
                self.unanswered += 1;
                None
            }
        }
    }
}
