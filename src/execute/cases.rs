//! Reads axioms as the cases of a definition, and says what has to be valid for it to account for them.

use std::sync::Arc;

use super::state::Table;
use crate::logic::{Binder, Definition, Fun, FunKind, Kind, Op, Sort, Term, Terms, Var, VarKind};
use crate::syntax::deep;
use crate::vc::falls;

const MOST_CALLS: usize = 64;

/// `forall … guard => (= (fun arguments) value)`.
pub(super) struct Case {
    pub axiom: Term,
    pub fun: Fun,
    pub vars: Vec<Var>,
    guard: Term,
    arguments: Vec<Term>,
    value: Term,
}

/// The definition that the cases of a function add up to.
pub(super) struct Described<'a> {
    terms: &'a Terms,
    fun: Fun,
    pub definition: Definition,
    /// The recursive calls in its body, each behind the tests on the way to it.
    calls: Vec<(Term, Term)>,
}

impl Case {
    pub fn of(terms: &Terms, axiom: Term) -> Option<Case> {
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
}

impl<'a> Described<'a> {
    /// The function that takes the first of `cases` that applies. Where none does, it may have any value.
    pub fn by(terms: &'a Terms, fun: Fun, cases: &[Case]) -> Option<Self> {
        let function = terms.function(fun);
        let parameters: Vec<Var> =
            function.parameters.iter().map(|&sort| terms.var("x", sort, VarKind::Bound)).collect();
        let rest = terms.declare_fun(
            &function.name,
            function.parameters.clone(),
            function.result,
            FunKind::Declared,
        );
        let mut body = terms.call(rest, &parameters.iter().map(|var| var.term()).collect::<Vec<_>>());
        for case in cases.iter().rev() {
            let (test, value) = case.solve(terms, &parameters)?;
            body = terms.ite(test, value, body);
        }
        let mut calls = Vec::new();
        recursive_calls(terms, fun, body, Term::TRUE, &mut calls)?;
        // Solvers do find models for a function that is described in part and without recursion.
        if calls.is_empty() && called(terms, body).any(|other| other == rest) {
            return None;
        }
        let group = if calls.is_empty() { Arc::from([]) } else { Arc::from([fun]) };
        Some(Described { terms, fun, definition: Definition { parameters, body, group }, calls })
    }

    /// `term`, which is about the parameters, for these arguments.
    fn at(&self, term: Term, arguments: &[Term]) -> Term {
        let parameters = self.definition.parameters.iter().map(|var| var.term());
        self.terms.substitute(term, parameters.zip(arguments.iter().copied()))
    }

    /// Valid if the function has the value that `case` says.
    pub fn meets(&self, case: &Case) -> Term {
        self.terms
            .implies(case.guard, self.terms.eq(self.at(self.definition.body, &case.arguments), case.value))
    }

    /// Whether one measure falls at each recursive call.
    pub fn ends(&self, is_valid: &mut impl FnMut(Term) -> bool) -> bool {
        let terms = self.terms;
        let parameters: Vec<Term> = self.definition.parameters.iter().map(|var| var.term()).collect();
        let mut measures: Vec<Vec<Term>> =
            parameters.iter().map(|&one| vec![one]).chain([parameters.clone()]).collect();
        let integers: Vec<Term> =
            parameters.iter().copied().filter(|&one| terms.sort(one) == Sort::INT).take(4).collect();
        for &one in &integers {
            for &other in integers.iter().filter(|&&other| other != one) {
                measures.extend([Op::Sub, Op::Add].map(|op| vec![terms.apply(op, &[one, other])]));
            }
        }
        measures.iter().any(|measure| {
            is_valid(terms.and(self.calls.iter().map(|&(path, call)| {
                let at_call: Vec<Term> =
                    measure.iter().map(|&term| self.at(term, terms.args(call))).collect();
                terms.implies(path, falls(terms, measure, &at_call))
            })))
        })
    }

    /// Valid if `lemma`, such as that a length is never negative, follows by induction along the recursion.
    pub fn induction_step(&self, lemma: Term) -> Option<Term> {
        let terms = self.terms;
        let (vars, _, claim) =
            terms.as_binding(lemma).filter(|_| *terms.kind(lemma) == Kind::Bind(Binder::Forall))?;
        let is_general = |&term: &Term| {
            let arguments = terms.args(term);
            let is_own = |(position, argument): (usize, &Term)| {
                vars.iter().any(|var| var.term() == *argument) && !arguments[..position].contains(argument)
            };
            *terms.kind(term) == Kind::Fun(self.fun) && arguments.iter().enumerate().all(is_own)
        };
        let application = terms.subterms([claim]).find(is_general)?;
        let (claim, arguments) = (
            if let Kind::Annotated(_) = terms.kind(claim) { terms.args(claim)[0] } else { claim },
            terms.args(application),
        );
        let hypotheses = self.calls.iter().map(|&(path, call)| {
            let smaller = terms.args(call).iter().map(|&argument| self.at(argument, arguments));
            terms.implies(
                self.at(path, arguments),
                terms.substitute(claim, arguments.iter().copied().zip(smaller)),
            )
        });
        let unfolded = terms.eq(application, self.at(self.definition.body, arguments));
        Some(terms.implies(terms.and(hypotheses.chain([unfolded])), claim))
    }
}

pub(super) fn called(terms: &Terms, body: Term) -> impl Iterator<Item = Fun> {
    terms.subterms([body]).filter_map(|term| match terms.kind(term) {
        Kind::Fun(fun) | Kind::Lifted(_, fun) => Some(*fun),
        _ => None,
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
