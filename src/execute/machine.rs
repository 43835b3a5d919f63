//! The value of a term in a state. What cannot be evaluated stays open, as a plain term.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::equations::Equations;
use super::ledger::Ledger;
use super::plan::Plan;
use super::quantifiers::Ranges;
use super::state::State;
use super::{Value, bits, numbers};
use crate::logic::{Fun, Indices, Kind, Op, SortKind, Term, Terms, Var, VarKind};
use crate::program::Programs;
use crate::solver::Deadline;
use crate::syntax::{Span, deep};

/// Repeated squaring would soon take all the time there is.
const LONGEST_NUMBER_BITS: u64 = 1 << 15;
const READING_FUEL: u64 = 10_000_000;
const LARGEST_DATA: u32 = 100_000;
/// The clock is read once for so much fuel.
const FUEL_PER_GLANCE: u64 = 1 << 13;

/// Why a run ends before its program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// A check is broken.
    Failed,
    /// The run does not count: it breaks this assumption, or an assertion that is not looked for.
    Blocked(Span),
    /// The guide has no such step.
    Invalid,
    /// Only a solver could tell how it goes on, and none did.
    Undecided,
    /// Fuel or time is used up.
    Spent,
    /// It never ends, as a leap has shown.
    Endless,
    /// What comes next depends on a choice of the angel's.
    AngelMatters,
}

pub(super) type Outcome<T = Value> = Result<T, Stop>;
pub(super) type Values = SmallVec<[Value; 3]>;

pub(super) struct Machine<'a> {
    pub terms: &'a Terms,
    pub programs: &'a Programs,
    pub plan: &'a Plan,
    pub equations: &'a Equations,
    pub deadline: &'a Deadline,
    /// About one unit for each operator that is applied.
    pub fuel: u64,
    pub ledger: Ledger,
    pub ranges: Ranges,
    pub calls: Calls,
}

/// The evaluation of defined functions.
#[derive(Default)]
pub(super) struct Calls {
    pub known: FxHashMap<(Fun, Values), Value>,
    pub depth: usize,
    /// Whether the current term is behind an open test within a call, where unfolding need not end.
    pub unsure: bool,
}

impl<'a> Machine<'a> {
    pub fn new(
        (terms, programs): (&'a Terms, &'a Programs),
        plan: &'a Plan,
        equations: &'a Equations,
        deadline: &'a Deadline,
        fuel: u64,
    ) -> Self {
        let (ledger, ranges, calls) = Default::default();
        Machine { terms, programs, plan, equations, deadline, fuel, ledger, ranges, calls }
    }

    #[inline]
    pub fn spend(&mut self, amount: u64) -> Outcome<()> {
        let before = self.fuel;
        self.fuel = before.saturating_sub(amount);
        let glances = before / FUEL_PER_GLANCE != self.fuel / FUEL_PER_GLANCE;
        if self.fuel == 0 || (glances && self.deadline.expired()) { Err(Stop::Spent) } else { Ok(()) }
    }

    /// The value of a term that needs no state, with at most `fuel` of what is left.
    pub fn attempt(&mut self, term: Term, fuel: u64) -> Option<Value> {
        let kept = self.fuel.saturating_sub(fuel);
        self.fuel -= kept;
        let value = self.value(term, &mut State::default());
        self.fuel += kept;
        value.ok()
    }

    #[inline]
    pub fn value(&mut self, term: Term, state: &mut State) -> Outcome {
        match self.terms.kind(term) {
            Kind::Bool(truth) => Ok(Value::Bool(*truth)),
            Kind::Int(number) => Ok(i64::try_from(number).map_or_else(|_| number.clone().into(), Value::Int)),
            Kind::Var(..) => {
                Ok(self.terms.as_var(term).map_or(Value::Open(term), |var| self.variable(var, state)))
            }
            Kind::Op(op, indices) => {
                self.spend(1)?;
                deep(|| self.operation(term, *op, *indices, state))
            }
            kind => {
                self.spend(1)?;
                deep(|| self.compound(term, kind, state))
            }
        }
    }

    pub fn values(&mut self, terms: &[Term], state: &mut State) -> Outcome<Values> {
        let mut values = Values::new();
        for &term in terms {
            values.push(self.value(term, state)?);
        }
        Ok(values)
    }

    #[inline]
    pub fn variable(&mut self, var: Var, state: &State) -> Value {
        match state.get(var).or_else(|| self.ledger.initial.get(&var)) {
            Some(value) => value.clone(),
            None => self.first_read(var),
        }
    }

    #[cold]
    fn first_read(&mut self, var: Var) -> Value {
        if matches!(self.terms.var_kind(var), VarKind::Bound | VarKind::Fresh) {
            return Value::Open(var.term());
        }
        let value = self.ledger.draws.initial(self.terms, self.plan, var);
        self.ledger.initial.insert(var, value.clone());
        value
    }

    fn compound(&mut self, term: Term, kind: &Kind, state: &mut State) -> Outcome {
        let (terms, arguments) = (self.terms, self.terms.args(term));
        match (kind, terms.sort_kind(terms.sort(term))) {
            (Kind::Fun(fun), _) => {
                let values = self.values(arguments, state)?;
                self.apply(term, *fun, values)
            }
            (Kind::Decimal(digits), _) => Ok(numbers::decimal(digits).unwrap_or(Value::Open(term))),
            (Kind::BitVec(number), SortKind::BitVec(width)) => Ok(Value::bits(number.clone(), *width)),
            (Kind::Abstract(_), _) => Ok(Value::Element(term)),
            (Kind::Annotated(_) | Kind::ValueOf(_), _) => self.value(arguments[0], state),
            (Kind::Old, _) => self.old(arguments[0], state),
            (Kind::Rigid, _) => self.value(arguments[0], &mut State::default()),
            (Kind::Operator(id), _) => self.denote(self.programs.operator(*id), state),
            _ => match (kind, terms.as_binding(term)) {
                (Kind::Bind(binder), Some((vars, _, body))) => self.quantifier(*binder, &vars, body, state),
                (_, Some((vars, values, body))) => {
                    let values = self.values(values, state)?;
                    with_bound(terms, &vars, values, state, |state| self.value(body, state))
                }
                _ => {
                    let values = self.values(arguments, state)?;
                    self.leave_open(term, &values)
                }
            },
        }
    }

    fn old(&mut self, term: Term, state: &State) -> Outcome {
        let saved = self.terms.as_var(term).and_then(|var| state.saved.get()?.get(var));
        saved.cloned().map_or_else(|| self.value(term, &mut state.old(self.terms)), Ok)
    }

    fn operation(&mut self, term: Term, op: Op, indices: Indices, state: &mut State) -> Outcome {
        let values: Values = match (op, self.terms.args(term)) {
            (Op::And | Op::Or | Op::Implies, parts) => return self.junction(op, parts, state),
            (Op::Ite, &[test, then, otherwise]) => {
                return self.conditional(term, [test, then, otherwise], state);
            }
            (Op::Not, &[inner]) => return self.value(inner, state).map(|value| self.not(&value)),
            (_, &[left, right]) => {
                let pair = [self.value(left, state)?, self.value(right, state)?];
                if let [Value::Int(left), Value::Int(right)] = pair
                    && let Some(value) = numbers::small(op, left, right)
                {
                    return Ok(value);
                }
                pair.into_iter().collect()
            }
            (_, arguments) => self.values(arguments, state)?,
        };
        self.apply_operator(term, op, indices, &values)
    }

    /// Out of line, so that the common cases above need little stack.
    #[inline(never)]
    fn apply_operator(&mut self, term: Term, op: Op, indices: Indices, values: &[Value]) -> Outcome {
        let found = match op {
            Op::Eq | Op::Distinct => return self.equation(op, values),
            Op::Select | Op::Store | Op::ConstArray => self.access(term, op, values)?,
            Op::Xor => {
                values.iter().try_fold(false, |odd, value| Some(odd ^ value.as_bool()?)).map(Value::Bool)
            }
            _ => bits::apply(op, indices, values).or_else(|| numbers::apply(op, values)),
        };
        match found {
            Some(value) => self.pay_for(value),
            None if matches!(op, Op::Div | Op::Mod | Op::Divide) => self.undefined(term, values),
            None => self.leave_open(term, values),
        }
    }

    /// Large values cost more to compute with, and some too much.
    pub fn pay_for(&mut self, value: Value) -> Outcome {
        let bits = match &value {
            Value::Big(number) => number.bits(),
            Value::Real(number) => number.numer().bits() + number.denom().bits(),
            Value::Bits(bits) => return self.spend(4 + u64::from(bits.width) / 32).map(|()| value),
            Value::Data(data) if data.size > LARGEST_DATA => return Err(Stop::Spent),
            _ => return Ok(value),
        };
        if bits > LONGEST_NUMBER_BITS {
            return Err(Stop::Spent);
        }
        self.spend(4 + bits / 32).map(|()| value)
    }

    fn junction(&mut self, op: Op, parts: &[Term], state: &mut State) -> Outcome {
        let mut joined = Junction::new(op == Op::And);
        for (position, &part) in parts.iter().enumerate() {
            let value =
                if joined.open.is_empty() { self.value(part, state)? } else { self.unsure(part, state)? };
            let is_premise = op == Op::Implies && position + 1 < parts.len();
            if joined.add(self.terms, if is_premise { self.not(&value) } else { value }) {
                break;
            }
        }
        Ok(joined.finish(self.terms))
    }

    fn conditional(&mut self, term: Term, [test, then, otherwise]: [Term; 3], state: &mut State) -> Outcome {
        match self.value(test, state)? {
            Value::Bool(truth) => self.value(if truth { then } else { otherwise }, state),
            test => match (self.unsure(then, state)?, self.unsure(otherwise, state)?) {
                (then, otherwise) if then == otherwise => Ok(then),
                (then, otherwise) => self.leave_open(term, &[test, then, otherwise]),
            },
        }
    }

    /// The value of a term that may not be needed.
    fn unsure(&mut self, term: Term, state: &mut State) -> Outcome {
        let outer = std::mem::replace(&mut self.calls.unsure, self.calls.depth > 0);
        let value = self.value(term, state);
        self.calls.unsure = outer;
        value
    }

    pub fn not(&self, value: &Value) -> Value {
        match value {
            Value::Bool(truth) => Value::Bool(!truth),
            _ => Value::open(self.terms, self.terms.not(value.to_term(self.terms))),
        }
    }

    /// `term` with `values` for its arguments.
    pub fn leave_open(&mut self, term: Term, values: &[Value]) -> Outcome {
        let arguments = values.iter().map(|value| self.term_of(value)).collect::<Outcome<Vec<Term>>>()?;
        Ok(Value::open(self.terms, self.terms.rebuild(term, &arguments)))
    }

    /// Terms stay in memory for good, so making them is dear.
    pub fn term_of(&mut self, value: &Value) -> Outcome<Term> {
        self.spend(16 * u64::from(value.size()))?;
        Ok(value.to_term(self.terms))
    }
}

impl Value {
    /// The value that a solver has written as `term`.
    pub fn of_term(terms: &Terms, term: Term) -> Value {
        let (programs, plan, equations, deadline) =
            (Programs::default(), Plan::default(), Equations::default(), Deadline::never());
        let mut machine = Machine::new((terms, &programs), &plan, &equations, &deadline, READING_FUEL);
        machine.value(term, &mut State::default()).unwrap_or(Value::Open(term))
    }
}

/// Runs `inner` with `vars` bound to `values`.
pub(super) fn with_bound<R>(
    terms: &Terms,
    vars: &[Var],
    values: impl IntoIterator<Item = Value>,
    state: &mut State,
    inner: impl FnOnce(&mut State) -> R,
) -> R {
    let bind = |(&var, value)| (var, state.set(terms, var, value));
    let earlier: SmallVec<[(Var, Option<Value>); 2]> = vars.iter().zip(values).map(bind).collect();
    let result = inner(state);
    earlier.into_iter().rev().for_each(|(var, value)| state.restore(terms, var, value));
    result
}

/// A conjunction or a disjunction that is being built.
pub(super) struct Junction {
    is_and: bool,
    is_decided: bool,
    open: Vec<Term>,
}

impl Junction {
    pub fn new(is_and: bool) -> Junction {
        Junction { is_and, is_decided: false, open: Vec::new() }
    }

    pub fn of(terms: &Terms, is_and: bool, values: impl IntoIterator<Item = Value>) -> Value {
        let mut joined = Junction::new(is_and);
        values.into_iter().for_each(|value| _ = joined.add(terms, value));
        joined.finish(terms)
    }

    /// Whether the result is now known.
    #[inline]
    pub fn add(&mut self, terms: &Terms, value: Value) -> bool {
        match value {
            Value::Bool(truth) => self.is_decided |= truth != self.is_and,
            _ => self.open.push(value.to_term(terms)),
        }
        self.is_decided
    }

    #[inline]
    pub fn finish(self, terms: &Terms) -> Value {
        if self.is_decided || self.open.is_empty() {
            return Value::Bool(self.is_and != self.is_decided);
        }
        Value::open(terms, if self.is_and { terms.and(self.open) } else { terms.or(self.open) })
    }
}
