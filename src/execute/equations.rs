//! Axioms that define a function, such as those for a sum or a factorial.
//!
//! Solvers seldom find a model of them. But if the cases agree and the recursion ends, the function that
//! they describe exists, so runs may use it and leave the axioms out.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::cases::{Case, Described, called};
use super::state::Table;
use crate::logic::{Definition, Fun, FunKind, Kind, Op, Term, Terms};
use crate::solver::{Answer, Deadline, Interpretation, Mode};
use crate::syntax::deep;

#[derive(Debug, Default)]
pub(super) struct Equations {
    definitions: Table<Fun, Definition>,
    others: Vec<Term>,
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
            let Some(described) = Described::by(terms, fun, cases) else { continue };
            if !equations.leads_back(terms, fun, described.definition.body)
                && described.ends(&mut is_valid)
                && cases.iter().all(|case| is_valid(described.meets(case)))
            {
                equations.others.retain(|&axiom| {
                    let is_case = cases.iter().any(|case| case.axiom == axiom);
                    !is_case && !described.induction_step(axiom).is_some_and(&mut is_valid)
                });
                equations.definitions.insert(fun, described.definition);
            }
        }
        equations
    }

    /// The functions that can be written down without recursion.
    pub fn interpretations(&self) -> impl Iterator<Item = (Fun, Interpretation)> {
        let direct = self.definitions.iter().filter(|(_, definition)| definition.group.is_empty());
        direct.map(|(&fun, Definition { parameters, body, .. })| {
            (fun, Interpretation { parameters: parameters.clone(), body: *body })
        })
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
