//! How rules reach each other without reading a token.

use super::Shortest;
use crate::base::graph::Graph;
use crate::grammar::{Grammar, Production, RuleId, Symbol};

/// The rules that each rule can start with, also behind nullable ones.
pub fn left_corners(grammar: &Grammar, shortest: &Shortest) -> Graph<RuleId> {
    edges(grammar, |production| {
        let nullable = production
            .symbols()
            .take_while(|&symbol| shortest.is_nullable(symbol))
            .count();
        production.symbols().take(nullable + 1).collect::<Vec<_>>()
    })
}

/// The rules that each rule can be, with nothing else. A cycle here gives an input endlessly many trees.
pub fn cycles(grammar: &Grammar, shortest: &Shortest) -> Graph<RuleId> {
    edges(grammar, |production| {
        match production
            .symbols()
            .filter(|&symbol| !shortest.is_nullable(symbol))
            .collect::<Vec<_>>()
        {
            solid if solid.is_empty() => production.symbols().collect::<Vec<_>>(),
            solid if solid.len() == 1 => solid,
            _ => Vec::new(),
        }
    })
}

fn edges(grammar: &Grammar, targets: impl Fn(&Production) -> Vec<Symbol>) -> Graph<RuleId> {
    let rule_of = |symbol| {
        if let Symbol::Rule(rule) = symbol {
            Some(rule)
        } else {
            None
        }
    };
    grammar.rules.map(|rule| {
        rule.productions
            .iter()
            .flat_map(&targets)
            .filter_map(rule_of)
            .collect::<Vec<_>>()
    })
}
