//! Patterns: the condition under which one matches a symbol, and the names that one binds.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Member, Pat, PatIdent, RangeLimits};

use crate::place::Item;
use crate::scope::{Kind, Translator, hidden};

/// Whether a lone name in a pattern is a constant or a variant. A wrong guess does not compile.
fn names_constant(pattern: &PatIdent) -> bool {
    let name = pattern.ident.to_string();
    pattern.subpat.is_none() && pattern.mutability.is_none() && name.starts_with(char::is_uppercase)
}

pub(crate) fn bound_names(pattern: &Pat) -> Vec<&PatIdent> {
    struct Names<'a>(Vec<&'a PatIdent>);
    impl<'a> Visit<'a> for Names<'a> {
        fn visit_pat_ident(&mut self, pattern: &'a PatIdent) {
            self.0.extend((!names_constant(pattern)).then_some(pattern));
            visit::visit_pat_ident(self, pattern);
        }
    }
    let mut names = Names(Vec::new());
    names.visit_pat(pattern);
    names.0
}

impl Translator<'_> {
    /// Declares the names of a pattern that Rust matches itself. Returns the statements that turn
    /// some into variables.
    pub fn bind_constants(&mut self, pattern: &Pat, item: &Item) -> TokenStream {
        match (pattern, item) {
            (Pat::Type(typed), _) => self.bind_constants(&typed.pat, item),
            (Pat::Tuple(tuple), Item::Pair(items)) if tuple.elems.len() == 2 => tuple
                .elems
                .iter()
                .zip(&**items)
                .map(|(pattern, item)| self.bind_constants(pattern, item))
                .collect(),
            (Pat::Ident(name), Item::Alias(steps)) if name.mutability.is_none() => {
                self.declare(name, Kind::Alias(steps.clone()));
                TokenStream::new()
            }
            (Pat::Wild(_), _) => TokenStream::new(),
            _ if item.has_alias() => {
                self.refuse(pattern, "give each borrowed part of the circuit a plain name of its own")
            }
            _ => bound_names(pattern).into_iter().map(|name| self.bind_constant(name)).collect(),
        }
    }

    fn bind_constant(&mut self, pattern: &PatIdent) -> TokenStream {
        if !self.promoted.contains(&std::ptr::from_ref(pattern)) {
            self.declare(pattern, Kind::Constant);
            return TokenStream::new();
        }
        let (hdl, name) = (&self.hdl, &pattern.ident);
        self.bind_symbol(pattern, quote_spanned!(name.span()=> #hdl.constant(#name)))
    }

    pub fn bind_symbol(&mut self, pattern: &PatIdent, value: TokenStream) -> TokenStream {
        let is_variable = pattern.mutability.is_some();
        self.declare(pattern, if is_variable { Kind::Variable } else { Kind::Symbol });
        let (hdl, name, conditions) = (&self.hdl, &pattern.ident, &self.conditions);
        let text = syn::ext::IdentExt::unraw(name).to_string();
        let bind = if is_variable { quote!(variable) } else { quote!(bind) };
        quote!(#(#conditions)* let #name = #hdl.#bind(#text, #value);)
    }

    /// The conditions under which `pattern` matches `subject`, which may be evaluated many times.
    /// The `let`s for its names are added to `lets`.
    pub fn pattern(
        &mut self,
        pattern: &Pat,
        subject: &TokenStream,
        lets: &mut TokenStream,
    ) -> Vec<TokenStream> {
        let (hdl, runtime, span) = (self.hdl.clone(), self.runtime, pattern.span());
        let compare = |operation: TokenStream, value: TokenStream| quote_spanned!(span=> #hdl.compare(#runtime::Op::#operation, #subject, #value));
        let mut parts = |this: &mut Self, parts: Vec<(Member, &Pat)>| {
            let part = |(member, pattern): (Member, &Pat)| {
                let subject = this.field(subject.clone(), &member);
                this.pattern(pattern, &subject, lets)
            };
            parts.into_iter().flat_map(part).collect()
        };
        match pattern {
            Pat::Wild(_) => Vec::new(),
            Pat::Paren(inner) => self.pattern(&inner.pat, subject, lets),
            Pat::Lit(_) | Pat::Path(_) => vec![compare(quote!(Eq), quote!(#pattern))],
            Pat::Ident(name) if names_constant(name) && self.binding(&name.ident).is_none() => {
                vec![compare(quote!(Eq), quote!(#pattern))]
            }
            Pat::Ident(name) if name.by_ref.is_none() => {
                lets.extend(self.bind_symbol(name, subject.clone()));
                name.subpat.iter().flat_map(|(_, inner)| self.pattern(inner, subject, lets)).collect()
            }
            Pat::Range(range) => {
                let below = if matches!(range.limits, RangeLimits::Closed(_)) { quote!(Le) } else { quote!(Lt) };
                let start = range.start.iter().map(|start| compare(quote!(Ge), quote!(#start)));
                start.chain(range.end.iter().map(|end| compare(below.clone(), quote!(#end)))).collect()
            }
            Pat::Or(choices) if bound_names(pattern).is_empty() => {
                let cases = choices.cases.iter().map(|case| self.pattern(case, subject, lets));
                let cases: Vec<_> = cases.map(|tests| quote!(#hdl.all(&[#(#tests),*]))).collect();
                vec![quote!(#hdl.any(&[#(#cases),*]))]
            }
            Pat::Tuple(tuple) if !tuple.elems.iter().rev().skip(1).any(|part| matches!(part, Pat::Rest(_))) => {
                let named = tuple.elems.iter().take_while(|part| !matches!(part, Pat::Rest(_)));
                parts(self, named.enumerate().map(|(index, part)| (Member::from(index), part)).collect())
            }
            Pat::Struct(fields) if fields.fields.iter().all(|field| field.attrs.is_empty()) => {
                parts(self, fields.fields.iter().map(|field| (field.member.clone(), &*field.pat)).collect())
            }
            _ => vec![self.refuse(
                pattern,
                "a signal can be matched against numbers, states, constants, ranges, names, tuples, structs and \
                 `_`, and against `|` of those that bind no name",
            )],
        }
    }

    /// A field of a symbol that is a struct or a tuple.
    pub fn field(&self, whole: TokenStream, member: &Member) -> TokenStream {
        let (hdl, name, text) = (&self.hdl, hidden("whole"), member_text(member));
        quote_spanned! {member.span()=>
            (match #whole { #name => #hdl.field(#name, #text, if false { Some(#name.witness().#member) } else { None }) })
        }
    }
}

pub(crate) fn member_text(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

impl Item {
    fn has_alias(&self) -> bool {
        match self {
            Self::Constant => false,
            Self::Alias(_) => true,
            Self::Pair(items) => items.iter().any(Self::has_alias),
        }
    }
}
