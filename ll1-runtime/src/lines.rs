use alloc::vec::Vec;
use core::ops::Range;

use crate::Span;
use crate::lexer::byte_at;

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// Lines end at `\n`, `\r\n` or `\r`.
    pub line: usize,
    /// A tab counts as one, and a leading byte-order mark as none.
    pub column: usize,
}

/// Turns byte offsets into positions, in time that depends little on the text or its lines.
///
/// ```
/// use ll1_runtime::{LineIndex, Position};
///
/// let index = LineIndex::new("one\r\ntwö three");
/// assert_eq!(index.position(10), Position { line: 2, column: 5 });
/// ```
#[derive(Clone, Debug)]
pub struct LineIndex<'text> {
    text: &'text str,
    /// The position of every `STRIDE`th byte. Unlike a list of line starts, this also serves long lines.
    checkpoints: Vec<Position>,
}

const STRIDE: usize = 256;

impl<'text> LineIndex<'text> {
    /// Reads the text once.
    pub fn new(text: &'text str) -> Self {
        let mut position = Position::before(text);
        let mut checkpoints = Vec::with_capacity(text.len() / STRIDE + 2);
        checkpoints.push(position);
        for start in (0..text.len()).step_by(STRIDE) {
            position = position.after(text, start..text.len().min(start + STRIDE));
            checkpoints.push(position);
        }
        Self { text, checkpoints }
    }

    /// The position of a byte. Offsets past the end give the end.
    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let rest = offset - offset % STRIDE..offset;
        self.checkpoints[offset / STRIDE]
            .after(self.text, rest)
            .visible()
    }

    /// The positions of a span's start and end.
    pub fn positions(&self, span: Span) -> (Position, Position) {
        (self.position(span.start), self.position(span.end))
    }
}

/// The starts of the lines whose break ends within the range.
#[doc(hidden)]
pub fn line_starts(text: &str, range: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends = move |&at: &usize| ends_line(bytes[at], bytes.get(at + 1).copied().unwrap_or(0));
    range.filter(ends).map(|at| at + 1)
}

/// Whether the text or one of its lines starts here, as for `(?m)^`.
#[inline(always)]
pub fn starts_line(bytes: &[u8], at: usize) -> bool {
    match bytes[..at] {
        [] | [0xEF, 0xBB, 0xBF] => true,
        [.., last] => ends_line(last, byte_at(bytes, at)),
    }
}

impl Position {
    /// One position without an index.
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        Self::before(text)
            .after(text, 0..offset.min(text.len()))
            .visible()
    }

    pub(crate) fn before(text: &str) -> Self {
        Self {
            line: 1,
            column: usize::from(!text.starts_with('\u{feff}')),
        }
    }

    pub(crate) fn after(mut self, text: &str, mut range: Range<usize>) -> Self {
        if let Some(start) = line_starts(text, range.clone()).next_back() {
            self.line += count_lines(text.as_bytes(), range.start..start - 1) + 1;
            (self.column, range.start) = (1, start);
        }
        // Each byte but those that go on with a character.
        let bytes = text.as_bytes()[range].iter();
        self.column += bytes.filter(|&&byte| byte & 0xC0 != 0x80).count();
        self
    }

    /// Column 0 is the byte-order mark itself.
    pub(crate) fn visible(self) -> Self {
        Self {
            column: self.column.max(1),
            ..self
        }
    }
}

/// How many lines end within a range that is not at the end of the text. All of a stream goes through this, so it counts
/// in bytes, which the compiler turns into vector instructions.
fn count_lines(bytes: &[u8], range: Range<usize>) -> usize {
    let next = bytes[range.start + 1..=range.end].chunks(128);
    let count = |(own, next): (&[u8], &[u8])| {
        let ends = own
            .iter()
            .zip(next)
            .map(|(&own, &next)| u8::from(ends_line(own, next)));
        usize::from(ends.fold(0, u8::wrapping_add))
    };
    bytes[range].chunks(128).zip(next).map(count).sum()
}

/// This defines what a line is.
#[inline(always)]
fn ends_line(byte: u8, next: u8) -> bool {
    (byte == b'\n') | (byte == b'\r') & (next != b'\n')
}
