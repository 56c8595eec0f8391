//! Writes `Logic::connect`, by which rust-hdl's `Simulation` knows that each signal has a driver.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Attribute, Ident, Member, Token};

/// One step of the way from `self` to a signal.
#[derive(Clone)]
pub(crate) enum Step {
    Field(Member),
    /// Some element of an array, which is known only when the body runs.
    Element,
    Deref,
}

#[derive(Clone, Copy)]
pub(crate) enum Drive {
    Assigned,
    LinkSource,
    LinkDestination,
    Joined,
}

pub(crate) struct Target {
    /// The `#[cfg]`s around it: without them its fields may not exist.
    pub conditions: Vec<Attribute>,
    pub steps: Vec<Step>,
    pub drive: Drive,
}

pub(crate) fn body(targets: &[Target], this: Token![self], runtime: &TokenStream) -> TokenStream {
    let [driven, element] = ["driven", "element"].map(|name| Ident::new(name, Span::mixed_site()));
    let is_in_array = |target: &Target| target.steps.iter().any(|step| matches!(step, Step::Element));
    let mut seen = std::collections::HashSet::new();
    let mut statements = TokenStream::new();
    for target @ Target { conditions, steps, drive } in targets {
        let mut arrays = Vec::new();
        let place = steps.iter().fold(quote!(#this), |place, step| match step {
            Step::Field(member) => quote!(#place.#member),
            Step::Deref => quote!((*#place)),
            Step::Element => {
                arrays.push(place);
                quote!((*#element))
            }
        });
        let (marked, connect) = match drive {
            Drive::Assigned => (quote!(#place.next), quote!(Logic::connect)),
            Drive::LinkSource => (place.clone(), quote!(LogicLink::link_connect_source)),
            Drive::LinkDestination => (place.clone(), quote!(LogicLink::link_connect_dest)),
            Drive::Joined => (place.clone(), quote!(LogicJoin::join_connect)),
        };
        let mut statement = quote!(#runtime::#connect(&mut #place););
        if is_in_array(target) {
            let is_destination = matches!(drive, Drive::LinkDestination);
            statement = quote!(if #driven.has(&#marked, #is_destination) { #statement });
        }
        let statement = arrays
            .iter()
            .rev()
            .fold(statement, |inner, array| quote!(for #element in #array.iter_mut() { #inner }));
        let statement = quote!(#(#conditions)* { #statement });
        if seen.insert(statement.to_string()) {
            statements.extend(statement);
        }
    }
    let survey =
        targets.iter().any(is_in_array).then(|| quote!(let #driven = #runtime::Driven::by(&*#this);));
    quote!(#survey #statements)
}
