//! How a trace chooses among the productions of one cell, at a soft keyword or in a rule with
//! `#[lookahead]`. Each gets a copy of the stack, and all advance together. One drops out when it is refused,
//! or when an earlier one has the same stack.

use std::collections::HashSet;

use super::table::Table;
use super::tokens::{Lexeme, passes, readings};
use crate::base::limits;
use crate::grammar::{RuleId, Symbol};

/// A production of the cell, and a stack that it leads to, with its top last.
type Reading = (usize, Vec<Symbol>);

pub enum Outcome {
    /// After reading this many tokens. If the input is wrong, it is the first that got as far as any.
    Chosen {
        production: usize,
        tokens: usize,
    },
    LeftRecursion(RuleId),
    TooMuchWork,
}

/// `below` is the stack under `rule`, and `input` ends with the end of the input.
pub fn choose(
    table: &Table<'_>,
    rule: RuleId,
    productions: &[usize],
    below: &[Symbol],
    input: &[Lexeme],
) -> Outcome {
    let start = |&production: &usize| (production, expanded(table, below, rule, production));
    let mut alive: Vec<Reading> = productions.iter().map(start).collect();
    let mut work = 0;
    let mut tokens = 0;
    let mut production = productions[0];
    for at in 0..input.len() {
        alive = match advance(table, alive, &input[at..], &mut work) {
            Ok(alive) => alive,
            Err(outcome) => return outcome,
        };
        tokens += 1;
        production = alive.first().map_or(production, |&(first, _)| first);
        if alive.iter().all(|&(other, _)| other == production) {
            break;
        }
    }
    Outcome::Chosen { production, tokens }
}

/// Keeps the readings in order.
fn advance(
    table: &Table<'_>,
    mut open: Vec<Reading>,
    input: &[Lexeme],
    work: &mut usize,
) -> Result<Vec<Reading>, Outcome> {
    let kinds = || readings(table.grammar, input[0].token);
    let mut seen = HashSet::new();
    let mut taken = Vec::new();
    open.reverse();
    while let Some((way, mut stack)) = open.pop() {
        *work += stack.len();
        if *work > limits::SEARCH_WORK {
            return Err(Outcome::TooMuchWork);
        }
        match stack.pop() {
            Some(Symbol::Token(token)) if kinds().any(|kind| kind == token) => {
                taken.extend(seen.insert(stack.clone()).then_some((way, stack)));
            }
            Some(Symbol::Rule(rule)) if table.left_recursive.contains(&rule) => {
                return Err(Outcome::LeftRecursion(rule));
            }
            Some(Symbol::Rule(rule)) if passes(table.grammar, rule, input) => {
                let mut cells = kinds().map(|kind| table.cell(rule, kind));
                let cells = cells.find(|cell| !cell.is_empty()).unwrap_or_default();
                let expand = |&production| (way, expanded(table, &stack, rule, production));
                open.extend(cells.iter().rev().map(expand));
            }
            _ => {}
        }
    }
    Ok(taken)
}

fn expanded(table: &Table<'_>, below: &[Symbol], rule: RuleId, production: usize) -> Vec<Symbol> {
    let symbols = table.grammar.rules[rule].productions[production].symbols();
    below.iter().copied().chain(symbols.rev()).collect()
}
