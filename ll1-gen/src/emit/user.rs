//! The user's own Rust, where generated code needs it.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::{Target, layout, names};
use crate::base::diagnostic;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TypeId};
use crate::syntax::rust::{Rust, lifetimes, spell};

pub struct UserCode<'a> {
    grammar: &'a Grammar,
    target: Target<'a>,
    types: IdVec<TypeId, TokenStream>,
    /// `'input`, and the other lifetimes that types name.
    pub lifetimes: Vec<TokenStream>,
    /// The same as a declaration: `<'input: 'a, 'a>`.
    pub generics: TokenStream,
}

impl<'a> UserCode<'a> {
    pub fn new(grammar: &'a Grammar, target: Target<'a>) -> Self {
        let params = grammar.params.iter().map(|(_, ty)| ty);
        let written = params
            .chain(&grammar.extern_type)
            .map(|ty| (&ty.tokens, &ty.text));
        let all = grammar
            .types
            .all
            .iter()
            .map(|ty| (&ty.tokens, &ty.text))
            .chain(written);
        let mut names = Vec::new();
        let mut bounds = BTreeSet::new();
        for (tokens, text) in all.filter(|(_, text)| text.contains('\'')) {
            let is_free = |name: &String| {
                name != "static" && name != "_" && !text.contains(&format!("for<'{name}"))
            };
            let named: Vec<_> = lifetimes(tokens).into_iter().filter(is_free).collect();
            // What `&'a T<'b>` implies has to be said where that type is not in a signature.
            for (at, short) in named
                .iter()
                .enumerate()
                .filter(|(_, name)| text.contains(&format!("&'{name} ")))
            {
                bounds.extend(
                    named[at + 1..]
                        .iter()
                        .filter(|&long| long != short)
                        .map(|long| (long.clone(), short.clone())),
                );
            }
            names.extend(named.into_iter().filter(|name| name != "input"));
        }
        names.sort();
        names.dedup();
        names.insert(0, "input".into());
        let declare = |name: &String| {
            let shorter: Vec<_> = bounds
                .iter()
                .filter(|(long, _)| long == name)
                .map(|(_, short)| lifetime(short))
                .collect();
            let name = lifetime(name);
            let colon = (!shorter.is_empty()).then(|| quote!(:));
            quote!(#name #colon #(#shorter)+*)
        };
        let declared = names.iter().map(declare);
        let types = grammar
            .types
            .all
            .map(|ty| piece(target, &ty.tokens, || ty.text.clone()));
        let lifetimes = names.iter().map(|name| lifetime(name)).collect();
        Self {
            grammar,
            target,
            types,
            generics: quote!(<#(#declared),*>),
            lifetimes,
        }
    }

    pub fn ty(&self, ty: TypeId) -> &TokenStream {
        &self.types[ty]
    }

    pub fn code(&self, code: &Rust) -> TokenStream {
        piece(self.target, &code.tokens, || layout::dedent(code))
    }

    pub fn tokens(&self, tokens: &TokenStream) -> TokenStream {
        piece(self.target, tokens, || spell(tokens))
    }

    /// Where rustc should report what goes wrong with this part of the grammar.
    pub fn span(&self, span: diagnostic::Span) -> Span {
        match self.target {
            Target::Tokens(spans) => spans
                .get(span.start as usize)
                .copied()
                .unwrap_or_else(Span::call_site),
            Target::Text => Span::call_site(),
        }
    }

    pub fn uses(&self) -> TokenStream {
        let paths = self.grammar.uses.iter().map(|path| self.code(path));
        quote!(#(use #paths;)*)
    }

    /// A line of `//` comment for each, if anyone will read them.
    pub fn comment(&self, lines: impl IntoIterator<Item = String>) -> TokenStream {
        let lines = lines
            .into_iter()
            .filter(|_| matches!(self.target, Target::Text))
            .map(|line| printable(&line));
        quote!(#(#[comment = #lines])*)
    }

    /// The params as the user declared them.
    pub fn params(&self) -> Vec<(Ident, TokenStream)> {
        self.grammar
            .params
            .iter()
            .map(|(name, ty)| (names::ident(&name.text, Span::call_site()), self.code(ty)))
            .collect()
    }

    /// The type by which an action takes a param, and the way to get it from the tuple `params`.
    pub fn lent_param(&self, index: usize) -> (TokenStream, TokenStream) {
        let ty = &self.grammar.params[index].1;
        let field = Literal::usize_unsuffixed(index);
        let trees: Vec<_> = ty.tokens.clone().into_iter().collect();
        let is = |at: usize, text: &str| trees.get(at).is_some_and(|tree| tree.to_string() == text);
        match [1, 3]
            .into_iter()
            .find(|&at| is(0, "&") && is(at, "mut") && (at == 1 || is(1, "'")))
        {
            // Without its lifetime, which a loan for one action does not have.
            Some(at) => (
                self.tokens(&trees[..1].iter().chain(&trees[at..]).cloned().collect()),
                quote!(params.#field),
            ),
            None if is(0, "&") => (self.code(ty), quote!(params.#field)),
            None => (
                self.code(ty),
                quote!(::core::clone::Clone::clone(&params.#field)),
            ),
        }
    }

    /// The type of `error`, as a module two below the user's names it.
    pub fn error_type_from_below(&self) -> TokenStream {
        let Some(ty) = &self.grammar.error_type else {
            return quote!(
                super::rt::Box<
                    dyn ::core::error::Error + ::core::marker::Send + ::core::marker::Sync,
                >
            );
        };
        self.tokens(&two_modules_down(ty.tokens.clone()))
    }
}

/// Doc attributes for this text, which may have several lines.
pub fn docs<'t>(texts: impl IntoIterator<Item = &'t str>) -> TokenStream {
    let lines = texts
        .into_iter()
        .flat_map(|text| text.split('\n'))
        .map(printable);
    quote!(#(#[doc = #lines])*)
}

/// Text for a comment: on one line, and with nothing that could change how the code around it reads.
pub fn printable(text: &str) -> String {
    let is_hidden = |c: char| {
        c.is_control() && c != '\t'
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{AD}')
    };
    text.chars()
        .map(|c| {
            if is_hidden(c) {
                c.escape_default().collect()
            } else {
                c.to_string()
            }
        })
        .collect()
}

fn piece(target: Target<'_>, tokens: &TokenStream, text: impl FnOnce() -> String) -> TokenStream {
    match target {
        Target::Text => layout::verbatim(&text()),
        Target::Tokens(_) => tokens.clone(),
    }
}

fn lifetime(name: &str) -> TokenStream {
    let tick = proc_macro2::Punct::new('\'', proc_macro2::Spacing::Joint);
    let name = format_ident!("{name}");
    quote!(#tick #name)
}

fn two_modules_down(tokens: TokenStream) -> TokenStream {
    let mut is_in_path = false;
    let adjust = |tree: TokenTree| {
        let starts_path = !std::mem::replace(
            &mut is_in_path,
            matches!(&tree, TokenTree::Punct(mark) if mark.as_char() == ':'),
        );
        match tree {
            TokenTree::Ident(word) if starts_path && word == "self" => quote!(super::super),
            TokenTree::Ident(word) if starts_path && word == "super" => quote!(super::super::super),
            TokenTree::Group(group) => TokenTree::Group(proc_macro2::Group::new(
                group.delimiter(),
                two_modules_down(group.stream()),
            ))
            .into(),
            tree => tree.into(),
        }
    };
    tokens.into_iter().map(adjust).collect()
}
