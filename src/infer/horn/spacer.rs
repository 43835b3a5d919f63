//! Has Z3's Spacer solve the Horn clauses, and reads its model back as candidates.

use indexmap::IndexSet;

use super::{Loops, Rule, System, is_uninterpreted};
use crate::infer::inference::Inference;
use crate::infer::oracle::{Asked, Difficulty};
use crate::infer::schedule::{Progress, Technique};
use crate::infer::sites::Place;
use crate::infer::tidy::{conjuncts, tidy};
use crate::logic::{Binder, Fun, Kind, Op, Term, Terms, VarKind};
use crate::solver::{Answer, Deadline, Dialect, Mode, Reason, SolverError};
use crate::vc::Exactness;

/// Without these transformations, every predicate gets a solution of its own that has no quantifier.
const COMMON: [(&str, &str); 4] = [
    (":fp.xform.inline_linear", "false"),
    (":fp.xform.inline_eager", "false"),
    (":fp.xform.slice", "false"),
    (":fp.xform.subsumption_checker", "false"),
];

const MOST_FACTS: usize = 40;
/// How long the check of a solution may take, though the time for finding one is up.
const READING_BACK: std::time::Duration = std::time::Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Spacer {
    options: &'static [(&'static str, &'static str)],
    /// The proved facts often save it a lot of work, and sometimes lead it astray.
    uses_facts: bool,
}

impl Spacer {
    pub const GLOBAL_GUIDANCE: Spacer =
        Spacer { options: &[(":fp.spacer.global", "true")], uses_facts: true };
    pub const PLAIN: Spacer = Spacer { options: &[], uses_facts: false };
    pub const OTHER_INTERPOLANTS: Spacer = Spacer {
        options: &[(":fp.spacer.iuc.arith", "2"), (":fp.spacer.use_euf_gen", "true")],
        uses_facts: true,
    };
}

impl Technique for Spacer {
    fn advance(&mut self, inference: &mut Inference, deadline: &Deadline) -> Asked<Progress> {
        let (terms, problem) = (inference.terms, inference.problem);
        let axioms: Vec<Term> =
            problem.axioms.iter().copied().filter(|&axiom| !terms.has_binder(axiom)).collect();
        let system = System::encode(
            terms,
            inference.programs,
            problem.subject,
            &axioms,
            inference.options,
            Loops::Invariants,
        );
        let (Ok(mut system), Dialect::Z3) = (system, problem.solver.dialect()) else {
            return Ok(Progress::Exhausted);
        };
        if system.rules.iter().all(|rule| rule.head.is_some())
            || inference.open_obligations().next().is_none()
        {
            return Ok(Progress::Exhausted);
        }
        if self.uses_facts {
            system.strengthen(inference);
        }
        let abstracted =
            system.rules.iter_mut().map(|rule| rule.abstract_functions(terms)).filter(|&any| any).count();
        let has_predicate = |place: &Place| system.predicates.iter().any(|one| one.place == Some(*place));
        let is_exact = abstracted == 0
            && inference.sites.keys().all(|place| matches!(place, Place::Summary(_)) || has_predicate(place))
            && axioms.len() == problem.axioms.len()
            && problem.exactness == Exactness::Exact;
        match self.solve(inference, &system, deadline) {
            Ok(Outcome::Solved(candidates)) => {
                let timeouts = inference.oracle.timeouts;
                inference.prune(candidates, &inference.deadline.within(READING_BACK))?;
                Ok(if inference.oracle.timeouts > timeouts {
                    Progress::Unfinished
                } else {
                    Progress::Exhausted
                })
            }
            Ok(Outcome::Refuted) if is_exact => Ok(Progress::Hopeless),
            Ok(Outcome::OutOfTime) => Ok(Progress::Unfinished),
            // Spacer refuses many theories, and that is no reason to stop the other techniques.
            Ok(Outcome::Refuted | Outcome::GaveUp) | Err(_) => Ok(Progress::Exhausted),
        }
    }
}

enum Outcome {
    Solved(Vec<(Place, Term)>),
    Refuted,
    OutOfTime,
    GaveUp,
}

impl Spacer {
    fn solve(
        &self,
        inference: &Inference,
        system: &System,
        deadline: &Deadline,
    ) -> Result<Outcome, SolverError> {
        let (terms, problem) = (inference.terms, inference.problem);
        let mut session = problem.pool.session(terms, problem.solver, Mode::Horn);
        COMMON.iter().chain(self.options).for_each(|(name, value)| session.set_option(name, value));
        let functions = system.declare(terms);
        system.rules.iter().for_each(|rule| session.assert(rule.formula(terms, &functions)));
        match session.check(deadline)? {
            Answer::Sat => {}
            Answer::Unsat => return Ok(Outcome::Refuted),
            Answer::Unknown(Reason::Timeout) => return Ok(Outcome::OutOfTime),
            Answer::Unknown(_) => return Ok(Outcome::GaveUp),
        }
        let mut candidates = Vec::new();
        for (predicate, solution) in system.predicates.iter().zip(session.definitions(&functions, deadline)?)
        {
            let Some((place, solution)) = predicate.place.zip(solution) else { continue };
            let formula = tidy(terms, solution.apply(terms, &predicate.slots));
            let parts = conjuncts(terms, formula).into_iter().map(|part| without_definable(terms, part));
            candidates.extend(parts.map(|part| (place, part)));
        }
        Ok(Outcome::Solved(candidates))
    }
}

/// Drops a quantifier whose variables are fixed by equations, as those in Spacer's models tend to be.
fn without_definable(terms: &Terms, formula: Term) -> Term {
    let (Kind::Bind(Binder::Exists), Some((mut vars, _, mut body))) =
        (terms.kind(formula), terms.as_binding(formula))
    else {
        return formula;
    };
    vars.retain(|var| {
        let definition = |part| match terms.as_op(part)? {
            (Op::Eq, &[one, other]) if one == var.term() => Some(other),
            (Op::Eq, &[other, one]) if one == var.term() => Some(other),
            _ => None,
        };
        let mut values = conjuncts(terms, body).into_iter().filter_map(definition);
        let value = values.find(|&value| !terms.free_vars([value]).contains(var));
        body = terms.substitute(body, value.map(|value| (var.term(), value)));
        value.is_none()
    });
    tidy(terms, terms.exists(&vars, body))
}

impl System {
    /// Adds to each premise the linear facts that have been proved of its arguments.
    fn strengthen(&mut self, inference: &Inference) {
        let terms = inference.terms;
        let facts_of = |predicate: &super::Predicate| {
            let Some((place, site)) =
                predicate.place.and_then(|place| Some((place, inference.sites.get(&place)?)))
            else {
                return Term::TRUE;
            };
            let lost: IndexSet<Term> =
                site.slots.iter().copied().filter(|slot| !predicate.slots.contains(slot)).collect();
            let is_usable = |fact: &Term| {
                Difficulty::of(terms, [*fact]).is_easy()
                    && !terms
                        .subterms([*fact])
                        .any(|part| lost.contains(&part) || is_uninterpreted(terms, part))
            };
            terms.and(inference.known(place).iter().copied().filter(is_usable).take(MOST_FACTS))
        };
        let facts: Vec<Term> = self.predicates.iter().map(facts_of).collect();
        for rule in &mut self.rules {
            let known = rule.premises.iter().map(|premise| {
                let slots = self.predicates[premise.predicate].slots.iter().copied();
                terms.substitute(facts[premise.predicate], slots.zip(premise.arguments.iter().copied()))
            });
            rule.constraint = terms.and(known.chain([rule.constraint]));
        }
    }
}

impl Rule {
    /// Lets each quantified formula and each application of a function have any value. Says if there was one.
    fn abstract_functions(&mut self, terms: &Terms) -> bool {
        let mut any = false;
        self.rewrite(terms, &mut |_, term| {
            if !is_uninterpreted(terms, term) && !matches!(terms.kind(term), Kind::Bind(_)) {
                return term;
            }
            any = true;
            terms.var("any", terms.sort(term), VarKind::Fresh).term()
        });
        any
    }

    fn formula(&self, terms: &Terms, functions: &[Fun]) -> Term {
        let apply = |atom: &super::Atom| terms.call(functions[atom.predicate], &atom.arguments);
        let body = terms.and(self.premises.iter().map(apply).chain([self.constraint]));
        let head = self.head.as_ref().map_or(Term::FALSE, apply);
        let vars: Vec<_> = terms.free_vars([body, head]).into_iter().collect();
        terms.forall(&vars, terms.implies(body, head))
    }
}
