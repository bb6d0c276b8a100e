//! `stream_x`, and the type that it gives. Only `next` depends on the grammar: all else is the runtime's, by `Deref`.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::{Emitter, docs, flags};
use crate::plan::purity::are_actions_pure;

/// The bodies of an entry point's stream.
pub struct Bodies {
    /// It stands in `ll1`.
    pub new: TokenStream,
    /// It stands in the user's module, and has the locals `params` and `text`, which is the stream.
    pub next: TokenStream,
}

impl Emitter<'_> {
    /// `None` if the rule can be empty.
    pub(super) fn stream_bodies(&self, index: usize) -> Option<Bodies> {
        if self.plan.can_be_empty[index] {
            return None;
        }
        let entry = Literal::usize_unsuffixed(index);
        let suffix = &self.names.public.entries[index];
        let (read, drive) = (
            format_ident!("read{suffix}"),
            format_ident!("drive{suffix}"),
        );
        let recognise = match self.tree_descent {
            Some(_) => quote!(|p| ll1::Tables::#read(p, &mut ll1::rt::Recogniser)),
            None => quote!(|p| p.recognise_by_table(#entry)),
        };
        let is_pure = are_actions_pure(self.grammar);
        let params = if is_pure { quote!(()) } else { quote!(params) };
        let driven = quote!(ll1::Tables::#drive(p, &mut #params));
        let parse = match self.descent {
            _ if !self.plan.has_values() => None,
            None => Some(driven),
            Some(descent) => {
                let call = self.entry_call(descent, index);
                let ty = self.grammar.rules[self.grammar.entries[index]].output;
                let value = self.unwrapped(ty, &quote!(#call?));
                let descend = quote!(ll1::rt::Ok(#value));
                Some(match self.plan.drives_values() {
                    true => quote!(if ll1::Rules::NEED_HEAP { #driven } else { #descend }),
                    false => descend,
                })
            }
        };
        let set_flags = flags::setter(self.grammar);
        let needs_tokens = !self.scanner.is_plain();
        Some(Bodies {
            new: quote!(LANGUAGE #set_flags.stream(#entry, #needs_tokens)),
            next: match parse {
                None => quote!(ll1::LANGUAGE.next_pure::<ll1::scan::Lexer, _>(text, #recognise)),
                Some(parse) if is_pure => {
                    quote!(ll1::LANGUAGE.next_pure::<ll1::scan::Lexer, _>(text, |mut p| #parse))
                }
                Some(parse) => quote! {
                    ll1::LANGUAGE.next_record::<ll1::scan::Lexer, _>(text, #recognise, |mut p| #parse)
                },
            },
        })
    }
}

/// The function `name`, and its type with the method `next`.
pub fn items(
    name: &Ident,
    ty: &Ident,
    rule: &str,
    flags: Option<&TokenStream>,
    new: &TokenStream,
    next: &TokenStream,
) -> TokenStream {
    let type_docs = docs::of_entry(&[], &format!("A stream of `{rule}`s, from `{name}`."));
    let docs = format!(
        "A stream for any number of `{rule}`s, one after another, whose bytes arrive in pieces."
    );
    let docs = docs::of_entry(&[], &docs);
    quote! {
        #docs #[inline] #[must_use]
        pub fn #name(#flags) -> #ty { #ty(#new) }

        #type_docs #[derive(Debug)]
        pub struct #ty(rt::Stream<'static>);

        impl #ty { #next }

        impl ::core::ops::Deref for #ty {
            type Target = ::ll1_runtime::Stream<'static>;
            fn deref(&self) -> &Self::Target { &self.0 }
        }

        impl ::core::ops::DerefMut for #ty {
            fn deref_mut(&mut self) -> &mut Self::Target { &mut self.0 }
        }
    }
}

/// A function whose call does not compile, and says why. A bound without a parameter would be refused right here.
pub fn refusal(name: &Ident, rule: &str, flags: Option<&TokenStream>) -> TokenStream {
    let docs = format!("`{rule}` can be empty, so it cannot be the record of a stream.");
    let docs = docs::of_entry(&[], &docs);
    quote!(#docs pub fn #name(#flags) -> ! where for<'a> &'a Rule: rt::NeverEmpty { <&Rule as rt::NeverEmpty>::stream() })
}
