//! The statements that need no contract, and the merging of flows behind them.

use indexmap::IndexSet;

use super::executor::Start;
use super::{Check, EventKind, Executor, Flow, Player, Polarity};
use crate::logic::{Term, Var};
use crate::program::{CheckKind, Label, Modality, Origin, Spec, SpecRole, Stmt, StmtKind};
use crate::syntax::{Span, deep};

impl Executor<'_> {
    /// The runs of `flow` that reach the end of `statement`.
    pub fn run(&mut self, statement: &Stmt, flow: Flow) -> Flow {
        if flow.is_dead() || self.error.is_some() {
            return flow;
        }
        self.count_inlined();
        deep(|| match &statement.kind {
            StmtKind::Assign(pairs) => self.run_assignment(pairs, flow),
            StmtKind::Assert(kind, claim) => {
                self.prove(*kind, claim, &flow);
                self.rely_on(claim, &flow);
                flow
            }
            StmtKind::Spec(spec) => self.run_spec(spec, statement.span, flow),
            StmtKind::Block(statements) => statements.iter().fold(flow, |flow, next| self.run(next, flow)),
            StmtKind::SaveOld(inner) => {
                let last = self.run(inner, flow.with(flow.state.saving(&flow.state)));
                last.with(last.state.saving_as(&flow.state))
            }
            StmtKind::If(condition, then, otherwise) => {
                let condition = self.evaluate(*condition, &flow.state, Polarity::Mixed);
                self.branch(
                    condition,
                    &flow,
                    |this, flow| this.run(then, flow),
                    |this, flow| this.run(otherwise, flow),
                )
            }
            StmtKind::Labelled(label, inner) => {
                self.labelled(*label, &flow, |this, flow| this.run(inner, flow))
            }
            StmtKind::Exit(label) => self.exit(*label, flow),
            StmtKind::While(lp) => self.rules.run_loop(self, lp, flow),
            StmtKind::Call(call) => self.rules.run_call(self, call, statement.span, flow),
        })
    }

    fn run_assignment(&mut self, pairs: &[(Var, Term)], mut flow: Flow) -> Flow {
        let values: Vec<Term> =
            pairs.iter().map(|pair| self.evaluate(pair.1, &flow.state, Polarity::Mixed)).collect();
        for (pair, value) in pairs.iter().zip(values) {
            self.assign(&mut flow, pair.0, value);
        }
        flow
    }

    fn run_spec(&mut self, spec: &Spec, span: Span, before: Flow) -> Flow {
        if spec.role == SpecRole::Choice && self.modality() == Modality::Wp {
            self.demand_existence(spec, span, &before);
        }
        let after = self.choose(self.player(), &spec.vars, span, &before);
        let fact = self.restrict(spec.post, spec.role, span, &after.with(after.state.saving(&before.state)));
        if fact == Term::FALSE && self.player() == Player::Demon {
            after.when(self.terms, fact)
        } else {
            after
        }
    }

    fn demand_existence(&mut self, spec: &Spec, span: Span, before: &Flow) {
        let exists = self.terms.exists(&spec.vars, spec.post);
        let due = self.evaluate(exists, &before.state.saving(&before.state), self.mode.polarity);
        self.demand(Check::at(CheckKind::Choice, span, Origin::Written), due, before);
    }

    /// Holds the program's player to `formula`: the demon's runs that break it do not count, and the angel
    /// must avoid them. Gives its value.
    pub fn restrict(&mut self, formula: Term, role: SpecRole, span: Span, flow: &Flow) -> Term {
        if formula == Term::TRUE {
            return formula;
        }
        if self.player() == Player::Angel {
            let due = self.evaluate(formula, &flow.state, self.mode.polarity);
            self.demand(Check::at(CheckKind::Choice, span, Origin::Written), due, flow);
            return due;
        }
        let fact = self.evaluate(formula, &flow.state, self.mode.polarity.flipped());
        // A literal `(assume false)` is meant to block, so it is nothing to explain.
        if formula != Term::FALSE || role == SpecRole::Precondition {
            self.record(EventKind::Assumes(role, fact), span, flow);
        }
        self.assume(fact, flow);
        fact
    }

    /// Sends the runs of `flow` one way or the other, by the evaluated `condition`, and merges the results.
    pub fn branch(
        &mut self,
        condition: Term,
        flow: &Flow,
        then: impl FnOnce(&mut Self, Flow) -> Flow,
        otherwise: impl FnOnce(&mut Self, Flow) -> Flow,
    ) -> Flow {
        let (terms, start) = (self.terms, self.start());
        let first = then(self, flow.when(terms, condition));
        let second = otherwise(self, flow.when(terms, terms.not(condition)));
        self.merge(start, flow, vec![(condition, first), (Term::TRUE, second)])
    }

    pub fn exit(&mut self, label: Label, flow: Flow) -> Flow {
        let nothing = flow.when(self.terms, Term::FALSE);
        if !flow.is_dead() {
            self.exits.push((label, flow));
        }
        nothing
    }

    /// The flows that have left through a label since `start` and have not arrived yet.
    pub fn exits_since(&self, start: Start) -> Vec<(Label, Flow)> {
        self.exits[start.exits..].to_vec()
    }

    /// Runs `inner`, and merges its result with the runs that leave it through `label`.
    pub fn labelled(
        &mut self,
        label: Label,
        flow: &Flow,
        inner: impl FnOnce(&mut Self, Flow) -> Flow,
    ) -> Flow {
        let (terms, start) = (self.terms, self.start());
        let last = inner(self, flow.clone());
        let arriving = self.exits.extract_if(start.exits.., |exit| exit.0 == label).map(|exit| exit.1);
        let mut so_far = Term::FALSE;
        let with_test = |one: Flow| {
            so_far = terms.or([so_far, one.guard]);
            (so_far, one)
        };
        let alternatives = arriving.chain([last]).map(with_test).collect();
        self.merge(start, flow, alternatives)
    }

    /// One flow for `alternatives`, which all stem from `entry` at `start`. Each comes with a test that holds
    /// in its runs and those of the earlier ones, and in no run of a later one.
    fn merge(&mut self, start: Start, entry: &Flow, mut alternatives: Vec<(Term, Flow)>) -> Flow {
        let terms = self.terms;
        alternatives.retain(|(_, flow)| !flow.is_dead());
        let Some((_, last)) = alternatives.last() else { return entry.when(terms, Term::FALSE) };
        // A run of `entry` that has neither left nor been dropped is in one of the alternatives.
        let some_left = self.exits.len() > start.exits;
        let guard =
            if some_left { terms.or(alternatives.iter().map(|(_, flow)| flow.guard)) } else { entry.guard };
        let mut state = last.state.saving_as(&entry.state);
        let assigned: IndexSet<Var> = self.assigned.drain(start.assigned..).collect();
        for &var in &assigned {
            let mut value = last.state.get(terms, var);
            let mut following = value;
            for (test, flow) in alternatives.iter().rev().skip(1) {
                let own = flow.state.get(terms, var);
                if own != following {
                    (value, following) = (terms.ite(*test, own, value), own);
                }
            }
            if value != state.get(terms, var) {
                state.set(terms, var, terms.value_of(var, value));
            }
        }
        self.assigned.extend(assigned);
        Flow { state, guard }
    }
}
