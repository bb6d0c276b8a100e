//! The plans that only generated code needs. Checking or interpreting a grammar never builds them.

use super::byte_prediction::{self, BytePrediction};
use super::descent::Descent;
use super::scanner::Scanner;
use super::{Plan, nodes};
use crate::grammar::{Backend, Grammar};
use crate::lexer::Lexer;

pub struct Generated {
    pub scanner: Scanner,
    pub byte_predictions: Vec<BytePrediction>,
    /// The functions that run actions. `None` for the table back end, and where `parse_x` only recognises.
    pub descent: Option<Descent>,
    /// The functions that build trees, and recognise. `None` for the table back end.
    pub tree_descent: Option<Descent>,
}

impl Generated {
    pub fn new(grammar: &Grammar, lexer: &Lexer, plan: &Plan) -> Self {
        let scanner = Scanner::new(grammar, lexer);
        let is_descent = grammar.backend == Backend::Descent;
        let has_values = is_descent && !plan.only_recognises;
        let descent = has_values.then(|| Descent::new(grammar, plan, &scanner));
        let tree_descent = is_descent.then(|| {
            let nodes = nodes::automaton(grammar, &plan.flow.automaton);
            Descent::of_trees(grammar, plan, &nodes, &scanner)
        });
        let byte_predictions = byte_prediction::all(grammar, &plan.machine.predictions, &scanner);
        Self {
            scanner,
            byte_predictions,
            descent,
            tree_descent,
        }
    }
}
