//! The user's own Rust, in the form that each [`Target`] needs.

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::quote;

use super::docs::printable;
use super::file::{self, Line, LineNumber, Pieces};
use super::{Target, lifetimes, names};
use crate::base::diagnostic::{self, FileId};
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TypeId};
use crate::syntax::rust::{Rust, spell, with_span};

pub struct UserCode<'a> {
    grammar: &'a Grammar,
    pub target: Target<'a>,
    pub pieces: Pieces,
    /// The offsets of the line breaks in each of the grammar's files.
    line_ends: IdVec<FileId, Vec<usize>>,
    types: IdVec<TypeId, TokenStream>,
    /// `'input`, and the other lifetimes that types name.
    pub lifetimes: Vec<TokenStream>,
    /// The same as a declaration: `'input: 'a, 'a`.
    pub declared_lifetimes: TokenStream,
    /// That in angle brackets.
    pub generics: TokenStream,
}

impl<'a> UserCode<'a> {
    pub fn new(grammar: &'a Grammar, target: Target<'a>) -> Self {
        let (Target::File(sources) | Target::Macro(sources, _) | Target::MacroOfFile(sources, _)) =
            target;
        let line_ends = |text: &str| {
            text.match_indices('\n')
                .map(|(at, _)| at)
                .collect::<Vec<_>>()
        };
        let (lifetimes, declared_lifetimes) = lifetimes::of(grammar);
        let mut user = Self {
            grammar,
            target,
            pieces: Pieces::new(sources),
            line_ends: sources
                .iter()
                .map(|source| line_ends(&source.text))
                .collect(),
            types: IdVec::default(),
            lifetimes,
            generics: quote!(<#declared_lifetimes>),
            declared_lifetimes,
        };
        user.types = grammar.types.all.map(|ty| user.tokens(&ty.tokens));
        user
    }

    pub fn ty(&self, ty: TypeId) -> &TokenStream {
        &self.types[ty]
    }

    /// Code that is printed once, so that it can say where it is from.
    pub fn code(&self, code: &Rust) -> TokenStream {
        self.piece(&code.tokens, || file::lines(code, self.line(code.span)))
    }

    /// The same as the body of a function.
    pub fn body(&self, code: &Rust) -> TokenStream {
        let inside = match self.target {
            _ if !code.is_block() => self.code(code),
            Target::File(_) => match file::inner_lines(code, self.line(code.span)) {
                lines if lines.is_empty() => TokenStream::new(),
                lines => self.pieces.placeholder(lines),
            },
            _ => return self.code(code),
        };
        quote!({ #inside })
    }

    /// Code without comments, such as a type.
    pub fn tokens(&self, tokens: &TokenStream) -> TokenStream {
        self.piece(tokens, || vec![Line::new(spell(tokens), None)])
    }

    /// The same, for whose faults this place in the grammar is to blame.
    pub fn tokens_at(&self, tokens: &TokenStream, span: diagnostic::Span) -> TokenStream {
        let line = Some(self.line(span));
        self.piece(tokens, || vec![Line::new(spell(tokens), line)])
    }

    fn piece(&self, tokens: &TokenStream, lines: impl FnOnce() -> Vec<Line>) -> TokenStream {
        match self.target {
            Target::File(_) => self.pieces.placeholder(lines()),
            Target::Macro(..) => tokens.clone(),
            Target::MacroOfFile(_, span) => with_span(tokens.clone(), span),
        }
    }

    /// The line of the grammar in which a place starts.
    pub fn line(&self, span: diagnostic::Span) -> LineNumber {
        let start = span.range().start;
        LineNumber {
            file: span.file,
            line: 1 + self.line_ends[span.file].partition_point(|&end| end < start),
        }
    }

    /// Where rustc should report what goes wrong with this part of the grammar.
    pub fn span(&self, span: diagnostic::Span) -> Span {
        match self.target {
            Target::Macro(sources, spans) => spans
                .get(sources.place_in_root(span).range().start)
                .copied(),
            Target::File(_) | Target::MacroOfFile(..) => None,
        }
        .unwrap_or_else(Span::call_site)
    }

    pub fn uses(&self) -> TokenStream {
        let paths = self.grammar.uses.iter().map(|path| self.code(path));
        quote!(#(use #paths;)*)
    }

    /// A line of `//` comment for each, if anyone will read them.
    pub fn comment(&self, lines: impl IntoIterator<Item = String>) -> TokenStream {
        let Target::File(_) = self.target else {
            return TokenStream::new();
        };
        let lines = lines
            .into_iter()
            .map(|line| format!(" {}", printable(&line)));
        quote!(#(#[comment = #lines])*)
    }

    /// The params as the user declared them.
    pub fn params(&self) -> Vec<(Ident, TokenStream)> {
        let params = self.grammar.params.iter();
        let ident = |name: &str| names::ident(name, Span::call_site());
        let params = params.map(|(name, ty)| (ident(&name.text), self.tokens(&ty.tokens)));
        params.collect()
    }

    pub fn extern_type(&self) -> Option<TokenStream> {
        Some(self.tokens(&self.grammar.extern_type.as_ref()?.tokens))
    }

    /// The type by which an action takes a param, and the way to get it from the tuple `params`.
    pub fn param_of_action(&self, index: usize) -> (TokenStream, TokenStream) {
        let ty = &self.grammar.params[index].1.tokens;
        let field = Literal::usize_unsuffixed(index);
        let mut trees: Vec<_> = ty.clone().into_iter().collect();
        let start: Vec<_> = trees.iter().take(4).map(TokenTree::to_string).collect();
        let start: Vec<_> = start.iter().map(String::as_str).collect();
        if let ["&", "'", _, "mut"] = start[..] {
            // A loan for one action does not have the param's lifetime.
            trees.drain(1..3);
        }
        let value = match start[..] {
            ["&", ..] => quote!(params.#field),
            _ => quote!(::core::clone::Clone::clone(&params.#field)),
        };
        (self.tokens(&trees.into_iter().collect()), value)
    }

    /// The items of the module `ll1::failure`, which give the type of `error` a name.
    pub fn failure_items(&self) -> TokenStream {
        let Some(ty) = &self.grammar.error_type else {
            return quote! {
                pub(crate) type Ll1Failure = super::rt::Box<
                    dyn ::core::error::Error + ::core::marker::Send + ::core::marker::Sync,
                >;
            };
        };
        let from_below = |code: &Rust| self.tokens_at(&two_modules_down(&code.tokens), code.span);
        let imports = self.imports_of_error_type().map(from_below);
        let ty = from_below(ty);
        quote! {
            use super::super::*;
            #(use #imports;)*
            pub(crate) type Ll1Failure = #ty;
        }
    }

    /// A macro may stand in a function, and a module in there sees none of the function's imports. So
    /// `ll1::failure` repeats those of the grammar that its type needs.
    fn imports_of_error_type(&self) -> impl Iterator<Item = &Rust> {
        let is_macro = !matches!(self.target, Target::File(_));
        let ty = self.grammar.error_type.as_ref().filter(|_| is_macro);
        let words = ty
            .iter()
            .flat_map(|ty| ty.text.split(|c| !unicode_ident::is_xid_continue(c)));
        let words: Vec<_> = words
            .filter(|word| !names::is_keyword(word) && !word.is_empty())
            .collect();
        let uses = self.grammar.uses.iter();
        uses.filter(move |path| words.iter().any(|word| imports(&path.tokens, word)))
    }

    /// An item that names the type of `error`, so that an import for it alone counts as used.
    pub fn error_type_mention(&self) -> Option<TokenStream> {
        self.imports_of_error_type().next()?;
        let ty = self.code(self.grammar.error_type.as_ref()?);
        Some(quote!(const _: ll1::rt::Option<fn(#ty)> = ll1::rt::None;))
    }
}

/// Whether the tree of a `use` has `name` at the end of a path.
fn imports(tree: &TokenStream, name: &str) -> bool {
    let trees: Vec<_> = tree.clone().into_iter().collect();
    trees.iter().enumerate().any(|(at, tree)| match tree {
        TokenTree::Group(group) => {
            let is_module = |before: usize| trees[before].to_string() == name;
            let has_self = || imports(&group.stream(), "self");
            imports(&group.stream(), name) || at.checked_sub(3).is_some_and(is_module) && has_self()
        }
        tree => tree.to_string() == name && !is_colon(trees.get(at + 1)),
    })
}

fn is_colon(tree: Option<&TokenTree>) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == ':')
}

/// The same paths, as a module two below the user's has to spell them.
fn two_modules_down(tokens: &TokenStream) -> TokenStream {
    let trees: Vec<_> = tokens.clone().into_iter().collect();
    let adjust = |(at, tree): (usize, &TokenTree)| {
        let starts_path = !is_colon(trees.get(at.wrapping_sub(1))) && is_colon(trees.get(at + 1));
        match tree {
            TokenTree::Ident(word) if starts_path && word == "self" => quote!(super::super),
            TokenTree::Ident(word) if starts_path && word == "super" => quote!(super::super::super),
            TokenTree::Group(group) => {
                let inside = two_modules_down(&group.stream());
                TokenTree::Group(Group::new(group.delimiter(), inside)).into()
            }
            tree => tree.clone().into(),
        }
    };
    trees.iter().enumerate().map(adjust).collect()
}
