//! Blocks, branches, loops and `let`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Block, Expr, ExprIf, ExprMatch, Local, Macro, Pat, Stmt};

use crate::constant::NO_RETURN;
use crate::desugar::{ASSERTION_FAILED, macro_name};
use crate::pattern::bound_names;
use crate::place::Item;
use crate::scope::{Kind, Translator, conditions_in, conditions_of, hidden, inner};

/// What is wanted of an expression.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Mode {
    /// What it assigns. The translation has the type `()`.
    Effect,
    /// Also its value, as a symbol.
    Value,
}

const PANICS: [&str; 4] = ["panic", "unreachable", "todo", "unimplemented"];
/// These make no hardware.
const PRINTS: [&str; 6] = ["print", "println", "eprint", "eprintln", "dbg", "comment"];

pub(crate) fn is_panic(mac: &Macro) -> bool {
    PANICS.contains(&macro_name(mac).as_str())
}

impl Translator<'_> {
    pub fn block(&mut self, block: &Block, mode: Mode) -> TokenStream {
        let statements = self.nested(
            |_| {},
            |this| {
                let last = block.stmts.len().saturating_sub(1);
                let statement = |(index, statement)| {
                    this.statement(statement, if index == last { mode } else { Mode::Effect })
                };
                Vec::from_iter(block.stmts.iter().enumerate().map(statement))
            },
        );
        let has_value = match block.stmts.last() {
            Some(Stmt::Expr(_, None)) => true,
            Some(Stmt::Macro(call)) => call.semi_token.is_none() || is_panic(&call.mac),
            _ => false,
        };
        let runtime = self.runtime;
        let unit = (mode == Mode::Value && !has_value).then(|| quote!(#runtime::UNIT));
        quote!({ #(#statements)* #unit })
    }

    fn statement(&mut self, statement: &Stmt, mode: Mode) -> TokenStream {
        let translated = match statement {
            Stmt::Item(item) => return item.into_token_stream(),
            Stmt::Local(local) => self.conditional(&conditions_in(&local.attrs), |this| this.local(local)),
            Stmt::Macro(call) => {
                let mode = if call.semi_token.is_none() || is_panic(&call.mac) { mode } else { Mode::Effect };
                self.conditional(&conditions_in(&call.attrs), |this| this.macro_call(&call.mac, mode))
            }
            Stmt::Expr(expr, semicolon) => self.conditional(&conditions_of(expr), |this| {
                let translated = this.translate(expr, if semicolon.is_none() { mode } else { Mode::Effect });
                quote!({ #translated })
            }),
        };
        let at = self.at(statement);
        quote!(#at #translated)
    }

    pub fn translate(&mut self, expr: &Expr, mode: Mode) -> TokenStream {
        if mode == Mode::Value { self.value(expr) } else { self.effect(expr) }
    }

    fn effect(&mut self, expr: &Expr) -> TokenStream {
        let hdl = self.hdl.clone();
        match inner(expr) {
            Expr::Block(block) if block.label.is_none() => self.block(&block.block, Mode::Effect),
            Expr::If(choice) => self.choice(choice, Mode::Effect),
            Expr::Match(matching) => self.matching(matching, Mode::Effect),
            Expr::Macro(call) => self.macro_call(&call.mac, Mode::Effect),
            Expr::ForLoop(syn::ExprForLoop { label, pat, expr, body, .. }) => {
                let (items, item) = self.iterator(expr);
                let body = self.loop_body(body, |this| this.bind_constants(pat, &item));
                quote!(#label for #pat in #items #body)
            }
            Expr::While(syn::ExprWhile { label, cond, body, .. }) if !self.is_symbolic(cond) && !has_let(cond) => {
                let (condition, body) = (self.constant(cond), self.loop_body(body, |_| TokenStream::new()));
                quote!(#label while #condition #body)
            }
            Expr::While(syn::ExprWhile { while_token: syn::token::While { span }, .. })
            | Expr::Loop(syn::ExprLoop { loop_token: syn::token::Loop { span }, .. }) => self.refuse(
                quote_spanned!(*span=> loop),
                "a loop is unrolled, so its turns must be known before the circuit runs: use `for` over a fixed \
                 range, with an `if` inside",
            ),
            Expr::Break(_) | Expr::Continue(_) if self.depth.branches > self.loop_branches => self.refuse(
                expr,
                "a signal cannot end a loop's turn: put the rest under an `if`, or run the loop backwards with \
                 `.rev()`, so that the last assignment wins",
            ),
            Expr::Return(_) => self.refuse(expr, NO_RETURN),
            Expr::Call(call)
                if let Expr::Path(path) = &*call.func
                    && path.path.segments.last().is_some_and(|last| last.ident == ASSERTION_FAILED) =>
            {
                let (text, origin) = (&call.args[0], &call.args[1]);
                quote!(#hdl.fail_at(#text, #origin.line))
            }
            other => self.assignment(other).or_else(|| self.connection(other)).unwrap_or_else(|| {
                let ignored = if self.is_symbolic(other) { self.value(other) } else { self.constant(other) };
                quote!({ #ignored; })
            }),
        }
    }

    fn loop_body(&mut self, body: &Block, bind: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let outer = std::mem::replace(&mut self.loop_branches, self.depth.branches);
        let (lets, body) = self.nested(|_| {}, |this| (bind(this), this.block(body, Mode::Effect)));
        self.loop_branches = outer;
        quote!({ #lets #body })
    }

    pub fn macro_call(&mut self, mac: &Macro, mode: Mode) -> TokenStream {
        let (hdl, name) = (&self.hdl, macro_name(mac));
        let call = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: mac.clone() });
        if is_panic(mac) {
            let text = format!("{name}!({})", mac.tokens);
            let never = if mode == Mode::Value {
                quote!(#hdl.never(#text))
            } else {
                quote!(#hdl.never::<()>(#text);)
            };
            quote!({ #never })
        } else if mode == Mode::Effect && PRINTS.contains(&name.as_str()) {
            quote!({})
        } else if mode == Mode::Value && !self.is_symbolic(&call) {
            self.value(&call)
        } else {
            self.refuse(&mac.path, format!("`#[hdl_gen]` cannot see what `{name}!` does: write it out here, or make it a block of its own"))
        }
    }

    fn local(&mut self, local: &Local) -> TokenStream {
        let (hdl, runtime, whole) = (self.hdl.clone(), self.runtime, &local.pat);
        let (pattern, ty) = match whole {
            Pat::Type(typed) => (&*typed.pat, typed.ty.to_token_stream()),
            pattern => (pattern, quote!(_)),
        };
        let Some(init) = &local.init else {
            let Pat::Ident(name) = pattern else {
                return self.refuse(pattern, "give this pattern its value at once");
            };
            if !self.promoted.contains(&std::ptr::from_ref(name)) {
                self.declare(name, Kind::Constant);
                return quote!(let #whole;);
            }
            self.declare(name, Kind::Variable);
            let (text, name) = (name.ident.to_string(), &name.ident);
            return quote!(let #name = #hdl.variable::<#ty>(#text, #runtime::Sym::NEVER););
        };
        if let Some((keyword, _)) = &init.diverge {
            return self.refuse(keyword, "`let ... else` leaves early, which hardware cannot: use `match`");
        } else if let Some((part, steps)) = self.borrowed(&init.expr) {
            let lets = self.bind_constants(pattern, &Item::Alias(steps));
            return quote!(let #pattern = #part; #lets);
        }
        let is_symbolic = self.is_symbolic(&init.expr);
        if !self.agrees_with_shadowed(local, is_symbolic) || is_symbolic {
            let value = self.value(&init.expr);
            if let Pat::Ident(name) = pattern {
                return self.bind_symbol(name, quote!(#runtime::Sym::<#ty>::same(#value)));
            }
            let (subject, mut lets) = (hidden("parts").into_token_stream(), TokenStream::new());
            self.pattern(pattern, &subject, &mut lets);
            return quote!(let #subject = #hdl.bind::<#ty>("parts", #value); #lets);
        }
        let value = self.constant(&init.expr);
        let lets = self.bind_constants(pattern, &Item::Constant);
        quote!(let #whole = #value; #lets)
    }

    /// A `let` under `#[cfg]` may vanish, so it must be of one kind with the name that it shadows.
    /// A shadowed constant is made a symbol; false means that the `let` has to be one.
    fn agrees_with_shadowed(&mut self, local: &Local, is_symbolic: bool) -> bool {
        if conditions_in(&local.attrs).is_empty() {
            return true;
        }
        let names = bound_names(&local.pat);
        let shadowed = names.iter().filter_map(|name| self.binding(&name.ident));
        let (constants, symbols): (Vec<_>, Vec<_>) =
            shadowed.partition(|binding| matches!(binding.kind, Kind::Constant));
        let (constants, agrees) =
            (Vec::from_iter(constants.iter().map(|binding| binding.declaration)), symbols.is_empty());
        self.promoted.extend(constants.into_iter().filter(|_| is_symbolic));
        agrees
    }

    /// One arm of a branch that a signal decides, as a closure that gives a symbol.
    fn arm(&mut self, mode: Mode, body: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let (runtime, body) = (self.runtime, self.nested(|depth| depth.branches += 1, body));
        if mode == Mode::Value { quote!(&|| #body) } else { quote!(&|| { #body; #runtime::UNIT }) }
    }

    pub fn choice(&mut self, choice: &ExprIf, mode: Mode) -> TokenStream {
        let (hdl, runtime, arms) = (self.hdl.clone(), self.runtime, hidden("arms"));
        let otherwise = |this: &mut Self| match &choice.else_branch {
            Some((_, otherwise)) => {
                let (at, otherwise) = (this.at(otherwise), this.translate(otherwise, mode));
                quote!({ #at #otherwise })
            }
            None if mode == Mode::Value => quote!({ #runtime::UNIT }),
            None => quote!({}),
        };
        let is_symbolic = self.is_symbolic(&choice.cond);
        let first = self.nested(
            |_| {},
            |this| match inner(&choice.cond) {
                Expr::Let(test) if is_symbolic => {
                    let (value, subject, mut lets) = (this.value(&test.expr), hidden("subject"), TokenStream::new());
                    let tests = this.pattern(&test.pat, &quote!(#subject), &mut lets);
                    let then = this.arm(mode, |this| this.block(&choice.then_branch, mode));
                    quote!({ let #subject = #hdl.bind("subject", #value); #lets #arms.add(#hdl.all(&[#(#tests),*]), #then); })
                }
                condition if is_symbolic => {
                    let condition = this.value(condition);
                    let then = this.arm(mode, |this| this.block(&choice.then_branch, mode));
                    quote!(#arms.add(#condition, #then);)
                }
                _ => {
                    let condition = this.constant(&choice.cond);
                    let lets = this.bind_tests(&choice.cond);
                    let then = this.block(&choice.then_branch, mode);
                    quote!(if #condition { #lets #then })
                }
            },
        );
        if !is_symbolic {
            let otherwise = otherwise(self);
            return quote!(#first else #otherwise);
        }
        let (otherwise, end) = (self.arm(mode, otherwise), (mode == Mode::Effect).then(|| quote!(;)));
        quote!({ let mut #arms = #hdl.arms(true); #first #arms.add(#hdl.all(&[]), #otherwise); #arms.end() #end })
    }

    /// Declares the names that the `let`s of a constant condition bind.
    fn bind_tests(&mut self, condition: &Expr) -> TokenStream {
        match condition {
            Expr::Let(test) => self.bind_constants(&test.pat, &Item::Constant),
            Expr::Binary(both) => {
                [self.bind_tests(&both.left), self.bind_tests(&both.right)].into_iter().collect()
            }
            _ => TokenStream::new(),
        }
    }

    pub fn matching(&mut self, matching: &ExprMatch, mode: Mode) -> TokenStream {
        let guards = matching.arms.iter().filter_map(|arm| arm.guard.as_ref()).map(|(_, guard)| &**guard);
        if !guards.chain([&*matching.expr]).any(|expr| self.is_symbolic(expr)) {
            return self.constant_matching(matching, mode);
        }
        let (hdl, arms, subject) = (self.hdl.clone(), hidden("arms"), hidden("subject"));
        let value = self.value(&matching.expr);
        let arm = |this: &mut Self, arm: &syn::Arm| {
            let (at, mut lets) = (this.at(&arm.pat), TokenStream::new());
            let tests = this.pattern(&arm.pat, &quote!(#subject), &mut lets);
            let mut condition = quote!(#hdl.all(&[#(#tests),*]));
            if let Some((_, guard)) = &arm.guard {
                let guard = this.operand(guard);
                condition = quote!(#hdl.and(#condition, &|| #guard));
            }
            let body = this.arm(mode, |this| this.translate(&arm.body, mode));
            quote!({ #at #lets #arms.add(#condition, #body); })
        };
        let added = matching.arms.iter().map(|each| {
            self.conditional(&conditions_in(&each.attrs), |this| this.nested(|_| {}, |this| arm(this, each)))
        });
        let (added, end) = (Vec::from_iter(added), (mode == Mode::Effect).then(|| quote!(;)));
        quote!({ let #subject = #hdl.bind("subject", #value); let mut #arms = #hdl.arms(false); #(#added)* #arms.end() #end })
    }

    fn constant_matching(&mut self, matching: &ExprMatch, mode: Mode) -> TokenStream {
        let subject = self.constant(&matching.expr);
        let arm = |this: &mut Self, arm: &syn::Arm| {
            let guard = arm.guard.as_ref().map(|(_, guard)| this.constant(guard)).into_iter();
            let (pattern, lets) = (&arm.pat, this.bind_constants(&arm.pat, &Item::Constant));
            let (at, body) = (this.at(pattern), this.translate(&arm.body, mode));
            quote!(#pattern #(if #guard)* => { #at #lets #body })
        };
        let arms = matching.arms.iter().map(|each| {
            self.conditional(&conditions_in(&each.attrs), |this| this.nested(|_| {}, |this| arm(this, each)))
        });
        let arms = Vec::from_iter(arms);
        quote!(match #subject { #(#arms)* })
    }
}

fn has_let(condition: &Expr) -> bool {
    matches!(condition, Expr::Let(_))
        || matches!(condition, Expr::Binary(both) if has_let(&both.left) || has_let(&both.right))
}
