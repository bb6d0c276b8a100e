//! From token patterns to the runtime's tables: for each mode a minimal DFA over classes of characters,
//! and beside it a hash table of the keywords.

mod alphabet;
#[cfg(any(test, feature = "cli"))]
mod borrowed;
mod budget;
mod closer;
mod dfa;
mod keywords;
mod minimise;
mod nfa;
mod pattern;
mod subsets;
mod tables;
#[cfg(test)]
pub mod tests;

use std::collections::{BTreeMap, HashSet};

pub use closer::Closer;
pub use dfa::{Dfa, StateId};
pub use keywords::Keywords;
pub use tables::Tables;

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, TokenId, TokenSet};
use budget::{Budget, TooLarge};
use pattern::Pattern;

pub struct Lexer {
    pub modes: Vec<Mode>,
    pub closers: IdVec<TokenId, Option<Closer>>,
}

pub struct Mode {
    pub dfa: Dfa,
    pub keywords: Keywords,
}

/// For each token that loses some text to another, the first such winner.
type Losses = BTreeMap<TokenId, TokenId>;

/// Returns `None` after reporting an error.
pub fn build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Option<Lexer> {
    try_build(grammar, diagnostics).unwrap_or_else(|excess| {
        diagnostics.push(excess.diagnostic(grammar));
        None
    })
}

fn try_build(grammar: &Grammar, diagnostics: &mut Diagnostics) -> Result<Option<Lexer>, TooLarge> {
    let mut budget = Budget::default();
    let mut patterns = Vec::new();
    let mut is_sound = true;
    let mut closers = grammar.tokens.map(|_| None);
    for token in grammar.tokens.ids() {
        let checked = Pattern::of(grammar, token, &mut budget).and_then(|pattern| {
            let Some(pattern) = pattern else {
                return Ok(());
            };
            closers[token] = Closer::of(grammar, &pattern, &mut budget)?;
            patterns.push(pattern);
            Ok(())
        });
        match checked {
            Ok(()) => {}
            Err(pattern::Fault::TooLarge(excess)) => return Err(excess),
            Err(pattern::Fault::Refused(error)) => {
                diagnostics.push(*error);
                is_sound = false;
            }
        }
    }
    if !is_sound {
        return Ok(None);
    }

    patterns.sort_by_key(|pattern| {
        (
            !pattern.is_opener,
            pattern.literal().is_none(),
            grammar.tokens[pattern.token].span,
        )
    });
    let mut by_mode = vec![Vec::new(); grammar.modes.len()];
    for pattern in &patterns {
        grammar.tokens[pattern.token]
            .modes
            .iter()
            .for_each(|&mode| by_mode[mode].push(pattern));
    }
    let mut losses = Losses::new();
    let modes = by_mode
        .into_iter()
        .map(|patterns| Mode::new(grammar, patterns, &mut losses, &mut budget));
    let lexer = Lexer {
        modes: modes.collect::<Result<_, _>>()?,
        closers,
    };
    if grammar.extern_type.is_none() {
        warn_of_shadows(grammar, &lexer, &losses, diagnostics);
    }
    Ok(Some(lexer))
}

impl Mode {
    /// Of two `patterns` that match the same text, the earlier wins.
    fn new(
        grammar: &Grammar,
        mut patterns: Vec<&Pattern<'_>>,
        losses: &mut Losses,
        budget: &mut Budget,
    ) -> Result<Self, TooLarge> {
        let others: Vec<_> = patterns
            .iter()
            .copied()
            .filter(|pattern| pattern.plain_literal().is_none())
            .collect();
        let keywords = Keywords::among(
            grammar,
            &patterns,
            &Dfa::new(&others, &mut Losses::new(), budget)?,
            losses,
        );
        let looked_up: HashSet<_> = keywords
            .words
            .iter()
            .map(|word| word.text.as_str())
            .collect();
        patterns.retain(|pattern| {
            pattern
                .key()
                .is_none_or(|key| !looked_up.contains(key.as_str()))
        });
        Ok(Self {
            dfa: Dfa::new(&patterns, losses, budget)?,
            keywords,
        })
    }

    /// The tokens that some text gives, with repeats.
    fn tokens(&self) -> impl Iterator<Item = TokenId> {
        let accepted = self.dfa.states.iter().filter_map(|state| state.token);
        accepted.chain(self.keywords.words.iter().map(|word| word.token))
    }
}

fn warn_of_shadows(
    grammar: &Grammar,
    lexer: &Lexer,
    losses: &Losses,
    diagnostics: &mut Diagnostics,
) {
    let winners: TokenSet = lexer.modes.iter().flat_map(Mode::tokens).collect();
    for (&loser, &winner) in losses
        .iter()
        .filter(|&(&loser, _)| !winners.contains(loser))
    {
        let loser = &grammar.tokens[loser];
        let winner = &grammar.tokens[winner];
        let help = match (&winner.closer, winner.literal()) {
            (Some(_), _) if loser.closer.is_none() => {
                "an opener beats every plain token: change one of the two"
            }
            (None, Some(_)) if loser.literal().is_none() => {
                "a literal beats a regular expression: remove one of the two"
            }
            _ => {
                "of two patterns that match alike the earlier wins: declare this one first, or remove it"
            }
        };
        let warning = Diagnostic::warning(
            Code::ShadowedToken,
            loser.span,
            format!("`{}` can never match", loser.name),
        );
        diagnostics.push(
            warning
                .also(winner.span, format!("`{}` takes its text", winner.name))
                .help(help),
        );
    }
}
