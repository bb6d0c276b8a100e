//! The lexer: where it is in the input, and how it moves on.
//!
//! All that decides the tokens to come is in [`State`], a small `Copy` value. So a caller can read
//! ahead as far as it likes, and come back:
//!
//! ```text
//! let here = lexer.save();        `a${b}c` d      after `a${    modes: main, text, main
//! lexer.next_token_after(drop) …            b } c ` d       to the end    modes: main
//! lexer.resume(here);             b again                       modes: main, text, main
//! ```
//!
//! The rest of a [`Lexer`] is true whatever the state: the nodes of its stacks, and what it remembers
//! in order to stay linear. A saved state may thus be resumed at any time, often, and in any order.

use alloc::vec::Vec;

use super::layout::{Indentation, Lines};
use super::scanner::{Scanner, Scope};
use super::stacks::{Stack, Stacks};
use super::{BLANK, Context, END, Input, Kind, Lexeme, Status, UNKNOWN, bom_length};
use crate::Span;
use crate::grammar::{Grammar, ScanFn};
use crate::question::{Gap, READ};

/// The mode in which the input starts.
pub(super) const MAIN: u16 = 0;

/// Gives the lexemes of an input, skipped text included, and then `END` for ever.
pub(crate) struct Lexer<'a> {
    pub(super) grammar: &'a Grammar<'a>,
    pub(super) input: Input<'a>,
    pub(super) state: State,
    /// The generated scanner and the text, while nothing else has a say in what the next token is.
    pub(super) shortcut: Option<(ScanFn, &'a [u8])>,
    pub(super) scanner: Scanner,
    pub(super) modes: Stacks<Scope>,
    /// For each mode, whether it skips text. Empty until that is first asked.
    pub(super) skipping_modes: Vec<bool>,
    pub(super) lines: Lines,
}

/// A place between two lexemes. It means something only to the lexer that saved it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct State {
    /// An offset in the text, or an index into the user's own tokens.
    pub(super) at: usize,
    /// The modes pushed on top of `main`.
    pub(super) modes: Stack,
    pub(super) indentation: Indentation,
    /// Whether the token that is `Unclosed` has been given.
    pub(super) is_past_unclosed: bool,
    /// The last token, for `#[after]`. It is `END` before the first, and in a grammar without preconditions.
    pub(super) previous: Kind,
}

impl<'a> Lexer<'a> {
    #[inline]
    pub fn new(grammar: &'a Grammar<'a>, input: Input<'a>) -> Self {
        Self {
            grammar,
            input,
            state: State {
                at: 0,
                modes: Stack::default(),
                indentation: Indentation::new(bom_length(input.text())),
                is_past_unclosed: false,
                previous: END,
            },
            shortcut: None,
            scanner: Scanner::default(),
            modes: Stacks::default(),
            skipping_modes: Vec::new(),
            lines: Lines::default(),
        }
    }

    /// Takes constant time, however many modes and blocks are open.
    pub fn save(&mut self) -> State {
        self.modes.pin();
        self.lines.levels.pin();
        self.state
    }

    /// Goes back, or forward, to a saved state.
    pub fn resume(&mut self, state: State) {
        self.modes.free_unpinned();
        self.lines.levels.free_unpinned();
        self.state = state;
        self.shortcut = None;
    }

    /// The next lexeme, where only the contextual tokens that `context` allows exist.
    #[inline(always)]
    pub fn next_in(&mut self, context: Context<'_>) -> Lexeme {
        if let Some((scan, bytes)) = self.shortcut {
            let (kind, end) = scan(MAIN, bytes, self.state.at);
            if kind != UNKNOWN {
                return self.read_as(kind, end);
            }
        }
        self.next_in_any_state(context)
    }

    /// The next lexeme that is not skipped text, after passing that on.
    #[inline(always)]
    pub fn next_token_after(&mut self, skipped: impl FnMut(Lexeme)) -> Lexeme {
        self.next_token_in(&mut |_| true, skipped)
    }

    /// The same, where only the contextual tokens that `context` allows exist.
    #[inline(always)]
    pub fn next_token_in(
        &mut self,
        context: Context<'_>,
        mut skipped: impl FnMut(Lexeme),
    ) -> Lexeme {
        let mut gap = READ;
        loop {
            let mut lexeme = self.next_in(context);
            if !self.grammar.token(lexeme.kind).skip {
                lexeme.gap |= gap;
                return lexeme;
            }
            gap |= self.gap_of(lexeme);
            skipped(lexeme);
        }
    }

    /// What the text that was just skipped adds to the gap of the next token.
    #[inline(always)]
    pub fn gap_of(&mut self, skipped: Lexeme) -> Gap {
        let gap = self.grammar.token(skipped.kind).gap;
        match skipped.kind {
            BLANK if gap != 0 => self.gap_of_blank(skipped.start),
            _ => gap,
        }
    }

    /// The blanks and line breaks that layout skips count as the skip that would have matched them.
    #[cold]
    fn gap_of_blank(&mut self, at: usize) -> Gap {
        let kind = self.scan_in(self.input.text(), at, &mut |_| false).kind;
        self.grammar.token(kind).gap
    }

    /// Whether generated code must leave the lexeme at this offset to [`Self::scan_by_table`].
    #[inline]
    pub fn is_wary(&self, at: usize) -> bool {
        self.scanner.is_wary(at)
    }

    /// The longest match at an offset, in the current mode. The state stays as it is.
    #[inline]
    pub fn scan_by_table(&mut self, text: &str, at: usize, context: Context<'_>) -> Lexeme {
        if at == text.len()
            && !self.state.modes.is_empty()
            && !self.state.is_past_unclosed
            && let Some(unclosed) = self.unclosed(at)
        {
            return unclosed;
        }
        let (grammar, scope, previous) = (self.grammar, self.scope(), self.state.previous);
        let context: Context<'_> = match grammar.has_preconditions {
            true => &mut |kind| exists(grammar, kind, previous, context),
            false => context,
        };
        self.scanner.scan(grammar, scope, text, at, context)
    }

    #[inline(never)]
    fn next_in_any_state(&mut self, context: Context<'_>) -> Lexeme {
        let lexeme = self.read(context);
        self.note_previous(lexeme.kind);
        lexeme
    }

    /// Tells the lexer of a lexeme that has been read, by it or by fused code.
    #[inline(always)]
    pub fn note_previous(&mut self, kind: Kind) {
        if self.grammar.has_preconditions && !self.grammar.token(kind).skip {
            self.state.previous = kind;
        }
    }

    #[inline(always)]
    fn read(&mut self, context: Context<'_>) -> Lexeme {
        let text = match self.input {
            Input::Text(text) => text,
            Input::Tokens(tokens) => {
                self.state.at = tokens.len().min(self.state.at + 1);
                return tokens[self.state.at - 1];
            }
            Input::Pulled(tokens) => {
                let token = tokens.lexeme(self.state.at);
                self.state.at += usize::from(token.kind != END);
                return token;
            }
        };
        if self.state.at == 0 && bom_length(text) > 0 {
            return self.read_as(BLANK, bom_length(text));
        }
        if let Some(layout) = &self.grammar.layout {
            return layout.next(self, text, context);
        }
        let lexeme = self.scan_in(text, self.state.at, context);
        if self.grammar.modes.len() == 1
            && !self.grammar.has_contextual
            && !self.grammar.has_preconditions
        {
            let scan = self.grammar.scan.filter(|_| !self.is_wary(lexeme.end));
            self.shortcut = scan.map(|scan| (scan, text.as_bytes()));
        }
        self.pass(lexeme)
    }

    /// The longest match at an offset, by generated code if that can tell. The state stays as it is.
    #[inline(always)]
    pub fn scan(&mut self, text: &str, at: usize) -> Lexeme {
        self.scan_in(text, at, &mut |_| true)
    }

    /// The same in a context. Generated code takes each contextual token to be allowed, and each precondition to hold.
    #[inline(always)]
    pub fn scan_in(&mut self, text: &str, at: usize, context: Context<'_>) -> Lexeme {
        if let Some(scan) = self.grammar.scan
            && !self.is_wary(at)
        {
            let (kind, end) = scan(self.scope().mode, text.as_bytes(), at);
            if kind != UNKNOWN && exists(self.grammar, kind, self.state.previous, context) {
                return Lexeme::new(kind, at, end);
            }
        }
        self.scan_by_table(text, at, context)
    }

    /// Moves past a lexeme that `scan` found, into the mode that follows it.
    #[inline(always)]
    pub(super) fn pass(&mut self, lexeme: Lexeme) -> Lexeme {
        self.pass_in(self.input.text(), lexeme)
    }

    /// The same for a caller that has the text.
    #[inline(always)]
    pub(super) fn pass_in(&mut self, text: &str, lexeme: Lexeme) -> Lexeme {
        self.state.at = lexeme.end;
        if self.grammar.modes.len() > 1 {
            let token = self.grammar.token(lexeme.kind);
            let capture = match token.captures {
                [_, ..] if token.push.is_some() => {
                    self.scanner.group(self.grammar, self.scope(), text, lexeme)
                }
                _ => Span::default(),
            };
            self.switch_mode(lexeme, capture);
            self.state.is_past_unclosed |= matches!(lexeme.status, Status::Unclosed { .. });
        }
        lexeme
    }

    #[inline(always)]
    pub(super) fn switch_mode(&mut self, lexeme: Lexeme, capture: Span) {
        let token = self.grammar.token(lexeme.kind);
        let pushed = token.push.map(|mode| Scope {
            mode,
            capture,
            opener: self.opener(lexeme.kind, lexeme.start),
        });
        if token.pop {
            self.modes.pop(&mut self.state.modes);
        }
        if let Some(scope) = pushed {
            self.modes.push(&mut self.state.modes, scope);
        }
    }

    /// Moves past the text up to `end`, as a lexeme that changes no mode.
    #[inline(always)]
    pub(super) fn read_as(&mut self, kind: Kind, end: usize) -> Lexeme {
        Lexeme::new(kind, core::mem::replace(&mut self.state.at, end), end)
    }

    #[inline(always)]
    pub(super) fn scope(&self) -> Scope {
        self.modes.top(self.state.modes).unwrap_or_default()
    }
}

/// Whether a token's precondition holds and, if it is contextual, the parser can take it.
#[inline(always)]
fn exists(grammar: &Grammar<'_>, kind: Kind, previous: Kind, context: Context<'_>) -> bool {
    grammar.is_open(kind, previous) && (grammar.token(kind).contextual == 0 || context(kind))
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::grammar::TokenInfo;
    use crate::lexer::{Layout, Mode};

    /// Tokens 3 to 5 are those of layout. `<` pushes a mode, `>` pops it, and a letter tells the mode.
    static GRAMMAR: Grammar<'_> = Grammar {
        tokens: &{
            let mut tokens = [TokenInfo::EMPTY; 10];
            tokens[BLANK as usize].skip = true;
            tokens[6].push = Some(1);
            tokens[7].pop = true;
            tokens
        },
        modes: &[Mode::EMPTY, Mode::EMPTY],
        layout: Some(Layout {
            newline: 3,
            indent: 4,
            dedent: 5,
            ..Layout::EMPTY
        }),
        scan: Some(|mode, bytes, at| match bytes.get(at) {
            None => (UNKNOWN, at),
            Some(b'<') => (6, at + 1),
            Some(b'>') => (7, at + 1),
            Some(_) => (8 + mode, at + 1),
        }),
        ..Grammar::EMPTY
    };

    #[test]
    fn any_saved_state_gives_the_same_tokens_again() {
        let text = "a\n <<a>a>\n   a\n    <a>\n  a\na\n <";
        let mut lexer = Lexer::new(&GRAMMAR, Input::Text(text));
        let mut states = Vec::new();
        let mut kinds = Vec::new();
        while kinds.last() != Some(&END) {
            states.push(lexer.save());
            kinds.push(lexer.next_token_after(drop).kind);
        }
        let lines: [&[Kind]; 7] = [
            &[8, 3],
            &[4, 6, 6, 9, 7, 9, 7, 3],
            &[4, 8, 3],
            &[4, 6, 9, 7, 3],
            &[5, 1, 8, 3],
            &[5, 5, 8, 3],
            &[4, 6, 3, 5, END],
        ];
        assert_eq!(kinds, lines.concat());

        for first in (0..states.len()).rev().chain(0..states.len()) {
            lexer.resume(states[first]);
            for &kind in &kinds[first..] {
                assert_eq!(lexer.next_token_after(drop).kind, kind);
            }
        }
    }
}
