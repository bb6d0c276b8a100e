//! Puts the made-up states that choose nothing in place of their calls.

use crate::base::graph::{depth_first, reachable};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, Origin};
use crate::transform::{Automaton, Minimum, Op, State, StateId, States};

/// A state with no more ops than this is worth a copy in each caller.
const SMALL: usize = 8;

pub fn straight_states(grammar: &Grammar, automaton: &Automaton) -> Automaton {
    let is_straight = automaton.states.map(|state| {
        let is_written = state.is_root && grammar.rules[state.rule].origin == Origin::Written;
        matches!(&state.branches[..], [only] if only.level.is_none()) && !is_written
    });
    let mut calls = automaton.calls();
    let mut uses = automaton.states.map(|_| 0);
    calls.iter().flatten().for_each(|&callee| uses[callee] += 1);
    calls
        .iter_mut()
        .for_each(|callees| callees.retain(|&callee| is_straight[callee]));

    // Callees go first, so what is copied has been spliced already.
    let mut states = automaton.states.clone();
    for caller in depth_first(&calls, calls.ids(), |_, _| {}) {
        for branch in 0..states[caller].branches.len() {
            let body = |callee: StateId| &states[callee].branches[0].ops;
            let is_worth_it =
                |callee| is_straight[callee] && (uses[callee] == 1 || body(callee).len() <= SMALL);
            let mut ops = Vec::new();
            for &op in &states[caller].branches[branch].ops {
                match op {
                    Op::Call(callee, Minimum::Same) if is_worth_it(callee) => {
                        ops.extend(body(callee))
                    }
                    op => ops.push(op),
                }
            }
            states[caller].branches[branch].ops = ops;
        }
    }
    without_unreachable(&Automaton {
        states,
        entries: automaton.entries.clone(),
    })
}

fn without_unreachable(automaton: &Automaton) -> Automaton {
    let is_reached = reachable(&automaton.calls(), automaton.entries.iter().copied());
    let mut states = States::default();
    let mut new_ids: IdVec<StateId, StateId> = is_reached.map(|_| StateId::new(0));
    for (id, state) in automaton.states.entries().filter(|&(id, _)| is_reached[id]) {
        new_ids[id] = states.push(state.clone());
    }
    for op in states.iter_mut().flat_map(State::ops_mut) {
        if let Op::Call(callee, _) = op {
            *callee = new_ids[*callee];
        }
    }
    let entries: Vec<_> = automaton
        .entries
        .iter()
        .map(|&entry| new_ids[entry])
        .collect();
    Automaton { states, entries }
}
