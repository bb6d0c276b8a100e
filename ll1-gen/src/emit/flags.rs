//! `ll1::Flags`, and how it reaches the runtime.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::names::Scope;
use crate::base::ids::Id;
use crate::grammar::Grammar;

/// The name of the argument that holds them, if the grammar has a `pub flag`.
pub fn argument(grammar: &Grammar) -> Option<Ident> {
    grammar.public_flags().next()?;
    let mut scope = Scope::default();
    for (name, _) in &grammar.params {
        scope.take(&name.text, "_");
    }
    Some(scope.take("flags", "_"))
}

/// What follows `LANGUAGE` where that argument is in scope.
pub fn setter(grammar: &Grammar) -> Option<TokenStream> {
    argument(grammar).map(|flags| quote!(.with_flags(#flags.bits())))
}

/// The type, for the module `ll1`.
pub fn definition(grammar: &Grammar) -> Option<TokenStream> {
    argument(grammar)?;
    let mut scope = Scope::default();
    let (mut fields, mut defaults, mut bits) = (Vec::new(), Vec::new(), Vec::new());
    for (id, flag) in grammar.public_flags() {
        let (name, default) = (scope.take(&flag.name, "_"), flag.default);
        let doc = format!(" The flag `{}`. Its default is `{default}`.", flag.name);
        let bit = Literal::u64_unsuffixed(1 << id.index());
        fields.push(quote!(#[doc = #doc] pub #name: bool,));
        defaults.push(quote!(#name: #default,));
        bits.push(quote!(u64::from(self.#name) * #bit));
    }
    Some(quote! {
        #[doc = " What the caller chooses for a parse."]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct Flags { #(#fields)* }

        impl ::core::default::Default for Flags {
            fn default() -> Self { Self { #(#defaults)* } }
        }

        impl Flags {
            pub(super) fn bits(self) -> u64 { #(#bits)+* }
        }
    })
}
