//! How a descent function looks at the next token, and takes it.

use std::collections::BTreeMap;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use crate::emit::Emitter;
use crate::emit::scanner::{byte_pattern, part_name};
use crate::grammar::{TokenId, TokenSet};
use crate::plan::descent::Take;
use crate::plan::scanner::{Access, PartId};

pub struct Decision {
    /// A statement that has to come first.
    pub prelude: TokenStream,
    /// What to `match` on.
    pub next: TokenStream,
    pub patterns: Vec<TokenStream>,
}

impl Emitter<'_> {
    /// An expression that gives the `Taken`, and whether that comes in a `Result`.
    pub(super) fn take(&self, Take { token, is_seen }: Take) -> (TokenStream, bool) {
        let kind = self.kind(token);
        let call = match self.scanner.is_fused().then(|| self.scanner.access(token)) {
            Some(Access::Byte(_)) if is_seen => return (quote!(p.bump_byte()), false),
            None | Some(Access::Peek(_)) if is_seen => return (quote!(p.bump()), false),
            None => quote!(p.expect(#kind)),
            Some(Access::Byte(byte)) => {
                let byte = Literal::byte_character(byte);
                quote!(p.expect_byte(#byte))
            }
            Some(Access::Peek(part)) if !self.scanner.parts[part].is_short => {
                let part = self.part(part);
                quote!(p.expect(#part, #kind))
            }
            Some(Access::Sole(part) | Access::Peek(part)) => {
                let part = self.part(part);
                quote!(p.expect_sole(#part, #kind))
            }
        };
        (call, true)
    }

    /// How to tell these sets apart.
    pub(super) fn decision(&self, sets: &[&TokenSet]) -> Decision {
        let by_kind = || {
            let pattern = |set: &&TokenSet| {
                let kinds = set.iter().map(|token| self.kind(token));
                quote!(#(#kinds)|*)
            };
            sets.iter().map(pattern).collect()
        };
        if !self.scanner.is_fused() {
            return Decision {
                prelude: TokenStream::new(),
                next: quote!(p.kind()),
                patterns: by_kind(),
            };
        }
        let mut peeked = BTreeMap::<PartId, Vec<TokenId>>::new();
        let mut plain = Vec::new();
        for token in sets.iter().flat_map(|set| set.iter()) {
            match self.scanner.access(token) {
                Access::Peek(part) => peeked.entry(part).or_default().push(token),
                _ => plain.push(token),
            }
        }
        if peeked.is_empty() {
            let patterns = sets
                .iter()
                .map(|set| self.first_bytes(set.iter()))
                .collect();
            return Decision {
                prelude: TokenStream::new(),
                next: quote!(p.byte()),
                patterns,
            };
        }
        let plain = plain
            .into_iter()
            .map(|token| (self.first_bytes([token]), self.kind(token)));
        let peeked = peeked.into_iter().map(|(id, tokens)| {
            let part = &self.scanner.parts[id];
            let name = self.part(id);
            match tokens.len() {
                _ if part.is_short => (self.first_bytes(tokens), quote!(p.glance(#name))),
                1 => (self.first_bytes(tokens), quote!(p.peek(#name))),
                // The token will be scanned anyway, and one branch on its kind beats one on its first byte before that.
                _ => (byte_pattern(&part.first_bytes), quote!(p.peek(#name))),
            }
        });
        let (bytes, kinds): (Vec<_>, Vec<_>) = plain.chain(peeked).unzip();
        let prelude =
            quote!(let next = match p.byte() { #(#bytes => #kinds,)* _ => ll1::rt::UNKNOWN, };);
        Decision {
            prelude,
            next: quote!(next),
            patterns: by_kind(),
        }
    }

    fn first_bytes(&self, tokens: impl IntoIterator<Item = TokenId>) -> TokenStream {
        let mut bytes: Vec<_> = tokens
            .into_iter()
            .flat_map(|token| self.scanner.first_bytes(token))
            .collect();
        bytes.sort_unstable();
        bytes.dedup();
        byte_pattern(&bytes)
    }

    fn part(&self, part: PartId) -> TokenStream {
        let name = part_name(&self.scanner, part);
        quote!(ll1::scan::#name)
    }
}
