use alloc::vec::Vec;
use core::ops::Range;

use crate::Span;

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

/// The starts of the lines whose break ends within the range. This defines what a line is.
#[doc(hidden)]
pub fn line_starts(text: &str, range: Range<usize>) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_line = move |&at: &usize| match bytes[at] {
        b'\r' => bytes.get(at + 1) != Some(&b'\n'),
        byte => byte == b'\n',
    };
    range.filter(ends_line).map(|at| at + 1)
}

impl Position {
    /// One position without an index.
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        Self::before(text)
            .after(text, 0..offset.min(text.len()))
            .visible()
    }

    fn before(text: &str) -> Self {
        Self {
            line: 1,
            column: usize::from(!text.starts_with('\u{feff}')),
        }
    }

    fn after(mut self, text: &str, range: Range<usize>) -> Self {
        let mut rest = range.clone();
        for start in line_starts(text, range) {
            (self.line, self.column, rest.start) = (self.line + 1, 1, start);
        }
        self.column += rest.filter(|&at| text.is_char_boundary(at)).count();
        self
    }

    /// Column 0 is the byte-order mark itself.
    fn visible(self) -> Self {
        Self {
            column: self.column.max(1),
            ..self
        }
    }
}
