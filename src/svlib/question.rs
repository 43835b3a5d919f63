//! A `verify-call` as a task for the verifier.

use bumpalo::Bump;

use crate::execute::Problem;
use crate::front::svlib::{Command, Lowered, Place, Purpose, Query, Script, SourceMap, lower};
use crate::infer::{self, Language};
use crate::program::{Goal, Programs};
use crate::syntax::{Diagnostic, FileId, Position, Sources, Span};
use crate::vc::Exactness;
use crate::verify::{Definitions, Engine, Options, Outcome, Plan, Task, Unit};

/// A `verify-call` that has been lowered by itself.
pub struct Question {
    pub programs: Programs,
    pub goal: Goal,
    pub source: SourceMap,
}

impl Question {
    /// An error says what is not supported.
    pub fn new(script: &Script, query: &Query, purpose: Purpose) -> Result<Question, Diagnostic> {
        let mut programs = Programs::default();
        let Lowered { goal, source } = lower(&script.terms, &script.program, query, purpose, &mut programs)?;
        Ok(Question { programs, goal, source })
    }

    pub fn verify(&self, script: &Script, engine: &Engine, options: Options) -> Outcome {
        let unit =
            Unit { terms: &script.terms, programs: &self.programs, definitions: &Definitions::default() };
        engine.verify(unit, &task(script, self.goal.clone(), &self.source, options))
    }

    pub fn problem<'a>(&'a self, script: &'a Script, engine: &'a Engine) -> Problem<'a> {
        Problem {
            terms: &script.terms,
            programs: &self.programs,
            axioms: &script.axioms,
            exactness: Exactness::Exact,
            subject: &self.goal.subject,
            pool: &engine.pool,
            solver: engine.solver(),
        }
    }
}

fn task(script: &Script, goal: Goal, source: &SourceMap, options: Options) -> Task {
    let mut inference = infer::Options { language: Language::SvLib, ..Default::default() };
    let given = source.loops.iter().filter(|(_, lp)| script.program.node(lp.head).has_invariant());
    inference.frozen_loops.extend(given.map(|(&id, _)| id));
    for (&id, procedure) in &source.procedures {
        let has_contract = script.program.node(Place::body(procedure.procedure)).has_ensures();
        if has_contract { &mut inference.frozen_procedures } else { &mut inference.open_preconditions }
            .insert(id);
    }
    Task { goal, axioms: script.axioms.clone(), options: Options { inference, modular: false, ..options } }
}

/// The `verify-call`s of a file as goals for `cuvee verify`.
pub fn plan(sources: &Sources, file: FileId, options: Options) -> Result<Plan, Diagnostic> {
    let (mut script, mut programs) = (Script::default(), Programs::default());
    let (mut tasks, mut warnings) = (Vec::new(), Vec::new());
    let (mut reader, mut arena) = (sources.reader(file), Bump::new());
    while let Some(sexp) = reader.read(&arena)? {
        let command = script.command(&sexp)?;
        warnings.extend(script.take_warnings());
        if let Command::Verify(query) = command {
            let ignored = script.take_traces(&query).into_iter();
            warnings.extend(ignored.map(|trace| {
                Diagnostic::warning(trace.span, "`verify` looks at all runs, not at this one only")
            }));
            let Lowered { goal, source } =
                lower(&script.terms, &script.program, &query, Purpose::Verification, &mut programs)?;
            // The report would take a cycle that does not end for a failing run, whatever tags it visits.
            let search = options.search
                && source.duties().all(|all| all.is_empty() || all.iter().any(|duty| duty.is_decisive));
            tasks.push(task(&script, goal, &source, Options { search, ..options.clone() }));
            script.end_query();
        } else if let Command::Unsupported = command {
            return Err(Diagnostic::error(sexp.span, "this query is not supported"));
        }
        arena.reset();
    }
    if tasks.is_empty() {
        let span = Span { file, start: Position::START, end: Position::START };
        return Err(Diagnostic::error(span, "this file has no `verify-call`"));
    }
    Ok(Plan { terms: script.terms, programs, definitions: Definitions::default(), tasks, warnings })
}
