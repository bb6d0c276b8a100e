//! Places from which a parse can go on without reading what comes before.

use alloc::vec::Vec;

use crate::document::Splice;
use crate::lexer::Snapshot;
use crate::machine::Stack;
use crate::tree::{Mark, Move, Size};

/// All that a parse knows just after a token, where it has one reading, and has looked at no later token.
pub(crate) struct Checkpoint {
    pub lexer: Snapshot,
    pub machine: Stack,
    pub node_starts: Vec<Mark>,
    /// See `Builder::has_lone_token`.
    pub has_lone_token: bool,
    pub size: Size,
    /// Where that token starts. It ends at `size.end`.
    pub token_start: usize,
    /// No byte from this offset on has been looked at.
    pub reach: usize,
    /// Whether the text since the checkpoint before is as it was, and has no error.
    pub is_joined: bool,
}

impl Checkpoint {
    /// Whether both parses will do the same from here on, to their trees too.
    pub fn is_like(&self, other: &Self) -> bool {
        // Which nodes start together decides which are chains, and which `#[inline(single)]` leaves out.
        let coincide = |pair: &[Mark]| pair[0] == pair[1];
        let [own, others] = [self, other].map(|it| it.node_starts.windows(2).map(coincide));
        self.machine == other.machine
            && self.lexer == other.lexer
            && self.has_lone_token == other.has_lone_token
            && own.eq(others)
    }

    /// Moves it with the text, unless the edit may change what it knows of its own token. Its place in the tree stays.
    pub fn survives(&mut self, splice: Splice) -> bool {
        if self.reach <= splice.start {
            return true;
        }
        // An anchor looks at the byte before its token.
        let is_after = self.token_start > splice.old_end && self.lexer.move_by(splice).is_some();
        if is_after {
            self.token_start = splice.shifted(self.token_start);
            self.reach = splice.shifted(self.reach);
        }
        is_after
    }

    pub fn move_in_tree(&mut self, by: &Move<'_>) {
        self.size = by.size(self.size);
        self.node_starts
            .iter_mut()
            .for_each(|start| *start = by.mark(*start));
    }
}
