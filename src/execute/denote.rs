//! The truth of an operator as a term: all its runs at once, with a quantifier for each choice.
//!
//! Annotations play no part in it. Where the runs are too many or too long, the result has a gap.

use super::Value;
use super::machine::{Junction, Machine, Outcome, Values};
use super::state::{Saved, State};
use crate::logic::{Binder, Sort, Term, Var};
use crate::program::{
    Call, CallMode, Claim, Label, Loop, Modality, Operator, ProcId, Spec, SpecRole, Stmt, StmtKind,
};
use crate::syntax::{Span, deep};

/// How many iterations and calls a path may begin after an open test.
const MOST_OPEN_ROUNDS: usize = 24;
const MOST_FORKS: usize = 1500;
const MOST_STATEMENTS: usize = 200_000;

/// What is left to do.
#[derive(Clone)]
enum Work<'a> {
    Run(&'a Stmt),
    /// After so many iterations, with an earlier first state of one.
    Iterate(&'a Loop, u64, Saved),
    /// Where an exit with this label arrives.
    Arrive(Label),
    Restore(Saved),
    Return(&'a Call, State),
}

#[derive(Clone)]
struct Path<'a> {
    /// The next is the last.
    work: Vec<Work<'a>>,
    state: State,
    open_rounds: usize,
    /// Whether it has met an open test since it last began an iteration or a call.
    has_forked: bool,
}

/// What the runs are asked to reach.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// The end, in a state with this formula.
    End(Term),
    /// The same for the body of a loop, where `old` in the formula does not read the start of the iteration.
    Again(Term),
    /// A call of this procedure, whose first state has the formula.
    Call(ProcId, Term),
}

/// Which runs are looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    Of(Modality),
    /// As under `dia`, but each choice is the one that was last made at its place.
    AsBefore,
}

struct Denotation<'m, 'a> {
    machine: &'m mut Machine<'a>,
    runs: Runs,
    aim: Aim,
    forks: usize,
    statements: usize,
}

impl<'a> Machine<'a> {
    pub fn denote(&mut self, operator: &'a Operator, state: &State) -> Outcome {
        self.reaches(
            Runs::Of(operator.modality),
            &operator.program,
            Aim::End(operator.post.term),
            state.for_operator(),
        )
    }

    /// Whether all runs of `program`, or under `dia` some, reach `aim`. Those that exit from it do not.
    pub fn reaches(&mut self, runs: Runs, program: &'a Stmt, aim: Aim, state: State) -> Outcome {
        let path = Path { work: vec![Work::Run(program)], state, open_rounds: 0, has_forked: false };
        Denotation { machine: self, runs, aim, forks: 0, statements: 0 }.follow(path)
    }

    /// The callee's first state, but for its outputs and locals.
    pub fn pass_arguments(&mut self, call: &Call, state: &mut State) -> Outcome<State> {
        let inputs = self.programs.procedure(call.callee).inputs.iter().copied();
        let own = inputs.zip(self.values(&call.arguments, state)?).collect();
        self.spend(8 + state.shared.len() as u64)?;
        Ok(State { own, shared: state.shared.clone(), saved: Saved::default() })
    }

    /// The outputs and locals of a procedure that are no inputs.
    pub fn unset_variables(&self, id: ProcId) -> Vec<Var> {
        let procedure = self.programs.procedure(id);
        procedure
            .outputs
            .iter()
            .chain(&procedure.locals)
            .filter(|var| !procedure.inputs.contains(var))
            .copied()
            .collect()
    }

    /// What a call of a procedure without a body gives any values.
    pub fn declared_effects(&self, id: ProcId) -> Vec<Var> {
        [&self.programs.procedure(id).outputs[..], self.programs.call_writes(id)].concat()
    }

    pub fn pass_results(&mut self, call: &Call, callee: State, caller: &mut State) {
        let outputs = self.programs.procedure(call.callee).outputs.iter();
        let values: Values = outputs.map(|&output| self.variable(output, &callee)).collect();
        caller.shared = callee.shared;
        call.results.iter().zip(values).for_each(|(&var, value)| _ = caller.set(self.terms, var, value));
    }

    pub fn assign(&mut self, pairs: &[(Var, Term)], state: &mut State) -> Outcome<()> {
        let mut values = Values::new();
        for pair in pairs {
            values.push(self.value(pair.1, state)?);
        }
        pairs.iter().zip(values).for_each(|(pair, value)| _ = state.set(self.terms, pair.0, value));
        Ok(())
    }

    fn all_of(&mut self, claims: &[Claim], state: &mut State) -> Outcome {
        let values = claims.iter().map(|claim| self.value(claim.term, state)).collect::<Outcome<Values>>()?;
        Ok(Junction::of(self.terms, true, values))
    }
}

impl<'a> Denotation<'_, 'a> {
    fn follow(&mut self, mut path: Path<'a>) -> Outcome {
        while let Some(next) = path.work.pop() {
            self.machine.spend(1)?;
            self.statements += 1;
            if self.statements > MOST_STATEMENTS || path.open_rounds > MOST_OPEN_ROUNDS {
                return Ok(self.gap());
            }
            if let Some(value) = deep(|| self.step(next, &mut path))? {
                return Ok(value);
            }
        }
        match self.aim {
            Aim::End(formula) => self.machine.value(formula, &mut path.state),
            Aim::Again(formula) => {
                path.state.saved =
                    path.state.saved.get().map(|start| start.saved.clone()).unwrap_or_default();
                self.machine.value(formula, &mut path.state)
            }
            Aim::Call(..) => Ok(Value::Bool(false)),
        }
    }

    fn is_angelic(&self) -> bool {
        matches!(self.runs, Runs::Of(Modality::Dia) | Runs::AsBefore)
    }

    fn gap(&mut self) -> Value {
        self.machine.ledger.gap(self.machine.terms, Sort::BOOL)
    }

    /// The rest of `path`, which is used up.
    fn rest(&mut self, path: &mut Path<'a>) -> Outcome {
        let (work, state) = (std::mem::take(&mut path.work), std::mem::take(&mut path.state));
        self.follow(Path { work, state, ..*path })
    }

    /// Gives the result for the whole path, unless the path simply goes on.
    fn step(&mut self, next: Work<'a>, path: &mut Path<'a>) -> Outcome<Option<Value>> {
        match next {
            Work::Run(statement) => return self.run(statement, path),
            // From here the runs only repeat themselves, which `box` alone is content with.
            Work::Iterate(_, _, earlier)
                if earlier.get().is_some_and(|then| then.has_values_of(&path.state)) =>
            {
                return Ok(Some(Value::Bool(self.runs == Runs::Of(Modality::Box))));
            }
            Work::Iterate(lp, count, earlier) => {
                let again = |path: &mut Path<'a>| {
                    path.begin_round();
                    let outer = path.state.save();
                    let earlier =
                        if (count + 1).is_power_of_two() { path.state.saved.clone() } else { earlier };
                    path.work.extend([
                        Work::Iterate(lp, count + 1, earlier),
                        Work::Restore(outer),
                        Work::Run(&lp.body),
                    ]);
                };
                return self.branch(lp.guard, path, again, |_| {});
            }
            Work::Arrive(_) => {}
            Work::Restore(saved) => path.state.saved = saved,
            Work::Return(call, caller) => {
                let callee = std::mem::replace(&mut path.state, caller);
                self.machine.pass_results(call, callee, &mut path.state);
            }
        }
        Ok(None)
    }

    fn run(&mut self, statement: &'a Stmt, path: &mut Path<'a>) -> Outcome<Option<Value>> {
        match &statement.kind {
            StmtKind::Assign(pairs) => self.machine.assign(pairs, &mut path.state)?,
            StmtKind::Assert(_, claim) => {
                let holds = self.machine.value(claim.term, &mut path.state)?;
                return if holds == Value::Bool(true) {
                    Ok(None)
                } else {
                    self.both(holds, |this| this.rest(path)).map(Some)
                };
            }
            StmtKind::Spec(spec) => return self.spec(spec, statement.span, path).map(Some),
            StmtKind::Block(statements) => path.work.extend(statements.iter().rev().map(Work::Run)),
            StmtKind::SaveOld(inner) => {
                path.work.extend([Work::Restore(path.state.save()), Work::Run(inner)])
            }
            StmtKind::If(test, then, otherwise) => {
                let go = |branch: &'a Stmt| move |path: &mut Path<'a>| path.work.push(Work::Run(branch));
                return self.branch(*test, path, go(then), go(otherwise));
            }
            StmtKind::While(lp) => {
                path.work.extend([Work::Arrive(lp.id), Work::Iterate(lp, 0, Saved::default())])
            }
            StmtKind::Labelled(label, inner) => path.work.extend([Work::Arrive(*label), Work::Run(inner)]),
            StmtKind::Exit(label) => return Ok((!path.leave(*label)).then_some(Value::Bool(false))),
            StmtKind::Call(call) => return self.call(call, statement.span, path).map(Some),
        }
        Ok(None)
    }

    fn branch(
        &mut self,
        test: Term,
        path: &mut Path<'a>,
        then: impl FnOnce(&mut Path<'a>),
        otherwise: impl FnOnce(&mut Path<'a>),
    ) -> Outcome<Option<Value>> {
        match self.machine.value(test, &mut path.state)? {
            Value::Bool(true) => then(path),
            Value::Bool(false) => otherwise(path),
            _ if self.forks == MOST_FORKS => return Ok(Some(self.gap())),
            test => {
                (self.forks, path.has_forked) = (self.forks + 1, true);
                let mut other = path.clone();
                then(path);
                otherwise(&mut other);
                let (second, first) = (self.follow(other)?, self.rest(path)?);
                if first == second {
                    return Ok(Some(first));
                }
                let terms = self.machine.terms;
                let [test, first, second] = [test, first, second].map(|value| value.to_term(terms));
                return Ok(Some(Value::open(terms, terms.ite(test, first, second))));
            }
        }
        Ok(None)
    }

    fn both(&mut self, first: Value, second: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if first == Value::Bool(false) {
            return Ok(first);
        }
        Ok(Junction::of(self.machine.terms, true, [first, second(self)?]))
    }

    /// `rest` for the runs that meet `condition`: for all of them, or under `dia` for this one.
    fn given(&mut self, condition: Value, rest: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        match (self.is_angelic(), self.machine.not(&condition)) {
            (true, _) => self.both(condition, rest),
            (_, Value::Bool(true)) => Ok(Value::Bool(true)),
            (_, dropped) => Ok(Junction::of(self.machine.terms, false, [dropped, rest(self)?])),
        }
    }

    /// `rest`, with any values for `vars`.
    fn choose(
        &mut self,
        vars: &[Var],
        span: Span,
        path: &mut Path<'a>,
        rest: impl FnOnce(&mut Self, &mut Path<'a>) -> Outcome,
    ) -> Outcome {
        let (fresh, mut values) = self.machine.unknowns(vars);
        for (&var, value) in vars.iter().zip(&mut values).filter(|_| self.runs == Runs::AsBefore) {
            *value = self.machine.ledger.draws.last(span, var).unwrap_or(value).clone();
        }
        self.machine.spend(16 * vars.len() as u64)?;
        vars.iter().zip(values).for_each(|(&var, value)| _ = path.state.set(self.machine.terms, var, value));
        let body = rest(self, path)?;
        let occurring = self.machine.terms.occurring(&fresh, vec![body.to_term(self.machine.terms)]);
        let fresh: Vec<Var> = fresh.into_iter().filter(|var| occurring.contains(var)).collect();
        self.machine.close(if self.is_angelic() { Binder::Exists } else { Binder::Forall }, &fresh, body)
    }

    fn spec(&mut self, spec: &Spec, span: Span, path: &mut Path<'a>) -> Outcome {
        let before = path.state.clone();
        let mut possible = Value::Bool(true);
        if spec.role == SpecRole::Choice && self.runs == Runs::Of(Modality::Wp) {
            possible =
                self.machine.quantifier(Binder::Exists, &spec.vars, spec.post, &mut before.since(&before))?;
        }
        self.both(possible, |this| {
            this.choose(&spec.vars, span, path, |this, path| {
                let condition = this.machine.value(spec.post, &mut path.state.since(&before))?;
                this.given(condition, |this| this.rest(path))
            })
        })
    }

    fn call(&mut self, call: &'a Call, span: Span, path: &mut Path<'a>) -> Outcome {
        let procedure = self.machine.programs.procedure(call.callee);
        let callee = self.machine.pass_arguments(call, &mut path.state)?;
        path.work.push(Work::Return(call, std::mem::replace(&mut path.state, callee)));
        if self.machine.programs.is_recursive(call.callee) {
            path.begin_round();
        }
        self.choose(&self.machine.unset_variables(call.callee), span, path, |this, path| {
            path.state.save();
            let due = if call.mode == CallMode::Ordinary { &procedure.contract.pre[..] } else { &[] };
            let allowed = this.machine.all_of(due, &mut path.state)?;
            this.both(allowed, |this| match (this.aim, &procedure.body) {
                (Aim::Call(aimed, formula), _) if aimed == call.callee => {
                    this.machine.value(formula, &mut path.state)
                }
                (_, Some(body)) => {
                    path.work.push(Work::Run(body));
                    this.rest(path)
                }
                (_, None) => {
                    this.choose(&this.machine.declared_effects(call.callee), span, path, |this, path| {
                        let promised = this.machine.all_of(&procedure.contract.post, &mut path.state)?;
                        this.given(promised, |this| this.rest(path))
                    })
                }
            })
        })
    }
}

impl Path<'_> {
    fn begin_round(&mut self) {
        self.open_rounds += usize::from(std::mem::take(&mut self.has_forked));
    }

    /// Drops the work up to `label`. Tells whether it was there.
    fn leave(&mut self, label: Label) -> bool {
        while let Some(skipped) = self.work.pop() {
            match skipped {
                Work::Arrive(arrival) if arrival == label => return true,
                Work::Restore(saved) => self.state.saved = saved,
                _ => {}
            }
        }
        false
    }
}
