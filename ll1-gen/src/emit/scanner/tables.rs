//! The lexer's tables.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use crate::emit::Emitter;
use crate::grammar::TokenId;
use crate::lexer::{Capture, Closer, Dfa, End, Guard, Keywords, Tables};

impl Emitter<'_> {
    pub(super) fn keywords_name(&self, mode: usize) -> Ident {
        format_ident!(
            "KEYWORDS_IN_{}",
            self.names.modes[mode].to_ascii_uppercase()
        )
    }

    pub(in crate::emit) fn closer_name(&self, token: TokenId) -> Ident {
        format_ident!("CLOSER_OF_{}", self.names.kinds[token])
    }

    pub(in crate::emit) fn captures_name(&self, token: TokenId) -> Ident {
        format_ident!("CAPTURES_OF_{}", self.names.kinds[token])
    }

    pub(super) fn modes(&self) -> TokenStream {
        let modes = &self.lexer.modes[..self.scanner.modes.len()];
        let names: Vec<_> = (0..modes.len())
            .map(|mode| self.keywords_name(mode))
            .collect();
        let keywords = modes.iter().map(|mode| self.keywords(&mode.keywords));
        let dfas = modes.iter().map(|mode| dfa(&mode.dfa));
        let is_plain =
            self.lexer.guards.is_empty() && self.lexer.captures.iter().all(Vec::is_empty);
        let rest = if is_plain {
            quote!(PLAIN)
        } else {
            quote!(EMPTY)
        };
        quote! {
            #(static #names: rt::Keywords<'static> = #keywords;)*
            pub(crate) static MODES: &[rt::Mode<'static>] = &[#(rt::Mode { dfa: #dfas, keywords: &#names, ..rt::Mode::#rest }),*];
        }
    }

    pub(super) fn closers(&self) -> TokenStream {
        let closers = self.lexer.closers.entries().filter_map(|(token, it)| {
            let name = self.closer_name(token);
            let closer = closer(it.as_ref()?);
            Some(quote!(pub(crate) static #name: rt::Closer<'static> = #closer;))
        });
        closers.collect()
    }

    pub(super) fn captures(&self) -> TokenStream {
        let entries = self.lexer.captures.entries();
        let statics = entries.filter(|(_, it)| !it.is_empty()).map(|(token, it)| {
            let name = self.captures_name(token);
            let captures = it.iter().map(capture);
            quote!(pub(crate) static #name: &[rt::Capture<'static>] = &[#(#captures),*];)
        });
        statics.collect()
    }

    pub(super) fn guards(&self) -> Option<TokenStream> {
        let guards = self.lexer.guards.iter().map(|guard| match guard {
            Guard::Follows(pattern) => {
                let pattern = dfa(pattern);
                quote!(Follows(#pattern))
            }
            Guard::Allowed(token) => {
                let kind = self.own_kind(*token);
                quote!(Allowed(#kind))
            }
            Guard::CopyStarts { site, ignores_case } => {
                let site = Literal::u16_unsuffixed(*site);
                let case = if *ignores_case {
                    quote!(FOLDED)
                } else {
                    quote!(EXACT)
                };
                quote!(CopyStarts { site: #site, case: rt::Case::#case })
            }
            Guard::Start {
                is_of_line,
                is_behind,
            } => quote!(Start { is_of_line: #is_of_line, is_behind: #is_behind }),
            Guard::CopyGoesOn { site } => {
                let site = Literal::u16_unsuffixed(*site);
                quote!(CopyGoesOn { site: #site })
            }
            Guard::CopyEnds { site } => {
                let site = Literal::u16_unsuffixed(*site);
                quote!(CopyEnds { site: #site })
            }
        });
        (!self.lexer.guards.is_empty()).then(
            || quote!(pub(crate) static GUARDS: &[rt::Guard<'static>] = &[#(rt::Guard::#guards),*];),
        )
    }

    fn keywords(&self, keywords: &Keywords) -> TokenStream {
        if keywords.words.is_empty() {
            return quote!(rt::Keywords::EMPTY);
        }
        let texts = keywords.words.iter().map(|word| &word.text);
        let kinds = keywords.words.iter().map(|word| self.own_kind(word.token));
        let hash = &keywords.hash;
        let slots = Literal::byte_string(&keywords.slots());
        let fold_case = keywords.folds_case;
        let [multiplier, shift, probes, longest] = [
            hash.multiplier,
            hash.shift.into(),
            hash.probes as u64,
            keywords.longest() as u64,
        ]
        .map(Literal::u64_unsuffixed);
        quote! {
            rt::Keywords {
                entries: &[rt::Keyword::NONE, #(rt::Keyword::new(#texts, #kinds)),*],
                slots: rt::Halves::new(#slots),
                multiplier: #multiplier,
                shift: #shift,
                probes: #probes,
                longest: #longest,
                fold_case: #fold_case,
                ..rt::Keywords::EMPTY
            }
        }
    }
}

fn closer(closer: &Closer) -> TokenStream {
    let end = match &closer.end {
        End::Text(parts) => quote!(parts: &[#(#parts),*]),
        End::Pattern(pattern) => {
            let pattern = dfa(pattern);
            quote!(pattern: Some(#pattern))
        }
    };
    let nested = closer.is_nested;
    let fold_case = closer.ignores_case;
    quote!(rt::Closer { #end, nested: #nested, fold_case: #fold_case, ..rt::Closer::EMPTY })
}

fn capture(pieces: &Capture) -> TokenStream {
    let [before, group, after] = pieces.each_ref().map(dfa);
    quote!(rt::Capture { before: #before, group: #group, after: #after })
}

fn dfa(dfa: &Dfa) -> TokenStream {
    let Tables {
        class_count,
        ascii_classes,
        range_starts,
        range_classes,
        edges,
        tokens,
        reads_capture,
    } = dfa.tables();
    let reads_capture = reads_capture.then(|| quote!(reads_capture: true,));
    let class_count = Literal::usize_unsuffixed(class_count);
    let [ascii_classes, range_starts, range_classes, edges, tokens] =
        [ascii_classes, range_starts, range_classes, edges, tokens]
            .map(|bytes| Literal::byte_string(&bytes));
    quote! {
        rt::Dfa {
            class_count: #class_count,
            ascii_classes: #ascii_classes,
            range_starts: rt::Words::new(#range_starts),
            range_classes: rt::Halves::new(#range_classes),
            edges: rt::Halves::new(#edges),
            tokens: rt::Halves::new(#tokens),
            #reads_capture
            ..rt::Dfa::EMPTY
        }
    }
}
