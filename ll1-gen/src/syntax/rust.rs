//! The user's Rust inside a grammar. It is checked and looked at, but never edited.

use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use syn::parse::Parser;

use crate::base::diagnostic::Span;

#[derive(Clone)]
pub struct Rust {
    pub tokens: TokenStream,
    /// As typed, with its comments, if it comes from a file.
    pub text: String,
    pub span: Span,
}

/// What a piece of Rust has to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Block,
    Expression,
    Pattern,
    Type,
    UseTree,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Block => "action",
            Self::Expression => "expression",
            Self::Pattern => "pattern",
            Self::Type => "type",
            Self::UseTree => "path",
        }
    }
}

/// syn recurses on any run of operators or keywords, not only on brackets. Code that could take it
/// deeper than this is left to rustc to check.
const MAX_CHECKED_DEPTH: usize = 100;

/// Macros that cannot hide a `return` or a `?`.
const PLAIN_MACROS: &[&str] = &[
    "vec",
    "format",
    "matches",
    "assert",
    "assert_eq",
    "debug_assert",
    "panic",
    "unreachable",
    "println",
    "eprintln",
];

impl Rust {
    pub fn check(&self, role: Role) -> syn::Result<()> {
        let tokens = self.tokens.clone();
        match role {
            _ if depth_bound(tokens.clone()) > MAX_CHECKED_DEPTH => Ok(()),
            Role::Block => syn::parse2::<syn::Block>(tokens).map(drop),
            Role::Expression => syn::parse2::<syn::Expr>(tokens).map(drop),
            Role::Pattern => syn::Pat::parse_multi_with_leading_vert
                .parse2(tokens)
                .map(drop),
            Role::Type => syn::parse2::<syn::Type>(tokens).map(drop),
            Role::UseTree => syn::parse2::<syn::ItemUse>(quote::quote!(use #tokens;)).map(drop),
        }
    }

    /// The identifier by which the code names `name`, also from inside a format string. It has the
    /// code's own hygiene.
    pub fn mention(&self, name: &str) -> Option<Ident> {
        let tokens = flat(&self.tokens);
        let placeholder = format!("{{{name}");
        tokens
            .iter()
            .enumerate()
            .find_map(|(at, token)| match token {
                TokenTree::Ident(word) if word.to_string().trim_start_matches("r#") == name => {
                    let is_field = is_mark(&tokens, at.wrapping_sub(1), '.')
                        && !is_mark(&tokens, at.wrapping_sub(2), '.');
                    (!is_field).then(|| word.clone())
                }
                TokenTree::Literal(text) if text.to_string().contains(&placeholder) => {
                    Some(Ident::new(name, text.span()))
                }
                _ => None,
            })
    }

    pub fn is_block(&self) -> bool {
        let trees: Vec<_> = self.tokens.clone().into_iter().take(2).collect();
        matches!(&trees[..], [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace)
    }

    /// Whether the code may leave its function with an error.
    pub fn may_fail(&self) -> bool {
        let tokens = flat(&self.tokens);
        tokens.iter().enumerate().any(|(at, token)| match token {
            TokenTree::Punct(mark) => mark.as_char() == '?',
            TokenTree::Ident(word) => {
                let is_macro = is_mark(&tokens, at + 1, '!')
                    && matches!(tokens.get(at + 2), Some(TokenTree::Group(_)));
                word == "return"
                    || is_macro && word != "if" && !PLAIN_MACROS.iter().any(|plain| word == plain)
            }
            _ => false,
        })
    }

    /// The variable that a pattern binds: `value`, else its last name in lower case.
    pub fn variable(&self) -> Option<Ident> {
        let tokens = flat(&self.tokens);
        let last = tokens
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, token)| match token {
                TokenTree::Ident(word)
                    if word.to_string().starts_with(char::is_lowercase)
                        && !is_mark(&tokens, at + 1, ':') =>
                {
                    Some(word.clone())
                }
                _ => None,
            });
        self.mention("value").or(last)
    }
}

/// The lifetimes that the tokens name, without their quote.
pub fn lifetimes(tokens: &TokenStream) -> Vec<String> {
    let tokens = flat(tokens);
    (1..tokens.len())
        .filter(|&at| is_mark(&tokens, at - 1, '\''))
        .map(|at| tokens[at].to_string())
        .collect()
}

/// Puts other tokens in place of each name that `replacement` knows, unless it is part of a path.
pub fn substitute(
    tokens: TokenStream,
    replacement: &impl Fn(&str) -> Option<TokenStream>,
) -> TokenStream {
    let trees: Vec<_> = tokens.into_iter().collect();
    let replace = |(at, tree): (usize, &TokenTree)| match tree {
        TokenTree::Group(group) => {
            let mut replaced =
                proc_macro2::Group::new(group.delimiter(), substitute(group.stream(), replacement));
            replaced.set_span(group.span());
            TokenTree::Group(replaced).into()
        }
        TokenTree::Ident(word)
            if !is_mark(&trees, at.wrapping_sub(1), ':')
                && !is_mark(&trees, at.wrapping_sub(1), '\'') =>
        {
            replacement(&word.to_string()).unwrap_or_else(|| tree.clone().into())
        }
        _ => TokenStream::from(tree.clone()),
    };
    trees.iter().enumerate().map(replace).collect()
}

/// A type with the spacing that rustfmt would give it.
pub fn spell(tokens: &TokenStream) -> String {
    let mut text = String::new();
    for tree in tokens.clone() {
        let after_word = text.ends_with(|c: char| unicode_ident::is_xid_continue(c) || c == '"');
        match tree {
            TokenTree::Group(group) => {
                let (opener, closer) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => (if after_word { " [" } else { "[" }, "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::None => (if after_word { " " } else { "" }, ""),
                };
                text.extend([opener, spell(&group.stream()).trim_end(), closer]);
            }
            TokenTree::Punct(mark) => match (mark.as_char(), mark.spacing()) {
                (mark @ (',' | ';'), _) => text.extend([mark, ' ']),
                (mark @ ('+' | '='), Spacing::Alone) if !text.ends_with(['<', '>', '=', '!']) => {
                    text.extend([' ', mark, ' '])
                }
                (mark, _) => text.push(mark),
            },
            word => text.extend([if after_word { " " } else { "" }, &word.to_string()]),
        }
    }
    text
}

/// Every tree, each group followed by what it holds.
fn flat(tokens: &TokenStream) -> Vec<TokenTree> {
    let mut all = Vec::new();
    let mut open = vec![tokens.clone().into_iter()];
    while let Some(trees) = open.last_mut() {
        let Some(tree) = trees.next() else {
            open.pop();
            continue;
        };
        if let TokenTree::Group(group) = &tree {
            open.push(group.stream().into_iter());
        }
        all.push(tree);
    }
    all
}

fn is_mark(tokens: &[TokenTree], at: usize, wanted: char) -> bool {
    matches!(tokens.get(at), Some(TokenTree::Punct(mark)) if mark.as_char() == wanted)
}

/// Within a statement, each token may start a nested expression.
fn depth_bound(tokens: TokenStream) -> usize {
    let mut deepest = 0;
    let mut run = 0;
    for tree in tokens {
        run = if is_mark(std::slice::from_ref(&tree), 0, ';') {
            0
        } else {
            run + 1
        };
        let inside = if let TokenTree::Group(group) = tree {
            2 + depth_bound(group.stream())
        } else {
            0
        };
        deepest = deepest.max(run + inside);
    }
    deepest
}
