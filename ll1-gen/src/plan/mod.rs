//! Every decision about the parser, as data.

pub mod descent;
mod flow;
mod generated;
mod ladders;
mod lend;
mod levels;
pub mod machine;
mod marks;
pub mod scanner;
mod splice;
#[cfg(test)]
mod tests;

pub use flow::{Flow, Link};
pub use generated::Generated;
pub use lend::{with_parser, with_tokens};

use std::collections::BTreeSet;

use crate::base::diagnostic::Diagnostics;
use crate::base::ids::IdVec;
use crate::grammar::{Backend, Grammar, TypeId};
use crate::transform::{Automaton, State, StateId};
use machine::Machine;

/// What all engines share, so that they agree.
pub struct Plan {
    pub flow: Flow,
    /// The states with nothing but what actions need. See [`marks`] and [`ladders`].
    pub value_states: IdVec<StateId, State>,
    pub machine: Machine,
    /// For descent, the types that may be too large for it. See [`descent::frames`].
    pub suspects: BTreeSet<TypeId>,
}

impl Plan {
    /// `grammar` is the rewritten form of `written`.
    pub fn new(
        written: &Grammar,
        grammar: &Grammar,
        automaton: &Automaton,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let flow = Flow::new(
            grammar,
            splice::straight_states(grammar, &levels::folded(grammar, automaton)),
        );
        let mut value_states = marks::for_values(grammar, &flow.automaton);
        ladders::fold(&flow, &mut value_states);
        let suspects = descent::frames::suspects(grammar, &value_states);
        let driven =
            (grammar.backend == Backend::Table || !suspects.is_empty()).then_some(&value_states);
        let machine = Machine::new(written, grammar, &flow, driven)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        Some(Self {
            flow,
            value_states,
            machine,
            suspects,
        })
    }

    /// Whether `parse_x` may run on the machine.
    pub fn drives_values(&self) -> bool {
        !self.machine.value_code.is_empty()
    }
}
