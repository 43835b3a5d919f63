//! The operators of bit-vectors. `None` means that an argument is open, or that it is no such operator.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::Value;
use super::numbers::orders;
use super::value::Bits;
use crate::logic::{Indices, Op};

pub(super) fn apply(op: Op, indices: Indices, arguments: &[Value]) -> Option<Value> {
    match arguments {
        [number] if op == Op::IntToBv => Some(Value::bits(number.to_bigint()?, indices[0])),
        [Value::Bits(only)] => unary(op, indices, only),
        [first @ Value::Bits(_), rest @ ..] => {
            rest.iter().try_fold(first.clone(), |left, right| match (left, right) {
                (Value::Bits(left), Value::Bits(right)) => binary(op, &left, right),
                _ => None,
            })
        }
        _ => None,
    }
}

/// For a comparison of bit-vectors, that of integers and whether it reads them as signed.
pub(super) fn comparison(op: Op) -> Option<(Op, bool)> {
    Some(match op {
        Op::BvUlt => (Op::Lt, false),
        Op::BvUle => (Op::Le, false),
        Op::BvUgt => (Op::Gt, false),
        Op::BvUge => (Op::Ge, false),
        Op::BvSlt => (Op::Lt, true),
        Op::BvSle => (Op::Le, true),
        Op::BvSgt => (Op::Gt, true),
        Op::BvSge => (Op::Ge, true),
        _ => return None,
    })
}

impl Bits {
    pub(super) fn unsigned(&self) -> BigInt {
        self.value.clone().into()
    }

    fn signed(&self) -> BigInt {
        let is_negative = self.value.bit(u64::from(self.width - 1));
        if is_negative { self.unsigned() - (BigInt::from(1) << self.width) } else { self.unsigned() }
    }

    fn rotated_left(&self, places: u32) -> BigUint {
        (&self.value << places) | (&self.value >> (self.width - places))
    }
}

fn unary(op: Op, [first, second]: Indices, bits: &Bits) -> Option<Value> {
    let (width, value) = (bits.width, &bits.value);
    Some(match op {
        Op::BvNot => Value::bits(!bits.unsigned(), width),
        Op::BvNeg => Value::bits(-bits.unsigned(), width),
        Op::BvToNat => bits.unsigned().into(),
        Op::Extract => Value::bits(value >> second, first - second + 1),
        Op::ZeroExtend => Value::bits(bits.unsigned(), width + first),
        Op::SignExtend => Value::bits(bits.signed(), width + first),
        Op::RotateLeft => Value::bits(bits.rotated_left(first % width), width),
        Op::RotateRight => Value::bits(bits.rotated_left(width - first % width), width),
        Op::Repeat => {
            let (mut copies, mut filled) = (value.clone(), width);
            while filled < width * first {
                (copies, filled) = (&copies << filled | &copies, 2 * filled);
            }
            Value::bits(copies, width * first)
        }
        _ => return None,
    })
}

fn binary(op: Op, left: &Bits, right: &Bits) -> Option<Value> {
    let (width, x, y) = (left.width, left.unsigned(), right.unsigned());
    if let Some((order, is_signed)) = comparison(op) {
        let found = if is_signed { left.signed().cmp(&right.signed()) } else { x.cmp(&y) };
        return Some(Value::Bool(orders(order, found)));
    }
    let places = y.to_u32().map_or(width, |places| places.min(width));
    let number = match op {
        Op::Concat => return Some(Value::bits((x << right.width) | y, width + right.width)),
        Op::BvComp => return Some(Value::bits(u8::from(x == y), 1)),
        Op::BvAnd => x & y,
        Op::BvOr => x | y,
        Op::BvXor => x ^ y,
        Op::BvNand => !(x & y),
        Op::BvNor => !(x | y),
        Op::BvXnor => !(x ^ y),
        Op::BvAdd => x + y,
        Op::BvSub => x - y,
        Op::BvMul => x * y,
        Op::BvShl => x << places,
        Op::BvLshr => x >> places,
        Op::BvAshr => left.signed() >> places,
        // Unlike that of integers, division by zero is defined.
        Op::BvSdiv if y.is_zero() && left.signed().is_negative() => 1.into(),
        Op::BvUdiv | Op::BvSdiv if y.is_zero() => (-1).into(),
        Op::BvUrem | Op::BvSrem | Op::BvSmod if y.is_zero() => x,
        Op::BvUdiv => x / y,
        Op::BvUrem => x % y,
        Op::BvSdiv => left.signed() / right.signed(),
        Op::BvSrem => left.signed() % right.signed(),
        Op::BvSmod => left.signed().mod_floor(&right.signed()),
        _ => return None,
    };
    Some(Value::bits(number, width))
}
