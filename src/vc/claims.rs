//! Splits a claim into obligations, one for each conjunct.

use super::executor::{Detail, Mode};
use super::steps::Step;
use super::{Check, Executor, Flow, Player, Polarity, State};
use crate::logic::{Binder, Fun, Kind, Op, Term};
use crate::program::{CheckKind, Claim, Operator, Spans};
use crate::syntax::deep;

impl Executor<'_> {
    /// Demands `claim` of the runs of `flow`.
    pub fn prove(&mut self, kind: CheckKind, claim: &Claim, flow: &Flow) {
        self.split(Check::of(kind, claim), claim.term, &claim.spans, flow);
    }

    pub fn prove_all(&mut self, kind: CheckKind, claims: &[Claim], flow: &Flow) {
        claims.iter().for_each(|claim| self.prove(kind, claim, flow));
    }

    /// Lets later obligations use `claim`, which has just been demanded of `flow`.
    pub fn rely_on(&mut self, claim: &Claim, flow: &Flow) {
        if self.terms.holds_no_operator(claim.term) {
            let lemma = self.evaluate(claim.term, &flow.state, Polarity::Mixed);
            self.know(Step::Lemma, self.terms.implies(flow.guard, lemma));
        }
    }

    /// Drops the runs of `flow` in which `formula` is false. This is the demon's move under `dia` too.
    pub fn suppose(&mut self, formula: Term, flow: &Flow) -> Term {
        let fact = self.evaluate(formula, &flow.state, self.mode.polarity.flipped());
        self.assume(fact, flow);
        fact
    }

    pub fn suppose_all(&mut self, claims: &[Claim], flow: &Flow) {
        claims.iter().for_each(|claim| _ = self.suppose(claim.term, flow));
    }

    pub(super) fn split(&mut self, check: Check, term: Term, spans: &Spans, flow: &Flow) {
        if flow.is_dead() {
            return;
        }
        // A call's precondition is reported at the call, and all else at the conjunct.
        let span = if check.span == check.conjunct { spans.whole } else { check.span };
        let check = Check { span, conjunct: spans.whole, ..check };
        self.count_inlined();
        if self.mode.detail == Detail::None || !deep(|| self.try_split(check, term, spans, flow)) {
            let due = self.evaluate(term, &flow.state, self.mode.polarity);
            self.demand(check, due, flow);
        }
    }

    /// Whether `term` has a form that splits; if so, its parts have been demanded.
    fn try_split(&mut self, check: Check, term: Term, spans: &Spans, flow: &Flow) -> bool {
        let terms = self.terms;
        match (terms.kind(term), terms.args(term), terms.as_binding(term)) {
            (Kind::Op(Op::And, _), conjuncts, _) => {
                for (position, &conjunct) in conjuncts.iter().enumerate() {
                    self.split(check, conjunct, spans.conjunct(position), flow);
                }
            }
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion], _) => self.aside(flow, |this, flow| {
                premises.iter().for_each(|&premise| _ = this.suppose(premise, &flow));
                this.split(check, *conclusion, spans, &flow);
            }),
            (Kind::Op(Op::Or, _), disjuncts, _) if !terms.holds_no_operator(term) => {
                self.split_disjunction(check, disjuncts, spans, flow);
            }
            (Kind::Op(Op::Ite, _), &[condition, then, otherwise], _) if !terms.holds_no_operator(term) => {
                let condition = self.evaluate(condition, &flow.state, Polarity::Mixed);
                self.split(check, then, spans, &flow.when(terms, condition));
                self.split(check, otherwise, spans, &flow.when(terms, terms.not(condition)));
            }
            (Kind::Bind(Binder::Forall), _, Some((vars, _, body))) => self.aside(flow, |this, flow| {
                let flow = this.choose(Player::Demon, &vars, check.conjunct, &flow);
                this.split(check, body, spans, &flow);
            }),
            (Kind::Let, _, Some((vars, values, body))) => {
                let state = self.bind(&vars, values, &flow.state, flow.state.clone());
                self.split(check, body, spans, &flow.with(state));
            }
            (Kind::Annotated(_), [inner, ..], _) => self.split(check, *inner, spans, flow),
            (Kind::Rigid, [inner], _) => self.split(check, *inner, spans, &flow.with(State::default())),
            (Kind::Operator(id), ..) => self.split_operator(self.programs.operator(*id), flow),
            (Kind::Fun(fun), arguments, _) => return self.try_open(check, *fun, arguments, flow),
            _ => return false,
        }
        true
    }

    /// Proves the last disjunct that has an operator, where the others are false.
    fn split_disjunction(&mut self, check: Check, disjuncts: &[Term], spans: &Spans, flow: &Flow) {
        let terms = self.terms;
        let chosen = disjuncts.iter().rposition(|&disjunct| !terms.holds_no_operator(disjunct)).unwrap_or(0);
        self.aside(flow, |this, flow| {
            for &other in disjuncts[..chosen].iter().chain(&disjuncts[chosen + 1..]) {
                let holds = this.evaluate(other, &flow.state, this.mode.polarity);
                this.assume(terms.not(holds), &flow);
            }
            this.split(check, disjuncts[chosen], spans, &flow);
        });
    }

    fn split_operator(&mut self, operator: &Operator, flow: &Flow) {
        let outer = self.mode;
        self.mode = Mode { modality: operator.modality, ..outer };
        self.aside(flow, |this, flow| {
            let check = Check::of(CheckKind::Postcondition, &operator.post);
            this.game(check, &flow, |this| this.run_operator(operator, flow.clone()));
        });
        self.mode = outer;
    }

    /// Proves a defined predicate by its body, if that has an operator. The body is rigid.
    fn try_open(&mut self, check: Check, fun: Fun, arguments: &[Term], flow: &Flow) -> bool {
        let Some(definition) = self.terms.function(fun).definition() else { return false };
        let has_program = !self.terms.holds_no_operator(definition.body);
        if self.mode.detail != Detail::Full || !definition.group.is_empty() || !has_program {
            return false;
        }
        let state = self.bind(&definition.parameters, arguments, &flow.state, State::default());
        self.mode.detail = Detail::InDefinition;
        self.split(check, definition.body, &Spans::single(check.conjunct), &flow.with(state));
        self.mode.detail = Detail::Full;
        true
    }
}
