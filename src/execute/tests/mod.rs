//! The interpreter and the search on scripts, with a real solver.

mod operators;
mod sampling;
mod searching;
mod witnesses;

use bumpalo::Bump;

use super::*;
use crate::front::{Command, Script};
use crate::logic::{Term, Terms, Var};
use crate::program::{Annotations, Modality, Subject};
use crate::solver::{Deadline, Pool, Solver};
use crate::syntax::Sources;
use crate::vc::{Context, Exactness};

const DECLARATIONS: &str =
    "(declare-const x Int) (declare-const y Int) (declare-const n Int) (declare-const i Int)
    (declare-const b Bool) (declare-const a (Array Int Int))";

/// A script with one goal: the last, or else its last procedure.
struct Case {
    script: Script,
    sources: Sources,
    axioms: Vec<Term>,
    exactness: Exactness,
    subject: Subject,
    solver: Solver,
}

impl Case {
    fn read(text: &str) -> Case {
        let (mut script, mut sources, arena) = (Script::new(Modality::Wp), Sources::default(), Bump::new());
        let file = sources.add_text("case", format!("{DECLARATIONS} {text}"));
        let (mut axioms, mut exactness, mut subject) = (Vec::new(), Exactness::Exact, None);
        for sexp in sources.reader(file).read_all(&arena).unwrap() {
            let command = script.command(&sexp).unwrap_or_else(|error| panic!("{text}\n{error:?}"));
            let untranslated = script.take_untranslated();
            let context = Context {
                terms: &script.terms,
                programs: &script.programs,
                annotations: &Annotations::default(),
            };
            untranslated.into_iter().for_each(|fun| _ = context.define(fun).unwrap());
            match command {
                Command::Assert { term, .. } => {
                    let axiom = context.assumption(term).unwrap();
                    axioms.push(axiom.term);
                    exactness = if axiom.exactness == Exactness::Exact { exactness } else { axiom.exactness };
                }
                Command::Refute { mut goals, .. } => subject = goals.pop().map(|goal| goal.subject),
                Command::DefineProcedures(ids) => subject = Some(Subject::Procedure(ids[0], Modality::Wp)),
                _ => {}
            }
        }
        Case { script, sources, axioms, exactness, subject: subject.unwrap(), solver: Solver::for_tests() }
    }

    fn terms(&self) -> &Terms {
        &self.script.terms
    }

    fn problem<'a>(&'a self, pool: &'a Pool) -> Problem<'a> {
        let Case { script, axioms, exactness, subject, solver, .. } = self;
        Problem {
            terms: &script.terms,
            programs: &script.programs,
            axioms,
            exactness: *exactness,
            subject,
            pool,
            solver,
        }
    }

    /// A term over the script's declarations.
    fn term(&mut self, text: &str) -> Term {
        let (arena, request) = (Bump::new(), format!("(get-value ({text}))"));
        let sexp = crate::syntax::parse(&request, &arena).unwrap().remove(0);
        let Ok(Command::GetValue(terms)) = self.script.command(&sexp) else { panic!("{text}") };
        terms[0]
    }

    fn var(&mut self, name: &str) -> Var {
        let term = self.term(name);
        self.terms().as_var(term).unwrap()
    }

    fn show(&self, values: &[(Var, Value)]) -> String {
        let show = |(var, value): &(Var, Value)| {
            format!("{} = {}", self.terms().name(*var), value.show(self.terms()))
        };
        values.iter().map(show).collect::<Vec<_>>().join(", ")
    }

    /// The kind and the text of each failed check.
    fn failures(&self, run: &Run) -> String {
        let describe = |failure: &Failure| {
            format!("{} {}", failure.check.kind.name(), self.sources.text(failure.check.span).unwrap())
        };
        run.failures.iter().map(describe).collect::<Vec<_>>().join("; ")
    }
}
