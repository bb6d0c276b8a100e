//! The lifetimes that generated functions declare: `'input`, and any other that the grammar's types name.

use std::collections::BTreeSet;

use proc_macro2::{Punct, Spacing, TokenStream};
use quote::{format_ident, quote};

use crate::grammar::Grammar;
use crate::syntax::rust;

/// The lifetimes, and the same as a declaration: `'input: 'a, 'a`.
pub fn of(grammar: &Grammar) -> (Vec<TokenStream>, TokenStream) {
    let params = grammar.params.iter().map(|(_, ty)| ty);
    let written = params.chain(&grammar.extern_type).map(|ty| &ty.tokens);
    let types = grammar.types.all.iter().map(|ty| &ty.tokens);
    let mut others = BTreeSet::new();
    let mut bounds = BTreeSet::new();
    for ty in types.chain(written) {
        let mut named = rust::lifetimes(ty);
        named.retain(|name| name != "static" && name != "_");
        bounds.extend(implied_bounds(ty, &named));
        others.extend(named.into_iter().filter(|name| name != "input"));
    }
    let names: Vec<_> = ["input".into()].into_iter().chain(others).collect();
    let declare = |name: &String| {
        let own = bounds.iter().filter(|(long, _)| long == name);
        let shorter: Vec<_> = own.map(|(_, short)| lifetime(short)).collect();
        let colon = (!shorter.is_empty()).then(|| quote!(:));
        let name = lifetime(name);
        quote!(#name #colon #(#shorter)+*)
    };
    let declared = names.iter().map(declare);
    let all: Vec<_> = names.iter().map(|name| lifetime(name)).collect();
    (all, quote!(#(#declared),*))
}

/// `&'a T<'b>` implies that `'b` outlives `'a`, which has to be said where that type is in no signature.
/// `named` are the type's lifetimes in order. Each pair has the longer one first.
fn implied_bounds(ty: &TokenStream, named: &[String]) -> Vec<(String, String)> {
    let mut bounds = Vec::new();
    for (at, short) in named.iter().enumerate() {
        let later = named[at + 1..].iter().filter(|&long| long != short);
        let later: Vec<_> = later.map(|long| (long.clone(), short.clone())).collect();
        if !later.is_empty() && is_of_reference(ty, short) {
            bounds.extend(later);
        }
    }
    bounds
}

fn is_of_reference(ty: &TokenStream, name: &str) -> bool {
    rust::spell(ty).contains(&format!("&'{name} "))
}

pub fn lifetime(name: &str) -> TokenStream {
    let tick = Punct::new('\'', Spacing::Joint);
    let name = format_ident!("{name}");
    quote!(#tick #name)
}
