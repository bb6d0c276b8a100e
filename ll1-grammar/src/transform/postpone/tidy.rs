//! Keeps the new states few, and the old ones as fast as they were.

use std::collections::HashMap;

use crate::base::ids::{Id, IdVec};
use crate::grammar::Grammar;
use crate::transform::{Branch, Op, State, StateId, States};

/// A loop that has one call is written out there, and only then can be part of a cascade. So the new calls of such a
/// loop get a copy of it.
pub fn copy_private_loops(old: &States, states: &mut States) {
    let mut calls = old.map(|_| 0);
    let mut is_loop = old.map(|_| false);
    for (id, state) in old.entries() {
        for callee in state.branches.iter().flat_map(Branch::calls) {
            calls[callee] += usize::from(callee != id);
            is_loop[id] |= callee == id && state.borrows_start;
        }
    }
    let mut copies = HashMap::new();
    // That includes the forks which were replaced, and then the copies, so that each calls itself.
    let mut next = 0;
    while next < states.len() {
        let id = StateId::new(next);
        next += 1;
        if id.index() < old.len() && !old[id].is_fork {
            continue;
        }
        let mut state = states[id].clone();
        for op in state.ops_mut() {
            if let Op::Call(callee, _) = op
                && callee.index() < old.len()
                && (is_loop[*callee], calls[*callee]) == (true, 1)
            {
                *callee = *copies
                    .entry(*callee)
                    .or_insert_with(|| states.push(old[*callee].clone()));
            }
        }
        states[id] = state;
    }
}

/// After `a.b` and after `a[b]` threads differ, but only in their past. So each call of a state from the index
/// `first_new` on goes to the first new one that is equivalent. Old states stay apart, since each has a place of its
/// own in the generated code.
pub fn merge_equivalent_states(grammar: &Grammar, states: &mut States, first_new: usize) {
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
