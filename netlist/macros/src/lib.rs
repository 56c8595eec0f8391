//! Luxgate's `#[hdl_gen]`. Use it through `luxgate` or `luxgate-netlist`, where it is documented.
//!
//! A macro sees no types, so it cannot tell what `a + b` or `.into()` means. This one leaves that to
//! the compiler. It writes the body of `update` a second time, as a program that builds the netlist
//! when it is run. Each expression is one of two kinds:
//!
//! - A *constant* reads no signal. It is copied as it stands, and Rust evaluates it. So any function,
//!   `as`, const generic or loop works there.
//! - A *symbol* depends on a signal, and has the type `Sym<T>` where the original has `T`. Only
//!   operations from a list are translated, each with trait bounds for the types on which its meaning
//!   is known. All else is a compile error.
//!
//! So `self.a.val() + LIMIT` becomes, in short:
//!
//! ```text
//! let (a, b) = (hdl.read(self.a.source()), hdl.constant(LIMIT));
//! hdl.apply(Op::Add, [number(a), number(b)], if false { Some(a.witness() + b.witness()) } else { None })
//! ```
//!
//! The code under `if false` never runs. It repeats the original operation, so that every type is
//! inferred just as it is in `update`.

mod assignment;
mod connect;
mod constant;
mod desugar;
mod expression;
mod native;
mod operations;
mod pattern;
mod place;
mod scope;
mod statement;

use proc_macro2::TokenStream;
use quote::quote;
use syn::ImplItemFn;
use syn::spanned::Spanned;

use scope::Translator;

/// For a crate that depends on `luxgate-netlist`.
#[proc_macro_attribute]
pub fn hdl_gen(_: proc_macro::TokenStream, item: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(item.into(), quote!(::luxgate_netlist)).into()
}

/// The same for a crate that depends on `luxgate`, which exports it as `hdl_gen`.
#[proc_macro_attribute]
pub fn hdl_gen_in_luxgate(
    _: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand(item.into(), quote!(::luxgate)).into()
}

fn expand(item: TokenStream, library: TokenStream) -> TokenStream {
    match translate(item.clone(), &quote!(#library::symbolic)) {
        Ok(items) => items,
        // The function stays, so that the only errors are the true ones.
        Err(errors) => [errors.into_compile_error(), item].into_iter().collect(),
    }
}

fn translate(item: TokenStream, runtime: &TokenStream) -> syn::Result<TokenStream> {
    let mut update: ImplItemFn = syn::parse2(item)?;
    let receiver =
        update.sig.receiver().filter(|_| update.sig.ident == "update" && update.sig.inputs.len() == 1);
    let Some(this) = receiver.map(|receiver| receiver.self_token) else {
        return Err(syn::Error::new(
            update.sig.span(),
            "`#[hdl_gen]` goes on `fn update(&mut self)` in `impl Logic`",
        ));
    };
    desugar::expand_known_macros(&mut update.block, runtime)?;
    let mut translator = Translator::new(runtime);
    let body = translator.body(&update.block)?;
    let connect = connect::body(&translator.targets, this, runtime);
    native::extend(&mut update.block, &translator.extended, runtime);

    let hdl = &translator.hdl;
    let start = update.sig.ident.span().unwrap();
    let (file, line) = (start.file(), start.line() as u32);
    let quiet = quote!(#[allow(warnings, unused, clippy::all, clippy::pedantic, clippy::nursery)]);
    Ok(quote! {
        #[allow(unreachable_patterns)]
        #update

        #quiet
        fn connect(&mut #this) {
            #connect
        }

        #quiet
        fn hdl(&#this) -> #runtime::Verilog {
            use #runtime::Readable as _;
            let origin = #runtime::origin(::core::any::type_name::<Self>(), #file, #line);
            #runtime::hdl(#this, origin, &|#hdl| #body)
        }
    })
}
