//! The automaton with which descent builds trees. It lacks what only actions and messages need: values,
//! labels, and reductions that close no node.

use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Token, TypeId};
use crate::transform::{Automaton, Op, StateId};

/// Functions for trees add about a third to a parser's code. Past so many rules, that costs too much build time.
const MAX_RULES: usize = 500;

/// `None` where trees are left to the machine. States keep their ids.
pub fn automaton(grammar: &Grammar, full: &Automaton) -> Option<Automaton> {
    // Descent passes skipped text in silence, so the offset alone must tell afterwards what it was.
    let is_plain = |token: &Token| {
        token.modes.iter().all(|&mode| mode == 0) && !token.pop && token.push.is_none()
    };
    let mut skips = grammar.tokens.iter().filter(|token| token.is_skip);
    if grammar.layout.is_some() || !skips.all(is_plain) || grammar.nodes.len() > MAX_RULES {
        return None;
    }
    // A fork needs its callers' places, which only the functions for values have.
    if full.has_forks() {
        return None;
    }
    let mut nodes = full.clone();
    for state in nodes.states.iter_mut() {
        // Leaving a start can move the elements after it, and so the starts above it.
        if state.ops_mut().any(|op| matches!(op, Op::DropStart(1..))) {
            return None;
        }
        state.inputs.clear();
        state.output = TypeId::UNIT;
        for branch in &mut state.branches {
            branch.ops.retain(|op| match *op {
                Op::Reduce(reduction) => grammar.reductions[reduction].node.is_some(),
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
    Some(nodes)
}

/// Which node starts are sure to get a node. Factoring pushes some that only one of its readings closes.
pub struct Closings<'a> {
    nodes: &'a Automaton,
    /// For each state, whether it closes each start that it is given, the top one first.
    of_state: IdVec<StateId, Vec<bool>>,
}

impl<'a> Closings<'a> {
    pub fn new(nodes: &'a Automaton) -> Self {
        let of_state =
            (nodes.states).map(|it| vec![true; it.starts + usize::from(it.borrows_start)]);
        let mut closings = Self { nodes, of_state };
        let order = nodes.callees_first();
        let mut has_shrunk = true;
        while std::mem::take(&mut has_shrunk) {
            for &id in &order {
                for above in 0..closings.of_state[id].len() {
                    let mut branches = nodes.states[id].branches.iter();
                    let closes = branches.all(|branch| closings.is_sure(&branch.ops, above));
                    has_shrunk |= closes != closings.of_state[id][above];
                    closings.of_state[id][above] = closes;
                }
            }
        }
        closings
    }

    /// Whether these ops close the start that has so many above it, unless the input is wrong.
    pub fn is_sure(&self, ops: &[Op], mut above: usize) -> bool {
        for &op in ops {
            let dropped = match op {
                Op::Fail => return true,
                Op::Reduce(_) if above == 0 => return true,
                Op::Call(callee, _) if self.of_state[callee].get(above) == Some(&true) => {
                    return true;
                }
                Op::Call(callee, _) => self.nodes.states[callee].starts,
                Op::DropStart(_) => 1,
                _ => 0,
            };
            if dropped > above {
                return false;
            }
            above = above - dropped + usize::from(op == Op::PushStart);
        }
        false
    }
}
