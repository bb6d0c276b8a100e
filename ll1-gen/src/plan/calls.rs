//! Which calls the machine may leave to generated functions. It knows those by number.
//!
//! A trial starts in the machine's program, and leaves it at the first call of each way. Its ways often make the
//! same call at the same place, some rules further down. Remembering every call would cost more than it saves, so
//! only these are: those that nest, since each cycle of calls has one, and those that start with a fork.
//!
//! In an input with errors the machine runs the loops, and leaves their *items* to generated code.

use std::collections::BTreeMap;

use ll1_runtime::encoding::Function;

use super::flow::is_last;
use super::{Flow, Link};
use crate::base::graph::reachable;
use crate::base::ids::{Id, IdVec};
use crate::transform::{Automaton, Branch, Level, Op, StateId};

const MAX_NUMBER: usize = (u16::MAX >> Function::FLAG_BITS) as usize;

/// By their states.
pub struct Calls(pub BTreeMap<StateId, Numbered>);

#[derive(Clone, Copy)]
pub struct Numbered {
    /// That for the loosest minimum precedence. The others follow it.
    pub number: usize,
    pub minimums: usize,
    pub is_tried: bool,
    pub is_remembered: bool,
    pub is_item: bool,
}

impl Calls {
    pub fn new(flow: &Flow) -> Self {
        let automaton = &flow.automaton;
        let states = &automaton.states;
        let forks = || states.ids().filter(|&id| states[id].is_fork);
        let is_in_trial = reachable(&automaton.calls(), forks());

        // The machine runs the rounds of a loop, and each state that has no function, by itself.
        let mut by_machine = states.map(|_| Vec::new());
        let mut by_function = states.map(|_| Vec::new());
        let mut is_remembered = states.map(|_| false);
        for (caller, state) in states.entries() {
            for Branch { ops, .. } in &state.branches {
                for (at, &op) in ops.iter().enumerate() {
                    let Op::Call(callee, minimum) = op else {
                        continue;
                    };
                    let link = flow.link(caller, callee, minimum, is_last(ops, at));
                    is_remembered[callee] |= link == Link::Nest && is_in_trial[caller];
                    is_remembered[caller] |=
                        states[callee].is_fork && link != Link::Repeat && is_in_trial[caller];
                    match link != Link::Repeat && has_own_function(flow, callee) {
                        true => by_function[caller].push(callee),
                        false => by_machine[caller].push(callee),
                    }
                }
            }
        }
        let called_from = |is_run: IdVec<StateId, bool>| {
            let mut is_called = states.map(|_| false);
            let callers = states.ids().filter(|&id| is_run[id]);
            callers
                .flat_map(|id| &by_function[id])
                .for_each(|&callee| is_called[callee] = true);
            is_called
        };
        let is_in_way = called_from(reachable(&by_machine, forks()));
        let loops = states.ids().filter(|&id| !flow.heads(id).is_empty());
        let is_in_loop = called_from(reachable(&by_machine, loops));

        let minimums = minimums(automaton);
        let mut number = 1;
        let mut calls = BTreeMap::new();
        for (id, state) in states
            .entries()
            .filter(|&(id, _)| has_own_function(flow, id))
        {
            let takes_nothing = state.starts == 0 && !state.borrows_start && !state.takes_minimum;
            let numbered = Numbered {
                number,
                minimums: minimums[id],
                is_tried: is_in_way[id] || is_remembered[id],
                is_remembered: is_remembered[id],
                is_item: is_in_loop[id] && takes_nothing,
            };
            if (numbered.is_tried || numbered.is_item) && number + numbered.minimums <= MAX_NUMBER {
                number += numbered.minimums;
                calls.insert(id, numbered);
            }
        }
        Self(calls)
    }

    /// What the runtime's `Grammar::functions` has for a call.
    pub fn entry(&self, callee: StateId, minimum: Level) -> u16 {
        self.0.get(&callee).map_or(0, |it| it.entry(minimum))
    }
}

impl Numbered {
    /// As the runtime's `Function`.
    pub fn entry(self, minimum: Level) -> u16 {
        let flags = [
            (self.is_tried, Function::TRIED),
            (self.is_remembered, Function::REMEMBERED),
            (self.is_item, Function::ITEM),
        ];
        let flags: u16 = flags
            .iter()
            .map(|&(is_set, flag)| u16::from(is_set) * flag)
            .sum();
        ((self.number + minimum.index()) as u16) << Function::FLAG_BITS | flags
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
