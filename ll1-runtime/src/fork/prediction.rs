//! Runs the DFA that the generator made for a fork, on the next tokens.
//!
//! `Grammar::predictions` has two words for each state: where its row starts in `Grammar::cells`, and
//! the target for a token that the row lacks. A target is a state, counted from the DFA's first, or an
//! answer.

use crate::grammar::Grammar;
use crate::lexer::Kind;
use crate::machine::Way;

/// A DFA may have a loop. Without a limit, each fork in a long list could read all the rest of it.
const MAX_TOKENS: usize = 64;

/// What the next tokens say about a fork.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Predicted {
    /// If the input is right, this way is.
    Way(Way),
    /// The input is wrong.
    Refused,
    Unknown,
}

impl Predicted {
    /// As a target, which is even.
    pub fn target(self) -> u16 {
        2 * match self {
            Self::Unknown => 0,
            Self::Refused => 1,
            Self::Way(way) => 2 + way,
        }
    }

    /// The target for a state, which is odd.
    pub fn target_of_state(distance: u16) -> u16 {
        2 * distance + 1
    }

    #[inline(always)]
    fn from_target(target: u16) -> Self {
        match target / 2 {
            0 => Self::Unknown,
            1 => Self::Refused,
            way => Self::Way(way - 2),
        }
    }
}

/// `next_token` gives `None` if it is unknown what that token is.
#[inline(always)]
pub(super) fn predict(
    grammar: &Grammar<'_>,
    root: usize,
    mut next_token: impl FnMut() -> Option<Kind>,
) -> Predicted {
    let mut state = root;
    for _ in 0..MAX_TOKENS {
        let row = grammar.predictions.get(2 * state) as usize;
        let Some(token) = next_token() else { break };
        let listed = grammar.cells.cell(row, token);
        let target = listed.unwrap_or_else(|| grammar.predictions.get(2 * state + 1) as u16);
        if target.is_multiple_of(2) {
            return Predicted::from_target(target);
        }
        state = root + usize::from(target / 2);
    }
    Predicted::Unknown
}
