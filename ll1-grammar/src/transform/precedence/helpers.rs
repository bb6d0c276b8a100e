//! Operators that have rules of their own. Their alternatives move to the rule that they are operators of:
//!
//! ```text
//! e = sum @1 | N @2;   sum = #[left(1)] e "+" e @3;       ->       e = #[left(1)] e "+" e @3 @1 | N @2;
//! ```
//!
//! Both reductions stay, so the tree still has its `sum` inside an `e`.

use std::collections::{BTreeMap, BTreeSet};

use super::parts;
use crate::analysis::Sets;
use crate::base::graph::{Graph, shortest_path};
use crate::base::limits;
use crate::grammar::{Grammar, Production, RuleId, Step, Symbol};

pub fn inline(grammar: &mut Grammar, sets: &Sets) {
    let alternatives: Graph<RuleId> = grammar.rules.map(|rule| {
        rule.productions
            .iter()
            .filter_map(sole_rule)
            .collect::<Vec<_>>()
    });
    let mut helpers = BTreeMap::<RuleId, BTreeSet<RuleId>>::new();
    let mut moved = Vec::new();
    for (id, rule) in grammar.rules.entries() {
        for (index, production) in rule.productions.iter().enumerate() {
            if production.precedence.is_some()
                && let Some(path) = path_from_host(
                    &alternatives,
                    id,
                    &parts::ends(grammar, sets, production).concat(),
                )
            {
                helpers
                    .entry(path[0])
                    .or_default()
                    .extend(path[1..].iter().copied());
                moved.push((id, index));
            }
        }
    }
    for (host, helpers) in helpers {
        grammar.rules[host].productions = opened(grammar, host, &helpers);
    }
    // A helper may also be called by itself, and is then a rule like any other.
    for (helper, index) in moved {
        grammar.rules[helper].productions[index].precedence = None;
    }
}

/// The rule that an alternative consists of.
pub fn sole_rule(production: &Production) -> Option<RuleId> {
    let mut symbols = production.symbols();
    match (symbols.next(), symbols.next(), production.precedence) {
        (Some(Symbol::Rule(rule)), None, None) => Some(rule),
        _ => None,
    }
}

/// If an operator with these `ends` is one of another rule, the alternatives that lead from that rule to its own.
fn path_from_host(
    alternatives: &Graph<RuleId>,
    own: RuleId,
    ends: &[RuleId],
) -> Option<Vec<RuleId>> {
    let mut hosts = ends.iter().filter(|_| !ends.contains(&own));
    hosts.find_map(|&host| shortest_path(alternatives, host, |rule| rule == own))
}

/// The host's alternatives, with those of each helper in its place.
fn opened(grammar: &Grammar, host: RuleId, helpers: &BTreeSet<RuleId>) -> Vec<Production> {
    let mut done = Vec::new();
    let mut left = grammar.rules[host].productions.clone();
    left.reverse();
    while let Some(outer) = left.pop() {
        let has_room = done.len() + left.len() < limits::ALTERNATIVES;
        let Some(helper) = sole_rule(&outer).filter(|rule| helpers.contains(rule) && has_room)
        else {
            done.push(outer);
            continue;
        };
        for inner in grammar.rules[helper].productions.iter().rev() {
            let replace = |step: &Step| match step.symbol() {
                Some(_) => inner.steps.clone(),
                None => vec![*step],
            };
            left.push(Production {
                steps: outer.steps.iter().flat_map(replace).collect(),
                ..*inner
            });
        }
    }
    done
}
