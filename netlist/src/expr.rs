//! Expressions of exact width. The constructors fold constants.

use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

/// An index into a module's signals.
pub(crate) type SignalId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Expr {
    pub width: usize,
    pub node: Arc<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// A value, and the name of the Rust constant or state that gave it.
    Constant(BigUint, Option<String>),
    Signal(SignalId),
    Not(Expr),
    Reduce(Reduction, Expr),
    /// The operands have one width, except for a shift's distance.
    Binary(Operator, Expr, Expr),
    /// Parts from the least significant up.
    Concat(Vec<Expr>),
    /// The bits from an offset up; all of them exist.
    Slice(Expr, usize),
    SignExtend(Expr),
    /// The second operand if the first is 1, else the third.
    Mux(Expr, Expr, Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reduction {
    Any,
    All,
    Parity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    /// Unsigned, and never by zero.
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Order {
        order: Order,
        signed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Order {
    Lt,
    Le,
    Gt,
    Ge,
}

impl Operator {
    pub fn compares(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Order { .. })
    }

    /// The same in Rust and in Verilog.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Order { order: Order::Lt, .. } => "<",
            Self::Order { order: Order::Le, .. } => "<=",
            Self::Order { order: Order::Gt, .. } => ">",
            Self::Order { order: Order::Ge, .. } => ">=",
        }
    }

    fn apply(self, a: &BigUint, b: &BigUint, width: usize) -> BigUint {
        let distance = || b.to_usize().map_or(width, |distance| distance.min(width));
        match self {
            Self::Add => a + b,
            Self::Sub => (BigUint::one() << width) + a - b,
            Self::Mul => a * b,
            Self::Div => a / b.max(&BigUint::one()),
            Self::Rem => a % b.max(&BigUint::one()),
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shl => a << distance(),
            Self::Shr => a >> distance(),
            Self::Eq => (a == b).into(),
            Self::Ne => (a != b).into(),
            Self::Order { order, signed } => {
                let bias = BigUint::from(signed) << (width - 1);
                order.holds((a ^ &bias).cmp(&(b ^ &bias))).into()
            }
        }
    }
}

impl Order {
    pub fn holds(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Self::Lt => ordering.is_lt(),
            Self::Le => ordering.is_le(),
            Self::Gt => ordering.is_gt(),
            Self::Ge => ordering.is_ge(),
        }
    }
}

/// `width` one bits.
pub(crate) fn ones(width: usize) -> BigUint {
    (BigUint::one() << width) - 1u8
}

impl Expr {
    pub fn new(width: usize, node: Node) -> Self {
        Self { width, node: Arc::new(node) }
    }

    pub fn constant(width: usize, value: impl Into<BigUint>) -> Self {
        Self::new(width, Node::Constant(value.into() & ones(width), None))
    }

    pub fn zero(width: usize) -> Self {
        Self::constant(width, 0u8)
    }

    pub fn signal(id: SignalId, width: usize) -> Self {
        Self::new(width, Node::Signal(id))
    }

    pub fn value(&self) -> Option<&BigUint> {
        match &*self.node {
            Node::Constant(value, _) => Some(value),
            _ => None,
        }
    }

    pub fn as_signal(&self) -> Option<SignalId> {
        match *self.node {
            Node::Signal(id) => Some(id),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        self.value().is_some_and(Zero::is_zero)
    }

    pub fn is_ones(&self) -> bool {
        self.value().is_some_and(|value| value.count_ones() == self.width as u64)
    }

    pub fn not(self) -> Self {
        match &*self.node {
            Node::Constant(value, _) => Self::constant(self.width, value ^ ones(self.width)),
            Node::Not(inner) => inner.clone(),
            _ => Self::new(self.width, Node::Not(self)),
        }
    }

    pub fn reduce(self, reduction: Reduction) -> Self {
        match (self.value(), reduction) {
            _ if self.width == 1 => self,
            (None, _) => Self::new(1, Node::Reduce(reduction, self)),
            (Some(_), Reduction::Any) => Self::constant(1, !self.is_zero()),
            (Some(_), Reduction::All) => Self::constant(1, self.is_ones()),
            (Some(value), Reduction::Parity) => Self::constant(1, value.count_ones()),
        }
    }

    pub fn binary(operator: Operator, a: Self, b: Self) -> Self {
        let width = if operator.compares() { 1 } else { a.width };
        if let (Some(left), Some(right)) = (a.value(), b.value()) {
            return Self::constant(width, operator.apply(left, right, a.width));
        }
        Self::identity(operator, &a, &b).unwrap_or_else(|| Self::new(width, Node::Binary(operator, a, b)))
    }

    /// The result where one constant operand decides it. Linters warn about these.
    fn identity(operator: Operator, a: &Self, b: &Self) -> Option<Self> {
        use Operator::{Add, And, Or, Shl, Shr, Sub, Xor};
        let too_far = || b.value().is_some_and(|distance| *distance >= a.width.into());
        match operator {
            Add | Sub | Or | Xor | Shl | Shr if b.is_zero() => Some(a.clone()),
            Add | Or | Xor if a.is_zero() => Some(b.clone()),
            And if a.is_zero() || b.is_ones() => Some(a.clone()),
            And if b.is_zero() || a.is_ones() => Some(b.clone()),
            Or if a.is_ones() => Some(a.clone()),
            Or if b.is_ones() => Some(b.clone()),
            Shl | Shr if too_far() => Some(Self::zero(a.width)),
            Operator::Order { order, signed: false } => {
                let (never_below, never_above) = (b.is_zero() || a.is_ones(), a.is_zero() || b.is_ones());
                match order {
                    Order::Lt | Order::Ge if never_below => Some(Self::constant(1, order == Order::Ge)),
                    Order::Gt | Order::Le if never_above => Some(Self::constant(1, order == Order::Le)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// `then` where the one bit of `select` is set, else `otherwise`.
    pub fn mux(select: Self, then: Self, otherwise: Self) -> Self {
        use Operator::{And, Or};
        if select.value().is_some() {
            return if select.is_zero() { otherwise } else { then };
        } else if then.is(&otherwise) {
            return then;
        }
        // A state of an enum keeps its name, even where it has one bit.
        let level = |expr: &Self| {
            matches!(*expr.node, Node::Constant(_, None) if expr.width == 1).then(|| expr.is_ones())
        };
        match (level(&then), level(&otherwise), &*then.node) {
            (_, Some(false), _) => Self::binary(And, select, then),
            (Some(true), ..) => Self::binary(Or, select, otherwise),
            (Some(false), ..) => Self::binary(And, select.not(), otherwise),
            (_, Some(true), _) => Self::binary(Or, select.not(), then),
            (.., Node::Mux(inner, value, rest)) if rest.is(&otherwise) => {
                Self::mux(Self::binary(And, select, inner.clone()), value.clone(), otherwise)
            }
            _ => Self::new(then.width, Node::Mux(select, then, otherwise)),
        }
    }

    /// Whether it is a constant, a signal, or a run of a signal's bits.
    pub fn is_atom(&self) -> bool {
        self.value().is_some() || self.as_read().is_some()
    }

    /// Equality that can be told without a walk of both trees.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.node, &other.node) || self.is_atom() && self == other
    }

    pub fn concat(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = Vec::new();
        for part in parts.into_iter().filter(|part| part.width > 0) {
            let pieces = match &*part.node {
                Node::Concat(pieces) => pieces.clone(),
                _ => vec![part],
            };
            for piece in pieces {
                match (flat.last_mut(), piece.value()) {
                    (Some(last), Some(high)) if last.value().is_some() => {
                        let low = last.value().cloned().unwrap_or_default();
                        *last = Self::constant(last.width + piece.width, low | high << last.width);
                    }
                    _ => flat.push(piece),
                }
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ => Self::new(flat.iter().map(|part| part.width).sum(), Node::Concat(flat)),
        }
    }

    /// `width` bits from `offset` up. Bits past the end read as zero.
    pub fn slice(&self, offset: usize, width: usize) -> Self {
        let present = self.width.saturating_sub(offset).min(width);
        if present == 0 {
            return Self::zero(width);
        } else if present < width {
            return Self::concat([self.slice(offset, present), Self::zero(width - present)]);
        } else if width == self.width {
            return self.clone();
        }
        match &*self.node {
            Node::Constant(value, _) => Self::constant(width, value >> offset),
            Node::Slice(inner, base) => inner.slice(base + offset, width),
            Node::Concat(parts) => {
                let mut start = 0;
                Self::concat(parts.iter().map(|part| {
                    let (from, to) = (offset.max(start), (offset + width).min(start + part.width));
                    start += part.width;
                    part.slice(from + part.width - start, to.saturating_sub(from))
                }))
            }
            Node::Binary(Operator::Shr, inner, distance) if distance.value().is_some() => {
                let distance = distance.value().and_then(ToPrimitive::to_usize);
                inner.slice(offset + distance.unwrap_or(inner.width), width)
            }
            _ => Self::new(width, Node::Slice(self.clone(), offset)),
        }
    }

    /// Cuts to `width` bits, or fills with zeros.
    pub fn resize(&self, width: usize) -> Self {
        self.slice(0, width)
    }

    /// Cuts to `width` bits, or fills with the top bit.
    pub fn resize_signed(&self, width: usize) -> Self {
        match self.value() {
            _ if width <= self.width => self.resize(width),
            Some(value) if value.bit(self.width as u64 - 1) => {
                Self::constant(width, value | ones(width) << self.width)
            }
            Some(_) => self.resize(width),
            None => Self::new(width, Node::SignExtend(self.clone())),
        }
    }

    /// The low `width` bits, computed in no more than those where the operations allow it.
    pub fn truncate(&self, width: usize) -> Self {
        use Operator::{Add, And, Mul, Or, Shl, Sub, Xor};
        match &*self.node {
            _ if width >= self.width => self.resize(width),
            Node::Binary(operator @ (Add | Sub | Mul | And | Or | Xor), a, b) => {
                Self::binary(*operator, a.truncate(width), b.truncate(width))
            }
            Node::Binary(Shl, a, distance) => Self::binary(Shl, a.truncate(width), distance.clone()),
            Node::Not(a) => a.truncate(width).not(),
            Node::SignExtend(a) => a.resize_signed(width),
            _ => self.resize(width),
        }
    }

    pub fn negate(self) -> Self {
        Self::binary(Operator::Sub, Self::zero(self.width), self)
    }

    /// `width` bits from `offset` up, where that may depend on signals.
    pub fn select(&self, offset: Self, width: usize) -> Self {
        match offset.value() {
            Some(at) => self.slice(at.to_usize().unwrap_or(self.width), width),
            None => Self::binary(Operator::Shr, self.clone(), offset).resize(width),
        }
    }

    /// This value with one bit replaced. An `index` beyond it changes nothing.
    pub fn replace_bit(&self, index: Self, bit: Self) -> Self {
        if let Some(at) = index.value().and_then(ToPrimitive::to_usize).filter(|&at| at < self.width) {
            return self.replace(at, bit);
        }
        let hole = Self::binary(Operator::Shl, Self::constant(self.width, 1u8), index.clone()).not();
        let placed = Self::binary(Operator::Shl, bit.resize(self.width), index);
        Self::binary(Operator::Or, Self::binary(Operator::And, self.clone(), hole), placed)
    }

    /// The first pair that differs decides. Each says whether it is signed.
    pub fn lexicographic(order: Order, pairs: &[(Self, Self, bool)]) -> Self {
        let ordered = |(a, b, signed): &(Self, Self, bool)| {
            Self::binary(Operator::Order { order, signed: *signed }, a.clone(), b.clone())
        };
        let Some((last, earlier)) = pairs.split_last() else {
            return Self::constant(1, matches!(order, Order::Le | Order::Ge));
        };
        earlier.iter().rev().fold(ordered(last), |later, pair| {
            Self::mux(Self::binary(Operator::Eq, pair.0.clone(), pair.1.clone()), later, ordered(pair))
        })
    }

    /// This value with the bits from `offset` up replaced by `part`.
    pub fn replace(&self, offset: usize, part: Self) -> Self {
        let end = offset + part.width;
        Self::concat([self.slice(0, offset), part, self.slice(end, self.width - end)])
    }

    pub fn operands(&self) -> Vec<&Self> {
        match &*self.node {
            Node::Constant(..) | Node::Signal(_) => vec![],
            Node::Not(a) | Node::Reduce(_, a) | Node::Slice(a, _) | Node::SignExtend(a) => vec![a],
            Node::Binary(_, a, b) => vec![a, b],
            Node::Mux(select, a, b) => vec![select, a, b],
            Node::Concat(parts) => parts.iter().collect(),
        }
    }

    /// This expression with `change` applied to each operand, in the order of `operands`.
    pub fn map_operands(&self, change: &mut impl FnMut(&Self) -> Self) -> Self {
        match &*self.node {
            Node::Constant(..) | Node::Signal(_) => self.clone(),
            Node::Not(a) => change(a).not(),
            Node::Reduce(reduction, a) => change(a).reduce(*reduction),
            Node::Binary(operator, a, b) => Self::binary(*operator, change(a), change(b)),
            Node::Mux(select, a, b) => Self::mux(change(select), change(a), change(b)),
            Node::Concat(parts) => Self::concat(parts.iter().map(change)),
            Node::Slice(a, offset) => change(a).slice(*offset, self.width),
            Node::SignExtend(a) => change(a).resize_signed(self.width),
        }
    }

    /// The signal and offset, where this is a signal or a run of its bits.
    pub fn as_read(&self) -> Option<(SignalId, usize)> {
        match &*self.node {
            Node::Signal(id) => Some((*id, 0)),
            Node::Slice(inner, offset) => inner.as_signal().map(|id| (id, *offset)),
            _ => None,
        }
    }

    /// Calls `visit` with the signal, offset and width of each read.
    pub fn for_each_read(&self, visit: &mut impl FnMut(SignalId, usize, usize)) {
        match self.as_read() {
            Some((id, offset)) => visit(id, offset, self.width),
            None => self.operands().into_iter().for_each(|operand| operand.for_each_read(visit)),
        }
    }
}
