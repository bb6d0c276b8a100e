//! The head of each written rule: its name and its attributes, before any alternative is looked at.

use super::attributes::{self, Attributes};
use super::flags::Marks;
use super::names::{self, Meaning, Names};
use super::options::strict_refuses_lookahead;
use super::views;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::{Grammar, Inline, Node, NodeId};
use crate::syntax::ast::{self, Argument, File};
use crate::syntax::rust::Rust;

/// What the attributes of a written rule say of its alternatives.
pub struct Header<'a> {
    /// The expression of its `#[recover]`.
    pub fallback: Option<&'a Rust>,
    pub marks: Marks,
}

/// Makes a node of each written rule.
pub fn declare_rules<'a>(
    file: &'a File,
    grammar: &mut Grammar,
    names: &mut Names<'a>,
    diagnostics: &mut Diagnostics,
) -> IdVec<NodeId, Header<'a>> {
    names::check_count(
        file.rules.iter().map(|rule| rule.name.span),
        limits::KINDS,
        "rules",
        diagnostics,
    );
    for (index, rule) in file.rules.iter().enumerate() {
        names.define(&rule.name, Meaning::Rule(NodeId::new(index)), diagnostics);
        names::report_repeats(
            rule.parameters
                .iter()
                .map(|name| (format!("the parameter `{}`", name.text), name.span)),
            diagnostics,
        );
    }
    let declare =
        |rule: &'a ast::Rule| {
            let mut attributes = Attributes::new(
                &rule.attributes,
                "a rule",
                &[
                    "greedy",
                    "label",
                    "lookahead",
                    "recover",
                    "inline",
                    "scope",
                    "named",
                    "when",
                    "with",
                ],
                rule.span,
                diagnostics,
            );
            let label = attributes.label();
            attributes.flag("scope");
            let marks = Marks::read(&mut attributes, grammar);
            let inline = match attributes.bare("inline") {
                Some(_) => Inline::Always,
                None => {
                    let single = |it: &Argument| {
                        matches!(it, Argument::Name(name) if name.text == "single")
                            .then_some(Inline::Single)
                    };
                    attributes
                        .one("inline", "#[inline]` or `#[inline(single)]", single)
                        .unwrap_or(Inline::Never)
                }
            };
            let named = attributes.one("named", "#[named(rule)]", |argument| match argument {
                Argument::Name(name) => Some(name.clone()),
                _ => None,
            });
            let inline_entry = attributes.span_of("inline").filter(|_| rule.is_public);
            let greedy_for_all = attributes.bare("greedy");
            let reads_ahead = attributes.flag("lookahead") || grammar.all_read_ahead;
            let refused = attributes
                .span_of("lookahead")
                .filter(|_| grammar.is_strict);
            let greedy = attributes.many("greedy", "#[greedy(\"else\")]", attributes::symbol);
            let fallback =
                attributes.one("recover", "#[recover(Stmt::Broken(span))]", |argument| {
                    match argument {
                        Argument::Rust(expression) => Some(expression),
                        _ => None,
                    }
                });
            let mut greedy: Vec<_> = greedy
                .iter()
                .filter_map(|symbol| Some((names.token(symbol, diagnostics)?, Some(symbol.span))))
                .collect();
            if greedy_for_all.is_some() {
                greedy.extend(grammar.any().map(|token| (token, None)));
            }
            if let Some(span) = inline_entry {
                let message = "an entry point cannot be inline, since a tree needs a root";
                let help = "remove it, or call the rule from a `pub` rule of its own";
                diagnostics.push(Diagnostic::error(Code::Attribute, span, message).help(help));
            }
            if let Some(span) = refused {
                diagnostics.push(strict_refuses_lookahead(span));
            }
            let spelling: Vec<_> = rule.alternatives.iter().map(ToString::to_string).collect();
            let name = rule.name.text.clone();
            let docs = rule.docs.clone();
            let cycle = NodeId::new(grammar.nodes.len());
            let kind = named.and_then(|name| named_rule(&name, file, names, diagnostics));
            grammar.nodes.push(Node {
                name,
                docs,
                spelling,
                label,
                greedy,
                greedy_for_all,
                inline,
                kind: kind.unwrap_or(cycle),
                reads_ahead,
                cycle,
                span: rule.name.span,
                extent: rule.span,
            });
            Header { fallback, marks }
        };
    file.rules.iter().map(declare).collect()
}

/// The rule that `#[named]` names.
fn named_rule(
    name: &ast::Name,
    file: &ast::File,
    names: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<NodeId> {
    let has_views =
        views::needed(file, file.options.iter().any(|it| it.name.text == "ast")).is_some();
    let (message, help) = match names.meaning(&name.text) {
        Some(names::Meaning::Rule(node)) if !has_views => return Some(node),
        Some(names::Meaning::Rule(_)) => (
            "with `#![ast]` or names, each rule has nodes of its own".into(),
            "remove it; to share a type, give the alternatives one `#[node(Name)]`",
        ),
        _ => (
            format!("`{}` is no rule", name.text),
            "name the rule whose nodes this one is to make",
        ),
    };
    diagnostics.push(Diagnostic::error(Code::Attribute, name.span, message).help(help));
    None
}
