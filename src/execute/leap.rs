//! Leaping over iterations that all take the same path and add the same amounts.
//!
//! A round is a few iterations. The amounts are guessed from one real round. Then a round is run from the
//! state after *any* number of rounds, and each test and check on the way bounds how many there can be.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::interpreter::Interpreter;
use super::line::{Line, Stretch};
use super::loops::Visit;
use super::machine::{Outcome, Stop};
use super::state::{State, Table};
use super::{StepKind, Value};
use crate::logic::{Op, Terms, Var};

/// The iterations in a round, tried in turn: tests on remainders repeat only after several.
const PERIODS: [u64; 6] = [2, 12, 1, 20, 42, 64];
const FIRST_WAIT: u64 = 24;
const FUEL: u64 = 300_000;
/// Fewer iterations are simply run.
const SHORTEST: u64 = 100;
/// The choices at the start of a call are lost in a leap, and witnesses list them.
const SHORTEST_WITH_CALLS: u64 = 100_000;

/// When to try the next leap.
#[derive(Default)]
pub(super) struct Pace {
    /// The iterations since the last attempt, and the attempts since the last leap.
    waited: u64,
    misses: usize,
    has_leapt: bool,
    round_start: Option<State>,
}

impl Pace {
    pub fn has_just_leapt(&self) -> bool {
        self.has_leapt && self.misses == 0 && self.waited < 2
    }
}

impl<'a> Interpreter<'a> {
    /// Called at the start of each iteration. Tells whether `state` has moved on to a later one.
    #[inline]
    pub fn leap(&mut self, pace: &mut Pace, visit: &mut Visit<'a>, state: &mut State) -> Outcome<bool> {
        let (wait, period) = (FIRST_WAIT << pace.misses.min(40), PERIODS[pace.misses % PERIODS.len()]);
        pace.waited += 1;
        if pace.waited == wait && visit.starts.is_none() {
            pace.round_start = Some(state.clone());
        }
        let Some(earlier) = pace.round_start.take_if(|_| pace.waited == wait + period) else {
            return Ok(false);
        };
        (pace.waited, pace.misses) = (0, pace.misses + 1);
        let Some(lines) = lines_between(&earlier, state) else { return Ok(false) };
        let Some(stretch) = self.try_round(visit, period, &lines, state) else { return Ok(false) };
        let Some(rounds) = stretch.end else { return self.never_ends(visit, state) };
        let iterations = (&rounds * period).to_u64().unwrap_or(u64::MAX);
        if iterations < if stretch.has_calls { SHORTEST_WITH_CALLS } else { SHORTEST } {
            return Ok(false);
        }
        for (&var, line) in &lines {
            let value = state.get_mut(var).ok_or(Stop::Undecided)?;
            *value = like(value, &line.start + &line.slope * &rounds);
        }
        visit.iterations = visit.iterations.saturating_add(iterations);
        self.note(visit.lp.span, StepKind::Leap(iterations), lines.keys().copied(), state);
        (pace.misses, pace.has_leapt) = (0, true);
        Ok(true)
    }

    /// The rounds for which the variables keep to `lines` and all checks pass. Leaves no mark on the run.
    fn try_round(
        &mut self,
        visit: &Visit<'a>,
        period: u64,
        lines: &Table<Var, Line>,
        state: &State,
    ) -> Option<Stretch> {
        let stretch = Stretch::new(self.terms);
        let mut moving = state.clone();
        for (&var, line) in lines {
            moving.set(self.terms, var, on_line(self.terms, var, line, stretch.round)?);
        }
        let kept_fuel = self.machine.fuel.saturating_sub(FUEL);
        self.machine.fuel -= kept_fuel;
        let outer =
            (self.stretch.replace(stretch), self.trace.take(), self.recorder.take(), self.seeking.take());
        let notes = std::mem::take(&mut self.notes);
        let comes_round = (0..period).all(|_| {
            self.test(visit.lp.guard, &mut moving) == Ok(true) && self.iterate(visit, &mut moving) == Ok(None)
        });
        let stretch = self.stretch.take();
        (self.stretch, self.trace, self.recorder, self.seeking) = outer;
        (self.notes, self.machine.fuel) = (notes, self.machine.fuel + kept_fuel);

        let mut stretch = stretch.filter(|_| comes_round)?;
        let keeps_course = |(var, value): (Var, &Value)| match (lines.get(&var), state.get(var)) {
            (None, before) => {
                before == Some(value)
                    || before.is_some_and(|before| stays(self.terms, &mut stretch, before, value))
            }
            (Some(line), _) => {
                let next = Line { start: &line.start + &line.slope, slope: line.slope.clone() };
                stretch.line(self.terms, value.to_term(self.terms)) == Some(next)
            }
        };
        let is_steady = moving.variables().all(keeps_course);
        is_steady.then_some(stretch)
    }
}

/// Whether `after` is `before` in every round, though it is computed from what moves.
fn stays(terms: &Terms, stretch: &mut Stretch, before: &Value, after: &Value) -> bool {
    match (before, after) {
        (Value::Bool(truth), Value::Open(formula)) => stretch.truth(terms, *formula) == Some(*truth),
        (_, Value::Open(term)) => number(before)
            .is_some_and(|start| stretch.line(terms, *term) == Some(Line { start, slope: 0.into() })),
        _ => false,
    }
}

fn number(value: &Value) -> Option<BigInt> {
    if let Value::Bits(bits) = value { Some(bits.unsigned()) } else { value.to_bigint() }
}

fn like(model: &Value, number: BigInt) -> Value {
    if let Value::Bits(bits) = model { Value::bits(number, bits.width) } else { number.into() }
}

/// The lines from `now` on of the variables that have changed, if all those are numbers.
fn lines_between(earlier: &State, now: &State) -> Option<Table<Var, Line>> {
    let changed = now.variables().filter(|&(var, value)| earlier.get(var) != Some(value));
    let line = |(var, value)| {
        let start = number(value)?;
        Some((var, Line { slope: &start - number(earlier.get(var)?)?, start }))
    };
    changed.map(line).collect()
}

fn on_line(terms: &Terms, var: Var, line: &Line, round: Var) -> Option<Value> {
    let gain = terms.apply(Op::Mul, &[terms.int(line.slope.clone()), round.term()]);
    let number = terms.apply(Op::Add, &[terms.int(line.start.clone()), gain]);
    Some(Value::Open(match terms.sort_kind(terms.var_sort(var)) {
        crate::logic::SortKind::BitVec(width) => terms.try_apply(Op::IntToBv, [*width, 0], &[number]).ok()?,
        _ => number,
    }))
}
