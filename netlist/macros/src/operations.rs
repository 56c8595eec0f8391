//! The operators, methods and functions whose meaning on a symbol is known.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprCall, ExprCast, ExprMethodCall, ExprUnary, Ident, UnOp};

use crate::expression::{named, typed};
use crate::native::Extension;
use crate::scope::{Translator, inner};

/// Each method, the runtime's function that takes only the types that have it, and its operation.
const METHODS: [(&str, &str, &str); 25] = [
    ("any", "bits", "Any"),
    ("all", "bits", "All"),
    ("xor", "bits", "Parity"),
    ("replace_bit", "bits", "ReplaceBit"),
    ("index", "bits", "Resize"),
    ("to_u8", "bits", "Resize"),
    ("to_u16", "bits", "Resize"),
    ("to_u32", "bits", "Resize"),
    ("to_u64", "bits", "Resize"),
    ("get_bit", "vector", "GetBit"),
    ("get_bits", "vector", "GetBits"),
    ("sign_bit", "signed", "SignBit"),
    ("inner", "signed", "Resize"),
    ("to_bits", "integer", "Resize"),
    ("to_signed_bits", "integer", "Resize"),
    ("wrapping_add", "integer", "Add"),
    ("wrapping_sub", "integer", "Sub"),
    ("wrapping_mul", "integer", "Mul"),
    ("wrapping_neg", "integer", "Neg"),
    ("saturating_add", "unsigned", "SaturatingAdd"),
    ("saturating_sub", "unsigned", "SaturatingSub"),
    ("count_ones", "integer", "CountOnes"),
    ("abs", "integer", "Abs"),
    ("min", "ordered", "Min"),
    ("max", "ordered", "Max"),
];

/// rust-hdl's functions, and their operations.
const FUNCTIONS: [(&str, &str); 7] = [
    ("bits", "Resize"),
    ("signed", "Resize"),
    ("bit_cast", "Resize"),
    ("signed_cast", "Resize"),
    ("unsigned_cast", "Resize"),
    ("signed_bit_cast", "Resize"),
    ("unsigned_bit_cast", "ZeroExtend"),
];

pub(crate) struct Operator {
    operation: &'static str,
    /// It is one such as `+=`.
    pub assigns: bool,
}

impl Operator {
    pub fn of(operator: &BinOp) -> Option<Self> {
        let symbol = operator.to_token_stream().to_string().replace(' ', "");
        let operation = |symbol: &str| {
            let symbols =
                ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", "==", "!=", "<", "<=", ">", ">="];
            let names = [
                "Add", "Sub", "Mul", "Div", "Rem", "And", "Or", "Xor", "Shl", "Shr", "Eq", "Ne", "Lt", "Le",
                "Gt", "Ge",
            ];
            symbols.iter().position(|known| *known == symbol).map(|index| names[index])
        };
        let plain = operation(&symbol).map(|operation| Self { operation, assigns: false });
        plain.or_else(|| Some(Self { operation: operation(symbol.strip_suffix('=')?)?, assigns: true }))
    }

    fn compares(&self) -> bool {
        ["Eq", "Ne", "Lt", "Le", "Gt", "Ge"].contains(&self.operation)
    }
}

/// What makes the call that applies an operation.
struct Apply {
    hdl: Ident,
    runtime: TokenStream,
    span: Span,
}

impl Apply {
    /// The first of `operands` must be of the runtime's `class`, and the others numbers.
    fn to(&self, operation: &str, class: &str, operands: &[Ident], witness: TokenStream) -> TokenStream {
        let Self { hdl, runtime, span } = self;
        let operands = operands.iter().enumerate().map(|(index, name)| {
            let class = Ident::new(if index == 0 || class == "anything" { class } else { "number" }, *span);
            // A bound that fails is reported at the argument, so that gets a name of the user's line.
            quote_spanned!(*span=> { let operand = #name; #runtime::class::#class(operand) })
        });
        let (operation, witness) = (Ident::new(operation, *span), typed(witness));
        // The witness comes first, since it settles types that a class alone would leave open.
        quote_spanned!(*span=> #hdl.apply(#witness, #runtime::Op::#operation, &[#(#operands),*]))
    }

    /// `.into()`, or `from`. Each type has at most one conversion to `Bits` of its own width, which
    /// rust-hdl derives. The type system cannot tell that from a user's own to another width.
    fn conversion(&self, operand: &Ident, witness: TokenStream) -> TokenStream {
        let Self { hdl, runtime, span } = self;
        let witness = typed(witness);
        quote_spanned! {*span=> {
            fn known<A: #runtime::Convert<R, M>, R, M>(from: #runtime::Sym<A>, to: Option<R>) -> Option<R> {
                const {
                    ::core::assert!(
                        A::IS_KNOWN,
                        "this conversion is your own code, which `#[hdl_gen]` cannot see: write it here as a `match`"
                    )
                };
                to
            }
            // Under a name of the user's line, so that an error is shown there.
            let (witness, source) = (#witness, #operand);
            #hdl.apply(known(source, witness), #runtime::Op::Resize, &[#operand.untyped()])
        }}
    }
}

impl Translator<'_> {
    fn apply(&self, at: &impl Spanned) -> Apply {
        let span = at.span();
        // So that an error inside the runtime's path is at the user's line too.
        let relocate = |mut token: proc_macro2::TokenTree| {
            token.set_span(span);
            token
        };
        Apply {
            hdl: self.hdl.clone(),
            runtime: self.runtime.clone().into_iter().map(relocate).collect(),
            span,
        }
    }

    pub fn unary(&mut self, unary: &ExprUnary) -> TokenStream {
        let (apply, operator) = (self.apply(&unary.op), &unary.op);
        let operation = match operator {
            UnOp::Not(_) => "Not",
            UnOp::Neg(_) => "Neg",
            _ => return self.refuse(unary, "a signal's value is no reference: leave out the `*`"),
        };
        named(vec![self.value(&unary.expr)], |a| {
            apply.to(operation, "number", a, quote!(#operator #(#a)*.witness()))
        })
    }

    pub fn binary(&mut self, expr: &Expr, binary: &ExprBinary) -> TokenStream {
        let (apply, symbol, operands) = (self.apply(&binary.op), &binary.op, [&*binary.left, &*binary.right]);
        let Apply { hdl, runtime, span } = &apply;
        let Some(operator) = Operator::of(symbol) else {
            let method = if matches!(symbol, BinOp::And(_)) { quote!(and) } else { quote!(or) };
            let [left, right] = operands.map(|operand| self.operand(operand));
            return quote_spanned!(*span=> #hdl.#method(#left, &|| #right));
        };
        if operator.assigns {
            return self.refuse(expr, "an assignment has no value: end it with `;`");
        }
        // In `x * 3.into()` it is rust-hdl's one `*` that gives the constant its type.
        let is_factor = |side: &Expr| {
            !self.is_symbolic(side) && !matches!(inner(side), Expr::MethodCall(_) | Expr::Call(_))
        };
        let extension = match symbol {
            BinOp::Shl(_) if self.is_symbolic(operands[0]) => Some(Extension::ShiftLeft),
            BinOp::Shr(_) if self.is_symbolic(operands[0]) => Some(Extension::ShiftRight),
            BinOp::Mul(_) if is_factor(operands[1]) => Some(Extension::Times),
            BinOp::Mul(_) if is_factor(operands[0]) => Some(Extension::TimesSwapped),
            _ => None,
        };
        self.extended.extend(extension.map(|extension| (std::ptr::from_ref(expr), extension)));
        self.with_operands(operands, |names| {
            let [a, b] = [0, 1].map(|index| &names[index]).map(|name| quote!(#name.witness()));
            let witness = match extension {
                Some(Extension::ShiftLeft | Extension::ShiftRight) => {
                    quote_spanned!(*span=> #runtime::shift_left(#a, #b))
                }
                Some(Extension::Times) => quote_spanned!(*span=> #runtime::times(#a, #b)),
                Some(_) => quote_spanned!(*span=> #runtime::times(#b, #a)),
                None if operator.compares() => {
                    quote_spanned!(*span=> (#a #symbol #b) & #runtime::comparable(#a, #b))
                }
                None => quote_spanned!(*span=> #a #symbol #b),
            };
            apply.to(
                operator.operation,
                if operator.compares() { "anything" } else { "number" },
                names,
                witness,
            )
        })
    }

    /// The value that `a op= b` gives `a`.
    pub fn compound_operation(&mut self, symbol: &BinOp, operands: [TokenStream; 2]) -> TokenStream {
        let (apply, operator) = (self.apply(symbol), Operator::of(symbol).expect("it assigns"));
        named(operands.into(), |names| {
            let (a, b, result) = (&names[0], &names[1], crate::scope::hidden("result"));
            let witness = quote!({ let mut #result = #a.witness(); #result #symbol #b.witness(); #result });
            apply.to(operator.operation, "number", names, witness)
        })
    }

    pub fn cast(&mut self, cast: &ExprCast) -> TokenStream {
        let (apply, ty) = (self.apply(&cast.as_token), &cast.ty);
        named(vec![self.value(&cast.expr)], |a| {
            apply.to("Resize", "anything", a, quote!(#(#a)*.witness() as #ty))
        })
    }

    pub fn method(&mut self, call: &ExprMethodCall) -> TokenStream {
        let (apply, method, turbofish) = (self.apply(&call.method), &call.method, &call.turbofish);
        let name = method.to_string();
        let known = METHODS.iter().find(|(known, ..)| *known == name);
        if known.is_none() && name != "into" && name != "clone" {
            let known = Vec::from_iter(METHODS.iter().map(|(name, ..)| *name)).join(", ");
            return self.refuse(
                method,
                format!(
                    "`#[hdl_gen]` cannot see what `{name}` does with a signal's value: write it out here, or make it \
                     a block of its own. It knows val, into, {known}"
                ),
            );
        } else if name == "clone" {
            return self.value(&call.receiver);
        }
        self.with_operands([&*call.receiver].into_iter().chain(&call.args), |names| {
            let (receiver, arguments) = (&names[0], &names[1..]);
            let witness = quote!(#receiver.witness().#method #turbofish(#(#arguments.witness()),*));
            match known {
                Some((_, class, operation)) => apply.to(operation, class, names, witness),
                None => apply.conversion(receiver, witness),
            }
        })
    }

    /// `Ord::max(a, b)` or `cmp::max(a, b)`, and the same for `min`.
    fn extreme(&mut self, name: &str, call: &ExprCall) -> TokenStream {
        let (apply, function) = (self.apply(&call.func), &call.func);
        let (runtime, span, method) = (&apply.runtime, apply.span, Ident::new(name, apply.span));
        let is_free = matches!(inner(function), Expr::Path(path)
            if path.qself.is_none() && path.path.segments.iter().rev().nth(1).is_none_or(|owner| owner.ident == "cmp"));
        let expected = if is_free { quote!(::core::cmp::#method) } else { quote!(::core::cmp::Ord::#method) };
        self.with_operands(&call.args, |names| {
            let witness =
                quote_spanned!(span=> #runtime::same_function(#expected, #function)(#(#names.witness()),*));
            apply.to(if name == "min" { "Min" } else { "Max" }, "ordered", names, witness)
        })
    }

    pub fn call(&mut self, expr: &Expr, call: &ExprCall) -> TokenStream {
        let (apply, function) = (self.apply(&call.func), &call.func);
        let name = match inner(function) {
            Expr::Path(path) => {
                path.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
            }
            _ => "this".into(),
        };
        let known = FUNCTIONS.iter().find(|(known, _)| *known == name);
        if ["min", "max"].contains(&name.as_str()) && call.args.len() == 2 {
            return self.extreme(&name, call);
        } else if known.is_none() && name != "from" || call.args.len() != 1 {
            let cure = "write its body here, or make it a block of its own";
            return self.refuse(
                function,
                format!("`#[hdl_gen]` cannot see what `{name}` does with a signal's value: {cure}"),
            );
        } else if name == "signed_bit_cast" {
            self.extended.insert(expr, Extension::SignedBitCast);
        }
        // A function of the user's with one of these names is of another type, and does not compile.
        let (runtime, span) = (&apply.runtime, apply.span);
        let expected = match known {
            Some(_) => {
                let name = Ident::new(&name, span);
                quote_spanned!(span=> #runtime::functions::#name)
            }
            None => quote_spanned!(span=> ::core::convert::From::from),
        };
        named(vec![self.value(&call.args[0])], |a| {
            let witness =
                quote_spanned!(span=> #runtime::same_function(#expected, #function)(#(#a)*.witness()));
            match known {
                Some((_, operation)) => apply.to(operation, "number", a, witness),
                None => apply.conversion(&a[0], witness),
            }
        })
    }
}
