//! The end of the input inside text that a mode skips, such as a comment. The parser sees none of that
//! text, so only the lexer can tell that it was never closed.

use super::reader::MAIN;
use super::scanner::{Scanner, Scope};
use super::{INVALID, Kind, Lexeme, Lexer, Status};
use crate::grammar::{Grammar, TokenInfo};

/// The token that pushed a mode. Within skipped text, the one with which that text began.
#[derive(Clone, Copy, Default)]
pub(super) struct Opener {
    pub kind: Kind,
    pub start: usize,
}

impl Lexer<'_> {
    /// The opener of the mode that this token is about to push.
    #[inline]
    pub(super) fn opener(&mut self, kind: Kind, start: usize) -> Opener {
        let scope = self.scope();
        match self.grammar.token(kind).skip && self.skips_text(scope.mode) {
            true => scope.opener,
            false => Opener { kind, start },
        }
    }

    /// The empty, invalid token that comes before the end of the input, if skipped text is still open.
    #[cold]
    pub(super) fn unclosed(&mut self, end: usize) -> Option<Lexeme> {
        let mut modes = self.state.modes;
        while let Some((scope, below)) = self.modes.split(modes)
            && self.skips_text(scope.mode)
        {
            // The last line needs no line break, so what ends with its line is closed.
            let line_break = token_of(self.grammar, scope.mode, "\n");
            match line_break.push {
                None if line_break.pop => modes = below,
                Some(mode) if !self.skips_text(mode) => break,
                _ => {
                    let status = Status::Unclosed {
                        opener: scope.opener.kind,
                        distance: u32::try_from(end - scope.opener.start).unwrap_or(0),
                    };
                    return Some(Lexeme::new(INVALID, end, end).with(status));
                }
            }
        }
        None
    }

    fn skips_text(&mut self, mode: u16) -> bool {
        mode != MAIN && {
            if self.skipping_modes.is_empty() {
                let modes = (0..).take(self.grammar.modes.len());
                self.skipping_modes = modes.map(|mode| skips_text(self.grammar, mode)).collect();
            }
            self.skipping_modes[usize::from(mode)]
        }
    }
}

/// Whether a mode skips words, or all that it finds, and is meant to be left. One without a way out is
/// there to skip the rest of the input.
fn skips_text(grammar: &Grammar<'_>, mode: u16) -> bool {
    let tables = &grammar.modes[usize::from(mode)];
    let kinds = || tables.dfa.kinds().chain(tables.keywords.kinds());
    let tokens = || kinds().map(|kind| grammar.token(kind));
    let switches = |token: &TokenInfo<'_>| token.pop || token.push.is_some();
    let skips_words = || {
        let word = token_of(grammar, mode, "x");
        word.skip && !switches(word)
    };
    tokens().any(switches) && (tokens().all(|token| token.skip) || skips_words())
}

fn token_of<'g>(grammar: &'g Grammar<'_>, mode: u16, text: &str) -> &'g TokenInfo<'g> {
    let scope = Scope {
        mode,
        ..Scope::default()
    };
    let lexeme = Scanner::default().scan(grammar, scope, text, 0, &mut |_| true);
    grammar.token(lexeme.kind)
}
