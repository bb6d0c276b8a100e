//! Takes out of the DFA the literals that a token for names also matches, and lays out their hash table.

use std::collections::HashMap;

use ll1_runtime::v1 as rt;

use super::pattern::Pattern;
use super::{Dfa, Losses, StateId};
use crate::grammar::{Grammar, TokenId, TokenSet};

#[derive(Default)]
pub struct Keywords {
    pub words: Vec<Word>,
    /// The tokens whose text may turn out to be a keyword.
    pub hosts: TokenSet,
    pub folds_case: bool,
    pub hash: Hash,
}

pub struct Word {
    /// In lower case if case is folded.
    pub text: String,
    pub token: TokenId,
}

/// See [`rt::Keywords`].
#[derive(Default)]
pub struct Hash {
    /// Indices of words, from 1.
    pub slots: Vec<u16>,
    pub multiplier: u64,
    pub shift: u32,
    pub probes: usize,
}

impl Keywords {
    /// `others` is the DFA of the `patterns` that are no plain literals.
    pub(super) fn among(
        grammar: &Grammar,
        patterns: &[&Pattern],
        others: &Dfa,
        losses: &mut Losses,
    ) -> Self {
        let can_host = |pattern: &Pattern| {
            pattern.regex.is_endless()
                && !pattern.is_opener
                && !grammar.tokens[pattern.token].is_skip
        };
        let candidates: TokenSet = patterns
            .iter()
            .filter(|pattern| can_host(pattern))
            .map(|host| host.token)
            .collect();
        let mut keywords = Self {
            folds_case: grammar.ignores_case,
            ..Self::default()
        };
        let mut owners = HashMap::new();
        for pattern in patterns {
            let (Some(text), token) = (pattern.key(), pattern.token) else {
                continue;
            };
            if let Some(&owner) = owners.get(&text) {
                losses.entry(token).or_insert(owner);
                continue;
            }
            owners.insert(text.clone(), token);
            let fits =
                text.len() <= rt::Keyword::MAX_LEN && (text.is_ascii() || !keywords.folds_case);
            if fits
                && !grammar.tokens[token].is_skip
                && let Some(hosts) = tokens_of(others, &text, keywords.folds_case)
                && hosts.difference(&candidates).is_empty()
            {
                keywords.hosts.add(&hosts);
                keywords.words.push(Word { text, token });
            }
        }
        Self {
            hash: Hash::of(&keywords.entries()[1..]),
            ..keywords
        }
    }

    pub fn longest(&self) -> usize {
        self.words
            .iter()
            .map(|word| word.text.len())
            .max()
            .unwrap_or(0)
    }

    pub(super) fn entries(&self) -> Vec<rt::Keyword> {
        let words = self
            .words
            .iter()
            .map(|word| rt::Keyword::new(&word.text, word.token.kind()));
        [rt::Keyword::NONE].into_iter().chain(words).collect()
    }
}

/// The tokens that the spellings of `text` are, unless one of them is none or meets a guard.
fn tokens_of(dfa: &Dfa, text: &str, folds_case: bool) -> Option<TokenSet> {
    let mut states = vec![StateId::START];
    for c in text.chars() {
        if states.iter().any(|&from| dfa.states[from].guard.is_some()) {
            return None;
        }
        let classes = [
            c,
            if folds_case {
                c.to_ascii_uppercase()
            } else {
                c
            },
        ]
        .map(|c| dfa.alphabet.class_of(c));
        states = states
            .iter()
            .flat_map(|&from| classes.map(|class| dfa.step(from, class)))
            .collect::<Option<_>>()?;
        states.sort();
        states.dedup();
    }
    states
        .iter()
        .map(|&state| dfa.states[state].token)
        .collect()
}

impl Hash {
    /// Tries a fixed series of multipliers, and keeps the one that needs the fewest probes.
    fn of(words: &[rt::Keyword]) -> Self {
        const INSERTIONS: usize = 100_000;
        if words.is_empty() {
            return Self::default();
        }
        let bits = (8 * words.len()).next_power_of_two().ilog2();
        let mut best = Self {
            probes: usize::MAX,
            ..Self::default()
        };
        let mut multiplier = 0x9E37_79B9_7F4A_7C15_u64;
        for _ in 0..(INSERTIONS / words.len()).clamp(1, 1_000) {
            best = Self::place(words, multiplier, bits, best.probes - 1).unwrap_or(best);
            if best.probes == 1 {
                break;
            }
            multiplier = multiplier
                .wrapping_mul(0xD134_2543_DE82_EF95)
                .wrapping_add(2);
        }
        best
    }

    fn place(words: &[rt::Keyword], multiplier: u64, bits: u32, max_probes: usize) -> Option<Self> {
        let mut slots = vec![0; (1 << bits) + words.len()];
        let mut probes = 1;
        let shift = u64::BITS - bits;
        for (index, word) in (1..).zip(words) {
            let home = word.slot(multiplier, shift);
            let distance = slots[home..]
                .iter()
                .take(max_probes)
                .position(|&slot| slot == 0)?;
            slots[home + distance] = index;
            probes = probes.max(distance + 1);
        }
        slots.truncate((1 << bits) + probes - 1);
        Some(Self {
            slots,
            multiplier,
            shift,
            probes,
        })
    }
}
