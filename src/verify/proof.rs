//! Trusted: the obligations of one goal under given annotations, and which of them a solver has proved.
//!
//! Nothing else can mark an obligation as proved. Which ones to ask about, and when, is up to the caller.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Contracts, Status, Task, Unit};
use crate::logic::{Kind, Term, Var, VarKind};
use crate::program::{Annotations, ProcId, Subject};
use crate::solver::{Answer, Deadline, Mode, Pool, Session, Solver, SolverError};
use crate::syntax::Diagnostic;
use crate::vc::{Conditions, Exactness, Obligation};

/// The assertions in force, as solvers get them.
pub struct Axioms {
    pub terms: Vec<Term>,
    /// Whether each of their models is one of the assertions as written.
    pub exactness: Exactness,
    pub warnings: Vec<Diagnostic>,
    relies_on: Contracts,
}

pub struct Proof<'a> {
    pub unit: Unit<'a>,
    pub axioms: &'a Axioms,
    pub annotations: Annotations,
    /// The goal's conditions, then those of each procedure that is proved as a part of it.
    parts: Vec<Conditions>,
    relies_on: Contracts,
    /// For the obligations of all parts in a row.
    statuses: Mutex<Vec<Status>>,
}

impl Axioms {
    pub fn of(unit: Unit, task: &Task) -> Result<Axioms, Diagnostic> {
        let (terms, warnings, relies_on) = Default::default();
        let mut axioms = Axioms { terms, exactness: Exactness::Exact, warnings, relies_on };
        for &assertion in &task.axioms {
            let mut axiom = unit.with(&Annotations::default()).assumption(assertion)?;
            axiom.relies_on.extend(behind_definitions(unit, [axiom.term]));
            // A wrong contract could make such an axiom false, and then be proved from it.
            let is_circular = task.procedure().is_some()
                && axiom.relies_on.iter().any(|&(id, _)| unit.programs.procedure(id).body.is_some());
            if is_circular || axiom.exactness == Exactness::Approximate {
                axioms.exactness = Exactness::Approximate;
            }
            if !is_circular {
                axioms.terms.push(axiom.term);
                axioms.relies_on.extend(axiom.relies_on);
            }
            axioms.warnings.extend(axiom.warnings);
        }
        if unit.terms.is_approximate(axioms.terms.iter().copied()) {
            axioms.exactness = Exactness::Approximate;
        }
        Ok(axioms)
    }

    /// A session that holds the axioms and nothing else.
    pub fn session<'a>(&self, unit: Unit<'a>, pool: &'a Pool, solver: &Solver, mode: Mode) -> Session<'a> {
        let mut session = pool.session(unit.terms, solver, mode);
        self.terms.iter().for_each(|&axiom| session.assert(axiom));
        session
    }
}

impl<'a> Proof<'a> {
    pub fn new(
        unit: Unit<'a>,
        axioms: &'a Axioms,
        task: &Task,
        annotations: Annotations,
    ) -> Result<Proof<'a>, Diagnostic> {
        refuse_assumptions(unit, task, &annotations)?;
        let context = unit.with(&annotations);
        let mut parts = vec![context.conditions(&task.goal.subject)?];
        let mut included = Contracts::new();
        if let Subject::Procedure(id, modality) = task.goal.subject {
            included.insert((id, modality));
        }
        let mut relies_on = axioms.relies_on.clone();
        let mut visited = 0;
        while let Some(used) = parts.get(visited).map(|part| part.relies_on.clone()) {
            for (id, modality) in used {
                if !is_part_of_goal(unit, task, &annotations, id) {
                    relies_on.insert((id, modality));
                } else if included.insert((id, modality)) {
                    parts.push(context.conditions(&Subject::Procedure(id, modality))?);
                }
            }
            visited += 1;
        }
        let obligations = || parts.iter().flat_map(|part| &part.obligations);
        relies_on.extend(behind_definitions(unit, obligations().flat_map(|one| [one.facts, one.due])));
        let statuses = Mutex::new(vec![Status::Unknown; obligations().count()]);
        Ok(Proof { unit, axioms, annotations, parts, relies_on, statuses })
    }

    /// Whether the goal holds, given the contracts of [`Proof::relies_on`].
    pub fn is_complete(&self) -> bool {
        self.statuses().iter().all(|&status| status == Status::Proved)
    }

    pub fn relies_on(&self) -> &Contracts {
        &self.relies_on
    }

    /// Asks whether the obligations at the `selected` positions can fail, and records the answer.
    pub fn ask(
        &self,
        selected: Range<usize>,
        pool: &Pool,
        (solver, mode): (&Solver, Mode),
        deadline: &Deadline,
    ) -> Result<Answer, SolverError> {
        let mut session = self.axioms.session(self.unit, pool, solver, mode);
        session.assert(self.unit.terms.not(self.formula(&selected)));
        let answer = session.check(deadline)?;
        match (answer, &mut self.lock()[selected]) {
            // Should two solvers disagree, the failure stands.
            (Answer::Unsat, statuses) => {
                statuses.iter_mut().filter(|status| **status != Status::Failed).for_each(|status| {
                    *status = Status::Proved;
                });
            }
            (Answer::Sat, [status]) => *status = Status::Failed,
            _ => {}
        }
        Ok(answer)
    }

    /// The conjunction of the obligations at the `selected` positions.
    pub fn formula(&self, selected: &Range<usize>) -> Term {
        let (terms, mut end) = (self.unit.terms, 0);
        terms.and(self.parts.iter().map(|part| {
            let start = end;
            end += part.obligations.len();
            if selected.start <= start && end <= selected.end {
                part.formula(terms)
            } else {
                part.formula_of(terms, &|position| selected.contains(&(start + position)))
            }
        }))
    }

    pub fn parts(&self) -> &[Conditions] {
        &self.parts
    }

    /// All obligations in the order of their positions, each with the conditions that it is one of.
    pub fn obligations(&self) -> impl Iterator<Item = (&Conditions, &Obligation)> {
        self.parts.iter().flat_map(|part| part.obligations.iter().map(move |one| (part, one)))
    }

    pub fn statuses(&self) -> Vec<Status> {
        self.lock().clone()
    }

    /// Whether a model of a failed obligation is a real counterexample.
    pub fn is_exact(&self) -> bool {
        let formulas = self.obligations().flat_map(|(_, one)| [one.facts, one.due]);
        self.axioms.exactness == Exactness::Exact
            && self.parts.iter().all(|part| part.exactness == Exactness::Exact)
            && !self.unit.terms.is_approximate(formulas)
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Status>> {
        self.statuses.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Added annotations are proved, with three exceptions that would be mere assumptions: a precondition of the
/// procedure that is the goal, the contract of a procedure that has no body, and a term that a procedure's
/// proof and its callers would read differently.
fn refuse_assumptions(unit: Unit, task: &Task, annotations: &Annotations) -> Result<(), Diagnostic> {
    for (&id, addition) in &annotations.procedures {
        let (terms, procedure) = (unit.terms, unit.programs.procedure(id));
        let is_shared = |var: &Var| {
            terms.var_kind(*var) == VarKind::Constant
                || [&procedure.inputs, &procedure.outputs, &procedure.state]
                    .iter()
                    .any(|vars| vars.contains(var))
        };
        let is_readable =
            |&term: &Term| terms.holds_no_operator(term) && terms.free_vars([term]).iter().all(is_shared);
        if procedure.body.is_none()
            || task.procedure() == Some(id) && !addition.pre.is_empty()
            || !addition.pre.iter().chain(&addition.post).all(is_readable)
        {
            return Err(Diagnostic::error(procedure.span, "an added annotation would go unproved"));
        }
    }
    Ok(())
}

/// Whether the procedure is proved as a part of the goal, and not leaned on. That must be so if the
/// annotations change its contract. Procedures that call each other count as one then, since their measures
/// must agree.
fn is_part_of_goal(unit: Unit, task: &Task, annotations: &Annotations, id: ProcId) -> bool {
    let procedure = unit.programs.procedure(id);
    procedure.body.is_some() && (procedure.contract.is_blank() || !task.options.modular)
        || annotations.procedures.keys().any(|&other| other == id || unit.programs.in_one_cycle(other, id))
}

/// The contracts that went into the definitions that `roots` use.
fn behind_definitions(unit: Unit, roots: impl IntoIterator<Item = Term>) -> Contracts {
    if unit.definitions.is_empty() {
        return Contracts::new();
    }
    let behind = |term| match unit.terms.kind(term) {
        Kind::Fun(fun) | Kind::Lifted(_, fun) => unit.definitions.get(fun),
        _ => None,
    };
    unit.terms.subterms_with_definitions(roots).filter_map(behind).flatten().copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::{Addition, Modality};
    use crate::syntax::Sources;
    use crate::verify::{Options, Plan};

    const SCRIPT: &str = "
        (define-proc trusted () ((t Bool)) :postcondition true)
        (define-proc f ((n Bool)) ((r Bool)) (local (z Bool)) (call trusted () (r)) :postcondition true)
        (declare-const x Bool)
        (assert-counterexample true (call f (x) (x)) true)";

    /// The number of parts of the proof of the task at `goal` with an addition to `f` or `trusted`.
    fn parts(goal: usize, name: &str, addition: fn(&crate::program::Procedure) -> Addition) -> Option<usize> {
        let mut sources = Sources::default();
        let file = sources.add_text("", SCRIPT);
        let plan = Plan::read(&sources, file, Modality::Wp, Options::default()).unwrap();
        let (task, f) = (&plan.tasks[goal], plan.tasks[0].procedure().unwrap());
        let trusted = plan.programs.procedure(f).body.as_ref().unwrap().calls().next().unwrap().callee;
        let id = if name == "f" { f } else { trusted };
        let procedures = [(id, addition(plan.programs.procedure(id)))].into();
        let axioms = Axioms::of(plan.unit(), task).unwrap();
        let proof =
            Proof::new(plan.unit(), &axioms, task, Annotations { procedures, ..Annotations::default() });
        proof.ok().map(|proof| proof.parts().len())
    }

    fn pre(var: Var) -> Addition {
        Addition { pre: vec![var.term()], ..Addition::default() }
    }

    fn post(var: Var) -> Addition {
        Addition { post: vec![var.term()], ..Addition::default() }
    }

    #[test]
    fn a_changed_contract_is_proved_with_the_goal() {
        assert_eq!(parts(1, "f", |f| pre(f.inputs[0])), Some(2));
        assert_eq!(parts(1, "f", |f| post(f.outputs[0])), Some(2));
        assert_eq!(parts(0, "f", |f| post(f.outputs[0])), Some(1));
    }

    #[test]
    fn additions_that_nothing_would_prove_are_refused() {
        assert_eq!(parts(0, "f", |f| pre(f.inputs[0])), None);
        assert_eq!(parts(1, "trusted", |trusted| post(trusted.outputs[0])), None);
        assert_eq!(parts(1, "f", |f| post(f.locals[0])), None);
    }
}
