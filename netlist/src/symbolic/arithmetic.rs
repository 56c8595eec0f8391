//! What each operation on symbols is in hardware.
//!
//! Where Rust panics, as on an overflow in a debug build, hardware wraps as a release build does.

use num_traits::ToPrimitive;

use super::value::{Scalar, Value};
use crate::expr::{Expr, Operator, Order, Reduction};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Not,
    Neg,
    Any,
    All,
    Parity,
    GetBit,
    GetBits,
    ReplaceBit,
    SignBit,
    /// Cuts, or fills as the operand's type demands.
    Resize,
    ZeroExtend,
    Min,
    Max,
    Abs,
    CountOnes,
    SaturatingAdd,
    SaturatingSub,
}

/// rust-hdl panics on a number that is too large for `Bits` of up to this width, and cuts it above.
const CHECKED_BITS: usize = 32;

impl Op {
    /// Whether its expression holds an operand more than once, so that nesting would multiply it.
    pub(super) fn repeats_operands(self, first: &Value) -> bool {
        use Op::{Abs, CountOnes, Div, Max, Min, Rem, SaturatingAdd, SaturatingSub, Shr};
        matches!(self, Min | Max | Abs | CountOnes | SaturatingAdd | SaturatingSub | Div | Rem)
            || self == Shr && matches!(first, Value::Scalar(value) if value.may_be_negative())
    }

    fn order(self) -> Option<Order> {
        [(Self::Lt, Order::Lt), (Self::Le, Order::Le), (Self::Gt, Order::Gt), (Self::Ge, Order::Ge)]
            .into_iter()
            .find_map(|(op, order)| (op == self).then_some(order))
    }

    pub(super) fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne) || self.order().is_some()
    }
}

/// A comparison of two values of any type: part by part, as `derive` does it.
pub(super) fn compare(op: Op, a: &Value, b: &Value) -> Result<Expr, String> {
    let mut pairs = Vec::new();
    for (a, b) in a.leaves().into_iter().zip(b.leaves()) {
        if a.is_integer && b.is_integer {
            let is_signed = a.may_be_negative() || b.may_be_negative();
            let width = if is_signed { a.ty.width } else { a.expr.width.max(b.expr.width) };
            pairs.push((a.resized(width), b.resized(width), is_signed));
        } else {
            let ty = if a.is_integer { &b.ty } else { &a.ty };
            let (a, b) = (fitted(a, ty.width)?, fitted(b, ty.width)?);
            pairs.extend(if op.order().is_some() { ty.in_order(&a, &b) } else { vec![(a, b, false)] });
        }
    }
    Ok(match (op.order(), &pairs[..]) {
        (Some(order), _) => Expr::lexicographic(order, &pairs),
        (None, [(a, b, _)]) if op == Op::Ne => Expr::binary(Operator::Ne, a.clone(), b.clone()),
        (None, _) => {
            let each = pairs.into_iter().map(|(a, b, _)| Expr::binary(Operator::Eq, a, b));
            let equal = each.fold(Expr::constant(1, true), |all, one| Expr::binary(Operator::And, all, one));
            if op == Op::Eq { equal } else { equal.not() }
        }
    })
}

/// An operand beside `Bits` of `width`.
fn fitted(operand: &Scalar, width: usize) -> Result<Expr, String> {
    match operand.expr.value() {
        Some(number) if operand.is_integer && operand.expr.width > width && width <= CHECKED_BITS => {
            Err(format!("{number} does not fit in {width} bits"))
        }
        _ => Ok(operand.resized(width)),
    }
}

/// `result` has the type that Rust gives the operation.
pub(super) fn apply(op: Op, operands: &[&Scalar], result: &Scalar) -> Result<Expr, String> {
    let (a, b, width) = (operands[0], operands[operands.len().min(2) - 1], result.ty.width);
    let is_less = || compare(Op::Lt, &Value::Scalar(a.clone()), &Value::Scalar(b.clone()));
    let common = a.expr.width.max(b.expr.width);
    let binary = |operator, width| Expr::binary(operator, a.resized(width), b.resized(width));
    if let Some(at) = b.expr.value().filter(|_| matches!(op, Op::GetBit | Op::GetBits | Op::ReplaceBit))
        && *at >= (a.ty.width + usize::from(op == Op::GetBits)).into()
    {
        return Err(format!("there is no bit {at} in {} bits", a.ty.width));
    }
    Ok(match op {
        Op::Add | Op::Sub | Op::And | Op::Or | Op::Xor => {
            let (operator, needed) = match op {
                Op::Add => (Operator::Add, common + 1),
                Op::Sub => (Operator::Sub, width),
                Op::And => (Operator::And, a.expr.width.min(b.expr.width)),
                Op::Or => (Operator::Or, common),
                _ => (Operator::Xor, common),
            };
            if result.is_integer {
                binary(operator, needed.min(width))
            } else {
                Expr::binary(operator, fitted(a, width)?, fitted(b, width)?)
            }
        }
        Op::Mul if result.is_integer => binary(Operator::Mul, (a.expr.width + b.expr.width).min(width)),
        Op::Mul if width <= 64 => binary(Operator::Mul, width),
        Op::Mul => wide_product(a.resized(width), b.resized(width)),
        Op::Div | Op::Rem => divide(op, a, b),
        Op::Shl | Op::Shr => shift(op, a, b, result),
        Op::Not => a.whole().not(),
        Op::Neg => a.whole().negate(),
        Op::Any => a.expr.clone().reduce(Reduction::Any),
        Op::All => a.expr.clone().reduce(Reduction::All),
        Op::Parity => a.expr.clone().reduce(Reduction::Parity),
        Op::GetBit | Op::GetBits => a.expr.select(b.expr.clone(), width),
        Op::ReplaceBit => a.expr.replace_bit(b.expr.clone(), operands[2].expr.clone()),
        Op::SignBit => a.expr.slice(a.ty.width - 1, 1),
        Op::Resize if result.is_integer && !a.may_be_negative() => a.resized(a.expr.width.min(width)),
        Op::Resize => a.resized(width),
        Op::ZeroExtend => a.expr.resize(width),
        Op::Min => Expr::mux(is_less()?, a.resized(common), b.resized(common)),
        Op::Max => Expr::mux(is_less()?, b.resized(common), a.resized(common)),
        Op::Abs => magnitude(a),
        Op::CountOnes => {
            let needed = a.expr.width.ilog2() as usize + 1;
            let bits = (0..a.expr.width).map(|at| a.expr.slice(at, 1).resize(needed));
            bits.fold(Expr::zero(needed), |sum, bit| Expr::binary(Operator::Add, sum, bit))
        }
        Op::SaturatingAdd if common < width => binary(Operator::Add, common + 1),
        Op::SaturatingAdd => {
            let sum = binary(Operator::Add, width + 1);
            Expr::mux(sum.slice(width, 1), Expr::zero(width).not(), sum.resize(width))
        }
        Op::SaturatingSub => Expr::mux(is_less()?, Expr::zero(common), binary(Operator::Sub, common)),
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
            compare(op, &Value::Scalar(a.clone()), &Value::Scalar(b.clone()))?
        }
    })
}

/// The engines multiply only single words, and one factor of a wider product is a constant.
fn wide_product(a: Expr, b: Expr) -> Expr {
    let (value, factor) = if b.value().is_some() { (a, b) } else { (b, a) };
    let is_negative = factor.value().is_some_and(|bits| bits.bit(factor.width as u64 - 1));
    let factor = if is_negative { factor.negate() } else { factor };
    let bits = (0..factor.width as u64).filter(|&bit| factor.value().is_some_and(|bits| bits.bit(bit)));
    let terms = bits.map(|bit| Expr::binary(Operator::Shl, value.clone(), Expr::constant(32, bit)));
    let product = terms.fold(Expr::zero(value.width), |sum, term| Expr::binary(Operator::Add, sum, term));
    if is_negative { product.negate() } else { product }
}

fn sign(value: &Scalar) -> Expr {
    if value.may_be_negative() { value.expr.slice(value.ty.width - 1, 1) } else { Expr::zero(1) }
}

fn magnitude(value: &Scalar) -> Expr {
    Expr::mux(sign(value), value.expr.clone().negate(), value.expr.clone())
}

/// Rounds towards zero. Where Rust would panic it divides by 1, since Verilog would give X.
fn divide(op: Op, a: &Scalar, b: &Scalar) -> Expr {
    let width = a.expr.width.max(b.expr.width);
    let (dividend, divisor) = (magnitude(a).resize(width), magnitude(b).resize(width));
    let power = divisor.value().filter(|bits| bits.count_ones() == 1).and_then(|bits| bits.trailing_zeros());
    let result = match (power.map(|power| power as usize), op) {
        (Some(power), Op::Div) => dividend.slice(power, width),
        (Some(power), _) => dividend.resize(power.max(1)).slice(usize::from(power == 0), width),
        (None, _) => {
            let is_zero = divisor.clone().reduce(Reduction::Any).not().resize(width);
            let operator = if op == Op::Div { Operator::Div } else { Operator::Rem };
            Expr::binary(operator, dividend, Expr::binary(Operator::Or, divisor, is_zero))
        }
    };
    let is_negative = if op == Op::Div { Expr::binary(Operator::Xor, sign(a), sign(b)) } else { sign(a) };
    Expr::mux(is_negative, result.clone().negate(), result)
}

fn shift(op: Op, value: &Scalar, by: &Scalar, result: &Scalar) -> Expr {
    let width = result.ty.width;
    // An integer's distance counts modulo its width.
    let distance = if result.is_integer {
        by.resized(by.expr.width.min(width.ilog2() as usize))
    } else {
        by.expr.clone()
    };
    let fixed = distance.value().map(|distance| distance.to_usize().unwrap_or(usize::MAX).min(width));
    if op == Op::Shl {
        let furthest = fixed.unwrap_or((1 << distance.width.min(16)) - 1);
        let needed = if result.is_integer { (value.expr.width + furthest).min(width) } else { width };
        return Expr::binary(Operator::Shl, value.resized(needed), distance);
    } else if !value.may_be_negative() {
        let bits = if result.is_integer { value.expr.clone() } else { value.resized(width) };
        return Expr::binary(Operator::Shr, bits, distance);
    }
    match fixed.map(|distance| distance.min(width - 1)) {
        Some(distance) => value.expr.slice(distance, width - distance).resize_signed(width),
        None => {
            let logical = |bits| Expr::binary(Operator::Shr, bits, distance.clone());
            Expr::mux(sign(value), logical(value.expr.clone().not()).not(), logical(value.expr.clone()))
        }
    }
}
