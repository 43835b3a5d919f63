//! Asks a solver for a run of an unrolling, and reads its model as a plan.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Value;
use super::array::{Array, Fill};
use super::plan::{Plan, Rest, Slot};
use super::setting::Setting;
use crate::logic::{Fun, FunKind, Kind, Op, Sort, SortKind, Term, Terms, Var, VarKind};
use crate::solver::{Answer, Deadline, Mode, Reason, Session};
use crate::syntax::Span;
use crate::vc::{Conditions, EventKind};

/// A solver that has been told the axioms and a formula about an unrolling.
pub(super) struct Query<'a> {
    setting: &'a Setting<'a>,
    session: Session<'a>,
    constants: Vec<Var>,
    functions: Vec<Fun>,
    picks: Vec<Pick>,
}

/// A choice in an unrolling.
struct Pick {
    span: Span,
    var: Var,
    is_made: Term,
    value: Term,
}

/// Whether a solver should spend time on preprocessing.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    Light,
    Full,
}

impl<'a> Query<'a> {
    pub fn new(setting: &'a Setting<'a>, conditions: &Conditions, formula: Term) -> Self {
        let (problem, terms) = (setting.problem, setting.problem.terms);
        let mut picks = picks(terms, conditions);
        let mut parts = setting.equations.other_axioms().to_vec();
        parts.push(formula);
        // A solver gives no value for a term with a quantifier, so such a guard gets a name.
        let guards = || picks.iter().map(|pick| pick.is_made);
        let is_hard = |term| matches!(terms.kind(term), Kind::Bind(_) | Kind::Fun(_));
        if terms.subterms(guards()).any(is_hard) {
            let name = |guard| (guard, terms.var("reached", Sort::BOOL, VarKind::Fresh).term());
            let names: indexmap::IndexMap<Term, Term> =
                guards().collect::<IndexSet<Term>>().into_iter().map(name).collect();
            parts.extend(names.iter().map(|(&guard, &name)| terms.eq(name, guard)));
            picks.iter_mut().for_each(|pick| pick.is_made = names[&pick.is_made]);
        }
        let whole = setting.equations.rewrite(terms, terms.and(parts));
        let (mut constants, mut functions) = (Vec::new(), IndexSet::new());
        for term in terms.subterms_with_definitions([whole]) {
            match terms.kind(term) {
                Kind::Var(_, VarKind::Constant | VarKind::State) => constants.extend(terms.as_var(term)),
                Kind::Fun(fun) if terms.function(*fun).kind == FunKind::Declared => {
                    _ = functions.insert(*fun)
                }
                _ => {}
            }
        }
        let mut session = problem.pool.session(terms, problem.solver, Mode::Incremental);
        session.assert(whole);
        session.declare(picks.iter().flat_map(|pick| [pick.is_made, pick.value]));
        Query { setting, session, constants, functions: Vec::from_iter(functions), picks }
    }

    /// The initial values and the choices that are integers.
    pub fn integers(&self) -> Vec<Term> {
        let all = self.constants.iter().map(|var| var.term()).chain(self.picks.iter().map(|pick| pick.value));
        all.filter(|&term| self.setting.problem.terms.sort(term) == Sort::INT).collect()
    }

    /// That none of those is further from 0 than `bound`.
    pub fn within(&self, bound: i64) -> Term {
        let terms = self.setting.problem.terms;
        terms.and(
            self.integers()
                .into_iter()
                .map(|term| terms.apply(Op::Le, &[terms.int(-bound), term, terms.int(bound)])),
        )
    }

    /// A solver that fails counts as one that takes too long: the proof of the goal reports it.
    pub fn check(&mut self, effort: Effort, deadline: &Deadline) -> Answer {
        let answer = match effort {
            Effort::Light => self.session.check(deadline),
            Effort::Full => self.session.check_using("default", deadline),
        };
        answer.unwrap_or(Answer::Unknown(Reason::Timeout))
    }

    /// Checks with `wish` as a further assertion. A solver that gives up may still have a useful guess.
    pub fn solve(&mut self, wish: Term, effort: Effort, deadline: &Deadline) -> (Answer, Option<Plan>) {
        self.session.push();
        self.session.assert(wish);
        let answer = self.check(effort, deadline);
        let has_model = matches!(answer, Answer::Sat | Answer::Unknown(Reason::GaveUp));
        let plan = if has_model { self.plan(deadline) } else { None };
        self.session.pop();
        (answer, plan)
    }

    fn plan(&mut self, deadline: &Deadline) -> Option<Plan> {
        let terms = self.setting.problem.terms;
        let asked = self
            .constants
            .iter()
            .map(|var| var.term())
            .chain(self.picks.iter().flat_map(|pick| [pick.is_made, pick.value]));
        let asked: Vec<Term> = asked.collect();
        let found = self.session.values(&asked, deadline).ok()?;
        if found.iter().all(Option::is_none) && !found.is_empty() && deadline.expired() {
            return None;
        }
        let (initial, chosen) = found.split_at(self.constants.len());
        let mut plan = Plan::with_rest(Rest::Plain);
        for (&var, &value) in self.constants.iter().zip(initial) {
            plan.values.insert(Slot::Initial(var), input(terms, var.term(), value));
        }
        let mut counts = FxHashMap::default();
        for (pick, pair) in
            self.picks.iter().zip(chosen.chunks(2)).filter(|(_, pair)| pair[0] != Some(Term::FALSE))
        {
            let count: &mut usize = counts.entry((pick.span, pick.var)).or_default();
            plan.values.insert(Slot::Choice(pick.span, pick.var, *count), input(terms, pick.value, pair[1]));
            *count += 1;
        }
        if !self.functions.is_empty() {
            let tables = self.session.definitions(&self.functions, deadline).ok()?;
            plan.functions =
                self.functions.iter().zip(tables).filter_map(|(&fun, table)| Some((fun, table?))).collect();
        }
        Some(plan)
    }
}

/// The value that a model has for `unknown`. Of an array, a run takes only the entries that it reads.
fn input(terms: &Terms, unknown: Term, value: Option<Term>) -> Value {
    let (sort, Some(value)) = (terms.sort(unknown), value) else { return Value::Open(unknown) };
    match terms.sort_kind(sort) {
        SortKind::Array(..) => Array::input(terms, sort, Fill::Like(Value::of_term(terms, value))).into(),
        _ => Value::of_term(terms, value),
    }
}

fn picks(terms: &Terms, conditions: &Conditions) -> Vec<Pick> {
    let mut picks = Vec::new();
    for event in &conditions.journal {
        let EventKind::Chose(vars) = &event.kind else { continue };
        let pick = |&var| Pick {
            span: event.span,
            var,
            is_made: event.flow.guard,
            value: event.flow.state.get(terms, var),
        };
        picks.extend(vars.iter().map(pick));
    }
    picks
}
