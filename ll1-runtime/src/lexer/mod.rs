//! From text to tokens. What a token is never depends on the parser, so any engine can read the
//! input again and get the same tokens.

mod broken;
mod delimited;
mod dfa;
mod foreign;
mod keywords;
mod layout;
mod runs;
mod scanner;

use alloc::vec::Vec;

pub use delimited::{Capture, Closer};
pub use dfa::{Dfa, NOT_ACCEPTING};
pub use foreign::Foreign;
pub use keywords::{Keyword, Keywords};
pub use layout::Layout;
pub use runs::{byte_at, has_text, run_in_class, run_until};
pub use scanner::Mode;
pub(crate) use scanner::Scanner;

use crate::Span;
use crate::grammar::{Grammar, ScanFn};
use layout::Lines;

/// A token's index in [`Grammar::tokens`].
pub type Kind = u16;
/// The end of the input.
pub const END: Kind = 0;
/// Text that is no token.
pub const INVALID: Kind = 1;
/// Skipped text that no `skip` item matched: a byte-order mark, or the blanks of `layout`.
pub const BLANK: Kind = 2;
/// What a generated scanner returns to leave a token to the tables.
pub const UNKNOWN: Kind = Kind::MAX;

/// A token, or skipped text, at a place in the input.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// Which of the user's own tokens this is.
    pub(crate) index: u32,
    pub(crate) kind: Kind,
    pub(crate) status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Sound,
    /// Like the start of this token, or of none if it is `INVALID`.
    Malformed(Kind),
    Unterminated(Kind),
    Misindented,
    /// Put in by recovery.
    Missing,
    /// Put in by recovery in place of skipped text, whose span it has.
    Replacing,
    /// Passed over by recovery.
    Skipped,
}

impl Lexeme {
    #[inline]
    pub(crate) fn new(kind: Kind, start: usize, end: usize) -> Self {
        Self {
            start,
            end,
            index: 0,
            kind,
            status: Status::Sound,
        }
    }

    pub(crate) fn with(self, status: Status) -> Self {
        Self { status, ..self }
    }

    pub(crate) fn span(&self) -> Span {
        Span {
            start: self.start,
            end: self.end,
        }
    }
}

/// What an entry point was given.
#[derive(Clone, Copy)]
pub enum Input<'input> {
    Text(&'input str),
    /// The user's own tokens, the last of them `END`.
    Tokens(&'input [Lexeme]),
}

impl<'input> Input<'input> {
    pub(crate) fn text(self) -> &'input str {
        match self {
            Self::Text(text) => text,
            Self::Tokens(_) => "",
        }
    }

    pub(crate) fn len(self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Tokens(tokens) => tokens.last().map_or(0, |end| end.end),
        }
    }
}

/// The lexemes of an input, skipped text included, and then `END` for ever.
pub(crate) struct Lexemes<'a> {
    grammar: &'a Grammar<'a>,
    input: Input<'a>,
    /// An offset in the text, or an index into the tokens.
    at: usize,
    /// The generated scanner and the text, while nothing else has a say in what the next token is.
    shortcut: Option<(ScanFn, &'a [u8])>,
    scanner: Scanner,
    /// The modes pushed on top of `main`.
    modes: Vec<u16>,
    lines: Lines<'a>,
}

impl<'a> Lexemes<'a> {
    pub fn new(grammar: &'a Grammar<'a>, input: Input<'a>) -> Self {
        let lines = Lines::new(bom_length(input.text()));
        Self {
            grammar,
            input,
            at: 0,
            shortcut: None,
            scanner: Scanner::default(),
            modes: Vec::new(),
            lines,
        }
    }

    /// With `layout`, forgets the open brackets at the line breaks that end at these sorted offsets.
    pub fn closing_brackets_at(mut self, offsets: &'a [usize]) -> Self {
        self.lines.forced_breaks = offsets;
        self
    }

    #[inline(always)]
    pub fn next(&mut self) -> Lexeme {
        if let Some((scan, bytes)) = self.shortcut {
            let (kind, end) = scan(0, bytes, self.at);
            if kind != UNKNOWN {
                return Lexeme::new(kind, core::mem::replace(&mut self.at, end), end);
            }
        }
        self.next_in_any_state()
    }

    /// The next lexeme that is not skipped text.
    #[inline]
    pub fn next_token(&mut self) -> Lexeme {
        self.next_token_after(drop)
    }

    /// The same, after passing on the skipped text.
    #[inline(always)]
    pub fn next_token_after(&mut self, mut skipped: impl FnMut(Lexeme)) -> Lexeme {
        loop {
            let lexeme = self.next();
            if !self.grammar.token(lexeme.kind).skip {
                return lexeme;
            }
            skipped(lexeme);
        }
    }

    #[inline(never)]
    fn next_in_any_state(&mut self) -> Lexeme {
        match self.input {
            Input::Tokens(tokens) => {
                self.at = tokens.len().min(self.at + 1);
                tokens[self.at - 1]
            }
            Input::Text(text) if self.at == 0 && bom_length(text) > 0 => {
                self.blank(bom_length(text))
            }
            Input::Text(text) => match &self.grammar.layout {
                Some(layout) => layout.next(self, text),
                None => {
                    let lexeme = self.scan(text);
                    let is_plain = self.grammar.modes.len() == 1 && !self.scanner.is_wary(self.at);
                    self.shortcut = self
                        .grammar
                        .scan
                        .filter(|_| is_plain)
                        .map(|scan| (scan, text.as_bytes()));
                    lexeme
                }
            },
        }
    }

    fn blank(&mut self, end: usize) -> Lexeme {
        Lexeme::new(BLANK, core::mem::replace(&mut self.at, end), end)
    }

    #[inline]
    fn scan(&mut self, text: &str) -> Lexeme {
        let at = self.at;
        let mode = self.modes.last().copied().unwrap_or(0);
        let lexeme = match self
            .grammar
            .scan
            .filter(|_| !self.scanner.is_wary(at))
            .map(|scan| scan(mode, text.as_bytes(), at))
        {
            Some((kind, end)) if kind != UNKNOWN => Lexeme::new(kind, at, end),
            _ => self.scanner.scan(self.grammar, mode, text, at),
        };
        self.at = lexeme.end;
        if self.grammar.modes.len() > 1 {
            let token = self.grammar.token(lexeme.kind);
            if token.pop {
                self.modes.pop();
            }
            self.modes.extend(token.push);
        }
        lexeme
    }
}

pub(crate) fn bom_length(text: &str) -> usize {
    if text.starts_with('\u{feff}') {
        '\u{feff}'.len_utf8()
    } else {
        0
    }
}

/// Where the line that holds `at` ends, before its line break.
pub(crate) fn line_end(text: &str, at: usize) -> usize {
    run_until(text.as_bytes(), at, [b'\n', b'\r'], 0)
}
