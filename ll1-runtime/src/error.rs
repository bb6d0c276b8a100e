use alloc::{boxed::Box, string::String, vec::Vec};
use core::{fmt, ops::Range};

use crate::{Position, Repair, Span};

/// Why an input was rejected. A parser's `ll1::Error` is this type, with its `Token` for `T` and the
/// type of its `error` item for `E`.
///
/// ```
/// mod sums {
///     ll1_macro::grammar! {
///         skip " ";
///         token NUMBER = r"[0-9]+";
///         pub sum = sum "+" term | term;
///         term = NUMBER | "(" sum ")";
///     }
/// }
/// use sums::ll1::Token;
///
/// let error = sums::parse_sum("1 + )").unwrap_err();
/// assert_eq!(error.to_string(), r#"1:5: expected "(" or NUMBER, found ")""#);
/// assert_eq!(error.span().range(), 4..5);
/// assert_eq!(error.expected(), [Token::LeftParen, Token::Number]);
/// assert!(matches!(error.kind(), ll1_runtime::ErrorKind::UnexpectedToken));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Error<T, E>(pub(crate) Box<Parts<T, E>>);

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Parts<T, E> {
    pub kind: ErrorKind<E>,
    pub span: Span,
    /// `None` while the text has not been seen.
    pub position: Option<Position>,
    pub expected: Vec<T>,
    /// Empty for a failed action, whose error words itself.
    pub message: String,
    /// The parts of the message that name what was expected.
    pub listed: Vec<Range<u32>>,
    pub advice: Option<String>,
    pub repair: Option<Repair>,
    pub unclosed: Option<Span>,
    /// The place that the advice is about, if it is on an earlier line.
    pub mistake: Option<Span>,
    /// The column of [`Self::related`].
    pub related_column: usize,
    pub is_incomplete: bool,
    pub excerpt: Option<Box<Excerpt>>,
}

/// The text around an error of a stream, which is gone by the time that the error is drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Excerpt {
    /// Its offset in the stream.
    pub start: usize,
    pub text: String,
}

impl<T, E> Parts<T, E> {
    pub fn locate(&mut self, position_of: impl Fn(usize) -> Position) {
        self.position = Some(position_of(self.span.start));
        let related = self.related();
        self.related_column = related.map_or(0, |span| position_of(span.start).column);
    }

    /// The other place that is drawn with the error.
    pub fn related(&self) -> Option<Span> {
        self.unclosed.or(self.mistake)
    }
}

/// What kind of thing went wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind<E> {
    /// A token that cannot continue the input.
    UnexpectedToken,
    /// The input stops too early.
    UnexpectedEnd,
    /// Text that is no token of the grammar.
    InvalidToken,
    /// A string or comment that is never closed. The span starts where it opens.
    Unterminated,
    /// With `layout`, a line indented to no enclosing level, or with something like a no-break space.
    Indentation,
    /// The input is nested past `max_depth`, or its value is past `max_height`.
    TooDeep,
    /// With `#[lookahead]`: the input can be read in so many ways that following them is too much work.
    TooAmbiguous,
    /// The input is too large for a tree, whose offsets have 32 bits, or a record is past the limit of its stream.
    TooLarge,
    /// The input matches an alternative with `#[mistake]`, whose words are the message.
    Mistake,
    /// An action returned this error.
    Action(E),
}

impl<T, E> Error<T, E> {
    /// What went wrong, to match on.
    pub fn kind(&self) -> &ErrorKind<E> {
        &self.0.kind
    }

    /// The same by value, which gives back an action's own error.
    pub fn into_kind(self) -> ErrorKind<E> {
        self.0.kind
    }

    /// The offending token, the part of it that is wrong, or the text of the alternative whose action
    /// failed. At the end of the input it is empty.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// The line where the span starts, from 1. Over `extern` tokens it is 0 until [`Self::locate`] is called.
    pub fn line(&self) -> usize {
        self.0.position.map_or(0, |it| it.line)
    }

    /// The column where the span starts, from 1, in characters. It is 0 where the line is.
    pub fn column(&self) -> usize {
        self.0.position.map_or(0, |it| it.column)
    }

    /// All and only the tokens that could continue the input read so far. Empty unless the error
    /// is one of syntax.
    pub fn expected(&self) -> &[T] {
        &self.0.expected
    }

    /// What the message lists as expected, such as `an operator` or `";"`, for a wording of your own.
    pub fn expected_labels(&self) -> Vec<&str> {
        let label = |it: &Range<u32>| &self.0.message[it.start as usize..it.end as usize];
        self.0.listed.iter().map(label).collect()
    }

    /// The repair that recovery chose, such as "insert `;`". `parse_x` does not recover, so its
    /// error has none.
    pub fn advice(&self) -> Option<&str> {
        self.0.advice.as_deref()
    }

    /// The advice as edits of the text. There is none where tokens of different meaning would do equally
    /// well, nor where there is nothing to type, as for an indentation.
    pub fn repair(&self) -> Option<&Repair> {
        self.0.repair.as_ref()
    }

    /// The opening bracket, if it is its closing bracket that seems to be missing.
    pub fn unclosed(&self) -> Option<Span> {
        self.0.unclosed
    }

    /// Whether more input could mend it: the input stops too early, in a string or comment that can
    /// go on, or in an open block of `layout`. A prompt then asks for another line.
    pub fn is_incomplete(&self) -> bool {
        self.0.is_incomplete
    }

    /// Works out the line and column from the text. A parser over `extern` tokens never sees the
    /// text, so until then its errors show an offset, as in `byte 12: …`.
    #[must_use]
    pub fn locate(mut self, text: &str) -> Self {
        self.0.locate(|offset| Position::of(text, offset));
        self
    }
}

impl<T, E: fmt::Display> Error<T, E> {
    /// The wording alone, without the position that `Display` puts before it.
    pub fn message(&self) -> &dyn fmt::Display {
        match &self.0.kind {
            ErrorKind::Action(error) => error,
            _ => &self.0.message,
        }
    }
}

impl<T, E: fmt::Display> fmt::Display for Error<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.position {
            Some(Position { line, column }) => write!(f, "{line}:{column}: {}", self.message()),
            None => write!(f, "byte {}: {}", self.span().start, self.message()),
        }
    }
}

impl<T: fmt::Debug, E: fmt::Debug> fmt::Debug for Error<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", self.kind())
            .field("span", &self.span().range())
            .field("line", &self.line())
            .field("column", &self.column())
            .field("message", &self.0.message)
            .field("expected", &self.expected())
            .finish_non_exhaustive()
    }
}

impl<T: fmt::Debug, E: fmt::Debug + fmt::Display> core::error::Error for Error<T, E> {}
