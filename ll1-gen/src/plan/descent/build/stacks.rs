//! The stacks of the automaton with a variable for each entry, and how a call hands entries over.

use super::Builder;
use crate::base::ids::IdVec;
use crate::plan::descent::{Holds, VarId};
use crate::transform::{Automaton, Op, State, StateId};

/// What is known at a place in a branch.
#[derive(Clone)]
pub struct Stacks {
    pub values: Vec<VarId>,
    /// Where the open nodes start.
    pub starts: Vec<VarId>,
    pub min_precedence: Option<VarId>,
    /// How many tokens are held back.
    pub held: usize,
    /// Whether a choice has just found the next token, which then needs no check.
    pub is_next_seen: bool,
}

impl Stacks {
    /// The top values, bottom first.
    pub fn pop_values(&mut self, count: usize) -> Vec<VarId> {
        self.values.split_off(self.values.len() - count)
    }
}

/// What a state takes, in order: its values, its node starts, and the minimum precedence.
pub fn signature(state: &State) -> Vec<Holds> {
    let starts = usize::from(state.borrows_start) + state.starts;
    let mut all: Vec<_> = state.inputs.iter().map(|&ty| Holds::Value(ty)).collect();
    all.extend(std::iter::repeat_n(Holds::NodeStart, starts));
    all.extend(state.takes_minimum.then_some(Holds::MinPrecedence));
    all
}

/// How many tokens are held when each state starts. A call hands all of them to its callee.
pub fn held_tokens(automaton: &Automaton) -> IdVec<StateId, usize> {
    let mut held = automaton.states.map(|_| 0);
    for state in automaton.callees_first().into_iter().rev() {
        for branch in &automaton.states[state].branches {
            let mut count = held[state];
            for op in &branch.ops {
                match *op {
                    Op::Hold(_) => count += 1,
                    Op::Release { .. } => count -= 1,
                    Op::Call(callee, _) => held[callee] = std::mem::take(&mut count),
                    _ => {}
                }
            }
        }
    }
    held
}

impl Builder<'_> {
    /// New variables for the [`signature`] of a state.
    pub(super) fn parameters(&mut self, state: StateId) -> Vec<VarId> {
        let signature = signature(&self.context.automaton.states[state]);
        let variable = |holds| self.variable(holds);
        signature.into_iter().map(variable).collect()
    }

    /// Takes the variables for the [`signature`] of a state from its caller's stacks.
    pub(super) fn pop_arguments(&mut self, callee: StateId, stacks: &mut Stacks) -> Vec<VarId> {
        let state = &self.context.automaton.states[callee];
        let mut arguments = stacks.pop_values(state.inputs.len());
        let taken_over = stacks.starts.split_off(stacks.starts.len() - state.starts);
        // The callee goes on with its caller's node, whose start stays on the caller's stack.
        arguments.extend(stacks.starts.last().filter(|_| state.borrows_start));
        arguments.extend(taken_over);
        arguments.extend(stacks.min_precedence.filter(|_| state.takes_minimum));
        for &argument in &arguments {
            self.used(argument);
        }
        arguments
    }

    /// The stacks with which a state starts, given the variables for its [`signature`].
    pub(super) fn stacks_at(&self, id: StateId, mut arguments: Vec<VarId>) -> Stacks {
        let state = &self.context.automaton.states[id];
        let min_precedence = arguments.pop_if(|_| state.takes_minimum);
        let starts = arguments.split_off(state.inputs.len());
        Stacks {
            values: arguments,
            starts,
            min_precedence,
            held: self.context.held[id],
            is_next_seen: false,
        }
    }
}
