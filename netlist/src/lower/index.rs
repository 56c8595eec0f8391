//! Expressions in places where Rust wants a `usize`: bit positions and `match` subjects.
//!
//! `a.index() + 1` does not wrap there, and `(a + 1).index()` does. Only the parentheses tell them
//! apart in the tree.

use num_traits::ToPrimitive;
use rust_hdl::prelude::ast::VerilogExpression as Tree;

use super::Refusal;
use super::expression::{LITERAL_BITS, may_wrap, natural, operator_of};
use super::names::{Names, Value};
use crate::expr::{Expr, Operator};

impl Names<'_> {
    pub fn index(&self, tree: &Tree) -> Result<Expr, Refusal> {
        let Tree::Binary(a, operator, b) = tree else {
            return natural(self.lower(tree, None)?);
        };
        let (operator, a, b) = (operator_of(operator), self.term(a)?, self.term(b)?);
        let width = match operator {
            Operator::Add => a.width.max(b.width) + 1,
            Operator::Mul => a.width + b.width,
            Operator::Shl => {
                let distance = b.value().and_then(ToPrimitive::to_u8);
                distance.map_or(LITERAL_BITS, |distance| a.width + usize::from(distance))
            }
            _ => a.width.max(b.width),
        }
        .min(LITERAL_BITS);
        Ok(Expr::binary(operator, a.resize(width), b.resize(width)))
    }

    fn term(&self, tree: &Tree) -> Result<Expr, Refusal> {
        let Tree::Paren(_) = tree else { return self.index(tree) };
        match self.lower(tree, None)? {
            Value::Typed(..) if may_wrap(tree) => {
                Err("`(a + 1).index() * 2` and `(a.index() + 1) * 2` have one syntax tree: assign the \
                 part in parentheses to a `Signal<Local, _>` first"
                    .into())
            }
            value => natural(value),
        }
    }
}
