//! Axioms that define a function, such as those for a sum or a factorial.
//!
//! Solvers seldom find a model of them. But if the cases agree and the recursion ends, the function that
//! they describe exists, so runs may use it and leave the axioms out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::settle::plain_term;
use super::state::Table;
use crate::logic::{Binder, Definition, Fun, FunKind, Kind, Op, Sort, Term, Terms, Var, VarKind};
use crate::solver::{Answer, Deadline, Mode};
use crate::syntax::deep;
use crate::vc::falls;

const MOST_CALLS: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Equations {
    definitions: Table<Fun, Definition>,
    others: Vec<Term>,
}

/// `forall … guard => (= (fun arguments) value)`.
struct Case {
    axiom: Term,
    fun: Fun,
    vars: Vec<Var>,
    guard: Term,
    arguments: Vec<Term>,
    value: Term,
}

impl Equations {
    /// Leaves all axioms as they are.
    pub fn none(problem: &Problem) -> Equations {
        Equations { definitions: Table::default(), others: conjuncts(problem.terms, problem.axioms) }
    }

    pub fn find(problem: &Problem, deadline: &Deadline) -> Equations {
        let terms = problem.terms;
        let mut equations = Equations::none(problem);
        let mut cases: Table<Fun, Vec<Case>> = Table::default();
        for case in equations.others.iter().filter_map(|&axiom| Case::of(terms, axiom)) {
            cases.entry(case.fun).or_default().push(case);
        }
        let mut session = None;
        let mut is_valid = |formula| {
            let session =
                session.get_or_insert_with(|| problem.pool.session(terms, problem.solver, Mode::Incremental));
            formula == Term::TRUE
                || matches!(
                    session
                        .check_assuming(&[terms.not(formula)], &deadline.within(deadline.remaining() / 16)),
                    Ok(Answer::Unsat)
                )
        };
        for (&fun, cases) in cases.iter().filter(|(_, cases)| cases.iter().any(|case| !case.vars.is_empty()))
        {
            let Some(definition) = define(terms, fun, cases) else { continue };
            if !equations.leads_back(terms, fun, definition.body)
                && ends(terms, fun, &definition, &mut is_valid)
            {
                let met: Vec<Term> = cases
                    .iter()
                    .filter(|case| is_valid(case.is_met_by(terms, &definition)))
                    .map(|case| case.axiom)
                    .collect();
                if met.len() == cases.len() {
                    equations.others.retain(|axiom| !met.contains(axiom));
                    equations.definitions.insert(fun, definition);
                }
            }
        }
        equations
    }

    pub fn of(&self, fun: Fun) -> Option<&Definition> {
        self.definitions.get(&fun)
    }

    /// The axioms that the definitions do not account for.
    pub fn other_axioms(&self) -> &[Term] {
        &self.others
    }

    /// Whether `body` calls `fun` through another function, which the check of its end would not see.
    fn leads_back(&self, terms: &Terms, fun: Fun, body: Term) -> bool {
        let mut others: indexmap::IndexSet<Fun> = called(terms, body).filter(|&other| other != fun).collect();
        let mut visited = 0;
        while let Some(&next) = others.get_index(visited) {
            others.extend(
                self.body_of(terms, next).into_iter().flat_map(|definition| called(terms, definition.body)),
            );
            visited += 1;
        }
        others.contains(&fun)
    }

    fn body_of<'t>(&'t self, terms: &'t Terms, fun: Fun) -> Option<&'t Definition> {
        self.of(fun).or(terms.function(fun).plain_definition())
    }

    /// `term` with defined functions in place of the declared ones.
    pub fn rewrite(&self, terms: &Terms, term: Term) -> Term {
        if self.definitions.is_empty() {
            return term;
        }
        Rewriter { terms, equations: self, twins: FxHashMap::default(), done: FxHashMap::default() }
            .term(term)
    }
}

/// Copies each function that has a body, so that none is left to call a declared function with equations.
struct Rewriter<'a> {
    terms: &'a Terms,
    equations: &'a Equations,
    twins: FxHashMap<Fun, Fun>,
    done: FxHashMap<Term, Term>,
}

impl Rewriter<'_> {
    fn term(&mut self, term: Term) -> Term {
        if let Some(&known) = self.done.get(&term) {
            return known;
        }
        let terms = self.terms;
        let arguments: Vec<Term> = deep(|| terms.args(term).iter().map(|&part| self.term(part)).collect());
        let twin = match terms.kind(term) {
            Kind::Fun(fun) | Kind::Lifted(_, fun) => self.twin(*fun),
            _ => None,
        };
        let result = match (twin, terms.kind(term)) {
            (Some(twin), Kind::Lifted(how, _)) => terms.lifted(how, twin, &arguments, terms.sort(term)),
            (Some(twin), _) => terms.call(twin, &arguments),
            (None, _) => terms.with_args(term, &arguments),
        };
        self.done.insert(term, result);
        result
    }

    fn twin(&mut self, fun: Fun) -> Option<Fun> {
        let (terms, definition) = (self.terms, self.equations.body_of(self.terms, fun)?);
        if !self.twins.contains_key(&fun) {
            let members = if definition.group.is_empty() { &[fun] } else { &definition.group[..] };
            let like = |&member| terms.function(member);
            let twins: Arc<[Fun]> = members
                .iter()
                .map(like)
                .map(|like| {
                    terms.declare_fun(&like.name, like.parameters.clone(), like.result, FunKind::Defined)
                })
                .collect();
            self.twins.extend(members.iter().copied().zip(twins.iter().copied()));
            for (&member, &twin) in members.iter().zip(twins.iter()) {
                let Definition { parameters, body, group } = self.equations.body_of(terms, member)?.clone();
                let group = if group.is_empty() { group } else { twins.clone() };
                terms.define(twin, Definition { parameters, body: deep(|| self.term(body)), group });
            }
        }
        self.twins.get(&fun).copied()
    }
}

fn called(terms: &Terms, body: Term) -> impl Iterator<Item = Fun> {
    terms.subterms([body]).filter_map(|term| match terms.kind(term) {
        Kind::Fun(fun) | Kind::Lifted(_, fun) => Some(*fun),
        _ => None,
    })
}

fn conjuncts(terms: &Terms, axioms: &[Term]) -> Vec<Term> {
    let (mut pending, mut found): (Vec<Term>, _) = (axioms.iter().rev().copied().collect(), Vec::new());
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(axiom) = pending.pop() {
        match (terms.kind(axiom), terms.args(axiom)) {
            _ if !seen.insert(axiom) => {}
            (Kind::Op(Op::And, _), parts) => pending.extend(parts.iter().rev()),
            (Kind::Annotated(_), [inner, ..]) => pending.push(*inner),
            _ => found.push(axiom),
        }
    }
    found
}

impl Case {
    fn of(terms: &Terms, axiom: Term) -> Option<Case> {
        let (mut vars, mut guards, mut rest) = (Vec::new(), Vec::new(), axiom);
        let declared = |term| match terms.kind(term) {
            Kind::Fun(fun) if terms.function(*fun).kind == FunKind::Declared => {
                Some((*fun, terms.args(term).to_vec()))
            }
            _ => None,
        };
        let ((fun, arguments), value) = loop {
            match (terms.kind(rest), terms.args(rest)) {
                (Kind::Bind(Binder::Forall), [bound @ .., body]) => {
                    vars.extend(bound.iter().filter_map(|&var| terms.as_var(var)));
                    rest = *body;
                }
                (Kind::Op(Op::Implies, _), [premises @ .., conclusion]) => {
                    guards.extend(premises);
                    rest = *conclusion;
                }
                (Kind::Annotated(_), [inner, ..]) => rest = *inner,
                (Kind::Op(Op::Eq, _), &[left, right]) => {
                    break declared(left).zip(Some(right)).or(declared(right).zip(Some(left)))?;
                }
                (Kind::Op(Op::Not, _), &[inner]) => break (declared(inner)?, Term::FALSE),
                _ => break (declared(rest)?, Term::TRUE),
            }
        };
        Some(Case { axiom, fun, vars, guard: terms.and(guards), arguments, value })
    }

    /// When the case applies to `parameters` and its value then, if they tell all its variables.
    fn solve(&self, terms: &Terms, parameters: &[Var]) -> Option<(Term, Term)> {
        let (mut found, mut tests) = (Table::default(), Vec::new());
        let mut pending: Vec<(Term, Term)> =
            self.arguments.iter().copied().zip(parameters.iter().map(|var| var.term())).collect();
        while let Some((pattern, actual)) = pending.pop() {
            let is_new = terms.as_var(pattern).is_some_and(|var| self.vars.contains(&var))
                && !found.contains_key(&pattern);
            let constructor = terms.datatype_of(terms.sort(pattern)).and_then(|datatype| {
                datatype
                    .constructors
                    .iter()
                    .find(|constructor| *terms.kind(pattern) == Kind::Fun(constructor.make))
            });
            match (terms.as_op(pattern), constructor) {
                _ if is_new => _ = found.insert(pattern, actual),
                (Some((Op::Add, &[inner, step] | &[step, inner])), _) if terms.as_int(step).is_some() => {
                    pending.push((inner, terms.apply(Op::Sub, &[actual, step])));
                }
                (_, Some(constructor)) => {
                    tests.push(terms.call(constructor.test, &[actual]));
                    let fields = constructor.fields.iter().map(|&field| terms.call(field, &[actual]));
                    pending.extend(terms.args(pattern).iter().copied().zip(fields));
                }
                _ => tests.push(terms.eq(actual, pattern)),
            }
        }
        let solved = |term| terms.substitute(term, found.iter().map(|(&var, &value)| (var, value)));
        (found.len() == self.vars.len())
            .then(|| (solved(terms.and(tests.into_iter().chain([self.guard]))), solved(self.value)))
    }

    fn is_met_by(&self, terms: &Terms, definition: &Definition) -> Term {
        let given = definition.parameters.iter().map(|var| var.term()).zip(self.arguments.iter().copied());
        terms.implies(self.guard, terms.eq(terms.substitute(definition.body, given), self.value))
    }
}

/// The function that takes the first of `cases` that applies.
fn define(terms: &Terms, fun: Fun, cases: &[Case]) -> Option<Definition> {
    let function = terms.function(fun);
    let parameters: Vec<Var> =
        function.parameters.iter().map(|&sort| terms.var("x", sort, VarKind::Bound)).collect();
    let plain = plain_term(terms, function.result);
    let is_literal =
        terms.subterms([plain]).all(|part| !matches!(terms.kind(part), Kind::Abstract(_) | Kind::Var(..)));
    let mut body =
        if is_literal { plain } else { terms.var("unspecified", function.result, VarKind::Fresh).term() };
    for case in cases.iter().rev() {
        let (test, value) = case.solve(terms, &parameters)?;
        body = terms.ite(test, value, body);
    }
    let group: Arc<[Fun]> = called(terms, body).filter(|&other| other == fun).take(1).collect();
    Some(Definition { parameters, body, group })
}

/// Whether one measure falls at each recursive call.
fn ends(terms: &Terms, fun: Fun, definition: &Definition, is_valid: &mut impl FnMut(Term) -> bool) -> bool {
    let mut calls = Vec::new();
    if recursive_calls(terms, fun, definition.body, Term::TRUE, &mut calls).is_none() {
        return false;
    }
    let parameters: Vec<Term> = definition.parameters.iter().map(|var| var.term()).collect();
    let mut measures: Vec<Vec<Term>> =
        parameters.iter().map(|&parameter| vec![parameter]).chain([parameters.clone()]).collect();
    let integers =
        || parameters.iter().copied().filter(|&parameter| terms.sort(parameter) == Sort::INT).take(4);
    for (one, other) in integers()
        .flat_map(|one| integers().map(move |other| (one, other)))
        .filter(|(one, other)| one != other)
    {
        measures.extend([Op::Sub, Op::Add].map(|op| vec![terms.apply(op, &[one, other])]));
    }
    measures.iter().any(|measure| {
        is_valid(terms.and(calls.iter().map(|&(path, call)| {
            let at_call = |&term| {
                terms.substitute(term, parameters.iter().copied().zip(terms.args(call).iter().copied()))
            };
            terms.implies(path, falls(terms, measure, &measure.iter().map(at_call).collect::<Vec<_>>()))
        })))
    })
}

/// Collects the calls of `fun` in `term`, each with the tests on the way to it. `None` if one is out of reach.
fn recursive_calls(
    terms: &Terms,
    fun: Fun,
    term: Term,
    path: Term,
    calls: &mut Vec<(Term, Term)>,
) -> Option<()> {
    if called(terms, term).all(|other| other != fun) {
        return Some(());
    }
    let parts: Vec<(Term, Term)> = match (terms.kind(term), terms.args(term)) {
        _ if calls.len() > MOST_CALLS => return None,
        (Kind::Bind(_) | Kind::Let | Kind::Lifted(..), _) => return None,
        (Kind::Op(Op::Ite, _), &[test, then, otherwise]) => {
            vec![
                (test, path),
                (then, terms.and([path, test])),
                (otherwise, terms.and([path, terms.not(test)])),
            ]
        }
        (kind, arguments) => {
            calls.extend((*kind == Kind::Fun(fun)).then_some((path, term)));
            arguments.iter().map(|&part| (part, path)).collect()
        }
    };
    parts.into_iter().try_for_each(|(part, path)| deep(|| recursive_calls(terms, fun, part, path, calls)))
}
