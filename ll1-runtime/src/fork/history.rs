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
    /// The ways that the second history has after the first.
    Call([History; 2]),
}

/// Each choice, with those before it.
#[derive(Default)]
pub(super) struct Log {
    entries: Vec<(History, Choice)>,
    /// What `list` has yet to go through. It is kept for its memory.
    unlisted: Vec<[History; 2]>,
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
    pub fn with_call(&mut self, before: History, call: [History; 2]) -> History {
        if call[0] == call[1] {
            return before;
        }
        self.entries.push((before, Choice::Call(call)));
        History(self.entries.len() as u32)
    }

    /// Appends the ways of a history, the last one first.
    pub fn list(&mut self, history: History, ways: &mut Vec<Way>) {
        self.unlisted.push([History::default(), history]);
        while let Some([first, mut last]) = self.unlisted.pop() {
            while last != first {
                let (before, choice) = self.entries[last.0 as usize - 1];
                last = before;
                match choice {
                    Choice::Way(way) => ways.push(way),
                    Choice::Call(call) => {
                        self.unlisted.extend([[first, before], call]);
                        break;
                    }
                }
            }
        }
    }
}
