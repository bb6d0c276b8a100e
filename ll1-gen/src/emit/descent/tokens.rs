//! The code with which a descent function looks at the next token, and takes it.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

use super::Needs;
use crate::emit::Emitter;
use crate::emit::scanner::byte_pattern;
use crate::grammar::{TokenId, TokenSet};
use crate::plan::descent::{Dispatch, Lookup, Take};
use crate::plan::scanner::MatcherId;

/// An arm for more tokens names them by a macro, which all such arms share.
const MAX_LISTED: usize = 5;

impl Emitter<'_> {
    /// An expression that gives the `Taken`, in a `Result` if this way may fail.
    pub(super) fn take(&self, token: TokenId, how: Take) -> TokenStream {
        let kind = self.kind(token);
        match how {
            Take::Seen => quote!(p.bump()),
            Take::SeenByte => quote!(p.bump_byte()),
            Take::Kind => quote!(p.expect_kind(#kind)),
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

    /// What a choice matches on.
    pub(super) fn lookahead(&self, dispatch: &Dispatch, needs: &mut Needs) -> TokenStream {
        let lookups = match dispatch {
            Dispatch::Kind => return quote!(p.kind()),
            Dispatch::Byte => return quote!(p.byte()),
            Dispatch::Scan(lookups) => lookups,
        };
        let bytes = lookups.iter().map(|(bytes, _)| byte_pattern(bytes));
        let kinds = lookups.iter().map(|&(_, lookup)| self.lookup(lookup));
        let body = quote!(match p.byte() { #(#bytes => #kinds,)* _ => ll1::rt::UNKNOWN, });
        let count = needs.lookups.len();
        let (name, _) = needs.lookups.entry(body.to_string()).or_insert_with(|| {
            let first = match lookups[0].1 {
                Lookup::Known(token) => self.names.public.token_word(token),
                Lookup::Glance(matcher) | Lookup::Peek(matcher) => {
                    self.names.matchers[matcher].to_string()
                }
            };
            let first = first.split("_or_").next().unwrap_or_default();
            (format_ident!("{first}_{count}"), body)
        });
        quote!(ll1::Next::#name(p))
    }

    /// A function for each way in which choices look at the next token. Each gives its kind, if the choice
    /// has an arm for its first byte.
    pub(super) fn lookups(&self, needs: &Needs) -> TokenStream {
        let inline = crate::emit::inline_when_optimised();
        let functions = needs.lookups.values().map(|(name, body)| {
            quote!(#inline fn #name(p: &mut ll1::Parser<'_, '_>) -> ll1::rt::Kind { #body })
        });
        quote!(impl ll1::Next { #(#functions)* })
    }

    /// The pattern of the arm for these tokens.
    pub(super) fn pattern(
        &self,
        dispatch: &Dispatch,
        tokens: &TokenSet,
        needs: &mut Needs,
    ) -> TokenStream {
        if let Dispatch::Byte = dispatch {
            return byte_pattern(&self.scanner.first_bytes(tokens.iter()));
        }
        let kinds = tokens.iter().map(|token| self.kind(token));
        let pattern = quote!(#(#kinds)|*);
        let Some(first) = tokens.iter().next().filter(|_| tokens.len() > MAX_LISTED) else {
            return pattern;
        };
        let count = needs.patterns.len();
        let (name, _) = needs
            .patterns
            .entry(pattern.to_string())
            .or_insert_with(|| {
                let (first, others) = (self.names.public.token_word(first), tokens.len() - 1);
                (format_ident!("{first}_or_{others}_more_{count}"), pattern)
            });
        quote!(#name!())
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
