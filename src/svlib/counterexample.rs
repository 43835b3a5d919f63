//! Writes a failing run as a violation witness.

use super::question::Question;
use super::wording::{Setting, Wording, symbol};
use crate::execute::{Choice, Cycle, Lasso, Problem, Recurrence, Run, Site, Value};
use crate::front::svlib::{Annotation, Liveness, Place, Query, Role, Script};
use crate::logic::{Fun, Kind, Term, Var, VarKind};
use crate::solver::{Answer, Deadline, Interpretation, Mode};

/// The attribute that a run breaks, and the tag by which a witness names it.
pub struct Violation {
    tag: String,
    attribute: String,
    is_liveness: bool,
}

impl Violation {
    /// What `run` breaks for certain.
    pub fn of(script: &Script, question: &Question, run: &Run) -> Option<Violation> {
        let duties = match run.lasso.as_ref().map(|lasso| lasso.cycle) {
            Some(Cycle::Loop(id)) => &question.source.loops[&id].duties[..],
            Some(Cycle::Recursion(id)) => &question.source.procedures[&id].duties,
            None => &[],
        };
        if let Some(duty) = duties.iter().find(|duty| duty.is_decisive) {
            return Some(Violation::of_liveness(script, &duty.property));
        }
        let program = &script.program;
        let is_broken =
            |one: &&Annotation| run.failures.iter().any(|failure| one.span.contains(failure.check.conjunct));
        let mut places = (0..program.procedures.len()).flat_map(|procedure| program.places(procedure));
        places.find_map(|place| {
            Some(Violation::new(
                script,
                place,
                program.node(place).annotations.iter().find(is_broken)?,
                false,
            ))
        })
    }

    pub fn of_liveness(script: &Script, property: &Liveness) -> Violation {
        Violation::new(script, property.places[0], &property.annotation, true)
    }

    fn new(script: &Script, place: Place, annotation: &Annotation, is_liveness: bool) -> Violation {
        let tag = annotation.tag.clone().unwrap_or_else(|| script.program.name_of(place));
        Violation { tag, attribute: annotation.text.clone(), is_liveness }
    }
}

pub struct Writer<'a> {
    pub script: &'a Script,
    pub query: &'a Query,
    pub question: &'a Question,
    pub run: &'a Run,
}

fn form(head: &str, items: impl IntoIterator<Item = String>) -> String {
    format!("({})", std::iter::once(head.to_owned()).chain(items).collect::<Vec<_>>().join(" "))
}

impl Writer<'_> {
    /// The parts of the `select-trace`.
    pub fn parts(
        &self,
        violation: &Violation,
        problem: &Problem,
        deadline: &Deadline,
    ) -> Result<Vec<String>, String> {
        let (program, run) = (&self.script.program, self.run);
        let lasso = run.lasso.as_ref().filter(|_| violation.is_liveness);
        let choices = &run.choices[..lasso.map_or(run.choices.len(), |lasso| lasso.stem)];
        let constants = self
            .constants(problem, deadline)
            .into_iter()
            .filter_map(|(var, value)| self.constant(var, value));
        let functions = run.functions.iter().filter_map(|(fun, meaning)| self.function(*fun, meaning));
        let mut parts = vec![
            form("model", constants.chain(functions)),
            form("init-global-vars", self.pairs(&run.inputs, |var| program.globals.contains(&var))),
            form("entry-proc", [symbol(&program.procedures[self.query.procedure].name)]),
            form("steps", choices.iter().filter_map(|choice| self.step(choice))),
            form("incorrect-annotation", [symbol(&violation.tag), violation.attribute.clone()]),
        ];
        parts.extend(lasso.map(|lasso| self.recurrent_set(lasso)).transpose()?);
        Ok(parts)
    }

    /// The run's values of constants. A model covers all constants, so a solver adds the others.
    fn constants(&self, problem: &Problem, deadline: &Deadline) -> Vec<(Var, Term)> {
        let terms = problem.terms;
        let inputs = self.run.inputs.iter().filter(|input| terms.var_kind(input.0) == VarKind::Constant);
        let mut known: Vec<(Var, Term)> = inputs.map(|(var, value)| (*var, value.to_term(terms))).collect();
        let mut missing = self.script.constants.clone();
        missing.retain(|var| known.iter().all(|pair| pair.0 != *var));
        if missing.is_empty()
            || !self.run.functions.is_empty()
            || known.iter().any(|pair| self.text(pair.1).is_none())
        {
            return known;
        }
        let mut session = problem.pool.session(terms, problem.solver, Mode::OneShot);
        let equations = known.iter().map(|&(var, value)| terms.eq(var.term(), value));
        problem.axioms.iter().copied().chain(equations).for_each(|fact| session.assert(fact));
        let asked: Vec<Term> = missing.iter().map(|var| var.term()).collect();
        session.declare(asked.iter().copied());
        if let Ok(Answer::Sat) = session.check(deadline) {
            let values = session.values(&asked, deadline).unwrap_or_default();
            known.extend(missing.into_iter().zip(values).filter_map(|(var, value)| Some((var, value?))));
        }
        known
    }

    /// No term denotes an element of a declared sort. Such a value is left out, and a validator looks for one.
    fn text(&self, value: Term) -> Option<String> {
        let terms = &self.script.terms;
        let is_abstract = terms.subterms([value]).any(|part| matches!(terms.kind(part), Kind::Abstract(_)));
        (!is_abstract && terms.free_vars([value]).is_empty()).then(|| terms.text(value))
    }

    fn constant(&self, var: Var, value: Term) -> Option<String> {
        let terms = &self.script.terms;
        Some(form(
            "define-fun",
            [
                symbol(terms.name(var)),
                "()".to_owned(),
                terms.sort_text(terms.var_sort(var)),
                self.text(value)?,
            ],
        ))
    }

    fn function(&self, fun: Fun, meaning: &Interpretation) -> Option<String> {
        let terms = &self.script.terms;
        let mut wording = Wording::new(self.script, self.query, 0);
        let definition =
            wording.definition(&terms.function(fun).name, fun, &meaning.parameters, meaning.body).ok()?;
        wording.helpers().is_empty().then(|| format!("(define-fun {} {})", definition.0, definition.1))
    }

    fn pairs(&self, values: &[(Var, Value)], is_listed: impl Fn(Var) -> bool) -> Vec<String> {
        let terms = &self.script.terms;
        let pair = |(var, value): &(Var, Value)| {
            Some(form(&symbol(terms.name(*var)), [self.text(value.to_term(terms))?]))
        };
        values.iter().filter(|pair| is_listed(pair.0)).filter_map(pair).collect()
    }

    fn step(&self, choice: &Choice) -> Option<String> {
        let (program, source) = (&self.script.program, &self.question.source);
        let with_values = |head: String, procedure: usize| {
            let is_declared = |var| {
                program.globals.contains(&var)
                    || program.procedures[procedure].variables().any(|own| own == var)
            };
            Some(form(&head, self.pairs(&choice.values, is_declared)))
        };
        let start = |procedure: usize| {
            with_values(format!("init-proc-vars {}", symbol(&program.procedures[procedure].name)), procedure)
        };
        match (
            choice.site,
            choice.values.first().and_then(|(var, value)| Some((source.roles.get(var)?, value))),
        ) {
            (Site::Entry(id), _) => start(source.procedures[&id].procedure),
            (Site::Claim, _) => start(self.query.procedure),
            (_, Some((&Role::Branch(count), value))) => {
                let branch = value.to_bigint().unwrap_or_default().clamp(0.into(), (count - 1).into());
                Some(format!("(choice {branch})"))
            }
            (_, Some((&Role::Leap(place), _))) => {
                with_values(format!("leap {}", symbol(&program.name_of(place))), place.procedure)
            }
            (_, Some((Role::Offer(_) | Role::Fork, _))) => None,
            (Site::Spec, None) => Some(form("havoc", self.pairs(&choice.values, |_| true))),
        }
    }

    fn recurrent_set(&self, lasso: &Lasso) -> Result<String, String> {
        let source = &self.question.source;
        let (keyword, head, detour) = match lasso.cycle {
            Cycle::Loop(id) => (":invariant", source.loops[&id].head, source.loops[&id].detour),
            Cycle::Recursion(id) => (":requires", Place::body(source.procedures[&id].procedure), None),
        };
        let setting = Setting { procedure: head.procedure, saved: &[], detour };
        let set = match lasso.recurrence {
            Recurrence::Within(set) => set,
            // The states of a long period are not listed. Often no state at all leaves such a cycle.
            Recurrence::Repeats { states, .. } => states.unwrap_or(Term::TRUE),
        };
        let set = Wording::new(self.script, self.query, 0).formula(set, setting)?;
        Ok(form("using-annotation", [symbol(&self.script.program.name_of(head)), keyword.to_owned(), set]))
    }
}
