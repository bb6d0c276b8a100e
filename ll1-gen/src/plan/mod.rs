//! Every decision about the parser, as data.

#[cfg(any(test, feature = "workbench"))]
mod borrowed;
pub mod byte_prediction;
pub mod calls;
mod cascades;
pub mod context;
pub mod descent;
pub mod encoding;
mod flow;
mod generated;
pub mod heights;
pub mod machine;
mod namings;
mod nodes;
pub mod purity;
pub mod scanner;
mod splice;
#[cfg(test)]
mod tests;
mod values;

#[cfg(any(test, feature = "workbench"))]
pub use borrowed::with_parser;
#[cfg(any(test, feature = "workbench"))]
pub use borrowed::with_tokens;
pub use flow::{Flow, Link};
pub use generated::Generated;
pub use namings::with_namings;

use std::collections::BTreeSet;

use crate::analysis::Shortest;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Action, Backend, Grammar, Symbol, TypeId};
use crate::transform::{Automaton, Op};
use calls::Calls;
use heights::Heights;
use machine::Machine;

/// What all engines share, so that they agree.
pub struct Plan {
    pub flow: Flow,
    /// The same states with nothing but what actions need. See [`values`] and [`cascades`].
    pub values: Automaton,
    pub machine: Machine,
    pub calls: Calls,
    pub heights: Heights,
    /// For each entry point. Such a rule has no stream.
    pub can_be_empty: Vec<bool>,
    /// For descent, the types that may be too large for it. See [`descent::frames`].
    pub suspects: BTreeSet<TypeId>,
    drives_values: bool,
    has_values: bool,
    /// Whether `parse_x` is the recogniser that trials use, and so has no need to read again what they have read.
    pub only_recognises: bool,
}

/// What a plan is made for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Trees and errors, with nothing compiled. No action runs.
    #[cfg(feature = "workbench")]
    Interpreting,
    Generating,
}

impl Plan {
    /// `grammar` is the rewritten form of `written`.
    pub fn new(
        written: &Grammar,
        grammar: &Grammar,
        automaton: &Automaton,
        goal: Goal,
        diagnostics: &mut Diagnostics,
    ) -> Option<Self> {
        let spliced = splice::straight_states(grammar, automaton).verified(grammar, "splicing");
        let mut flow = Flow::new(grammar, spliced);
        let calls = Calls::new(&flow);
        let values = values::automaton(grammar, &flow.automaton).verified(grammar, "stripping");
        let values = cascades::fold(&mut flow, values).verified(grammar, "folding cascades");
        let suspects = descent::frames::suspects(grammar, &values.states);
        let drives_values = grammar.backend == Backend::Table || !suspects.is_empty();
        let has_values = !does_nothing(grammar, &values);
        let only_recognises = !drives_values && values.has_forks() && !has_values;
        // A fork in descent reads ahead on the table back end's program.
        let descent_needs_table = flow.can_be_deep() || values.has_forks();
        let needs_table = drives_values || descent_needs_table && !only_recognises;
        let driven = (needs_table && goal == Goal::Generating).then_some(&values);
        let machine = Machine::new(written, grammar, &flow, &calls, driven)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        let shortest = Shortest::new(written);
        let can_be_empty = |&rule| shortest.is_nullable(Symbol::Rule(rule));
        Some(Self {
            heights: Heights::new(written, grammar, &shortest),
            can_be_empty: written.entries.iter().map(can_be_empty).collect(),
            flow,
            values,
            machine,
            calls,
            only_recognises,
            suspects,
            drives_values,
            has_values,
        })
    }

    /// Whether `parse_x` may run on the machine from the start.
    pub fn drives_values(&self) -> bool {
        self.drives_values
    }

    pub fn has_values(&self) -> bool {
        self.has_values
    }

    /// Whether `parse_x` ever drops a value that no action takes.
    pub fn discards(&self) -> bool {
        let branches = self.values.states.iter().flat_map(|state| &state.branches);
        let mut ops = branches.flat_map(|branch| &branch.ops);
        ops.any(|op| matches!(op, Op::Discard(_)))
    }

    pub fn has_questions(&self) -> bool {
        self.flow
            .automaton
            .states
            .iter()
            .any(|state| state.asks.is_some())
    }

    pub fn has_forks(&self) -> bool {
        !self.machine.predictions.is_empty()
    }
}

/// Whether no entry point has a value, and no action shows that it has run.
fn does_nothing(grammar: &Grammar, values: &Automaton) -> bool {
    let branches = values.states.iter().flat_map(|state| &state.branches);
    let shows = |op: &Op| match *op {
        Op::Reduce(id) => matches!(
            grammar.reductions[id].action,
            Action::User(_) | Action::Mistake(_)
        ),
        _ => false,
    };
    let mut entries = values.entries.iter();
    entries.all(|&entry| values.states[entry].output == TypeId::UNIT)
        && !branches.flat_map(|branch| &branch.ops).any(shows)
}
