//! How a descent function looks at the next token, and takes it.
//!
//! With a fused scanner, no token is scanned before the parser asks. A choice between `"["`, `STRING` and
//! `NUMBER` needs only the next byte, and the arm that it picks then scans its own token. A choice between
//! `"if"` and `NAME` has to run the matcher for letters first, but only if the byte is a letter.

use std::collections::BTreeMap;

use super::Arm;
use crate::grammar::TokenId;
use crate::plan::scanner::{Access, MatcherId, Scanner};

/// How a choice picks its arm.
pub enum Dispatch {
    /// By the kind of the next token, which a lexer that is not fused has ready.
    Kind,
    /// By the next byte.
    Byte,
    /// By the kind of the next token, which is looked up in the way that its first byte calls for.
    Scan(Vec<(Vec<u8>, Lookup)>),
}

#[derive(Clone, Copy)]
pub enum Lookup {
    /// Only this token starts so.
    Known(TokenId),
    /// Runs a short matcher. If the token is not taken now, it will be scanned again.
    PeekUncached(MatcherId),
    /// Runs a matcher, and remembers what it found.
    Peek(MatcherId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Take {
    /// A choice has just scanned it.
    Seen,
    /// A choice has just seen the byte that it is.
    SeenByte,
    /// Checks the kind of the next token, which a lexer that is not fused has ready.
    Kind,
    Byte(u8),
    /// Runs this matcher.
    Scan(MatcherId),
    /// The same, unless an earlier choice has done so and remembers the token.
    Peeked(MatcherId),
}

impl Dispatch {
    pub(super) fn new(scanner: &Scanner, arms: &[Arm]) -> Self {
        if !scanner.is_fused() {
            return Self::Kind;
        }
        let mut lookups = Vec::new();
        let mut shared = BTreeMap::<MatcherId, Vec<TokenId>>::new();
        for token in arms.iter().flat_map(|arm| arm.on.iter()) {
            match scanner.access(token) {
                Access::Shared(matcher) => shared.entry(matcher).or_default().push(token),
                _ => lookups.push((scanner.first_bytes([token]), Lookup::Known(token))),
            }
        }
        if shared.is_empty() {
            return Self::Byte;
        }
        for (id, tokens) in shared {
            let matcher = &scanner.matchers[id];
            lookups.push(if matcher.is_short {
                (scanner.first_bytes(tokens), Lookup::PeekUncached(id))
            } else if tokens.len() == 1 {
                (scanner.first_bytes(tokens), Lookup::Peek(id))
            } else {
                // The token will be scanned anyway, and one branch on its kind beats one on its
                // first byte before that.
                (matcher.first_bytes.clone(), Lookup::Peek(id))
            });
        }
        Self::Scan(lookups)
    }
}

impl Take {
    /// `is_seen` tells whether a choice has just picked its arm for this token.
    pub(super) fn new(scanner: &Scanner, token: TokenId, is_seen: bool) -> Self {
        match scanner.is_fused().then(|| scanner.access(token)) {
            None | Some(Access::Shared(_)) if is_seen => Self::Seen,
            None => Self::Kind,
            Some(Access::Byte(_)) if is_seen => Self::SeenByte,
            Some(Access::Byte(byte)) => Self::Byte(byte),
            Some(Access::Shared(id)) if !scanner.matchers[id].is_short => Self::Peeked(id),
            // A choice sees only the first byte of a sole token, so that is scanned even if it was seen.
            Some(Access::Sole(id) | Access::Shared(id)) => Self::Scan(id),
        }
    }

    pub fn may_fail(self) -> bool {
        !matches!(self, Self::Seen | Self::SeenByte)
    }
}
