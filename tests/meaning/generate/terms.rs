//! Random terms. Their values stay within [`Sort::values`], except for operands of comparisons.

use super::*;

impl Generator {
    pub(super) fn formula(&mut self, scope: &Scope, size: usize) -> Term {
        self.term(Sort::Bool, scope, size)
    }

    /// A formula in a position where it is not simply to be proved.
    pub(super) fn test(&mut self, scope: &Scope, size: usize) -> Term {
        self.operand(Sort::Bool, scope, size)
    }

    pub(super) fn operand(&mut self, sort: Sort, scope: &Scope, size: usize) -> Term {
        self.term(sort, &self.unproved(scope), size)
    }

    pub(super) fn literal(&mut self, sort: Sort) -> Term {
        Term::Literal(sort, self.rng.i32(sort.values()))
    }

    pub(super) fn term(&mut self, sort: Sort, scope: &Scope, size: usize) -> Term {
        if scope.saved > 0 && self.chance(14) {
            return self.term(sort, &scope.older(), size).aged(1);
        }
        let Some(size) = size.checked_sub(1) else { return self.atom(sort, scope) };
        match self.rng.u32(..100) {
            0..20 => self.atom(sort, scope),
            20..27 => {
                let test = self.test(scope, size);
                Term::app(Op::Ite, [test, self.term(sort, scope, size), self.term(sort, scope, size)])
            }
            27..34 => self.binder(sort, scope, |this, inner| this.term(sort, inner, size)),
            34..50 if !self.declarations.definitions.is_empty() => {
                self.use_of_definition(sort, scope).unwrap_or_else(|| self.atom(sort, scope))
            }
            _ if sort == Sort::Bool => self.connective(scope, size),
            _ => self.operation(sort, scope, size),
        }
    }

    fn atom(&mut self, sort: Sort, scope: &Scope) -> Term {
        if sort == Sort::Bool && self.chance(94) {
            return self.comparison(scope);
        }
        match self.variables(scope, |_, other| other == sort).first() {
            Some(&variable) if self.chance(70) => Term::Var(variable),
            _ => self.literal(sort),
        }
    }

    /// A test of one of the variables in scope.
    fn comparison(&mut self, scope: &Scope) -> Term {
        let Some(&variable) = self.variables(scope, |_, _| true).first() else {
            return self.literal(Sort::Bool);
        };
        let (mut left, mut sort) = (Term::Var(variable), self.declarations.sort(variable));
        while let Some(entry) = sort.entry().filter(|_| self.chance(85)) {
            (left, sort) = (Term::app(Op::Select(sort), [left, self.index(scope)]), entry);
        }
        let ops: &[Op] = match sort {
            Sort::Bool if self.chance(70) => return if self.chance(50) { left } else { left.negated() },
            Sort::Int => &[Op::Equal, Op::Distinct, Op::Less, Op::AtMost, Op::Greater, Op::AtLeast],
            Sort::Bits => &[Op::Equal, Op::Distinct, Op::BvUlt],
            _ => &[Op::Equal, Op::Distinct],
        };
        let op = self.one_of(ops);
        let right = if sort == Sort::Int { self.arithmetic(scope) } else { self.operand(sort, scope, 0) };
        let mut operands = vec![left, right];
        if op != Op::BvUlt && self.chance(8) {
            operands.push(self.operand(sort, scope, 0));
        }
        self.rng.shuffle(&mut operands);
        Term::App(op, operands)
    }

    pub(super) fn index(&mut self, scope: &Scope) -> Term {
        if self.chance(50) { self.literal(Sort::Bool) } else { self.test(scope, 0) }
    }

    /// An integer of any size.
    pub(super) fn arithmetic(&mut self, scope: &Scope) -> Term {
        let [first, second] = [(); 2].map(|()| self.operand(Sort::Int, scope, 0));
        match self.rng.u32(..8) {
            0 => Term::app(Op::Add, [first, second]),
            1 => Term::app(Op::Subtract, [first, second]),
            2 => Term::app(Op::Subtract, [first]),
            _ => first,
        }
    }

    /// A `let` or a `match` around `body`.
    pub(super) fn binder(
        &mut self,
        sort: Sort,
        scope: &Scope,
        body: impl Fn(&mut Self, &Scope) -> Term,
    ) -> Term {
        let mut inner = scope.clone();
        if self.chance(20) {
            let (subject, zero) = (self.operand(Sort::Nat, scope, 0), self.term(sort, scope, 0));
            let variable = self.bind(&mut inner, &[Sort::Nat], &[])[0];
            return Term::Match(subject.into(), zero.into(), variable, body(self, &inner).into());
        }
        let sorts = self.sorts(1..=2);
        let values: Vec<Term> = sorts.iter().map(|&sort| self.operand(sort, scope, 1)).collect();
        let variables = self.bind(&mut inner, &sorts, &[]);
        Term::Let(variables.into_iter().zip(values).collect(), body(self, &inner).into())
    }

    pub(super) fn quantified(&mut self, scope: &Scope, body: impl Fn(&mut Self, &Scope) -> Term) -> Term {
        let (mut inner, sort) =
            (scope.clone(), self.one_of(&[Sort::Bool, Sort::Bits, Sort::Colour, Sort::Int]));
        let variable = self.bind(&mut inner, &[sort], &[])[0];
        let quantifier = if self.chance(55) { Term::Forall } else { Term::Exists };
        quantifier(variable, body(self, &inner).into())
    }

    pub(super) fn use_of_definition(&mut self, sort: Sort, scope: &Scope) -> Option<Term> {
        let index = self.rng.choice(0..self.declarations.definitions.len())?;
        let definition = &self.declarations.definitions[index];
        if definition.sort != sort || (self.definitions_with_rules[index] && !scope.allows_rules) {
            return None;
        }
        let parameters = definition.parameters.clone();
        Some(Term::Defined(index, self.arguments(&parameters, scope)))
    }

    pub(super) fn arguments(&mut self, parameters: &[Var], scope: &Scope) -> Vec<Term> {
        let argument = |&parameter| {
            let size = self.rng.usize(0..=1);
            self.operand(self.declarations.sort(parameter), scope, size)
        };
        parameters.iter().map(argument).collect()
    }

    fn connective(&mut self, scope: &Scope, size: usize) -> Term {
        let count = if self.chance(15) { 3 } else { 2 };
        let op = match self.rng.u32(..100) {
            0..14 => return self.operator(scope, size),
            14..24 => return self.quantified(scope, |this, inner| this.formula(inner, size)),
            24..34 => return self.test(scope, size).negated(),
            34..54 => Op::And,
            54..78 => Op::Or,
            78..90 => Op::Implies,
            _ => self.one_of(&[Op::Equal, Op::Xor, Op::Distinct]),
        };
        let is_proved = |index| matches!(op, Op::And | Op::Or) || (op == Op::Implies && index == count);
        let operand =
            |index| if is_proved(index) { self.formula(scope, size) } else { self.test(scope, size) };
        Term::App(op, (1..=count).map(operand).collect())
    }

    fn operation(&mut self, sort: Sort, scope: &Scope, size: usize) -> Term {
        let first = self.operand(sort, scope, size);
        match sort {
            Sort::Bits if self.chance(20) => Term::app(Op::BvNot, [first]),
            Sort::Bits => {
                let op = self.one_of(&[Op::BvAdd, Op::BvSub, Op::BvAnd]);
                Term::app(op, [first, self.operand(sort, scope, 0)])
            }
            Sort::Int | Sort::Nat => {
                let next = match sort {
                    Sort::Nat => Term::app(Op::Succ, [first]),
                    _ => Term::app(
                        self.one_of(&[Op::Add, Op::Subtract]),
                        [first, self.operand(sort, scope, 0)],
                    ),
                };
                let variable = self.bind(&mut scope.clone(), &[sort], &[])[0];
                let kept = [Term::Var(variable).in_range(sort), Term::Var(variable), self.literal(sort)];
                Term::Let(vec![(variable, next)], Term::app(Op::Ite, kept).into())
            }
            Sort::Flags | Sort::Grid => {
                let entry = self.operand(sort.entry().unwrap(), scope, 0);
                Term::app(Op::Store(sort), [first, self.index(scope), entry])
            }
            Sort::Bool | Sort::Colour => first,
        }
    }

    pub(super) fn operator(&mut self, scope: &Scope, size: usize) -> Term {
        let mode = self.one_of(&[Mode::Wp, Mode::Box, Mode::Dia]);
        let inner =
            Scope { saved: scope.saved.max(1), allows_break: false, group: Vec::new(), ..scope.clone() };
        let allows_rules = scope.allows_rules && (self.family == Family::Loose || mode != Mode::Dia);
        let program = self.program(&Scope { mode: Some(mode), allows_rules, ..inner.clone() }, size);
        let post = if scope.saved == 0 { self.postcondition(&program, scope, size) } else { None };
        let post = post.unwrap_or_else(|| self.formula(&inner, size.min(2)));
        Term::Operator(mode, program.into(), post.into())
    }
}
