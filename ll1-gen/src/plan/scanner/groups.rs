//! Which tokens their first bytes cannot tell apart.

use std::collections::HashMap;

use super::bytes::ByteDfa;
use crate::base::graph::depth_first;
use crate::grammar::{Grammar, TokenSet};
use crate::lexer::StateId;

/// Bytes that one matcher must handle, with all that they can start.
#[derive(Default)]
pub struct Group {
    pub first_bytes: Vec<u8>,
    pub tokens: TokenSet,
}

impl Group {
    /// Those of its first bytes that can start a contextual token.
    pub fn contextual_bytes(&self, grammar: &Grammar, starters: &[TokenSet]) -> Vec<u8> {
        let mut bytes = self.first_bytes.clone();
        bytes.retain(|&byte| {
            let mut tokens = starters[usize::from(byte)].iter();
            tokens.any(|token| grammar.tokens[token].contextual.is_some())
        });
        bytes
    }
}

/// For each byte, the tokens that it can start, and those that these serve as.
pub fn starters(grammar: &Grammar, dfa: &ByteDfa<'_>) -> Vec<TokenSet> {
    let states = &dfa.mode.dfa.states;
    let keywords = &dfa.mode.keywords;
    let graph = dfa.mode.dfa.successors();
    let mut known: HashMap<Vec<StateId>, TokenSet> = HashMap::new();
    let tokens_from = |byte| {
        let tokens = known
            .entry(dfa.first_targets(byte))
            .or_insert_with_key(|roots| {
                let reached = depth_first(&graph, roots.iter().copied(), |_, _| {});
                reached
                    .into_iter()
                    .filter_map(|state| states[state].token)
                    .collect()
            });
        tokens.clone()
    };
    let mut starters: Vec<TokenSet> = (0..=u8::MAX).map(tokens_from).collect::<Vec<_>>();
    for word in &keywords.words {
        let first = word.text.as_bytes()[0];
        for byte in [
            first,
            if keywords.folds_case {
                first.to_ascii_uppercase()
            } else {
                first
            },
        ] {
            starters[usize::from(byte)].insert(word.token);
        }
    }
    for tokens in &mut starters {
        let hosts: TokenSet = tokens
            .iter()
            .filter_map(|token| grammar.tokens[token].serves_as)
            .collect();
        tokens.add(&hosts);
    }
    starters
}

/// All first bytes of a token are in one group. Those of skipped text need not be, since no decision
/// asks for it: blanks get a matcher of their own even if some rare one starts like a name.
pub fn of(grammar: &Grammar, starters: &[TokenSet]) -> Vec<Group> {
    let skips: TokenSet = grammar
        .tokens
        .ids()
        .filter(|&token| grammar.tokens[token].is_skip)
        .collect();
    let mut groups: Vec<Group> = Vec::new();
    for (byte, tokens) in (0..=u8::MAX)
        .zip(starters)
        .filter(|(_, tokens)| !tokens.is_empty())
    {
        let kept = tokens.difference(&skips);
        let mut joined = Group {
            first_bytes: vec![byte],
            tokens: tokens.clone(),
        };
        for group in groups.extract_if(.., |group| {
            group.tokens == *tokens || group.tokens.intersects(&kept)
        }) {
            joined.first_bytes.extend(group.first_bytes);
            joined.tokens.add(&group.tokens);
        }
        joined.first_bytes.sort();
        groups.push(joined);
    }
    groups.sort_by_key(|group| group.first_bytes[0]);
    groups
}
