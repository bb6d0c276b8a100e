//! The code with which a descent function looks at the next token, and takes it.

use std::collections::HashMap;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Needs;
use crate::analysis::Sets;
use crate::emit::Emitter;
use crate::emit::names::{snake, word};
use crate::emit::scanner::byte_pattern;
use crate::emit::shared::Shared;
use crate::grammar::{Grammar, Origin, RuleId, TokenId, TokenSet};
use crate::plan::descent::{Dispatch, Lookup, Take};
use crate::plan::scanner::{MatcherId, ranges};

/// An arm for more tokens, or more ranges of bytes, names them by a macro, which all such arms share.
const MAX_LISTED: usize = 5;

/// Finds the rule that a set of tokens is the FIRST set of. Soft keywords play no part.
pub struct FirstSets {
    rules: HashMap<TokenSet, RuleId>,
    soft: TokenSet,
}

impl FirstSets {
    fn new(grammar: &Grammar) -> Self {
        let sets = Sets::new(grammar);
        let soft = grammar
            .soft_keywords()
            .into_iter()
            .map(|(keyword, _)| keyword)
            .collect();
        let mut rules = HashMap::new();
        for (id, rule) in grammar.rules.entries() {
            if rule.origin == Origin::Written {
                rules.entry(sets.first[id].difference(&soft)).or_insert(id);
            }
        }
        Self { rules, soft }
    }

    fn rule_with(&self, tokens: &TokenSet) -> Option<RuleId> {
        self.rules.get(&tokens.difference(&self.soft)).copied()
    }
}

impl Emitter<'_> {
    /// An expression that gives the `Taken`, in a `Result` if this way may fail.
    pub(super) fn take(&self, token: TokenId, how: Take) -> TokenStream {
        let kind = self.kind(token);
        let scanned = |matcher| {
            let matcher = self.matcher(matcher);
            quote!(#matcher, #kind)
        };
        let (method, arguments) = match how {
            Take::Seen => ("bump", quote!()),
            Take::SeenByte => ("bump_byte", quote!()),
            Take::Kind => ("expect_kind", quote!(#kind)),
            Take::Byte(byte) => ("expect_byte", byte_pattern(&[byte])),
            Take::Scan(matcher) => ("expect_sole", scanned(matcher)),
            Take::Peeked(matcher) => ("expect", scanned(matcher)),
        };
        let method = format_ident!("{method}{}", if self.is_huge { "_outlined" } else { "" });
        quote!(p.#method(#arguments))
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
        let mut arms = TokenStream::new();
        for (bytes, lookup) in lookups {
            let wish = || match *lookup {
                Lookup::Known(token) => self.names.public.token_word(token),
                Lookup::PeekUncached(id) | Lookup::Peek(id) => self.names.matchers[id].to_string(),
            };
            let wish = || {
                let name = wish().replace("r#", "");
                format!(
                    "first_byte_of_{}",
                    name.split("_or_").next().unwrap_or(&name)
                )
            };
            let (bytes, kind) = (
                bytes_pattern(bytes, &mut needs.patterns, wish),
                self.lookup(*lookup),
            );
            arms.extend(quote!(#bytes => #kind,));
        }
        let body = quote!(match p.byte() { #arms _ => ll1::rt::UNKNOWN, });
        let name = needs
            .lookups
            .name(body, || format!("in_{}", needs.function));
        quote!(ll1::Next::#name(p))
    }

    /// A function for each way in which choices look at the next token. Each gives its kind, if the choice
    /// has an arm for its first byte.
    pub(super) fn lookups(&self, needs: &Needs) -> TokenStream {
        let inline = match self.is_huge {
            true => quote!(#[inline(never)]),
            false => crate::emit::inline_when_optimised(),
        };
        let functions = needs.lookups.pieces.iter().map(|(name, body)| {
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
            let bytes = self.scanner.first_bytes(tokens.iter());
            return bytes_pattern(&bytes, &mut needs.patterns, || {
                format!("bytes_in_{}", needs.function)
            });
        }
        let kinds = tokens.iter().map(|token| self.kind(token));
        let pattern = quote!(#(#kinds)|*);
        if tokens.len() <= MAX_LISTED {
            return pattern;
        }
        let name = needs.patterns.name(pattern, || {
            let first_sets = needs
                .first_sets
                .get_or_insert_with(|| FirstSets::new(self.grammar));
            match first_sets.rule_with(tokens) {
                Some(rule) => format!("first_of_{}", snake(&word(&self.grammar.owner(rule).name))),
                None => format!("tokens_in_{}", needs.function),
            }
        });
        quote!(#name!())
    }

    fn lookup(&self, lookup: Lookup) -> TokenStream {
        let (method, matcher) = match lookup {
            Lookup::Known(token) => return self.kind(token),
            Lookup::PeekUncached(matcher) => (quote!(peek_uncached), matcher),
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

fn bytes_pattern(bytes: &[u8], macros: &mut Shared, wish: impl FnOnce() -> String) -> TokenStream {
    let pattern = byte_pattern(bytes);
    if ranges(bytes).len() <= MAX_LISTED {
        return pattern;
    }
    let name = macros.name(pattern, wish);
    quote!(#name!())
}
