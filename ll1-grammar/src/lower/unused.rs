//! Warns of rules and tokens that no entry point reaches.

use std::collections::HashSet;

use super::names::{Meaning, Names};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::{Graph, reachable};
use crate::base::ids::Id;
use crate::grammar::{Grammar, NodeId, Pattern, TokenSet};
use crate::syntax::ast::{Alternative, ExprKind, File, Notation};

pub fn report(
    file: &File,
    grammar: &Grammar,
    names: &Names<'_>,
    entries: &[NodeId],
    diagnostics: &mut Diagnostics,
) {
    let (mut calls, mut used): (Graph<NodeId>, _) = (Graph::default(), TokenSet::default());
    for rule in &file.rules {
        let caller = calls.push(Vec::new());
        for expr in rule.alternatives.iter().flat_map(Alternative::exprs) {
            expr.visit(&mut |expr| match &expr.kind {
                ExprKind::Literal(text) => used.extend(names.literal(text)),
                ExprKind::Name(name, _)
                    if rule
                        .parameters
                        .iter()
                        .all(|parameter| parameter.text != *name) =>
                {
                    match names.meaning(name) {
                        Some(Meaning::Rule(callee)) => calls[caller].push(callee),
                        Some(Meaning::Token(token)) => used.insert(token),
                        Some(Meaning::Any) => used.extend(grammar.any()),
                        Some(Meaning::Fragment) | None => {}
                    }
                }
                _ => {}
            });
        }
    }

    let reached = reachable(&calls, entries.iter().copied());
    for (id, node) in grammar
        .nodes
        .entries()
        .filter(|&(id, node)| !reached[id] && names.meaning(&node.name) == Some(Meaning::Rule(id)))
    {
        let help = match file.notation {
            Notation::Bnf => "the start rule does not reach it, so it is left out",
            Notation::Ll1 if file.rules[id.index()].parameters.is_empty() => {
                "remove it, make it `pub`, or mark it `#[allow(unused)]`"
            }
            Notation::Ll1 => "remove it, or mark it `#[allow(unused)]`",
        };
        diagnostics.push(
            Diagnostic::warning(
                Code::UnusedRule,
                node.span,
                format!("the rule `{}` is never used", node.name),
            )
            .help(help)
            .fix(
                "Mark it `#[allow(unused)]`",
                node.extent.before(),
                "#[allow(unused)]\n",
            ),
        );
    }
    let patterns = file.tokens.iter().map(|item| &item.pattern);
    let in_patterns: HashSet<_> = patterns
        .chain(file.fragments.iter().map(|item| &item.pattern))
        .flat_map(|pattern| pattern.names())
        .map(|name| &name.text)
        .collect();
    for (id, token) in grammar.tokens.entries() {
        let is_declared = token.is_declared_literal
            && token.literal().and_then(|text| names.literal(text)) == Some(id)
            || names.meaning(&token.name) == Some(Meaning::Token(id))
                && !token.is_skip
                && !matches!(token.pattern, Pattern::None);
        if is_declared && !used.contains(id) && token.serves_as.is_none() {
            let twin = token
                .literal()
                .and_then(|text| names.literal(text))
                .filter(|&twin| twin != id);
            let help = match twin.map(|twin| &grammar.tokens[twin].name) {
                Some(twin) => format!(
                    "in a rule, {twin} is another token, of the mode `main`: write `{}`",
                    token.name
                ),
                None if in_patterns.contains(&token.name) => {
                    "only other patterns use it, so declare it with `fragment`".into()
                }
                None => "remove it, or mark it `#[allow(unused)]` to keep its text reserved".into(),
            };
            diagnostics.push(
                Diagnostic::warning(
                    Code::UnusedToken,
                    token.span,
                    format!("the token `{}` is never used", token.name),
                )
                .help(help),
            );
        }
    }
}
