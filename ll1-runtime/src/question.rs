//! What chooses a branch where the next token does not: the text that is skipped before it, or the caller's flags.
//!
//! All that can be asked is one set of bits, and a [`Question`] is the number of one:
//!
//! | Bits | Say |
//! |---|---|
//! | 0 to 3 | Which of the skips that tests name come before the next token. This is its [`Gap`]. |
//! | 4 | Whether that token is really in the input. Only such a token can lead into a `#[mistake]`. |
//! | 5 and up | Which flags are on. |
//!
//! So an answer depends only on the text and on constants of the parse, and any engine gets it again.

/// The bits that belong to a token.
pub type Gap = u8;
/// The number of a bit.
pub type Question = u8;

/// Whether the next token is really in the input.
pub const IS_READ: Question = 4;
/// Whether the first flag is on.
pub const FIRST_FLAG: Question = IS_READ + 1;

/// The bit of [`IS_READ`].
pub(crate) const READ: Gap = 1 << IS_READ;
/// Stands for every answer to every question at once.
pub(crate) const ANY_ANSWER: Gap = READ << 1;

/// `None` if both answers are to be tried.
#[inline(always)]
pub(crate) fn answer(question: usize, gap: Gap, flags: u64) -> Option<bool> {
    (gap != ANY_ANSWER).then(|| (flags << FIRST_FLAG | u64::from(gap)) >> question & 1 == 1)
}
