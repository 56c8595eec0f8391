//! The translator's state: what each name in scope stands for, and what surrounds the present line.

use std::collections::HashSet;

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Attribute, Block, Expr, Ident, Member, PatIdent};

use crate::connect::{Step, Target};
use crate::desugar::ASSERTION_FAILED;
use crate::native::Extended;
use crate::statement::Mode;

#[derive(Clone)]
pub(crate) enum Kind {
    Constant,
    /// A reference to a part of the circuit.
    Alias(Vec<Step>),
    Symbol,
    /// A symbol that may be assigned again.
    Variable,
}

pub(crate) struct Binding {
    pub name: Ident,
    pub kind: Kind,
    /// Its pattern in the syntax tree.
    pub declaration: *const PatIdent,
    pub depth: Depth,
}

/// How many of each thing lie around a line.
#[derive(Clone, Copy, Default)]
pub(crate) struct Depth {
    /// Branches that a signal decides.
    pub branches: usize,
    /// Operations that hold the value of an earlier operand.
    pub operands: usize,
}

pub(crate) struct Translator<'a> {
    pub runtime: &'a TokenStream,
    /// The name of the netlist's builder.
    pub hdl: Ident,
    pub bindings: Vec<Binding>,
    pub depth: Depth,
    /// The depth of branches at the innermost loop.
    pub loop_branches: usize,
    pub conditions: Vec<Attribute>,
    /// Variables that start as constants, but take a value that depends on a signal later.
    pub promoted: HashSet<*const PatIdent>,
    pub targets: Vec<Target>,
    pub extended: Extended,
    errors: Vec<syn::Error>,
}

/// A name of our own, which no name of the user's can meet.
pub(crate) fn hidden(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

pub(crate) fn is_named(member: &Member, name: &str) -> bool {
    matches!(member, Member::Named(field) if field == name)
}

/// `expr` without the parentheses around it.
pub(crate) fn inner(mut expr: &Expr) -> &Expr {
    while let Expr::Paren(syn::ExprParen { expr: next, .. })
    | Expr::Group(syn::ExprGroup { expr: next, .. }) = expr
    {
        expr = next;
    }
    expr
}

/// The name that an expression is, if it is only one.
pub(crate) fn as_name(expr: &Expr) -> Option<&Ident> {
    if let Expr::Path(path) = inner(expr) { path.path.get_ident() } else { None }
}

/// The attributes that can remove what they stand on.
pub(crate) fn conditions_in(attributes: &[Attribute]) -> Vec<Attribute> {
    let is_condition =
        |attribute: &&Attribute| ["cfg", "cfg_attr"].iter().any(|name| attribute.path().is_ident(name));
    attributes.iter().filter(is_condition).cloned().collect()
}

/// The `#[cfg]`s in front of any kind of expression.
pub(crate) fn conditions_of(expr: &Expr) -> Vec<Attribute> {
    match expr {
        Expr::Assign(syn::ExprAssign { attrs, left, .. })
        | Expr::Binary(syn::ExprBinary { attrs, left, .. }) => {
            [conditions_in(attrs), conditions_of(left)].concat()
        }
        Expr::Block(syn::ExprBlock { attrs, .. })
        | Expr::If(syn::ExprIf { attrs, .. })
        | Expr::Match(syn::ExprMatch { attrs, .. })
        | Expr::ForLoop(syn::ExprForLoop { attrs, .. }) => conditions_in(attrs),
        _ => {
            let leading = |input: syn::parse::ParseStream| {
                let attributes = input.call(Attribute::parse_outer)?;
                input.parse::<TokenStream>().map(|_| attributes)
            };
            conditions_in(&syn::parse::Parser::parse2(leading, expr.to_token_stream()).unwrap_or_default())
        }
    }
}

impl<'a> Translator<'a> {
    pub fn new(runtime: &'a TokenStream) -> Self {
        Self {
            runtime,
            hdl: hidden("hdl"),
            bindings: Vec::new(),
            depth: Depth::default(),
            loop_branches: 0,
            conditions: Vec::new(),
            promoted: HashSet::new(),
            targets: Vec::new(),
            extended: Extended::new(),
            errors: Vec::new(),
        }
    }

    /// A variable is found to be a symbol only at an assignment, after it may have been read as a
    /// constant. So the body is translated again until no more are found.
    pub fn body(&mut self, block: &Block) -> syn::Result<TokenStream> {
        loop {
            let known = self.promoted.len();
            let body = self.block(block, Mode::Effect);
            if self.promoted.len() == known {
                let errors = self.errors.drain(..).reduce(|mut all, error| {
                    all.combine(error);
                    all
                });
                return errors.map_or(Ok(body), Err);
            }
            *self = Self { promoted: std::mem::take(&mut self.promoted), ..Self::new(self.runtime) };
        }
    }

    /// Notes an error, and gives tokens to go on with, so that all errors come at once.
    pub fn refuse(&mut self, what: impl ToTokens, message: impl std::fmt::Display) -> TokenStream {
        self.errors.push(syn::Error::new_spanned(what, message));
        TokenStream::new()
    }

    /// The statement that tells the builder which line it is at.
    pub fn at(&self, what: &impl Spanned) -> TokenStream {
        let (hdl, start) = (&self.hdl, what.span().unwrap());
        let (line, column) = (start.line() as u32, start.column() as u32);
        quote!(#hdl.at(#line, #column);)
    }

    pub fn binding(&self, name: &Ident) -> Option<&Binding> {
        self.bindings.iter().rev().find(|binding| binding.name == *name)
    }

    pub fn declare(&mut self, pattern: &PatIdent, kind: Kind) {
        self.bindings.push(Binding {
            name: pattern.ident.clone(),
            kind,
            declaration: pattern,
            depth: self.depth,
        });
    }

    /// Runs `translate` in a scope of its own, and at the depth that `deepen` makes.
    pub fn nested<T>(
        &mut self,
        deepen: impl FnOnce(&mut Depth),
        translate: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (bindings, depth) = (self.bindings.len(), self.depth);
        deepen(&mut self.depth);
        let result = translate(self);
        self.bindings.truncate(bindings);
        self.depth = depth;
        result
    }

    /// Translates something that has these `#[cfg]`s, and gives the result the same ones.
    pub fn conditional(
        &mut self,
        conditions: &[Attribute],
        translate: impl FnOnce(&mut Self) -> TokenStream,
    ) -> TokenStream {
        let outer = self.conditions.len();
        self.conditions.extend_from_slice(conditions);
        let tokens = translate(self);
        self.conditions.truncate(outer);
        quote!(#(#conditions)* #tokens)
    }

    pub fn names_symbol(&self, name: &Ident) -> bool {
        self.binding(name).is_some_and(|binding| matches!(binding.kind, Kind::Symbol | Kind::Variable))
    }

    /// Whether `expr` may depend on a signal.
    pub fn is_symbolic(&self, expr: &Expr) -> bool {
        let mut search = Search { translator: self, found: false };
        search.visit_expr(expr);
        search.found
    }

    fn mentions_circuit(&self, tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => self.mentions_circuit(group.stream()),
            TokenTree::Ident(name) => {
                name == "self"
                    || self.binding(&name).is_some_and(|binding| !matches!(binding.kind, Kind::Constant))
            }
            _ => false,
        })
    }
}

/// Whether this is `x.val().len()`, which is the same whatever the signal holds.
pub(crate) fn is_width_of_signal(call: &syn::ExprMethodCall) -> bool {
    call.method == "len" && matches!(inner(&call.receiver), Expr::MethodCall(read) if read.method == "val")
}

struct Search<'a> {
    translator: &'a Translator<'a>,
    found: bool,
}

impl Visit<'_> for Search<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        self.found = self.found
            || match expr {
                Expr::MethodCall(call) if is_width_of_signal(call) => return,
                Expr::MethodCall(call) => call.method == "val" && call.args.is_empty(),
                Expr::Field(field) => is_named(&field.member, "next"),
                Expr::Path(path) => {
                    path.path.get_ident().is_some_and(|name| self.translator.names_symbol(name))
                        || path.path.segments.last().is_some_and(|last| last.ident == ASSERTION_FAILED)
                }
                _ => false,
            };
        if !self.found {
            visit::visit_expr(self, expr);
        }
    }

    fn visit_macro(&mut self, mac: &syn::Macro) {
        self.found |= self.translator.mentions_circuit(mac.tokens.clone());
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}
