//! Small changes to a circuit, for measuring what its tests notice.

use num_bigint::BigUint;

use crate::error::{Origin, join_path, shown_path};
use crate::expr::{Expr, Node, Operator, Order, Reduction};
use crate::ir::{Action, Module, Statement, walk, walk_mut};
use crate::types::Kind;

/// One changed operator, constant or condition in one instance.
///
/// It names a line of Rust, so it applies to the same design with other options too.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mutation {
    /// The instance's Rust path.
    pub circuit: String,
    origin: u64,
    /// Which of the statements from that line, since a loop gives several.
    repeat: usize,
    /// Which of the statement's changes.
    change: usize,
}

/// A mutation with the text that a report shows.
pub struct Mutant {
    pub mutation: Mutation,
    pub statement: String,
    pub changed: String,
    pub origin: Option<Origin>,
}

/// Every mutation of the circuit, in a fixed order.
pub(crate) fn mutants(modules: &[Module]) -> Vec<Mutant> {
    let (mut mutants, mut open) = (Vec::new(), vec![(modules.len() - 1, String::new())]);
    while let Some((index, path)) = open.pop() {
        let (module, mut origins) = (&modules[index], Vec::new());
        open.extend(module.instances.iter().map(|child| (child.module, join_path(&path, &child.name))));
        walk(&module.statements, &mut |statement| {
            let (origin, repeat) =
                (statement.origin, origins.iter().filter(|&&seen| seen == statement.origin).count());
            origins.push(origin);
            for (change, expr) in changes(module, statement).into_iter().enumerate() {
                mutants.push(Mutant {
                    mutation: Mutation { circuit: shown_path(&path), origin, repeat, change },
                    statement: describe(module, statement, statement.expr()),
                    changed: describe(module, statement, &expr),
                    origin: module.locate(origin),
                });
            }
        });
    }
    mutants
}

/// Gives the mutation's instance, and each one above it, a module of its own, and changes it.
/// Nothing happens where this circuit lacks the instance or the line.
pub(crate) fn apply(modules: &mut Vec<Module>, mutation: &Mutation) {
    let (mut module, mut path) = (modules[modules.len() - 1].clone(), String::new());
    let mut parents = Vec::new();
    while shown_path(&path) != mutation.circuit {
        let leads_there = |child: &str| {
            let rest = mutation.circuit.strip_prefix(&join_path(&path, child));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let Some(index) = module.instances.iter().position(|child| leads_there(&child.name)) else { return };
        path = join_path(&path, &module.instances[index].name);
        let child = modules[module.instances[index].module].clone();
        parents.push((std::mem::replace(&mut module, child), index));
    }
    let (original, mut repeat) = (module.clone(), 0);
    walk_mut(&mut module.statements, &mut |statement| {
        if statement.origin == mutation.origin {
            if repeat == mutation.repeat
                && let Some(changed) = changes(&original, statement).into_iter().nth(mutation.change)
            {
                *statement.expr_mut() = changed;
            }
            repeat += 1;
        }
    });
    modules.push(module);
    while let Some((mut parent, index)) = parents.pop() {
        parent.instances[index].module = modules.len() - 1;
        modules.push(parent);
    }
}

fn changes(module: &Module, statement: &Statement) -> Vec<Expr> {
    let is_clock = statement.target().is_some_and(|target| module.signals[target].ty.kind == Kind::Clock);
    if statement.origin == 0 || is_clock {
        return Vec::new();
    }
    let mut changes = changes_of(statement.expr());
    if matches!(statement.action, Action::Branch { is_if: true, .. }) {
        let inverted = statement.expr().clone().not();
        if !changes.contains(&inverted) {
            changes.insert(0, inverted);
        }
    }
    changes
}

/// `expr` with each one of its nodes changed in turn.
fn changes_of(expr: &Expr) -> Vec<Expr> {
    let mut changes = Vec::new();
    changes.extend(match &*expr.node {
        Node::Constant(value, _) => Some(Expr::constant(expr.width, value ^ BigUint::from(1u8))),
        Node::Not(inner) => Some(inner.clone()),
        Node::Reduce(Reduction::Any, inner) => Some(inner.clone().reduce(Reduction::All)),
        Node::Reduce(_, inner) => Some(inner.clone().reduce(Reduction::Any)),
        Node::Binary(operator, a, b) => Some(Expr::binary(neighbour(*operator), a.clone(), b.clone())),
        _ => None,
    });
    for (index, operand) in expr.operands().into_iter().enumerate() {
        for changed in changes_of(operand) {
            let mut position = 0..;
            let mut pick =
                |old: &Expr| if position.next() == Some(index) { changed.clone() } else { old.clone() };
            changes.push(expr.map_operands(&mut pick));
        }
    }
    changes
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

fn describe(module: &Module, statement: &Statement, expr: &Expr) -> String {
    let text = text(module, expr, false);
    match statement.action {
        Action::Assign { target, .. } => format!("{} = {text}", join_path("", &module.signals[target].name)),
        Action::Branch { is_if, .. } => format!("{} {text}", if is_if { "if" } else { "match" }),
    }
}

/// Close enough to the Rust to find the line.
fn text(module: &Module, expr: &Expr, is_operand: bool) -> String {
    let operand = |expr| text(module, expr, true);
    match &*expr.node {
        Node::Constant(_, Some(name)) => name.replace('$', "."),
        Node::Constant(value, None) => value.to_string(),
        Node::Signal(id) => join_path("", &module.signals[*id].name),
        Node::Not(inner) => format!("!{}", operand(inner)),
        Node::Reduce(Reduction::Any, inner) => format!("{}.any()", operand(inner)),
        Node::Reduce(Reduction::All, inner) => format!("{}.all()", operand(inner)),
        Node::Reduce(Reduction::Parity, inner) => format!("{}.xor()", operand(inner)),
        Node::Binary(operator, a, b) if is_operand => {
            format!("({} {} {})", operand(a), operator.symbol(), operand(b))
        }
        Node::Binary(operator, a, b) => format!("{} {} {}", operand(a), operator.symbol(), operand(b)),
        Node::Concat(parts) => {
            format!("{{{}}}", parts.iter().rev().map(operand).collect::<Vec<_>>().join(", "))
        }
        Node::Slice(inner, offset) if expr.width == 1 => format!("{}[{offset}]", operand(inner)),
        Node::Slice(inner, offset) => format!("{}[{}:{offset}]", operand(inner), offset + expr.width - 1),
        Node::Mux(select, a, b) => {
            format!("if {} {{ {} }} else {{ {} }}", text(module, select, false), operand(a), operand(b))
        }
        Node::SignExtend(inner) => format!("signed({})", text(module, inner, false)),
    }
}
