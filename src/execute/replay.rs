//! Following a plan or a given sequence of choices to its end, with the solver at hand.

use std::collections::VecDeque;

use super::interpreter::Interpreter;
use super::machine::Stop;
use super::plan::{Plan, Slot};
use super::recurrence::Seeking;
use super::setting::{Problem, Setting, Target};
use super::{Cycle, Run, Site, Value};
use crate::logic::{Fun, Term, Var};
use crate::solver::{Deadline, Interpretation};
use crate::syntax::Span;
use crate::vc::Exactness;

const MOST_PATHS: usize = 4096;
/// For each path, in turn, so that one that never ends does not starve the others.
const FUEL: [u64; 3] = [100_000, 10_000_000, u64::MAX];

/// The part of a model that is given. The solver looks for the rest.
#[derive(Default)]
pub struct Given {
    pub initial: Vec<(Var, Term)>,
    pub functions: Vec<(Fun, Interpretation)>,
    /// A cycle that is claimed never to leave this set of states, once the guide has no step left.
    pub lasso: Option<(Cycle, Term)>,
}

/// A sequence of choices.
pub trait Guide {
    /// Goes back to the first.
    fn restart(&mut self);
    /// The next values for `vars`, of which any may be left out; `None` if the next step is no such choice.
    fn choose(&mut self, site: Site, span: Span, vars: &[Var]) -> Option<Vec<Option<Term>>>;
    fn is_done(&self) -> bool;
}

#[derive(Debug)]
pub enum Replayed {
    Fails(Box<Run>),
    Passes,
    /// This assumption is false. The span is the default one for an axiom, and where no single one is.
    Blocked(Span),
    /// The guide has refused, or the given set is not recurrent.
    Invalid,
    Undecided,
}

/// Follows `guide`, with each completion of the values that it leaves out.
pub fn replay(problem: &Problem, given: &Given, guide: &mut impl Guide, deadline: &Deadline) -> Replayed {
    let mut setting = Setting::new(*problem, Target::Any, deadline);
    if !given.functions.is_empty() {
        setting.equations = super::equations::Equations::none(problem).into();
    }
    let mut plan = Plan { functions: given.functions.iter().cloned().collect(), ..Plan::default() };
    for &(var, term) in &given.initial {
        plan.values.insert(Slot::Initial(var), Value::of_term(problem.terms, term));
    }
    let mut follow = |plan: &Plan, fuel| {
        guide.restart();
        let mut interpreter = Interpreter::thorough(&setting, plan, deadline, fuel);
        (interpreter.guide, interpreter.seeking) =
            (Some(guide as &mut dyn Guide), given.lasso.map(|(cycle, set)| Seeking::Given(cycle, set)));
        interpreter.finish()
    };
    let attempts = FUEL.into_iter().take_while(|_| !deadline.expired());
    let mut outcomes = attempts.map(|fuel| explore(plan.clone(), MOST_PATHS, &mut |plan| follow(plan, fuel)));
    outcomes.find(|outcome| !matches!(outcome, Replayed::Undecided)).unwrap_or(Replayed::Undecided)
}

/// Follows `plan` along up to `paths` ways through the branches that the solver leaves free, until one fails.
pub(super) fn explore(
    plan: Plan,
    paths: usize,
    follow: &mut dyn FnMut(&Plan) -> (Replayed, Vec<bool>),
) -> Replayed {
    let (mut pending, mut plan) = (VecDeque::from([plan.turns.clone()]), plan);
    let mut verdict = Replayed::Blocked(Span::default());
    for _ in 0..paths {
        let Some(turns) = pending.pop_front() else { return verdict };
        plan.turns = turns;
        let (replayed, taken) = follow(&plan);
        pending.extend((plan.turns.len()..taken.len()).map(|fork| [&taken[..fork], &[true]].concat()));
        match replayed {
            Replayed::Fails(_) => return replayed,
            _ if replayed.weight() >= verdict.weight() => verdict = replayed,
            _ => {}
        }
    }
    if pending.is_empty() { verdict } else { Replayed::Undecided }
}

impl Replayed {
    /// Of the ends of several paths, the weightiest speaks for all.
    fn weight(&self) -> u8 {
        match self {
            Replayed::Blocked(_) => 0,
            Replayed::Invalid => 1,
            Replayed::Passes => 2,
            Replayed::Undecided | Replayed::Fails(_) => 3,
        }
    }
}

impl Interpreter<'_> {
    /// Runs the goal. Also gives the ways taken where the solver allowed both.
    pub fn finish(mut self) -> (Replayed, Vec<bool>) {
        let result = self.run_goal();
        let turns = std::mem::take(&mut self.notes.turns);
        let replayed = match result {
            Err(Stop::Failed) if self.setting.problem.exactness == Exactness::Exact => {
                self.into_run().map_or(Replayed::Undecided, |run| Replayed::Fails(Box::new(run)))
            }
            _ if self.notes.has_doubts => Replayed::Undecided,
            Ok(()) => self.notes.blocked.map_or(Replayed::Passes, Replayed::Blocked),
            Err(Stop::Blocked(span)) => Replayed::Blocked(span),
            Err(Stop::Invalid) => Replayed::Invalid,
            Err(_) => Replayed::Undecided,
        };
        (replayed, turns)
    }
}
