//! The ways in which one statement can be changed.
//!
//! Each change has a name that does not depend on the design's options, such as `1.0 bit 3` for a bit
//! of the first operand of the second operand.

use num_bigint::BigUint;

use crate::expr::{Expr, Node, Operator, Order, Reduction};
use crate::ir::{Action, Direction, Module, Role, SignalId, Statement};
use crate::types::{Enum, Kind};

pub(super) struct Change {
    pub name: String,
    /// What the statement assigns or tests instead. `None` deletes it.
    pub expr: Option<Expr>,
}

/// `has_default` says that the statement's target would still be assigned without it.
pub(super) fn changes(module: &Module, statement: &Statement, has_default: bool) -> Vec<Change> {
    let is_clock = statement.target().is_some_and(|target| module.signals[target].ty.kind == Kind::Clock);
    if statement.origin == 0 || is_clock {
        return Vec::new();
    }
    let original = statement.expr();
    let whole = match statement.action {
        Action::Branch { is_if: true, .. } => vec![
            ("inverted", Some(original.clone().not())),
            ("stuck high", Some(Expr::constant(1, true))),
            ("stuck low", Some(Expr::zero(1))),
        ],
        Action::Branch { .. } => Vec::new(),
        Action::Assign { .. } if has_default => vec![("deleted", None)],
        Action::Assign { .. } => vec![("stuck low", Some(Expr::zero(original.width)))],
    };
    let whole = whole.into_iter().map(|(name, expr)| (name.to_owned(), expr));
    let parts = node_changes(module, original).into_iter().map(|(name, expr)| (name, Some(expr)));
    let mut changes: Vec<Change> = Vec::new();
    for (name, expr) in whole.chain(parts) {
        if expr.as_ref() != Some(original) && changes.iter().all(|earlier| earlier.expr != expr) {
            changes.push(Change { name, expr });
        }
    }
    changes
}

/// `expr` with each one of its nodes changed in turn.
fn node_changes(module: &Module, expr: &Expr) -> Vec<(String, Expr)> {
    let one = |name: &str, changed| vec![(name.to_owned(), changed)];
    let mut changes = match &*expr.node {
        Node::Constant(value, name) => {
            let states = name.as_deref().and_then(|name| states_of(module, name));
            let flipped = |bit| {
                let value = value ^ (BigUint::from(1u8) << bit);
                let Some(states) = states else { return Some(Expr::constant(expr.width, value)) };
                // No source can hold a code that is no state.
                let variant = states.variants.get(usize::try_from(&value).ok()?)?;
                Some(Expr::new(expr.width, Node::Constant(value, Some(format!("{}${variant}", states.name)))))
            };
            (0..expr.width).filter_map(|bit| Some((format!("bit {bit}"), flipped(bit)?))).collect()
        }
        Node::Signal(id) => sibling(module, *id).map_or(Vec::new(), |other| {
            one(&format!("reads {}", module.signals[other].name), module.read(other))
        }),
        Node::Slice(inner, offset) if offset + expr.width < inner.width => {
            one("up", inner.slice(offset + 1, expr.width))
        }
        Node::Slice(inner, offset) if *offset > 0 => one("down", inner.slice(offset - 1, expr.width)),
        Node::Not(inner) => one("operator", inner.clone()),
        Node::Reduce(Reduction::Any, inner) => one("operator", inner.clone().reduce(Reduction::All)),
        Node::Reduce(_, inner) => one("operator", inner.clone().reduce(Reduction::Any)),
        Node::Binary(operator, a, b) => {
            one("operator", Expr::binary(neighbour(*operator), a.clone(), b.clone()))
        }
        _ => Vec::new(),
    };
    for (index, operand) in expr.operands().into_iter().enumerate() {
        // The zeros that widen a value are no constant of the source.
        if matches!(&*expr.node, Node::Concat(parts) if index + 1 == parts.len()) && operand.is_zero() {
            continue;
        }
        for (name, changed) in node_changes(module, operand) {
            let mut position = 0..;
            let mut pick =
                |old: &Expr| if position.next() == Some(index) { changed.clone() } else { old.clone() };
            changes.push((format!("{index}.{name}"), expr.map_operands(&mut pick)));
        }
    }
    changes
}

/// The enum that has a state of this name, such as `State$Idle`.
fn states_of<'a>(module: &'a Module, name: &str) -> Option<&'a Enum> {
    let (enum_name, _) = name.split_once('$')?;
    module.signals.iter().find_map(|signal| match &signal.ty.kind {
        Kind::Enum(states) if states.name == enum_name => Some(&**states),
        _ => None,
    })
}

/// The next input, or output of a sub-block, of the same type: the signal most easily written for it.
fn sibling(module: &Module, id: SignalId) -> Option<SignalId> {
    let ty = &module.signals.get(id)?.ty;
    let fits = |&other: &SignalId| {
        let signal = &module.signals[other];
        signal.ty == *ty && matches!(signal.role, Role::Port(Direction::In) | Role::Pin(Direction::Out))
    };
    (id + 1..module.signals.len()).chain(0..id).find(fits)
}

/// The operator that is most easily written by mistake for this one.
fn neighbour(operator: Operator) -> Operator {
    match operator {
        Operator::Add => Operator::Sub,
        Operator::Sub | Operator::Mul => Operator::Add,
        Operator::Div => Operator::Rem,
        Operator::Rem => Operator::Div,
        Operator::And | Operator::Xor => Operator::Or,
        Operator::Or => Operator::And,
        Operator::Shl => Operator::Shr,
        Operator::Shr => Operator::Shl,
        Operator::Eq => Operator::Ne,
        Operator::Ne => Operator::Eq,
        Operator::Order { order, signed } => {
            let order = match order {
                Order::Lt => Order::Le,
                Order::Le => Order::Lt,
                Order::Gt => Order::Ge,
                Order::Ge => Order::Gt,
            };
            Operator::Order { order, signed }
        }
    }
}
