//! The shortest way on from each state, by which recovery finishes what the input left open.

use crate::base::graph::shortest_ways;
use crate::base::ids::IdVec;
use crate::base::limits;
use crate::grammar::TokenId;
use crate::transform::{Op, Specialised, StateId};

/// For each state the branch to take, unless its minimum precedence leaves it none. Taking these never
/// leads in a circle. The error is a state that some input leaves with no way to end.
pub fn branches(automaton: &Specialised) -> Result<IdVec<StateId, Option<usize>>, StateId> {
    let states = &automaton.states;
    let mut ways = Vec::new();
    for (id, state) in states.entries() {
        for (index, branch) in state.branches.iter().enumerate() {
            // A fork may have taken all its tokens, and it then gets no code.
            if branch.on.is_empty() && state.default != Some(index) && !state.is_fork {
                continue;
            }
            let length = branch.ops.iter().filter_map(Op::token).count() as u32;
            // No token can follow `EOF`, so any way round it is better.
            let detour = if branch.on.contains(TokenId::END) {
                limits::SMALLEST_TREE
            } else {
                0
            };
            if !branch.ops.contains(&Op::Fail) {
                ways.push((id, index, length + detour, branch.calls()));
            } else if length > 0 || branch.calls().next().is_some() {
                return Err(id);
            }
        }
    }
    let mut best = states.map(|_| None);
    for (state, index, _) in shortest_ways(states.len(), ways) {
        best[state] = Some(index);
    }
    let is_endless = |&id: &StateId| best[id].is_none() && automaton.originals[id].0 == id;
    best.ids().rfind(is_endless).map_or(Ok(best), Err)
}
