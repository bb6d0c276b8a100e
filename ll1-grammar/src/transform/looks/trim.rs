//! Removes the productions in which a test can never hold, so that the parser does not start on them, and
//! errors do not offer them. In `"a" !"b" "b" | "c"`, only `"c"` is left.

use std::collections::BTreeSet;

use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::graph::reachable;
use crate::grammar::{Grammar, Origin, Production, RuleId, Symbol};
use crate::transform::precedence::Levels;

/// Returns `None` if an entry point has nothing left, which is then reported.
pub fn dead_ends(
    grammar: &mut Grammar,
    levels: &mut Levels,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let mut removed = BTreeSet::new();
    while !grammar.tests.is_empty() && remove_some(grammar, levels, &mut removed) {}
    // Flags and parameters make copies, of which some may have a use for it.
    for production in grammar.rules.iter().flat_map(|rule| &rule.productions) {
        removed.remove(&production.span);
    }
    if let Some(&entry) = grammar
        .entries
        .iter()
        .find(|&&it| grammar.rules[it].productions.is_empty())
    {
        diagnostics.push(*no_input(grammar, entry));
        return None;
    }
    for span in removed {
        let warning = Diagnostic::warning(
            Code::UnusedAlternative,
            span,
            "this never matches, since a test cannot hold",
        );
        diagnostics
            .push(warning.help("change the test, or mark the rule `#[allow(unused_alternative)]`"));
    }
    Some(())
}

pub fn no_input(grammar: &Grammar, entry: RuleId) -> Box<Diagnostic> {
    let node = grammar.owner(entry);
    let message = format!(
        "no input matches `{}`, since its tests can never hold",
        node.name
    );
    let help = "a test reads nothing, so what stands after it has to match the same tokens";
    Box::new(Diagnostic::error(Code::Unproductive, node.span, message).help(help))
}

/// Tells whether there were any. `blamed` gets the places of those that have a test themselves.
fn remove_some(grammar: &mut Grammar, levels: &mut Levels, blamed: &mut BTreeSet<Span>) -> bool {
    let sets = Sets::new(grammar);
    let is_called = reachable(&grammar.calls(), grammar.entries.iter().copied());
    let mut has_removed = false;
    for id in grammar.rules.ids().filter(|&id| is_called[id]) {
        let is_dead = |production: &Production| {
            let mut is_stuck = false;
            let first = sets.backwards(&production.steps, &sets.follow[id], |_, after| {
                is_stuck |= after.is_empty()
            });
            let is_endless = |rule| sets.shortest.length(Symbol::Rule(rule)).is_none();
            is_stuck || first.is_empty() || production.rules().any(is_endless)
        };
        let rule = &mut grammar.rules[id];
        let dead: Vec<_> = rule.productions.extract_if(.., |it| is_dead(it)).collect();
        if !dead.is_empty() {
            if let Origin::List(..) = rule.origin {
                rule.origin = Origin::Part;
            }
            let has_test = |it: &&Production| {
                !sets.follow[id].is_empty() && it.steps.iter().any(|step| step.test().is_some())
            };
            blamed.extend(dead.iter().filter(has_test).map(|it| it.span));
            levels.make_plain(grammar, id);
            has_removed = true;
        }
    }
    has_removed
}
