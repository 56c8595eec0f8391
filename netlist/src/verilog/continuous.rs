//! Turns the statements of a combinational signal into one expression, for an `assign`.
//!
//! An `always @*` block runs only when something that it reads changes. In SystemVerilog the start
//! value of a `reg` is no change, so such a block can stay X for ever, and in Verilog it depends on
//! which process starts first. A continuous assignment is evaluated at time 0 in both.
//!
//! The statements are run over expressions. Every path through a branch that assigns nothing
//! repeats the value from before it, so a row of nested `if`s would double the text each time. That
//! value therefore gets a wire of its own when it is needed twice, and so does a long chain of
//! choices, which would overflow the stack of a tool's parser.

use crate::expr::{Expr, Node, Operator};
use crate::ir::{Action, Arm, Role, Signal, SignalId, Statement};

/// The most choices in one `assign`.
const MAX_CHAIN: usize = 24;

pub(super) struct Folder<'a> {
    pub signals: &'a mut Vec<Signal>,
    pub target: SignalId,
    /// The value of each wire that has been added to `signals`, in order.
    pub steps: Vec<Expr>,
}

impl Folder<'_> {
    /// The target's value after `statements`, if it was `value` before them.
    pub fn run(&mut self, statements: &[Statement], mut value: Expr) -> Expr {
        for statement in statements {
            value = match &statement.action {
                Action::Assign { value: part, .. } if part.width == value.width => part.clone(),
                Action::Assign { offset, value: part, .. } => {
                    let is_in_parts = matches!(*value.node, Node::Concat(_));
                    if is_in_parts { value } else { self.named(value) }.replace(*offset, part.clone())
                }
                Action::Branch { subject, arms, .. } => {
                    let before = if repeats(statement, value.width) > 1 { self.named(value) } else { value };
                    self.branch(subject, arms, &before)
                }
            };
        }
        value
    }

    fn branch(&mut self, subject: &Expr, arms: &[Arm], before: &Expr) -> Expr {
        let Some((last, labelled)) = arms.split_last() else { return before.clone() };
        let fallback = self.run(&last.body, before.clone());
        let mut value = fallback.clone();
        for (label, body) in labelled.iter().rev().filter_map(|arm| Some((arm.label.as_ref()?, &arm.body))) {
            let taken = self.run(body, before.clone());
            // No two labels are equal, so an arm that does what the last one does needs no test.
            if !taken.is(&fallback) {
                value = Expr::mux(equals(subject, label), taken, value);
            }
            if is_deeper_than(&value, MAX_CHAIN) {
                value = self.named(value);
            }
        }
        value
    }

    fn named(&mut self, value: Expr) -> Expr {
        if value.is_atom() {
            return value;
        }
        let Signal { name, ty, .. } = self.signals[self.target].clone();
        let wire = Expr::signal(self.signals.len(), value.width);
        self.steps.push(value);
        let name = format!("{name}$step{}", self.steps.len());
        self.signals.push(Signal { name, ty, role: Role::Temporary });
        wire
    }
}

fn equals(subject: &Expr, label: &Expr) -> Expr {
    match &*label.node {
        Node::Constant(level, None) if subject.width == 1 && level.bit(0) => subject.clone(),
        Node::Constant(_, None) if subject.width == 1 => subject.clone().not(),
        _ => Expr::binary(Operator::Eq, subject.clone(), label.clone()),
    }
}

/// How many times, at most, the value from before `statement` stands in the one after it.
fn repeats(statement: &Statement, width: usize) -> usize {
    match &statement.action {
        Action::Assign { value, .. } if value.width == width => 0,
        Action::Assign { .. } => 2,
        Action::Branch { arms, .. } => {
            let in_arm = |arm: &Arm| {
                arm.body.iter().fold(1, |count: usize, next| count.saturating_mul(repeats(next, width)))
            };
            arms.iter().map(in_arm).fold(0, usize::saturating_add)
        }
    }
}

fn is_deeper_than(expr: &Expr, depth: usize) -> bool {
    let Some(less) = depth.checked_sub(1) else { return true };
    // A choice between single bits has become `&` or `|`.
    matches!(*expr.node, Node::Mux(..) | Node::Binary(Operator::And | Operator::Or, ..))
        && expr.operands().into_iter().any(|operand| is_deeper_than(operand, less))
}
