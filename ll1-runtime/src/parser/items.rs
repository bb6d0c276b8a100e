//! Lets the machine leave the items of lists to generated code, while it reads an input that has errors.
//!
//! A function that meets an error has to be undone, and its call done by the machine, which leaves the items inside
//! that call to generated code in turn. So that no text is read once for each item around the error, all of those
//! note their failure on the way out. And the long items that were finished before the error note where they end, so
//! that their part of the tree can be copied.

use core::mem::take;

use super::{Parser, Scan};
use crate::fork::Site;
use crate::tree::{Builder, Finished, Mark};

/// An item of fewer bytes is cheaper to read again than to note, since most input has no error.
pub(super) const LONG_ITEM: usize = 512;

impl<L: Scan> Parser<'_, '_, L> {
    /// `start` is where the item began, in the text and in the tree.
    #[cold]
    pub(super) fn note_finished(
        &mut self,
        start: (usize, Mark),
        function: u32,
        tree: &mut Builder,
    ) {
        while tree.finished.pop_if(|inner| inner.start >= start).is_some() {}
        let item = Finished {
            start,
            function,
            extent: tree.extent(),
            end: self.bookmark(),
            trivia: self.trivia.clone(),
            seen: self.trials.seen,
        };
        tree.finished.push(item);
    }

    /// Goes to the end of an item that starts here, without reading it.
    pub(crate) fn pass_item(&mut self, item: Finished) {
        self.go_to(&item.end);
        self.trials.forget_ways();
        self.trials.seen = self.trials.seen.max(item.seen);
        self.trivia = item.trivia;
    }

    #[cold]
    pub(super) fn note_failure(&mut self, at: usize, function: u32) {
        self.failures.push((at, function));
    }

    pub(crate) fn has_failed(&self, function: u32) -> bool {
        self.failures
            .binary_search(&(self.position.at, function))
            .is_ok()
    }

    /// Adds an item to a tree. If that fails, the parser is as it was, but not the tree. The result is then about where
    /// the error is.
    pub(crate) fn build_item(
        &mut self,
        function: u32,
        site: Site,
        tree: &mut Builder,
    ) -> Result<(), usize> {
        self.trivia.splice(..0, tree.trivia.drain(..));
        let (start, trivia) = (self.bookmark(), self.trivia.clone());
        tree.finished.clear();
        // The function may hand a call over to a machine of its own.
        let starts = take(&mut tree.starts);
        let built = L::build(self, tree, function, site);
        tree.starts = starts;
        if built.is_ok() {
            return Ok(());
        }
        let error = self.furthest();
        self.go_to(&start);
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
