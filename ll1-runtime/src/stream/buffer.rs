//! The part of a stream that is in memory, as text.

use alloc::{boxed::Box, collections::VecDeque, string::String, vec::Vec};
use core::ops::Range;
#[cfg(not(feature = "std"))]
use core::str::from_utf8;

#[cfg(feature = "std")]
use simdutf8::compat::from_utf8;

use crate::error::{Excerpt, Parts};
use crate::{Error, Position, Span};

/// Stands for each byte that is not UTF-8. It is one byte too, so no offset changes.
pub(super) const SUBSTITUTE: char = '\x1A';
/// How many bytes on each side of an error are kept to draw it.
pub(super) const MARGIN: usize = 256;
/// How far before an error another place of it is still drawn.
const MAX_EXCERPT: usize = 2048;

/// What is known of the text, which its methods are given.
#[derive(Default)]
pub(super) struct Buffer {
    /// Where the text that is still to be read starts. A margin before it is kept.
    pub start: usize,
    /// The offset of the text in the stream.
    pub origin: usize,
    pub is_finished: bool,
    /// The first bytes of a character whose others have not come yet.
    partial: Vec<u8>,
    /// The bytes from `start` on that are not UTF-8.
    invalid: VecDeque<Range<usize>>,
    pub lines: Lines,
}

/// Counts lines only as far as errors need them, and before text is dropped.
#[derive(Default)]
pub(super) struct Lines {
    at: usize,
    /// `None` at the start of the stream.
    position: Option<Position>,
}

impl Buffer {
    pub fn push(&mut self, text: &mut String, mut bytes: &[u8]) {
        self.drop_what_is_read(text, bytes.len());
        while !self.partial.is_empty()
            && let Some(&byte) = bytes.split_off_first()
        {
            let mut character = core::mem::take(&mut self.partial);
            character.push(byte);
            self.decode(text, &character);
        }
        self.decode(text, bytes);
    }

    pub fn finish(&mut self, text: &mut String) {
        let count = core::mem::take(&mut self.partial).len();
        self.push_invalid(text, count);
        self.is_finished = true;
    }

    fn decode(&mut self, text: &mut String, mut bytes: &[u8]) {
        loop {
            let error = match from_utf8(bytes) {
                Ok(valid) => return text.push_str(valid),
                Err(error) => error,
            };
            let (valid, rest) = bytes.split_at(error.valid_up_to());
            *text += from_utf8(valid).expect("it is valid so far");
            let Some(count) = error.error_len() else {
                return self.partial.extend(rest);
            };
            self.push_invalid(text, count);
            bytes = &rest[count..];
        }
    }

    fn push_invalid(&mut self, text: &mut String, count: usize) {
        if count > 0 {
            let start = text.len();
            self.invalid.push_back(start..start + count);
            text.extend(core::iter::repeat_n(SUBSTITUTE, count));
        }
    }

    /// It waits until that is half of the text, so that no byte is moved often.
    fn drop_what_is_read(&mut self, text: &mut String, room: usize) {
        let count = boundary_before(text, self.start.saturating_sub(MARGIN));
        if count == 0 || count < text.len() / 2 {
            return;
        }
        self.lines.move_to(text, count.max(self.lines.at));
        text.drain(..count);
        self.origin = self.origin.saturating_add(count);
        self.start -= count;
        self.lines.at -= count;
        for range in &mut self.invalid {
            *range = range.start - count..range.end - count;
        }
        // One long record must not keep its memory for ever.
        let needed = (text.len() + room).max(1 << 18);
        if text.capacity() > 4 * needed {
            text.shrink_to(needed);
        }
    }

    /// Where the character before `start` begins. Anchors such as `^` look at it.
    #[inline]
    pub fn base(&self, text: &str) -> usize {
        boundary_before(text, self.start.saturating_sub(1))
    }

    #[inline]
    pub fn move_to(&mut self, start: usize) {
        debug_assert!(self.start <= start, "what is read is gone");
        self.start = start;
        while self.invalid.front().is_some_and(|it| it.start < start) {
            self.invalid.pop_front();
        }
    }

    /// The first bytes that are not UTF-8, if they start before `end`.
    #[inline]
    pub fn invalid_before(&self, end: usize) -> Option<Range<usize>> {
        self.invalid.front().filter(|it| it.start < end).cloned()
    }
}

impl Lines {
    fn move_to(&mut self, text: &str, at: usize) -> Position {
        let known = self.position.unwrap_or_else(|| Position::before(text));
        let position = known.after(text, self.at..at);
        (self.at, self.position) = (at, Some(position));
        position
    }

    /// Gives an error its place in the stream, and a copy of its lines as far as `end`. Its spans count from
    /// `base`, which is never before that of an earlier error. `origin` is the offset of `text` in the stream.
    pub fn place<T, E>(
        &mut self,
        (text, origin): (&str, usize),
        Range { start: base, end }: Range<usize>,
        mut error: Box<Parts<T, E>>,
    ) -> Error<T, E> {
        let base_position = self.move_to(text, base);
        // An action can give its error any span.
        let within = |offset: usize| base.saturating_add(offset).min(end);
        error.locate(|offset| base_position.after(text, self.at..within(offset)).visible());

        let here = within(error.span.start);
        let related = error.related().map(|span| within(span.start));
        let first = related.filter(|&at| at < here && here - at < MAX_EXCERPT);
        let from = boundary_before(text, first.unwrap_or(here).saturating_sub(MARGIN));
        let to = boundary_before(text, end.min(here + 4 * MARGIN));
        error.excerpt = Some(Box::new(Excerpt {
            start: origin.saturating_add(from),
            text: text[from..to].into(),
        }));

        // That span may even start before `base`, and has then wrapped around.
        let moved = |offset: usize| offset.wrapping_add(origin.saturating_add(base));
        let spans = [
            Some(&mut error.span),
            error.unclosed.as_mut(),
            error.mistake.as_mut(),
        ];
        for span in spans.into_iter().flatten() {
            *span = Span::from(moved(span.start)..moved(span.end));
        }
        Error(error)
    }
}

/// The start of the character at an offset, or the end of the text.
#[inline]
pub(crate) fn boundary_before(text: &str, offset: usize) -> usize {
    let mut at = offset.min(text.len());
    while !text.is_char_boundary(at) {
        at -= 1;
    }
    at
}
