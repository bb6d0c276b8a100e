//! Values that own one another, with their heights. The generator's `plan/heights.rs` says which those are.

use crate::Span;
use crate::parser::Cause;

/// A value, with how many actions have wrapped its deepest part. Rust needs a frame or two for each to drop it.
pub struct Tall<T> {
    pub value: T,
    pub height: u32,
}

/// Why an action gave no value.
pub enum Refusal<E> {
    Action(E),
    /// Its value is past `max_height`.
    TooTall,
}

impl<E> From<E> for Refusal<E> {
    fn from(error: E) -> Self {
        Self::Action(error)
    }
}

impl<E> Refusal<E> {
    /// `span` is that of the action's error, and `last_end` where the last token ended.
    #[cold]
    pub(crate) fn cause(self, span: Span, last_end: usize) -> Cause<E> {
        match self {
            Self::Action(error) => Cause::Action(span, error),
            Self::TooTall => Cause::TooTall(last_end),
        }
    }
}

impl<T> Tall<T> {
    /// The height comes first, so that it can be read from the operands before they are moved.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(height: u32, value: T) -> Self {
        let height = if core::mem::needs_drop::<T>() {
            height
        } else {
            0
        };
        Self { value, height }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn within(self, max_height: u32) -> Option<Self> {
        if self.height <= max_height {
            Some(self)
        } else {
            None
        }
    }
}
