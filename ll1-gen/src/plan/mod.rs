//! Every decision about the parser, as data.

#[cfg(any(test, feature = "cli"))]
mod borrowed;
mod cascades;
pub mod descent;
mod flow;
mod generated;
pub mod machine;
pub mod scanner;
mod splice;
#[cfg(test)]
mod tests;
mod values;

#[cfg(any(test, feature = "cli"))]
pub use borrowed::with_parser;
#[cfg(any(test, feature = "cli"))]
pub use borrowed::with_tokens;
pub use flow::{Flow, Link};
pub use generated::Generated;

use std::collections::BTreeSet;

use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Backend, Grammar, TypeId};
use crate::transform::Automaton;
use machine::Machine;

/// What all engines share, so that they agree.
pub struct Plan {
    pub flow: Flow,
    /// The same states with nothing but what actions need. See [`values`] and [`cascades`].
    pub values: Automaton,
    pub machine: Machine,
    /// For descent, the types that may be too large for it. See [`descent::frames`].
    pub suspects: BTreeSet<TypeId>,
}

/// What a plan is made for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Trees and errors, with nothing compiled. No action runs.
    #[cfg(feature = "cli")]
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
        if let Some(token) = grammar.tokens.iter().find(|it| it.contextual.is_some()) {
            use crate::base::diagnostic::{Code, Diagnostic};
            let message = "no parser can tell the lexer where a contextual token is allowed yet";
            diagnostics.push(Diagnostic::error(Code::Attribute, token.span, message));
            return None;
        }
        let spliced = splice::straight_states(grammar, automaton).verified(grammar, "splicing");
        let flow = Flow::new(grammar, spliced);
        let values = values::automaton(grammar, &flow.automaton).verified(grammar, "stripping");
        let values = cascades::fold(&flow, values).verified(grammar, "folding cascades");
        let suspects = descent::frames::suspects(grammar, &values.states);
        let needs_table = grammar.backend == Backend::Table || !suspects.is_empty();
        let driven = (needs_table && goal == Goal::Generating).then_some(&values);
        let machine = Machine::new(written, grammar, &flow, driven)
            .map_err(|error| diagnostics.push(*error))
            .ok()?;
        Some(Self {
            flow,
            values,
            machine,
            suspects,
        })
    }

    /// Whether `parse_x` may run on the machine.
    pub fn drives_values(&self) -> bool {
        !self.machine.value_code.is_empty()
    }
}
