//! From text to tokens. The parser's only say is which contextual tokens it can take, so any engine can
//! read the input again and get the same tokens.
//!
//! Every engine reads through [`Lexer`]. It asks `scanner` for the longest match in the current mode,
//! and `layout` for the tokens that line breaks make.

mod broken;
mod delimited;
mod dfa;
mod editing;
mod foreign;
mod fusing;
mod growing;
mod keywords;
mod layout;
mod memo;
mod reader;
mod runs;
mod scanner;
mod snapshot;
mod spellings;
mod stacks;
mod unclosed;
mod walk;

pub(crate) use broken::faulty_part;
pub use delimited::{Capture, Closer};
pub use dfa::{ASKS, Dfa, NOT_ACCEPTING};
pub(crate) use editing::Checkpoint;
pub use foreign::{Foreign, Pull, Pulled};
pub(crate) use growing::Parked;
pub use keywords::{Keyword, Keywords};
pub use layout::Layout;
pub(crate) use layout::odd_indentation;
pub(crate) use reader::{Lexer, State};
pub(crate) use runs::run_of_spaces;
pub use runs::{byte_at, has_text, is_in_class, run_in_class, run_until};
pub use scanner::Mode;
pub(crate) use snapshot::Snapshot;
pub(crate) use spellings::spellings;
pub use spellings::{Samples, samples};
pub use walk::{Case, Guard};

use crate::Span;
use crate::question::{Gap, READ};

/// A token's index in `Grammar::tokens`.
pub type Kind = u16;
/// The end of the input.
pub const END: Kind = 0;
/// Text that is no token.
pub const INVALID: Kind = 1;
/// Skipped text that no `skip` item matched: a byte-order mark, or the blanks of `layout`.
pub const BLANK: Kind = 2;
/// What a generated scanner returns to leave a token to the tables.
pub const UNKNOWN: Kind = Kind::MAX;

/// Tells whether the parser can take a contextual token next. The lexer asks only where the text looks
/// like that token, and may ask more than once.
pub(crate) type Context<'a> = &'a mut dyn FnMut(Kind) -> bool;
/// So many that a set of them fits a `u64`.
pub const MAX_CONTEXTUAL: u32 = u64::BITS;

/// A token, or skipped text, at a place in the input.
#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub(crate) start: usize,
    pub(crate) end: usize,
    /// Which of the user's own tokens this is. For a malformed string, how many of its bytes are sound.
    pub(crate) index: u32,
    pub(crate) kind: Kind,
    pub(crate) status: Status,
    /// Whether it is no token only because the input ends too soon.
    pub(crate) is_cut_off: bool,
    /// Empty for a token that is only supposed, or that recovery puts in.
    pub(crate) gap: Gap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Sound,
    /// Like the start of this token, or of none if it is `INVALID`.
    Malformed(Kind),
    Unterminated(Kind),
    /// The input ends inside text that a mode skips. That began so many bytes earlier, with this token.
    Unclosed {
        opener: Kind,
        distance: u32,
    },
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
            is_cut_off: false,
            gap: 0,
        }
    }

    /// A token that is not in the input, and so has no place.
    #[inline]
    pub(crate) fn supposed(kind: Kind, gap: Gap) -> Self {
        Self {
            gap,
            ..Self::new(kind, 0, 0)
        }
    }

    /// The gap that another token would have in its place.
    #[inline]
    pub(crate) fn skipped(&self) -> Gap {
        self.gap & !READ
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
    /// Tokens that have been read before, the last of them `END`.
    Tokens(&'input [Lexeme]),
    /// The user's own tokens, as the parser needs them.
    Pulled(&'input dyn Pull),
}

impl<'input> Input<'input> {
    pub(crate) fn text(self) -> &'input str {
        match self {
            Self::Text(text) => text,
            Self::Tokens(_) | Self::Pulled(_) => "",
        }
    }

    /// That of tokens which are still to be pulled is not known, and counts as 0.
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Text(text) => text.len(),
            Self::Tokens(tokens) => tokens.last().map_or(0, |end| end.end),
            Self::Pulled(_) => 0,
        }
    }
}

#[inline]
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
