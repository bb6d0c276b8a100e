//! Rules that match nothing, or that no entry point reaches.

use super::{Rewrite, RewriteKind};
use crate::analysis::Shortest;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::{Components, Graph, reachable};
use crate::base::limits;
use crate::grammar::{Grammar, RuleId, Symbol};
use crate::syntax::ast::Notation;

/// In a textbook's grammar an unproductive rule is part of the exercise. In a parser's it is a mistake.
pub fn remove(
    grammar: &mut Grammar,
    rewrites: &mut Vec<Rewrite>,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let shortest = Shortest::new(grammar);
    let is_dead = |rule: RuleId| shortest.length(Symbol::Rule(rule)).is_none();
    let is_fatal =
        grammar.notation == Notation::Ll1 || grammar.entries.iter().any(|&entry| is_dead(entry));
    let causes = causes_of(grammar, is_dead);
    for &rule in &causes {
        let rule = &grammar.rules[rule];
        let report = if is_fatal {
            Diagnostic::error
        } else {
            Diagnostic::warning
        };
        let message: String = format!("`{}` can never end, so no input matches it", rule.name);
        let help = "give it an alternative that does not lead back to it";
        diagnostics.push(report(Code::Unproductive, rule.span, message).help(help));
    }
    let huge = grammar
        .rules
        .ids()
        .filter(|&rule| shortest.size[rule] > limits::SMALLEST_TREE);
    if let Some(rule) = huge.min_by_key(|&rule| shortest.size[rule]) {
        let node = grammar.owner(rule);
        let limit = limits::SMALLEST_TREE;
        let message = format!(
            "the smallest tree of `{}` has more than the limit of {limit} tokens and nodes",
            node.name
        );
        diagnostics.push(
            Diagnostic::error(Code::Limit, node.span, message).help("use a repetition: `x+`"),
        );
        return None;
    } else if is_fatal && !causes.is_empty() {
        return None;
    }

    grammar.rules.iter_mut().for_each(|rule| {
        rule.productions
            .retain(|production| !production.rules().any(is_dead))
    });
    clear_unreachable(grammar, &grammar.calls());
    let removed = grammar
        .rules
        .iter()
        .filter(|rule| rule.is_named() && rule.productions.is_empty());
    rewrites.extend(removed.map(|rule| Rewrite {
        node: rule.owner,
        kind: RewriteKind::Useless,
    }));
    Some(())
}

/// Such a rule keeps its id, and loses its productions.
pub fn clear_unreachable(grammar: &mut Grammar, needs: &Graph<RuleId>) {
    let reached = reachable(needs, grammar.entries.iter().copied());
    reached
        .entries()
        .filter(|(_, is_reached)| !**is_reached)
        .for_each(|(rule, _)| grammar.rules[rule].productions.clear());
}

/// The unproductive rules that are not so merely because they use another.
fn causes_of(grammar: &Grammar, is_dead: impl Fn(RuleId) -> bool) -> Vec<RuleId> {
    let mut calls = grammar.calls();
    calls
        .iter_mut()
        .for_each(|callees| callees.retain(|&callee| is_dead(callee)));
    let components = Components::new(&calls);
    let stays_inside = |&rule: &RuleId| {
        calls[rule]
            .iter()
            .all(|&callee| components.of[callee] == components.of[rule])
    };
    let closed = components
        .members
        .iter()
        .filter(|members| is_dead(members[0]) && members.iter().all(stays_inside));
    closed
        .flatten()
        .copied()
        .filter(|&rule| grammar.rules[rule].is_named())
        .collect()
}
