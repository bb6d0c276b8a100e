//! The statements of a function that builds a tree. The runtime's `tree/write.rs` says what they do.

use super::Builder;
use super::stacks::Stacks;
use crate::grammar::ReductionId;
use crate::plan::descent::{Expr, Let};

impl Builder<'_> {
    pub(super) fn close(&mut self, reduction: ReductionId, stacks: &Stacks) -> Expr {
        let kind = self.context.grammar.kind_closed_by(reduction);
        let start = stacks.starts.last().expect("a node has a start");
        Expr::Close {
            kind: kind.expect("the other reductions are stripped"),
            start: self.used(*start),
        }
    }

    /// Drops the top start. The tree has to hear of it only if no token may have come since.
    pub(super) fn leave(&mut self, stacks: &mut Stacks) -> Option<Let> {
        let start = stacks.starts.pop().expect("a start is dropped");
        let may_be_empty = stacks.starts.len() >= stacks.filled_starts;
        stacks.filled_starts = stacks.filled_starts.min(stacks.starts.len());
        may_be_empty.then(|| Let {
            variable: None,
            expr: Expr::Leave(self.used(start)),
        })
    }
}
