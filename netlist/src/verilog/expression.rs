//! Prints expressions so that Verilog's rules for width and precedence never come into play.
//!
//! Both operands of an operator, and both sides of an assignment, have the same width, and every
//! operand that is itself an operation stands in parentheses.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::names::{Namespace, constant_case};
use crate::expr::{Expr, Node, Operator, Reduction, ones};
use crate::ir::SignalId;

/// Prints one module's expressions, and gathers the declarations that they need.
#[derive(Default)]
pub(super) struct Printer {
    pub namespace: Namespace,
    /// Each signal's name, or the name of the signal that it merely repeats.
    pub names: Vec<String>,
    /// Which bits of each name have been read.
    pub used: FxHashMap<String, BigUint>,
    /// The `localparam`s, by Rust name, in order of first use.
    pub constants: Vec<(Expr, String)>,
    /// Verilog can select bits only from a name, so some expressions get a wire: name, width, text.
    pub temporaries: Vec<(String, usize, String)>,
    known_temporaries: FxHashMap<Expr, String>,
}

pub(super) fn literal(width: usize, value: &BigUint) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value.bits() > 20 || width >= 8 && *value == ones(width) => format!("{width}'h{value:x}"),
        _ => format!("{width}'d{value}"),
    }
}

/// The part of a declaration that gives the width.
pub(super) fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// `width` bits from `offset` up of a name that has `whole` bits.
pub(super) fn select(name: &str, whole: usize, offset: usize, width: usize) -> String {
    match width {
        _ if width == whole => name.to_owned(),
        1 => format!("{name}[{offset}]"),
        _ => format!("{name}[{}:{offset}]", offset + width - 1),
    }
}

impl Printer {
    /// A signal's name, for a place that reads all of it.
    pub fn read(&mut self, id: SignalId, width: usize) -> String {
        self.bits(&Expr::signal(id, width), 0, width)
    }

    fn bits(&mut self, of: &Expr, offset: usize, width: usize) -> String {
        let name = match of.as_signal() {
            Some(id) => self.names[id].clone(),
            None => self.temporary(of),
        };
        let text = select(&name, of.width, offset, width);
        *self.used.entry(name).or_default() |= ones(width) << offset;
        text
    }

    fn temporary(&mut self, expr: &Expr) -> String {
        if let Some(name) = self.known_temporaries.get(expr) {
            return name.clone();
        }
        let text = match signed_factors(expr) {
            Some((a, b)) => format!("$signed({}) * $signed({})", self.print(a), self.print(b)),
            None => self.print(expr),
        };
        let name = self.namespace.claim(&format!("value_{}", self.temporaries.len() + 1));
        self.temporaries.push((name.clone(), expr.width, text));
        self.known_temporaries.insert(expr.clone(), name.clone());
        name
    }

    fn constant(&mut self, expr: &Expr, rust_name: &str) -> String {
        if let Some((_, name)) = self.constants.iter().find(|(known, _)| known == expr) {
            return name.clone();
        }
        let name = self.namespace.claim(&constant_case(rust_name));
        self.constants.push((expr.clone(), name.clone()));
        name
    }

    pub fn print(&mut self, expr: &Expr) -> String {
        match &*expr.node {
            Node::Constant(_, Some(name)) => self.constant(expr, name),
            Node::Constant(value, None) => literal(expr.width, value),
            Node::Signal(_) => self.bits(expr, 0, expr.width),
            Node::Not(a) => format!("{}{}", if a.width == 1 { '!' } else { '~' }, self.primary(a)),
            Node::Reduce(Reduction::Any, a) => format!("|{}", self.primary(a)),
            Node::Reduce(Reduction::All, a) => format!("&{}", self.primary(a)),
            Node::Reduce(Reduction::Parity, a) => format!("^{}", self.primary(a)),
            // In a wire of its own, no unsigned neighbour can change the product's signedness.
            Node::Binary(..) if signed_factors(expr).is_some() => self.bits(expr, 0, expr.width),
            Node::Binary(operator @ Operator::Order { signed: true, .. }, a, b) => {
                format!("$signed({}) {} $signed({})", self.print(a), operator.symbol(), self.print(b))
            }
            Node::Binary(operator, a, b) => {
                let left = match (operator, &*a.node) {
                    // A chain of one of these reads the same in any grouping.
                    (
                        Operator::And | Operator::Or | Operator::Xor | Operator::Add,
                        Node::Binary(inner, ..),
                    ) if inner == operator => self.print(a),
                    _ => self.operand(a),
                };
                let right = match (operator, &*b.node) {
                    (Operator::Shl | Operator::Shr, Node::Constant(distance, None)) => distance.to_string(),
                    (Operator::Shl | Operator::Shr, _) if b.width > 32 => self.operand(&narrowed(b)),
                    _ => self.operand(b),
                };
                format!("{left} {} {right}", operator.symbol())
            }
            Node::Mux(..) => self.choices(expr).join(" "),
            Node::Concat(parts) => {
                let parts: Vec<_> = parts.iter().rev().map(|part| self.print(part)).collect();
                format!("{{{}}}", parts.join(", "))
            }
            Node::Slice(a, offset) => match &*a.node {
                Node::Binary(Operator::Shr, whole, index)
                    if expr.width == 1
                        && *offset == 0
                        && index.width < 32
                        && whole.width == 1 << index.width
                        && whole.value().is_none() =>
                {
                    format!("{}[{}]", self.bits(whole, 0, whole.width), self.operand(index))
                }
                _ => self.bits(a, *offset, expr.width),
            },
            Node::SignExtend(a) => {
                let sign = self.print(&a.slice(a.width - 1, 1));
                format!("{{{{{}{{{sign}}}}}, {}}}", expr.width - a.width, self.print(a))
            }
        }
    }

    /// A chain of `?:` as one piece for each choice. Any other expression is one piece.
    pub fn choices(&mut self, mut expr: &Expr) -> Vec<String> {
        let mut pieces = Vec::new();
        while let Node::Mux(select, then, otherwise) = &*expr.node {
            pieces.push(format!("{} ? {} :", self.operand(select), self.operand(then)));
            expr = otherwise;
        }
        pieces.push(if pieces.is_empty() { self.print(expr) } else { self.operand(expr) });
        pieces
    }

    fn operand(&mut self, expr: &Expr) -> String {
        match *expr.node {
            Node::Not(_) => self.print(expr),
            _ => self.primary(expr),
        }
    }

    fn primary(&mut self, expr: &Expr) -> String {
        match *expr.node {
            Node::Not(_) | Node::Reduce(..) | Node::Binary(..) | Node::Mux(..) => {
                format!("({})", self.print(expr))
            }
            _ => self.print(expr),
        }
    }
}

/// A shift distance in 32 bits that is too far whenever `distance` is: tools mishandle wider ones.
fn narrowed(distance: &Expr) -> Expr {
    let far = distance.slice(30, distance.width - 30).reduce(Reduction::Any);
    Expr::concat([distance.resize(30), far])
}

/// The factors of a signed product, which synthesis must see as such to use one multiplier.
fn signed_factors(expr: &Expr) -> Option<(&Expr, &Expr)> {
    let Node::Binary(Operator::Mul, a, b) = &*expr.node else { return None };
    match (&*a.node, &*b.node) {
        (Node::SignExtend(a), Node::SignExtend(b)) => Some((a, b)),
        _ => None,
    }
}
