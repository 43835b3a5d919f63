//! States that real runs go through, for inference to generalise from.

use std::sync::{Arc, OnceLock};

use indexmap::IndexMap;

use super::Value;
use super::attempt::Trial;
use super::equations::Equations;
use super::interpreter::Interpreter;
use super::machine::Machine;
use super::plan::{Plan, Rest, Slot};
use super::quantifiers::Ranges;
use super::query::{Effort, Query};
use super::repair::run_with_repairs;
use super::setting::{Problem, Setting, Target};
use super::state::State;
use super::unroll::Unrolling;
use crate::logic::{Op, Term, Terms};
use crate::program::{Annotations, LoopId, ProcId, Programs};
use crate::solver::{Answer, Deadline};
use crate::vc::{Conditions, Context, EventKind};

/// The first so many heads of a visit are all recorded.
const CONSECUTIVE_HEADS: u64 = 40;
/// How many visits of one loop, and calls of one procedure, one run records.
const RECORDS_PER_RUN: usize = 12;
/// The solver is asked for inputs if fewer visits of a loop get into its body.
const ENOUGH_VISITS: usize = 6;
const SOLVER_RUNS: u64 = 12;
const EVALUATION_FUEL: u64 = 200_000;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub runs: usize,
    pub seed: u64,
    /// The magnitude of the largest inputs, apart from some near the program's numerals.
    pub size: i64,
    /// For each run; about one unit for each operator that it applies.
    pub fuel: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub loops: IndexMap<LoopId, Vec<Visit>>,
    pub calls: IndexMap<ProcId, Vec<Activation>>,
}

/// One execution of a loop.
#[derive(Clone, Debug, Default)]
pub struct Visit {
    /// The states in which the guard was tested, from the arrival on. Of a long visit, the first few dozen,
    /// some later ones and the last.
    pub heads: Vec<Snapshot>,
    /// The state in which the loop was left, by `break` too; `None` if the run ended before.
    pub exit: Option<Snapshot>,
}

#[derive(Clone, Debug)]
pub struct Activation {
    pub entry: Snapshot,
    /// The last state as the postcondition reads it.
    pub exit: Option<Snapshot>,
}

#[derive(Clone, Debug)]
pub struct Snapshot {
    /// For a state of a loop, how many iterations came before it.
    pub iteration: u64,
    state: State,
    world: Arc<OnceLock<World>>,
}

/// What the states of one run share. It is known once the run has ended.
#[derive(Debug, Default)]
struct World {
    plan: Plan,
    equations: Arc<Equations>,
}

#[derive(Default)]
pub(super) struct Recorder {
    samples: Samples,
    world: Arc<OnceLock<World>>,
}

/// Evaluates terms in recorded states, without a solver.
pub struct Evaluator<'a> {
    terms: &'a Terms,
    programs: &'a Programs,
    ranges: Ranges,
    deadline: Deadline,
}

impl Default for Sampling {
    fn default() -> Self {
        Sampling { runs: 40, seed: 0, size: 16, fuel: 30_000 }
    }
}

impl Snapshot {
    /// This state, with `old` reading `earlier`, which is of the same run.
    pub fn saving(&self, earlier: &Snapshot) -> Snapshot {
        Snapshot { state: self.state.since(&earlier.state), world: self.world.clone(), ..*self }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(terms: &'a Terms, programs: &'a Programs) -> Self {
        Evaluator { terms, programs, ranges: Ranges::default(), deadline: Deadline::never() }
    }

    pub fn value(&mut self, term: Term, snapshot: &Snapshot) -> Option<Value> {
        let World { plan, equations } = snapshot.world.get()?;
        let mut machine =
            Machine::new((self.terms, self.programs), plan, equations, &self.deadline, EVALUATION_FUEL);
        std::mem::swap(&mut machine.ranges, &mut self.ranges);
        let value = machine.value(term, &mut snapshot.state.clone());
        self.ranges = machine.ranges;
        value.ok().filter(|value| !value.is_open())
    }
}

impl Recorder {
    fn snapshot(&self, iteration: u64, state: &State) -> Snapshot {
        Snapshot { iteration, state: state.clone(), world: self.world.clone() }
    }

    pub fn begin_loop(&mut self, id: LoopId) -> Option<usize> {
        let visits = Some(self.samples.loops.entry(id).or_default())
            .filter(|visits| visits.len() < RECORDS_PER_RUN)?;
        visits.push(Visit::default());
        Some(visits.len() - 1)
    }

    pub fn head(&mut self, id: LoopId, record: usize, iteration: u64, is_notable: bool, state: &State) {
        if is_notable || iteration < CONSECUTIVE_HEADS || iteration.is_power_of_two() {
            let head = self.snapshot(iteration, state);
            self.samples.loops[&id][record].heads.push(head);
        }
    }

    pub fn end_loop(&mut self, id: LoopId, record: usize, iteration: u64, state: &State) {
        self.samples.loops[&id][record].exit = Some(self.snapshot(iteration, state));
    }

    pub fn enter(&mut self, id: ProcId, state: &State) -> Option<usize> {
        let entry = (self.samples.calls.entry(id).or_default().len() < RECORDS_PER_RUN)
            .then(|| self.snapshot(0, state))?;
        self.samples.calls[&id].push(Activation { entry, exit: None });
        Some(self.samples.calls[&id].len() - 1)
    }

    pub fn leave(&mut self, id: ProcId, record: usize, state: &State) {
        self.samples.calls[&id][record].exit = Some(self.snapshot(0, state));
    }
}

/// Runs the goal from varied inputs that meet its assumptions. Annotations are not looked at.
pub fn sample(problem: &Problem, sampling: Sampling, deadline: &Deadline) -> Samples {
    let setting = Setting::new(*problem, Target::Among(&[]), deadline);
    let mut sampler = Sampler { setting: &setting, sampling, deadline, samples: Samples::default() };
    let mut recorded = 0;
    for number in 0..4 * sampling.runs as u64 {
        if recorded < sampling.runs && !deadline.expired() {
            recorded += usize::from(sampler.record(sampler.random_plan(number), Trust::IfEvaluated));
        }
    }
    let is_rare =
        |visits: &Vec<Visit>| visits.iter().filter(|visit| visit.heads.len() > 1).count() < ENOUGH_VISITS;
    if recorded < sampling.runs / 4
        || sampler.samples.loops.len() < setting.loop_count
        || sampler.samples.loops.values().any(is_rare)
    {
        sampler.ask_for_inputs();
    }
    sampler.samples
}

struct Sampler<'a> {
    setting: &'a Setting<'a>,
    sampling: Sampling,
    deadline: &'a Deadline,
    samples: Samples,
}

/// Whether a run counts if it has made assumptions that could not be evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trust {
    IfEvaluated,
    /// Its inputs are from a model of them.
    Always,
}

impl Sampler<'_> {
    fn random_plan(&self, number: u64) -> Plan {
        let size = (self.sampling.size / [1, 2, 1, 4][number as usize % 4]).max(1);
        let reach = if number % 4 == 2 { u64::MAX } else { size.unsigned_abs() };
        Plan::with_rest(Rest::Random(self.setting.dice(self.sampling.seed << 32 ^ number, size, reach)))
    }

    /// Tells whether the run has added anything.
    fn record(&mut self, mut plan: Plan, trust: Trust) -> bool {
        let mut last = Samples::default();
        run_with_repairs(&mut plan, self.sampling.fuel, |plan, fuel| {
            let mut interpreter = Interpreter::quick(self.setting, plan, self.deadline, fuel);
            interpreter.recorder = Some(Recorder::default());
            let result = interpreter.run_goal();
            let Interpreter { recorder, mut machine, notes, .. } = interpreter;
            let Recorder { samples, world } = recorder.unwrap_or_default();
            let mut plan = plan.clone();
            let initial = |&var| (Slot::Initial(var), machine.variable(var, &State::default()));
            plan.values.extend(self.setting.constants.iter().map(initial));
            world.get_or_init(|| World { plan, equations: self.setting.equations.clone() });
            last = if trust == Trust::Always || !notes.has_open_assumptions {
                samples
            } else {
                Samples::default()
            };
            Trial::of(machine, notes, result, fuel)
        });
        let has_added = !last.loops.is_empty() || !last.calls.is_empty();
        for (id, visits) in last.loops {
            self.samples
                .loops
                .entry(id)
                .or_default()
                .extend(visits.into_iter().filter(|visit| !visit.heads.is_empty()));
        }
        last.calls
            .into_iter()
            .for_each(|(id, calls)| self.samples.calls.entry(id).or_default().extend(calls));
        has_added
    }

    /// For each loop that is seldom entered, or else for each call, asks for inputs that lead there.
    fn ask_for_inputs(&mut self) -> Option<()> {
        let Problem { terms, programs, subject, .. } = self.setting.problem;
        let rules = Unrolling::new(subject, 2, self.deadline);
        let conditions = Context { terms, programs, annotations: &Annotations::default() }
            .conditions_by(&rules, subject)
            .ok()?;
        let mut ways: IndexMap<LoopId, Vec<Term>> = IndexMap::new();
        for event in &conditions.journal {
            if let EventKind::LoopIterates(lp) = &event.kind {
                ways.entry(lp.id).or_default().push(terms.and([event.facts, event.flow.guard]));
            }
        }
        let ends = conditions.obligations.iter().map(|obligation| obligation.facts).collect();
        let entered = |visits: &Vec<Visit>| visits.iter().filter(|visit| visit.heads.len() > 1).count();
        let rare: Vec<Vec<Term>> = match ways.is_empty() {
            true => vec![ends],
            false => ways
                .into_iter()
                .filter(|(id, _)| self.samples.loops.get(id).map_or(0, entered) < ENOUGH_VISITS)
                .map(|way| way.1)
                .collect(),
        };
        let deadline = self.deadline.within(self.deadline.remaining() / 12);
        rare.into_iter().for_each(|ways| self.record_models(&conditions, terms.or(ways), &deadline));
        Some(())
    }

    /// Varies the models of `formula` by wishing for a random bound on one input after another.
    fn record_models(&mut self, conditions: &Conditions, formula: Term, deadline: &Deadline) {
        let (terms, mut query) = (self.setting.problem.terms, Query::new(self.setting, conditions, formula));
        let (integers, size) = (query.integers(), self.sampling.size);
        let mut rng = fastrand::Rng::with_seed(self.sampling.seed);
        for number in 0..SOLVER_RUNS {
            let mut wishes = integers.clone();
            rng.shuffle(&mut wishes);
            wishes.truncate(4);
            for wish in &mut wishes {
                *wish = terms
                    .apply([Op::Eq, Op::Ge][rng.usize(..2)], &[*wish, terms.int(rng.i64(1..=size.max(1)))]);
            }
            let plan = loop {
                match query.solve(terms.and(wishes.iter().copied()), Effort::Light, deadline) {
                    (Answer::Sat, Some(plan)) => break plan,
                    (Answer::Unsat, _) if wishes.pop().is_some() => {}
                    _ => return,
                }
            };
            self.record(Plan { rest: self.random_plan(number).rest, ..plan }, Trust::Always);
        }
    }
}
