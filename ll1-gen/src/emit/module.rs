//! The module `ll1`: the types that users name, and privately all that needs none of theirs.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::names::Public;
use super::user::UserCode;
use super::{Emitter, docs, flags, lints, views};
use crate::grammar::{Grammar, TokenId};

impl Emitter<'_> {
    /// `enums` are the sizes of the `OneOf` types that loops need, and `entries` the public functions.
    pub(super) fn module(&self, enums: &BTreeSet<usize>, entries: &TokenStream) -> TokenStream {
        let allow = self.user.allow(lints::MODULE);
        let types = types(self.grammar, &self.names.public, &self.user);
        let tables = self.tables();
        let alternatives = self.alternatives_table();
        let kinds = self.names.kinds.iter();
        let numbers = (0..self.names.kinds.len()).map(Literal::usize_unsuffixed);
        let scan = self.scanner_items();
        let enums = enums.iter().map(|&size| {
            let name = one_of(size);
            let variants = (0..size).map(variant);
            let types: Vec<_> = (0..size).map(|index| format_ident!("T{index}")).collect();
            quote!(pub(super) enum #name<#(#types),*> { #(#variants(#types)),* })
        });
        let trees = self.tree_descent.map(|_| {
            quote!(
                pub(super) struct Nodes;
                pub(super) struct Next;
            )
        });
        let mention = self.user.error_type_mention();
        quote! {
            #mention

            #[doc = " The types of this parser."]
            #allow
            pub mod ll1 {
                #types
                #entries

                use self::rt::Some;

                pub(super) struct Rules;
                pub(super) struct Actions;
                pub(super) struct Tables;
                pub(super) type Parser<'input, 'a> = rt::Parser<'input, 'a, scan::Lexer>;
                #trees
                #(#enums)*
                #tables
                #alternatives

                pub(super) mod kind {
                    #(pub(crate) const #kinds: super::rt::Kind = #numbers;)*
                }

                pub(super) mod scan {
                    use super::rt::{self, None, Option, Some};
                    use super::kind;
                    #scan
                }
            }
        }
    }

    /// The path of a token's number, from the user's module.
    pub(super) fn kind(&self, token: TokenId) -> TokenStream {
        let name = &self.names.kinds[token];
        quote!(ll1::kind::#name)
    }
}

/// An enum that is generic in what each variant holds.
pub fn one_of(size: usize) -> Ident {
    format_ident!("OneOf{size}")
}

pub fn variant(index: usize) -> Ident {
    format_ident!("V{index}")
}

/// The public part.
pub fn types(grammar: &Grammar, names: &Public, user: &UserCode<'_>) -> TokenStream {
    let failure = user.failure_items();
    let rules = grammar.nodes.iter().map(|node| &node.name[..]);
    let rule = named_enum(
        "Rule",
        " The rules of the grammar, which are the nodes of a tree.",
        &names.rules,
        rules,
    );
    let tokens = grammar.tokens.iter().map(|token| &token.name[..]);
    let token = named_enum(
        "Token",
        " The tokens of the grammar.",
        &names.tokens,
        tokens,
    );
    let text = token_text(grammar, names);
    let flags = flags::definition(grammar);
    let ast = views::module(grammar, names);
    quote! {
        pub use ::ll1_runtime::{ErrorKind, Span, Spanned, WalkEvent};
        pub(super) use ::ll1_runtime::v1 as rt;
        pub(super) use self::failure::Ll1Failure as Failure;

        #[doc = " Why an input was rejected."]
        pub type Error = ::ll1_runtime::Error<Token, Failure>;

        #[doc = " The lossless tree of an input."]
        pub type Tree<'input> = ::ll1_runtime::Tree<'input, Rule, Token, Failure>;

        #[doc = " A node or a leaf of a [`Tree`]."]
        pub type Node<'tree, 'input> = ::ll1_runtime::Node<'tree, 'input, Rule, Token>;

        #[doc = " A text that can be edited, with its [`Tree`]."]
        pub type Document = ::ll1_runtime::Document<'static, Rule, Token, Failure>;

        #[doc = " What can stand at a cursor."]
        pub type Completion = ::ll1_runtime::Completion<Rule, Token>;

        #rule
        #token
        #text
        #flags
        #ast

        mod failure {
            #failure
        }
    }
}

fn token_text(grammar: &Grammar, names: &Public) -> TokenStream {
    let arms = grammar.tokens.entries().filter_map(|(id, token)| {
        let variant = &names.tokens[id];
        let text = token.literal()?;
        Some(quote!(Self::#variant => rt::Some(#text),))
    });
    let others = grammar.tokens.entries();
    let others = others.filter(|(_, token)| token.literal().is_none());
    let others = others.map(|(id, _)| &names.tokens[id]);
    quote! {
        impl Token {
            #[doc = " Its text, if it is a literal."]
            #[must_use]
            pub fn text(self) -> rt::Option<&'static str> {
                match self { #(#arms)* #(Self::#others)|* => rt::None }
            }
        }
    }
}

fn named_enum<'n>(
    name: &str,
    doc: &str,
    variants: &[Ident],
    spellings: impl Iterator<Item = &'n str>,
) -> TokenStream {
    let (name, spellings): (_, Vec<_>) = (format_ident!("{name}"), spellings.collect::<Vec<_>>());
    let docs = spellings.iter().map(|spelling| {
        let fence = "`".repeat(1 + spelling.matches('`').count());
        let padding = if fence.len() > 1 { " " } else { "" };
        docs::printable(&format!(" {fence}{padding}{spelling}{padding}{fence}."))
    });
    quote! {
        #[doc = #doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum #name { #(#[doc = #docs] #variants,)* }

        impl #name {
            #[doc = " As the grammar spells it."]
            #[must_use]
            pub fn name(self) -> &'static str {
                match self { #(Self::#variants => #spellings,)* }
            }
        }

        impl ::core::fmt::Display for #name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.name())
            }
        }
    }
}
