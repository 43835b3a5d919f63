//! Checking a claim in a state, conjunct by conjunct.

use super::Value;
use super::interpreter::{Interpreter, Place};
use super::machine::{Outcome, Stop, with_bound};
use super::state::State;
use super::{Site, StepKind};
use crate::logic::{Binder, Definition, Kind, Op, Term, Var};
use crate::program::{CheckKind, Claim, Modality, Operator, Origin, Spans};
use crate::syntax::{Span, deep};
use crate::vc::Check;

/// A part of a claim that is being checked.
#[derive(Clone, Copy)]
struct Part<'c> {
    check: Check,
    spans: &'c Spans,
    /// The values of the `forall` variables around it.
    witnesses: &'c [(Var, Value)],
}

impl<'a> Interpreter<'a> {
    pub fn demand(&mut self, check: Check, claim: &Claim, state: &mut State) -> Outcome<()> {
        let result = self.split(Part { check, spans: &claim.spans, witnesses: &[] }, claim.term, state);
        self.conclude(result, check.span)
    }

    /// Checks what the user wrote of a contract, at its own place or at that of `call`.
    pub fn demand_written(
        &mut self,
        kind: CheckKind,
        claims: &[Claim],
        call: Option<Span>,
        state: &mut State,
    ) -> Outcome<()> {
        let Some(first) = claims.first() else { return Ok(()) };
        let result = claims.iter().filter(|claim| claim.origin == Origin::Written).try_for_each(|claim| {
            let check = Check { span: call.unwrap_or(claim.span()), ..Check::of(kind, claim) };
            self.split(Part { check, spans: &claim.spans, witnesses: &[] }, claim.term, state)
        });
        self.conclude(result, first.span())
    }

    /// Checks a formula that has no conjuncts of its own.
    pub fn demand_value(&mut self, check: Check, value: &Value, state: &State) -> Outcome<()> {
        let result = self.weigh(check, &[], value, state);
        self.conclude(result, check.span)
    }

    /// A failed conjunct ends the run, whatever became of those behind it.
    fn conclude(&mut self, result: Outcome<()>, span: Span) -> Outcome<()> {
        if !self.notes.failures.is_empty() {
            return Err(Stop::Failed);
        }
        if std::mem::take(&mut self.notes.is_broken) { Err(Stop::Blocked(span)) } else { result }
    }

    /// Whether the truth of `check` can change what becomes of the run.
    pub fn matters(&self, check: Check) -> bool {
        matches!(check.kind, CheckKind::Assertion | CheckKind::CallPrecondition | CheckKind::Choice)
            || self.setting.target.includes(check)
    }

    fn split(&mut self, part: Part, term: Term, state: &mut State) -> Outcome<()> {
        let Part { check, spans, .. } = part;
        let span = if check.span == check.conjunct { spans.whole } else { check.span };
        let part = Part { check: Check { span, conjunct: spans.whole, ..check }, ..part };
        self.machine.spend(1)?;
        deep(|| self.split_by_form(part, term, state))
    }

    fn split_by_form(&mut self, part: Part, term: Term, state: &mut State) -> Outcome<()> {
        let (terms, span) = (self.terms, part.check.conjunct);
        match (terms.kind(term), terms.args(term), terms.as_binding(term)) {
            (Kind::Op(Op::And, _), conjuncts, _) => {
                conjuncts.iter().enumerate().try_for_each(|(position, &conjunct)| {
                    self.split(Part { spans: part.spans.conjunct(position), ..part }, conjunct, state)
                })
            }
            (Kind::Op(Op::Implies, _), [premises @ .., conclusion], _) => self.aside(|this| {
                for &premise in premises {
                    if terms.holds_no_operator(*conclusion) {
                        this.machine
                            .value(premise, state)
                            .and_then(|value| this.assume_value(&value, span))?;
                    } else {
                        this.assume(premise, span, state)?;
                    }
                }
                this.split(part, *conclusion, state)
            }),
            (Kind::Op(Op::Or, _), disjuncts, _) if !terms.holds_no_operator(term) => self.aside(|this| {
                let last =
                    disjuncts.iter().rposition(|&disjunct| !terms.holds_no_operator(disjunct)).unwrap_or(0);
                let mut others = disjuncts[..last].iter().chain(&disjuncts[last + 1..]);
                others.try_for_each(|&other| this.assume(terms.not(other), span, state))?;
                this.split(part, disjuncts[last], state)
            }),
            (Kind::Op(Op::Ite, _), &[test, then, otherwise], _) if !terms.holds_no_operator(term) => {
                let branch = if self.test(test, state)? { then } else { otherwise };
                self.split(part, branch, state)
            }
            (Kind::Bind(Binder::Forall), _, Some((vars, _, body))) if self.has_program(body) => {
                self.split_over_choice(part, &vars, body, state)
            }
            (Kind::Bind(Binder::Forall), _, Some((vars, _, body))) => {
                match self.machine.value(term, state)? {
                    Value::Bool(true) => Ok(()),
                    value => self.split_over_values(part, &vars, body, value.is_open(), state),
                }
            }
            (Kind::Let, _, Some((vars, values, body))) => {
                let values = self.machine.values(values, state)?;
                with_bound(terms, &vars, values, state, |state| self.split(part, body, state))
            }
            (Kind::Annotated(_), [inner, ..], _) => self.split(part, *inner, state),
            (Kind::Rigid, [inner], _) => self.split(part, *inner, &mut State::default()),
            (Kind::Operator(id), ..) => self.check_operator(self.machine.programs.operator(*id), state),
            (_, arguments, _) => match self.definition_with_program(term) {
                Some(definition) => self.split_definition(part, definition, arguments, state),
                None if !self.matters(part.check) => Ok(()),
                None => {
                    let value = self.machine.value(term, state)?;
                    self.weigh(part.check, part.witnesses, &value, state)
                }
            },
        }
    }

    fn definition_with_program(&self, term: Term) -> Option<&'a Definition> {
        let Kind::Fun(fun) = self.terms.kind(term) else { return None };
        let definition = self.terms.function(*fun).definition()?;
        let opens = definition.group.is_empty() && !self.place.is_in_definition;
        (opens && !self.terms.holds_no_operator(definition.body)).then_some(definition)
    }

    fn has_program(&self, term: Term) -> bool {
        let opens = |part| self.definition_with_program(part).is_some();
        !self.terms.holds_no_operator(term)
            || (self.terms.is_hard(term) && self.terms.subterms([term]).any(opens))
    }

    fn split_definition(
        &mut self,
        part: Part,
        definition: &Definition,
        arguments: &[Term],
        state: &mut State,
    ) -> Outcome<()> {
        let values = self.machine.values(arguments, state)?;
        let mut inner =
            State { own: definition.parameters.iter().copied().zip(values).collect(), ..State::default() };
        self.place.is_in_definition = true;
        let result = self.split(
            Part { spans: &Spans::single(part.check.conjunct), ..part },
            definition.body,
            &mut inner,
        );
        self.place.is_in_definition = false;
        result
    }

    /// Around a program, the values of a `forall` are choices of the run.
    fn split_over_choice(&mut self, part: Part, vars: &[Var], body: Term, state: &State) -> Outcome<()> {
        if !self.notes.failures.is_empty() {
            return Ok(());
        }
        self.aside_with_trace(|this| {
            let mut state = state.clone();
            this.draw(Site::Claim, part.check.conjunct, vars, &mut state)?;
            if this.place.modality.is_some() {
                this.note(part.check.conjunct, StepKind::Choose, vars.iter().copied(), &state);
            }
            this.split(part, body, &mut state)
        })
    }

    /// Tries each value that can matter, or else leaves it to the solver to find one.
    fn split_over_values(
        &mut self,
        part: Part,
        vars: &[Var],
        body: Term,
        is_open: bool,
        state: &mut State,
    ) -> Outcome<()> {
        let Some((&first, rest)) = vars.split_first() else { return self.split(part, body, state) };
        let terms = self.terms;
        let domain = if is_open { None } else { self.machine.domain(Binder::Forall, vars, body, state)? };
        for value in domain.unwrap_or_else(|| Box::new(self.machine.unknowns(&[first]).1.into_iter())) {
            let witnesses = &[part.witnesses, &[(first, value.clone())]].concat();
            let each = |state: &mut State| {
                deep(|| self.split_over_values(Part { witnesses, ..part }, rest, body, is_open, state))
            };
            with_bound(terms, &[first], [value], state, each)?;
        }
        Ok(())
    }

    /// Notes a failure if `value` is false, or can be in a model of the ledger.
    fn weigh(
        &mut self,
        check: Check,
        witnesses: &[(Var, Value)],
        value: &Value,
        state: &State,
    ) -> Outcome<()> {
        if *value == Value::Bool(true) || self.notes.failures.iter().any(|failure| failure.check == check) {
            return Ok(());
        }
        if self.stretch.is_some() {
            return if self.matters(check) {
                self.assume_value(value, check.span).or(Err(Stop::Undecided))
            } else {
                Ok(())
            };
        }
        let violation = self.certainly(self.terms.not(value.to_term(self.terms)))?;
        if !self.setting.target.includes(check) {
            self.notes.is_broken |= violation == Term::TRUE && self.matters(check) && witnesses.is_empty();
            return Ok(());
        }
        let ledger = &mut self.machine.ledger;
        let is_possible = match &mut self.judge {
            Some(judge) if violation != Term::TRUE || ledger.needs_solver() => {
                judge.allows(ledger, violation)
            }
            _ => (violation == Term::TRUE).then_some(true),
        };
        match is_possible {
            Some(true) => {
                ledger.conditions.extend(Some(violation).filter(|&violation| violation != Term::TRUE));
                self.fail(check, witnesses, state);
            }
            Some(false) if violation == Term::TRUE => return Err(Stop::Blocked(check.span)),
            Some(false) => {}
            None => self.notes.has_doubts = true,
        }
        Ok(())
    }

    /// Follows a path that may be dropped. Unless it breaks a check, its assumptions do not outlast it.
    fn aside(&mut self, follow: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let (conditions, failures) = (self.machine.ledger.conditions.len(), self.notes.failures.len());
        let result = follow(self);
        if self.notes.failures.len() > failures {
            return result;
        }
        self.machine.ledger.conditions.truncate(conditions);
        if let Err(Stop::Blocked(_)) = result { Ok(()) } else { result }
    }

    fn aside_with_trace(&mut self, follow: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let bookmark = self.trace.as_ref().map(|trace| trace.bookmark());
        let result = self.aside(follow);
        if let Some((trace, bookmark)) =
            self.trace.as_mut().zip(bookmark).filter(|_| self.notes.failures.is_empty())
        {
            trace.go_back(bookmark);
        }
        result
    }

    fn check_operator(&mut self, operator: &'a Operator, state: &State) -> Outcome<()> {
        if !self.notes.failures.is_empty() {
            return Ok(());
        }
        let (outer, calls, was_broken) =
            (self.place, self.calls.len(), std::mem::take(&mut self.notes.is_broken));
        let is_under_angel = outer.is_under_angel || operator.modality == Modality::Dia;
        self.place = Place { modality: Some(operator.modality), is_under_angel, outer_calls: calls, ..outer };
        let check = Check::of(CheckKind::Postcondition, &operator.post);
        let result = self.aside_with_trace(|this| {
            let mut state = state.for_operator();
            this.run(&operator.program, &mut state)?;
            this.demand(check, &operator.post, &mut state)
        });
        self.calls.truncate(calls);
        (self.place, self.notes.is_broken) = (outer, was_broken);
        if result != Err(Stop::AngelMatters) || operator.modality != Modality::Dia {
            return result;
        }
        // No one run can show that the angel has no way.
        let value = self.machine.denote(operator, state)?;
        self.weigh(check, &[], &value, state)
    }
}
