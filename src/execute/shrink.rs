//! Makes a failing run shorter and its values smaller, one value at a time.

use num_bigint::BigInt;
use num_traits::Signed;

use super::Value;
use super::array::{Array, Base, Fill};
use super::interpreter::Interpreter;
use super::ledger::Ledger;
use super::machine::Stop;
use super::plan::{Plan, Slot};
use super::setting::Setting;
use crate::logic::Terms;
use crate::solver::Deadline;
use crate::vc::Check;

/// In units of fuel. A run that asks the solver costs as much as a long one.
const BUDGET: u64 = 600_000;
const COST_OF_RUN: u64 = 300;
const COST_OF_SOLVER: u64 = 40_000;
const MOST_VALUES: usize = 200;

/// A plan that fails, and the simpler values to try for each of its draws.
struct Best {
    plan: Plan,
    check: Check,
    cost: u64,
    needs_solver: bool,
    simpler: Vec<(Slot, Vec<Value>)>,
}

/// A simpler plan that breaks the same check as `plan`.
pub(super) fn shrink(setting: &Setting, plan: Plan, fuel: u64, deadline: &Deadline) -> Option<Plan> {
    let (mut best, mut is_simpler) = (measure(setting, plan, fuel, deadline)?, false);
    let (mut spent, mut position, mut has_gained) = (best.cost, 0, false);
    while let Some((slot, values)) = best.simpler.get(position).cloned() {
        position += 1;
        for value in values {
            spent += best.cost + if best.needs_solver { COST_OF_SOLVER } else { COST_OF_RUN };
            if spent > BUDGET || deadline.expired() {
                return is_simpler.then_some(best.plan);
            }
            let mut plan = best.plan.clone();
            plan.values.insert(slot, value);
            let found = measure(setting, plan, best.cost + best.cost / 4 + 50, deadline);
            if let Some(found) =
                found.filter(|found| found.check == best.check && found.needs_solver <= best.needs_solver)
            {
                (best, position, has_gained, is_simpler) = (found, position - 1, true, true);
                break;
            }
        }
        if position >= best.simpler.len() && std::mem::take(&mut has_gained) {
            position = 0;
        }
    }
    is_simpler.then_some(best.plan)
}

fn measure(setting: &Setting, mut plan: Plan, fuel: u64, deadline: &Deadline) -> Option<Best> {
    let mut interpreter = Interpreter::thorough(setting, &plan, deadline, fuel);
    interpreter.trace = None;
    (interpreter.run_goal() == Err(Stop::Failed)).then_some(())?;
    let (check, cost) = (interpreter.notes.failures.first()?.check, fuel - interpreter.machine.fuel);
    let ledger = interpreter.machine.ledger;
    let drawn = || ledger.draws.drawn.iter().take(MOST_VALUES);
    let simpler =
        drawn().map(|(slot, value)| (*slot, simpler(setting.problem.terms, &ledger, value))).collect();
    plan.values.extend(drawn().cloned());
    Some(Best { plan, check, cost, needs_solver: ledger.needs_solver(), simpler })
}

/// Values that are simpler than `value`, the simplest first.
fn simpler(terms: &Terms, ledger: &Ledger, value: &Value) -> Vec<Value> {
    match value {
        Value::Bool(true) => vec![Value::Bool(false)],
        Value::Int(_) | Value::Big(_) => {
            value.to_bigint().iter().flat_map(nearer_zero).map(Value::from).collect()
        }
        Value::Bits(bits) => {
            nearer_zero(&bits.unsigned()).into_iter().map(|number| Value::bits(number, bits.width)).collect()
        }
        Value::Real(number) if !number.is_integer() => vec![number.trunc().into()],
        Value::Real(number) => nearer_zero(number.numer())
            .into_iter()
            .map(|whole| num_rational::BigRational::from(whole).into())
            .collect(),
        Value::Data(data) if data.size <= 64 => {
            let parts = data
                .fields
                .iter()
                .filter(|field| matches!(field, Value::Data(part) if part.sort == data.sort));
            let with_simpler_field = data.fields.iter().enumerate().flat_map(|(position, field)| {
                simpler(terms, ledger, field).into_iter().map(move |field| {
                    let mut fields = data.fields.clone();
                    fields[position] = field;
                    Value::data(data.sort, data.constructor, fields)
                })
            });
            parts.cloned().chain(with_simpler_field).collect()
        }
        Value::Array(array) => simpler_arrays(terms, ledger, array),
        _ => Vec::new(),
    }
}

/// Inputs like `array`, each with a simpler value for one entry that was read.
fn simpler_arrays(terms: &Terms, ledger: &Ledger, array: &Array) -> Vec<Value> {
    let Base::Input(input) = &array.base else { return Vec::new() };
    let reads = ledger.reads.get(&input.name).into_iter().flatten().take(16);
    let model = match &input.fill {
        Fill::Like(Value::Array(model)) => model,
        _ => array,
    };
    let changes = reads.flat_map(|(index, value)| {
        simpler(terms, ledger, value).into_iter().take(3).map(move |value| (index, value))
    });
    let changed = |(index, value): (&Value, Value)| {
        let model = Array { entries: model.entries.insert(index.clone(), value), ..model.clone() };
        Array::input(terms, array.sort, Fill::Like(model.into())).into()
    };
    changes.map(changed).collect()
}

fn nearer_zero(number: &BigInt) -> Vec<BigInt> {
    let step = number.signum();
    let steps = [number / 2u8, number / 16u8, step.clone()].map(|amount| number - amount);
    let all = [0.into(), 1.into(), step, number.abs()].into_iter().chain(steps);
    let rank = |number: &BigInt| (number.abs(), number.is_negative());
    all.filter(|other| rank(other) < rank(number)).collect::<indexmap::IndexSet<_>>().into_iter().collect()
}
