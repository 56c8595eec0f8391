//! An expression's value as a symbol.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprStruct};

use crate::constant::NO_RETURN;
use crate::pattern::member_text;
use crate::scope::{Kind, Translator, conditions_of, hidden, inner, is_named};
use crate::statement::{Mode, is_panic};

impl Translator<'_> {
    /// A value that is held while others are computed, so that nothing may be assigned inside it.
    pub fn operand(&mut self, expr: &Expr) -> TokenStream {
        self.nested(|depth| depth.operands += 1, |this| this.value(expr))
    }

    pub fn value(&mut self, whole: &Expr) -> TokenStream {
        let (hdl, expr, span) = (self.hdl.clone(), inner(whole), whole.span());
        match expr {
            Expr::Macro(call) if is_panic(&call.mac) => return self.macro_call(&call.mac, Mode::Value),
            // These may assign a constant variable or panic, which counts only if they are reached.
            Expr::Block(block) if block.label.is_none() => return self.block(&block.block, Mode::Value),
            _ if !self.is_symbolic(expr) => {
                let constant = self.constant(expr);
                return quote_spanned!(span=> #hdl.constant(#constant));
            }
            _ => {}
        }
        match expr {
            Expr::Path(path) => match path.path.get_ident().and_then(|name| self.binding(name)) {
                Some(binding) if matches!(binding.kind, Kind::Variable) => quote!(#hdl.get(#path)),
                _ => path.into_token_stream(),
            },
            Expr::If(choice) => self.choice(choice, Mode::Value),
            Expr::Match(matching) => self.matching(matching, Mode::Value),
            Expr::Macro(call) => self.macro_call(&call.mac, Mode::Value),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(expr, binary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Call(call) => self.call(expr, call),
            Expr::MethodCall(call) if call.method == "val" && call.args.is_empty() => {
                let name = match inner(&call.receiver) {
                    Expr::Field(field) => member_text(&field.member),
                    _ => String::new(),
                };
                self.through(&call.receiver, |source| quote_spanned!(span=> #hdl.read(#source.hdl_source(), #name)))
            }
            Expr::MethodCall(call) => self.method(call),
            Expr::Field(field) if is_named(&field.member, "next") && self.steps(&field.base).is_some() => {
                self.refuse(&field.member, "read a signal with `.val()`: `.next` is only for assigning")
            }
            Expr::Field(_) | Expr::Index(_) if self.is_table(expr) => {
                self.through(expr, |element| quote_spanned!(span=> #hdl.constant(#element)))
            }
            Expr::Field(field) => {
                let whole = self.value(&field.base);
                self.field(whole, &field.member)
            }
            Expr::Index(element) => {
                let (array, index) = (self.operand(&element.expr), self.operand(&element.index));
                quote_spanned!(span=> #hdl.element(#array, #index))
            }
            Expr::Tuple(tuple) => self.parts(tuple.elems.iter(), |parts| quote!((#(#parts,)*))),
            Expr::Array(array) => self.parts(array.elems.iter(), |parts| quote!([#(#parts),*])),
            Expr::Repeat(repeat) => {
                let (element, length) = (self.value(&repeat.expr), &repeat.len);
                quote_spanned!(span=> #hdl.repeat::<_, { #length }>(#element))
            }
            Expr::Struct(fields) => self.structure(fields),
            Expr::Return(_) => self.refuse(expr, NO_RETURN),
            Expr::Reference(_) => self.refuse(expr, "a signal's value cannot be borrowed: leave out the `&`"),
            Expr::Closure(_) => {
                self.refuse(expr, "a closure cannot use a signal's value: write its body out, in a `for` loop if need be")
            }
            _ => self.refuse(
                expr,
                "this cannot be made into hardware: compute a signal's value with operators, `if` and `match`",
            ),
        }
    }

    /// Whether `expr` is a path into constant data, in which only an index depends on a signal.
    fn is_table(&self, expr: &Expr) -> bool {
        match inner(expr) {
            Expr::Field(field) => !is_named(&field.member, "next") && self.is_table(&field.base),
            Expr::Index(element) => self.is_table(&element.expr),
            root => !self.is_symbolic(root),
        }
    }

    /// Evaluates `operands` in order, and gives `result` a name for each.
    pub fn with_operands<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        result: impl FnOnce(&[syn::Ident]) -> TokenStream,
    ) -> TokenStream {
        let values = operands.into_iter().map(|operand| match conditions_of(operand).first() {
            Some(condition) => {
                self.refuse(condition, "`#[cfg]` works on a statement or an arm: put it on a `let`")
            }
            None => self.operand(operand),
        });
        named(Vec::from_iter(values), result)
    }

    fn parts<'e>(
        &mut self,
        parts: impl Iterator<Item = &'e Expr>,
        together: impl FnOnce(Vec<TokenStream>) -> TokenStream,
    ) -> TokenStream {
        let hdl = self.hdl.clone();
        self.with_operands(parts, |names| {
            let witness = typed(together(names.iter().map(|name| quote!(#name.witness())).collect()));
            quote!(#hdl.parts(&[#(#names.untyped()),*], #witness))
        })
    }

    fn structure(&mut self, whole: &ExprStruct) -> TokenStream {
        if let Some(attribute) = whole.fields.iter().find_map(|field| field.attrs.first()) {
            return self.refuse(attribute, "`#[cfg]` works on a statement or an arm: put it on a `let`");
        }
        let (hdl, path) = (self.hdl.clone(), &whole.path);
        let members = Vec::from_iter(whole.fields.iter().map(|field| &field.member));
        let texts = members.iter().map(|member| member_text(member));
        self.with_operands(whole.fields.iter().map(|field| &field.expr).chain(whole.rest.as_deref()), |names| {
            let (fields, rest) = names.split_at(members.len());
            let witness = typed(quote!(#path { #(#members: #fields.witness(),)* #(..#rest.witness())* }));
            quote_spanned!(whole.span()=> #hdl.structure(&[#((#texts, #fields.untyped())),*], &[#(#rest),*], #witness))
        })
    }
}

/// Evaluates `values` in order, and gives `result` a name for each.
pub(crate) fn named(
    values: Vec<TokenStream>,
    result: impl FnOnce(&[syn::Ident]) -> TokenStream,
) -> TokenStream {
    let names: Vec<_> = (0..values.len()).map(|index| hidden(&format!("operand{index}"))).collect();
    let result = result(&names);
    quote!((match (#(#values,)*) { (#(#names,)*) => #result }))
}

/// An `Option` of the type that `witness` has, which is never evaluated.
pub(crate) fn typed(witness: TokenStream) -> TokenStream {
    quote!(if false { ::core::option::Option::Some(#witness) } else { ::core::option::Option::None })
}
