//! The truth of a claim, by running every run. It follows the language's manual and uses no proof rule.
//!
//! A run starts with its inputs open. Reading an open input stops it with [`Stop::Needs`], and
//! [`Table`] then tries each value, so only the inputs that matter are enumerated.

mod calls;
mod loops;
mod statements;
mod table;
mod terms;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use crate::language::*;
pub use loops::Graph;
pub use table::{Inputs, Table};

/// The value of a variable at the start of an evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// Its value under so many `old`s.
    Aged(Var, usize),
    /// Its value outside all programs.
    Initial(Var),
}

impl Input {
    pub fn variable(self) -> Var {
        let (Input::Aged(variable, _) | Input::Initial(variable)) = self;
        variable
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Slot {
    /// In a saved state, a variable that was bound later.
    Absent,
    Known(Value),
    Open(Input),
}

pub type State = Vec<Slot>;

#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Needs(Input),
    /// Too much work, or a value outside [`Sort::values`]: the generator tries another program.
    Abandon,
}

pub type Eval<T> = Result<T, Stop>;

/// Where a term is read or a statement starts.
#[derive(Clone, Debug)]
pub struct Place {
    pub now: State,
    /// The saved states, innermost last.
    pub saved: Vec<State>,
}

impl Place {
    /// Where a procedure or an outermost operator starts.
    pub fn entry(state: &State) -> Place {
        Place { now: state.clone(), saved: vec![state.clone()] }
    }

    pub fn at(&self, now: &State) -> Place {
        Place { now: now.clone(), saved: self.saved.clone() }
    }

    /// This place with its own state saved.
    pub fn saving(&self) -> Place {
        let mut place = self.clone();
        place.saved.push(self.now.clone());
        place
    }
}

/// What all the runs of a statement from one state do.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outcome {
    pub fails: bool,
    /// Some run goes on for ever, or meets a `choose` with nothing to choose.
    pub hangs: bool,
    pub ends: BTreeSet<State>,
    pub breaks: BTreeSet<State>,
    /// The deepest nesting of recursive calls.
    pub depth: Value,
}

impl Outcome {
    /// Whether the operator holds of the postcondition `true`.
    pub fn is_safe(&self, mode: Mode) -> bool {
        match mode {
            Mode::Wp => !self.fails && !self.hangs,
            Mode::Box => !self.fails,
            Mode::Dia => !self.ends.is_empty(),
        }
    }

    /// Adds the other's runs, except that those which end are returned.
    fn absorb(&mut self, other: Outcome) -> BTreeSet<State> {
        self.fails |= other.fails;
        self.hangs |= other.hangs;
        self.breaks.extend(other.breaks);
        self.depth = self.depth.max(other.depth);
        other.ends
    }
}

pub struct Oracle<'a> {
    declarations: &'a Declarations,
    initial: State,
    fuel: Cell<u32>,
    /// While a recursion is being solved, the outcome so far of each call.
    approximations: RefCell<BTreeMap<(usize, State), Outcome>>,
    /// The call of that recursion whose body is being run.
    active: RefCell<Option<(usize, State)>>,
    /// If present, runs also read the annotations that they pass, and record here that one is false.
    broken_annotation: Option<&'a Cell<bool>>,
}

impl Oracle<'_> {
    fn spend(&self) -> Eval<()> {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Stop::Abandon)?);
        Ok(())
    }

    /// The state with every combination of values for the variables.
    fn havoc(&self, state: &State, variables: &[Var]) -> Vec<State> {
        variables.iter().fold(vec![state.clone()], |states, &variable| {
            let with = |mut state: State, value| {
                state[variable] = Slot::Known(value);
                state
            };
            let values = self.declarations.sort(variable).values();
            states.iter().flat_map(|state| values.clone().map(|value| with(state.clone(), value))).collect()
        })
    }

    /// Records it if the annotation that `holds` evaluates is false.
    fn watch(&self, holds: impl FnOnce() -> Eval<bool>) -> Eval<()> {
        if let Some(broken) = self.broken_annotation
            && !holds()?
        {
            broken.set(true);
        }
        Ok(())
    }

    /// Whether the measures fall from one place to the other. No measure is no claim.
    fn falls(&self, before: (&Contract, &Place), after: (&Contract, &Place)) -> Eval<bool> {
        for ((sort, high), (_, low)) in before.0.measures.iter().zip(&after.0.measures) {
            let (high, low) = (self.value(high, before.1)?, self.value(low, after.1)?);
            if high != low {
                return Ok(if *sort == Sort::Nat { high == low + 1 } else { 0 <= high && low < high });
            }
        }
        Ok(before.0.measures.is_empty())
    }

    /// Whether the command's assertion holds. `total` is the operator of triples and procedures.
    pub fn satisfies(&self, command: &Command, total: Mode, place: &Place) -> Eval<bool> {
        match command {
            Command::Assert(term) => self.holds(term, place),
            Command::Triple(pre, program, post) => {
                let place = place.saving();
                Ok(self.holds(pre, &place)? && !self.operator(total, program, post, &place)?)
            }
            Command::VerifyProcedure(index) => Ok(!self.meets_contract(*index, total)?),
        }
    }
}
