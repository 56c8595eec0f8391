//! Gives each expression the type that Rust gave it.
//!
//! The tree has no node for `.into()`, `.index()` or `.to_bits()`, and no width for a bare number
//! or a `signed_bit_cast`. Those take the type that their place wants.

use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed, ToPrimitive};
use rust_hdl::prelude::ast::{VerilogExpression as Tree, VerilogOp, VerilogOpUnary};

use super::Refusal;
use super::names::{Names, Value};
use crate::expr::{Expr, Operator, Order, Reduction, ones};
use crate::scan::read_literal;
use crate::types::{Kind, Type};

/// The width of rust-hdl's `LiteralType`.
pub(super) const LITERAL_BITS: usize = 64;

const NO_WIDTH: &str = "the syntax tree does not give the width of a `signed_bit_cast`, or of a \
    number that is inverted, shifted or indexed: write the number as `bits::<N>(..)`, or assign \
    the value to a `Signal<Local, _>` first";

const HIDDEN_CONVERSION: &str = "arithmetic on the result of `.index()` looks like wrapping `Bits` \
    arithmetic in the syntax tree: widen with `bit_cast` and compute on `Bits`";

const OWN_OPERATOR: &str = "arithmetic on a struct or a state is your own code, which the syntax tree does \
    not hold: write it out on the fields";

const OWN_CONVERSION: &str = "this `.into()` is your own code, which the syntax tree does not hold: write it \
    here as a `match`";

fn is_users(ty: &Type) -> bool {
    matches!(ty.kind, Kind::Enum(_) | Kind::Struct(_))
}

impl Names<'_> {
    /// Lowers `tree` where Rust wants a `ty`.
    pub fn lower_as(&self, tree: &Tree, ty: &Type) -> Result<Expr, Refusal> {
        match self.lower(tree, Some(ty))? {
            Value::Number(number) => fit(&number, ty),
            // rust-hdl derives only the conversion to `Bits` of a type's own width.
            Value::Typed(_, from)
                if from != *ty && (is_users(ty) || is_users(&from) && from.width != ty.width) =>
            {
                Err(OWN_CONVERSION.into())
            }
            Value::Typed(expr, _) => converted(tree, &expr, ty.width),
        }
    }

    /// Lowers `tree` where nothing around it gives its type.
    pub fn lower_typed(&self, tree: &Tree) -> Result<(Expr, Type), Refusal> {
        match self.lower(tree, None)? {
            Value::Typed(expr, ty) => Ok((expr, ty)),
            Value::Number(_) => Err(NO_WIDTH.into()),
        }
    }

    pub fn lower(&self, tree: &Tree, wanted: Option<&Type>) -> Result<Value, Refusal> {
        match tree {
            Tree::Signal(name) => self.read(name, wanted),
            Tree::Literal(literal) => match read_literal(literal) {
                (1, value) => Ok(unsigned(Expr::constant(1, value.is_one()))),
                (_, value) if value.is_negative() => {
                    Err("a number above 2^31 - 1 needs the suffix `u64`".into())
                }
                (_, value) => Ok(Value::Number(value)),
            },
            Tree::Paren(inner) => self.lower(inner, wanted),
            Tree::Cast(inner, width) => self.cast(inner, *width),
            Tree::Signed(inner) => match self.lower(inner, None)? {
                Value::Typed(expr, ty) if ty.is_signed() => {
                    self.signed_casts.borrow_mut().push(expr.clone());
                    Ok(signed(expr.resize_signed(wanted.ok_or(NO_WIDTH)?.width)))
                }
                Value::Typed(expr, _) => Ok(signed(expr)),
                number => Ok(number),
            },
            Tree::Unsigned(inner) => {
                match self.lower(inner, wanted.map(|ty| Type::signed(ty.width)).as_ref())? {
                    Value::Typed(expr, _) => Ok(unsigned(expr)),
                    Value::Number(number) => {
                        Ok(unsigned(fit(&number, &Type::signed(wanted.ok_or(NO_WIDTH)?.width))?))
                    }
                }
            }
            Tree::Unary(operator, inner) => self.unary(operator, inner, wanted),
            Tree::Binary(a, operator, b) => match operator_of(operator) {
                operator @ (Operator::Shl | Operator::Shr) => self.shift(operator, a, b, wanted),
                Operator::Mul => self.product(a, b),
                operator => self.binary(operator, a, b, wanted),
            },
            Tree::Index(inner, index) => Ok(unsigned(self.select(inner, index, 1)?.0)),
            Tree::Slice(inner, width, offset) => {
                let (expr, ty) = self.select(inner, offset, *width)?;
                Ok(Value::Typed(expr, ty))
            }
            Tree::IndexReplace(inner, index, bit) => {
                let Value::Typed(base, _) = self.lower(inner, wanted)? else {
                    return Err(NO_WIDTH.into());
                };
                let bit = self.lower_as(bit, &Type::unsigned(1))?;
                let index = self.index(index)?;
                match index.value() {
                    Some(at) if *at >= base.width.into() => {
                        Err(format!("there is no bit {at} in {} bits", base.width))
                    }
                    _ => Ok(unsigned(base.replace_bit(index, bit))),
                }
            }
        }
    }

    fn cast(&self, inner: &Tree, width: usize) -> Result<Value, Refusal> {
        if width == 0 {
            return Err("a cast to zero bits has no value".into());
        }
        let value = match self.lower(inner, None) {
            Err(refusal) if refusal == NO_WIDTH && is_shift(inner) => {
                self.lower(inner, Some(&Type::unsigned(LITERAL_BITS)))
            }
            other => other,
        };
        Ok(unsigned(match value? {
            Value::Number(number) => fit(&number, &Type::unsigned(width))?,
            Value::Typed(expr, _) => expr.resize(width),
        }))
    }

    fn unary(
        &self,
        operator: &VerilogOpUnary,
        inner: &Tree,
        wanted: Option<&Type>,
    ) -> Result<Value, Refusal> {
        let reduction = match operator {
            VerilogOpUnary::Any => Reduction::Any,
            VerilogOpUnary::All => Reduction::All,
            VerilogOpUnary::Xor => Reduction::Parity,
            VerilogOpUnary::Not => {
                return match self.lower(inner, wanted)? {
                    Value::Typed(_, ty) if is_users(&ty) => Err(OWN_OPERATOR.into()),
                    Value::Typed(expr, ty) => Ok(Value::Typed(expr.not(), ty)),
                    Value::Number(_) => Err(NO_WIDTH.into()),
                };
            }
            VerilogOpUnary::Neg => {
                return Ok(match self.lower(inner, wanted)? {
                    Value::Typed(expr, ty) => {
                        Value::Typed(Expr::binary(Operator::Sub, Expr::zero(ty.width), expr), ty)
                    }
                    Value::Number(number) => Value::Number(-number),
                });
            }
        };
        Ok(unsigned(self.lower_typed(inner)?.0.reduce(reduction)))
    }

    /// Lowers two operands of one type, each taking it from the other if it has none.
    fn pair(&self, a: &Tree, b: &Tree, wanted: Option<&Type>) -> Result<(Value, Value), Refusal> {
        match self.lower(a, wanted) {
            Ok(left) => {
                let right = self.lower(b, type_of(&left).or(wanted))?;
                Ok((left, right))
            }
            Err(refusal) if refusal == NO_WIDTH && wanted.is_none() => {
                let (expr, ty) = self.lower_typed(b)?;
                Ok((self.lower(a, Some(&ty))?, Value::Typed(expr, ty)))
            }
            Err(refusal) => Err(refusal),
        }
    }

    fn binary(
        &self,
        operator: Operator,
        a: &Tree,
        b: &Tree,
        wanted: Option<&Type>,
    ) -> Result<Value, Refusal> {
        let (left, right) = self.pair(a, b, wanted.filter(|_| !operator.compares()))?;
        if let (Value::Number(left), Value::Number(right)) = (&left, &right) {
            return on_numbers(operator, left, right);
        }
        let mut ty = type_of(&left).or(type_of(&right)).cloned().ok_or(NO_WIDTH)?;
        if operator.compares() && !ty.is_signed() {
            // Sides of different sizes compile only as integers, after `.index()`.
            ty.width = width_of(&left).max(width_of(&right));
        }
        let operand = |tree, value: &Value| match value {
            Value::Number(number) => fit(number, &ty),
            // `Bits + bool` counts the bool as 0 or 1.
            Value::Typed(expr, _) if operator == Operator::Add && expr.width == 1 => {
                Ok(expr.resize(ty.width))
            }
            Value::Typed(expr, _) if operator.compares() => converted(tree, expr, ty.width),
            Value::Typed(expr, _) if expr.width == ty.width => Ok(expr.clone()),
            Value::Typed(..) => Err(HIDDEN_CONVERSION.into()),
        };
        let (left, right) = (operand(a, &left)?, operand(b, &right)?);
        let result = match operator {
            Operator::Order { order, .. } => Expr::lexicographic(order, &ty.in_order(&left, &right)),
            _ if !operator.compares() && is_users(&ty) => return Err(OWN_OPERATOR.into()),
            _ => Expr::binary(operator, left, right),
        };
        Ok(if operator.compares() { unsigned(result) } else { Value::Typed(result, ty) })
    }

    fn shift(&self, operator: Operator, a: &Tree, b: &Tree, wanted: Option<&Type>) -> Result<Value, Refusal> {
        Ok(match (self.lower(a, wanted)?, self.lower(b, None)?) {
            (Value::Number(a), Value::Number(b)) => on_numbers(operator, &a, &b)?,
            (Value::Number(number), Value::Typed(distance, _)) => {
                let wide = fit(&number, &Type::unsigned(LITERAL_BITS))?;
                unsigned(Expr::binary(operator, wide, distance).resize(wanted.ok_or(NO_WIDTH)?.width))
            }
            (Value::Typed(expr, ty), distance) => {
                Value::Typed(Expr::binary(operator, expr, natural(distance)?), ty)
            }
        })
    }

    /// rust-hdl multiplies only 16 bits by 16, to 32.
    fn product(&self, a: &Tree, b: &Tree) -> Result<Value, Refusal> {
        let factor = Type::signed(16);
        match (self.lower(a, Some(&factor))?, self.lower(b, Some(&factor))?) {
            (Value::Number(a), Value::Number(b)) => on_numbers(Operator::Mul, &a, &b),
            (Value::Typed(a, ty), Value::Typed(b, _)) if a.width == 16 && b.width == 16 => {
                let widen = if ty.is_signed() { Expr::resize_signed } else { Expr::resize };
                let product = Expr::binary(Operator::Mul, widen(&a, 32), widen(&b, 32));
                Ok(Value::Typed(product, Type { width: 32, ..ty }))
            }
            // A number can only have become 16 bits, by `.into()`.
            (Value::Typed(value, ty), Value::Number(number))
            | (Value::Number(number), Value::Typed(value, ty))
                if value.width == 16 =>
            {
                let widen = if ty.is_signed() { Expr::resize_signed } else { Expr::resize };
                let product = Expr::binary(Operator::Mul, widen(&value, 32), widen(&fit(&number, &ty)?, 32));
                Ok(Value::Typed(product, Type { width: 32, ..ty }))
            }
            _ => Err("`*` needs two 16-bit signals, `Constant`s or `bits::<16>(..)` values".into()),
        }
    }

    fn select(&self, inner: &Tree, offset: &Tree, width: usize) -> Result<(Expr, Type), Refusal> {
        if width == 0 {
            return Err("a slice of zero bits has no value".into());
        }
        let (expr, ty) = self.lower_typed(inner)?;
        let offset = self.index(offset)?;
        Ok(match offset.value() {
            Some(at) => {
                let at = at.to_usize().unwrap_or(expr.width);
                (expr.slice(at, width), ty.part(at, width))
            }
            None => (Expr::binary(Operator::Shr, expr, offset).resize(width), ty.part(0, width)),
        })
    }
}

pub(super) fn operator_of(operator: &VerilogOp) -> Operator {
    let ordered = |order| Operator::Order { order, signed: false };
    match operator {
        VerilogOp::Add => Operator::Add,
        VerilogOp::Sub => Operator::Sub,
        VerilogOp::Mul => Operator::Mul,
        VerilogOp::LogicalAnd | VerilogOp::BitAnd => Operator::And,
        VerilogOp::LogicalOr | VerilogOp::BitOr => Operator::Or,
        VerilogOp::BitXor => Operator::Xor,
        VerilogOp::Shl => Operator::Shl,
        VerilogOp::Shr => Operator::Shr,
        VerilogOp::Eq => Operator::Eq,
        VerilogOp::Ne => Operator::Ne,
        VerilogOp::Lt => ordered(Order::Lt),
        VerilogOp::Le => ordered(Order::Le),
        VerilogOp::Gt => ordered(Order::Gt),
        VerilogOp::Ge => ordered(Order::Ge),
    }
}

fn unsigned(expr: Expr) -> Value {
    let ty = Type::unsigned(expr.width);
    Value::Typed(expr, ty)
}

fn signed(expr: Expr) -> Value {
    let ty = Type::signed(expr.width);
    Value::Typed(expr, ty)
}

fn type_of(value: &Value) -> Option<&Type> {
    match value {
        Value::Typed(_, ty) => Some(ty),
        Value::Number(_) => None,
    }
}

fn width_of(value: &Value) -> usize {
    match value {
        Value::Typed(expr, _) => expr.width,
        Value::Number(number) => (number.bits() as usize).max(1),
    }
}

/// A value that counts something, at whatever width it needs.
pub(super) fn natural(value: Value) -> Result<Expr, Refusal> {
    match &value {
        Value::Typed(expr, _) => Ok(expr.clone()),
        Value::Number(number) => fit(number, &Type::unsigned(width_of(&value))),
    }
}

fn fit(number: &BigInt, ty: &Type) -> Result<Expr, Refusal> {
    let negative = number.sign() == Sign::Minus;
    if number.bits() > ty.width as u64 || negative && !ty.is_signed() {
        return Err(format!("{number} does not fit in {} bits", ty.width));
    }
    let magnitude = number.magnitude().clone();
    Ok(Expr::constant(ty.width, if negative { ones(ty.width) - magnitude + 1u8 } else { magnitude }))
}

/// A value that reached another width through `.index()`, which is exact unless it was computed on.
fn converted(tree: &Tree, expr: &Expr, width: usize) -> Result<Expr, Refusal> {
    if expr.width != width && may_wrap(tree) {
        return Err(HIDDEN_CONVERSION.into());
    }
    Ok(expr.resize(width))
}

/// Whether `tree` could give one result as `Bits` and another as integers.
pub(super) fn may_wrap(tree: &Tree) -> bool {
    match tree {
        Tree::Paren(inner) => may_wrap(inner),
        Tree::Unary(VerilogOpUnary::Not | VerilogOpUnary::Neg, _) => true,
        Tree::Binary(a, operator, b) => match operator_of(operator) {
            Operator::Add | Operator::Sub | Operator::Mul | Operator::Shl => true,
            operator => !operator.compares() && (may_wrap(a) || may_wrap(b)),
        },
        _ => false,
    }
}

fn is_shift(tree: &Tree) -> bool {
    match tree {
        Tree::Paren(inner) => is_shift(inner),
        _ => matches!(tree, Tree::Binary(_, VerilogOp::Shl | VerilogOp::Shr, _)),
    }
}

fn on_numbers(operator: Operator, a: &BigInt, b: &BigInt) -> Result<Value, Refusal> {
    let truth = |holds: bool| Ok(unsigned(Expr::constant(1, holds)));
    let distance = || b.to_u8().ok_or_else(|| format!("a number cannot be shifted by {b}"));
    Ok(Value::Number(match operator {
        Operator::Add => a + b,
        Operator::Sub => a - b,
        Operator::Mul => a * b,
        Operator::Div | Operator::Rem => unreachable!("rust-hdl's tree has no division"),
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::Shl => a << distance()?,
        Operator::Shr => a >> distance()?,
        Operator::Eq => return truth(a == b),
        Operator::Ne => return truth(a != b),
        Operator::Order { order, .. } => return truth(order.holds(a.cmp(b))),
    }))
}
