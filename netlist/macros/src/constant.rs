//! Copies an expression that reads no signal, and makes sure that it has no other way to one.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};

use crate::scope::{Translator, as_name, inner, is_named, is_width_of_signal};

pub(crate) const NO_RETURN: &str = "hardware cannot leave `update` early: put what follows into an `else`";

impl Translator<'_> {
    pub fn constant(&mut self, expr: &Expr) -> TokenStream {
        let mut copy = expr.clone();
        Checker { translator: self, closures: 0 }.visit_expr_mut(&mut copy);
        copy.into_token_stream()
    }
}

struct Checker<'t, 'a> {
    translator: &'t mut Translator<'a>,
    closures: usize,
}

impl Checker<'_, '_> {
    /// Checks only the indices of a path into the circuit.
    fn visit_indices(&mut self, path: &mut Expr) {
        match path {
            Expr::Field(syn::ExprField { base: next, .. })
            | Expr::Paren(syn::ExprParen { expr: next, .. })
            | Expr::Group(syn::ExprGroup { expr: next, .. })
            | Expr::Unary(syn::ExprUnary { expr: next, .. }) => self.visit_indices(next),
            Expr::MethodCall(read) => self.visit_indices(&mut read.receiver),
            Expr::Index(element) => {
                self.visit_indices(&mut element.expr);
                self.visit_expr_mut(&mut element.index);
            }
            _ => {}
        }
    }
}

impl VisitMut for Checker<'_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let (runtime, span) = (self.translator.runtime, expr.span());
        let is_circuit = |expr: &Expr| self.translator.steps(expr).is_some();
        let refusal = match &mut *expr {
            Expr::Return(_) | Expr::Try(_) if self.closures == 0 => NO_RETURN,
            Expr::Closure(_) => {
                self.closures += 1;
                visit_mut::visit_expr_mut(self, expr);
                self.closures -= 1;
                return;
            }
            Expr::MethodCall(call) => match call.method.to_string().as_str() {
                _ if is_width_of_signal(call) => return self.visit_indices(&mut call.receiver),
                "len" | "is_empty" if is_circuit(&call.receiver) => {
                    return self.visit_indices(&mut call.receiver);
                }
                // Only a loop's bounds come here with one.
                "val" if call.args.is_empty() => {
                    self.visit_indices(&mut call.receiver);
                    let source = &call.receiver;
                    *expr = Expr::Verbatim(quote_spanned!(span=> #runtime::constant_value(&#source)));
                    return;
                }
                "pos_edge" | "neg_edge" if is_circuit(&call.receiver) => {
                    "only a register can wait for an edge: put the state into a `DFF`, and give it this clock"
                }
                _ => return visit_mut::visit_expr_mut(self, expr),
            },
            Expr::Field(field) if is_named(&field.member, "changed") && is_circuit(&field.base) => {
                "hardware cannot see that a signal has changed: keep its last value in a `DFF`, and compare"
            }
            other => match (as_name(other), self.translator.steps(other)) {
                (Some(name), _) if name == "self" => {
                    "a function that is given the circuit could read its signals unseen: write its body here, or \
                     keep a constant result in a field whose name starts with `_`"
                }
                (Some(name), _) if self.translator.names_symbol(name) => {
                    "this must be known before the circuit runs, but depends on a signal: use a fixed range, and \
                     an `if` inside the loop"
                }
                (_, Some(_)) => {
                    self.visit_indices(other);
                    *expr = Expr::Verbatim(quote_spanned!(span=> (*#runtime::plain(&#other))));
                    return;
                }
                _ if self.translator.is_data_field(inner(other)) => return self.visit_indices(other),
                _ => return visit_mut::visit_expr_mut(self, expr),
            },
        };
        self.translator.refuse(&expr, refusal);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
