//! The user's Rust inside a grammar. It is checked and looked at, but never edited.

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use syn::parse::Parser;

use super::normalized;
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
pub enum Category {
    Block,
    Expression,
    Pattern,
    Type,
    UseTree,
}

impl Category {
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
    pub fn check(&self, category: Category) -> syn::Result<()> {
        let tokens = self.tokens.clone();
        match category {
            _ if depth_bound(tokens.clone()) > MAX_CHECKED_DEPTH => Ok(()),
            Category::Block => syn::parse2::<syn::ExprBlock>(tokens).map(drop),
            Category::Expression => syn::parse2::<syn::Expr>(tokens).map(drop),
            Category::Pattern => syn::Pat::parse_multi_with_leading_vert
                .parse2(tokens)
                .map(drop),
            Category::Type => syn::parse2::<syn::Type>(tokens).map(drop),
            Category::UseTree => syn::parse2::<syn::ItemUse>(quote::quote!(use #tokens;)).map(drop),
        }
    }

    /// The identifier by which the code names `name`, also from inside a format string. It has the
    /// code's own hygiene.
    pub fn mention(&self, name: &str) -> Option<Ident> {
        let tokens = flat(&self.tokens);
        tokens
            .iter()
            .enumerate()
            .find_map(|(at, token)| match token {
                TokenTree::Ident(word) if word.to_string().trim_start_matches("r#") == name => {
                    let is_field = is_mark(&tokens, at.wrapping_sub(1), '.')
                        && !is_mark(&tokens, at.wrapping_sub(2), '.');
                    (!is_field).then(|| word.clone())
                }
                TokenTree::Literal(text) if formats(&text.to_string(), name) => {
                    Some(Ident::new(name, text.span()))
                }
                _ => None,
            })
    }

    /// Whether the code has `name = …` or `name.field = …`, other than in a `let` or as an argument's name.
    pub fn assigns(&self, name: &str) -> bool {
        let tokens = flat(&self.tokens);
        let is_word = |at: usize, text: &str| matches!(tokens.get(at), Some(TokenTree::Ident(word)) if word == text);
        (0..tokens.len()).filter(|&at| is_word(at, name)).any(|at| {
            let before = at.wrapping_sub(1);
            let is_other = is_word(before, "let")
                || is_word(before, "mut")
                || is_mark(&tokens, before, '.')
                || is_mark(&tokens, before, ',');
            let sign = if is_mark(&tokens, at + 1, '.') {
                at + 3
            } else {
                at + 1
            };
            let sign =
                sign + usize::from(is_mark(&tokens, sign, '+') || is_mark(&tokens, sign, '-'));
            let is_longer_sign = is_mark(&tokens, sign + 1, '=') || is_mark(&tokens, sign + 1, '>');
            !is_other && is_mark(&tokens, sign, '=') && !is_longer_sign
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

    /// The variable that a pattern binds: `value`, else its last name that starts with a letter other than
    /// a capital, and is no literal, field or part of a path.
    pub fn variable(&self) -> Option<Ident> {
        let tokens = flat(&self.tokens);
        let is_variable = |at: usize, word: &Ident| {
            let name = word.to_string();
            name.starts_with(|c: char| c != '_' && !c.is_uppercase())
                && !matches!(&name[..], "true" | "false" | "ref" | "mut")
                && !is_mark(&tokens, at + 1, ':')
                && !follows_path_separator(&tokens, at)
        };
        let last = tokens
            .iter()
            .enumerate()
            .rev()
            .find_map(|(at, token)| match token {
                TokenTree::Ident(word) if is_variable(at, word) => Some(word.clone()),
                _ => None,
            });
        self.mention("value").or(last)
    }
}

/// Whether a format string names `name`: as in `{name:?}`, or as a width or precision in `{:>name$}`.
fn formats(string: &str, name: &str) -> bool {
    string.split('{').skip(1).any(|placeholder| {
        let argument = placeholder.split(['}', ':']).next().unwrap_or_default();
        let is_count = |before_dollar: &str| {
            let start = before_dollar.trim_end_matches(unicode_ident::is_xid_continue);
            // The flag for zeros may come just before it.
            normalized(before_dollar[start.len()..].trim_start_matches('0')) == name
        };
        let mut counts = placeholder.split('$').rev().skip(1);
        normalized(argument.trim_end()) == name || counts.any(is_count)
    })
}

/// The lifetimes that a type names, without their quote, except those that a `for<…>` in it declares.
pub fn lifetimes(tokens: &TokenStream) -> Vec<String> {
    let tokens = flat(tokens);
    let mut declared = Vec::new();
    let mut used = Vec::new();
    let mut is_in_binder = false;
    for (at, token) in tokens.iter().enumerate() {
        match token {
            TokenTree::Ident(word) if word == "for" => is_in_binder = is_mark(&tokens, at + 1, '<'),
            TokenTree::Ident(word) if is_mark(&tokens, at.wrapping_sub(1), '\'') => {
                let list = if is_in_binder {
                    &mut declared
                } else {
                    &mut used
                };
                list.push(word.to_string());
            }
            TokenTree::Punct(mark) if mark.as_char() == '>' => is_in_binder = false,
            _ => {}
        }
    }
    used.retain(|name| !declared.contains(name));
    used
}

/// Code from a file, with its names as rustc would give them to a macro.
pub(super) fn normalize_names(tokens: TokenStream) -> TokenStream {
    let normalize = |tree| match tree {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), normalize_names(group.stream())).into()
        }
        TokenTree::Ident(word) => {
            let name = normalized(&word.to_string());
            match name.strip_prefix("r#") {
                Some(name) => Ident::new_raw(name, word.span()).into(),
                None => Ident::new(&name, word.span()).into(),
            }
        }
        other => other,
    };
    tokens.into_iter().map(normalize).collect()
}

/// Gives tokens that were read from a file the span of the string that names it. Their own is that of the
/// macro, which would read them in the edition of our crate and not in that of the user's.
pub fn with_span(tokens: TokenStream, span: proc_macro2::Span) -> TokenStream {
    let respan = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), with_span(group.stream(), span)).into();
        }
        tree.set_span(span);
        tree
    };
    tokens.into_iter().map(respan).collect()
}

/// `macro_rules!` keeps a fragment together with invisible brackets, which rustc ignores once they have
/// been through a procedural macro. So where they matter they become real: `2 * $e` is `2 * (3 - 1)`.
/// What lies inside real brackets is handed back untouched, and keeps its fragments.
pub(super) fn open_fragments(tokens: TokenStream, category: Category) -> TokenStream {
    let trees: Vec<_> = tokens.into_iter().collect();
    let has_neighbours = trees.len() > 1;
    let open = |tree| match tree {
        TokenTree::Group(fragment) if fragment.delimiter() == Delimiter::None => {
            let inside = open_fragments(fragment.stream(), category);
            if has_neighbours && may_fall_apart(&inside, category) {
                let mut bracketed = Group::new(Delimiter::Parenthesis, inside);
                bracketed.set_span(fragment.span());
                TokenTree::from(bracketed).into()
            } else {
                inside
            }
        }
        other => TokenStream::from(other),
    };
    trees.into_iter().map(open).collect()
}

/// Whether an operator beside the code could take a part of it for its operand.
fn may_fall_apart(code: &TokenStream, category: Category) -> bool {
    use syn::Expr;
    let trees: Vec<_> = code.clone().into_iter().collect();
    let has = |mark| (0..trees.len()).any(|at| is_mark(&trees, at, mark));
    match category {
        Category::Type => has('+'),
        Category::Pattern => has('|'),
        Category::Expression if depth_bound(code.clone()) > MAX_CHECKED_DEPTH => true,
        // A fragment in an expression may also be a path or a type, which brackets would break.
        Category::Expression => {
            trees.len() > 1 && !matches!(syn::parse2(code.clone()), Ok(Expr::Path(_)) | Err(_))
        }
        Category::Block | Category::UseTree => false,
    }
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
                Group::new(group.delimiter(), substitute(group.stream(), replacement));
            replaced.set_span(group.span());
            TokenTree::Group(replaced).into()
        }
        TokenTree::Ident(word)
            if !follows_path_separator(&trees, at)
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
                ('\'', _) if after_word => text.push_str(" '"),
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

fn follows_path_separator(tokens: &[TokenTree], at: usize) -> bool {
    is_mark(tokens, at.wrapping_sub(1), ':') && is_mark(tokens, at.wrapping_sub(2), ':')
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
