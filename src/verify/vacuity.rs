//! Warns of a proof that rests on a contradiction. Only a quick `unsat` counts; no verdict depends on it.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::proof::Axioms;
use super::prover::Prover;
use super::{Engine, Task, Unit};
use crate::logic::{Binder, Kind, Op, Term, Terms};
use crate::program::{SpecRole, Subject};
use crate::solver::{Answer, Deadline, Mode, Solver};
use crate::syntax::{Diagnostic, Span};
use crate::vc::EventKind;

const ADVICE: &str = "if that is intended, pass --allow-vacuous";

/// Which formulas were found to contradict which axioms. Goals often share both.
#[derive(Default)]
pub struct Consistency(Mutex<FxHashMap<Term, Answer>>);

/// One place that assumes something. It may be executed in several contexts.
struct Assumption {
    span: Span,
    role: SpecRole,
    /// Some run gets there.
    reached: Term,
    /// Some run gets past it.
    passed: Term,
}

struct Inquiry<'a> {
    known: &'a Consistency,
    engine: &'a Engine,
    solver: &'a Solver,
    unit: Unit<'a>,
    axioms: &'a Axioms,
    tactic: String,
    deadline: Deadline,
}

impl Consistency {
    pub fn warnings(
        &self,
        engine: &Engine,
        prover: &Prover,
        task: &Task,
        deadline: &Deadline,
    ) -> Vec<Diagnostic> {
        // A `check-sat` without a program asks for a contradiction.
        let Some((solver, _)) = prover.first_method().filter(|_| !task.is_plain_check()) else {
            return Vec::new();
        };
        let (unit, axioms) = (prover.proof.unit, prover.proof.axioms);
        // Contradictions show early, while the search for a model of quantified formulas can take for ever.
        let (budget, steps) =
            (task.options.aftermath(), "simplify solve-eqs (using-params smt :mbqi.max_iterations 4)");
        let tactic = format!("(try-for (then {steps}) {})", (budget / 8).as_millis());
        let inquiry =
            Inquiry { known: self, engine, solver, unit, axioms, tactic, deadline: deadline.within(budget) };
        let assumptions = assumptions(prover, task);
        if !inquiry.contradicts(unit.terms.and(assumptions.iter().map(|one| one.passed))) {
            return Vec::new();
        }
        if inquiry.contradicts(Term::TRUE) {
            let message = "this goal holds vacuously: the assertions in force contradict each other";
            return vec![Diagnostic::warning(task.goal.span, message).hint(ADVICE)];
        }
        inquiry.blocking(&assumptions).into_iter().map(Assumption::warning).collect()
    }
}

impl Inquiry<'_> {
    /// Those of `assumptions` that are reached and never passed.
    fn blocking<'s>(&self, assumptions: &'s [Assumption]) -> Vec<&'s Assumption> {
        if !self.contradicts(self.unit.terms.and(assumptions.iter().map(|one| one.passed))) {
            return Vec::new();
        }
        match assumptions {
            [] => Vec::new(),
            [only] => Vec::from_iter((!self.contradicts(only.reached)).then_some(only)),
            _ => {
                let (first, second) = assumptions.split_at(assumptions.len() / 2);
                [self.blocking(first), self.blocking(second)].concat()
            }
        }
    }

    fn contradicts(&self, formula: Term) -> bool {
        let whole = self.unit.terms.and(self.axioms.terms.iter().copied().chain([formula]));
        if matches!(whole, Term::TRUE | Term::FALSE) {
            return whole == Term::FALSE;
        }
        let known = || self.known.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&answer) = known().get(&whole) {
            return answer == Answer::Unsat;
        }
        let mut session = self.axioms.session(self.unit, &self.engine.pool, self.solver, Mode::Incremental);
        session.assert(formula);
        let answer = session.check_using(&self.tactic, &self.deadline).ok();
        known().extend(answer.filter(|_| !self.deadline.expired()).map(|answer| (whole, answer)));
        answer == Some(Answer::Unsat)
    }
}

impl Assumption {
    fn warning(&self) -> Diagnostic {
        if self.role == SpecRole::Precondition {
            return Diagnostic::warning(
                self.span,
                "the goal holds vacuously: this precondition can never be met",
            )
            .hint(ADVICE);
        }
        Diagnostic::warning(self.span, "no run continues past this, so what follows holds vacuously")
            .hint("if that is intended, write (assume false) or pass --allow-vacuous")
    }
}

fn assumptions(prover: &Prover, task: &Task) -> Vec<Assumption> {
    let terms = prover.proof.unit.terms;
    let mut places = IndexMap::<Span, (SpecRole, Vec<Term>, Vec<Term>)>::new();
    if let Subject::Formula(claim) = &task.goal.subject {
        let premise = premise(terms, claim.term);
        if premise != Term::TRUE {
            places.insert(claim.span(), (SpecRole::Precondition, vec![Term::TRUE], vec![premise]));
        }
    }
    for event in &prover.proof.parts()[0].journal {
        if let EventKind::Assumes(role, fact) = event.kind {
            let (_, reached, passed) = places.entry(event.span).or_insert((role, Vec::new(), Vec::new()));
            reached.push(terms.and([event.facts, event.flow.guard]));
            passed.push(terms.and([event.facts, event.flow.guard, fact]));
        }
    }
    let merge = |(span, (role, reached, passed))| Assumption {
        span,
        role,
        reached: terms.or(reached),
        passed: terms.or(passed),
    };
    places.into_iter().map(merge).collect()
}

/// What a goal that was written by hand as `(forall … (=> premise (wp …)))` assumes.
fn premise(terms: &Terms, mut claim: Term) -> Term {
    let mut found = Vec::new();
    loop {
        match (terms.kind(claim), terms.args(claim)) {
            (Kind::Bind(Binder::Forall), [.., body]) | (Kind::Annotated(_), [body, ..]) => claim = *body,
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion]) => {
                found.extend(premises.iter().filter(|&&premise| terms.is_plain(premise)));
                claim = *conclusion;
            }
            _ => return terms.and(found),
        }
    }
}
