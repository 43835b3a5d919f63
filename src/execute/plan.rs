//! Values for what a program leaves open. A plan is a guess: any plan gives a real run or none.

use rustc_hash::FxHashMap;

use super::Value;
use super::dice::Dice;
use super::state::Table;
use crate::logic::{Fun, Terms, Var};
use crate::solver::Interpretation;
use crate::syntax::Span;

/// Something that a run needs a value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Initial(Var),
    /// The choice for this variable at this place, after so many earlier ones.
    Choice(Span, Var, usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub values: Table<Slot, Value>,
    pub functions: Table<Fun, Interpretation>,
    pub rest: Rest,
    /// Which way to go at the first branches where the solver allows both.
    pub turns: Vec<bool>,
}

/// What stands in for the values that a plan lacks.
#[derive(Clone, Debug, Default)]
pub(super) enum Rest {
    /// Nothing: they are the solver's to find.
    #[default]
    Open,
    /// The last choice at the same place, or the plainest value. Functions stay open.
    Plain,
    Random(Dice),
}

/// How far one run has got in its plan.
#[derive(Default)]
pub(super) struct Draws {
    /// For each place, the number of choices and the last of them.
    places: FxHashMap<(Span, Var), (usize, Value)>,
    pub drawn: Vec<(Slot, Value)>,
}

impl Slot {
    pub fn var(self) -> Var {
        let (Slot::Initial(var) | Slot::Choice(_, var, _)) = self;
        var
    }
}

impl Plan {
    pub fn with_rest(rest: Rest) -> Plan {
        Plan { rest, ..Plan::default() }
    }

    fn value(&self, terms: &Terms, slot: Slot, last: Option<&Value>) -> Value {
        let throw = |dice: &Dice| dice.throw(terms, terms.var_sort(slot.var()), &mut dice.at(slot));
        match (self.values.get(&slot), &self.rest, slot) {
            (Some(value), ..) => value.clone(),
            (None, Rest::Open, Slot::Initial(var)) => Value::Open(var.term()),
            (None, Rest::Open, Slot::Choice(_, var, _)) => Value::Open(terms.fresh(var).term()),
            (None, Rest::Plain, _) => last.cloned().unwrap_or_else(|| throw(&Dice::plain())),
            (None, Rest::Random(dice), Slot::Choice(_, _, count)) if dice.streak > 0 && count > 0 => {
                last.filter(|_| count < dice.streak).cloned().unwrap_or_else(|| throw(&Dice::plain()))
            }
            (None, Rest::Random(dice), _) => throw(dice),
        }
    }
}

impl Draws {
    pub fn initial(&mut self, terms: &Terms, plan: &Plan, var: Var) -> Value {
        let value = plan.value(terms, Slot::Initial(var), None);
        self.drawn.push((Slot::Initial(var), value.clone()));
        value
    }

    pub fn last(&self, span: Span, var: Var) -> Option<&Value> {
        self.places.get(&(span, var)).map(|place| &place.1)
    }

    /// The next choice for `var` at `span`: `given`, or else the plan's.
    pub fn choice(
        &mut self,
        terms: &Terms,
        plan: &Plan,
        span: Span,
        var: Var,
        given: Option<Value>,
    ) -> Value {
        let earlier = self.places.get(&(span, var));
        let count = earlier.map_or(0, |place| place.0);
        let slot = Slot::Choice(span, var, count);
        let value = given.unwrap_or_else(|| plan.value(terms, slot, earlier.map(|place| &place.1)));
        self.places.insert((span, var), (count + 1, value.clone()));
        self.drawn.push((slot, value.clone()));
        value
    }
}
