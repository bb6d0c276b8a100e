use alloc::vec::Vec;

use crate::Span;

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// Lines end at `\n`, so also at `\r\n`.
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
        for chunk in text.as_bytes().chunks(STRIDE) {
            position = position.after(chunk);
            checkpoints.push(position);
        }
        Self { text, checkpoints }
    }

    /// The position of a byte. Offsets past the end give the end.
    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
        self.checkpoints[offset / STRIDE].after(rest).visible()
    }

    /// The positions of a span's start and end.
    pub fn positions(&self, span: Span) -> (Position, Position) {
        (self.position(span.start), self.position(span.end))
    }
}

impl Position {
    /// One position without an index.
    pub(crate) fn of(text: &str, offset: usize) -> Self {
        Self::before(text)
            .after(&text.as_bytes()[..offset.min(text.len())])
            .visible()
    }

    fn before(text: &str) -> Self {
        Self {
            line: 1,
            column: usize::from(!text.starts_with('\u{feff}')),
        }
    }

    fn after(mut self, bytes: &[u8]) -> Self {
        for &byte in bytes {
            match byte {
                b'\n' => {
                    self = Self {
                        line: self.line + 1,
                        column: 1,
                    }
                }
                0x80..0xC0 => {}
                _ => self.column += 1,
            }
        }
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
