//! Helps random runs past assumptions such as `(= i 0)`, which chance would seldom meet.

use fastrand::Rng;

use super::Value;
use super::attempt::Trial;
use super::machine::{Machine, Stop};
use super::numbers;
use super::plan::{Plan, Rest, Slot};
use super::state::State;
use crate::logic::{Kind, Op, Term};
use crate::syntax::deep;

/// How many of the latest draws may be changed.
const REACH: usize = 256;
const MOST_REPAIRS: usize = 40;

/// Runs `plan` by `run`, and again with a repair while it ends at an assumption.
pub(super) fn run_with_repairs(
    plan: &mut Plan,
    fuel: u64,
    mut run: impl FnMut(&Plan, u64) -> Trial,
) -> Trial {
    let mut trial = run(plan, fuel);
    for _ in 0..MOST_REPAIRS {
        let is_blocked = matches!(trial.result, Ok(()) | Err(Stop::Blocked(_))) && trial.cost < fuel;
        let Some((slot, value)) = trial.notes.repair.take().filter(|_| is_blocked) else { break };
        plan.values.insert(slot, value);
        let next = run(plan, fuel);
        trial = Trial { cost: trial.cost + next.cost, ..next };
    }
    trial
}

impl Machine<'_> {
    /// A change to a random plan that brings `formula`, which is false in `state`, nearer to being true.
    pub fn repair(&mut self, formula: Term, state: &mut State) -> Option<(Slot, Value)> {
        let Rest::Random(dice) = &self.plan.rest else { return None };
        self.turn_to(true, formula, state, &mut dice.at((self.plan.values.len(), self.fuel)), dice.size)
    }

    fn turn_to(
        &mut self,
        truth: bool,
        formula: Term,
        state: &mut State,
        rng: &mut Rng,
        size: i64,
    ) -> Option<(Slot, Value)> {
        let (terms, parts) = (self.terms, self.terms.args(formula));
        deep(|| match (terms.kind(formula), parts) {
            (Kind::Var(..), _) => Some((self.slot_of(formula, state)?, Value::Bool(truth))),
            (Kind::Op(Op::Not, _), &[inner]) => self.turn_to(!truth, inner, state, rng, size),
            (Kind::Op(Op::Implies, _), &[.., inner]) | (Kind::Annotated(_), &[inner, ..]) => {
                self.turn_to(truth, inner, state, rng, size)
            }
            (Kind::Op(Op::And | Op::Or, _), _) => {
                let wrong = parts.iter().filter(|&&part| self.value(part, state) == Ok(Value::Bool(!truth)));
                let part = *rng.choice(wrong.collect::<Vec<_>>())?;
                self.turn_to(truth, part, state, rng, size)
            }
            (Kind::Op(op, _), _) => {
                let op = if truth { Some(*op) } else { opposite(*op) }?;
                parts.windows(2).find_map(|pair| self.relate(op, [pair[0], pair[1]], state, rng, size))
            }
            _ => None,
        })
    }

    /// Changes one side so that `op` holds of the two, unless it does. A side that was changed before stays
    /// if the other can move.
    fn relate(
        &mut self,
        op: Op,
        sides: [Term; 2],
        state: &mut State,
        rng: &mut Rng,
        size: i64,
    ) -> Option<(Slot, Value)> {
        let values = self.values(&sides, state).ok()?;
        let holds = if matches!(op, Op::Eq | Op::Distinct) {
            self.equation(op, &values).ok()
        } else {
            numbers::apply(op, &values)
        };
        holds.filter(|holds| *holds == Value::Bool(false))?;
        let first = rng.usize(..2);
        let movable =
            [first, 1 - first].into_iter().filter_map(|side| Some((side, self.slot_of(sides[side], state)?)));
        let (side, slot) = movable.min_by_key(|(_, slot)| self.plan.values.contains_key(slot))?;
        let distance = match op {
            Op::Eq => return Some((slot, values[1 - side].clone())),
            Op::Le | Op::Ge => rng.i64(0..=size),
            _ => 1 + rng.i64(0..=size),
        };
        let goes_down = matches!(op, Op::Le | Op::Lt) == (side == 0);
        Some((
            slot,
            numbers::apply(
                if goes_down { Op::Sub } else { Op::Add },
                &[values[1 - side].clone(), Value::Int(distance)],
            )?,
        ))
    }

    /// The draw that a variable still has the value of.
    fn slot_of(&self, term: Term, state: &State) -> Option<Slot> {
        let var = self.terms.as_var(term)?;
        let Some(value) = state.get(var) else { return Some(Slot::Initial(var)) };
        let mut latest = self.ledger.draws.drawn.iter().rev().take(REACH);
        latest.find(|(slot, _)| slot.var() == var).filter(|draw| draw.1 == *value).map(|draw| draw.0)
    }
}

fn opposite(op: Op) -> Option<Op> {
    let pairs = [(Op::Eq, Op::Distinct), (Op::Le, Op::Gt), (Op::Lt, Op::Ge)];
    pairs
        .into_iter()
        .flat_map(|(one, other)| [(one, other), (other, one)])
        .find(|pair| pair.0 == op)
        .map(|pair| pair.1)
}
