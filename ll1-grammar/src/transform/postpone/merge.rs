//! Merges new states that do the same. After `a.b` and after `a[b]` threads differ, but only in their past.

use std::collections::HashMap;

use crate::base::ids::{Id, IdVec};
use crate::grammar::Grammar;
use crate::transform::{Branch, Op, State, StateId, States};

/// Has each call of a state from the index `first_new` on go to the first new one that is equivalent. Old states
/// stay apart, since each has a place of its own in the generated code.
pub fn equivalent_states(grammar: &Grammar, states: &mut States, first_new: usize) {
    let blocks = blocks(grammar, states);
    let mut first = HashMap::new();
    for id in states.ids().skip(first_new) {
        first.entry(blocks[id]).or_insert(id);
    }
    for op in states.iter_mut().flat_map(State::ops_mut) {
        if let Op::Call(callee, _) = op
            && callee.index() >= first_new
        {
            *callee = first[&blocks[*callee]];
        }
    }
}

/// Moore's algorithm: states are first told apart by all but their callees, and then by the blocks of those, until no
/// block splits.
fn blocks(grammar: &Grammar, states: &States) -> IdVec<StateId, usize> {
    let outline = |branch: &Branch| {
        let ops = branch.ops.iter().map(|&op| match op {
            Op::Call(_, how) => Op::Call(StateId::new(0), how),
            _ => op,
        });
        (branch.on.clone(), branch.level, ops.collect::<Vec<_>>())
    };
    let (mut blocks, mut count) = numbered(states, |_, state| {
        let stacks = (
            &state.inputs,
            state.starts,
            state.borrows_start,
            state.takes_minimum,
            state.output,
        );
        let choice = (state.default, state.is_fork, state.asks);
        let branches: Vec<_> = state.branches.iter().map(outline).collect();
        (grammar.rules[state.rule].owner, stacks, choice, branches)
    });
    loop {
        let (finer, new_count) = numbered(states, |id, state| {
            let callees = state.branches.iter().flat_map(Branch::calls);
            (blocks[id], callees.map(|it| blocks[it]).collect::<Vec<_>>())
        });
        if new_count == count {
            return blocks;
        }
        (blocks, count) = (finer, new_count);
    }
}

/// A number for each key, and how many there are.
fn numbered<'s, K: Eq + std::hash::Hash>(
    states: &'s States,
    key: impl Fn(StateId, &'s State) -> K,
) -> (IdVec<StateId, usize>, usize) {
    let mut numbers = HashMap::new();
    let number = |(id, state)| {
        let next = numbers.len();
        *numbers.entry(key(id, state)).or_insert(next)
    };
    (states.entries().map(number).collect(), numbers.len())
}
