//! Trusted: reads a script as goals, each with the plain assertions in force at its `check-sat`.

use bumpalo::Bump;
use indexmap::IndexSet;

use super::{Definitions, Options, Task, Unit};
use crate::front::{Command, Script};
use crate::logic::{Binder, Fun, Kind, Op, Term, Terms};
use crate::program::{Annotations, Claim, Goal, Modality, Origin, ProcId, Programs, Subject};
use crate::syntax::{Diagnostic, FileId, Position, Sexp, Sources, Span, deep};
use crate::vc::Context;

/// A script's goals, in the order of the text.
pub struct Plan {
    pub terms: Terms,
    pub programs: Programs,
    pub definitions: Definitions,
    pub tasks: Vec<Task>,
    pub warnings: Vec<Diagnostic>,
}

struct Planner {
    script: Script,
    modality: Modality,
    options: Options,
    definitions: Definitions,
    tasks: Vec<Task>,
    warnings: Vec<Diagnostic>,
    /// How many levels are pushed.
    level: u32,
    /// The plain assertions in force, each with its level.
    axioms: Vec<(u32, Term)>,
    pending: Vec<Pending>,
    /// The names that `:named` has given to negated goals.
    goal_names: Vec<Fun>,
    /// The goals of procedures with a contract. Each counts unless a command asks for it too.
    implied: Vec<Task>,
}

/// A goal whose scope is open.
struct Pending {
    goal: Goal,
    level: u32,
    source: Source,
    /// The axioms under which it is a task already.
    checked: Vec<Vec<Term>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Asserted,
    Contract,
}

impl Plan {
    /// Triples and contracts are read with `modality`, which is `Wp` or `Box`.
    pub fn read(
        sources: &Sources,
        file: FileId,
        modality: Modality,
        options: Options,
    ) -> Result<Plan, Diagnostic> {
        let mut planner = Planner::new(modality, options);
        let (mut reader, mut arena) = (sources.reader(file), Bump::new());
        while let Some(sexp) = reader.read(&arena)? {
            match planner.script.command(&sexp)? {
                Command::Exit => break,
                command => planner.command(command, &sexp)?,
            }
            arena.reset();
        }
        let plan = planner.finish();
        if plan.tasks.is_empty() {
            let span = Span { file, start: Position::START, end: Position::START };
            return Err(Diagnostic::error(span, "this file has no goal to verify").hint(
                "a goal is an `assert-counterexample`, a negated `wp`, `box` or `dia`, a procedure with a body \
                 and a contract, or a `check-sat`",
            ));
        }
        Ok(plan)
    }

    pub fn unit(&self) -> Unit<'_> {
        Unit { terms: &self.terms, programs: &self.programs, definitions: &self.definitions }
    }
}

impl Planner {
    fn new(modality: Modality, options: Options) -> Planner {
        let (definitions, tasks, warnings, axioms, pending, goal_names, implied) = Default::default();
        let script = Script::new(modality);
        Planner {
            script,
            modality,
            options,
            definitions,
            tasks,
            warnings,
            level: 0,
            axioms,
            pending,
            goal_names,
            implied,
        }
    }

    fn command(&mut self, command: Command, sexp: &Sexp) -> Result<(), Diagnostic> {
        self.warnings.extend(self.script.take_warnings());
        self.translate_definitions()?;
        match command {
            Command::Assert { term, name } => self.assert(term, name, sexp.span),
            Command::Refute { goals, name } => {
                self.goal_names.extend(name);
                goals.into_iter().for_each(|goal| self.add(goal, Source::Asserted));
            }
            Command::DefineProcedures(ids) => ids.into_iter().for_each(|id| self.add_contract(id)),
            Command::Push(count) => self.level += count,
            Command::Pop(count) => {
                self.level -= count;
                self.close_from(self.level + 1);
            }
            Command::Reset | Command::ResetAssertions => {
                self.level = 0;
                self.close_from(0);
            }
            Command::CheckSat => self.check(&[], sexp.span),
            Command::CheckSatAssuming(assumed) => self.check(&assumed, sexp.span),
            Command::Extension => match sexp.form().map_or("", |form| form.0) {
                "check-sat-using" => self.check(&[], sexp.span),
                name => {
                    self.warnings.push(Diagnostic::warning(sexp.span, format!("`verify` ignores `{name}`")))
                }
            },
            _ => {}
        }
        Ok(())
    }

    fn translate_definitions(&mut self) -> Result<(), Diagnostic> {
        for fun in self.script.take_untranslated() {
            let Script { terms, programs, .. } = &self.script;
            let translation =
                Context { terms, programs, annotations: &Annotations::default() }.define(fun)?;
            let (relies_on, warnings) =
                translation.map(|one| (one.relies_on, one.warnings)).unwrap_or_default();
            self.definitions.insert(fun, relies_on);
            self.warnings.extend(warnings);
        }
        Ok(())
    }

    fn assert(&mut self, term: Term, name: Option<Fun>, span: Span) {
        let terms = &self.script.terms;
        let Some(claim) = self.denied(term) else { return self.axioms.push((self.level, term)) };
        let subject = Subject::Formula(Claim::new(claim, span, Origin::Written));
        let goal = Goal { name: name.map(|name| terms.function(name).name.to_string()), span, subject };
        self.goal_names.extend(name);
        self.add(goal, Source::Asserted);
    }

    /// The negation of an assertion that denies a claim about a program, such as `(and φ (not (wp …)))`.
    fn denied(&self, assertion: Term) -> Option<Term> {
        let terms = &self.script.terms;
        deep(|| match (terms.kind(assertion), terms.args(assertion), terms.as_binding(assertion)) {
            (Kind::Op(Op::Not, _), &[claim], _) => self.holds_program(claim).then_some(claim),
            (Kind::Op(Op::And, _), parts, _) => {
                let (at, claim) =
                    parts.iter().enumerate().rev().find_map(|(at, &part)| Some((at, self.denied(part)?)))?;
                Some(terms.implies(terms.and(parts[..at].iter().chain(&parts[at + 1..]).copied()), claim))
            }
            (Kind::Op(Op::Or, _), parts, _) => {
                Some(terms.and(parts.iter().map(|&part| self.denied(part)).collect::<Option<Vec<_>>>()?))
            }
            (Kind::Bind(Binder::Exists), _, Some((vars, _, body))) => {
                Some(terms.forall(&vars, self.denied(body)?))
            }
            (Kind::Let, [bindings @ .., body], _) => {
                Some(terms.with_args(assertion, &[bindings, &[self.denied(*body)?]].concat()))
            }
            (Kind::Annotated(_), [inner, ..], _) => self.denied(*inner),
            _ => None,
        })
    }

    fn holds_program(&self, term: Term) -> bool {
        let terms = &self.script.terms;
        let has_program =
            |part| matches!(terms.kind(part), Kind::Fun(fun) if self.definitions.contains_key(fun));
        !terms.holds_no_operator(term)
            || !self.definitions.is_empty() && terms.subterms([term]).any(has_program)
    }

    fn add(&mut self, goal: Goal, source: Source) {
        self.pending.push(Pending { goal, level: self.level, source, checked: Vec::new() });
    }

    fn add_contract(&mut self, id: ProcId) {
        let (programs, procedure) = (&self.script.programs, self.script.programs.procedure(id));
        if procedure.body.is_some() && (!procedure.contract.is_blank() || programs.is_recursive(id)) {
            let subject = Subject::Procedure(id, self.modality);
            self.add(
                Goal { name: Some(procedure.name.clone()), span: procedure.span, subject },
                Source::Contract,
            );
        }
    }

    fn check(&mut self, assumed: &[Term], span: Span) {
        let is_goal = |&term: &Term| matches!(self.script.terms.kind(term), Kind::Fun(fun) if self.goal_names.contains(fun));
        let mut axioms = self.axioms_up_to(self.level);
        let in_force = axioms.len();
        axioms.extend(assumed.iter().filter(|term| !is_goal(term)));
        let mut pending = std::mem::take(&mut self.pending);
        for goal in &mut pending {
            match goal.source {
                Source::Asserted => self.schedule(goal, &axioms),
                // Callers need the contract outside the inner scopes and assumptions of this check too.
                Source::Contract if goal.level == self.level => self.schedule(goal, &axioms[..in_force]),
                Source::Contract => {}
            }
        }
        // With nothing but contracts in force, the `check-sat` can only be about those.
        let has_subject = pending.iter().any(|goal| goal.source == Source::Asserted || axioms.is_empty());
        if !has_subject {
            let subject = Subject::Formula(Claim::new(Term::FALSE, span, Origin::Written));
            self.tasks.push(Task {
                goal: Goal { name: None, span, subject },
                axioms,
                options: self.options.clone(),
            });
        }
        self.pending = pending;
    }

    /// Makes `pending` a task, unless it is one already under fewer axioms.
    fn schedule(&mut self, pending: &mut Pending, axioms: &[Term]) {
        if !pending.checked.iter().any(|earlier| axioms.starts_with(earlier)) {
            pending.checked.push(axioms.to_vec());
            let tasks = if pending.source == Source::Asserted { &mut self.tasks } else { &mut self.implied };
            tasks.push(Task {
                goal: pending.goal.clone(),
                axioms: axioms.to_vec(),
                options: self.options.clone(),
            });
        }
    }

    /// Ends the scopes from `level` inwards. A goal that no `check-sat` has met is checked at the end of its own.
    fn close_from(&mut self, level: u32) {
        for mut goal in self.pending.split_off(self.pending.partition_point(|goal| goal.level < level)) {
            if goal.checked.is_empty() {
                let axioms = self.axioms_up_to(goal.level);
                self.schedule(&mut goal, &axioms);
            }
        }
        self.axioms.truncate(self.axioms.partition_point(|axiom| axiom.0 < level));
    }

    fn axioms_up_to(&self, level: u32) -> Vec<Term> {
        self.axioms.iter().take_while(|axiom| axiom.0 <= level).map(|axiom| axiom.1).collect()
    }

    fn finish(mut self) -> Plan {
        self.close_from(0);
        let Planner {
            script: Script { terms, programs, .. },
            definitions,
            mut tasks,
            warnings,
            mut implied,
            ..
        } = self;
        implied.retain(|implied| tasks.iter().all(|task| task.procedure() != implied.procedure()));
        // A recursion without a contract is proved with each of its callers, for the arguments that they pass.
        let is_helper =
            |&id: &ProcId| programs.procedure(id).contract.is_blank() && programs.is_cycle_entered(id);
        let helpers: IndexSet<ProcId> =
            implied.iter().filter_map(Task::procedure).filter(is_helper).collect();
        tasks.extend(
            implied.into_iter().filter(|task| task.procedure().is_some_and(|id| !helpers.contains(&id))),
        );
        tasks.iter_mut().for_each(|task| task.options.inference.open_preconditions.extend(&helpers));
        tasks.sort_by_key(|task| task.goal.span.start);
        Plan { terms, programs, definitions, tasks, warnings }
    }
}
