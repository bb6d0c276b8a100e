//! The plans that only generated code needs. Checking or interpreting a grammar never builds them.

use super::Plan;
use super::descent::Descent;
use super::foresight::{self, Foresight};
use super::scanner::Scanner;
use crate::grammar::{Backend, Grammar};
use crate::lexer::Lexer;

pub struct Generated {
    pub scanner: Scanner,
    pub foresights: Vec<Foresight>,
    /// `None` for the table back end.
    pub descent: Option<Descent>,
}

impl Generated {
    pub fn new(grammar: &Grammar, lexer: &Lexer, plan: &Plan) -> Self {
        let scanner = Scanner::new(grammar, lexer);
        let is_descent = grammar.backend == Backend::Descent;
        let descent = is_descent.then(|| Descent::new(grammar, plan, &scanner));
        let foresights = foresight::all(grammar, &plan.machine.predictions, &scanner);
        Self {
            scanner,
            foresights,
            descent,
        }
    }
}
