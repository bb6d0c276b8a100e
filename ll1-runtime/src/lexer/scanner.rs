//! One token by the tables. This defines what a token is; generated scanners are shortcuts that
//! hand over whenever they would have to back up, decode a character or find a closer.

use alloc::vec::Vec;

use super::dfa::{DEAD, Dfa, START};
use super::{END, INVALID, Keywords, Kind, Lexeme, Status, broken};
use crate::grammar::Grammar;

/// The tokens of one lexer mode.
pub struct Mode<'t> {
    pub dfa: Dfa<'t>,
    /// The literals that another token's pattern also matches. They are looked up, not in the DFA.
    pub keywords: &'t Keywords<'t>,
}

impl Mode<'_> {
    pub const EMPTY: Self = Self {
        dfa: Dfa::EMPTY,
        keywords: &Keywords::EMPTY,
    };
}

/// Longest match may read far past the token it ends up with, and do so again for each next token.
/// To stay linear the scanner remembers where such a search was in vain (Reps, TOPLAS 1998), though
/// only once in each block of bytes.
#[derive(Default)]
pub(super) struct Scanner {
    /// For each block, the first of a chain of `dead_ends`, counted from 1.
    blocks: Vec<usize>,
    dead_ends: Vec<DeadEnd>,
}

/// A state in which a search entered a block and never accepted again.
struct DeadEnd {
    mode: u16,
    state: u16,
    next: usize,
}

const BLOCK: usize = 16;

/// How a search of the DFA went.
pub(super) struct Search {
    /// The last accepting state and its offset, else the start of both.
    best: (u16, usize),
    pub last_state: u16,
    /// Where no edge led on.
    pub stop: usize,
}

impl Scanner {
    /// Whether a generated scanner could repeat a search that is known to fail.
    #[inline]
    pub fn is_wary(&self, at: usize) -> bool {
        at / BLOCK < self.blocks.len()
    }

    #[inline(never)]
    pub fn scan(&mut self, grammar: &Grammar<'_>, mode: u16, text: &str, at: usize) -> Lexeme {
        if at == text.len() {
            return Lexeme::new(END, at, at);
        }
        let Mode { dfa, keywords } = &grammar.modes[usize::from(mode)];
        let search = self.search(dfa, mode, text, at);
        let (state, end) = search.best;
        if end == at {
            let is_stray = |at| self.search(dfa, mode, text, at).best.1 == at;
            return broken::lexeme(
                grammar,
                dfa.token(search.last_state),
                text,
                at..search.stop,
                is_stray,
            );
        }
        let kind: Kind = dfa.token(state);
        match grammar.token(kind).closer {
            None => Lexeme::new(keywords.find(text.as_bytes(), at, end, kind), at, end),
            Some(closer) => match (closer.find)(closer, text, at..end) {
                Some(end) => Lexeme::new(kind, at, end),
                None => Lexeme::new(INVALID, at, text.len()).with(Status::Unterminated(kind)),
            },
        }
    }

    fn search(&mut self, dfa: &Dfa<'_>, mode: u16, text: &str, at: usize) -> Search {
        let mut search = Search {
            best: (START, at),
            last_state: START,
            stop: at,
        };
        for c in text[at..].chars() {
            let state = dfa.step(search.last_state, c);
            let end = search.stop + c.len_utf8();
            if state == DEAD {
                break;
            }
            let enters_block = end / BLOCK != search.stop / BLOCK;
            (search.last_state, search.stop) = (state, end);
            if dfa.accepts(state) {
                search.best = (state, end);
            } else if enters_block && self.is_dead_end(end / BLOCK, mode, state) {
                break;
            }
        }
        if search.stop - search.best.1 >= BLOCK {
            self.remember(dfa, mode, text, &search);
        }
        search
    }

    fn is_dead_end(&self, block: usize, mode: u16, state: u16) -> bool {
        let mut link = self.blocks.get(block).copied().unwrap_or(0);
        while let Some(dead_end) = self.dead_ends.get(link.wrapping_sub(1)) {
            if (dead_end.mode, dead_end.state) == (mode, state) {
                return true;
            }
            link = dead_end.next;
        }
        false
    }

    #[cold]
    fn remember(&mut self, dfa: &Dfa<'_>, mode: u16, text: &str, search: &Search) {
        self.blocks
            .resize(self.blocks.len().max(search.stop / BLOCK + 1), 0);
        let (mut state, mut at) = search.best;
        for c in text[at..search.stop].chars() {
            let block = (at + c.len_utf8()) / BLOCK;
            state = dfa.step(state, c);
            if block != at / BLOCK && !self.is_dead_end(block, mode, state) {
                self.dead_ends.push(DeadEnd {
                    mode,
                    state,
                    next: self.blocks[block],
                });
                self.blocks[block] = self.dead_ends.len();
            }
            at += c.len_utf8();
        }
    }
}
