//! What a symbol stands for while a body runs.

use num_bigint::BigUint;

use crate::expr::{Expr, Node};
use crate::types::{Kind, Type};

/// One value of a `Synth` type, or an integer.
#[derive(Clone)]
pub struct Scalar {
    /// An integer's may be narrower than its type, which means that the bits above are zero. So
    /// `a.index() + 1` takes one bit more than `a`, and not 64.
    pub(crate) expr: Expr,
    pub(crate) ty: Type,
    pub(crate) is_integer: bool,
}

#[derive(Clone)]
pub enum Value {
    Scalar(Scalar),
    /// A tuple or an array.
    Parts(Vec<Value>),
    /// Where Rust would have panicked, or a variable has no value yet.
    Never,
}

impl Scalar {
    pub(crate) fn new(expr: Expr, ty: Type) -> Self {
        Self { expr, ty, is_integer: false }
    }

    pub(crate) fn truth(expr: Expr) -> Self {
        Self::new(expr, Type::unsigned(1))
    }

    /// A constant, which is known by its name if it is a state.
    pub(crate) fn constant(bits: BigUint, ty: Type) -> Self {
        let name = match &ty.kind {
            Kind::Enum(states) => usize::try_from(&bits)
                .ok()
                .and_then(|index| Some(format!("{}${}", states.name, states.variants.get(index)?))),
            _ => None,
        };
        Self::new(Expr::new(ty.width, Node::Constant(bits, name)), ty)
    }

    pub(crate) fn integer(bits: u64, ty: Type) -> Self {
        let needed = (64 - bits.leading_zeros() as usize).clamp(1, ty.width);
        Self { expr: Expr::constant(needed, bits), ty, is_integer: true }
    }

    /// Another value of the same type.
    pub(crate) fn with(&self, expr: Expr) -> Self {
        Self { expr, ..self.clone() }
    }

    pub(crate) fn may_be_negative(&self) -> bool {
        self.ty.is_signed() && self.expr.width == self.ty.width
    }

    /// Its value in `width` bits: cut, or filled as its type demands.
    pub(crate) fn resized(&self, width: usize) -> Expr {
        if width < self.expr.width && self.is_integer {
            self.expr.truncate(width)
        } else if self.may_be_negative() {
            self.expr.resize_signed(width)
        } else {
            self.expr.resize(width)
        }
    }

    pub(crate) fn whole(&self) -> Expr {
        self.resized(self.ty.width)
    }
}

impl Value {
    pub(crate) fn map(&self, change: &mut impl FnMut(&Scalar) -> Scalar) -> Self {
        match self {
            Self::Scalar(scalar) => Self::Scalar(change(scalar)),
            Self::Parts(parts) => Self::Parts(parts.iter().map(|part| part.map(change)).collect()),
            Self::Never => Self::Never,
        }
    }

    /// All its scalars, in order.
    pub(crate) fn leaves(&self) -> Vec<&Scalar> {
        match self {
            Self::Scalar(scalar) => vec![scalar],
            Self::Parts(parts) => parts.iter().flat_map(Self::leaves).collect(),
            Self::Never => Vec::new(),
        }
    }
}
