//! What a test sees: the input, as far as it is known.

use std::collections::VecDeque;

use super::{Bnf, END, Earley};
use crate::model::{Look, Test, Token};

#[derive(Clone, Default)]
pub struct Future {
    pub tokens: Vec<Token>,
    /// The indices of the tokens, or of the end, that a line break stands before.
    pub breaks: Vec<usize>,
    /// Whether the input ends after these tokens.
    pub is_whole: bool,
}

impl Future {
    /// Whether a test before the token with this index holds, or depends on what is not known.
    pub fn may_hold(&self, test: &Test, at: usize) -> bool {
        let mut matches = test.choices.iter().map(|looks| self.matches(looks, at));
        match test.is_negated {
            true => matches.all(|it| it != Some(true)),
            false => matches.any(|it| it != Some(false)),
        }
    }

    fn matches(&self, looks: &[Look], mut at: usize) -> Option<bool> {
        for &look in looks {
            let token = self.tokens.get(at);
            if token.is_none() && !self.is_whole {
                return None;
            }
            let (holds, length) = match look {
                Look::Token(wanted) => (token == Some(&wanted), 1),
                Look::Any => (token.is_some(), 1),
                Look::End => (token.is_none(), 0),
                Look::Break => (self.breaks.contains(&at), 0),
            };
            if !holds {
                return Some(false);
            }
            at += length;
        }
        Some(true)
    }

    /// Each token starts at the same byte as it does without line breaks.
    pub fn text(&self) -> String {
        let mut text = super::text_of(&self.tokens).into_bytes();
        for &index in &self.breaks {
            text.resize(text.len().max(2 * index), b' ');
            text[2 * index - 1] = b'\n';
        }
        String::from_utf8(text).expect("tokens are letters")
    }
}

/// Whether some sentence starts so. `None` if a short search does not tell.
pub fn starts_a_sentence(bnf: &Bnf, start: &Future) -> Option<bool> {
    const TRIES: usize = 12;
    let mut queue = VecDeque::from([start.clone()]);
    for _ in 0..TRIES {
        let Some(future) = queue.pop_front() else {
            return Some(false);
        };
        let mut earley = Earley::before(bnf, future.clone());
        if !future.tokens.iter().all(|&token| earley.take(token)) {
            continue;
        }
        let expected = earley.expected();
        if future.is_whole && expected.contains(&END) {
            return Some(true);
        }
        let breaks = [None, Some(future.tokens.len())];
        for token in expected.into_iter().filter(|_| !future.is_whole) {
            for line_break in &breaks[..if bnf.has_breaks { 2 } else { 1 }] {
                let mut longer = future.clone();
                longer.breaks.extend(line_break);
                longer.tokens.extend((token != END).then_some(token));
                longer.is_whole = token == END;
                queue.push_back(longer);
            }
        }
    }
    None
}
