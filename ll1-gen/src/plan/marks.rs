//! Strips from the states what only trees and messages need: labels, markers without an action, and
//! the marks that no action takes a span from.

use crate::base::ids::IdVec;
use crate::grammar::Grammar;
use crate::transform::{Automaton, Branch, Op, State, StateId};

/// For each state, whether it needs the mark that it borrows, and then each that it takes over.
type Needs = IdVec<StateId, Vec<bool>>;

pub fn for_values(grammar: &Grammar, automaton: &Automaton) -> IdVec<StateId, State> {
    let mut needs: Needs = automaton.states.map(|state| vec![false; 1 + state.marks]);
    let callees_first = automaton.callees_first();
    let mut is_growing = true;
    while std::mem::take(&mut is_growing) {
        for &state in &callees_first {
            for branch in &automaton.states[state].branches {
                let live = live_marks(grammar, &needs, state, &branch.ops);
                let needed = &live[..needs[state].len()];
                is_growing |= needs[state] != needed;
                needs[state] = needed.to_vec();
            }
        }
    }
    let strip_state = |(id, state): (StateId, &State)| {
        let strip = |branch: &Branch| Branch {
            on: branch.on.clone(),
            ops: strip(grammar, &needs, id, &branch.ops),
        };
        State {
            inputs: state.inputs.clone(),
            marks: needs[id][1..]
                .iter()
                .filter(|&&is_needed| is_needed)
                .count(),
            borrows_mark: needs[id][0],
            branches: state.branches.iter().map(strip).collect(),
            ..*state
        }
    };
    automaton.states.entries().map(strip_state).collect()
}

/// Whether each mark of a branch is needed: first the state's, then those that the branch pushes.
fn live_marks(grammar: &Grammar, needs: &Needs, state: StateId, ops: &[Op]) -> Vec<bool> {
    let mut live = needs[state].clone();
    let mut stack: Vec<usize> = (0..live.len()).collect();
    for op in ops {
        match *op {
            Op::Mark => {
                stack.push(live.len());
                live.push(false);
            }
            Op::Unmark(depth) => drop(stack.remove(stack.len() - 1 - depth)),
            Op::Reduce(marker) => {
                live[stack[stack.len() - 1]] |= grammar.markers[marker].needs_span()
            }
            Op::Call(callee) => {
                let borrowed = stack.len() - needs[callee].len();
                stack[borrowed..]
                    .iter()
                    .zip(&needs[callee])
                    .for_each(|(&mark, is_needed)| live[mark] |= is_needed);
                stack.truncate(borrowed + 1);
            }
            _ => {}
        }
    }
    live
}

fn strip(grammar: &Grammar, needs: &Needs, state: StateId, ops: &[Op]) -> Vec<Op> {
    let mut live = live_marks(grammar, needs, state, ops).into_iter();
    // Whether each mark of the full stack is really there.
    let mut stack: Vec<bool> = live.by_ref().take(needs[state].len()).collect();
    let remove = |stack: &mut Vec<bool>, index: usize| {
        stack
            .remove(index)
            .then(|| Op::Unmark(stack[index..].iter().filter(|&&is_there| is_there).count()))
    };
    let mut kept = Vec::new();
    for &op in ops {
        let height = stack.len();
        match op {
            Op::Mark => {
                stack.extend(live.next());
                kept.extend(stack[height].then_some(op));
            }
            Op::Unmark(depth) => kept.extend(remove(&mut stack, height - 1 - depth)),
            Op::Call(callee) => {
                let borrowed = height - needs[callee].len();
                for slot in (1..needs[callee].len())
                    .rev()
                    .filter(|&slot| !needs[callee][slot])
                {
                    kept.extend(remove(&mut stack, borrowed + slot));
                }
                stack.truncate(borrowed + 1);
                kept.push(op);
            }
            Op::Reduce(marker) if !grammar.markers[marker].acts() => {}
            Op::Label(_) => {}
            _ => kept.push(op),
        }
    }
    kept
}
