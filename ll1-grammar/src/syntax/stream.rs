//! Turns the macro's token trees into the parser's flat tokens.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};

use super::token::{Kind, Token, literal};
use crate::base::diagnostic::FileId;

/// A token's span is its own index.
#[derive(Default)]
pub struct Flat {
    pub tokens: Vec<Token>,
    /// The compiler's span of each token.
    pub spans: Vec<proc_macro2::Span>,
    pub trees: Trees,
}

/// What the tokens were made from, so that Rust code can be handed back as it came.
#[derive(Default)]
pub struct Trees {
    /// The tree that starts at each token. A closing bracket starts none.
    pub starting: Vec<Option<TokenTree>>,
    /// What `macro_rules!` has put in for each `$name`, in the order of their first tokens, outer ones first.
    pub fragments: Vec<Fragment>,
}

pub struct Fragment {
    pub tokens: Range<usize>,
    pub group: Group,
}

/// What is left to do at the end of a group.
enum Closer {
    Input,
    Bracket(char, proc_macro2::Span),
    Fragment(usize),
}

pub fn flatten(input: TokenStream) -> Flat {
    let mut flat = Flat::default();
    let mut open = vec![(input.into_iter(), Closer::Input)];
    while let Some((trees, closer)) = open.last_mut() {
        let Some(tree) = trees.next() else {
            match *closer {
                Closer::Input => {}
                Closer::Bracket(bracket, span) => flat.push(Kind::Punct(bracket), span, None),
                Closer::Fragment(index) => {
                    flat.trees.fragments[index].tokens.end = flat.tokens.len()
                }
            }
            open.pop();
            continue;
        };
        let kind = match &tree {
            TokenTree::Group(group) => {
                let [opener, closer] = match group.delimiter() {
                    Delimiter::Parenthesis => ['(', ')'],
                    Delimiter::Brace => ['{', '}'],
                    Delimiter::Bracket => ['[', ']'],

                    Delimiter::None => {
                        let closer = Closer::Fragment(flat.trees.fragments.len());
                        flat.trees.fragments.push(Fragment {
                            tokens: flat.tokens.len()..flat.tokens.len(),
                            group: group.clone(),
                        });
                        open.push((group.stream().into_iter(), closer));
                        continue;
                    }
                };
                open.push((
                    group.stream().into_iter(),
                    Closer::Bracket(closer, group.span_close()),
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

impl Trees {
    /// The outermost fragment that starts with the first of these tokens and ends among them.
    pub fn fragment(&self, tokens: Range<usize>) -> Option<&Fragment> {
        let first = self
            .fragments
            .partition_point(|it| it.tokens.start < tokens.start);
        self.fragments[first..]
            .iter()
            .take_while(|it| it.tokens.start == tokens.start)
            .find(|it| !it.tokens.is_empty() && it.tokens.end <= tokens.end)
    }
}

impl Flat {
    fn push(&mut self, kind: Kind, span: proc_macro2::Span, tree: Option<TokenTree>) {
        self.tokens.push(Token {
            kind,
            span: FileId::ROOT.span(self.tokens.len()..self.tokens.len() + 1),
        });
        self.spans.push(span);
        self.trees.starting.push(tree);
    }
}
