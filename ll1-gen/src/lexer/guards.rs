//! What the characters read so far cannot tell. A DFA asks it in a *guard state*, which reads nothing
//! and has an edge for "no" and one for "yes".
//!
//! ```text
//! token INT = r"[0-9]+";    token FLOAT = r"[0-9]+\." !".";
//!
//! start --digit--> INT --"."--> does "." follow? --no--> FLOAT
//! ```
//!
//! The answer "yes" leads nowhere here, so in `1..5` the longest match is `1`. Contextual tokens and `$1`
//! are guards too. So the subset construction settles ties, openers and lazy repetition for all alike.

use super::budget::{Budget, Limit, TooLarge};
use super::pattern::{LazyEnd, Pattern};
use super::regex::Regex;
use super::{Dfa, Losses};
use crate::base::ids::{Id, IdVec, Interner, id};
use crate::base::limits;
use crate::grammar::TokenId;

id!(GuardId);

/// See the runtime's `Guard`. `P` is a pattern, and at last its DFA.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Guard<P = Dfa> {
    Follows(P),
    Allowed(TokenId),
    Start { is_of_line: bool, is_behind: bool },
    CopyStarts { site: u16, ignores_case: bool },
    CopyGoesOn { site: u16 },
    CopyEnds { site: u16 },
}

impl<P> Guard<P> {
    /// The same guard with another form of its pattern.
    pub fn try_map<Q, E>(&self, f: impl FnOnce(&P) -> Result<Q, E>) -> Result<Guard<Q>, E> {
        Ok(match *self {
            Self::Follows(ref pattern) => Guard::Follows(f(pattern)?),
            Self::Allowed(token) => Guard::Allowed(token),
            Self::CopyStarts { site, ignores_case } => Guard::CopyStarts { site, ignores_case },
            Self::Start {
                is_of_line,
                is_behind,
            } => Guard::Start {
                is_of_line,
                is_behind,
            },
            Self::CopyGoesOn { site } => Guard::CopyGoesOn { site },
            Self::CopyEnds { site } => Guard::CopyEnds { site },
        })
    }
}

/// What the DFAs of one lexer share while they are built.
#[derive(Default)]
pub struct Workshop {
    pub budget: Budget,
    guards: Interner<GuardId, Guard<Regex>>,
    /// The token that first asked for each.
    owners: IdVec<GuardId, TokenId>,
}

impl Workshop {
    pub fn guard(&mut self, guard: Guard<Regex>, owner: TokenId) -> Result<GuardId, Limit> {
        let id = self.guards.intern(guard);
        if id.index() == self.owners.len() {
            self.owners.push(owner);
        }
        (id.index() < limits::KINDS)
            .then_some(id)
            .ok_or(Limit::Work)
    }

    /// The DFA of one part of a token.
    pub fn dfa_of(&mut self, token: TokenId, regex: Regex, end: LazyEnd) -> Result<Dfa, TooLarge> {
        Dfa::new(
            &[&Pattern::part_of(token, regex, end)],
            &mut Losses::new(),
            self,
        )
    }

    /// Gives each condition its DFA, which may ask for further guards.
    pub fn finish(mut self) -> Result<IdVec<GuardId, Guard>, TooLarge> {
        let mut finished = IdVec::default();
        while let Some(guard) = self.guards.values.get(finished.len()).cloned() {
            let owner = self.owners[GuardId::new(finished.len())];
            let dfa_of = |regex: &Regex| {
                self.dfa_of(owner, regex.clone().after_any(Some(0)), LazyEnd::Earliest)
            };
            finished.push(guard.try_map(dfa_of)?);
        }
        Ok(finished)
    }
}
