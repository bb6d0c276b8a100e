//! The code with which a descent function looks at the next token, and takes it.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::emit::Emitter;
use crate::emit::scanner::byte_pattern;
use crate::grammar::{TokenId, TokenSet};
use crate::plan::descent::{Dispatch, Lookup, Take};
use crate::plan::scanner::MatcherId;

impl Emitter<'_> {
    /// An expression that gives the `Taken`, in a `Result` if this way may fail.
    pub(super) fn take(&self, token: TokenId, how: Take) -> TokenStream {
        let kind = self.kind(token);
        match how {
            Take::Seen => quote!(p.bump()),
            Take::SeenByte => quote!(p.bump_byte()),
            Take::Kind => quote!(p.expect(#kind)),
            Take::Byte(byte) => {
                let byte = Literal::byte_character(byte);
                quote!(p.expect_byte(#byte))
            }
            Take::Scan(matcher) => {
                let matcher = self.matcher(matcher);
                quote!(p.expect_sole(#matcher, #kind))
            }
            Take::Peeked(matcher) => {
                let matcher = self.matcher(matcher);
                quote!(p.expect(#matcher, #kind))
            }
        }
    }

    pub(super) fn hold(&self, token: TokenId, how: Take) -> TokenStream {
        let taken = self.take(token, how);
        if how.may_fail() {
            quote!(p.hold(|p| #taken)?)
        } else {
            quote!(p.hold(|p| ll1::rt::Ok(#taken))?)
        }
    }

    /// A statement that has to come before a choice, and what the choice matches on.
    pub(super) fn lookahead(&self, dispatch: &Dispatch) -> (TokenStream, TokenStream) {
        let lookups = match dispatch {
            Dispatch::Kind => return (TokenStream::new(), quote!(p.kind())),
            Dispatch::Byte => return (TokenStream::new(), quote!(p.byte())),
            Dispatch::Scan(lookups) => lookups,
        };
        let bytes = lookups.iter().map(|(bytes, _)| byte_pattern(bytes));
        let kinds = lookups.iter().map(|&(_, lookup)| self.lookup(lookup));
        let prelude = quote! {
            let next = match p.byte() { #(#bytes => #kinds,)* _ => ll1::rt::UNKNOWN, };
        };
        (prelude, quote!(next))
    }

    /// The pattern of the arm for these tokens.
    pub(super) fn pattern(&self, dispatch: &Dispatch, tokens: &TokenSet) -> TokenStream {
        if let Dispatch::Byte = dispatch {
            return byte_pattern(&self.scanner.first_bytes(tokens.iter()));
        }
        let kinds = tokens.iter().map(|token| self.kind(token));
        quote!(#(#kinds)|*)
    }

    fn lookup(&self, lookup: Lookup) -> TokenStream {
        let (method, matcher) = match lookup {
            Lookup::Known(token) => return self.kind(token),
            Lookup::Glance(matcher) => (quote!(glance), matcher),
            Lookup::Peek(matcher) => (quote!(peek), matcher),
        };
        let matcher = self.matcher(matcher);
        quote!(p.#method(#matcher))
    }

    fn matcher(&self, matcher: MatcherId) -> TokenStream {
        let name = &self.names.matchers[matcher];
        quote!(ll1::scan::#name)
    }
}
