//! The shortest way on from each state, by which recovery finishes what the input left open.

use crate::base::graph::shortest_ways;
use crate::base::ids::IdVec;
use crate::transform::{Op, State, StateId};

/// For each state the branch to take. Taking these never leads in a circle. The error is a state
/// that some input leaves with no way to end.
pub fn branches(states: &IdVec<StateId, State>) -> Result<IdVec<StateId, usize>, StateId> {
    let mut ways = Vec::new();
    let mut best = states.map(|_| None);
    let is_token = |op: &&Op| matches!(op, Op::Token { .. } | Op::Hold(_));
    for (id, state) in states.entries() {
        for (index, branch) in state.branches.iter().enumerate() {
            let length = branch.ops.iter().filter(is_token).count() as u32;
            if !branch.ops.contains(&Op::Fail) {
                ways.push((id, index, length, branch.calls()));
            } else if length > 0 || branch.calls().next().is_some() {
                return Err(id);
            }
        }
    }
    shortest_ways(states.len(), ways)
        .into_iter()
        .for_each(|(state, index, _)| best[state] = Some(index));
    match best.ids().rfind(|&state| best[state].is_none()) {
        Some(state) => Err(state),
        None => Ok(best.map(|branch| branch.unwrap_or_default())),
    }
}
