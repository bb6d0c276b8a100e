//! The programs of one parser as they are written, with what the runtime and descent look up by a place in them.

use std::collections::HashMap;

use crate::base::ids::Id;
use crate::base::limits;
use crate::plan::context::Verdict;
use crate::transform::{Level, StateId};

/// The fields are those of the runtime's `Grammar`. The first three have an entry for each place.
#[derive(Default)]
pub struct Assembly {
    pub words: Vec<u32>,
    pub functions: Vec<u16>,
    pub contexts: Vec<u16>,
    pub verdicts: Vec<[u64; 2]>,
    /// That of the next word. It matters only just after a token or a call, and at an entry point.
    pub verdict: Verdict,
    indices: HashMap<[u64; 2], u16>,
}

impl Assembly {
    pub fn push(&mut self, word: u32) {
        let verdict = [self.verdict.takes, self.verdict.passes];
        let index = self.indices.entry(verdict).or_insert_with(|| {
            self.verdicts.push(verdict);
            u16::try_from(self.verdicts.len() - 1).expect("few sets of contextual tokens occur")
        });
        self.contexts.push(*index);
        self.functions.push(0);
        self.words.push(word);
    }

    pub fn extend(&mut self, words: impl IntoIterator<Item = u32>) {
        words.into_iter().for_each(|word| self.push(word));
    }

    pub fn pop(&mut self) {
        self.verdict = self.verdict_at(self.words.len() - 1);
        self.words.pop();
        self.functions.pop();
        self.contexts.pop();
    }

    pub fn verdict_at(&self, place: usize) -> Verdict {
        let [takes, passes] = self.verdicts[usize::from(self.contexts[place])];
        Verdict { takes, passes }
    }
}

/// Places in one program, by a state of the original automaton and its minimum precedence.
#[derive(Default)]
pub struct Places {
    /// Where the program starts, and how many entry points it has.
    pub(super) first: usize,
    pub(super) entries: usize,
    pub(super) starts: HashMap<(StateId, Level), usize>,
    /// After a call that is not the last, given also its branch and how many calls that has before it.
    pub(super) returns: HashMap<((StateId, Level), usize, usize), usize>,
}

impl Places {
    /// Where a state is, for each minimum precedence up to the highest that it is called with.
    pub fn of_state(&self, state: StateId) -> Vec<usize> {
        let place = |level| self.starts.get(&(state, Level::new(level))).copied();
        let count = (0..limits::LEVELS + 1).rposition(|level| place(level).is_some());
        let levels = 0..=count.expect("the program has each state that a function starts in");
        levels.map(|level| place(level).unwrap_or(0)).collect()
    }

    /// The same for where it goes on after a call.
    pub fn of_return(&self, state: StateId, branch: usize, call: usize) -> Vec<usize> {
        let place = |level| {
            self.returns
                .get(&((state, Level::new(level)), branch, call))
        };
        let levels = 0..self.of_state(state).len();
        levels
            .map(|level| place(level).map_or(0, |&it| it))
            .collect()
    }

    /// Where it goes on after the call of an entry point's rule.
    pub fn return_of_entry(&self, index: usize) -> usize {
        self.first + 2 + self.entries + 3 * index
    }
}
