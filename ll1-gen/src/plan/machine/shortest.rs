//! The shortest way on from each state, by which recovery finishes what the input left open.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::ids::IdVec;
use crate::transform::{Op, State, StateId};

/// For each state the branch to take. Taking these never leads in a circle. The error is a state
/// that some input leaves with no way to end.
pub fn branches(states: &IdVec<StateId, State>) -> Result<IdVec<StateId, usize>, StateId> {
    let (mut waiting, mut users, mut ready) = (Vec::new(), states.map(|_| Vec::new()), BinaryHeap::new());
    let is_token = |op: &&Op| matches!(op, Op::Token { .. } | Op::Hold(_));
    for (id, state) in states.entries() {
        for (index, branch) in state.branches.iter().enumerate() {
            let length = branch.ops.iter().filter(is_token).count() as u32;
            let open = branch.calls().count();
            if branch.ops.contains(&Op::Fail) {
                if length > 0 || open > 0 {
                    return Err(id);
                }
                continue;
            }
            branch.calls().for_each(|callee| users[callee].push(waiting.len()));
            ready.extend((open == 0).then_some(Reverse((length, id, index))));
            waiting.push((open, length, id, index));
        }
    }
    let mut best = states.map(|_| None);
    while let Some(Reverse((length, state, index))) = ready.pop() {
        if best[state].is_none() {
            best[state] = Some(index);
            for &user in &users[state] {
                let (open, total, id, index) = &mut waiting[user];
                (*open, *total) = (*open - 1, total.saturating_add(length));
                ready.extend((*open == 0).then_some(Reverse((*total, *id, *index))));
            }
        }
    }
    match best.ids().rfind(|&state| best[state].is_none()) {
        Some(state) => Err(state),
        None => Ok(best.map(|branch| branch.unwrap_or_default())),
    }
}
