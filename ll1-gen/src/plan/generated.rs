//! The plans that only generated code needs. Checking or interpreting a grammar never builds them.

use super::descent::Descent;
use super::foresight::{self, Foresight};
use super::scanner::Scanner;
use super::{Plan, nodes};
use crate::grammar::{Backend, Grammar};
use crate::lexer::Lexer;

pub struct Generated {
    pub scanner: Scanner,
    pub foresights: Vec<Foresight>,
    /// `None` for the table back end.
    pub descent: Option<Descent>,
    /// The functions for `tree_x`, unless it runs on the machine.
    pub tree_descent: Option<Descent>,
}

impl Generated {
    pub fn new(grammar: &Grammar, lexer: &Lexer, plan: &Plan) -> Self {
        let scanner = Scanner::new(grammar, lexer);
        let is_descent = grammar.backend == Backend::Descent;
        let descent = is_descent.then(|| Descent::new(grammar, plan, &scanner));
        let tree_descent = (is_descent && scanner.is_fused())
            .then(|| nodes::automaton(grammar, &plan.flow.automaton))
            .flatten()
            .map(|nodes| Descent::of_trees(grammar, plan, &nodes, &scanner));
        let foresights = foresight::all(grammar, &plan.machine.predictions, &scanner);
        Self {
            scanner,
            foresights,
            descent,
            tree_descent,
        }
    }
}
