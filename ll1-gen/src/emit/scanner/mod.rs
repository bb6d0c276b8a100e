//! Prints the lexer: its tables, its parts, and the ways into them.

mod bytes;
mod parts;
mod tables;

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};

pub use bytes::byte_pattern;
pub use parts::part_name;

use crate::grammar::{Grammar, TokenId};
use crate::lexer::Lexer;
use crate::plan::scanner::{Access, Scanner, Start};

/// The path of a token's `rt::Kind`.
type KindPath<'a> = &'a dyn Fn(TokenId) -> TokenStream;

/// The items of the module `scan`. They name `rt` and `super::GRAMMAR`.
pub fn items(
    grammar: &Grammar,
    lexer: &Lexer,
    scanner: &Scanner,
    kind: KindPath<'_>,
) -> TokenStream {
    let scan = scan(scanner, kind);
    let fused = scanner.is_fused().then(|| fused(grammar, scanner, kind));
    let parts = parts::items(grammar, scanner, kind);
    let modes = tables::modes(&lexer.modes[..scanner.modes.len()], kind);
    let closers = tables::closers(lexer);
    quote!(#scan #fused #parts #modes #closers)
}

/// A function for each mode that finds any token, and `SCAN` to choose among them.
fn scan(scanner: &Scanner, kind: KindPath<'_>) -> TokenStream {
    let ty = quote!(Option<fn(u16, &[u8], usize) -> (rt::Kind, usize)>);
    let names: Vec<_> = (0..scanner.modes.len())
        .map(|mode| format_ident!("mode_{mode}_token"))
        .collect();
    let Some((main, others)) = names.split_first() else {
        return quote!(pub(crate) const SCAN: #ty = None;);
    };
    let numbers = (1..names.len()).map(Literal::usize_unsuffixed);
    let functions = scanner.modes.iter().zip(&names).map(|(starts, name)| {
        let arms = starts.iter().map(|(bytes, start)| {
            let pattern = byte_pattern(bytes);
            match *start {
                Start::Token(token) => {
                    let kind = kind(token);
                    quote!(#pattern => (#kind, at + 1),)
                }
                Start::Part(part) => {
                    let part = part_name(scanner, part);
                    quote!(#pattern => #part(bytes, at, first),)
                }
            }
        });
        quote! {
            #[allow(unused)]
            #[inline(always)]
            fn #name(bytes: &[u8], at: usize, first: u8) -> (rt::Kind, usize) {
                match first { #(#arms)* _ => (rt::UNKNOWN, at) }
            }
        }
    });
    quote! {
        pub(crate) const SCAN: #ty = Some(|mode, bytes, at| {
            let first = rt::byte_at(bytes, at);
            match mode { #(#numbers => #others(bytes, at, first),)* _ => #main(bytes, at, first) }
        });
        #(#functions)*
    }
}

fn fused(grammar: &Grammar, scanner: &Scanner, kind: KindPath<'_>) -> TokenStream {
    let mut skip_bytes: Vec<u8> = scanner
        .skips
        .iter()
        .flat_map(|skip| skip.first_bytes.clone())
        .collect();
    skip_bytes.sort_unstable();
    let may_skip = (!skip_bytes.is_empty())
        .then(|| byte_pattern(&skip_bytes))
        .into_iter();
    let skips = scanner.skips.iter().map(|skip| {
        let pattern = byte_pattern(&skip.first_bytes);
        let part = part_name(scanner, skip.part);
        if skip.is_shared {
            quote!(#pattern => p.skip_peeked(#part),)
        } else {
            quote!(#pattern => p.skip_sole(#part),)
        }
    });
    let soles = grammar
        .tokens
        .ids()
        .filter(|&token| matches!(scanner.access(token), Access::Sole(_)));
    let soles = soles
        .map(|token| (scanner.first_bytes(token), token))
        .filter(|(bytes, _)| !bytes.is_empty());
    let (sole_bytes, sole_kinds): (Vec<_>, Vec<_>) = soles
        .map(|(bytes, token)| (byte_pattern(&bytes), kind(token)))
        .unzip();
    let blanks = scanner.blanks.as_ref().map(parts::run_end).map(|end| {
        quote! {
            const HAS_BLANKS: bool = true;

            #[inline(always)]
            fn blanks_end(bytes: &[u8], at: usize) -> usize { #end }
        }
    });
    let overshoots = scanner.overshoots;
    quote! {
        pub(crate) struct Lexer;

        impl rt::Scan for Lexer {
            const GRAMMAR: &'static rt::Grammar<'static> = &super::GRAMMAR;
            const OVERSHOOTS: bool = #overshoots;
            #blanks

            #[inline(always)]
            fn may_skip(byte: u8) -> bool {
                match byte { #(#may_skip => true,)* _ => false }
            }

            #[inline(never)]
            fn skip<E>(p: &mut rt::Parser<'_, rt::Fused<Self>, E>) {
                loop {
                    let skipped = match p.byte() { #(#skips)* _ => false };
                    if !skipped {
                        return;
                    }
                }
            }

            #[inline(always)]
            fn scan(bytes: &[u8], at: usize, first: u8) -> (rt::Kind, usize) {
                mode_0_token(bytes, at, first)
            }

            fn sole_token(first: u8) -> Option<rt::Kind> {
                match first { #(#sole_bytes => Some(#sole_kinds),)* _ => None }
            }
        }
    }
}
