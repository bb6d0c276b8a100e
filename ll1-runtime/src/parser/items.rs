//! Lets the machine leave the items of lists to generated code, while it reads an input that has errors.
//!
//! A function that meets an error has to be undone, and its call done by the machine, which leaves the items inside
//! that call to generated code in turn. So that no text is read once for each item around the error, all of those
//! note their failure on the way out.

use core::mem::take;

use super::{Parser, Scan};
use crate::fork::Site;
use crate::tree::Builder;

impl<L: Scan> Parser<'_, '_, L> {
    #[cold]
    pub(super) fn note_failure(&mut self, at: usize, function: u32) {
        self.failures.push((at, function));
    }

    pub(crate) fn has_failed(&self, function: u32) -> bool {
        self.failures
            .binary_search(&(self.position.at, function))
            .is_ok()
    }

    /// Adds an item to a tree, or else leaves all as it was, and returns about where the error is.
    pub(crate) fn build_item(
        &mut self,
        function: u32,
        site: Site,
        tree: &mut Builder,
    ) -> Result<(), usize> {
        self.trivia.splice(..0, tree.trivia.drain(..));
        let (start, size, trivia) = (self.bookmark(), tree.size(), self.trivia.clone());
        // The function may hand a call over to a machine of its own.
        let starts = take(&mut tree.starts);
        let built = L::build(self, tree, function, site);
        tree.starts = starts;
        if built.is_ok() {
            return Ok(());
        }
        let error = self.furthest();
        self.go_to(&start);
        tree.truncate(size);
        tree.trivia.clear();
        self.trials.forget_ways();
        self.failures.sort_unstable();
        (self.trivia, self.held_count) = (trivia, 0);
        Err(error)
    }

    /// Where a parser that has stopped got to.
    pub(crate) fn furthest(&self) -> usize {
        self.position.at.max(self.trials.seen)
    }
}
