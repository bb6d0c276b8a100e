//! From a grammar as people write it to one that a token of lookahead can parse.

mod automaton;
mod factor;
mod greedy;
mod left_recursion;
mod link;
mod precedence;
mod report;
mod useless;

pub use automaton::{Automaton, Branch, Floor, Op, Rewrite, RewriteKind, State, StateId};

use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::grammar::{Grammar, Label};

/// The grammar without precedence attributes and left recursion, and the automaton that parses it.
/// Tokens, nodes and markers keep their ids.
pub fn rewrite(written: &Grammar, diagnostics: &mut Diagnostics) -> Option<(Grammar, Automaton)> {
    let mut grammar = written.clone();
    let mut rewrites = Vec::new();
    useless::remove(&mut grammar, &mut rewrites, diagnostics)?;
    let sets = Sets::new(&grammar);
    report::endless_recursion(&grammar, &sets.shortest, diagnostics)?;
    if grammar.is_strict {
        report::strict_conflicts(&grammar, &sets, diagnostics)?;
    }
    left_recursion::join_families(&mut grammar, &sets.shortest);

    add_labels(&mut grammar, &sets);
    greedy::mark_exits(&mut grammar);
    precedence::climb(&mut grammar, &sets, &mut rewrites, diagnostics)?;
    left_recursion::remove(&mut grammar, &mut rewrites, diagnostics)?;
    useless::clear_unreachable(&mut grammar);
    // The productions that were just made end their rules too.
    greedy::mark_exits(&mut grammar);

    let factored = factor::all(&grammar, &mut rewrites, diagnostics)?;
    greedy::report_unused(&grammar, &sets, &factored.extensions, diagnostics);
    rewrites.sort();
    rewrites.dedup();
    let automaton = link::link(&grammar, &factored.states, rewrites, diagnostics)?;
    Some((grammar, automaton))
}

fn add_labels(grammar: &mut Grammar, sets: &Sets) {
    for (rule, first) in grammar
        .rules
        .iter_mut()
        .zip(sets.first.iter())
        .filter(|(rule, _)| rule.is_named())
    {
        let label = grammar.nodes[rule.owner].label.clone().map(|text| Label {
            text,
            first: first.clone(),
        });
        rule.label = label.map(|label| grammar.labels.push(label));
    }
}
