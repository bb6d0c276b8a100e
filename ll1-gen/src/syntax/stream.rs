//! Turns the macro's token trees into the parser's flat tokens.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

use super::token::{Kind, Token, literal};
use crate::base::diagnostic::Span;

/// Three parallel lists. A token's span is its own index.
#[derive(Default)]
pub struct Flat {
    pub tokens: Vec<Token>,
    pub spans: Vec<proc_macro2::Span>,
    /// The tree that starts at each token. A closing bracket starts none.
    pub trees: Vec<Option<TokenTree>>,
}

pub fn flatten(input: TokenStream) -> Flat {
    let mut flat = Flat::default();
    let mut open = vec![(input.into_iter(), None)];
    while let Some((trees, closer)) = open.last_mut() {
        let Some(tree) = trees.next() else {
            closer
                .iter()
                .for_each(|&(bracket, span)| flat.push(Kind::Punct(bracket), span, None));
            open.pop();
            continue;
        };
        let kind = match &tree {
            TokenTree::Group(group) => {
                let [opener, closer] = match group.delimiter() {
                    Delimiter::Parenthesis => ['(', ')'],
                    Delimiter::Brace => ['{', '}'],
                    Delimiter::Bracket => ['[', ']'],
                    // What `macro_rules!` puts around a fragment.
                    Delimiter::None => {
                        open.push((group.stream().into_iter(), None));
                        continue;
                    }
                };
                open.push((
                    group.stream().into_iter(),
                    Some((closer, group.span_close())),
                ));
                flat.push(Kind::Punct(opener), group.span_open(), Some(tree));
                continue;
            }
            TokenTree::Ident(word) => Kind::Word(word.to_string().trim_start_matches("r#").into()),
            TokenTree::Punct(mark) if mark.as_char() == '\'' => Kind::Rust,
            TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint => {
                Kind::Joint(mark.as_char())
            }
            TokenTree::Punct(mark) => Kind::Punct(mark.as_char()),
            TokenTree::Literal(value) => Some(literal(&value.to_string()))
                .filter(|kind| *kind != Kind::Invalid)
                .unwrap_or(Kind::Rust),
        };
        flat.push(kind, tree.span(), Some(tree));
    }
    let end = flat
        .spans
        .last()
        .copied()
        .unwrap_or_else(proc_macro2::Span::call_site);
    flat.push(Kind::End, end, None);
    flat
}

impl Flat {
    fn push(&mut self, kind: Kind, span: proc_macro2::Span, tree: Option<TokenTree>) {
        self.tokens.push(Token {
            kind,
            span: Span::new(self.tokens.len(), self.tokens.len() + 1),
        });
        self.spans.push(span);
        self.trees.push(tree);
    }
}
