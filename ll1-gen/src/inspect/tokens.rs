//! The tokens of an input. A grammar with `extern` tokens has no lexer, so its input is a list of
//! words, each the name of a token or the text of a literal.

use std::cell::RefCell;
use std::collections::HashMap;

use ll1_runtime::v1::{self, Foreign, Input};
use ll1_runtime::{Span, encoding};

use crate::base::ids::Id;
use crate::grammar::{Formula, Gap, Grammar, RuleId, TokenId, TokenSet};

#[derive(Clone, Copy)]
pub struct Lexeme {
    pub token: TokenId,
    pub span: Span,
    pub gap: Gap,
}

/// Without skipped text. The last is the end of the input.
pub fn tokenize(grammar: &Grammar, lexer: &v1::Grammar<'_>, text: &str) -> Vec<Lexeme> {
    tokenize_in(grammar, lexer, text, |_, _| true)
}

/// The same, where `allows` tells whether a contextual token can come after those so far.
pub fn tokenize_in(
    grammar: &Grammar,
    lexer: &v1::Grammar<'_>,
    text: &str,
    mut allows: impl FnMut(&[Lexeme], TokenId) -> bool,
) -> Vec<Lexeme> {
    let read = RefCell::new(Vec::new());
    let context = |_, kind| allows(&read.borrow(), TokenId::new(usize::from(kind)));
    with_input(grammar, text, |input| {
        for (kind, span, gap) in encoding::tokens_in(lexer, input, context) {
            let token = TokenId::new(usize::from(kind));
            read.borrow_mut().push(Lexeme { token, span, gap });
        }
    });
    read.into_inner()
}

/// Gives `f` the text as the runtime takes it.
pub fn with_input<R>(grammar: &Grammar, text: &str, f: impl FnOnce(Input<'_>) -> R) -> R {
    if grammar.extern_type.is_none() {
        return f(Input::Text(text));
    }
    let external = grammar
        .tokens
        .entries()
        .filter(|(_, token)| token.external.is_some());
    let kinds: HashMap<_, _> = external
        .map(|(id, token)| (token.literal().unwrap_or(&token.name), id.kind()))
        .collect();
    let words = text
        .trim_start_matches('\u{feff}')
        .split_whitespace()
        .map(|word| {
            let start = word.as_ptr().addr() - text.as_ptr().addr();
            (Ok::<_, ()>(word), start..start + word.len())
        });
    let (lexer, _) = Foreign::new(words, |word| kinds.get(word).copied());
    f(lexer.drain().input())
}

/// The tokens that `found` can be taken for: itself first, then what a soft keyword serves as.
pub fn readings(grammar: &Grammar, found: TokenId) -> impl Iterator<Item = TokenId> + use<> {
    let eof = grammar.eof().filter(|_| found == TokenId::END);
    [found]
        .into_iter()
        .chain(grammar.tokens[found].serves_as)
        .chain(eof)
}

/// Whether the input goes on as a rule demands, if that stands for a test. The last token is the end of the input.
pub fn passes(grammar: &Grammar, rule: RuleId, input: &[Lexeme]) -> bool {
    grammar.rules[rule].test().is_none_or(|test| {
        let mut formula = grammar.tests[test].formula.clone();
        let mut input = input.iter();
        while let Some(next) = input.next().filter(|_| !formula.is_known()) {
            formula = formula.after(next.token, next.gap);
        }
        formula == Formula::TRUE
    })
}

/// In the order that lists show them: the end of the input last.
pub fn in_order(tokens: &TokenSet) -> impl Iterator<Item = TokenId> {
    let end = tokens.contains(TokenId::END).then_some(TokenId::END);
    tokens
        .iter()
        .filter(|&token| token != TokenId::END)
        .chain(end)
}
