//! The operators of the integers and the reals. `None` means that an argument is open or a divisor zero.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Euclid, Signed, Zero};

use super::Value;
use crate::logic::Op;

pub(super) fn apply(op: Op, arguments: &[Value]) -> Option<Value> {
    match (op, arguments) {
        (Op::Le | Op::Lt | Op::Ge | Op::Gt, _) => {
            let mut pairs = arguments.windows(2);
            let holds =
                pairs.try_fold(true, |all, pair| Some(all & orders(op, compare(&pair[0], &pair[1])?)));
            holds.map(Value::Bool)
        }
        (_, [only]) => unary(op, only),
        (_, [first, rest @ ..]) => {
            rest.iter().try_fold(first.clone(), |left, right| binary(op, &left, right))
        }
        (_, []) => None,
    }
}

/// Whether the comparison `op` holds of two numbers that are in this order.
pub(super) fn orders(op: Op, order: Ordering) -> bool {
    match op {
        Op::Le => order.is_le(),
        Op::Lt => order.is_lt(),
        Op::Ge => order.is_ge(),
        Op::Gt => order.is_gt(),
        Op::Distinct => order.is_ne(),
        _ => order.is_eq(),
    }
}

/// The quick way for two small integers.
#[inline]
pub(super) fn small(op: Op, left: i64, right: i64) -> Option<Value> {
    let number = match op {
        Op::Add => left.checked_add(right),
        Op::Sub => left.checked_sub(right),
        Op::Mul => left.checked_mul(right),
        Op::Div => left.checked_div_euclid(right),
        Op::Mod => left.checked_rem_euclid(right),
        Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Eq | Op::Distinct => {
            return Some(Value::Bool(orders(op, left.cmp(&right))));
        }
        _ => None,
    };
    number.map(Value::Int)
}

fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
        (Value::Real(left), Value::Real(right)) => Some(left.cmp(right)),
        _ => Some(left.to_bigint()?.cmp(&right.to_bigint()?)),
    }
}

fn unary(op: Op, argument: &Value) -> Option<Value> {
    Some(match (op, argument) {
        (Op::Neg, Value::Real(number)) => (-&**number).into(),
        (Op::Abs, Value::Real(number)) => number.abs().into(),
        (Op::ToInt, Value::Real(number)) => number.floor().to_integer().into(),
        (Op::IsInt, Value::Real(number)) => Value::Bool(number.is_integer()),
        (Op::Neg, _) => (-argument.to_bigint()?).into(),
        (Op::Abs, _) => argument.to_bigint()?.abs().into(),
        (Op::ToReal, _) => BigRational::from(argument.to_bigint()?).into(),
        _ => return None,
    })
}

fn binary(op: Op, left: &Value, right: &Value) -> Option<Value> {
    if let (Value::Real(left), Value::Real(right)) = (left, right) {
        return real(op, left, right).map(Value::from);
    }
    let quick = left.as_i64().zip(right.as_i64()).and_then(|(left, right)| small(op, left, right));
    quick.or_else(|| integer(op, &left.to_bigint()?, &right.to_bigint()?).map(Value::from))
}

fn integer(op: Op, left: &BigInt, right: &BigInt) -> Option<BigInt> {
    Some(match op {
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Div if !right.is_zero() => left.div_euclid(right),
        Op::Mod if !right.is_zero() => left.rem_euclid(right),
        _ => return None,
    })
}

fn real(op: Op, left: &BigRational, right: &BigRational) -> Option<BigRational> {
    Some(match op {
        Op::Add => left + right,
        Op::Sub => left - right,
        Op::Mul => left * right,
        Op::Divide if !right.is_zero() => left / right,
        _ => return None,
    })
}

/// The value of an SMT-LIB decimal.
pub(super) fn decimal(digits: &str) -> Option<Value> {
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let scale = BigInt::from(10).pow(u32::try_from(fraction.len()).ok()?);
    Some(BigRational::new([whole, fraction].concat().parse().ok()?, scale).into())
}
