//! The moves of symbolic execution, from which the statements and the proof rules are built.

use std::sync::Arc;

use indexmap::IndexSet;

use super::steps::{Fold, Step};
use super::{Check, Conditions, Context, Event, EventKind, Exactness, Obligation, Player, Polarity, State};
use crate::logic::{Term, Terms, Var};
use crate::program::{Annotations, Call, Label, Loop, Modality, ProcId, Programs};
use crate::syntax::{Diagnostic, Span};

/// How loops and calls are executed. An implementation must pass on every run that it is given, in the
/// flow that it returns or in an exit, or else end it with [`Executor::stop`].
pub trait Rules {
    fn run_loop(&self, executor: &mut Executor, lp: &Arc<Loop>, flow: Flow) -> Flow;
    fn run_call(&self, executor: &mut Executor, call: &Call, span: Span, flow: Flow) -> Flow;
}

/// The runs that are at one place of the program.
#[derive(Clone)]
pub struct Flow {
    pub state: State,
    /// Which runs: a formula over the branches that were taken.
    pub guard: Term,
}

/// How the program being executed is read.
#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub modality: Modality,
    /// The position of its operator.
    pub polarity: Polarity,
    pub detail: Detail,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Claims are split into obligations, and definitions that hold programs are opened.
    Full,
    /// As `Full`, inside an opened definition. Opening more could take exponential time.
    InDefinition,
    /// Inside a term, where all becomes one formula.
    None,
}

pub struct Executor<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub annotations: &'a Annotations,
    pub(super) rules: &'a dyn Rules,
    pub(super) mode: Mode,
    pub(super) steps: Vec<Step>,
    pub(super) obligations: Vec<Obligation>,
    pub(super) facts: Term,
    /// The generated variables that some quantifier around the current step binds.
    pub(super) quantified: Vec<Var>,
    /// The flows that have left through a label which has not ended yet.
    pub(super) exits: Vec<(Label, Flow)>,
    /// The variables assigned so far; a merge looks at these only.
    pub(super) assigned: Vec<Var>,
    /// The procedure being proved, and its measure at entry.
    pub(super) proving: Option<(ProcId, Vec<Term>)>,
    /// Whether a contract has stood in for code in the innermost operator that is read as a term.
    pub(super) summarised: bool,
    pub(super) growth: super::growth::Growth,
    pub(super) relies_on: IndexSet<(ProcId, Modality)>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) journal: Vec<Event>,
    pub(super) exactness: Exactness,
    pub(super) error: Option<Diagnostic>,
}

/// A point of the execution to look back to.
#[derive(Clone, Copy)]
pub struct Start {
    pub(super) steps: usize,
    pub(super) obligations: usize,
    pub(super) facts: Term,
    pub(super) quantified: usize,
    pub(super) exits: usize,
    pub(super) assigned: usize,
    pub(super) events: usize,
}

impl Flow {
    pub fn initial() -> Flow {
        Flow::all(State::default())
    }

    pub fn all(state: State) -> Flow {
        Flow { state, guard: Term::TRUE }
    }

    /// Those of the runs in which `condition` holds.
    pub fn when(&self, terms: &Terms, condition: Term) -> Flow {
        Flow { state: self.state.clone(), guard: terms.and([self.guard, condition]) }
    }

    /// The same runs, seen in another state.
    pub fn with(&self, state: State) -> Flow {
        Flow { state, guard: self.guard }
    }

    pub fn is_dead(&self) -> bool {
        self.guard == Term::FALSE
    }
}

impl<'a> Executor<'a> {
    pub fn new(Context { terms, programs, annotations }: Context<'a>, rules: &'a dyn Rules) -> Self {
        Executor {
            terms,
            programs,
            annotations,
            rules,
            mode: Mode { modality: Modality::Box, polarity: Polarity::Proved, detail: Detail::Full },
            steps: Vec::new(),
            obligations: Vec::new(),
            facts: Term::TRUE,
            quantified: Vec::new(),
            exits: Vec::new(),
            assigned: Vec::new(),
            proving: None,
            summarised: false,
            growth: Default::default(),
            relies_on: IndexSet::new(),
            warnings: Vec::new(),
            journal: Vec::new(),
            exactness: Exactness::Exact,
            error: None,
        }
    }

    pub(super) fn finish(self) -> Result<Conditions, Diagnostic> {
        let Executor { obligations, relies_on, exactness, warnings, journal, steps, error, .. } = self;
        error.map_or(Ok(Conditions { obligations, relies_on, exactness, warnings, journal, steps }), Err)
    }

    /// Makes the whole execution fail. Statements do nothing from here on.
    pub fn fail(&mut self, error: Diagnostic) {
        self.error.get_or_insert(error);
    }

    pub fn modality(&self) -> Modality {
        self.mode.modality
    }

    /// Who resolves the program's own choices.
    pub fn player(&self) -> Player {
        if self.mode.modality == Modality::Dia { Player::Angel } else { Player::Demon }
    }

    pub fn start(&self) -> Start {
        Start {
            steps: self.steps.len(),
            obligations: self.obligations.len(),
            facts: self.facts,
            quantified: self.quantified.len(),
            exits: self.exits.len(),
            assigned: self.assigned.len(),
            events: self.journal.len(),
        }
    }

    pub(super) fn note_summary(&mut self) {
        self.summarised = true;
        self.exactness = Exactness::Approximate;
    }

    pub fn assign(&mut self, flow: &mut Flow, var: Var, value: Term) {
        flow.state.set(self.terms, var, self.terms.value_of(var, value));
        self.assigned.push(var);
    }

    /// Lets `player` give `vars` any values.
    pub fn choose(&mut self, player: Player, vars: &[Var], span: Span, flow: &Flow) -> Flow {
        let mut flow = flow.clone();
        if !vars.is_empty() {
            let values: Vec<Var> = vars.iter().map(|&var| self.terms.fresh(var)).collect();
            for (&var, value) in vars.iter().zip(&values) {
                self.assign(&mut flow, var, value.term());
            }
            self.quantified.extend(&values);
            self.steps.push(Step::Choose(player, values));
            self.record(EventKind::Chose(vars.to_vec()), span, &flow);
        }
        flow
    }

    /// Drops the runs of `flow` in which the evaluated formula `fact` is false.
    pub fn assume(&mut self, fact: Term, flow: &Flow) {
        self.know(Step::Assume, self.terms.implies(flow.guard, fact));
    }

    /// Drops all runs of `flow`.
    pub fn stop(&mut self, flow: &Flow) -> Flow {
        self.assume(Term::FALSE, flow);
        flow.when(self.terms, Term::FALSE)
    }

    pub(super) fn know(&mut self, step: fn(Term) -> Step, fact: Term) {
        if fact != Term::TRUE {
            self.facts = self.terms.and([self.facts, fact]);
            self.steps.push(step(fact));
        }
    }

    /// Demands the evaluated formula `due` of the runs of `flow`.
    pub fn demand(&mut self, check: Check, due: Term, flow: &Flow) {
        let (due, events) = (self.terms.implies(flow.guard, due), self.journal.len());
        self.steps.push(Step::Check(self.obligations.len()));
        self.obligations.push(Obligation {
            check,
            facts: self.facts,
            due,
            state: flow.state.clone(),
            events,
        });
    }

    /// Explores the runs of `flow` on the side: what `explore` demands stays, and all else is undone.
    pub fn aside(&mut self, flow: &Flow, explore: impl FnOnce(&mut Self, Flow)) {
        if flow.is_dead() {
            return;
        }
        let start = self.start();
        self.know(Step::Assume, flow.guard);
        explore(self, Flow::all(flow.state.clone()));
        let steps = self.undo(start);
        self.steps.push(Step::Aside(steps));
    }

    /// Takes back the choices, assumptions and exits since `start`, and gives the steps.
    pub(super) fn undo(&mut self, start: Start) -> Vec<Step> {
        self.facts = start.facts;
        self.quantified.truncate(start.quantified);
        self.exits.truncate(start.exits);
        self.assigned.truncate(start.assigned);
        self.steps.split_off(start.steps)
    }

    /// Takes back everything since `start`, and gives it as one formula.
    pub(super) fn take_formula(&mut self, start: Start) -> Term {
        let steps = self.undo(start);
        let formula = Fold::all(self.terms, &self.obligations).closed(&steps);
        self.obligations.truncate(start.obligations);
        self.journal.truncate(start.events);
        formula
    }

    /// Executes `play` for the runs of `flow`. One choice of the angel's must serve all checks behind it,
    /// so if any matters, they become the single obligation `check`.
    pub(super) fn game(&mut self, check: Check, flow: &Flow, play: impl FnOnce(&mut Self)) {
        let start = self.start();
        play(self);
        if self.mode.detail != Detail::None && self.angel_matters(start) {
            let formula = self.take_formula(start);
            self.demand(check, formula, flow);
        }
    }

    fn angel_matters(&self, start: Start) -> bool {
        let chosen = self.steps[start.steps..].iter().flat_map(|step| match step {
            Step::Choose(Player::Angel, vars) => &vars[..],
            _ => &[],
        });
        let chosen: Vec<Var> = chosen.copied().collect();
        if chosen.is_empty() {
            return false;
        }
        let obligations = &self.obligations[start.obligations..];
        let formulas = obligations.iter().flat_map(|obligation| [obligation.facts, obligation.due]);
        !self.terms.occurring(&chosen, formulas.collect()).is_empty()
    }
}
