//! What all runs of one goal share.

use std::sync::Arc;

use indexmap::IndexSet;

use super::dice::Dice;
use super::equations::Equations;
use crate::logic::{Kind, Term, Terms, Var, VarKind};
use crate::program::{Contract, ProcId, Programs, Stmt, StmtKind, Subject};
use crate::solver::{Deadline, Pool, Solver};
use crate::vc::{Check, Exactness};

const LONGEST_STREAK: u64 = 100_000;

/// A goal, with what it may take for granted and the solver to ask.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    /// Plain terms about the initial state.
    pub axioms: &'a [Term],
    /// Approximate axioms have models that the script has not, so nothing is refuted under them.
    pub exactness: Exactness,
    pub subject: &'a Subject,
    pub pool: &'a Pool,
    pub solver: &'a Solver,
}

/// The checks that a run is to break.
#[derive(Clone, Copy, Debug)]
pub enum Target<'a> {
    Any,
    /// Other annotations are not looked at, and a run that breaks another assertion does not count.
    Among(&'a [Check]),
}

impl Target<'_> {
    pub(super) fn includes(self, check: Check) -> bool {
        match self {
            Target::Any => true,
            Target::Among(checks) => checks.contains(&check),
        }
    }
}

pub(super) struct Setting<'a> {
    pub problem: Problem<'a>,
    pub target: Target<'a>,
    pub equations: Arc<Equations>,
    /// The constants and `State` variables that the goal mentions.
    pub constants: Vec<Var>,
    pub loop_count: usize,
    /// Its numerals, by rising magnitude.
    numerals: Vec<i64>,
}

impl<'a> Setting<'a> {
    pub fn new(problem: Problem<'a>, target: Target<'a>, deadline: &Deadline) -> Self {
        let (terms, (all, loop_count)) = (problem.terms, survey(&problem));
        let is_global = |var: &Var| matches!(terms.var_kind(*var), VarKind::Constant | VarKind::State);
        let constants = all.iter().filter_map(|&term| terms.as_var(term)).filter(is_global).collect();
        let mut numerals: Vec<i64> =
            all.iter().filter_map(|&term| terms.as_int(term)?.try_into().ok()).collect();
        numerals.sort_by_key(|number| (number.unsigned_abs(), *number));
        Setting {
            problem,
            target,
            equations: Arc::new(Equations::find(&problem, deadline)),
            constants,
            loop_count,
            numerals,
        }
    }

    /// Dice for numbers up to `size`, and near the numerals up to `reach`.
    pub fn dice(&self, seed: u64, size: i64, reach: u64) -> Dice {
        let landmarks =
            self.numerals.iter().copied().take_while(|number| number.unsigned_abs() <= reach).collect();
        let dice = Dice { seed, size, landmarks, ..Dice::plain() };
        let mut rng = dice.at(());
        let truths = [8, 8, 12, 14, 15, 15, 4][rng.usize(..if size < 2 { 2 } else { 7 })];
        let length = rng
            .choice(&dice.landmarks[dice.landmarks.len() / 2..])
            .map_or(size, |landmark| landmark.abs_diff(0).min(LONGEST_STREAK) as i64);
        let streak = [0, 0, 0, dice.integer(&mut rng), length + rng.i64(-1..=1)]
            [rng.usize(..if size < 8 { 1 } else { 5 })];
        Dice { truths, streak: usize::try_from(streak).unwrap_or(0), ..dice }
    }
}

/// The terms that stand in `statement` itself, and the variables that it names.
pub(super) fn terms_of(statement: &Stmt) -> Vec<Term> {
    let mut terms: Vec<Term> = match &statement.kind {
        StmtKind::Assign(pairs) => pairs.iter().map(|pair| pair.1).collect(),
        StmtKind::Assert(_, claim) => vec![claim.term],
        StmtKind::Spec(spec) => vec![spec.post],
        StmtKind::If(test, ..) => vec![*test],
        StmtKind::While(lp) => terms_of_contract(&lp.contract).chain([lp.guard]).collect(),
        StmtKind::Call(call) => call.arguments.clone(),
        StmtKind::Block(_) | StmtKind::SaveOld(_) | StmtKind::Labelled(..) | StmtKind::Exit(_) => Vec::new(),
    };
    terms.extend(statement.targets().iter().map(|var| var.term()));
    terms
}

fn terms_of_contract(contract: &Contract) -> impl Iterator<Item = Term> {
    let claims = contract.pre.iter().chain(&contract.post).map(|claim| claim.term);
    claims.chain(contract.measure.terms.iter().copied())
}

/// All subterms of the goal and the axioms, through programs, calls and definitions, and the number of loops.
fn survey(problem: &Problem) -> (IndexSet<Term>, usize) {
    let Problem { terms, programs, .. } = *problem;
    let mut found: IndexSet<Term> = problem.axioms.iter().copied().collect();
    let mut procedures: IndexSet<ProcId> = IndexSet::new();
    match problem.subject {
        Subject::Formula(claim) => found.insert(claim.term),
        Subject::Procedure(id, _) => procedures.insert(*id),
    };
    let (mut terms_seen, mut procedures_seen, mut loops) = (0, 0, 0);
    loop {
        let program = if let Some(&term) = found.get_index(terms_seen) {
            terms_seen += 1;
            found.extend(terms.args(term));
            match terms.kind(term) {
                Kind::Operator(id) => {
                    found.insert(programs.operator(*id).post.term);
                    Some(&programs.operator(*id).program)
                }
                Kind::Fun(fun) => {
                    found.extend(terms.function(*fun).definition().map(|definition| definition.body));
                    None
                }
                _ => None,
            }
        } else if let Some(&id) = procedures.get_index(procedures_seen) {
            procedures_seen += 1;
            found.extend(terms_of_contract(&programs.procedure(id).contract));
            programs.procedure(id).body.as_ref()
        } else {
            return (found, loops);
        };
        for statement in program.into_iter().flat_map(Stmt::descendants) {
            found.extend(terms_of(statement));
            loops += usize::from(matches!(statement.kind, StmtKind::While(_)));
        }
        procedures.extend(program.into_iter().flat_map(Stmt::calls).map(|call| call.callee));
    }
}
