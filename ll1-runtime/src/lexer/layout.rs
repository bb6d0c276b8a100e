//! Tokens made from line breaks and indentation, by Python's rules.
//!
//! ```text
//! if a:          if a : NEWLINE
//!     f(b,       INDENT f ( b ,           no NEWLINE inside brackets
//!   c)           c ) NEWLINE              nor does indentation count there
//! d              DEDENT d NEWLINE         the end of the input ends its line
//! ```
//!
//! Whether a line is indented is known only at its first token, since a line of comments does not
//! count. That token then stays unread while the layout tokens before it are given out, and is
//! scanned again after them. So no token is ever queued, and the state stays small.

use core::cmp::Ordering;
use core::mem::take;
use core::ops::Range;

use super::stacks::{Stack, Stacks};
use super::{BLANK, Context, END, INVALID, Kind, Lexeme, Lexer, Status, bom_length, byte_at};
use crate::grammar::Grammar;

#[derive(Clone)]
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
pub struct Hook(fn(&Layout<'_>, &mut Lexer<'_>, &str, Context<'_>) -> Lexeme);

/// Layout's share of the lexer's state.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Indentation {
    /// Where the current line starts, until its first token is seen.
    pub fresh_line: Option<usize>,
    pub open_brackets: usize,
    /// The levels of the open blocks.
    pub blocks: Stack,
    /// How many dedents are due before the next token.
    dedents_due: usize,
    /// Whether an indentation error is due after them.
    is_error_due: bool,
}

/// What all saved states of one lexer share.
#[derive(Default)]
pub(super) struct Lines {
    pub levels: Stacks<Level>,
    /// The last run of blanks that was looked at, so that none is looked at twice.
    blanks: Range<usize>,
}

/// An indentation, with tab stops every 8 columns and every column. Two lines must compare alike
/// in both, or what they mean would depend on the reader's tab width.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Level {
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

    fn is_contextual(&self, grammar: &Grammar<'_>) -> bool {
        grammar.token(self.newline).contextual != 0
    }

    /// Whether the current line cannot end here, since the parser would not take that.
    #[inline]
    fn goes_on(
        &self,
        grammar: &Grammar<'_>,
        indentation: &Indentation,
        context: Context<'_>,
    ) -> bool {
        self.is_contextual(grammar) && indentation.fresh_line.is_none() && !context(self.newline)
    }

    #[inline]
    pub(super) fn next(&self, lexer: &mut Lexer<'_>, text: &str, context: Context<'_>) -> Lexeme {
        (self.hook.0)(self, lexer, text, context)
    }
}

fn next_lexeme(
    layout: &Layout<'_>,
    lexer: &mut Lexer<'_>,
    text: &str,
    context: Context<'_>,
) -> Lexeme {
    let bytes = text.as_bytes();
    let at = lexer.state.at;
    if let Some(due) = lexer.state.indentation.take_due(layout, at) {
        return due;
    }

    // Line breaks, and the blanks on each side of one, come before what the grammar skips.
    let in_main = lexer.state.modes.is_empty();
    if in_main && let Some(lexeme) = blanks_or_break(layout, lexer, bytes, context) {
        return lexeme;
    }

    let mut has_refused = false;
    let mut lexeme = lexer.scan_in(text, at, &mut |kind| {
        let is_allowed = context(kind);
        has_refused |= !is_allowed;
        is_allowed
    });
    // A stream will drop it. What follows can cost as much as the line is long.
    if lexer.scanner.finder.growth.is_open() {
        return lexeme;
    }
    if lexer.grammar.token(lexeme.kind).skip {
        if has_refused && let Some(before) = before_refused_token(layout, lexer, text) {
            return before;
        }
        // Skipped text leaves its last line breaks to the layout, unless it joins lines, as a backslash does.
        if in_main && bytes[at] != b'\\' && !lexer.grammar.token(lexeme.kind).joins {
            let visible_end = at + text[at..lexeme.end].trim_end().len();
            let first_break = (visible_end.max(at + 1)..lexeme.end).find(|&at| is_break(bytes[at]));
            lexeme.end = first_break.unwrap_or(lexeme.end);
        }
    } else {
        let indentation = &mut lexer.state.indentation;
        let levels = &mut lexer.lines.levels;
        let before = match lexeme.kind {
            END if layout.goes_on(lexer.grammar, indentation, context) => None,
            END => indentation.before_end(layout, levels, at),
            // It stands for text that is skipped, and so starts no line.
            _ if matches!(lexeme.status, Status::Unclosed { .. }) => None,
            _ if layout.is_contextual(lexer.grammar) && b")]},".contains(&bytes[at]) => {
                indentation.before_closer(layout, levels, &text[..at])
            }
            _ => indentation.before_token(layout, levels, &text[..at]),
        };
        if let Some(before) = before {
            return before;
        }
        indentation.count_bracket(layout, lexeme.kind);
    }
    lexer.pass_in(text, lexeme)
}

/// A contextual token that starts a line may be allowed only after the line's layout tokens, like the doc
/// comment that opens a block. So its text counts for indentation even if it ends up skipped.
#[cold]
fn before_refused_token(layout: &Layout<'_>, lexer: &mut Lexer<'_>, text: &str) -> Option<Lexeme> {
    let at = lexer.state.at;
    let line = lexer.state.indentation.fresh_line?;
    if lexer.grammar.token(lexer.scan(text, at).kind).skip {
        return None;
    }
    let indentation = &mut lexer.state.indentation;
    let before = indentation.before_token(layout, &mut lexer.lines.levels, &text[..at]);
    // The line still has no token. Looking at it again gives nothing more, unless it is misindented.
    if !indentation.is_error_due && before.is_none_or(|before| before.kind != INVALID) {
        indentation.fresh_line = Some(line);
    }
    before
}

/// Reads a line break, or the blanks that touch one.
#[inline]
fn blanks_or_break(
    layout: &Layout<'_>,
    lexer: &mut Lexer<'_>,
    bytes: &[u8],
    context: Context<'_>,
) -> Option<Lexeme> {
    let (at, grammar) = (lexer.state.at, lexer.grammar);
    let indentation = &mut lexer.state.indentation;
    let first = byte_at(bytes, at);
    if is_blank(first) {
        let end = lexer.lines.blanks_end(bytes, at);
        let starts_line = indentation.fresh_line == Some(at) || at > 0 && is_break(bytes[at - 1]);
        let ends_line = is_break(byte_at(bytes, end));
        (starts_line || ends_line).then(|| lexer.read_as(BLANK, end))
    } else if is_break(first) {
        let end = at + 1 + usize::from(bytes[at..].starts_with(b"\r\n"));
        let ends_a_line =
            !layout.goes_on(grammar, indentation, context) && indentation.start_line(end);
        Some(lexer.read_as(if ends_a_line { layout.newline } else { BLANK }, end))
    } else {
        None
    }
}

impl Lines {
    pub fn blanks_end(&mut self, bytes: &[u8], at: usize) -> usize {
        if !self.blanks.contains(&at) {
            self.blanks = at..at;
        }
        // The text of a stream may have grown since.
        while is_blank(byte_at(bytes, self.blanks.end)) {
            self.blanks.end += 1;
        }
        self.blanks.end
    }
}

impl Indentation {
    #[inline]
    pub fn new(first_line: usize) -> Self {
        Self {
            fresh_line: Some(first_line),
            ..Self::default()
        }
    }

    /// Equal blocks may be in different nodes of `levels`.
    pub fn is_like(self, other: Self, levels: &Stacks<Level>) -> bool {
        let blocks = other.blocks;
        Self { blocks, ..self } == other && levels.are_equal(self.blocks, blocks)
    }

    /// Whether no layout token can come before the next line break.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.fresh_line.is_none() && self.dedents_due == 0 && !self.is_error_due
    }

    #[inline]
    pub fn is_fresh_at(&self, line: usize) -> bool {
        self.fresh_line == Some(line) && self.dedents_due == 0 && !self.is_error_due
    }

    /// Starts a line at `at`, unless a bracket is open. Tells whether that ends a line with tokens on it.
    #[inline]
    pub fn start_line(&mut self, at: usize) -> bool {
        self.open_brackets == 0 && self.fresh_line.replace(at).is_none()
    }

    #[inline]
    pub fn take_due(&mut self, layout: &Layout<'_>, at: usize) -> Option<Lexeme> {
        if self.dedents_due > 0 {
            self.dedents_due -= 1;
            Some(Lexeme::new(layout.dedent, at, at))
        } else {
            take(&mut self.is_error_due)
                .then(|| Lexeme::new(INVALID, at, at).with(Status::Misindented))
        }
    }

    /// The end of the input ends its line, and then each block in turn. Inside a bracket it ends
    /// nothing, so that the error is about the bracket.
    fn before_end(
        &mut self,
        layout: &Layout<'_>,
        levels: &mut Stacks<Level>,
        at: usize,
    ) -> Option<Lexeme> {
        if self.start_line(at) {
            Some(Lexeme::new(layout.newline, at, at))
        } else if self.open_brackets == 0 && !self.blocks.is_empty() {
            levels.pop(&mut self.blocks);
            Some(Lexeme::new(layout.dedent, at, at))
        } else {
            None
        }
    }

    /// The first layout token that comes before the token after `read`. The others become due.
    #[inline]
    fn before_token(
        &mut self,
        layout: &Layout<'_>,
        levels: &mut Stacks<Level>,
        read: &str,
    ) -> Option<Lexeme> {
        let (level, is_odd) = Level::of(&read[self.fresh_line?..]);
        self.is_error_due |= is_odd;
        self.enter(layout, levels, level, read.len())
    }

    /// The same for a closing bracket or a comma, where blocks can stand in brackets. It goes on with the line that
    /// the bracket is in, so it may stand anywhere to the right of that line's block.
    fn before_closer(
        &mut self,
        layout: &Layout<'_>,
        levels: &mut Stacks<Level>,
        read: &str,
    ) -> Option<Lexeme> {
        let (level, _) = Level::of(&read[self.fresh_line?..]);
        let mut blocks = self.blocks;
        while let Some((_, below)) = levels
            .split(blocks)
            .filter(|(inner, _)| level.wide < inner.wide)
        {
            blocks = below;
        }
        match blocks == self.blocks {
            true => self.before_token(layout, levels, read),
            false => self.enter(
                layout,
                levels,
                levels.top(blocks).unwrap_or_default(),
                read.len(),
            ),
        }
    }

    /// The same for the first token of a fresh line, which stands at `at`.
    #[inline]
    pub fn enter(
        &mut self,
        layout: &Layout<'_>,
        levels: &mut Stacks<Level>,
        level: Level,
        at: usize,
    ) -> Option<Lexeme> {
        self.fresh_line = None;
        // A line between two levels stays in the inner block, so that it is one error and no more.
        while let Some((inner, below)) = levels.split(self.blocks)
            && level.wide < inner.wide
            && level.wide <= levels.top(below).unwrap_or_default().wide
        {
            levels.pop(&mut self.blocks);
            self.dedents_due += 1;
        }
        let block = levels.top(self.blocks).unwrap_or_default();
        match (level.wide.cmp(&block.wide), level.narrow.cmp(&block.narrow)) {
            (Ordering::Equal, Ordering::Equal) => {}
            (Ordering::Greater, Ordering::Greater) => {
                debug_assert_eq!(
                    self.dedents_due, 0,
                    "a line cannot both leave and enter a block"
                );
                levels.push(&mut self.blocks, level);
                return Some(Lexeme::new(layout.indent, at, at));
            }
            _ => self.is_error_due = true,
        }
        self.take_due(layout, at)
    }

    #[inline]
    pub fn count_bracket(&mut self, layout: &Layout<'_>, kind: Kind) {
        if layout.openers.contains(&kind) {
            self.open_brackets += 1;
        } else if layout.closers.contains(&kind) {
            self.open_brackets = self.open_brackets.saturating_sub(1);
        }
    }
}

impl Level {
    #[inline]
    pub fn of_spaces(count: usize) -> Self {
        Self {
            wide: count,
            narrow: count,
        }
    }

    /// Also tells whether the indentation has an odd blank. That counts as a space, so that the line most
    /// likely stays in the block that it seems to be in, and is one error.
    fn of(line: &str) -> (Self, bool) {
        let (mut level, mut is_odd) = (Self::default(), false);
        for c in line.chars() {
            match c {
                ' ' => level.wide += 1,
                '\t' => level.wide += 8 - level.wide % 8,
                '\x0C' => {
                    level = Self::default();
                    continue;
                }
                _ if is_odd_blank(c) => (level.wide, is_odd) = (level.wide + 1, true),
                _ => break,
            }
            level.narrow += 1;
        }
        (level, is_odd)
    }
}

/// The first odd blank in the indentation of the line that holds `at`, and its offset. `None` if anything
/// but blanks stands between it and `at`.
pub(crate) fn odd_indentation(text: &str, at: usize) -> Option<(usize, char)> {
    let indents = |c: char| is_odd_blank(c) || u8::try_from(c).is_ok_and(is_blank);
    let before = text.get(..at)?.trim_end_matches(indents);
    let line = before.len().max(bom_length(text));
    let mut blanks = text[line..].char_indices().take_while(|&(_, c)| indents(c));
    let (offset, odd) = blanks.find(|&(_, c)| is_odd_blank(c))?;
    (before.is_empty() || before.ends_with(['\n', '\r'])).then_some((line + offset, odd))
}

/// Whether a character looks like a blank or like nothing, but has no width that editors agree on.
fn is_odd_blank(c: char) -> bool {
    let is_invisible = matches!(c, '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}');
    is_invisible || c == '\x0B' || !c.is_ascii() && c.is_whitespace()
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0C')
}

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
