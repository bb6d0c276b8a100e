//! The command `more`, which makes a match the start of the next token.
//!
//! ```text
//! QUOTE : '"' -> more, pushMode(S);          fragment QUOTE = "\"";
//! mode S;                            is      token STRING = QUOTE TEXT*? "\"";
//! STRING : '"' -> popMode;                   fragment TEXT = r"(?s).";
//! TEXT : . -> more;
//! ```

use std::collections::HashSet;

use crate::base::limits;
use crate::import::model::{Expr, Grammar, MAIN, Repetition, Role, Times, Token};
use crate::import::reader::Reader;

/// Makes fragments of the `unfinished` tokens, and puts them before the tokens that can finish them.
pub fn join(unfinished: &HashSet<String>, grammar: &mut Grammar, reader: &mut Reader) {
    if unfinished.is_empty() {
        return;
    }
    let mut names = grammar.names();
    let written = std::mem::take(&mut grammar.tokens);
    let lexer = Lexer {
        tokens: &written,
        unfinished,
    };
    for token in &written {
        if unfinished.contains(&token.name) {
            let message = format!(
                "`{}` has `more`, so it is joined to each token that can follow it",
                token.name
            );
            reader.guessed(token.span, message);
            grammar.tokens.push(Token {
                role: Role::Fragment,
                ..token.clone()
            });
        }
        grammar
            .tokens
            .extend(lexer.starting_with(token, &mut Vec::new()));
    }

    // A mode that only `more` entered is now inside the patterns.
    let pushed = grammar
        .tokens
        .iter()
        .filter(|it| it.role != Role::Fragment)
        .filter_map(|it| it.push.clone());
    let entered: HashSet<_> = pushed.chain([MAIN.into()]).collect();
    for token in grammar
        .tokens
        .iter_mut()
        .filter(|it| !entered.contains(&it.modes[0]))
    {
        token.role = Role::Fragment;
    }
    let mut seen = HashSet::new();
    for token in grammar
        .tokens
        .iter_mut()
        .filter_map(|it| (!seen.insert(it.name.clone())).then_some(it))
    {
        token.name = names.take(&token.name);
    }
}

struct Lexer<'a> {
    tokens: &'a [Token],
    unfinished: &'a HashSet<String>,
}

impl<'a> Lexer<'a> {
    /// The whole tokens in which `first` is the first match to finish or to change the mode. `path` has
    /// the modes that have been entered on the way.
    fn starting_with(&self, first: &'a Token, path: &mut Vec<&'a str>) -> Vec<Token> {
        if first.role == Role::Fragment {
            return vec![first.clone()];
        }
        let filler = self.filler(&first.modes[0]);
        if !self.unfinished.contains(&first.name) {
            let pattern = Expr::sequence([filler, first.pattern.clone()]);
            return vec![Token {
                pattern,
                ..first.clone()
            }];
        }
        let Some(mode) = first.push.as_deref().filter(|mode| !path.contains(mode)) else {
            return Vec::new();
        };
        if path.len() == limits::JOINED_MODES {
            return Vec::new();
        }
        path.push(mode);
        let next = self.tokens.iter().filter(|next| next.is_in(mode));
        let rests: Vec<_> = next
            .flat_map(|next| self.starting_with(next, path))
            .collect();
        path.pop();
        let joined = |rest: Token| Token {
            pattern: Expr::sequence([filler.clone(), Expr::Name(first.name.clone()), rest.pattern]),
            modes: first.modes.clone(),
            pop: first.pop,
            push: rest.push.or(first.push.clone().filter(|_| !rest.pop)),
            span: first.span,
            ..rest
        };
        rests.into_iter().map(joined).collect()
    }

    /// Any number of the unfinished matches that stay in a mode.
    fn filler(&self, mode: &str) -> Expr {
        let stays = |token: &&Token| {
            self.unfinished.contains(&token.name) && token.is_in(mode) && token.push.is_none()
        };
        let names = self
            .tokens
            .iter()
            .filter(stays)
            .map(|token| Expr::Name(token.name.clone()));
        Expr::choice(names).repeated_as(Repetition {
            times: Times::Any,
            is_lazy: true,
        })
    }
}
