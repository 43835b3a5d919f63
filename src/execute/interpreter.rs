//! One run of a goal, and how it settles what evaluation leaves open.

use rustc_hash::FxHashMap;

use super::judge::Judge;
use super::line::Stretch;
use super::machine::{Machine, Outcome, Stop};
use super::plan::{Plan, Slot};
use super::recurrence::{Endless, Seeking};
use super::replay::Guide;
use super::sample::Recorder;
use super::setting::Setting;
use super::state::State;
use super::trace::Trace;
use super::{Change, Choice, Cycle, Failure, Frame, Site, Step, StepKind, Value};
use crate::logic::{Term, Terms, Var};
use crate::program::{CheckKind, Contract, Ending, LoopId, Modality, Subject};
use crate::solver::Deadline;
use crate::syntax::Span;
use crate::vc::Check;

/// What evaluating one axiom may cost before it is left to the solver.
const AXIOM_FUEL: u64 = 100_000;
/// All are kept in memory.
const MOST_DRAWS: usize = 1 << 20;

pub(super) struct Interpreter<'a> {
    pub terms: &'a Terms,
    pub setting: &'a Setting<'a>,
    pub machine: Machine<'a>,

    /// Without one a run is quick, and what it finds is only a suspicion.
    pub judge: Option<Judge<'a>>,
    pub trace: Option<Trace>,
    pub recorder: Option<Recorder>,
    pub guide: Option<&'a mut (dyn Guide + 'a)>,
    /// The cycle to look for a recurrent set in.
    pub seeking: Option<Seeking>,

    pub place: Place,
    pub calls: Vec<super::calls::Activation>,
    /// Set while iterations are tried for a leap.
    pub stretch: Option<Stretch>,
    /// For each loop so far, whether its body reads `old`.
    pub reads_old: FxHashMap<LoopId, bool>,
    pub notes: Notes,
}

/// Where in the goal the run is.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// That of the innermost operator.
    pub modality: Option<Modality>,
    /// Whether a `dia` is around it.
    pub is_under_angel: bool,
    pub is_in_definition: bool,
    /// How many of the calls were made outside the innermost operator.
    pub outer_calls: usize,
}

/// What a run has found out.
#[derive(Default)]
pub(super) struct Notes {
    pub failures: Vec<Failure>,
    /// The state and the calls at the first failure.
    pub scene: Option<(State, Vec<Frame>)>,
    pub endless: Option<Endless>,
    /// Whether an assertion that is not looked for has failed.
    pub is_broken: bool,
    /// Whether a check could not be settled, and was passed over.
    pub has_doubts: bool,
    /// The first assumption that ended a path, and a value that might get past it.
    pub blocked: Option<Span>,
    pub repair: Option<(Slot, Value)>,
    /// The cycle that had gone round most often when the run was given up, if it has to end.
    pub suspect: Option<(Cycle, u64)>,
    /// The ways taken where the solver allowed both.
    pub turns: Vec<bool>,
    /// Whether the run has relied on an axiom or an assumption that could not be evaluated.
    pub has_open_assumptions: bool,
    /// How many of the ledger's conditions are axioms.
    pub open_axioms: usize,
}

impl<'a> Interpreter<'a> {
    pub fn quick(setting: &'a Setting<'a>, plan: &'a Plan, deadline: &'a Deadline, fuel: u64) -> Self {
        let (terms, programs) = (setting.problem.terms, setting.problem.programs);
        let machine = Machine::new((terms, programs), plan, &setting.equations, deadline, fuel);
        let (judge, trace, recorder, guide, seeking) = Default::default();
        let (place, calls, stretch, reads_old, notes) = Default::default();
        Interpreter {
            terms,
            setting,
            machine,
            judge,
            trace,
            recorder,
            guide,
            seeking,
            place,
            calls,
            stretch,
            reads_old,
            notes,
        }
    }

    /// One that asks the solver and keeps a trace.
    pub fn thorough(setting: &'a Setting<'a>, plan: &'a Plan, deadline: &'a Deadline, fuel: u64) -> Self {
        let (judge, trace) = (Some(Judge::new(setting, deadline)), Some(Trace::default()));
        Interpreter { judge, trace, ..Self::quick(setting, plan, deadline, fuel) }
    }

    pub fn run_goal(&mut self) -> Outcome<()> {
        self.assume_axioms()?;
        match self.setting.problem.subject {
            Subject::Formula(claim) => {
                self.demand(Check::of(CheckKind::Postcondition, claim), claim, &mut State::default())
            }
            Subject::Procedure(id, modality) => self.run_procedure(*id, *modality),
        }
    }

    fn assume_axioms(&mut self) -> Outcome<()> {
        for &axiom in self.setting.equations.other_axioms() {
            match self.machine.attempt(axiom, AXIOM_FUEL) {
                Some(Value::Bool(true)) => {}
                Some(Value::Bool(false)) => {
                    return Err(self.block(axiom, Span::default(), &mut State::default()));
                }
                _ => self.machine.ledger.conditions.push(axiom),
            }
        }
        self.notes.open_axioms = self.machine.ledger.conditions.len();
        self.notes.has_open_assumptions = self.notes.open_axioms > 0;
        Ok(())
    }

    pub fn must_end(&self, contract: &Contract) -> bool {
        self.place.modality != Some(Modality::Box) || contract.ending == Ending::Required
    }

    pub fn is_angels_turn(&self) -> bool {
        self.place.modality == Some(Modality::Dia)
    }

    pub fn test(&mut self, condition: Term, state: &mut State) -> Outcome<bool> {
        match self.machine.value(condition, state)? {
            Value::Bool(truth) => Ok(truth),
            open => self.decide(open.to_term(self.terms)),
        }
    }

    /// Picks a truth value that the ledger allows for the open `condition`, and enters it there.
    fn decide(&mut self, condition: Term) -> Outcome<bool> {
        if let Some(stretch) = &mut self.stretch {
            return stretch.truth(self.terms, condition).ok_or(Stop::Undecided);
        }
        let ways = [self.certainly(self.terms.not(condition))?, self.certainly(condition)?];
        let judge = self.judge.as_mut().ok_or(Stop::Undecided)?;
        let allowed = ways.map(|way| judge.allows(&self.machine.ledger, way));
        let truth = match allowed {
            [Some(true), Some(true)] => {
                let turn = self.machine.plan.turns.get(self.notes.turns.len()).is_some_and(|&turn| turn);
                self.notes.turns.push(turn);
                turn
            }
            [Some(true), _] => false,
            [_, Some(true)] => true,
            [Some(false), Some(false)] if !self.machine.ledger.has_gap(self.terms, condition) => {
                return Err(Stop::Blocked(*self.notes.blocked.get_or_insert_default()));
            }
            _ => return Err(Stop::Undecided),
        };
        self.notes.has_doubts |= allowed.contains(&None);
        self.machine.ledger.conditions.push(ways[usize::from(truth)]);
        Ok(truth)
    }

    /// A condition for the ledger that implies `formula`.
    pub fn certainly(&mut self, formula: Term) -> Outcome<Term> {
        if !self.machine.ledger.has_gap(self.terms, formula) {
            return Ok(formula);
        }
        if self.place.is_under_angel {
            return Err(Stop::AngelMatters);
        }
        self.notes.has_doubts = true;
        Ok(self.machine.ledger.certainly(self.terms, formula))
    }

    /// Ends the path unless `formula` holds.
    pub fn assume(&mut self, formula: Term, span: Span, state: &mut State) -> Outcome<()> {
        match self.machine.value(formula, state)? {
            Value::Bool(false) => Err(self.block(formula, span, state)),
            value => {
                self.notes.has_open_assumptions |= value.is_open();
                self.assume_value(&value, span)
            }
        }
    }

    pub fn assume_value(&mut self, value: &Value, span: Span) -> Outcome<()> {
        let holds = match *value {
            Value::Open(formula) if self.stretch.is_some() => self.decide(formula)?,
            Value::Open(formula) => {
                let condition = self.certainly(formula)?;
                self.machine.ledger.conditions.push(condition);
                condition != Term::FALSE
            }
            _ => *value == Value::Bool(true),
        };
        if holds { Ok(()) } else { Err(Stop::Blocked(span)) }
    }

    fn block(&mut self, formula: Term, span: Span, state: &mut State) -> Stop {
        if self.notes.blocked.is_none() && self.stretch.is_none() {
            self.notes.blocked = Some(span);
            self.notes.repair = self.machine.repair(formula, state);
        }
        Stop::Blocked(span)
    }

    /// Gives `vars` the next values of the guide or the plan. The angel's choices stay unknown.
    pub fn draw(&mut self, site: Site, span: Span, vars: &[Var], state: &mut State) -> Outcome<()> {
        let terms = self.terms;
        self.machine.spend(4 * vars.len() as u64)?;
        let values: Vec<Value> = match &mut self.stretch {
            Some(_) if !matches!(site, Site::Entry(_)) => return Err(Stop::Undecided),
            Some(stretch) => {
                stretch.has_calls = true;
                self.machine.unknowns(vars).1
            }
            None if self.place.modality == Some(Modality::Dia) && site != Site::Claim => {
                vars.iter().map(|&var| self.machine.ledger.gap(terms, terms.var_sort(var))).collect()
            }
            None => self.next_values(site, span, vars)?,
        };
        vars.iter().zip(values).for_each(|(&var, value)| _ = state.set(terms, var, value));
        Ok(())
    }

    fn next_values(&mut self, site: Site, span: Span, vars: &[Var]) -> Outcome<Vec<Value>> {
        if self.machine.ledger.draws.drawn.len() > MOST_DRAWS {
            return Err(Stop::Spent);
        }
        let given = match &mut self.guide {
            Some(guide) => guide.choose(site, span, vars).ok_or(Stop::Invalid)?,
            None => Vec::new(),
        };
        let mut values = Vec::with_capacity(vars.len());
        for (position, &var) in vars.iter().enumerate() {
            let given = given.get(position).copied().flatten();
            let given = given.map(|term| self.machine.value(term, &mut State::default())).transpose()?;
            values.push(self.machine.ledger.draws.choice(self.terms, self.machine.plan, span, var, given));
        }
        if let Some(trace) = &mut self.trace {
            let values: Vec<(Var, Value)> = vars.iter().copied().zip(values.iter().cloned()).collect();
            if self.place.modality.is_none() {
                trace.bound.extend(values.iter().cloned());
            }
            trace.choices.push(Choice { site, values });
        }
        Ok(values)
    }

    /// Adds a step to the trace that shows the values of `vars`.
    #[inline]
    pub fn note(&mut self, span: Span, kind: StepKind, vars: impl IntoIterator<Item = Var>, state: &State) {
        let change = |var| Some(Change { var, index: None, value: state.get(var)?.clone() });
        self.note_changes(span, kind, || vars.into_iter().filter_map(change).collect());
    }

    #[inline]
    pub fn note_changes(&mut self, span: Span, kind: StepKind, changes: impl FnOnce() -> Vec<Change>) {
        if let Some(trace) = &mut self.trace {
            let depth = self.calls.len() - usize::from(self.calls.first().is_some_and(|first| first.is_goal));
            trace.steps.push(Step { span, depth, kind, changes: changes() });
        }
    }

    /// Notes that `check` is false in `state`.
    pub fn fail(&mut self, check: Check, witnesses: &[(Var, Value)], state: &State) {
        self.notes.failures.push(Failure { check, witnesses: witnesses.to_vec() });
        self.notes.scene.get_or_insert_with(|| {
            let mut state = state.clone();
            state.own.retain(|var, _| witnesses.iter().all(|witness| witness.0 != *var));
            (state, self.calls.iter().filter(|call| !call.is_goal).map(|call| call.frame).collect())
        });
    }
}
