//! Which functions rustc has to inline.
//!
//! A value that a call returns goes through memory, where it is written in fields and read in larger
//! pieces, and the processor stalls on that. So a small rule belongs inside the loop that collects its values.
//! rustc does not see this by itself, least of all in a cycle of calls.

use super::{Descent, Function, FunctionId};
use crate::base::graph::{Graph, depth_first};
use crate::base::ids::IdVec;

/// The most statements of a function that is inlined, with those of what is inlined in it.
const MAX_SIZE: usize = 32;
/// The most statements of all its copies together, which keeps the code linear in the grammar.
const MAX_COPIED: usize = 160;

/// The most statements of all functions together for which the reading of each token is inlined.
const MAX_WITH_INLINED_TOKENS: usize = 30_000;

impl Descent {
    /// Whether there is so much code that rustc's time counts for more than a call for each token.
    pub fn is_huge(&self) -> bool {
        let size: usize = self.functions.iter().map(|function| function.size).sum();
        size > MAX_WITH_INLINED_TOKENS
    }
}

pub fn choose(functions: &mut IdVec<FunctionId, Function>) {
    let calls: Graph<FunctionId> = functions.map(|function| function.calls.clone());
    let mut uses = calls.map(|_| 0);
    calls.iter().flatten().for_each(|&callee| uses[callee] += 1);

    // A function with a loop is never inlined, so a cycle through it needs no other break.
    let mut candidates = calls.clone();
    for callees in candidates.iter_mut() {
        callees.retain(|&id| !functions[id].has_loop);
    }
    let mut closes_cycle = calls.map(|_| false);
    let callees_first = depth_first(&candidates, calls.ids(), |_, callee| {
        closes_cycle[callee] = true;
    });

    let mut sizes = calls.map(|_| 0);
    for id in callees_first {
        let inlined = calls[id].iter().filter(|&&id| functions[id].is_inlined);
        let inside: usize = inlined.map(|&id| sizes[id]).sum();
        sizes[id] = functions[id].size + inside;
        let is_small = sizes[id] <= MAX_SIZE && uses[id] * sizes[id] <= MAX_COPIED;
        let is_remembered = functions[id].numbered.is_some_and(|it| it.is_remembered);
        functions[id].is_inlined =
            is_small && !functions[id].has_loop && !closes_cycle[id] && !is_remembered;
    }
}
