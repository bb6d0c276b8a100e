//! What the runtime needs to find names, as a field of its `Grammar`.

use ll1_runtime::v1 as rt;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::grammar::Grammar;
use crate::plan::with_namings;

/// `None` for a grammar without names.
pub fn field(grammar: &Grammar) -> Option<TokenStream> {
    with_namings(grammar, |namings| {
        let all = namings.iter().map(naming);
        (!namings.is_empty()).then(|| quote!(names: &[#(#all),*],))
    })
}

fn naming(naming: &rt::Naming<'_>) -> TokenStream {
    let number = Literal::u16_unsuffixed;
    let pattern = naming.pattern.iter().map(|step| match step {
        rt::Match::Token(kind, _) => {
            let kind = number(*kind);
            quote!(rt::Match::Token(#kind, &[]))
        }
        rt::Match::Rule(kinds, _) => {
            let [start, end] = [kinds.start, kinds.end].map(number);
            quote!(rt::Match::Rule(#start..#end, &[]))
        }
        rt::Match::Either(other) => {
            let other = number(*other);
            quote!(rt::Match::Either(#other))
        }
        rt::Match::GoTo(target) => {
            let target = number(*target);
            quote!(rt::Match::GoTo(#target))
        }
    });
    let roles = naming.roles.iter().map(|role| {
        let rt::Role {
            kinds,
            defines,
            is_after,
            is_global,
            is_required,
            ..
        } = role;
        let steps = role.steps.iter().copied().map(number);
        quote! {
            rt::Role {
                steps: &[#(#steps),*], kinds: &[#(#kinds),*], defines: #defines,
                is_after: #is_after, is_global: #is_global, is_required: #is_required
            }
        }
    });
    let (node, is_scope, can_go_on) = (number(naming.node), naming.is_scope, naming.can_go_on);
    quote! {
        rt::Naming {
            node: #node, is_scope: #is_scope, can_go_on: #can_go_on,
            pattern: &[#(#pattern),*], roles: &[#(#roles),*]
        }
    }
}
