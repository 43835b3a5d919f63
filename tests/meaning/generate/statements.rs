//! Random statements.

use super::*;

fn assign(variable: Var, value: Term) -> Statement {
    Statement::Assign(vec![(Target { variable, indices: Vec::new() }, value)])
}

/// A way for a loop or a recursion to make progress.
pub(super) struct Counter {
    pub variable: Var,
    pub guard: Term,
    pub next: Term,
    pub measure: (Sort, Term),
}

impl Generator {
    /// The program of an operator: if large enough, it mostly holds a loop or a call.
    pub(super) fn program(&mut self, scope: &Scope, size: usize) -> Statement {
        let Some(smaller) = size.checked_sub(1).filter(|_| size > 1) else {
            return self.statement(scope, size);
        };
        let core = if self.chance(60) { self.call(scope) } else { None };
        let core = core.unwrap_or_else(|| match scope.allows_rules {
            true => self.repeat(scope, smaller),
            false => self.statement(scope, size),
        });
        self.surround(core, scope, smaller - 1)
    }

    pub(super) fn surround(&mut self, core: Statement, scope: &Scope, size: usize) -> Statement {
        let [before, after] = [(); 2].map(|()| self.chance(50).then(|| self.statement(scope, size)));
        Statement::Block(before.into_iter().chain([core]).chain(after).collect())
    }

    pub(super) fn statement(&mut self, scope: &Scope, size: usize) -> Statement {
        let Some(size) = size.checked_sub(1) else { return self.simple(scope) };
        match self.rng.u32(..100) {
            0..25 => Statement::Block(self.sequence(scope, size)),
            25..35 => Statement::SaveOld(self.sequence(&scope.saving(), size)),
            35..70 => {
                let (test, then) = (self.test(scope, size.min(1)), self.statement(scope, size));
                Statement::If(test, then.into(), self.chance(70).then(|| self.statement(scope, size).into()))
            }
            70..90 if scope.allows_rules => self.repeat(scope, size),
            _ => self.simple(scope),
        }
    }

    fn sequence(&mut self, scope: &Scope, size: usize) -> Vec<Statement> {
        (0..self.one_of(&[0, 1, 2, 2, 2, 2, 3, 3])).map(|_| self.statement(scope, size)).collect()
    }

    fn simple(&mut self, scope: &Scope) -> Statement {
        if scope.allows_break && self.chance(18) {
            return Statement::Break;
        }
        if self.chance(20)
            && let Some(call) = self.call(scope)
        {
            return call;
        }
        let mut variables = self.variables(scope, |binding, _| binding.is_writable);
        variables.truncate(self.one_of(&[1, 1, 2]));
        let is_finite = variables.iter().all(|&variable| self.declarations.sort(variable).is_finite());
        match self.rng.u32(..100) {
            0..50 if !variables.is_empty() => {
                Statement::Assign(variables.into_iter().flat_map(|v| self.assignments(v, scope)).collect())
            }
            50..58 if is_finite && !variables.is_empty() => Statement::Havoc(variables),
            50..68 if !variables.is_empty() => {
                let condition = self.picked(&variables, scope);
                Statement::Choose(variables, condition)
            }
            68..80 => {
                variables.truncate(self.rng.usize(0..=3));
                let pre = if self.chance(60) { Term::truth(true) } else { self.likely(scope) };
                let post = self.picked(&variables, scope);
                Statement::Spec(variables, pre, post)
            }
            80..88 => Statement::Assume(self.likely(&self.unproved(scope).saving())),
            _ => Statement::Assert(self.likely(scope)),
        }
    }

    /// A formula that holds more often than not.
    pub(super) fn likely(&mut self, scope: &Scope) -> Term {
        Term::any([self.formula(scope, 0), self.formula(scope, 1)])
    }

    /// A condition on new values of the variables, which keeps them in range.
    fn picked(&mut self, variables: &[Var], scope: &Scope) -> Term {
        let condition = self.test(&scope.saving(), 1);
        Term::all([self.in_range(variables), condition])
    }

    pub(super) fn in_range(&self, variables: &[Var]) -> Term {
        Term::all(variables.iter().map(|&v| Term::Var(v).in_range(self.declarations.sort(v))))
    }

    /// The variable as one target, or some of its entries.
    fn assignments(&mut self, variable: Var, scope: &Scope) -> Vec<(Target, Term)> {
        let whole = self.declarations.sort(variable);
        let entries = if whole.entry().is_some() { self.rng.usize(0..=2) } else { 0 };
        let assignment = |_| {
            let (mut sort, mut indices) = (whole, Vec::new());
            while let Some(entry) = sort.entry().filter(|_| entries > 0 && (sort == whole || self.chance(70)))
            {
                indices.push(self.index(scope));
                sort = entry;
            }
            (Target { variable, indices }, self.operand(sort, scope, 1))
        };
        (0..entries.max(1)).map(assignment).collect()
    }

    fn call(&mut self, scope: &Scope) -> Option<Statement> {
        let index = self.rng.choice(0..self.callees.len())?;
        let callee = &self.callees[index];
        let is_inlined = scope.mode == Some(Mode::Dia) || !callee.is_called_by_contract;
        let is_allowed = if index < self.declarations.procedures.len() {
            (scope.allows_rules || (is_inlined && !callee.has_rules_inside))
                && !(scope.mode == Some(Mode::Dia) && callee.reaches_recursion)
        } else {
            scope.group.contains(&index)
        };
        is_allowed.then(|| self.call_of(index, scope))?
    }

    pub(super) fn call_of(&mut self, index: usize, scope: &Scope) -> Option<Statement> {
        let Callee { inputs, outputs, reaches_recursion, .. } = self.callees[index].clone();
        let mut results = Vec::new();
        for output in outputs {
            let wanted = self.declarations.sort(output);
            let fits = |b: &Binding, sort| b.is_writable && sort == wanted && !results.contains(&b.variable);
            let result = *self.variables(scope, fits).first()?;
            results.push(result);
        }
        self.reached_recursion |= reaches_recursion;
        Some(Statement::Call(index, self.arguments(&inputs, scope), results))
    }

    pub(super) fn counter(&mut self, variable: Var) -> Option<Counter> {
        let (sort, value) = (self.declarations.sort(variable), || Term::Var(variable));
        let literal = |value| Term::Literal(sort, value);
        let (guard, next, measure) = match sort {
            Sort::Bool => {
                let measure =
                    Term::app(Op::Ite, [value(), Term::Literal(Sort::Int, 1), Term::Literal(Sort::Int, 0)]);
                (value(), literal(0), (Sort::Int, measure))
            }
            Sort::Bits => {
                let guard = Term::app(self.one_of(&[Op::Distinct, Op::BvUlt]), [literal(0), value()]);
                (guard, Term::app(Op::BvSub, [value(), literal(1)]), (sort, value()))
            }
            Sort::Nat => (value().is(sort, 0).negated(), Term::app(Op::Pred, [value()]), (sort, value())),
            Sort::Int if self.chance(40) => {
                let guard = Term::app(self.one_of(&[Op::Greater, Op::AtLeast]), [value(), literal(0)]);
                (guard, Term::app(Op::Subtract, [value(), literal(1)]), (sort, value()))
            }
            Sort::Int => {
                let (op, bound) =
                    self.one_of(&[(Op::Less, 2), (Op::Less, 1), (Op::AtMost, 1), (Op::Distinct, 2)]);
                let measure = Term::app(Op::Subtract, [literal(bound), value()]);
                (
                    Term::app(op, [value(), literal(bound)]),
                    Term::app(Op::Add, [value(), literal(1)]),
                    (sort, measure),
                )
            }
            Sort::Colour | Sort::Flags | Sort::Grid => return None,
        };
        Some(Counter { variable, guard, next, measure })
    }

    /// A loop whose only annotation is the measure of its counter, if it has one.
    pub(super) fn bare_loop(&mut self, scope: &Scope, size: usize) -> Loop {
        let mut inner = Scope { allows_break: self.chance(50), ..scope.saving() };
        if self.family == Family::Strongest {
            inner.group.clear();
        }
        let variable =
            self.variables(scope, |binding, _| binding.is_writable).pop().filter(|_| self.chance(70));
        let mut contract = Contract::default();
        let Some(Counter { variable, mut guard, next, measure }) = variable.and_then(|v| self.counter(v))
        else {
            let guard =
                if inner.allows_break && self.chance(30) { Term::truth(true) } else { self.test(scope, 1) };
            return Loop { guard, body: self.statement(&inner, size + 1), contract, has_invariants: false };
        };
        if self.chance(20) {
            guard = Term::all([guard, self.test(scope, 1)]);
        }
        if !self.declarations.sort(variable).is_finite() || self.chance(70) {
            inner.freeze(variable);
        }
        let mut body = vec![self.statement(&inner, size), assign(variable, next)];
        self.rng.shuffle(&mut body);
        contract.measures.push(measure);
        Loop { guard, body: Statement::Block(body), contract, has_invariants: false }
    }

    pub(super) fn repeat(&mut self, scope: &Scope, size: usize) -> Statement {
        if self.chance(35) {
            let mut repeat = self.bare_loop(&scope.saving(), size);
            let contract = self.invariant(&repeat, scope);
            self.annotate(&mut repeat, contract, &scope.saving());
            Statement::SaveOld(vec![Statement::While(repeat.into())])
        } else {
            let mut repeat = self.bare_loop(scope, size);
            let contract = self.summary(&repeat, scope);
            self.annotate(&mut repeat, contract, scope);
            Statement::While(repeat.into())
        }
    }
}
