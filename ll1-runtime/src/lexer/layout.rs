//! Tokens made from line breaks and indentation, by Python's rules.

use alloc::{collections::VecDeque, vec::Vec};
use core::cmp::Ordering;

use super::{BLANK, END, INVALID, Kind, Lexeme, Lexemes, Status, byte_at};

pub struct Layout<'t> {
    pub newline: Kind,
    pub indent: Kind,
    pub dedent: Kind,
    /// The brackets inside which line breaks mean nothing.
    pub openers: &'t [Kind],
    pub closers: &'t [Kind],
    /// Called through a pointer so that a parser without layout does not link it.
    pub hook: Hook,
}

#[derive(Clone, Copy)]
pub struct Hook(fn(&Layout<'_>, &mut Lexemes<'_>, &str) -> Lexeme);

pub(super) struct Lines<'a> {
    /// Where the current line starts, until its first token is read.
    fresh_line: Option<usize>,
    /// The end of the last run of blanks that was looked at, so that none is looked at twice.
    blanks_end: usize,
    open_brackets: usize,
    levels: Vec<Level>,
    ready: VecDeque<Lexeme>,
    pub forced_breaks: &'a [usize],
}

/// An indentation, with tab stops every 8 columns and every column. Two lines must compare alike
/// in both, or what they mean would depend on the reader's tab width.
#[derive(Clone, Copy, Default, PartialEq)]
struct Level {
    wide: usize,
    narrow: usize,
}

impl Layout<'_> {
    pub const EMPTY: Self = Self {
        newline: END,
        indent: END,
        dedent: END,
        openers: &[],
        closers: &[],
        hook: Hook(next_lexeme),
    };

    #[inline]
    pub(super) fn next(&self, lexemes: &mut Lexemes<'_>, text: &str) -> Lexeme {
        (self.hook.0)(self, lexemes, text)
    }
}

fn next_lexeme(layout: &Layout<'_>, lexemes: &mut Lexemes<'_>, text: &str) -> Lexeme {
    if let Some(lexeme) = lexemes.lines.ready.pop_front() {
        return lexeme;
    }
    let bytes = text.as_bytes();
    let at = lexemes.at;
    let in_main = lexemes.modes.is_empty();
    let lines = &mut lexemes.lines;

    // Line breaks, and the blanks on each side of one, come before what the grammar skips.
    if in_main {
        lines.blanks_end = lines.blanks_end.max(at);
        while is_blank(byte_at(bytes, lines.blanks_end)) {
            lines.blanks_end += 1;
        }
        let end = lines.blanks_end;
        let after_break = at > 0 && is_break(bytes[at - 1]);
        if end > at
            && (after_break || lines.fresh_line == Some(at) || is_break(byte_at(bytes, end)))
        {
            return lexemes.blank(end);
        }
        if is_break(byte_at(bytes, at)) {
            lexemes.at += if bytes[at..].starts_with(b"\r\n") {
                2
            } else {
                1
            };
            let kind = if lines.break_ends_a_line(lexemes.at) {
                layout.newline
            } else {
                BLANK
            };
            return Lexeme::new(kind, at, lexemes.at);
        }
    }

    let mut lexeme = lexemes.scan(text);
    if !lexemes.grammar.token(lexeme.kind).skip {
        return lexemes.lines.before_token(layout, lexeme, bytes);
    }
    // A comment leaves its line break to the layout. Text that starts with a backslash joins lines.
    if in_main && bytes[at] != b'\\' {
        while lexeme.end > at + 1 && is_break(bytes[lexeme.end - 1]) {
            lexeme.end -= 1;
        }
        lexemes.at = lexeme.end;
    }
    lexeme
}

impl Lines<'_> {
    pub fn new(start: usize) -> Self {
        let levels = Vec::new();
        let ready = VecDeque::new();
        Self {
            fresh_line: Some(start),
            blanks_end: 0,
            open_brackets: 0,
            levels,
            ready,
            forced_breaks: &[],
        }
    }

    /// Whether the line break that ends at `end` ends a line with tokens on it.
    fn break_ends_a_line(&mut self, end: usize) -> bool {
        if let Some((&forced, rest)) = self
            .forced_breaks
            .split_first()
            .filter(|&(&forced, _)| forced <= end)
        {
            self.forced_breaks = rest;
            self.open_brackets *= usize::from(forced != end);
        }
        self.open_brackets == 0 && self.fresh_line.replace(end).is_none()
    }

    /// Queues `token` behind the layout tokens that it causes, and returns the first of them all.
    fn before_token(&mut self, layout: &Layout<'_>, token: Lexeme, bytes: &[u8]) -> Lexeme {
        let empty = |kind| Lexeme::new(kind, token.start, token.start);
        if token.kind == END {
            if self.open_brackets == 0 {
                if self.fresh_line.replace(token.start).is_none() {
                    self.ready.push_back(empty(layout.newline));
                }
                self.ready
                    .extend(self.levels.drain(..).map(|_| empty(layout.dedent)));
            }
        } else if let Some(line) = self.fresh_line.take() {
            let level = Level::of(&bytes[line..token.start]);
            while level.wide < self.level().wide && level.wide <= self.outer_level().wide {
                self.levels.pop();
                self.ready.push_back(empty(layout.dedent));
            }
            match (
                level.wide.cmp(&self.level().wide),
                level.narrow.cmp(&self.level().narrow),
            ) {
                (Ordering::Equal, Ordering::Equal) => {}
                (Ordering::Greater, Ordering::Greater) => {
                    self.levels.push(level);
                    self.ready.push_back(empty(layout.indent));
                }
                // The line stays in the innermost block that it could belong to.
                _ => self
                    .ready
                    .push_back(empty(INVALID).with(Status::Misindented)),
            }
        }

        if layout.openers.contains(&token.kind) {
            self.open_brackets += 1;
        } else if layout.closers.contains(&token.kind) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        }
        match self.ready.pop_front() {
            Some(first) => {
                self.ready.push_back(token);
                first
            }
            None => token,
        }
    }

    fn level(&self) -> Level {
        self.levels.last().copied().unwrap_or_default()
    }

    fn outer_level(&self) -> Level {
        self.levels.iter().nth_back(1).copied().unwrap_or_default()
    }
}

impl Level {
    fn of(line: &[u8]) -> Self {
        let blanks = line.iter().take_while(|&&byte| is_blank(byte));
        blanks.fold(Self::default(), |Self { wide, narrow }, byte| match byte {
            b' ' => Self {
                wide: wide + 1,
                narrow: narrow + 1,
            },
            b'\t' => Self {
                wide: wide + 8 - wide % 8,
                narrow: narrow + 1,
            },
            _ => Self::default(),
        })
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0C')
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
