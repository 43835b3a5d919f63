//! Follows a `select-trace` in the interpreter, to see whether it shows what it claims.

use indexmap::IndexSet;

use super::question::Question;
use crate::execute::{self, Cycle, Given, Guide, Replayed, Site};
use crate::front::svlib::{
    Annotation, Conclusion, Liveness, Place, Property, Purpose, Query, Role, Script, Step, StepKind, Trace,
};
use crate::logic::{Definition, Term, Var};
use crate::solver::{Deadline, Interpretation};
use crate::syntax::{Diagnostic, Span};
use crate::verify::Engine;

pub enum Judgement {
    Confirmed,
    /// The step at this position cannot be performed.
    InvalidStep(usize),
    /// It does not break what it names.
    Harmless,
    FaultyLasso,
    Undecided,
    Unsupported(Diagnostic),
}

struct Replay<'a> {
    script: &'a Script,
    engine: &'a Engine,
    query: &'a Query,
    trace: &'a Trace,
    deadline: &'a Deadline,
}

/// An error says that the trace names an annotation which the script has not.
pub fn judge(
    script: &Script,
    engine: &Engine,
    query: &Query,
    trace: &Trace,
    deadline: &Deadline,
) -> Result<Judgement, Diagnostic> {
    let replay = Replay { script, engine, query, trace, deadline };
    let Conclusion::Violation { tag, attributes, span } = &trace.conclusion else {
        return Ok(replay.finite(Span::default()).unwrap_or_else(Judgement::Unsupported));
    };
    for attribute in attributes {
        let all =
            script.program.tagged(tag).into_iter().flat_map(|place| &script.program.node(place).annotations);
        let unquoted = |text: &str| text.replace('|', "");
        let mut named: Vec<&Annotation> =
            all.filter(|one| unquoted(&one.text) == unquoted(attribute)).collect();
        named.dedup_by_key(|annotation| annotation.span);
        let mut judgements: Vec<Judgement> =
            named.iter().map(|annotation| replay.against(annotation)).collect();
        if !judgements.iter().any(|judgement| matches!(judgement, Judgement::Confirmed)) {
            let missing = || {
                Diagnostic::error(
                    *span,
                    format!("no statement with the tag `{tag}` has the attribute `{attribute}`"),
                )
            };
            return judgements.pop().ok_or_else(missing);
        }
    }
    Ok(Judgement::Confirmed)
}

impl Replay<'_> {
    fn against(&self, annotation: &Annotation) -> Judgement {
        let liveness = Liveness::all(&self.script.program)
            .into_iter()
            .find(|one| one.annotation.span == annotation.span);
        let judgement =
            liveness.map_or_else(|| self.finite(annotation.span), |property| self.lasso(&property));
        judgement.unwrap_or_else(Judgement::Unsupported)
    }

    fn given(&self) -> Given {
        let interpret = |(fun, definition): &(_, Definition)| {
            (*fun, Interpretation { parameters: definition.parameters.clone(), body: definition.body })
        };
        Given {
            initial: self.trace.initial.clone(),
            functions: self.trace.functions.iter().map(interpret).collect(),
            lasso: None,
        }
    }

    fn finite(&self, annotation: Span) -> Result<Judgement, Diagnostic> {
        let question = Question::new(self.script, self.query, Purpose::Replay(annotation))?;
        let mut follower = Follower::new(self, &question);
        let problem = question.problem(self.script, self.engine);
        Ok(match execute::replay(&problem, &self.given(), &mut follower, self.deadline) {
            Replayed::Fails(run)
                if run.failures.iter().any(|failure| annotation.contains(failure.check.conjunct)) =>
            {
                follower.confirmation()
            }
            Replayed::Undecided => Judgement::Undecided,
            ending => follower.invalid_step(&ending).map_or(Judgement::Harmless, Judgement::InvalidStep),
        })
    }

    /// The cycle is at the statement that the trace names or, failing that, at one that it says more about.
    fn lasso(&self, property: &Liveness) -> Result<Judgement, Diagnostic> {
        let used = self.trace.using.iter().map(|used| used.0);
        let named = property.places.iter().copied();
        let heads: IndexSet<Place> =
            if self.trace.using.is_empty() { named.collect() } else { used.chain(named).collect() };
        let verified = Question::new(self.script, self.query, Purpose::Verification)?;
        let mut judgement = Judgement::FaultyLasso;
        for head in heads {
            // Within a recursion we do not track visits, so its head must settle the matter.
            let mut recursions =
                verified.source.procedures.values().filter(|one| Place::body(one.procedure) == head);
            let is_settled = recursions.any(|one| {
                one.duties
                    .iter()
                    .any(|duty| duty.is_decisive && duty.property.annotation.span == property.annotation.span)
            });
            match self.lasso_at(head, property, is_settled)? {
                Judgement::Confirmed => return Ok(Judgement::Confirmed),
                Judgement::FaultyLasso => {}
                other => judgement = other,
            }
        }
        Ok(judgement)
    }

    fn lasso_at(&self, head: Place, property: &Liveness, may_recurse: bool) -> Result<Judgement, Diagnostic> {
        let (terms, using) = (&self.script.terms, &self.trace.using);
        let question = Question::new(self.script, self.query, Purpose::Lasso { head, property, using })?;
        let source = &question.source;
        let mut set: Vec<Term> =
            using.iter().filter(|used| used.0 == head).filter_map(|used| state_formula(&used.1)).collect();
        let recursion = source.procedures.iter().find(|one| may_recurse && one.1.procedure == head.procedure);
        let cycle = match (source.loops.iter().find(|lp| lp.1.head == head), recursion) {
            (Some((&id, lp)), _) => {
                set.extend(source.on_course.map(Var::term));
                set.extend(lp.detour.map(|detour| terms.eq(detour.term(), terms.int(0))));
                Cycle::Loop(id)
            }
            (None, Some((&id, _))) => Cycle::Recursion(id),
            (None, None) => return Ok(Judgement::FaultyLasso),
        };
        let (problem, mut follower) =
            (question.problem(self.script, self.engine), Follower::new(self, &question));
        let given = Given { lasso: Some((cycle, terms.and(set))), ..self.given() };
        Ok(match execute::replay(&problem, &given, &mut follower, self.deadline) {
            Replayed::Fails(run) if run.lasso.is_some() => follower.confirmation(),
            Replayed::Undecided => Judgement::Undecided,
            ending => follower.invalid_step(&ending).map_or(Judgement::FaultyLasso, Judgement::InvalidStep),
        })
    }
}

fn state_formula(annotation: &Annotation) -> Option<Term> {
    match &annotation.property {
        Property::Invariant(claim) | Property::Requires(claim) | Property::Check(claim) => Some(claim.term),
        _ => None,
    }
}

/// Makes the choices of the lowered program as the steps of a trace say.
struct Follower<'a> {
    script: &'a Script,
    question: &'a Question,
    trace: &'a Trace,
    progress: Progress,
}

#[derive(Default)]
struct Progress {
    next: usize,
    /// Whether the next step was due at a choice that it does not fit.
    is_stuck: bool,
    /// Whether the next step has been passed over at the start of another procedure than it names.
    is_misnamed: bool,
    /// Where the last step was taken, if it is a leap.
    leap: Option<Span>,
}

type Values = Option<Vec<Option<Term>>>;

impl<'a> Follower<'a> {
    fn new(replay: &Replay<'a>, question: &'a Question) -> Self {
        Follower { script: replay.script, question, trace: replay.trace, progress: Progress::default() }
    }

    fn peek(&self) -> Option<&'a Step> {
        self.trace.steps.get(self.progress.next)
    }

    fn confirmation(&self) -> Judgement {
        if self.progress.is_misnamed {
            Judgement::InvalidStep(self.progress.next)
        } else {
            Judgement::Confirmed
        }
    }

    fn invalid_step(&self, ending: &Replayed) -> Option<usize> {
        let Progress { next, is_stuck, is_misnamed, leap } = self.progress;
        match *ending {
            Replayed::Blocked(span) if leap == Some(span) => Some(next - 1),
            Replayed::Invalid if is_stuck => self.peek().map(|_| next),
            Replayed::Passes if is_misnamed => Some(next),
            _ => None,
        }
    }

    fn leaps_at(&self, place: Place) -> bool {
        let names_place = |tag| self.script.program.tagged(tag).contains(&place);
        matches!(self.peek(), Some(Step { kind: StepKind::Leap(tag), .. }) if names_place(tag))
    }

    /// Takes the next step, if it `fits` and sets none but `vars`.
    fn take(&mut self, fits: bool, vars: &[Var]) -> Values {
        self.progress.is_stuck = true;
        let (terms, step) = (&self.script.terms, self.peek().filter(|_| fits)?);
        let is_ours = |var: &Var| self.question.source.roles.contains_key(var);
        let mut values: Vec<Option<Term>> =
            vars.iter().map(|var| is_ours(var).then_some(Term::TRUE)).collect();
        for (name, value) in &step.values {
            let position = vars.iter().position(|var| !is_ours(var) && terms.name(*var) == name)?;
            if let Some(value) = value {
                values[position] = Some(terms.coerce(*value, terms.var_sort(vars[position]))?);
            }
        }
        self.progress = Progress { next: self.progress.next + 1, ..Progress::default() };
        Some(values)
    }

    /// The step for the start of a procedure may be left out.
    fn start(&mut self, procedure: usize, vars: &[Var]) -> Values {
        let name = &self.script.program.procedures[procedure].name;
        match self.peek().map(|step| &step.kind) {
            Some(StepKind::Start(named)) if named == name => return self.take(true, vars),
            Some(StepKind::Start(_)) => self.progress.is_misnamed = true,
            _ => {}
        }
        Some(vec![None; vars.len()])
    }
}

impl Guide for Follower<'_> {
    fn restart(&mut self) {
        self.progress = Progress::default();
    }

    fn is_done(&self) -> bool {
        self.peek().is_none()
    }

    fn choose(&mut self, site: Site, span: Span, vars: &[Var]) -> Values {
        let (source, next) = (&self.question.source, self.peek().map(|step| &step.kind));
        match site {
            Site::Entry(id) => return self.start(source.procedures[&id].procedure, vars),
            Site::Claim => return self.start(self.trace.entry, vars),
            Site::Spec => {}
        }
        match vars.first().and_then(|var| source.roles.get(var)) {
            None => self.take(next == Some(&StepKind::Havoc), vars),
            Some(&Role::Branch(count)) => {
                let branch = if let Some(&StepKind::Choice(branch)) = next { branch } else { count };
                self.take(branch < count, &[]).map(|_| vec![Some(self.script.terms.int(branch))])
            }
            Some(&Role::Offer(place)) => Some(vec![Some(self.leaps_at(place).into())]),
            Some(Role::Fork) => Some(vec![None]),
            Some(Role::Leap(_)) => self.take(true, vars).inspect(|_| self.progress.leap = Some(span)),
        }
    }
}
