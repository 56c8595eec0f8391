//! Paths into the circuit, such as `self.taps[k].q`, and the loops that go over them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Member, UnOp};

use crate::connect::{Drive, Step, Target};
use crate::scope::{Kind, Translator, as_name, hidden, inner};

/// What one turn of a loop is given, or what a `let` is.
#[derive(Clone)]
pub(crate) enum Item {
    Constant,
    Alias(Vec<Step>),
    Pair(Box<[Item; 2]>),
}

/// rust-hdl leaves such a field out of the circuit.
fn is_data(member: &Member) -> bool {
    matches!(member, Member::Named(name) if name.to_string().starts_with('_'))
}

impl Translator<'_> {
    /// The way from `self` to `expr`, if that is a part of the circuit.
    pub fn steps(&self, expr: &Expr) -> Option<Vec<Step>> {
        let then =
            |base: &Expr, step: Option<Step>| Some(self.steps(base)?.into_iter().chain(step).collect());
        match inner(expr) {
            Expr::Field(field) if !is_data(&field.member) => {
                then(&field.base, Some(Step::Field(field.member.clone())))
            }
            Expr::Index(element) => then(
                &element.expr,
                (!matches!(inner(&element.index), Expr::Range(_))).then_some(Step::Element),
            ),
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                then(&unary.expr, as_name(&unary.expr).is_none().then_some(Step::Deref))
            }
            other => match as_name(other)? {
                name if name == "self" => Some(Vec::new()),
                name => match &self.binding(name)?.kind {
                    Kind::Alias(steps) => Some(steps.clone()),
                    _ => None,
                },
            },
        }
    }

    /// Whether `expr` is a field of the circuit that holds plain data.
    pub fn is_data_field(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Field(field) if is_data(&field.member) && self.steps(&field.base).is_some())
    }

    /// Notes for `connect` that the body drives `place`.
    pub fn drives(&mut self, place: &Expr, drive: Drive) {
        match self.steps(place) {
            Some(steps) => self.targets.push(Target { conditions: self.conditions.clone(), steps, drive }),
            None => drop(self.refuse(
                place,
                "this is no part of the circuit: name it from `self`, with no field that starts with `_`",
            )),
        }
    }

    /// Copies a path. Each index that a signal decides is added to `choices`, and replaced by a name.
    fn path(&mut self, expr: &Expr, choices: &mut Vec<[TokenStream; 3]>) -> TokenStream {
        match inner(expr) {
            Expr::Field(field) => {
                let (base, member) = (self.path(&field.base, choices), &field.member);
                quote_spanned!(expr.span()=> #base.#member)
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                let base = self.path(&unary.expr, choices);
                quote!((*#base))
            }
            Expr::Index(element) => {
                let array = self.path(&element.expr, choices);
                let index = if self.is_symbolic(&element.index) {
                    let name = hidden(&format!("element{}", self.depth.operands * 16 + choices.len()))
                        .into_token_stream();
                    choices.push([self.operand(&element.index), array.clone(), name.clone()]);
                    name
                } else {
                    self.constant(&element.index)
                };
                quote_spanned!(expr.span()=> #array[#index])
            }
            root if self.steps(root).is_some() => root.into_token_stream(),
            root if self.is_symbolic(root) => {
                self.refuse(root, "a signal cannot choose this: index an array by the signal, or use `if`")
            }
            root => {
                let root = self.constant(root);
                quote!((#root))
            }
        }
    }

    /// `access` of a path, for each element that an index in it may choose. It gives a symbol.
    pub fn through(&mut self, place: &Expr, access: impl FnOnce(TokenStream) -> TokenStream) -> TokenStream {
        let mut choices = Vec::new();
        let access = access(self.path(place, &mut choices));
        let hdl = &self.hdl;
        choices.into_iter().rev().fold(access, |access, [index, array, name]| {
            quote_spanned!(place.span()=> #hdl.select(#index, #array[..].len(), &|#name| #access))
        })
    }

    /// A path in which no signal chooses.
    pub fn fixed(&mut self, place: &Expr) -> TokenStream {
        let mut choices = Vec::new();
        let path = self.path(place, &mut choices);
        if !choices.is_empty() {
            self.refuse(place, "a signal cannot choose what is borrowed or linked: index the array where you read or assign it");
        }
        path
    }

    /// A shared reference in place of `&part` or `&mut part`, and the way to the part.
    pub fn borrowed(&mut self, expr: &Expr) -> Option<(TokenStream, Vec<Step>)> {
        let Expr::Reference(reference) = inner(expr) else {
            return as_name(expr).and_then(|name| Some((name.into_token_stream(), self.steps(expr)?)));
        };
        let steps = self.steps(&reference.expr)?;
        let path = self.fixed(&reference.expr);
        Some((quote!(&#path), steps))
    }

    /// What a `for` goes over.
    pub fn iterator(&mut self, expr: &Expr) -> (TokenStream, Item) {
        let elements = |steps: Vec<Step>| Item::Alias([steps, vec![Step::Element]].concat());
        if let Some((array, steps)) = self.borrowed(expr) {
            return (array, elements(steps));
        }
        let Expr::MethodCall(call) = inner(expr) else { return (self.constant(expr), Item::Constant) };
        let (method, argument) = (&call.method, call.args.first());
        let pair = |first, second| Item::Pair(Box::new([first, second]));
        match (method.to_string().as_str(), self.steps(&call.receiver)) {
            ("iter" | "iter_mut", Some(steps)) => {
                let array = self.fixed(&call.receiver);
                (quote!(#array.iter()), elements(steps))
            }
            ("enumerate" | "rev" | "skip" | "take" | "step_by" | "zip", None) => {
                let (source, item) = self.iterator(&call.receiver);
                let (argument, other) = argument.map(|argument| self.iterator(argument)).unzip();
                let item = match other {
                    Some(other) if method == "zip" => pair(item, other),
                    None if method == "enumerate" => pair(Item::Constant, item),
                    _ => item,
                };
                (quote!((#source).#method(#argument)), item)
            }
            _ => (self.constant(expr), Item::Constant),
        }
    }
}
