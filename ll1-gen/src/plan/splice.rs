//! Puts the made-up states that choose nothing in place of their calls.

use crate::base::graph::{depth_first, reachable};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, Origin};
use crate::transform::{Automaton, Op, StateId};

/// A state with no more ops than this is worth a copy in each caller.
const SMALL: usize = 8;

pub fn straight_states(grammar: &Grammar, automaton: &Automaton) -> Automaton {
    let is_straight = automaton.states.map(|state| {
        let is_written = state.is_root && grammar.rules[state.rule].origin == Origin::Written;
        state.branches.len() == 1 && !is_written && !state.takes_floor
    });
    let mut calls = automaton.calls();
    let mut uses = automaton.states.map(|_| 0);
    calls.iter().flatten().for_each(|&callee| uses[callee] += 1);
    calls
        .iter_mut()
        .for_each(|callees| callees.retain(|&callee| is_straight[callee]));

    let mut states = automaton.states.clone();
    for caller in depth_first(&calls, calls.ids(), |_, _| {}) {
        for branch in 0..states[caller].branches.len() {
            let mut ops = Vec::new();
            for &op in &states[caller].branches[branch].ops {
                let body = |callee: StateId| &states[callee].branches[0].ops;
                match op {
                    Op::Call(callee)
                        if is_straight[callee]
                            && (uses[callee] == 1 || body(callee).len() <= SMALL) =>
                    {
                        ops.extend(body(callee));
                    }
                    op => ops.push(op),
                }
            }
            states[caller].branches[branch].ops = ops;
        }
    }
    without_unreachable(Automaton {
        states,
        entries: automaton.entries.clone(),
        rewrites: Vec::new(),
    })
}

fn without_unreachable(mut automaton: Automaton) -> Automaton {
    let is_reached = reachable(&automaton.calls(), automaton.entries.iter().copied());
    let mut kept = IdVec::default();
    let mut new_ids = is_reached.map(|_| StateId::new(0));
    for (id, state) in automaton.states.entries().filter(|&(id, _)| is_reached[id]) {
        new_ids[id] = kept.push(state.clone());
    }
    for op in kept
        .iter_mut()
        .flat_map(|state| &mut state.branches)
        .flat_map(|branch| &mut branch.ops)
    {
        if let Op::Call(callee) = op {
            *callee = new_ids[*callee];
        }
    }
    automaton
        .entries
        .iter_mut()
        .for_each(|entry| *entry = new_ids[*entry]);
    Automaton {
        states: kept,
        ..automaton
    }
}
