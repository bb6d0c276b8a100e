//! An error with the places before it. The mistake is often a little before the token that is refused, and a probe
//! cannot back up. So a scout goes ahead to that token, and a second reader stops short of it:
//!
//! ```text
//! … x = 1 ; y = 2 ; if ( a b ) …
//!       ^ follower         ^ scout
//!       └── a small repair may start anywhere here
//! ```

use alloc::vec::Vec;

use super::tokens::{Reader, Tokens};
use crate::lexer::Lexeme;
use crate::machine::Halt;

/// How many tokens before the error a small repair may start.
const MAX_BACK: usize = 8;

/// An error, with the places just before it. Indices count the tokens since the previous edit.
pub(super) struct Site<'p> {
    pub halt: Halt,
    /// The index of the token that was refused.
    pub error: usize,
    /// All tokens up to that one, and it.
    pub tokens: Vec<Lexeme>,
    /// The reader before each of the last of them.
    recent: Vec<Reader<'p>>,
    /// The reader before the first.
    start: Reader<'p>,
}

/// Reads the tokens before an error once more, as far as it is asked to.
pub(super) struct Walker<'p> {
    reader: Reader<'p>,
    next: usize,
}

impl<'p> Site<'p> {
    /// A scout has found that the token with the index `error` is refused.
    pub fn new(start: Reader<'p>, error: usize, halt: Halt, tokens: &mut Tokens<'_>) -> Self {
        let mut follower = start.clone();
        let mut site = Self {
            halt,
            error,
            tokens: Vec::with_capacity(error + 1),
            recent: Vec::new(),
            start,
        };
        for index in 0..=error {
            if error - index <= MAX_BACK {
                site.recent.push(follower.clone());
            }
            let (token, taken) = tokens.advance(&mut follower);
            debug_assert_eq!(taken.is_ok(), index < error, "the scout read the same");
            site.tokens.push(token);
        }
        site
    }

    pub fn walker(&self) -> Walker<'p> {
        Walker {
            reader: self.start.clone(),
            next: 0,
        }
    }

    /// The first index that [`Self::before`] knows.
    pub fn earliest(&self) -> usize {
        self.error + 1 - self.recent.len()
    }

    pub fn before(&self, index: usize) -> &Reader<'p> {
        &self.recent[index - self.earliest()]
    }

    pub fn at_error(&self) -> &Reader<'p> {
        self.before(self.error)
    }

    pub fn refused(&self) -> Lexeme {
        self.tokens[self.error]
    }
}

impl<'p> Walker<'p> {
    /// The reader before the token with this index. It never goes back.
    pub fn before(&mut self, index: usize, tokens: &mut Tokens<'_>) -> &Reader<'p> {
        debug_assert!(self.next <= index);
        for _ in self.next..index {
            let (_, taken) = tokens.advance(&mut self.reader);
            taken.expect("these tokens come before the error");
        }
        self.next = index;
        &self.reader
    }
}
