//! The statements that keep track of the machine's stack, which a fork may need in order to read ahead.
//!
//! Before a call that can lead to a fork, descent notes where the machine would go on after it. A call that
//! nothing is read after needs no note.

use super::Builder;
use crate::base::graph::reachable;
use crate::base::ids::IdVec;
use crate::plan::descent::{Expr, Holds, Let, Site, VarId};
use crate::transform::{Automaton, Branch, StateId};

/// Whether each state is a fork, or can call one.
pub(super) fn lead_to_forks(automaton: &Automaton) -> IdVec<StateId, bool> {
    let states = &automaton.states;
    let mut callers = states.map(|_| Vec::new());
    for (caller, state) in states.entries() {
        for callee in state.branches.iter().flat_map(Branch::calls) {
            callers[callee].push(caller);
        }
    }
    reachable(&callers, states.ids().filter(|&id| states[id].is_fork))
}

impl Builder<'_> {
    /// What comes before a call that returns to one of these places.
    pub(super) fn add_caller(&mut self, places: Vec<usize>, minimum: Option<VarId>) -> Let {
        let expr = Expr::Callers(self.site(places, minimum));
        self.callers = Some(self.variable(Holds::Callers));
        Let {
            variable: self.callers,
            expr,
        }
    }

    pub(super) fn used_callers(&mut self) -> VarId {
        self.used(
            self.callers
                .expect("a function that leads to a fork has callers"),
        )
    }

    /// `places` has one for each minimum precedence of its state.
    pub(super) fn site(&mut self, mut places: Vec<usize>, minimum: Option<VarId>) -> Site {
        if let Some(Holds::Level(level)) = minimum.map(|id| self.variables[id].holds) {
            places = vec![places[(level as usize).min(places.len() - 1)]];
        }
        let minimum = minimum.filter(|_| places.len() > 1);
        Site {
            places,
            minimum: minimum.map(|id| self.used(id)),
            follow: self.follow.map(|id| self.used(id)),
            callers: self.used_callers(),
        }
    }
}
