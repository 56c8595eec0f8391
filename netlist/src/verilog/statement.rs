//! Prints a clock's `always` block, keeping the Rust's `if` and `match`.

use rustc_hash::FxHashMap;

use super::expression::{Printer, select};
use crate::ir::{Action, Arm, Module, SignalId, Statement};

pub(super) struct Block<'a> {
    pub module: &'a Module,
    pub printer: &'a mut Printer,
    /// Each register's output, by its input.
    pub outputs: &'a FxHashMap<SignalId, SignalId>,
    pub text: String,
}

impl Block<'_> {
    /// `statements` assign the registers' inputs.
    pub fn always(mut self, clock: &str, statements: &[Statement]) -> String {
        self.line(1, &format!("always @(posedge {clock}) begin"));
        self.body(2, statements);
        self.line(1, "end");
        self.text
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text.extend(["    ".repeat(depth).as_str(), line, "\n"]);
    }

    fn body(&mut self, depth: usize, statements: &[Statement]) {
        for statement in statements {
            match &statement.action {
                Action::Assign { target, offset, value } => {
                    let whole = self.module.signals[*target].ty.width;
                    let target =
                        select(&self.printer.names[self.outputs[target]], whole, *offset, value.width);
                    let value = self.printer.print(value);
                    self.line(depth, &format!("{target} <= {value};"));
                }
                Action::Branch { is_if: true, .. } => self.conditional(depth, statement),
                Action::Branch { subject, arms, .. } => {
                    let subject = self.printer.print(subject);
                    self.line(depth, &format!("case ({subject})"));
                    self.arms(depth + 1, arms);
                    self.line(depth, "endcase");
                }
            }
        }
    }

    fn conditional(&mut self, depth: usize, first: &Statement) {
        let mut rest = std::slice::from_ref(first);
        let mut opening = "";
        while let [Statement { action: Action::Branch { subject, arms, is_if: true }, .. }] = rest {
            let (condition, then, otherwise) = match (&arms[0].body[..], &arms[1].body[..]) {
                ([], otherwise) => (subject.clone().not(), otherwise, &[][..]),
                (then, otherwise) => (subject.clone(), then, otherwise),
            };
            let condition = self.printer.print(&condition);
            self.line(depth, &format!("{opening}if ({condition}) begin"));
            self.body(depth + 1, then);
            (rest, opening) = (otherwise, "end else ");
        }
        if !rest.is_empty() {
            self.line(depth, "end else begin");
            self.body(depth + 1, rest);
        }
        self.line(depth, "end");
    }

    fn arms(&mut self, depth: usize, arms: &[Arm]) {
        let Some((last, labelled)) = arms.split_last() else { return };
        for arm in labelled.iter().filter(|arm| !(arm.body.is_empty() && last.body.is_empty())) {
            let label = arm.label.as_ref().map(|label| self.printer.print(label));
            self.arm(depth, &label.unwrap_or_default(), "", &arm.body);
        }
        let note = match last.label.as_ref().map(|label| &*label.node) {
            Some(crate::expr::Node::Constant(value, name)) if !last.body.is_empty() => {
                let name = name.as_ref().map(|name| name.replace('$', "::"));
                format!(" // {}", name.unwrap_or_else(|| value.to_string()))
            }
            _ => String::new(),
        };
        self.arm(depth, "default", &note, &last.body);
    }

    fn arm(&mut self, depth: usize, label: &str, note: &str, body: &[Statement]) {
        if body.is_empty() {
            return self.line(depth, &format!("{label}: ;"));
        }
        self.line(depth, &format!("{label}: begin{note}"));
        self.body(depth + 1, body);
        self.line(depth, "end");
    }
}
