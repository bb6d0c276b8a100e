//! Takes over from a document's last parse all that an edit has left as it was.
//!
//! When the new parse has a checkpoint at the same token as the old one, and in the same state, it will do what that
//! did, up to the edit or the next error. So it copies that part of the tree, and goes on from the last checkpoint
//! in it. That happens at the start, again soon after the edit, and after each error:
//!
//! ```text
//! old     ●───●───●─ edit ─●───●─ error ─●───●──
//! new     ═════════●─ edit ──●═════●─ error ─●═════●──      ═ is copied
//! ```

use alloc::collections::VecDeque;

use super::checkpoint::Checkpoint;
use super::run::{Outcome, Run};
use crate::document::Splice;
use crate::parser::Scan;
use crate::tree::{Builder, Move};

pub(crate) struct Old {
    tree: Builder,
    /// Those that the new parse has not passed. Their offsets are those of the new text, but for their sizes.
    checkpoints: VecDeque<Checkpoint>,
}

impl Old {
    pub fn new(mut last: Outcome, splice: Splice) -> Self {
        let mut is_after_gap = false;
        let mut was_before = true;
        last.checkpoints.retain_mut(|checkpoint| {
            let is_before = checkpoint.reach <= splice.start;
            let survives = checkpoint.survives(splice);
            checkpoint.is_joined &= !is_after_gap && is_before == was_before;
            (is_after_gap, was_before) = (!survives, is_before);
            survives
        });
        Self {
            tree: last.tree,
            checkpoints: last.checkpoints.into(),
        }
    }

    /// For a document's first parse.
    pub fn nothing(tree: Builder) -> Self {
        Self {
            tree,
            checkpoints: VecDeque::new(),
        }
    }

    /// Where the token of the next checkpoint starts.
    pub(super) fn next_token(&self) -> Option<usize> {
        self.checkpoints.front().map(|it| it.token_start)
    }

    /// Its memory, for another parse.
    pub fn into_tree(self) -> Builder {
        self.tree
    }
}

impl<L: Scan> Run<'_, '_, L> {
    /// Goes on from the last checkpoint, which has just been taken, as far as the old parse did the same.
    pub(super) fn reuse(&mut self) {
        let Some(old) = &mut self.old else {
            return;
        };
        let new = self.checkpoints.last().expect("the start is a checkpoint");
        let passed = old.checkpoints.partition_point(|it| {
            it.token_start <= new.token_start && (new.size.end > 0 || it.size.end == 0)
        });
        let Some(same) = old
            .checkpoints
            .drain(..passed)
            .next_back()
            .filter(|it| it.is_like(new))
        else {
            return;
        };
        let count = old.checkpoints.iter().take_while(|it| it.is_joined).count();
        let Some(last) = count.checked_sub(1) else {
            return;
        };
        let (new_starts, reach) = (new.node_starts.clone(), new.reach);
        let by = Move {
            from: same.size,
            to: new.size,
            old_starts: &same.node_starts,
            new_starts: &new_starts,
        };
        self.engine
            .sink
            .take_over(&old.tree, &by, old.checkpoints[last].size);
        self.engine.parser.effort.bytes_reused += old.checkpoints[last].size.end - same.size.end;
        for mut checkpoint in old.checkpoints.drain(..count) {
            checkpoint.move_in_tree(&by);
            checkpoint.reach = checkpoint.reach.max(reach);
            self.checkpoints.push(checkpoint);
        }
        self.go_back_to(self.checkpoints.len() - 1);
    }
}
