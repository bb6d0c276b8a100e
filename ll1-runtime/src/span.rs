use alloc::string::String;
use core::ops::{Index, Range};

/// A range of bytes in the input.
///
/// ```
/// let span = ll1_runtime::Span::from(4..7);
/// assert_eq!(&"let six"[span], "six");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset just past the last byte.
    pub end: usize,
}

impl Span {
    /// The same text in a stream, if it was counted from this offset of that.
    #[inline(always)]
    pub(crate) fn shifted(self, origin: usize) -> Self {
        Self {
            start: self.start.saturating_add(origin),
            end: self.end.saturating_add(origin),
        }
    }

    /// The same bytes as a range, for slicing the input.
    pub const fn range(self) -> Range<usize> {
        self.start..self.end
    }

    /// The length in bytes.
    pub const fn len(self) -> usize {
        self.end.saturating_sub(self.start)
    }

    /// Whether the span is a place between two bytes.
    pub const fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The span of a node. One that took no token would start at the next token, after `end`.
    #[inline]
    pub(crate) fn of_node(start: usize, end: usize) -> Self {
        Self {
            start: start.min(end),
            end,
        }
    }
}

impl From<Range<usize>> for Span {
    fn from(Range { start, end }: Range<usize>) -> Self {
        Self { start, end }
    }
}

impl From<Span> for Range<usize> {
    fn from(span: Span) -> Self {
        span.range()
    }
}

impl Index<Span> for str {
    type Output = str;

    #[inline]
    fn index(&self, span: Span) -> &str {
        &self[span.range()]
    }
}

impl Index<Span> for String {
    type Output = str;

    #[inline]
    fn index(&self, span: Span) -> &str {
        &self[span.range()]
    }
}

/// A value with the place it was read from: what `@x` gives in a grammar.
///
/// ```
/// mod words {
///     ll1_macro::grammar! {
///         skip " ";
///         use ll1_runtime::Spanned;
///         token WORD = r"[a-z]+";
///         pub second: Spanned<&'input str> = _:WORD word:@WORD { word };
///     }
/// }
/// let word = words::parse_second("one two").unwrap();
/// assert_eq!((word.value, word.span.range()), ("two", 4..7));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Spanned<T> {
    /// The value of `x`.
    pub value: T,
    /// From the first token of `x` to its last.
    pub span: Span,
}
