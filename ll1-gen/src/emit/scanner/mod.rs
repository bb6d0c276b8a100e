//! Prints the lexer: its tables, its matchers, and the ways into them.

mod bytes;
mod matchers;
mod tables;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

pub use bytes::byte_pattern;

use super::Emitter;
use crate::plan::scanner::{Access, SlowPath, Start};

impl Emitter<'_> {
    /// The items of the module `scan`. They name `rt`, `kind` and `super::GRAMMAR`. A matcher goes by
    /// its path, since a variable may have the name of its token.
    pub(super) fn scanner_items(&self) -> TokenStream {
        let scan = self.scan();
        let lexer = self.lexer_type();
        let matchers = self.matchers();
        let modes = self.modes();
        let closers = self.closers();
        let captures = self.captures();
        let guards = self.guards();
        quote!(#scan #lexer #matchers #modes #closers #captures #guards)
    }

    fn any_token_name(&self, mode: usize) -> Ident {
        format_ident!("token_in_{}", self.names.modes[mode])
    }

    /// A function for each mode that finds any token, and `SCAN` to choose among them.
    fn scan(&self) -> TokenStream {
        let scanner = self.scanner;
        let ty = quote!(Option<fn(u16, &[u8], usize) -> (rt::Kind, usize)>);
        let names: Vec<_> = (0..scanner.modes.len())
            .map(|mode| self.any_token_name(mode))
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
                        let kind = self.own_kind(token);
                        quote!(#pattern => (#kind, at + 1),)
                    }
                    Start::Matcher(matcher) => {
                        let matcher = &self.names.matchers[matcher];
                        quote!(#pattern => self::#matcher(bytes, at, first),)
                    }
                }
            });
            quote! {
                    #[inline(always)]
                fn #name(bytes: &[u8], at: usize, first: u8) -> (rt::Kind, usize) {
                    match first { #(#arms)* _ => (rt::UNKNOWN, at) }
                }
            }
        });
        let deferred_bytes = scanner.deferred_bytes.iter().enumerate();
        let deferred_bytes = deferred_bytes.filter(|(_, bytes)| !bytes.is_empty());
        let deferred_bytes = deferred_bytes.map(|(mode, bytes)| {
            let mode = Literal::usize_unsuffixed(mode);
            let pattern = byte_pattern(bytes);
            quote!(if let (#mode, #pattern) = (mode, first) { return (rt::UNKNOWN, at); })
        });
        quote! {
            pub(crate) const SCAN: #ty = Some(|mode, bytes, at| {
                let first = rt::byte_at(bytes, at);
                #(#deferred_bytes)*
                match mode { #(#numbers => #others(bytes, at, first),)* _ => #main(bytes, at, first) }
            });
            #(#functions)*
        }
    }

    fn slow_path(&self, slow_path: &SlowPath) -> TokenStream {
        let SlowPath {
            on_skips,
            has_long_switches,
            ..
        } = slow_path;
        let pattern = |bytes: &[u8]| (!bytes.is_empty()).then(|| byte_pattern(bytes)).into_iter();
        let switches = pattern(&slow_path.switches);
        let [openers, closers] = slow_path.brackets.each_ref().map(|bytes| pattern(bytes));
        let first_bytes = Literal::byte_string(&slow_path.first_bytes);
        let context = self
            .grammar
            .has_contextual()
            .then(|| self.context_matchers());
        quote! {
            const HAS_SLOW_PATH: bool = true;
            const SKIPS_ON_SLOW_PATH: bool = #on_skips;
            const HAS_LONG_SWITCHES: bool = #has_long_switches;
            const FIRST_BYTES: &'static [u8] = #first_bytes;
            #context

            #[inline(always)]
            fn may_switch(first: u8) -> bool {
                match first { #(#switches => true,)* _ => false }
            }

            #[inline(always)]
            fn brackets_opened(byte: u8) -> isize {
                match byte { #(#openers => 1,)* #(#closers => -1,)* _ => 0 }
            }
        }
    }

    fn context_matchers(&self) -> TokenStream {
        let groups = &self.scanner.contexts;
        let matchers = groups
            .iter()
            .map(|group| &self.names.matchers[group.without]);
        let bytes: Vec<_> = groups
            .iter()
            .map(|it| byte_pattern(&it.first_bytes))
            .collect();
        let sets = groups
            .iter()
            .map(|group| Literal::u64_unsuffixed(group.tokens));
        quote! {
            #[inline(always)]
            fn contextual_at(first: u8) -> u64 {
                match first { #(#bytes => #sets,)* _ => 0 }
            }

            #[inline(always)]
            fn scan_without_context(bytes: &[u8], at: usize, first: u8) -> (rt::Kind, usize) {
                match first { #(#bytes => self::#matchers(bytes, at, first),)* _ => (rt::UNKNOWN, at) }
            }
        }
    }

    fn forks(&self) -> TokenStream {
        let arms = self.byte_predictions.iter().map(|byte_prediction| {
            let roots = byte_prediction
                .roots
                .iter()
                .copied()
                .map(Literal::usize_unsuffixed);
            let kinds = byte_prediction
                .first
                .iter()
                .map(|token| self.own_kind(token));
            let ways = byte_prediction.ways.iter().map(|(way, bytes)| {
                let way = Literal::u16_unsuffixed(*way);
                let pattern = byte_pattern(bytes);
                quote!(#pattern => Some(#way),)
            });
            quote!((#(#roots)|*, #(#kinds)|*) => match next { #(#ways)* _ => None },)
        });
        let inline = super::inline_when_optimised();
        let predict = (!self.byte_predictions.is_empty()).then(|| {
            quote! {
                #inline
                fn predict(root: usize, token: rt::Kind, next: u8) -> Option<rt::Way> {
                    match (root, token) { #(#arms)* _ => None }
                }
            }
        });
        quote!(const HAS_FORKS: bool = true; #predict)
    }

    /// The type that tells the runtime's parser of this grammar. It is no more public than an action's error may be.
    fn lexer_type(&self) -> TokenStream {
        let context = self.grammar.has_contextual();
        let context = context.then(|| {
            quote!(
                const HAS_CONTEXT: bool = true;
            )
        });
        let defers = self.grammar.extern_type.is_some() && self.plan.has_values();
        let defers = defers.then(|| {
            quote!(
                const DEFERS: bool = true;
            )
        });
        let forks = self.plan.has_forks().then(|| self.forks());
        let functions = self.tree_descent.map(|_| {
            quote! {
                const HAS_FUNCTIONS: bool = true;

                #[inline]
                fn recognise(p: &mut rt::Parser<'_, '_, Self>, function: u32, site: rt::Site) -> rt::Step<()> {
                    super::Nodes::try_by_number(p, function, site)
                }

                #[inline]
                fn build(p: &mut rt::Parser<'_, '_, Self>, tree: &mut rt::Builder, function: u32, site: rt::Site) -> rt::Step<()> {
                    super::Nodes::build_by_number(p, tree, function, site)
                }
            }
        });
        let tokens = match self.scanner.is_fused() {
            true => self.fused(),
            false => quote!(
                const IS_FUSED: bool = false;
            ),
        };
        quote! {
            pub(in super::super) struct Lexer;

            impl rt::Scan for Lexer {
                type Failure = super::Failure;

                const GRAMMAR: Option<&'static rt::Grammar<'static>> = Some(&super::GRAMMAR);
                #context
                #defers
                #forks
                #functions
                #tokens
            }
        }
    }

    fn fused(&self) -> TokenStream {
        let scanner = self.scanner;
        let is_in = |class| matchers::is_in_class(&quote!(byte), class);
        let may_skip = scanner.skip_starts.map_or(quote!(false), is_in);
        let skips = scanner.skips.iter().map(|skip| {
            let pattern = byte_pattern(&skip.first_bytes);
            let matcher = &self.names.matchers[skip.matcher];
            if skip.is_shared {
                quote!(#pattern => p.skip_peeked(self::#matcher),)
            } else {
                quote!(#pattern => p.skip_sole(self::#matcher),)
            }
        });
        let soles = self
            .grammar
            .tokens
            .ids()
            .filter(|&token| matches!(scanner.access(token), Access::Sole(_)));
        let soles = soles
            .map(|token| (scanner.first_bytes([token]), token))
            .filter(|(bytes, _)| !bytes.is_empty());
        let (sole_bytes, sole_kinds): (Vec<_>, Vec<_>) = soles
            .map(|(bytes, token)| (byte_pattern(&bytes), self.own_kind(token)))
            .unzip();
        let whole = scanner.blanks_token.map(|_| {
            quote!(
                const JOINS_BLANKS: bool = true;
            )
        });
        let blanks = scanner.blanks.as_ref().map(matchers::run_end).map(|end| {
            quote! {
                const HAS_BLANKS: bool = true;
                #whole

                #[inline(always)]
                fn blanks_end(bytes: &[u8], at: usize) -> usize { #end }
            }
        });
        let gaps = self.grammar.has_gaps().then(|| {
            let gap = Literal::u8_unsuffixed(scanner.gap_of_blanks);
            quote!(const HAS_GAPS: bool = true; const GAP_OF_BLANKS: u8 = #gap;)
        });
        let any_token = self.any_token_name(0);
        let overshoots = scanner.overshoots;
        let slow_path = scanner.slow_path.as_ref().map(|it| self.slow_path(it));
        quote! {
            const OVERSHOOTS: bool = #overshoots;
            #blanks
            #gaps
            #slow_path

            #[inline(always)]
            fn may_skip(byte: u8) -> bool {
                #may_skip
            }

            #[inline(never)]
            fn skip(p: &mut rt::Parser<'_, '_, Self>) {
                loop {
                    let skipped = match p.byte() { #(#skips)* _ => false };
                    if !skipped {
                        return;
                    }
                }
            }

            #[inline(always)]
            fn scan(bytes: &[u8], at: usize, first: u8) -> (rt::Kind, usize) {
                #any_token(bytes, at, first)
            }

            fn sole_token(first: u8) -> Option<rt::Kind> {
                match first { #(#sole_bytes => Some(#sole_kinds),)* _ => None }
            }
        }
    }
}
