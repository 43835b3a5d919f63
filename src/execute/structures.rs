//! Equality, arrays and the application of functions.

use std::sync::Arc;

use super::Value;
use super::array::{Array, Base, Fill, Input};
use super::machine::{Junction, Machine, Outcome, Values};
use super::plan::Rest;
use super::state::State;
use crate::logic::{Binder, Definition, Fun, FunKind, Kind, Op, Sort, SortKind, Term, Var};
use crate::syntax::deep;

/// Each entry of an array takes memory, which fuel has to bound.
pub(super) const FUEL_PER_ENTRY: u64 = 40;
/// The results of calls that take no more fuel are not worth remembering.
const CHEAP_CALL: u64 = 100;
/// Deeper calls of recursive functions are left open.
const DEEPEST_CALL: usize = 20_000;

/// Equality.
impl Machine<'_> {
    pub fn equation(&mut self, op: Op, values: &[Value]) -> Outcome {
        let mut all = Junction::new(true);
        for (position, left) in values.iter().enumerate() {
            let partners = if op == Op::Eq { 1 } else { values.len() };
            for right in values[position + 1..].iter().take(partners) {
                self.spend(1)?;
                let equal = self.equal(left, right)?;
                if all.add(self.terms, if op == Op::Eq { equal } else { self.not(&equal) }) {
                    return Ok(Value::Bool(false));
                }
            }
        }
        Ok(all.finish(self.terms))
    }

    pub fn equal(&mut self, left: &Value, right: &Value) -> Outcome {
        match (left, right) {
            _ if left == right => return Ok(Value::Bool(true)),
            _ if left.is_key() && right.is_key() => return Ok(Value::Bool(false)),
            (Value::Data(left), Value::Data(right)) => {
                let mut all = Junction::new(true);
                all.add(self.terms, Value::Bool(left.constructor == right.constructor));
                for (one, other) in
                    left.fields.iter().zip(&right.fields).filter(|_| left.constructor == right.constructor)
                {
                    all.add(self.terms, deep(|| self.equal(one, other))?);
                }
                return Ok(all.finish(self.terms));
            }
            (Value::Array(left), Value::Array(right)) => {
                if let Some(value) = deep(|| self.equal_arrays(left, right))? {
                    return Ok(value);
                }
            }
            _ => {}
        }
        let (left, right) = (self.term_of(left)?, self.term_of(right)?);
        Ok(Value::open(self.terms, self.terms.eq(left, right)))
    }

    /// `None` if the entries do not tell.
    fn equal_arrays(&mut self, left: &Array, right: &Array) -> Outcome<Option<Value>> {
        let mut indices: Vec<Value> = left.entries.keys().chain(right.entries.keys()).cloned().collect();
        // One index outside the entries tells constant arrays apart, and often inputs too.
        if left.base != right.base && matches!(self.terms.sort_kind(left.sort), SortKind::Array(Sort::INT, _))
        {
            let is_free =
                |index: &Value| !left.entries.contains_key(index) && !right.entries.contains_key(index);
            indices.extend((0..).map(Value::Int).find(is_free));
        }
        let mut all = Junction::new(true);
        for index in &indices {
            self.spend(2)?;
            let (one, other) = (self.select(left, index)?, self.select(right, index)?);
            if all.add(self.terms, self.equal(&one, &other)?) {
                return Ok(Some(Value::Bool(false)));
            }
        }
        Ok((left.base == right.base).then(|| all.finish(self.terms)))
    }
}

/// Arrays.
impl Machine<'_> {
    /// `select`, `store` or a constant array.
    pub fn access(&mut self, term: Term, op: Op, values: &[Value]) -> Outcome<Option<Value>> {
        let sort = self.terms.sort(term);
        Ok(match (op, values) {
            (Op::Select, [array, index]) => self.entry(array, index)?,
            (Op::Store, [Value::Array(array), index, value]) if index.is_key() => {
                self.spend(FUEL_PER_ENTRY)?;
                let mut array = Array::clone(array);
                array.entries.insert_mut(index.clone(), value.clone());
                Some(array.into())
            }
            (Op::ConstArray, [value]) if matches!(self.terms.sort_kind(sort), SortKind::Array(..)) => {
                Some(Array::over(sort, Base::Constant(value.clone())).into())
            }
            _ => None,
        })
    }

    fn entry(&mut self, array: &Value, index: &Value) -> Outcome<Option<Value>> {
        match array {
            Value::Array(array) if index.is_key() => self.select(array, index).map(Some),
            Value::Open(term) => {
                match (self.terms.kind(*term), self.terms.as_binding(*term), self.terms.args(*term)) {
                    (Kind::Bind(Binder::Lambda), Some((vars, _, body)), _) if vars.len() == 1 => {
                        self.unfold(&vars, body, [index.clone()]).map(Some)
                    }
                    _ => Ok(None),
                }
            }
            _ => Ok(None),
        }
    }

    fn select(&mut self, array: &Array, index: &Value) -> Outcome {
        match (array.entries.get(index), &array.base) {
            (Some(value), _) | (None, Base::Constant(value)) => Ok(value.clone()),
            (None, Base::Input(input)) => self.read(input, index),
            (None, Base::Settled(rest)) => Ok(self.open_entry(*rest, index)),
        }
    }

    fn open_entry(&self, array: Term, index: &Value) -> Value {
        Value::Open(self.terms.apply(Op::Select, &[array, index.to_term(self.terms)]))
    }

    /// The first read of an entry fixes it.
    fn read(&mut self, input: &Arc<Input>, index: &Value) -> Outcome {
        if let Some(value) = self.ledger.reads.get(&input.name).and_then(|entries| entries.get(index)) {
            return Ok(value.clone());
        }
        let terms = self.terms;
        let found = match (&input.fill, terms.sort_kind(terms.var_sort(input.name))) {
            (Fill::Random(dice), SortKind::Array(_, element)) => {
                Some(dice.throw(terms, *element, &mut dice.at(index)))
            }
            (Fill::Like(model), _) => deep(|| self.entry(model, index))?,
            _ => None,
        };
        let value = found.unwrap_or_else(|| self.open_entry(input.name.term(), index));
        self.ledger.reads.entry(input.name).or_default().insert(index.clone(), value.clone());
        self.spend(FUEL_PER_ENTRY).map(|()| value)
    }
}

/// Functions.
impl Machine<'_> {
    /// `term` is an application of `fun`, and `values` are those of its arguments.
    pub fn apply(&mut self, term: Term, fun: Fun, values: Values) -> Outcome {
        let terms = self.terms;
        let index_of = |constructor| match terms.function(constructor).kind {
            FunKind::Constructor { index, .. } => Some(index),
            _ => None,
        };
        let function = terms.function(fun);
        match (function.kind, &values[..], function.definition().or_else(|| self.equations.of(fun))) {
            (FunKind::Constructor { .. }, ..) => {
                self.pay_for(Value::data(terms.sort(term), fun, values.into_vec()))
            }
            (FunKind::Tester { constructor, .. }, [Value::Data(data)], _) => {
                Ok(Value::Bool(index_of(data.constructor) == Some(constructor)))
            }
            (FunKind::Selector { constructor, field, .. }, [Value::Data(data)], _) => {
                if index_of(data.constructor) == Some(constructor) {
                    Ok(data.fields[field].clone())
                } else {
                    self.undefined(term, &values)
                }
            }
            (_, _, Some(definition)) => self.defined(term, fun, definition, values),
            (FunKind::Declared, ..) if values.iter().all(Value::is_key) => self.declared(term, fun, values),
            _ => self.leave_open(term, &values),
        }
    }

    fn defined(&mut self, term: Term, fun: Fun, definition: &Definition, values: Values) -> Outcome {
        let (body, has_open) = (definition.body, values.iter().any(Value::is_open));
        let is_recursive = !definition.group.is_empty();
        let stays_open = if is_recursive {
            has_open || self.calls.unsure || self.calls.depth == DEEPEST_CALL
        } else {
            // A solver does as well with the application, unless what it gets for the body is approximate.
            has_open && self.terms.holds_no_operator(body) && !self.terms.is_approximate([body])
        };
        if stays_open {
            return self.leave_open(term, &values);
        }
        let key = (fun, values);
        if let Some(value) = self.calls.known.get(&key) {
            return Ok(value.clone());
        }
        let fuel = self.fuel;
        self.calls.depth += usize::from(is_recursive);
        let value = self.unfold(&definition.parameters, body, key.1.iter().cloned());
        self.calls.depth -= usize::from(is_recursive);
        let value = value?;
        // Arrays hash poorly.
        if fuel - self.fuel > CHEAP_CALL && key.1.iter().all(Value::is_key) {
            self.calls.known.insert(key, value.clone());
        }
        Ok(value)
    }

    /// A body is rigid: it reads the initial state.
    fn unfold(&mut self, parameters: &[Var], body: Term, values: impl IntoIterator<Item = Value>) -> Outcome {
        self.spend(4)?;
        let mut state = State::default();
        parameters.iter().zip(values).for_each(|(&var, value)| _ = state.set(self.terms, var, value));
        self.value(body, &mut state)
    }

    /// The first application to these arguments fixes its value.
    fn declared(&mut self, term: Term, fun: Fun, values: Values) -> Outcome {
        let key = (fun, values.into_vec());
        if let Some(value) = self.ledger.points.get(&key) {
            return Ok(value.clone());
        }
        let value = match (self.plan.functions.get(&fun), &self.plan.rest) {
            (Some(table), _) => self.unfold(&table.parameters, table.body, key.1.iter().cloned())?,
            (None, Rest::Random(dice)) => dice.throw(self.terms, self.terms.sort(term), &mut dice.at(&key)),
            (None, _) => return self.leave_open(term, &key.1),
        };
        self.ledger.points.insert(key, value.clone());
        Ok(value)
    }

    /// A division by zero or a selector of another constructor: some value, but always the same.
    pub fn undefined(&mut self, term: Term, values: &[Value]) -> Outcome {
        let (terms, open) = (self.terms, self.leave_open(term, values)?);
        match (&open, &self.plan.rest) {
            (Value::Open(application), Rest::Random(dice)) if values.iter().all(Value::is_key) => {
                let throw = || dice.throw(terms, terms.sort(term), &mut dice.at(values));
                Ok(self.ledger.undefined.entry(*application).or_insert_with(throw).clone())
            }
            _ => Ok(open),
        }
    }
}
