//! Replaces the macros that a body may use by plain Rust, so that the other passes see only that.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Macro, Pat, Stmt, Token, parse_quote};

/// The function that a failed `assert!` calls.
pub(crate) const ASSERTION_FAILED: &str = "assertion_failed";

pub(crate) fn macro_name(mac: &Macro) -> String {
    mac.path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

pub(crate) fn expand_known_macros(block: &mut Block, runtime: &TokenStream) -> syn::Result<()> {
    let mut expander = Expander { runtime, result: Ok(()) };
    expander.visit_block_mut(block);
    expander.result
}

struct Expander<'a> {
    runtime: &'a TokenStream,
    result: syn::Result<()>,
}

impl Expander<'_> {
    fn expansion(&mut self, mac: &Macro) -> Option<Expr> {
        // At the macro's line, but known to lints as generated.
        let span = Span::call_site().located_at(mac.path.span());
        let expansion = match macro_name(mac).trim_start_matches("debug_") {
            "dff_setup" => wiring(mac, true),
            "clock" => wiring(mac, false),
            "assert" => self.assertion(mac, None, span),
            "assert_eq" => self.assertion(mac, Some(quote_spanned!(span=> ==)), span),
            "assert_ne" => self.assertion(mac, Some(quote_spanned!(span=> !=)), span),
            "matches" => mac.parse_body_with(|input: ParseStream| matches(input, span)),
            _ => return None,
        };
        expansion.and_then(syn::parse2).map_err(|error| self.result = Err(error)).ok()
    }

    fn assertion(&self, mac: &Macro, operator: Option<TokenStream>, span: Span) -> syn::Result<TokenStream> {
        let mut arguments = mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)?.into_iter();
        let mut next =
            || arguments.next().ok_or_else(|| syn::Error::new(mac.span(), "an argument is missing"));
        let condition = match operator {
            Some(operator) => {
                let (left, right) = (next()?, next()?);
                quote_spanned!(span=> (#left) #operator (#right))
            }
            None => next()?.into_token_stream(),
        };
        let written =
            mac.delimiter.span().join().source_text().unwrap_or_else(|| format!("({})", mac.tokens));
        let text = format!("{}!{}", macro_name(mac), Vec::from_iter(written.split_whitespace()).join(" "));
        let details: Vec<_> = arguments.collect();
        let details = if details.is_empty() { quote!("") } else { quote!(#(#details),*) };
        let (runtime, failed) = (self.runtime, Ident::new(ASSERTION_FAILED, span));
        let start = span.unwrap();
        let (file, line) = (start.file(), start.line() as u32);
        Ok(quote_spanned! {span=>
            if !(#condition) {
                #runtime::#failed(#text, #runtime::origin(::core::any::type_name::<Self>(), #file, #line), ::core::format_args!(#details))
            }
        })
    }
}

/// What rust-hdl's `clock!` does, and with `holds` its `dff_setup!`.
fn wiring(mac: &Macro, holds: bool) -> syn::Result<TokenStream> {
    let arguments = Vec::from_iter(mac.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)?);
    let [this, clock, blocks @ ..] = &arguments[..] else {
        return Err(syn::Error::new(mac.span(), "give `self`, the clock, and the blocks that it drives"));
    };
    let clocks = blocks
        .iter()
        .map(|block| quote_spanned!(block.span()=> #this.#block.clock.next = #this.#clock.val();));
    let held = blocks.iter().filter(|_| holds);
    let held = held.map(|block| quote_spanned!(block.span()=> #this.#block.d.next = #this.#block.q.val();));
    Ok(quote!({ #(#clocks)* #(#held)* }))
}

fn matches(input: ParseStream, span: Span) -> syn::Result<TokenStream> {
    let subject: Expr = input.parse()?;
    input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>()).transpose()?.into_iter();
    input.parse::<Option<Token![,]>>()?;
    Ok(quote_spanned!(span=> (match (#subject) { #pattern #(if #guard)* => true, _ => false })))
}

impl VisitMut for Expander<'_> {
    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if let Stmt::Macro(call) = statement
            && let Some(expansion) = self.expansion(&call.mac)
        {
            let attributes = &call.attrs;
            *statement = Stmt::Expr(parse_quote!(#(#attributes)* #expansion), call.semi_token);
        }
        visit_mut::visit_stmt_mut(self, statement);
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Expr::Macro(call) = expr
            && let Some(expansion) = self.expansion(&call.mac)
        {
            let attributes = &call.attrs;
            *expr = parse_quote!(#(#attributes)* #expansion);
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    /// A nested function is ordinary Rust.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
