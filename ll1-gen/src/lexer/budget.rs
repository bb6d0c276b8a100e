//! What keeps an explosive pattern from taking the generator down.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::grammar::{Grammar, TokenId};

/// The work done so far, on all modes together.
#[derive(Default)]
pub struct Budget(usize);

pub struct TooLarge {
    pub culprit: TokenId,
    pub limit: Limit,
}

#[derive(Clone, Copy)]
pub enum Limit {
    NfaStates,
    DfaStates,
    Work,
}

impl Budget {
    pub fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.0 = self.0.saturating_add(work);
        if self.0 > limits::DFA_WORK {
            Err(Limit::Work)
        } else {
            Ok(())
        }
    }
}

impl Limit {
    pub fn blame(self, culprit: TokenId) -> TooLarge {
        TooLarge {
            culprit,
            limit: self,
        }
    }
}

impl TooLarge {
    pub fn diagnostic(&self, grammar: &Grammar) -> Diagnostic {
        let limit = match self.limit {
            Limit::NfaStates => format!("{} NFA states", limits::NFA_STATES),
            Limit::DfaStates => format!("{} DFA states", limits::DFA_STATES),
            Limit::Work => format!("{} steps of work", limits::DFA_WORK),
        };
        let token = &grammar.tokens[self.culprit];
        Diagnostic::error(
            Code::Limit,
            token.span,
            format!("`{}` takes the lexer past its limit of {limit}", token.name),
        )
        .help("simplify the pattern: write `+` or `*` for a large count, and check the length in an action")
    }
}
