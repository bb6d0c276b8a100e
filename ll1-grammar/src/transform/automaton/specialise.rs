//! A copy of each state for each minimum precedence that it is called with, for those who cannot pass
//! an argument: the table machine, and the notation of plain rules.

use super::{Automaton, Branch, Level, Op, StateId, States};
use crate::base::ids::{IdVec, Interner};
use crate::grammar::TokenSet;

/// Each call names the copy for its minimum precedence, so no state needs to be told one. A branch of a
/// looser operator keeps its index, but no token chooses it, and it fails.
pub struct Specialised {
    pub states: States,
    pub entries: Vec<StateId>,
    /// The state that each is a copy of, and its minimum precedence.
    pub originals: IdVec<StateId, (StateId, Level)>,
}

impl Automaton {
    pub fn specialised(&self) -> Specialised {
        // The copies for the loosest level keep the ids of their originals.
        let mut originals = Interner::default();
        for state in self.states.ids() {
            originals.intern((state, Level::LOOSEST));
        }
        let mut states = States::default();
        while let Some(&(original, minimum)) = originals.values.get(states.len()) {
            let mut state = self.states[original].clone();
            for (index, branch) in state.branches.iter_mut().enumerate() {
                if branch.level.take().is_some_and(|level| level < minimum) {
                    *branch = Branch::new(TokenSet::default(), vec![Op::Fail]);
                    state.default.take_if(|default| *default == index);
                }
            }
            for op in state.ops_mut() {
                if let Op::Call(callee, passed) = op
                    && self.states[*callee].takes_minimum
                {
                    *callee = originals.intern((*callee, passed.level().unwrap_or(minimum)));
                }
            }
            states.push(state);
        }
        Specialised {
            states,
            entries: self.entries.clone(),
            originals: originals.values,
        }
    }
}
