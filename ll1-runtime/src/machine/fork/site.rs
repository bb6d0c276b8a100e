//! Where an engine stands when a scout takes over from it.

use alloc::vec::Vec;

use crate::machine::driver::Frame;

/// How much of the stack a scout gets. The copy has to cost little, and most wrong readings end in
/// the first caller that wants a token.
const MAX_FRAMES: usize = 32;

#[derive(Clone, Copy)]
pub(crate) struct Site<'s> {
    /// That of its next instruction.
    pub place: usize,
    pub depth_left: i64,
    pub stack: CallStack<'s>,
}

#[derive(Clone, Copy)]
pub(crate) enum CallStack<'s> {
    Machine(&'s [Frame]),
    Descent(&'s Callers<'s>),
}

/// The stack that the machine would have in descent's place, as a list through descent's own frames.
/// It lacks the calls that nothing is read after.
#[derive(Clone, Copy)]
pub struct Callers<'a> {
    /// Where `Grammar::value_code` goes on after the innermost call.
    place: usize,
    outer: Option<&'a Callers<'a>>,
}

impl Callers<'_> {
    /// Those of an entry point's rule.
    #[must_use]
    pub const fn first(place: usize) -> Self {
        Self { place, outer: None }
    }

    /// These and one more.
    #[cfg_attr(not(debug_assertions), inline(always))]
    #[must_use]
    pub fn and(&self, place: usize) -> Callers<'_> {
        let outer = Some(self);
        Callers { place, outer }
    }
}

impl CallStack<'_> {
    /// Writes the top frames over one that stands for the rest, [`Frame::UNKNOWN`].
    pub fn copy_top(self, frames: &mut Vec<Frame>) {
        frames.clear();
        frames.push(Frame::UNKNOWN);
        match self {
            Self::Machine(all) => frames.extend(&all[all.len().saturating_sub(MAX_FRAMES)..]),
            Self::Descent(innermost) => {
                let callers = core::iter::successors(Some(innermost), |callers| callers.outer);
                // A scout that errs about the depth only gives up early.
                frames.extend(
                    callers
                        .take(MAX_FRAMES)
                        .map(|it| Frame::new(it.place, false)),
                );
                frames[1..].reverse();
            }
        }
    }
}
