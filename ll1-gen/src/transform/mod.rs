//! From a grammar as people write it to an automaton that parses it.

mod automaton;
mod factor;
mod greedy;
mod left_recursion;
mod link;
mod precedence;
mod report;
mod useless;

#[cfg(test)]
pub use automaton::Flaw;
pub use automaton::{Automaton, Branch, Level, Minimum, Op, Specialised, State, StateId, States};

use crate::analysis::Sets;
use crate::base::diagnostic::Diagnostics;
use crate::base::limits;
use crate::grammar::{Grammar, Label, NodeId};

pub struct Rewritten {
    /// Without precedence attributes and left recursion. Tokens, nodes and reductions keep their ids.
    pub grammar: Grammar,
    pub automaton: Automaton,
    pub rewrites: Vec<Rewrite>,
}

/// Something that was done to a written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rewrite {
    pub node: NodeId,
    pub kind: RewriteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RewriteKind {
    /// It is unreachable or unproductive, and was left out.
    Useless,
    Precedence,
    LeftRecursion,
    Factored,
}

pub fn rewrite(written: &Grammar, diagnostics: &mut Diagnostics) -> Option<Rewritten> {
    let mut grammar = written.clone();
    let mut rewrites = Vec::new();
    useless::remove(&mut grammar, &mut rewrites, diagnostics)?;
    let sets = Sets::new(&grammar);
    report::endless_recursion(&grammar, &sets.shortest, diagnostics)?;
    if grammar.is_strict {
        report::strict_conflicts(&grammar, &sets, diagnostics)?;
    }
    left_recursion::group_cycles(&mut grammar, &sets.shortest);

    add_labels(&mut grammar, &sets);
    greedy::insert_ends(&mut grammar);
    let levels = precedence::climb(&mut grammar, &sets, &mut rewrites, diagnostics)?;
    left_recursion::remove(&mut grammar, &mut rewrites, diagnostics)?;
    let needs = levels.needs(&grammar);
    useless::clear_unreachable(&mut grammar, &needs);
    // The productions that were just made end their rules too.
    greedy::insert_ends(&mut grammar);

    let factored = factor::all(&grammar, &levels)
        .map_err(|error| diagnostics.push(*error))
        .ok()?;
    if !factored.conflicts.is_empty() {
        for conflict in factored.conflicts.iter().take(limits::CONFLICTS) {
            report::conflict(&grammar, &factored.sets, conflict, diagnostics);
        }
        return None;
    }
    greedy::report_unused(&grammar, &sets, &factored.extensions, diagnostics);
    rewrites.extend(factored.changed.iter().map(|&rule| Rewrite {
        node: grammar.rules[rule].owner,
        kind: RewriteKind::Factored,
    }));
    rewrites.sort();
    rewrites.dedup();
    let automaton = link::link(&grammar, &factored.automaton)
        .map_err(|error| diagnostics.push(*error))
        .ok()?;
    Some(Rewritten {
        automaton: automaton.verified(&grammar, "factoring"),
        grammar,
        rewrites,
    })
}

fn add_labels(grammar: &mut Grammar, sets: &Sets) {
    for (rule, first) in grammar.rules.iter_mut().zip(sets.first.iter()) {
        if let Some(text) = &grammar.nodes[rule.owner].label
            && rule.is_named()
        {
            rule.label = Some(grammar.labels.push(Label {
                text: text.clone(),
                first: first.clone(),
            }));
        }
    }
}
