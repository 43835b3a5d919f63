//! `cuvee infer`: a script with the annotations that prove it.

use std::cell::RefCell;
use std::path::PathBuf;

use indexmap::IndexMap;

use super::verify::{Script, Settings};
use super::{Failure, Outcome, Status, write_file, write_stderr, write_stdout};
use crate::execute::Problem;
use crate::infer::{self, Companion, Target};
use crate::logic::Term;
use crate::program::{Addition, Annotations, Claim, LoopId, Origin, Subject};
use crate::solver::Deadline;
use crate::syntax::{Diagnostic, Sources, Span};
use crate::vc::Exactness;
use crate::verify::{self, Axioms, Batch, Engine, Options, Plan, Standing, Verdict, parallel_map};

#[derive(clap::Args)]
pub struct Arguments {
    /// The script; `-` is standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Write to FILE, which may be the script itself, instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
}

struct Job<'a> {
    script: &'a Script,
    settings: &'a Settings,
    engine: Engine,
    /// The positions of the goals that are proved with inference, and must be without it.
    proved: Vec<usize>,
    loops: IndexMap<LoopId, Span>,
}

pub fn run(arguments: Arguments) -> Outcome {
    let settings = &arguments.settings;
    if arguments.path.extension().is_some_and(|extension| extension == "svlib") {
        let message =
            "`infer` annotates Cuvée scripts; an SV-LIB task gets its annotations from `get-witness`";
        return Err(Failure::new(Status::BadInput, message));
    }
    let script = &Script::read(
        &arguments.path,
        settings.modality(),
        Options { vacuity: false, ..settings.options() },
    )?;
    let mut job =
        Job { script, settings, engine: settings.engine()?, proved: Vec::new(), loops: IndexMap::new() };
    let all: Vec<usize> = (0..script.plan.tasks.len()).collect();
    let (mut annotations, mut status) = (Annotations::default(), Status::Success);
    for (position, outcome) in job.outcomes(&script.plan, &all).into_iter().enumerate() {
        match outcome.error {
            Some(verify::Error::Input(error)) => return Err(script.failure(&error)),
            Some(verify::Error::Solver(error)) => return Err(error.into()),
            None if outcome.verdict == Verdict::Verified => {
                job.proved.push(position);
                job.gather(&mut annotations, &outcome);
            }
            None => status = job.complain(position, outcome.verdict),
        }
    }
    let Some(text) = job.checked_text(&annotations).or_else(|| job.infer_together()) else {
        let message = "no annotations were found that prove the goals together once they are written out";
        return Err(Failure::new(Status::CheckFailed, message));
    };
    let bytes = script.sources.encoding(script.file).encode(&text);
    arguments.output.map_or_else(|| write_stdout(&bytes), |path| write_file(&path, &bytes))?;
    Ok(status)
}

impl Job<'_> {
    fn outcomes(&self, plan: &Plan, positions: &[usize]) -> Vec<verify::Outcome> {
        let batch = Batch::new(&self.engine, plan.unit(), &plan.tasks);
        parallel_map(positions, self.engine.jobs(), |&position| batch.outcome(position))
    }

    fn complain(&self, position: usize, verdict: Verdict) -> Status {
        let task = &self.script.plan.tasks[position];
        let message = format!("{} is {}, and gets no annotations", task.name(position), verdict.name());
        write_stderr(
            &self
                .script
                .render(&Diagnostic::warning(task.goal.span, message).hint("`cuvee verify` says why")),
        );
        Status::CheckFailed
    }

    /// Adds what `outcome` needs, and what the contracts need that were proved for it alone.
    fn gather(&mut self, annotations: &mut Annotations, outcome: &verify::Outcome) {
        self.loops.extend(&outcome.loops);
        for (&id, addition) in &outcome.annotations.loops {
            unite(annotations.loops.entry(id).or_default(), addition);
        }
        for (&id, addition) in &outcome.annotations.procedures {
            unite(annotations.procedures.entry(id).or_default(), addition);
        }
        for reliance in &outcome.contracts {
            if let Standing::OnDemand(inner) = &reliance.standing {
                self.gather(annotations, inner);
            }
        }
    }

    /// The script with `annotations`, if that proves its goals when it is read anew and nothing is inferred.
    fn checked_text(&self, annotations: &Annotations) -> Option<String> {
        let Script { sources, file, plan } = self.script;
        let loops = annotations
            .loops
            .iter()
            .filter_map(|(id, addition)| Some((*self.loops.get(id)?, Target::Loop, addition)));
        let procedures = annotations.procedures.iter();
        let procedures =
            procedures.map(|(&id, addition)| (plan.programs.procedure(id).span, Target::Procedure, addition));
        let text =
            infer::annotated_text(&plan.terms, sources, *file, &loops.chain(procedures).collect::<Vec<_>>())?;
        if text == sources.contents(*file) && annotations.loops.is_empty() {
            return Some(text);
        }
        let mut annotated = Sources::default();
        let file = annotated.add_text(sources.name(*file), text.as_str());
        let options = Options { infer: false, search: false, vacuity: false, ..self.settings.options() };
        let reread = Plan::read(&annotated, file, self.settings.modality(), options).ok()?;
        let is_verified = |outcome: &verify::Outcome| outcome.verdict == Verdict::Verified;
        self.outcomes(&reread, &self.due_in(&reread)?).iter().all(is_verified).then_some(text)
    }

    /// The positions that the proved goals have in `reread`, where a procedure that has gained a contract
    /// is one more goal.
    fn due_in(&self, reread: &Plan) -> Option<Vec<usize>> {
        let was_goal = |id| self.script.plan.tasks.iter().any(|task| task.procedure() == Some(id));
        let (earlier, mut due): (Vec<usize>, Vec<usize>) = (0..reread.tasks.len())
            .partition(|&position| reread.tasks[position].procedure().is_none_or(was_goal));
        for &position in &self.proved {
            due.push(*earlier.get(position)?);
        }
        Some(due)
    }

    /// What proves one goal may fail in another that calls the same procedure. This infers for all at once.
    fn infer_together(&self) -> Option<String> {
        let plan = &self.script.plan;
        let companion = |&position: &usize| {
            let task = &plan.tasks[position];
            Some(Companion {
                subject: task.goal.subject.clone(),
                axioms: Axioms::of(plan.unit(), task).ok()?.terms,
            })
        };
        let options = infer::Options {
            companions: self.proved.iter().map(companion).collect::<Option<_>>()?,
            open_preconditions: plan
                .tasks
                .iter()
                .flat_map(|task| task.options.inference.open_preconditions.clone())
                .collect(),
            ..Default::default()
        };
        let problem = Problem {
            terms: &plan.terms,
            programs: &plan.programs,
            axioms: &[],
            exactness: Exactness::Approximate,
            subject: &Subject::Formula(Claim::new(Term::TRUE, Span::default(), Origin::Written)),
            pool: &self.engine.pool,
            solver: self.engine.solver(),
        };
        let goals = u32::try_from(self.proved.len()).unwrap_or(u32::MAX);
        let (deadline, text) =
            (Deadline::after(self.settings.options().timeout.saturating_mul(goals)), RefCell::new(None));
        let accept = |annotations: &Annotations, _: &Deadline| {
            text.replace(self.checked_text(annotations));
            text.borrow().is_some()
        };
        infer::infer(&problem, &options, &deadline, &accept).ok()?;
        text.into_inner()
    }
}

fn unite(all: &mut Addition, addition: &Addition) {
    for (formulas, more) in [(&mut all.pre, &addition.pre), (&mut all.post, &addition.post)] {
        let new: Vec<Term> = more.iter().copied().filter(|formula| !formulas.contains(formula)).collect();
        formulas.extend(new);
    }
    all.measure = all.measure.take().or_else(|| addition.measure.clone());
}
