//! Which functions rustc has to inline.
//!
//! A value that a call returns goes through memory, where it is written in fields and read in larger
//! pieces, and the processor stalls on that. So a small rule belongs inside the loop that collects its values.
//! rustc does not see this by itself, least of all in a cycle of calls.

use super::{Function, FunctionId};
use crate::base::graph::{Graph, depth_first};
use crate::base::ids::IdVec;

/// The most statements of a function that is inlined, with those of what is inlined in it.
const MAX_SIZE: usize = 32;
/// The most statements of all its copies together, which keeps the code linear in the grammar.
const MAX_COPIED: usize = 160;

/// `calls` has an edge for each call.
pub fn choose(functions: &mut IdVec<FunctionId, Function>, calls: &Graph<FunctionId>) {
    let mut uses = calls.map(|_| 0);
    calls.iter().flatten().for_each(|&callee| uses[callee] += 1);
    let candidates = calls.map(|callees| {
        callees
            .iter()
            .copied()
            .filter(|&id| !functions[id].has_loop)
            .collect()
    });
    let mut closes_cycle = calls.map(|_| false);
    let mut sizes = calls.map(|_| 0);
    for id in depth_first(&candidates, calls.ids(), |_, callee| {
        closes_cycle[callee] = true
    }) {
        let inside: usize = calls[id]
            .iter()
            .filter(|&&id| functions[id].is_inlined)
            .map(|&id| sizes[id])
            .sum();
        sizes[id] = functions[id].size + inside;
        let is_small = sizes[id] <= MAX_SIZE && uses[id] * sizes[id] <= MAX_COPIED;
        functions[id].is_inlined = is_small && !functions[id].has_loop && !closes_cycle[id];
    }
}
