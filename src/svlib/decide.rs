//! The answer to one `verify-call`.

use std::sync::Arc;

use bumpalo::Bump;

use super::certificate;
use super::counterexample::{self, Violation};
use super::question::Question;
use super::replay::{Judgement, judge};
use crate::execute::{self, Cycle, Run, Target};
use crate::front::svlib::{Duty, Purpose, Query, Script, Trace};
use crate::program::Annotations;
use crate::solver::{Deadline, SolverError};
use crate::syntax::{Diagnostic, FileId, Reader, Severity};
use crate::verify::{Engine, Error, Options, Verdict};

pub enum Answer {
    Correct(Box<Question>, Annotations),
    Incorrect(Evidence),
    Unknown,
    Unsupported,
}

pub enum Evidence {
    /// There is no run if a solver's model of a program without loops has shown the failure.
    Found(Box<Question>, Option<Arc<Run>>),
    /// The parts of a `select-trace`.
    Trace(Vec<String>),
}

/// Where the traces of a `verify-call` come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Script,
    Witness,
}

pub struct Decision<'a> {
    pub script: &'a mut Script,
    pub engine: &'a Engine,
    pub query: &'a Query,
    pub options: Options,
    pub deadline: Deadline,
    /// Why the answer is what it is, where that is not plain.
    pub notes: Vec<Diagnostic>,
}

pub enum Fault {
    Input(Diagnostic),
    Solver(SolverError),
}

impl Answer {
    pub fn name(&self) -> &'static str {
        match self {
            Answer::Correct(..) => "correct",
            Answer::Incorrect(_) => "incorrect",
            Answer::Unknown => "unknown",
            Answer::Unsupported => "unsupported",
        }
    }
}

impl Decision<'_> {
    pub fn answer(&mut self, origin: Origin) -> Result<Answer, Fault> {
        let traces = self.script.take_traces(self.query);
        if traces.is_empty() { self.verify() } else { self.follow(&traces, origin) }
    }

    /// The commands of the witness for `answer`, or why there is none. `number` counts the `verify-call`s.
    pub fn witness(&mut self, answer: &Answer, number: usize) -> Result<Vec<String>, String> {
        let select = |parts: &[String]| vec![format!("(select-trace {})", parts.join(" "))];
        match answer {
            Answer::Correct(question, annotations) => {
                certificate::commands(self.script, self.query, question, annotations, number)
            }
            Answer::Incorrect(Evidence::Trace(parts)) => Ok(select(parts)),
            Answer::Incorrect(Evidence::Found(question, run)) => {
                let search = || {
                    execute::search(&question.problem(self.script, self.engine), Target::Any, &self.deadline)
                };
                let run = run
                    .clone()
                    .or_else(|| search().map(Arc::new))
                    .ok_or("no failing run was found in time")?;
                let violation =
                    Violation::of(self.script, question, &run).ok_or("the run breaks no annotation")?;
                let parts = self.trace_parts(question, &run, &violation)?;
                if run.lasso.is_some() && !self.confirms(&parts) {
                    return Err("no set of states was found that the cycle stays in".to_owned());
                }
                Ok(select(&parts))
            }
            Answer::Unknown | Answer::Unsupported => Err(format!("the answer is `{}`", answer.name())),
        }
    }

    fn trace_parts(
        &self,
        question: &Question,
        run: &Run,
        violation: &Violation,
    ) -> Result<Vec<String>, String> {
        let problem = question.problem(self.script, self.engine);
        counterexample::Writer { script: self.script, query: self.query, question, run }.parts(
            violation,
            &problem,
            &self.deadline,
        )
    }

    fn verify(&mut self) -> Result<Answer, Fault> {
        let question = match Question::new(self.script, self.query, Purpose::Verification) {
            Ok(question) => Box::new(question),
            Err(refusal) => return Ok(self.unsupported(refusal)),
        };
        let outcome = question.verify(
            self.script,
            self.engine,
            Options { timeout: self.deadline.remaining(), ..self.options.clone() },
        );
        match (outcome.verdict, outcome.error) {
            (Verdict::Verified, _) => Ok(Answer::Correct(question, outcome.annotations)),
            (Verdict::Refuted, _) => Ok(self.refute(question, outcome.runs.first().cloned())),
            (_, Some(Error::Input(refusal))) => Ok(self.unsupported(refusal)),
            (_, Some(Error::Solver(error))) => Err(Fault::Solver(error)),
            (Verdict::Unknown | Verdict::Unproved, None) => Ok(Answer::Unknown),
        }
    }

    fn unsupported(&mut self, refusal: Diagnostic) -> Answer {
        self.notes.push(Diagnostic { severity: Severity::Warning, ..refusal });
        Answer::Unsupported
    }

    /// A run that never ends need not break anything: that depends on the tags which its cycle visits.
    fn refute(&mut self, question: Box<Question>, run: Option<Arc<Run>>) -> Answer {
        let Some(found) = run.as_ref().filter(|run| Violation::of(self.script, &question, run).is_none())
        else {
            return Answer::Incorrect(Evidence::Found(question, run));
        };
        let duties: &[Duty] = match found.lasso.as_ref().map(|lasso| lasso.cycle) {
            Some(Cycle::Loop(id)) => &question.source.loops[&id].duties,
            Some(Cycle::Recursion(id)) => &question.source.procedures[&id].duties,
            None => &[],
        };
        for duty in duties {
            let Ok(parts) =
                self.trace_parts(&question, found, &Violation::of_liveness(self.script, &duty.property))
            else {
                continue;
            };
            if self.confirms(&parts) {
                return Answer::Incorrect(Evidence::Trace(parts));
            }
        }
        Answer::Unknown
    }

    fn confirms(&mut self, parts: &[String]) -> bool {
        let (text, arena) = (format!("(select-trace {})", parts.join(" ")), Bump::new());
        let sexp = Reader::new(text.as_bytes(), FileId::default()).read(&arena).ok().flatten();
        let trace = sexp.and_then(|sexp| self.script.trace(&sexp).ok());
        trace.is_some_and(|trace| matches!(self.judge(&trace), Ok(Judgement::Confirmed)))
    }

    fn judge(&self, trace: &Trace) -> Result<Judgement, Diagnostic> {
        // Some time is kept for verifying the call, should the trace show nothing.
        let deadline = self.deadline.within(self.deadline.remaining() / 4 * 3);
        judge(self.script, self.engine, self.query, trace, &deadline)
    }

    fn follow(&mut self, traces: &[Trace], origin: Origin) -> Result<Answer, Fault> {
        let (mut invalid, mut is_harmless) = (None, true);
        for trace in traces {
            let judgement = self.judge(trace).map_err(Fault::Input)?;
            is_harmless &= matches!(judgement, Judgement::Harmless);
            let (span, remark) = match judgement {
                Judgement::Confirmed => {
                    return Ok(Answer::Incorrect(Evidence::Trace(
                        [&trace.opening[..], &trace.closing].concat(),
                    )));
                }
                Judgement::InvalidStep(position) => {
                    let step = &trace.steps[position];
                    invalid.get_or_insert_with(|| {
                        [&trace.opening[..], &[format!("(invalid-step {})", step.text)]].concat()
                    });
                    (step.span, "this step cannot be performed")
                }
                Judgement::FaultyLasso => (
                    trace.span,
                    "the trace is not confirmed: it does not lead to a cycle that goes on for ever",
                ),
                Judgement::Harmless => {
                    (trace.span, "the trace is not confirmed: it does not break the annotation that it names")
                }
                Judgement::Undecided => (trace.span, "the trace could be neither confirmed nor rejected"),
                Judgement::Unsupported(refusal) => return Ok(self.unsupported(refusal)),
            };
            self.notes.push(Diagnostic::warning(span, remark));
        }
        if let Some(parts) = invalid {
            return Ok(Answer::Incorrect(Evidence::Trace(parts)));
        }
        // That a trace shows nothing is no proof, and a failure on some other run must not pass for its confirmation.
        Ok(match self.verify()? {
            Answer::Incorrect(_) if origin == Origin::Witness || is_harmless => Answer::Unknown,
            answer => answer,
        })
    }
}
