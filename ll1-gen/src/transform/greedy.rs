//! `#[greedy]`: where such a rule ends, and whether the attribute is of any use.

use crate::analysis::Sets;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, RuleId, Step, TokenSet};

/// Puts a `GreedyEnd` at the end of each production of a greedy rule. It goes where the production goes,
/// so the rule stays greedy however it is rewritten.
pub fn insert_ends(grammar: &mut Grammar) {
    let greedy = grammar.greedy_tokens();
    for rule in grammar
        .rules
        .iter_mut()
        .filter(|rule| rule.is_named() && !greedy[rule.owner].is_empty())
    {
        for steps in rule
            .productions
            .iter_mut()
            .map(|production| &mut production.steps)
        {
            let end = steps.len() - usize::from(steps.last() == Some(&Step::End));
            let exit = Step::GreedyEnd(rule.owner);
            if steps[..end].last() != Some(&exit) {
                steps.insert(end, exit);
            }
        }
    }
}

/// `written` are the sets of the grammar as written, and `extensions` the tokens that can extend a
/// complete match of each rule.
pub fn report_unused(
    grammar: &Grammar,
    written: &Sets,
    extensions: &IdVec<RuleId, TokenSet>,
    diagnostics: &mut Diagnostics,
) {
    let mut by_cycle = grammar
        .nodes
        .map(|_| (TokenSet::default(), TokenSet::default()));
    for (id, rule) in grammar.rules.entries().filter(|(_, rule)| rule.is_named()) {
        let (takes, follows) = &mut by_cycle[grammar.nodes[rule.owner].cycle];
        takes.add(&extensions[id]);
        follows.add(
            written
                .follow
                .get(id.index())
                .unwrap_or(&TokenSet::default()),
        );
    }
    for node in grammar.nodes.iter() {
        let (takes, follows) = &by_cycle[node.cycle];
        for &(token, span) in &node.greedy {
            let (Some(span), name) = (span, &grammar.tokens[token].name) else {
                continue;
            };
            let reason = match (takes.contains(token), follows.contains(token)) {
                (true, true) => continue,
                (false, _) => format!("where `{}` can end, it cannot also take {name}", node.name),
                (_, false) => format!("{name} never follows `{}`", node.name),
            };
            let warning = Diagnostic::warning(
                Code::UnusedGreedy,
                span,
                format!("`greedy` settles nothing for {name}"),
            );
            diagnostics.push(
                warning
                    .here(reason)
                    .help("remove it, or mark the rule `#[allow(unused_greedy)]`"),
            );
        }
    }
}
