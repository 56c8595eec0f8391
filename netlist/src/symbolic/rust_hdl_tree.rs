//! A body as rust-hdl's own syntax tree, so that its checks and `generate_verilog` still work.
//!
//! rust-hdl prints no widths and no parentheses, so each operation is masked to its own width. That
//! keeps the result exact, however far Verilog widens the expression around it.

use rust_hdl::core::ast::{
    VerilogBlockOrConditional, VerilogConditional, VerilogExpression as Tree, VerilogLink,
    VerilogLinkDetails, VerilogOp, VerilogOpUnary, VerilogStatement,
};
use rust_hdl::prelude::{Block, Verilog};

use super::{Body, Slot};
use crate::expr::{Expr, Node, Operator, Order, Reduction, ones};
use crate::ir::{Action, Statement};
use crate::scan::members_of;

pub(super) fn translate(block: &dyn Block, body: &Body) -> Verilog {
    if let Some((line, reason)) = body.refusals.first() {
        // This is no Verilog, so that a tool stops at it.
        return Verilog::Custom(format!("{}:{line}: {reason}", body.origin.file));
    }
    let members: rustc_hash::FxHashMap<_, _> =
        members_of(block).into_iter().map(|member| (member.address, (member.name, member.width))).collect();
    let mut declarations = String::new();
    let name = |(index, slot): (usize, &Slot)| match slot {
        Slot::Signal { address, .. } => {
            members.get(address).cloned().unwrap_or_else(|| ("outside_the_circuit".into(), 0))
        }
        Slot::Temporary { ty, .. } => {
            declarations += &format!("\nreg [{}:0] temporary${index};", ty.width - 1);
            (format!("temporary${index}"), ty.width)
        }
    };
    let (names, widths) = body.slots.iter().enumerate().map(name).unzip();
    let translator = Translator { names, widths };
    let mut tree = translator.block(&body.statements);
    if !declarations.is_empty() {
        // The tree has no declarations, but a comment is printed as it stands.
        tree.insert(
            0,
            VerilogStatement::Comment(format!("The values of `let`.\nbegin : temporaries{declarations}")),
        );
        tree.push(VerilogStatement::Comment("\nend".into()));
    }
    let tie = |&(a, b): &(usize, usize)| {
        let [owner_name, other_name] = [a, b].map(|id| translator.names[id].clone());
        VerilogLink::Bidirectional(VerilogLinkDetails { my_name: String::new(), owner_name, other_name })
    };
    tree.push(VerilogStatement::Link(body.ties.iter().map(tie).collect()));
    Verilog::Combinatorial(tree)
}

struct Translator {
    names: Vec<String>,
    widths: Vec<usize>,
}

fn binary(a: Tree, operator: VerilogOp, b: Tree) -> Tree {
    Tree::Paren(Box::new(Tree::Binary(Box::new(a), operator, Box::new(b))))
}

fn masked(tree: Tree, width: usize) -> Tree {
    Tree::Cast(Box::new(tree), width)
}

fn number(width: usize, value: impl std::fmt::LowerHex) -> Tree {
    Tree::Signal(format!("{width}'h{value:x}"))
}

impl Translator {
    fn block(&self, statements: &[Statement]) -> Vec<VerilogStatement> {
        statements.iter().flat_map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Statement) -> Vec<VerilogStatement> {
        match &statement.action {
            Action::Assign { target, offset, value } => {
                let (base, replacement) = (Tree::Signal(self.names[*target].clone()), self.expr(value));
                vec![if self.widths[*target] == value.width {
                    VerilogStatement::Assignment(base, replacement)
                } else {
                    VerilogStatement::SliceAssignment {
                        base,
                        width: value.width,
                        offset: number(32, offset),
                        replacement,
                    }
                }]
            }
            Action::Branch { subject, arms, .. } => {
                let Some((last, labelled)) = arms.split_last() else { return Vec::new() };
                labelled.iter().rev().fold(self.block(&last.body), |rest, arm| {
                    let label = arm.label.as_ref().unwrap_or(subject);
                    let test = binary(self.expr(subject), VerilogOp::Eq, self.expr(label));
                    let (then, otherwise) = (self.block(&arm.body), VerilogBlockOrConditional::Block(rest));
                    vec![VerilogStatement::If(VerilogConditional { test, then, otherwise })]
                })
            }
        }
    }

    fn expr(&self, expr: &Expr) -> Tree {
        let width = expr.width;
        let flipped = |a: &Expr, bits| binary(self.expr(a), VerilogOp::BitXor, number(a.width, bits));
        let tree = match &*expr.node {
            Node::Constant(value, _) => return number(width, value),
            Node::Signal(id) => Tree::Signal(self.names[*id].clone()),
            Node::Not(a) => flipped(a, ones(width)),
            Node::Reduce(Reduction::All, a) => {
                binary(self.expr(a), VerilogOp::Eq, number(a.width, ones(a.width)))
            }
            Node::Reduce(Reduction::Any, a) => Tree::Unary(VerilogOpUnary::Any, Box::new(self.expr(a))),
            Node::Reduce(Reduction::Parity, a) => Tree::Unary(VerilogOpUnary::Xor, Box::new(self.expr(a))),
            Node::Binary(Operator::Order { order, signed }, a, b) => {
                let [a, b] = [a, b].map(|side| flipped(side, ones(usize::from(*signed)) << (side.width - 1)));
                let operator = match order {
                    Order::Lt => VerilogOp::Lt,
                    Order::Le => VerilogOp::Le,
                    Order::Gt => VerilogOp::Gt,
                    Order::Ge => VerilogOp::Ge,
                };
                binary(a, operator, b)
            }
            Node::Binary(operator, a, b) => self.operation(*operator, self.expr(a), self.expr(b)),
            Node::Concat(parts) => parts.iter().rev().fold(number(width, 0), |high, part| {
                binary(
                    binary(high, VerilogOp::Shl, number(32, part.width)),
                    VerilogOp::BitOr,
                    self.expr(part),
                )
            }),
            Node::Slice(a, offset) => binary(self.expr(a), VerilogOp::Shr, number(32, offset)),
            Node::SignExtend(a) => {
                let sign = ones(1) << (a.width - 1);
                binary(flipped(a, sign.clone()), VerilogOp::Sub, number(width, sign))
            }
            Node::Mux(select, then, otherwise) => {
                let side = |bits: &Expr, select: Expr| {
                    binary(
                        binary(number(width, 0), VerilogOp::Sub, self.expr(&select)),
                        VerilogOp::BitAnd,
                        self.expr(bits),
                    )
                };
                binary(side(then, select.clone()), VerilogOp::BitOr, side(otherwise, select.clone().not()))
            }
        };
        masked(tree, width)
    }

    fn operation(&self, operator: Operator, a: Tree, b: Tree) -> Tree {
        let known = match operator {
            Operator::Add => VerilogOp::Add,
            Operator::Sub => VerilogOp::Sub,
            Operator::Mul => VerilogOp::Mul,
            Operator::And => VerilogOp::BitAnd,
            Operator::Or => VerilogOp::BitOr,
            Operator::Xor => VerilogOp::BitXor,
            Operator::Shl => VerilogOp::Shl,
            Operator::Shr => VerilogOp::Shr,
            Operator::Eq => VerilogOp::Eq,
            Operator::Ne => VerilogOp::Ne,
            // The tree has no division, but a name is printed as it stands: this gives `a * 1 / +b`.
            _ => {
                let glued = Tree::Signal(format!("1'b1 {} ", operator.symbol()));
                let product = Tree::Binary(Box::new(a), VerilogOp::Mul, Box::new(glued));
                return binary(product, VerilogOp::Add, b);
            }
        };
        binary(a, known, b)
    }
}
