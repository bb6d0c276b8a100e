//! The items `&x` and `!x`.

use super::{TokenId, TokenSet};
use crate::base::ids::id;

id!(TestId);

/// Which of the sets of skips that tests name have a member in the text before a token. Each has a bit.
pub type Gap = u8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Test {
    pub formula: Formula,
    /// The next tokens with which it may hold.
    pub next: TokenSet,
}

/// What has to be true of the input from some place on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    Known(bool),
    /// One of these tokens is next, and the formula holds after it.
    Token(TokenSet, Box<Formula>),
    End,
    /// The gap before the next token has this bit.
    Skipped(Gap),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    pub const TRUE: Self = Self::Known(true);
    pub const FALSE: Self = Self::Known(false);

    pub fn negated(self) -> Self {
        match self {
            Self::Known(value) => Self::Known(!value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, true, Self::All)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, false, Self::Any)
    }

    /// `neutral` is the value of no parts.
    fn joined(
        parts: impl IntoIterator<Item = Self>,
        neutral: bool,
        join: fn(Vec<Self>) -> Self,
    ) -> Self {
        let mut open = Vec::new();
        for part in parts {
            match part {
                Self::Known(value) if value != neutral => return part,
                Self::Known(_) => {}
                _ if open.contains(&part) => {}
                _ => open.push(part),
            }
        }
        match open.len() {
            0 => Self::Known(neutral),
            1 => open.remove(0),
            _ => join(open),
        }
    }

    /// What is left to hold after a token. After `END` that is always known.
    pub fn after(&self, token: TokenId, gap: Gap) -> Self {
        let after = |part: &Self| part.after(token, gap);
        match self {
            Self::Known(value) => Self::Known(*value),
            Self::Token(tokens, rest) if tokens.contains(token) => (**rest).clone(),
            Self::Token(..) => Self::FALSE,
            Self::End => Self::Known(token == TokenId::END),
            Self::Skipped(bit) => Self::Known(gap & bit != 0),
            Self::Not(inner) => after(inner).negated(),
            Self::All(parts) => Self::all(parts.iter().map(after)),
            Self::Any(parts) => Self::any(parts.iter().map(after)),
        }
    }

    pub fn is_known(&self) -> bool {
        matches!(self, Self::Known(_))
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Known(_) | Self::End | Self::Skipped(_) => &[],
            Self::Token(_, inner) | Self::Not(inner) => std::slice::from_ref(inner),
            Self::All(parts) | Self::Any(parts) => parts,
        }
    }

    /// How many tokens it can match, one after another.
    pub fn length(&self) -> usize {
        let inner = self.parts().iter().map(Self::length).max().unwrap_or(0);
        inner + usize::from(matches!(self, Self::Token(..)))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// Whether it has one of the two tokens where it does not have the other.
    pub fn tells_apart(&self, tokens: [TokenId; 2]) -> bool {
        matches!(self, Self::Token(set, _) if set.contains(tokens[0]) != set.contains(tokens[1]))
            || self.parts().iter().any(|part| part.tells_apart(tokens))
    }
}
