//! The ways that each thread has taken. Threads share what they did before they parted, and all who recall
//! a call from the memo share what that did. So noting either takes one entry.

use alloc::vec::Vec;

use crate::machine::Way;

/// Some ways in order: the index of the last entry plus 1, or 0 if there is none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct History(u32);

#[derive(Clone, Copy)]
enum Choice {
    Way(Way),
    Call(History),
}

/// Each choice, with those before it.
#[derive(Default)]
pub(super) struct Log {
    entries: Vec<(History, Choice)>,
    /// What `list` has yet to go through. It is kept for its memory.
    unlisted: Vec<History>,
}

impl Log {
    pub fn clear(&mut self) {
        self.entries.clear();
    }

    #[inline]
    pub fn with_way(&mut self, before: History, way: Way) -> History {
        self.entries.push((before, Choice::Way(way)));
        History(self.entries.len() as u32)
    }

    #[inline]
    pub fn with_call(&mut self, before: History, call: History) -> History {
        if before.0 == 0 || call.0 == 0 {
            return History(before.0 | call.0);
        }
        self.entries.push((before, Choice::Call(call)));
        History(self.entries.len() as u32)
    }

    /// Appends the ways of a history, the last one first.
    pub fn list(&mut self, mut history: History, ways: &mut Vec<Way>) {
        loop {
            let Some(index) = history.0.checked_sub(1) else {
                match self.unlisted.pop() {
                    Some(earlier) => history = earlier,
                    None => return,
                }
                continue;
            };
            let (before, choice) = self.entries[index as usize];
            history = before;
            match choice {
                Choice::Way(way) => ways.push(way),
                Choice::Call(call) => self.unlisted.push(core::mem::replace(&mut history, call)),
            }
        }
    }
}
