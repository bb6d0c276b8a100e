//! The ways that each reading has taken, and which of two readings backtracking would find first.
//!
//! Readings share what they did before they parted, so their histories form a tree. A call has a tree of
//! its own, since it may serve several callers. When it returns, its whole history becomes one choice of
//! its caller's. For `if a if b x else y`, with way 0 for an `if` without `else`:
//!
//! ```text
//! outer call    ┬ way 0 ─ call A         inner call    ┬ way 1      A: it takes the `else`
//!               └ way 1 ─ call B                       └ way 0      B: it ends before
//! ```
//!
//! The two outer readings part at a way, and the lower one wins. Had they parted at two histories of one
//! call, the same question would be asked of those.

use alloc::{vec, vec::Vec};

use crate::machine::Way;
use crate::machine::overlay::Overlay;

/// All choices since a call began: the index of the last plus 1, or 0 if there is none.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct History(pub u32);

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Way(Way),
    Call(History),
}

#[derive(Clone, Copy)]
struct Entry {
    choice: Choice,
    before: History,
    /// How many choices the history has that ends here.
    length: u32,
    /// A shorter one, such that any is reached in logarithmic time (Myers, 1983).
    jump: History,
}

#[derive(Default)]
pub(super) struct Choices<'base> {
    entries: Overlay<'base, Entry>,
    /// If not, all histories are empty.
    pub are_wanted: bool,
}

impl<'base> Choices<'base> {
    pub fn share(&self) -> Choices<'_> {
        Choices {
            entries: self.entries.share(),
            are_wanted: self.are_wanted,
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
    }

    pub fn clear(&mut self) {
        self.entries.truncate(0);
    }

    pub fn extend(&mut self, before: History, choice: Choice) -> History {
        if !self.are_wanted || matches!(choice, Choice::Call(History(0))) {
            return before;
        }
        // Two jumps of one length become one that is twice as long.
        let once = self.entry(before).jump;
        let twice = self.entry(once).jump;
        let [length, at_once, at_twice] = [before, once, twice].map(|one| self.entry(one).length);
        let jump = match length - at_once == at_once - at_twice {
            true => twice,
            false => before,
        };
        self.entries.push(Entry {
            choice,
            before,
            length: length + 1,
            jump,
        });
        History(self.entries.len() as u32)
    }

    /// Whether `a` wins over `b`. Both are histories of one call. `work` counts the calls looked into.
    pub fn precedes(&self, mut a: History, mut b: History, work: &mut u32) -> bool {
        loop {
            *work += 1;
            match self.parting(a, b) {
                Some([Choice::Way(a), Choice::Way(b)]) => return a < b,
                Some([Choice::Call(of_a), Choice::Call(of_b)]) => (a, b) = (of_a, of_b),
                Some(_) => unreachable!("the same choices lead to the same fork or call"),
                None => return false,
            }
        }
    }

    /// Appends the ways of a history in order, those in its calls included.
    pub fn list(&self, history: History, ways: &mut Vec<Way>) {
        let first = ways.len();
        let mut open = vec![history];
        while let Some(history) = open.pop() {
            if history != History::default() {
                let Entry { choice, before, .. } = self.entry(history);
                open.push(before);
                match choice {
                    Choice::Way(way) => ways.push(way),
                    Choice::Call(inner) => open.push(inner),
                }
            }
        }
        ways[first..].reverse();
    }

    /// The first choices in which two histories differ.
    fn parting(&self, a: History, b: History) -> Option<[Choice; 2]> {
        let length = self.entry(a).length.min(self.entry(b).length);
        let [a, b] = [a, b].map(|history| self.shortened(history, length));
        if a == b {
            return None;
        }
        let mut pair = [a, b].map(|history| self.entry(history));
        while pair[0].before != pair[1].before {
            let may_jump = pair[0].jump != pair[1].jump;
            pair = pair.map(|one| self.entry(if may_jump { one.jump } else { one.before }));
        }
        Some(pair.map(|entry| entry.choice))
    }

    fn shortened(&self, mut history: History, length: u32) -> History {
        while self.entry(history).length > length {
            let Entry { before, jump, .. } = self.entry(history);
            let may_jump = self.entry(jump).length >= length;
            history = if may_jump { jump } else { before };
        }
        history
    }

    fn entry(&self, history: History) -> Entry {
        match history.0.checked_sub(1) {
            Some(index) => self.entries[index as usize],
            None => Entry {
                choice: Choice::Call(history),
                before: history,
                length: 0,
                jump: history,
            },
        }
    }
}
