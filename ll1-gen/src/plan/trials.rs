//! Which calls the runtime's trials make by a generated function, and which results they remember.
//!
//! A trial starts in the machine's program, and leaves it at the first call of each way. Its ways often make the
//! same call at the same place, some rules further down. Remembering every call would cost more than it saves, so
//! only these are: those that nest, since each cycle of calls has one, and those that start with a fork.

use std::collections::BTreeMap;

use super::flow::is_last;
use super::{Flow, Link};
use crate::base::graph::reachable;
use crate::base::ids::{Id, IdVec};
use crate::transform::{Automaton, Branch, Level, Op, StateId};

/// The program has 15 bits for a function's number.
const MAX_NUMBER: usize = (1 << 15) - 1;

/// By their states.
#[derive(Default)]
pub struct Trials(pub BTreeMap<StateId, Tried>);

#[derive(Clone, Copy)]
pub struct Tried {
    /// That for the loosest minimum precedence. The others follow it.
    pub number: usize,
    pub minimums: usize,
    pub is_remembered: bool,
}

impl Trials {
    pub fn new(flow: &Flow) -> Self {
        let automaton = &flow.automaton;
        let states = &automaton.states;
        let forks = || states.ids().filter(|&id| states[id].is_fork);
        if !automaton.has_forks() {
            return Self::default();
        }
        let is_in_trial = reachable(&automaton.calls(), forks());

        // The machine runs the rounds of a loop, and each state that has no function, by itself.
        let mut by_machine = states.map(|_| Vec::new());
        let mut by_function = states.map(|_| Vec::new());
        let mut is_remembered = states.map(|_| false);
        for (caller, state) in states.entries().filter(|&(id, _)| is_in_trial[id]) {
            for Branch { ops, .. } in &state.branches {
                for (at, &op) in ops.iter().enumerate() {
                    let Op::Call(callee, minimum) = op else {
                        continue;
                    };
                    let link = flow.link(caller, callee, minimum, is_last(ops, at));
                    is_remembered[callee] |= link == Link::Nest;
                    is_remembered[caller] |= states[callee].is_fork && link != Link::Repeat;
                    match link != Link::Repeat && has_own_function(flow, callee) {
                        true => by_function[caller].push(callee),
                        false => by_machine[caller].push(callee),
                    }
                }
            }
        }
        let mut is_tried = is_remembered.clone();
        let is_run = reachable(&by_machine, forks());
        for caller in states.ids().filter(|&id| is_run[id]) {
            by_function[caller]
                .iter()
                .for_each(|&callee| is_tried[callee] = true);
        }

        let minimums = minimums(automaton);
        let mut number = 1;
        let mut trials = Self::default();
        for id in states
            .ids()
            .filter(|&id| is_tried[id] && has_own_function(flow, id))
        {
            let tried = Tried {
                number,
                minimums: minimums[id],
                is_remembered: is_remembered[id],
            };
            number += tried.minimums;
            if number <= MAX_NUMBER {
                trials.0.insert(id, tried);
            }
        }
        trials
    }

    /// What the runtime's `Grammar::functions` has for a call.
    pub fn entry(&self, callee: StateId, minimum: Level) -> u16 {
        let entry = |it: &Tried| 2 * (it.number + minimum.index()) + usize::from(it.is_remembered);
        self.0.get(&callee).map_or(0, entry) as u16
    }
}

/// A loop with several ways in shares one function, which has to be told where to start.
fn has_own_function(flow: &Flow, state: StateId) -> bool {
    let role = flow.roles[state];
    let ways_in = flow
        .heads(state)
        .iter()
        .filter(|&&head| flow.roles[head].is_entered);
    role.is_entered && !role.is_inlined && ways_in.count() <= 1
}

/// For each state, one more than the highest minimum precedence that it is called with.
fn minimums(automaton: &Automaton) -> IdVec<StateId, usize> {
    let mut counts = automaton.states.map(|_| 1);
    for &(state, level) in automaton.specialised().originals.iter() {
        counts[state] = counts[state].max(level.index() + 1);
    }
    counts
}
