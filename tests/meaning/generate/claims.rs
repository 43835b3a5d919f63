//! Questions about a random program, with their true answers.
//!
//! The runs give the exact set of initial states in which a formula holds. The questions probe that
//! set from both sides: the formula must follow from it, and must not follow in a state outside it.

use std::cell::Cell;

use super::*;
use crate::oracle::Table;

pub struct Query {
    /// Each list is asserted and checked by itself. The query is proved if all are `unsat`.
    /// Only procedures that call each other need several, since each proof leans on the others.
    pub checks: Vec<Vec<Command>>,
    /// Whether no list has a model.
    pub is_valid: bool,
    /// Whether the language promises that the answer is the truth.
    pub is_decided: bool,
    /// Whether some run passes an annotation that is false there.
    pub breaks_annotation: bool,
}

pub struct Case {
    pub family: Family,
    pub seed: u64,
    pub declarations: Declarations,
    pub queries: Vec<Query>,
    /// Whether every procedure meets its contract, which the claims after it may assume.
    pub contracts_hold: bool,
}

impl Generator {
    pub(super) fn case(mut self, seed: u64) -> Option<Case> {
        let scope = self.declare();
        let (mut queries, contracts_hold) = self.procedure_queries()?;
        if contracts_hold || self.family == Family::Exact {
            let claims = match self.rng.u32(..100) {
                0..12 if scope.allows_rules => self.derived_triple(&scope)?,
                0..40 => self.triples(&scope)?,
                _ => self.formula_claims(&scope)?,
            };
            for (commands, is_to_be_proved) in claims {
                queries.push(self.query(vec![commands], self.total, is_to_be_proved)?);
            }
        }
        let (family, declarations) = (self.family, self.declarations);
        (!self.is_spoilt).then_some(Case { family, seed, declarations, queries, contracts_hold })
    }

    fn query(&self, checks: Vec<Vec<Command>>, total: Mode, is_to_be_proved: bool) -> Option<Query> {
        let (mut is_valid, broken) = (true, Cell::new(false));
        for commands in &checks {
            let broken_annotation = (self.family == Family::Loose).then_some(&broken);
            let models =
                Inputs { broken_annotation, ..Inputs::of(&self.declarations) }.tabulate(|oracle, at| {
                    commands
                        .iter()
                        .try_fold(true, |all, command| Ok(all && oracle.satisfies(command, total, at)?))
                })?;
            is_valid &= !models.leaves().contains(&&true);
        }
        let is_decided =
            self.family == Family::Exact || (self.family == Family::Strongest && is_to_be_proved);
        Some(Query { checks, is_valid, is_decided, breaks_annotation: broken.get() })
    }

    /// `verify-proc` for each group up to the first that breaks its contract, and whether none does.
    fn procedure_queries(&self) -> Option<(Vec<Query>, bool)> {
        let mut queries = Vec::new();
        for item in &self.declarations.items {
            let Item::Procedures(group) = item else { continue };
            if self.callees[group[0]].is_called_by_contract {
                let checks = || group.iter().map(|&index| vec![Command::VerifyProcedure(index)]).collect();
                queries.push(self.query(checks(), self.total, true)?);
                if !self.query(checks(), Mode::Wp, true)?.is_valid {
                    return Some((queries, false));
                }
            }
        }
        Some((queries, true))
    }

    /// A single initial state, if possible one in which the table says `wanted`.
    fn point(&mut self, table: &Table<bool>, wanted: bool) -> Term {
        let path = self.rng.choice(table.paths_to(&wanted)).unwrap_or_default();
        Term::all(self.declarations.declared().map(|variable| {
            let (sort, fixed) =
                (self.declarations.sort(variable), path.iter().find(|step| step.0 == variable));
            Term::Var(variable).is(sort, fixed.map_or_else(|| self.rng.i32(sort.values()), |step| step.1))
        }))
    }

    /// Where the formula holds. Formulas that never do are mostly passed over.
    fn truth_of(&mut self, formula: &Term) -> Option<Table<bool>> {
        let table = Inputs::of(&self.declarations).tabulate(|oracle, place| oracle.holds(formula, place))?;
        (table.leaves().contains(&&true) || self.chance(20)).then_some(table)
    }

    fn triples(&mut self, scope: &Scope) -> Option<Vec<(Vec<Command>, bool)>> {
        let size = self.rng.usize(2..=3);
        let program = self.program(&Scope { mode: Some(self.total), ..scope.saving() }, size);
        let post =
            self.postcondition(&program, scope, size).unwrap_or_else(|| self.formula(&scope.saving(), 2));
        let weakest =
            self.truth_of(&Term::Operator(self.total, program.clone().into(), post.clone().into()))?;
        let outside = self.point(&weakest, false);
        let triple = |pre| (vec![Command::Triple(pre, program.clone(), post.clone())], true);
        Some(vec![triple(weakest.formula()), triple(outside)])
    }

    /// A triple whose halves are the contract of its loop.
    fn derived_triple(&mut self, scope: &Scope) -> Option<Vec<(Vec<Command>, bool)>> {
        let inner = Scope { mode: Some(self.total), ..scope.saving() };
        let mut repeat = self.bare_loop(&inner, 1);
        let contract = self.summary(&repeat, &inner);
        self.annotate(&mut repeat, contract, &inner);
        let Contract { preconditions, postconditions, .. } = &mut repeat.contract;
        let (pre, post) = (Term::all(preconditions.clone()), Term::all(postconditions.clone()));
        preconditions.retain(|_| self.rng.u32(..4) == 0);
        postconditions.retain(|_| self.rng.u32(..4) == 0);
        repeat.has_invariants &= self.family == Family::Loose;
        Some(vec![(vec![Command::Triple(pre, Statement::While(repeat.into()), post)], true)])
    }

    /// An operator, in a position of any kind.
    fn claim(&mut self, scope: &Scope) -> Term {
        let (other, unproved) = (self.test(scope, 0), self.unproved(scope));
        match self.rng.u32(..100) {
            0..10 => self.quantified(scope, Self::claim),
            10..18 => self.binder(Sort::Bool, scope, Self::claim),
            18..26 => Term::app(self.one_of(&[Op::And, Op::Or, Op::Implies]), [other, self.claim(scope)]),
            26..30 => Term::app(Op::Ite, [other, self.claim(scope), self.formula(scope, 1)]),
            30..42 if unproved.allows_rules == scope.allows_rules => {
                let (claim, last) = (self.claim(scope), self.formula(scope, 0));
                match self.one_of(&[Op::Not, Op::Ite, Op::Implies, Op::Equal, Op::Xor]) {
                    Op::Not => claim.negated(),
                    Op::Ite => Term::app(Op::Ite, [claim, other, last]),
                    op => Term::app(op, [claim, other]),
                }
            }
            42..60 => self.nested_claim(scope),
            roll => {
                let (size, defined) = (self.rng.usize(2..=3), self.use_of_definition(Sort::Bool, scope));
                defined.filter(|_| roll < 80).unwrap_or_else(|| self.operator(scope, size))
            }
        }
    }

    /// A claim behind a short program, or there under `old` and a binder, where states are hardest to keep apart.
    fn nested_claim(&mut self, scope: &Scope) -> Term {
        let (mode, inner) =
            (self.one_of(&[Mode::Wp, Mode::Box, Mode::Dia]), Scope { saved: 1, ..scope.clone() });
        let program = self.statement(&Scope { mode: Some(mode), allows_rules: false, ..inner.clone() }, 0);
        let aged = |this: &mut Self, scope: &Scope| this.operator(&scope.older(), 2).aged(1);
        let post = match self.rng.u32(..4) {
            0 => self.quantified(&inner, aged),
            1 => self.binder(Sort::Bool, &inner, aged),
            _ => self.claim(&inner),
        };
        Term::Operator(mode, program.into(), post.into())
    }

    fn formula_claims(&mut self, scope: &Scope) -> Option<Vec<(Vec<Command>, bool)>> {
        let formula = self.claim(scope);
        let table = self.truth_of(&formula)?;
        let truth = table.formula();
        let assert = |terms: Vec<Term>| terms.into_iter().map(Command::Assert).collect();
        let proof = match self.chance(50) {
            true => assert(vec![truth.clone(), formula.clone().negated()]),
            false => assert(vec![Term::app(Op::Implies, [truth.clone(), formula.clone()]).negated()]),
        };
        let outside = match self.chance(80) {
            true => assert(vec![self.point(&table, false), formula.clone().negated()]),
            false => assert(vec![self.everywhere(Term::any([truth.clone(), formula.clone().negated()]))]),
        };
        let assumed = match self.rng.u32(..4) {
            0 => assert(vec![truth.negated(), formula]),
            1 => assert(vec![Term::app(Op::Distinct, [formula, truth])]),
            2 => assert(vec![self.point(&table, true), formula]),
            _ => assert(vec![self.point(&table, false), Term::app(Op::Equal, [formula, truth])]),
        };
        Some(vec![(proof, true), (outside, false), (assumed, false)])
    }

    /// The formula for all values of the constants, which become bound variables.
    fn everywhere(&self, formula: Term) -> Term {
        let constants =
            self.declarations.constants.iter().filter(|&&v| self.declarations.sort(v).entry().is_none());
        constants.fold(formula, |body, &constant| Term::Forall(constant, body.into()))
    }
}
