//! Which calls are loops, which count towards `max_depth`, and which states get a function.
//!
//! A call is *last* if only reductions follow it. A cycle of last calls is a *chain*, which reads a list, as
//! `list = N rest; rest = "," list |;` does, and so never counts. Every other cycle has a call that nests.
//! All engines take this from here, so they refuse alike.
//!
//! A chain within one written rule becomes a loop. One across rules stays a cycle of functions, which hand
//! over to the machine when they get deep. Most of those, such as that of `else if`, go round only a few
//! times, and a loop would slow every call of their rules.

use std::collections::{HashMap, HashSet};

use crate::base::graph::{Components, Graph, depth_first};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, NodeId, Origin};
use crate::transform::{Automaton, Branch, Minimum, Op, State, StateId, States};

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
    /// The chains, each with all of its loops. A state that is in none is a component by itself.
    chains: Components<StateId>,
    /// See [`operand_starts`].
    operand_starts: Graph<StateId>,
    /// The pairs of chains whose calls nest.
    nesting: HashSet<(usize, usize)>,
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
        let states = &automaton.states;
        let owner = |state: &State| grammar.rules[state.rule].owner;
        let repeats = states.map(|state| {
            last_calls(grammar, states, state)
                .filter(|&callee| owner(&states[callee]) == owner(state))
                .collect::<Vec<_>>()
        });
        let flow = Self::with_repeats(grammar, automaton, repeats);
        match flow.repeats_of_one_type() {
            Some(repeats) => Self::with_repeats(grammar, flow.automaton, repeats),
            None => flow,
        }
    }

    /// How `caller` calls `callee`. See [`is_last`].
    pub fn link(&self, caller: StateId, callee: StateId, minimum: Minimum, is_last: bool) -> Link {
        let chain = self.chains.of[caller];
        let nests = |callee| self.nesting.contains(&(chain, self.chains.of[callee]));
        if self.goes_round(caller, callee, minimum, is_last) {
            match self.repeats[caller].binary_search(&callee) {
                Ok(_) => Link::Repeat,
                Err(_) => Link::Plain,
            }
        } else if self.counts_as(callee, minimum).any(nests) {
            Link::Nest
        } else {
            Link::Plain
        }
    }

    /// The heads of the loop that `state` is in. None if it is in no loop.
    pub fn heads(&self, state: StateId) -> &[StateId] {
        &self.heads[self.loops.of[state]]
    }

    /// Whether a function of descent may have to start in this state.
    pub fn may_start_function(&self, state: StateId) -> bool {
        let role = self.roles[state];
        role.is_head || role.is_entered && !role.is_inlined
    }

    /// Whether more than a few functions of descent can be on the stack at once.
    pub fn can_be_deep(&self) -> bool {
        const FEW: usize = 12;
        let states = &self.automaton.states;
        let functions = states.ids().filter(|&id| self.may_start_function(id));
        let is_one_loop =
            |chain: &Vec<StateId>| *chain == self.loops.members[self.loops.of[chain[0]]];
        !self.nesting.is_empty()
            || !self.chains.members.iter().all(is_one_loop)
            || states.iter().any(|state| state.takes_minimum)
            || functions.count() > FEW
    }

    /// Admits a new state of the automaton for values. It has one call, and none of its own calls nests.
    pub fn add_inlined(&mut self, state: StateId) {
        assert_eq!(state.index(), self.roles.len(), "states are added in order");
        self.roles.push(Role {
            is_head: false,
            is_entered: true,
            is_inlined: true,
        });
        self.loops.of.push(self.loops.members.len());
        self.loops.members.push(vec![state]);
        self.chains.of.push(self.chains.members.len());
        self.chains.members.push(vec![state]);
        self.heads.push(Vec::new());
        self.repeats.push(Vec::new());
        self.operand_starts.push(Vec::new());
    }

    fn with_repeats(grammar: &Grammar, automaton: Automaton, mut repeats: Graph<StateId>) -> Self {
        let loops = Components::new(&repeats);
        for caller in repeats.ids() {
            repeats[caller].retain(|&callee| loops.of[callee] == loops.of[caller]);
            repeats[caller].sort();
        }
        let states = &automaton.states;
        let chains =
            Components::new(&states.map(|state| last_calls(grammar, states, state).collect()));
        let mut flow = Self {
            chains,
            roles: automaton.states.map(|_| Role::default()),
            operand_starts: operand_starts(grammar, &automaton),
            automaton,
            loops,
            heads: Vec::new(),
            repeats,
            nesting: HashSet::new(),
        };
        flow.find_nesting();
        let entering: Graph<StateId> = flow
            .repeats
            .ids()
            .map(|caller| flow.callees(caller, |link| link != Link::Repeat))
            .collect();
        flow.assign_roles(grammar, &entering);
        let heads = |members: &Vec<StateId>| {
            members
                .iter()
                .copied()
                .filter(|&id| flow.roles[id].is_head)
                .collect::<Vec<_>>()
        };
        flow.heads = flow.loops.members.iter().map(heads).collect();
        flow
    }

    /// A loop has one type of result. The rare one that would need two is cut between them.
    fn repeats_of_one_type(&self) -> Option<Graph<StateId>> {
        let output = |state: StateId| self.automaton.states[state].output;
        let is_mixed =
            |heads: &Vec<StateId>| heads.iter().any(|&head| output(head) != output(heads[0]));
        let is_mixed: Vec<_> = self.heads.iter().map(is_mixed).collect();
        is_mixed.contains(&true).then(|| {
            let mut repeats = self.repeats.clone();
            for caller in repeats
                .ids()
                .filter(|&caller| is_mixed[self.loops.of[caller]])
            {
                repeats[caller].retain(|&callee| output(callee) == output(caller));
            }
            repeats
        })
    }

    /// Each call of a state, with its minimum precedence and whether it is last.
    fn calls(&self, caller: StateId) -> impl Iterator<Item = (StateId, Minimum, bool)> {
        let branches = self.automaton.states[caller].branches.iter();
        branches.flat_map(|Branch { ops, .. }| {
            ops.iter().enumerate().filter_map(|(at, op)| match *op {
                Op::Call(callee, minimum) => Some((callee, minimum, is_last(ops, at))),
                _ => None,
            })
        })
    }

    fn callees(&self, caller: StateId, has_link: impl Fn(Link) -> bool) -> Vec<StateId> {
        self.calls(caller)
            .filter(|&(callee, minimum, is_last)| {
                has_link(self.link(caller, callee, minimum, is_last))
            })
            .map(|(callee, ..)| callee)
            .collect()
    }

    /// Whether a call goes on with the chain that its caller is in.
    fn goes_round(
        &self,
        caller: StateId,
        callee: StateId,
        minimum: Minimum,
        is_last: bool,
    ) -> bool {
        is_last && minimum == Minimum::Same && self.chains.of[caller] == self.chains.of[callee]
    }

    /// The states that a call counts as a call of, in the search for cycles. One that raises the minimum
    /// precedence counts as none, since levels run out: `1 + 2 * 3` is not nested. That hides the way from
    /// a loop of operators to its operands, so any call that lowers the minimum again stands in for it.
    fn counts_as(&self, callee: StateId, minimum: Minimum) -> impl Iterator<Item = StateId> {
        let (callee, operands) = match minimum {
            Minimum::Same => (Some(callee), &[][..]),
            Minimum::At(_) => (Some(callee), &self.operand_starts[callee][..]),
            Minimum::Raised(_) => (None, &[][..]),
        };
        callee.into_iter().chain(operands.iter().copied())
    }

    /// Every cycle of calls has a back edge, so those are the ones that nest. A chain counts as one state.
    fn find_nesting(&mut self) {
        let chains = &self.chains;
        let leader = |state: StateId| chains.members[chains.of[state]][0];
        let mut calls = chains.of.map(|_| Vec::new());
        for caller in chains.of.ids() {
            for (callee, minimum, is_last) in self.calls(caller) {
                if !self.goes_round(caller, callee, minimum, is_last) {
                    calls[leader(caller)].extend(self.counts_as(callee, minimum).map(leader));
                }
            }
        }
        depth_first(
            &calls,
            self.automaton.entries.iter().copied().map(leader),
            |caller, callee| {
                self.nesting.insert((chains.of[caller], chains.of[callee]));
            },
        );
    }

    /// Goes from callers to callees, counting how often and how deep each state would be written out.
    fn assign_roles(&mut self, grammar: &Grammar, entering: &Graph<StateId>) {
        let calls = self.automaton.calls();
        let entries = &self.automaton.entries;
        let mut ways_in = vec![0; self.loops.members.len()];
        for &callee in entering.iter().flatten().chain(entries) {
            self.roles[callee].is_entered = true;
            ways_in[self.loops.of[callee]] += 1;
        }
        let mut closes_cycle = calls.map(|_| false);
        let order = depth_first(&calls, entries.iter().copied(), |_, callee| {
            closes_cycle[callee] = true
        });
        // Only a function's call can count towards the depth.
        calls
            .ids()
            .flat_map(|caller| self.callees(caller, |link| link == Link::Nest))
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
            let is_written = state.is_root && grammar.rules[state.rule].is_named();
            let may_inline = depth[id] < MAX_NESTING && !is_written && !entries.contains(&id);
            let fits = may_inline
                && !closes_cycle[id]
                && (copies[id] == 1 || copies[id] * size <= MAX_COPIED);
            if self.repeats[id].is_empty() {
                role.is_inlined = fits;
            } else if role.is_entered || !fits {
                role.is_head = true;
                let has_one_use =
                    role.is_entered && ways_in[self.loops.of[id]] == 1 && copies[id] == 1;
                role.is_inlined = may_inline && has_one_use;
            } else {
                role.is_inlined = true;
            }
            if !role.is_inlined {
                copies[id] = 1;
                // A head that is not entered stands inside the function of its loop.
                depth[id] = if role.is_entered {
                    0
                } else {
                    depth[id].min(MAX_NESTING / 2)
                };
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

pub fn is_last(ops: &[Op], at: usize) -> bool {
    !ops[at + 1..].iter().any(Op::reads)
}

/// The last calls of a state that can be part of a chain. One that sets a minimum precedence cannot, since
/// a loop keeps its own. Nor can that of an operator's operand: a loop around each would slow all expressions.
fn last_calls(grammar: &Grammar, states: &States, caller: &State) -> impl Iterator<Item = StateId> {
    let last = |branch: &Branch| match branch.ops.iter().rfind(|op| op.reads())? {
        Op::Call(callee, Minimum::Same) => Some(*callee),
        _ => None,
    };
    caller.branches.iter().filter_map(last).filter(|&callee| {
        let callee = &states[callee];
        !(callee.is_root && grammar.rules[callee.rule].origin == Origin::Operand)
    })
}

/// For each state that takes a minimum precedence, those that start an operand of its written rule.
fn operand_starts(grammar: &Grammar, automaton: &Automaton) -> Graph<StateId> {
    let mut starts = HashMap::<NodeId, Vec<StateId>>::new();
    for (id, state) in automaton.states.entries() {
        let rule = &grammar.rules[state.rule];
        if state.takes_minimum && state.is_root && rule.is_named() {
            starts.entry(rule.owner).or_default().push(id);
        }
    }
    automaton.states.map(|state| {
        let starts = starts.get(&grammar.rules[state.rule].owner);
        starts
            .filter(|_| state.takes_minimum)
            .cloned()
            .unwrap_or_default()
    })
}
