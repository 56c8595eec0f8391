//! Assignments to signals and to variables, and `link` and `join`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Member};

use crate::connect::Drive;
use crate::operations::Operator;
use crate::pattern::member_text;
use crate::scope::{Kind, Translator, as_name, hidden, inner, is_named};

const INSIDE_OPERAND: &str =
    "an assignment cannot stand inside an operand: move it to a line of its own before this one";

/// The signal of `signal.next.a.b`, and the fields after `.next`.
fn signal_of(target: &Expr) -> Option<(&Expr, Vec<&Member>)> {
    let Expr::Field(field) = inner(target) else { return None };
    if is_named(&field.member, "next") {
        return Some((&field.base, Vec::new()));
    }
    let (signal, mut fields) = signal_of(&field.base)?;
    fields.push(&field.member);
    Some((signal, fields))
}

fn root_of(target: &Expr) -> &Expr {
    match inner(target) {
        Expr::Field(syn::ExprField { base, .. }) | Expr::Index(syn::ExprIndex { expr: base, .. }) => {
            root_of(base)
        }
        root => root,
    }
}

impl Translator<'_> {
    /// `None` if `expr` is no assignment.
    pub fn assignment(&mut self, expr: &Expr) -> Option<TokenStream> {
        let (target, operator, source): (_, Option<BinOp>, _) = match expr {
            Expr::Assign(assign) => (&*assign.left, None, &*assign.right),
            Expr::Binary(binary) if Operator::of(&binary.op)?.assigns => {
                (&*binary.left, Some(binary.op), &*binary.right)
            }
            _ => return None,
        };
        let variable = as_name(root_of(target)).and_then(|name| self.binding(name));
        let variable = variable.filter(|binding| !matches!(binding.kind, Kind::Alias(_)));
        if let Some(binding) = variable.filter(|binding| matches!(binding.kind, Kind::Constant)) {
            if self.is_symbolic(expr) || self.depth.branches > binding.depth.branches {
                self.promoted.insert(binding.declaration);
            }
            return Some(self.constant(expr));
        }
        let is_variable = variable.is_some();
        if self.depth.operands > variable.map_or(0, |binding| binding.depth.operands) {
            return Some(self.refuse(expr, INSIDE_OPERAND));
        }
        let value = match operator {
            Some(operator) => {
                self.compound(target, &operator, source, signal_of(target).filter(|_| !is_variable))
            }
            None => self.value(source),
        };
        let name = hidden("value");
        let store = match signal_of(target) {
            _ if is_variable => self.store(target, quote!(#name)),
            Some((signal, fields)) => self.drive(signal, &fields, target),
            None => self.refuse(
                target,
                "only a signal's `.next` or a `let mut` variable can be assigned: keep state in a `DFF`, and change \
                 one bit with `replace_bit`",
            ),
        };
        Some(quote!({ let #name = #value; #store; }))
    }

    /// The new value for `target op= source`.
    fn compound(
        &mut self,
        target: &Expr,
        operator: &BinOp,
        source: &Expr,
        signal: Option<(&Expr, Vec<&Member>)>,
    ) -> TokenStream {
        let hdl = self.hdl.clone();
        let old = match signal {
            Some((signal, fields)) => {
                let whole =
                    self.through(signal, |signal| quote_spanned!(target.span()=> #hdl.read_next(&#signal)));
                fields.iter().fold(whole, |whole, member| self.field(whole, member))
            }
            None => self.value(target),
        };
        let operands = [old, self.operand(source)];
        self.compound_operation(operator, operands)
    }

    fn drive(&mut self, signal: &Expr, fields: &[&Member], target: &Expr) -> TokenStream {
        self.drives(signal, Drive::Assigned);
        let (hdl, runtime, value) = (self.hdl.clone(), self.runtime, hidden("value"));
        let names = fields.iter().map(|member| member_text(member));
        self.through(signal, |signal| {
            quote_spanned! {target.span()=>
                #hdl.assign(&#signal, &[#(#names),*], #runtime::Sym::like(#value, &#signal.next #(.#fields)*))
            }
        })
    }

    /// Gives a variable, or a part of one, a new value.
    fn store(&mut self, target: &Expr, value: TokenStream) -> TokenStream {
        let (hdl, runtime, whole) = (self.hdl.clone(), self.runtime, hidden("whole"));
        match inner(target) {
            Expr::Field(field) => {
                let (old, member, text) =
                    (self.value(&field.base), &field.member, member_text(&field.member));
                let part = quote!(if false { #runtime::Sym::like(#value, &#whole.witness().#member) } else { #value });
                self.store(&field.base, quote!({ let #whole = #old; #hdl.with_field(#whole, #text, #part) }))
            }
            Expr::Index(element) => {
                let (old, index) = (self.value(&element.expr), self.operand(&element.index));
                self.store(&element.expr, quote!(#hdl.with_element(#old, #index, #value)))
            }
            variable => quote_spanned!(variable.span()=> #hdl.set(#variable, #value)),
        }
    }

    /// `None` if `expr` is no call of `link` or `join`.
    pub fn connection(&mut self, expr: &Expr) -> Option<TokenStream> {
        let (hdl, runtime) = (self.hdl.clone(), self.runtime);
        let (name, ends, owner): (_, Vec<&Expr>, _) = match expr {
            Expr::MethodCall(call) => {
                (&call.method, [&*call.receiver].into_iter().chain(&call.args).collect(), None)
            }
            Expr::Call(call) => {
                let Expr::Path(path) = &*call.func else { return None };
                (&path.path.segments.last()?.ident, call.args.iter().collect(), Some(path.clone()))
            }
            _ => return None,
        };
        let drives = match name.to_string().as_str() {
            "link" => [Drive::LinkSource, Drive::LinkDestination],
            "join" => [Drive::Joined; 2],
            _ => return None,
        };
        let ends = ends
            .into_iter()
            .map(|end| if let Expr::Reference(borrow) = inner(end) { &borrow.expr } else { end });
        let ends: [&Expr; 2] = Vec::from_iter(ends).try_into().ok()?;
        self.steps(ends[0])?;
        if self.depth.operands > 0 {
            return Some(self.refuse(expr, INSIDE_OPERAND));
        }
        let [first, second] = [0, 1].map(|end| {
            self.drives(ends[end], drives[end]);
            let path = self.fixed(ends[end]);
            if as_name(ends[end]).is_some() { path } else { quote!(&#path) }
        });
        // Only rust-hdl's own `link` and `join` have this beside them.
        let is_known = owner.map(|mut owner| {
            let last = &mut owner.path.segments.last_mut().expect("it has a name").ident;
            *last = syn::Ident::new(&format!("{last}_hdl"), last.span());
            quote!(use #runtime::{LogicJoin as _, LogicLink as _}; let _ = #owner;)
        });
        Some(quote_spanned!(expr.span()=> { #is_known #hdl.#name(#first, #second); }))
    }
}
