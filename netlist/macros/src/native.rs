//! Gives `update` itself the operations that rust-hdl's types lack.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::quote_spanned;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr};

/// What an expression of `update` is to call in place of what it says.
#[derive(Clone, Copy)]
pub(crate) enum Extension {
    /// These take `Signed` too.
    ShiftLeft,
    ShiftRight,
    /// A symbol times a constant.
    Times,
    TimesSwapped,
    /// rust-hdl's overflows the stack on the most negative value.
    SignedBitCast,
}

/// The expressions of one syntax tree, by their addresses.
pub(crate) type Extended = HashMap<*const Expr, Extension>;

pub(crate) fn extend(block: &mut Block, extended: &Extended, runtime: &TokenStream) {
    Extender { extended, runtime }.visit_block_mut(block);
}

struct Extender<'a> {
    extended: &'a Extended,
    runtime: &'a TokenStream,
}

/// Parentheses that an operand needed would draw a warning in an argument.
fn bare(expr: &Expr) -> &Expr {
    if let Expr::Paren(inner) = expr { &inner.expr } else { expr }
}

impl VisitMut for Extender<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let extension = self.extended.get(&std::ptr::from_ref(expr)).copied();
        visit_mut::visit_expr_mut(self, expr);
        let (runtime, span) = (self.runtime, expr.span());
        let call = match (extension, &*expr) {
            (Some(Extension::SignedBitCast), Expr::Call(syn::ExprCall { func, args, .. })) => {
                quote_spanned!(span=> #runtime::resize_signed(#func, #args))
            }
            (Some(extension), Expr::Binary(binary)) => {
                let (left, right) = (bare(&binary.left), bare(&binary.right));
                match extension {
                    Extension::ShiftLeft => quote_spanned!(span=> #runtime::shift_left(#left, #right)),
                    Extension::ShiftRight => quote_spanned!(span=> #runtime::shift_right(#left, #right)),
                    Extension::TimesSwapped => quote_spanned!(span=> #runtime::times(#right, #left)),
                    _ => quote_spanned!(span=> #runtime::times(#left, #right)),
                }
            }
            _ => return,
        };
        *expr = Expr::Verbatim(call);
    }
}
