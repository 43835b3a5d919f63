//! Annotations: the strongest ones, computed from the runs, and ways to spoil them.
//!
//! A random annotation almost never proves anything. One that is a single flaw away from a proof is
//! what shows a missing premise.

use std::collections::BTreeSet;

use super::*;
use crate::oracle::{Graph, Input, Outcome, Place, Slot, State, Table};

fn collect_writes(statement: &Statement, globals: &[Var], written: &mut BTreeSet<Var>) {
    match statement {
        Statement::Assign(pairs) => written.extend(pairs.iter().map(|(target, _)| target.variable)),
        Statement::Spec(variables, ..) | Statement::Havoc(variables) | Statement::Choose(variables, _) => {
            written.extend(variables);
        }
        Statement::Block(all) | Statement::SaveOld(all) => {
            all.iter().for_each(|statement| collect_writes(statement, globals, written));
        }
        Statement::If(_, then, otherwise) => {
            [then].into_iter().chain(otherwise).for_each(|branch| collect_writes(branch, globals, written));
        }
        Statement::While(repeat) => collect_writes(&repeat.body, globals, written),
        Statement::Call(_, _, results) => written.extend(results.iter().chain(globals)),
        Statement::Assert(_) | Statement::Assume(_) | Statement::Break => {}
    }
}

/// Whether a term in this scope can name all that the table reads.
pub(super) fn is_nameable<T>(table: &Table<T>, scope: &Scope) -> bool {
    table.inputs().into_iter().all(|input| matches!(input, Input::Initial(_)) || scope.sees(input.variable()))
}

impl Generator {
    /// What the statement may write, if the scope can name it all.
    fn writes(&self, statement: &Statement, scope: &Scope) -> Option<Vec<Var>> {
        let mut written = BTreeSet::new();
        collect_writes(statement, &self.declarations.globals, &mut written);
        written.iter().all(|&variable| scope.sees(variable)).then(|| written.into_iter().collect())
    }

    /// That the variables are as in this state, which was reached from the saved one.
    fn is_state(&self, variables: &[Var], state: &State) -> Term {
        Term::all(variables.iter().map(|&variable| match state[variable] {
            Slot::Known(value) => Term::Var(variable).is(self.declarations.sort(variable), value),
            _ => Term::app(Op::Equal, [Term::Var(variable), Term::Var(variable).aged(1)]),
        }))
    }

    /// That the variables are as at the end of some run from the saved state.
    pub(super) fn is_end(&self, variables: &[Var], outcome: &Outcome) -> Term {
        Term::any(outcome.ends.iter().map(|end| self.is_state(variables, end)))
    }

    /// Often, the postcondition that says just where the program may end, or nearly so.
    pub(super) fn postcondition(&mut self, program: &Statement, scope: &Scope, size: usize) -> Option<Term> {
        if size < 2 || self.chance(45) {
            return None;
        }
        let written = self.writes(program, scope)?;
        // With a state saved, the table keeps the initial values apart from those of bound variables.
        let inputs = self.inputs(&scope.saving());
        let table = inputs.tabulate(|oracle, at| oracle.run(program, &Place::entry(&at.now)))?;
        let mut post = table.term(Sort::Bool, 1, &|outcome| self.is_end(&written, outcome));
        if self.chance(70) {
            self.damage(&mut post);
        }
        is_nameable(&table, scope).then_some(post)
    }

    /// Measures of a random shape that fall whenever the number that `ranks` builds does.
    /// `ranks` is told the sort and how to write each number, none of which exceeds `highest`.
    pub(super) fn measures(
        shape: u32,
        highest: Value,
        ranks: impl Fn(Sort, &dyn Fn(Value) -> Term) -> Term,
    ) -> Vec<(Sort, Term)> {
        let measure =
            |sort, digit: fn(Value) -> Value| (sort, ranks(sort, &|n| Term::Literal(sort, digit(n))));
        match shape % 4 {
            0 if highest < 4 => vec![measure(Sort::Bits, |rank| rank)],
            1 => vec![measure(Sort::Int, |rank| rank / 2), measure(Sort::Int, |rank| rank % 2)],
            2 => vec![measure(Sort::Int, |rank| rank / 3), measure(Sort::Bits, |rank| rank % 3)],
            _ => vec![measure(Sort::Int, |rank| rank)],
        }
    }

    fn graphs(&self, scope: &Scope, repeat: &Loop, saves: bool) -> Option<Table<Graph>> {
        let table = self.inputs(scope).tabulate(|oracle, place| {
            oracle.explore(repeat, &if saves { place.saving() } else { place.clone() })
        });
        table.filter(|table| is_nameable(table, scope))
    }

    /// The mode to annotate for. Sometimes, where a proof is not promised, it is the wrong one.
    fn fitted_mode(&mut self, scope: &Scope) -> Mode {
        let is_wrong = self.family == Family::Loose && self.chance(12);
        if is_wrong { self.one_of(&[Mode::Wp, Mode::Box, Mode::Dia]) } else { scope.mode.unwrap_or(Mode::Wp) }
    }

    /// The states from which the loop is safe, where it ends from each, and the iterations left.
    pub(super) fn summary(&mut self, repeat: &Loop, scope: &Scope) -> Option<Contract> {
        let (mode, shape) = (self.fitted_mode(scope), self.rng.u32(..));
        let (written, table) = (self.writes(&repeat.body, scope)?, self.graphs(scope, repeat, false)?);
        let rank = |graph: &Graph| graph.ranks(mode)[0].unwrap_or(0);
        let highest = table.leaves().into_iter().map(rank).max()?;
        Some(Contract {
            preconditions: vec![table.term(Sort::Bool, 0, &|graph| Term::truth(graph.outcome.is_safe(mode)))],
            postconditions: vec![table.term(Sort::Bool, 1, &|graph| self.is_end(&written, &graph.outcome))],
            measures: Self::measures(shape, highest, |sort, number| {
                table.term(sort, 0, &|g| number(rank(g)))
            }),
        })
    }

    /// For a loop that opens a `:save-old` block: the states that it reaches, and no postcondition.
    pub(super) fn invariant(&mut self, repeat: &Loop, outside: &Scope) -> Option<Contract> {
        let (mode, shape) = (self.fitted_mode(outside), self.rng.u32(..));
        let (written, table) = (self.writes(&repeat.body, outside)?, self.graphs(outside, repeat, true)?);
        let heads = |graph: &Graph| -> Vec<(Term, Value)> {
            let ranked = graph.heads.iter().zip(graph.ranks(mode));
            let useful = ranked.filter(|(_, rank)| mode != Mode::Dia || rank.is_some());
            useful.map(|(head, rank)| (self.is_state(&written, &head.state), rank.unwrap_or(0))).collect()
        };
        let highest = table.leaves().into_iter().flat_map(heads).map(|(_, rank)| rank).max().unwrap_or(0);
        let reached =
            table.term(Sort::Bool, 1, &|graph| Term::any(heads(graph).into_iter().map(|head| head.0)));
        let measures = Self::measures(shape, highest, |sort, number| {
            let choose = |rest, (head, rank)| Term::app(Op::Ite, [head, number(rank), rest]);
            table.term(sort, 1, &|graph| heads(graph).into_iter().filter(|h| h.1 > 0).fold(number(0), choose))
        });
        Some(Contract { preconditions: vec![reached], postconditions: Vec::new(), measures })
    }

    /// Gives the loop the computed contract or, in the loose family, something like it.
    pub(super) fn annotate(&mut self, repeat: &mut Loop, computed: Option<Contract>, scope: &Scope) {
        repeat.has_invariants = self.chance(50);
        let counted = std::mem::take(&mut repeat.contract.measures);
        if self.family == Family::Strongest {
            self.is_spoilt |= computed.is_none();
            repeat.contract = computed.unwrap_or_default();
            return;
        }
        repeat.contract = match computed.filter(|_| self.chance(80)) {
            Some(contract) => contract,
            None => self.random_contract(scope, &scope.saving()),
        };
        if self.chance(30) {
            repeat.contract.measures = if self.chance(60) { counted } else { Vec::new() };
        }
        match self.rng.u32(..100) {
            0..35 => self.damage_contract(&mut repeat.contract, scope),
            35..45 => {
                let inner = Scope { allows_break: true, ..scope.saving() };
                repeat.body = self.surround(repeat.body.clone(), &inner, 0);
            }
            _ => {}
        }
    }

    pub(super) fn random_contract(&mut self, before: &Scope, after: &Scope) -> Contract {
        Contract {
            preconditions: (0..self.one_of(&[0, 0, 1, 2])).map(|_| self.likely(before)).collect(),
            postconditions: (0..self.one_of(&[0, 1, 1, 2])).map(|_| self.likely(after)).collect(),
            measures: (0..self.rng.usize(0..=2)).map(|_| self.random_measure(before)).collect(),
        }
    }

    fn random_measure(&mut self, scope: &Scope) -> (Sort, Term) {
        match self.one_of(&[Sort::Int, Sort::Int, Sort::Bits, Sort::Nat]) {
            Sort::Int => (Sort::Int, self.arithmetic(scope)),
            sort => (sort, self.operand(sort, scope, 1)),
        }
    }

    pub(super) fn damage_contract(&mut self, contract: &mut Contract, scope: &Scope) {
        match (self.rng.u32(..10), &mut contract.preconditions[..], &mut contract.postconditions[..]) {
            (0..3, [.., formula], _) | (3..7, _, [.., formula]) | (3..7, [.., formula], _) => {
                self.damage(formula)
            }
            (7, ..) => contract.postconditions.clear(),
            (8, ..) => contract.measures.reverse(),
            _ => contract.measures.insert(0, self.random_measure(scope)),
        }
    }

    /// Replaces one part of a formula by a truth value, or flips one.
    pub(super) fn damage(&mut self, formula: &mut Term) {
        match formula {
            Term::App(op @ (Op::And | Op::Or | Op::Ite), parts) if self.chance(85) => {
                let part = self.rng.usize(usize::from(*op == Op::Ite)..parts.len());
                self.damage(&mut parts[part]);
            }
            Term::Literal(_, value) => *value = 1 - *value,
            _ => *formula = self.literal(Sort::Bool),
        }
    }
}
