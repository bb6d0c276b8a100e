//! Makes all threads read the same tokens.
//!
//! A contextual token exists wherever *any* reading can take it, and then ends the readings that cannot. A
//! thread knows only what it allows itself. So each contextual token that one finds is noted, and exists for all
//! who come there later. If another thread has been there before, it has read something else. That is rare, and
//! the outermost race then starts again, with the note in place.

use super::{Setback, Trials};

impl Trials {
    /// The contextual tokens that have been found at this progress.
    #[inline]
    pub fn found_at(&self, progress: usize) -> u64 {
        if self.found.last().is_none_or(|&(last, _)| last < progress) {
            return 0;
        }
        let found = self.found.binary_search_by_key(&progress, |&(it, _)| it);
        found.map_or(0, |index| self.found[index].1)
    }

    /// The token with this bit has been found, in a scan that began at the offset `at`.
    #[inline(never)]
    pub fn note_found(&mut self, at: usize, progress: usize, token: u64) {
        let known = self.found_at(progress);
        if known & token != 0 {
            return;
        }
        if at < self.reached {
            self.memo.clear();
            match self.is_racing() {
                true => self.setback = Some(Setback::Disagreement),
                false => (self.reached, self.watch_until) = (0, 0),
            }
        }
        // What was found further on may have been found by a thread that this token ends.
        while self.found.pop_if(|(it, _)| *it >= progress).is_some() {}
        self.found.push((progress, known | token));
    }
}
