//! Running statements.

use std::sync::Arc;

use super::interpreter::Interpreter;
use super::machine::Outcome;
use super::state::State;
use super::structures::FUEL_PER_ENTRY;
use super::{Change, Site, StepKind, Value};
use crate::logic::{Binder, Op, Term, Var};
use crate::program::{CheckKind, Label, Modality, Origin, Spec, SpecRole, Stmt, StmtKind};
use crate::syntax::{Span, deep};
use crate::vc::Check;

/// The label that a statement was left through, if any.
pub(super) type Exit = Option<Label>;

impl<'a> Interpreter<'a> {
    pub fn run(&mut self, statement: &'a Stmt, state: &mut State) -> Outcome<Exit> {
        let span = statement.span;
        self.machine.spend(1)?;
        match &statement.kind {
            StmtKind::Assign(pairs) => self.assign(pairs, span, state)?,
            StmtKind::Assert(kind, claim) => self.demand(Check::of(*kind, claim), claim, state)?,
            StmtKind::Spec(spec) => self.run_spec(spec, span, state)?,
            StmtKind::Exit(label) => return Ok(Some(*label)),
            _ => return deep(|| self.run_compound(statement, state)),
        }
        Ok(None)
    }

    fn run_compound(&mut self, statement: &'a Stmt, state: &mut State) -> Outcome<Exit> {
        match &statement.kind {
            StmtKind::SaveOld(inner) => {
                let outer = state.save();
                let exit = self.run(inner, state);
                state.saved = outer;
                exit
            }
            StmtKind::If(test, then, otherwise) => {
                let truth = self.test(*test, state)?;
                self.note(statement.span, StepKind::Branch(truth), [], state);
                self.run(if truth { then } else { otherwise }, state)
            }
            StmtKind::Labelled(label, inner) => Ok(self.run(inner, state)?.filter(|exit| exit != label)),
            StmtKind::While(lp) => self.run_loop(lp, state),
            StmtKind::Call(call) => self.run_call(call, statement.span, state).map(|()| None),
            StmtKind::Block(statements) => {
                let mut exits = statements.iter().map(|next| self.run(next, state));
                exits.find(|exit| *exit != Ok(None)).unwrap_or(Ok(None))
            }
            _ => self.run(statement, state),
        }
    }

    fn assign(&mut self, pairs: &[(Var, Term)], span: Span, state: &mut State) -> Outcome<()> {
        match *pairs {
            [(var, term)] => match self.terms.as_op(term) {
                Some((Op::Store, &[array, index, value])) if array == var.term() => {
                    return self.store(var, term, [index, value], span, state);
                }
                _ => {
                    let value = self.machine.value(term, state)?;
                    state.set(self.terms, var, value);
                }
            },
            _ => self.machine.assign(pairs, state)?,
        }
        self.note(span, StepKind::Assign, pairs.iter().map(|pair| pair.0), state);
        Ok(())
    }

    /// Changes one entry of `var`, in place where no other state has the same array.
    fn store(
        &mut self,
        var: Var,
        term: Term,
        [index, value]: [Term; 2],
        span: Span,
        state: &mut State,
    ) -> Outcome<()> {
        let (index, value) = (self.machine.value(index, state)?, self.machine.value(value, state)?);
        self.machine.spend(FUEL_PER_ENTRY)?;
        self.note_changes(span, StepKind::Assign, || {
            vec![Change { var, index: Some(index.clone()), value: value.clone() }]
        });
        match state.get_mut(var) {
            Some(Value::Array(array)) if index.is_key() => {
                Arc::make_mut(array).entries.insert_mut(index, value)
            }
            _ => {
                let values = [self.machine.variable(var, state), index, value];
                let stored = self.machine.access(term, Op::Store, &values)?;
                state.set(
                    self.terms,
                    var,
                    stored.map_or_else(|| self.machine.leave_open(term, &values), Ok)?,
                );
            }
        }
        Ok(())
    }

    fn run_spec(&mut self, spec: &Spec, span: Span, state: &mut State) -> Outcome<()> {
        let must_exist = spec.role == SpecRole::Choice && self.place.modality == Some(Modality::Wp);
        let outer = (must_exist || !self.terms.is_plain(spec.post)).then(|| state.save());
        if !spec.vars.is_empty() {
            self.draw(Site::Spec, span, &spec.vars, state)?;
        }
        if must_exist && self.machine.value(spec.post, state)? != Value::Bool(true) {
            let before = state.saved.get().unwrap_or(state);
            let exists =
                self.machine.quantifier(Binder::Exists, &spec.vars, spec.post, &mut before.since(before))?;
            self.demand_value(Check::at(CheckKind::Choice, span, Origin::Written), &exists, before)?;
        }
        if !spec.vars.is_empty() && !self.is_angels_turn() {
            self.note(span, StepKind::Choose, spec.vars.iter().copied(), state);
        }
        self.restrict(spec.post, span, state)?;
        if let Some(outer) = outer {
            state.saved = outer;
        }
        Ok(())
    }

    /// The demon's runs that break `formula` do not count, and the angel must avoid them.
    pub fn restrict(&mut self, formula: Term, span: Span, state: &mut State) -> Outcome<()> {
        if !self.is_angels_turn() {
            return self.assume(formula, span, state);
        }
        let value = self.machine.value(formula, state)?;
        self.demand_value(Check::at(CheckKind::Choice, span, Origin::Written), &value, state)
    }
}
