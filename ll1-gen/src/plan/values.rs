//! The automaton for `parse_x`. It lacks what only trees and messages need: labels, reductions without
//! an action, and the node starts that no action takes a span from.
//!
//! A start may be pushed in one state and used in another, so this is liveness analysis across calls.
//! Each state has *slots*: 0 for the start that it borrows, then one for each that it takes over.

use crate::base::ids::IdVec;
use crate::grammar::Grammar;
use crate::transform::{Automaton, Branch, Op, State, StateId};

struct Liveness<'a> {
    grammar: &'a Grammar,
    /// For each state, whether it needs the start in each of its slots.
    needs: IdVec<StateId, Vec<bool>>,
}

/// States keep their ids, and branches their indices.
pub fn automaton(grammar: &Grammar, full: &Automaton) -> Automaton {
    let liveness = Liveness::new(grammar, full);
    let states = full
        .states
        .entries()
        .map(|(id, state)| liveness.strip_state(id, state));
    Automaton {
        states: states.collect(),
        entries: full.entries.clone(),
    }
}

impl<'a> Liveness<'a> {
    fn new(grammar: &'a Grammar, automaton: &Automaton) -> Self {
        let needs = automaton.states.map(|state| vec![false; 1 + state.starts]);
        let mut liveness = Self { grammar, needs };
        let callees_first = automaton.callees_first();
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &state in &callees_first {
                for branch in &automaton.states[state].branches {
                    let mut live = liveness.live_starts(state, &branch.ops);
                    live.truncate(liveness.needs[state].len());
                    is_growing |= liveness.needs[state] != live;
                    liveness.needs[state] = live;
                }
            }
        }
        liveness
    }

    /// Whether each start of a branch is needed: first the state's slots, then those that it pushes.
    fn live_starts(&self, state: StateId, ops: &[Op]) -> Vec<bool> {
        let mut live = self.needs[state].clone();
        let mut stack: Vec<usize> = (0..live.len()).collect::<Vec<_>>();
        for op in ops {
            match *op {
                Op::PushStart => {
                    stack.push(live.len());
                    live.push(false);
                }
                Op::DropStart(depth) => drop(stack.remove(stack.len() - 1 - depth)),
                Op::Reduce(reduction) => {
                    live[stack[stack.len() - 1]] |= self.grammar.reductions[reduction].needs_span()
                }
                Op::Call(callee, _) => {
                    let borrowed = stack.len() - self.needs[callee].len();
                    for (&start, is_needed) in stack[borrowed..].iter().zip(&self.needs[callee]) {
                        live[start] |= is_needed;
                    }
                    stack.truncate(borrowed + 1);
                }
                _ => {}
            }
        }
        live
    }

    fn strip_state(&self, id: StateId, state: &State) -> State {
        let strip = |branch: &Branch| Branch {
            on: branch.on.clone(),
            level: branch.level,
            ops: self.strip(id, &branch.ops),
        };
        State {
            inputs: state.inputs.clone(),
            starts: count(&self.needs[id][1..]),
            borrows_start: self.needs[id][0],
            branches: state.branches.iter().map(strip).collect(),
            ..*state
        }
    }

    fn strip(&self, state: StateId, ops: &[Op]) -> Vec<Op> {
        let mut live = self.live_starts(state, ops).into_iter();
        // Whether each start of the full stack is really there.
        let mut stack: Vec<bool> = live
            .by_ref()
            .take(self.needs[state].len())
            .collect::<Vec<_>>();
        let remove = |stack: &mut Vec<bool>, index: usize| {
            stack
                .remove(index)
                .then(|| Op::DropStart(count(&stack[index..])))
        };
        let mut kept = Vec::new();
        for &op in ops {
            let height = stack.len();
            match op {
                Op::PushStart => {
                    stack.extend(live.next());
                    kept.extend(stack[height].then_some(op));
                }
                Op::DropStart(depth) => kept.extend(remove(&mut stack, height - 1 - depth)),
                Op::Call(callee, _) => {
                    // What this branch needed and the callee does not, the callee no longer takes over.
                    let needs = &self.needs[callee];
                    let borrowed = height - needs.len();
                    for slot in (1..needs.len()).rev().filter(|&slot| !needs[slot]) {
                        kept.extend(remove(&mut stack, borrowed + slot));
                    }
                    stack.truncate(borrowed + 1);
                    kept.push(op);
                }
                Op::Reduce(reduction) if !self.grammar.reductions[reduction].acts() => {}
                Op::Label(_) => {}
                _ => kept.push(op),
            }
        }
        kept
    }
}

fn count(flags: &[bool]) -> usize {
    flags.iter().filter(|&&flag| flag).count()
}
