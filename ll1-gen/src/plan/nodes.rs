//! The automaton with which descent builds trees, and recognises. It lacks what only actions and messages need:
//! values, labels, and reductions that neither close a node nor stand for a mistake.

use crate::grammar::{Grammar, TypeId};
use crate::transform::{Automaton, Op};

/// States keep their ids, and their calls keep their order.
pub fn automaton(grammar: &Grammar, full: &Automaton) -> Automaton {
    let mut nodes = full.clone();
    for state in nodes.states.iter_mut() {
        state.inputs.clear();
        state.output = TypeId::UNIT;
        for branch in &mut state.branches {
            branch.ops.retain(|op| match *op {
                Op::Reduce(reduction) => {
                    let reduction = &grammar.reductions[reduction];
                    reduction.node.is_some() || reduction.mistake().is_some()
                }
                Op::Discard(_) | Op::Label(_) => false,
                _ => true,
            });
        }
        for op in state.ops_mut() {
            if let Op::Token { keep, .. } | Op::Release { keep, .. } = op {
                *keep = false;
            }
        }
    }
    nodes
}
