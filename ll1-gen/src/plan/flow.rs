//! Which calls are loops, which count towards `max_depth`, and which states get a function.
//!
//! A call is *last* if only markers follow it. A cycle of last calls within one written rule is a loop.
//! Every other cycle has a call that nests. All engines take both from here, so they refuse alike.

use std::collections::{HashMap, HashSet};

use crate::base::graph::{Components, Graph, depth_first};
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Origin};
use crate::transform::{Automaton, Floor, Op, State, StateId};

/// How many states may stand inside each other in one function.
const MAX_NESTING: usize = 10;
/// How many ops the copies of a state may have together.
const MAX_COPIED: usize = 40;

pub struct Flow {
    pub automaton: Automaton,
    /// The loops. A state that is in none is a component by itself.
    pub loops: Components<StateId>,
    pub roles: IdVec<StateId, Role>,
    /// Of each loop, in id order.
    heads: Vec<Vec<StateId>>,
    /// The last calls that go round a loop.
    repeats: Graph<StateId>,
    /// See [`starts`].
    starts: IdVec<StateId, StateId>,
    /// The pairs of components whose calls nest.
    guarded: HashSet<(usize, usize)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Link {
    Plain,
    Nest,
    Repeat,
}

#[derive(Clone, Copy, Default)]
pub struct Role {
    /// Whether a round of its loop can start here. A loop's other states are written out in its heads.
    pub is_head: bool,
    /// Whether it is an entry point, or has a call that is no repeat.
    pub is_entered: bool,
    /// Whether it, or its whole loop, is written out where it is called.
    pub is_inlined: bool,
}

impl Flow {
    pub fn new(grammar: &Grammar, automaton: Automaton) -> Self {
        let repeats = automaton.states.map(|state| {
            let last_calls = state
                .branches
                .iter()
                .filter_map(|branch| last_call(&branch.ops));
            last_calls
                .filter(|&callee| may_repeat(grammar, state, &automaton.states[callee]))
                .collect()
        });
        let mut flow = Self::with_repeats(grammar, automaton, repeats);

        // A loop has one type of result. The rare one that would need two is cut between them.
        let output = |state: StateId| flow.automaton.states[state].output;
        let is_mixed =
            |heads: &Vec<StateId>| heads.iter().any(|&head| output(head) != output(heads[0]));
        let is_mixed: Vec<_> = flow.heads.iter().map(is_mixed).collect();
        if is_mixed.contains(&true) {
            let mut repeats = flow.repeats.clone();
            for caller in repeats
                .ids()
                .filter(|&caller| is_mixed[flow.loops.of[caller]])
            {
                repeats[caller].retain(|&callee| output(callee) == output(caller));
            }
            flow = Self::with_repeats(grammar, flow.automaton, repeats);
        }
        flow
    }

    /// How `caller` calls `callee`, which is op number `at` of a branch.
    pub fn link(&self, caller: StateId, callee: StateId, ops: &[Op], at: usize) -> Link {
        let is_guarded = |callee| {
            self.guarded
                .contains(&(self.loops.of[caller], self.loops.of[callee]))
        };
        match floor_of(ops, at) {
            None if self.repeats[caller].binary_search(&callee).is_ok() && is_last(ops, at) => {
                Link::Repeat
            }
            floor if self.guards_of(callee, floor).any(is_guarded) => Link::Nest,
            _ => Link::Plain,
        }
    }

    /// The heads of the loop that `state` is in. None if it is in no loop.
    pub fn heads(&self, state: StateId) -> &[StateId] {
        &self.heads[self.loops.of[state]]
    }

    fn with_repeats(grammar: &Grammar, automaton: Automaton, mut repeats: Graph<StateId>) -> Self {
        let loops = Components::new(&repeats);
        for caller in repeats.ids() {
            repeats[caller].retain(|&callee| loops.of[callee] == loops.of[caller]);
            repeats[caller].sort();
        }
        let roles = automaton.states.map(|_| Role::default());
        let starts = starts(grammar, &automaton);
        let mut flow = Self {
            automaton,
            loops,
            roles,
            heads: Vec::new(),
            repeats,
            starts,
            guarded: HashSet::new(),
        };
        flow.guard_cycles();
        flow.assign_roles(grammar);
        let heads = |members: &Vec<StateId>| {
            members
                .iter()
                .copied()
                .filter(|&id| flow.roles[id].is_head)
                .collect()
        };
        flow.heads = flow.loops.members.iter().map(heads).collect();
        flow
    }

    /// The calls of a state that are no repeats.
    fn entering_calls(&self, caller: StateId) -> Vec<(StateId, Option<Floor>)> {
        let mut calls = Vec::new();
        for ops in self.automaton.states[caller]
            .branches
            .iter()
            .map(|branch| &branch.ops)
        {
            for (at, op) in ops.iter().enumerate() {
                if let Op::Call(callee) = *op
                    && self.link(caller, callee, ops, at) != Link::Repeat
                {
                    calls.push((callee, floor_of(ops, at)));
                }
            }
        }
        calls
    }

    /// The states that a call counts as a call of, in the search for cycles. One that climbs counts as none.
    /// In its place, any other that sets a floor also counts as a call of the start of the rule.
    fn guards_of(&self, callee: StateId, floor: Option<Floor>) -> impl Iterator<Item = StateId> {
        let climbs = floor.is_some_and(|floor| floor.climbs);
        [callee]
            .into_iter()
            .chain(floor.map(|_| self.starts[callee]))
            .filter(move |_| !climbs)
    }

    fn guard_cycles(&mut self) {
        let loops = &self.loops;
        let leader = |state: StateId| loops.members[loops.of[state]][0];
        let mut calls = self.repeats.map(|_| Vec::new());
        for caller in calls.ids() {
            for (callee, floor) in self.entering_calls(caller) {
                calls[leader(caller)].extend(self.guards_of(callee, floor).map(leader));
            }
        }
        depth_first(
            &calls,
            self.automaton.entries.iter().copied().map(leader),
            |caller, callee| {
                self.guarded.insert((loops.of[caller], loops.of[callee]));
            },
        );
    }

    /// Goes from callers to callees, counting how often and how deep each state would be written out.
    fn assign_roles(&mut self, grammar: &Grammar) {
        let calls = self.automaton.calls();
        let entries = &self.automaton.entries;
        let mut ways_in = vec![0; self.loops.members.len()];
        let entering: Vec<_> = calls
            .ids()
            .flat_map(|caller| self.entering_calls(caller))
            .collect();
        for &callee in entering.iter().map(|(callee, _)| callee).chain(entries) {
            self.roles[callee].is_entered = true;
            ways_in[self.loops.of[callee]] += 1;
        }
        let mut closes_cycle = calls.map(|_| false);
        let order = depth_first(&calls, entries.iter().copied(), |_, callee| {
            closes_cycle[callee] = true
        });
        // Only a function's call can count towards the depth.
        let nested = self
            .guarded
            .iter()
            .map(|&(_, callee)| self.loops.members[callee][0]);
        nested
            .filter(|&id| self.repeats[id].is_empty())
            .for_each(|id| closes_cycle[id] = true);

        let mut copies = calls.map(|_| 0);
        let mut depth = calls.map(|_| 0);
        for &id in order.iter().rev() {
            let state = &self.automaton.states[id];
            let role = &mut self.roles[id];
            let size: usize = state
                .branches
                .iter()
                .map(|branch| 1 + branch.ops.len())
                .sum();
            let may_inline =
                depth[id] < MAX_NESTING && !(state.is_root && grammar.rules[state.rule].is_named());
            let fits = may_inline
                && !closes_cycle[id]
                && (copies[id] == 1 || copies[id] * size <= MAX_COPIED);
            if self.repeats[id].is_empty() {
                role.is_inlined = fits;
            } else if role.is_entered || !fits {
                role.is_head = true;
                role.is_inlined = may_inline
                    && role.is_entered
                    && ways_in[self.loops.of[id]] == 1
                    && copies[id] == 1;
            } else {
                role.is_inlined = true;
            }
            if !role.is_inlined {
                (copies[id], depth[id]) = (
                    1,
                    if role.is_entered {
                        0
                    } else {
                        depth[id].min(MAX_NESTING / 2)
                    },
                );
            }
            let own_copies = copies[id];
            let own_depth = depth[id];
            for &callee in &calls[id] {
                copies[callee] += own_copies;
                depth[callee] = depth[callee].max(own_depth + 1);
            }
        }
    }
}

/// The floor that the call at `at` sets.
pub fn floor_of(ops: &[Op], at: usize) -> Option<Floor> {
    if let Op::Floor(floor) = *ops[..at].last()? {
        Some(floor)
    } else {
        None
    }
}

pub fn is_last(ops: &[Op], at: usize) -> bool {
    !ops[at + 1..].iter().any(Op::reads)
}

/// One that sets a floor is left out: a loop keeps its floor.
fn last_call(ops: &[Op]) -> Option<StateId> {
    let at = ops
        .iter()
        .rposition(Op::reads)
        .filter(|&at| floor_of(ops, at).is_none())?;
    if let Op::Call(callee) = ops[at] {
        Some(callee)
    } else {
        None
    }
}

/// For each state that takes a floor, the one that starts its written rule. For any other, itself.
fn starts(grammar: &Grammar, automaton: &Automaton) -> IdVec<StateId, StateId> {
    let states = &automaton.states;
    let rule = |id: StateId| &grammar.rules[automaton.states[id].rule];
    let is_start = |&id: &StateId| {
        states[id].takes_floor && states[id].is_root && rule(id).origin == Origin::Written
    };
    let starts: HashMap<_, _> = states
        .ids()
        .filter(is_start)
        .map(|id| (rule(id).owner, id))
        .collect();
    states
        .ids()
        .map(|id| {
            *starts
                .get(&rule(id).owner)
                .filter(|_| states[id].takes_floor)
                .unwrap_or(&id)
        })
        .collect()
}

/// The operand of an operator with a precedence nests: a loop around each would slow all expressions.
fn may_repeat(grammar: &Grammar, caller: &State, callee: &State) -> bool {
    let rule = &grammar.rules[callee.rule];
    let is_operand = callee.is_root && matches!(rule.origin, Origin::Level(_) | Origin::Operand);
    grammar.rules[caller.rule].owner == rule.owner && !is_operand
}
