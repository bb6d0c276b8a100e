//! One HTML page about a grammar. It has no script and loads nothing.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::diagram::{anchor, svg};
use super::grid::Grid;
use super::{counted, html, printable, sets};
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::limits;
use crate::base::sources::Sources;
use crate::grammar::{
    Associativity, Grammar, Pattern, Precedence, RuleId, Symbol, Token, TokenSet,
};
use crate::inspect::table::Table;
use crate::syntax::ast::{Notation, PatternKind, quoted};

/// How every page starts, so that the command can tell one from a page that it must not replace.
pub const START: &str = "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
    <meta name=\"generator\" content=\"ll1\">\n\
    <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n";

pub struct Report<'a> {
    pub sources: &'a Sources,
    pub table: &'a Table<'a>,
    /// Whether a parser can be made, and how.
    pub summary: &'a str,
    pub diagnostics: &'a [Diagnostic],
    /// In `.bnf` notation.
    pub rewritten: Option<String>,
}

impl Report<'_> {
    pub fn page(&self) -> String {
        let grammar = self.table.grammar;
        let title = text(&self.sources.root().name);
        let fits = sets_fit(self.table);
        let grid = |make: fn(&Table<'_>) -> Grid| {
            match fits {
            true => make(self.table).html(),
            false => {
                "<p>This is too large for a page: run <code>ll1 sets</code> or <code>ll1 table</code>.</p>\n".into()
            }
        }
        };
        let sections = [
            ("conflicts", "Conflicts and warnings", self.diagnostics()),
            ("rules", "Rules", rules(self.table)),
            ("tokens", "Tokens", tokens(grammar)),
            ("sets", "FIRST and FOLLOW", grid(sets::first_and_follow)),
            ("select", "SELECT", grid(sets::select)),
            (
                "table",
                "Parsing table",
                grid(|table| sets::matrix(table, false)),
            ),
            (
                "rewritten",
                "Rewritten grammar",
                self.rewritten
                    .as_deref()
                    .map(preformatted)
                    .unwrap_or_default(),
            ),
        ];
        let sections = sections.iter().filter(|(_, _, body)| !body.is_empty());
        let links: String = sections
            .clone()
            .map(|(id, name, _)| format!("<a href=\"#{id}\">{name}</a>\n"))
            .collect();
        let section = |(id, name, body): &_| {
            format!("<section id=\"{id}\">\n<h2>{name}</h2>\n{body}</section>\n")
        };
        let link = |rule| {
            format!(
                "<a href=\"#{}\">{}</a>\n",
                anchor(Symbol::Rule(rule)),
                text(self.table.rule_name(rule))
            )
        };
        let has_errors = self
            .diagnostics
            .iter()
            .any(|diagnostic| diagnostic.severity == Severity::Error);
        format!(
            "{START}<title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
             <nav>\n{links}<div class=\"index\">\n{index}</div>\n</nav>\n\
             <main>\n<h1>{title}</h1>\n<p class=\"faint\">{size}</p>\n<p class=\"summary {tone}\">{summary}</p>\n\
             {sections}</main>\n</body>\n</html>\n",
            style = concat!(include_str!("parts.css"), include_str!("report.css")),
            index = named_rules(self.table).map(link).collect::<String>(),
            size = counted(grammar.nodes.len(), "rule"),
            tone = if has_errors { "bad" } else { "good" },
            summary = html(self.summary.trim_end()),
            sections = sections.map(section).collect::<String>(),
        )
    }

    fn diagnostics(&self) -> String {
        match self.diagnostics {
            [] if self.table.is_ll1() => "<p>There are none.</p>\n".into(),
            [] => "<p>None is left in the parser. The tables below mark those of the grammar as written.</p>\n".into(),
            all => all.iter().map(|diagnostic| preformatted(&self.sources.render(diagnostic, false))).collect(),
        }
    }
}

/// Whether the sets and the table are small enough for a page.
pub fn sets_fit(table: &Table<'_>) -> bool {
    let sizes = table.rules().into_iter().flat_map(|rule| {
        let follow = table.sets.follow[rule].len();
        table.row(rule).iter().map(TokenSet::len).chain([follow])
    });
    sizes.sum::<usize>() <= limits::SHOWN_TOKENS
}

fn named_rules(table: &Table<'_>) -> impl Iterator<Item = RuleId> {
    let rules = table.rules().into_iter();
    rules.filter(|&rule| table.grammar.rules[rule].is_named())
}

/// Each with its docs, its diagram and its operators.
pub fn rules(table: &Table<'_>) -> String {
    let grammar = table.grammar;
    let article = |rule| {
        let node = grammar.owner(rule);
        let docs = if node.docs.is_empty() {
            String::new()
        } else {
            format!("<p>{}</p>\n", text(&node.docs.join(" ")))
        };
        let id = anchor(Symbol::Rule(rule));
        let name = text(table.rule_name(rule));
        format!(
            "<article id=\"{id}\">\n<h3>{name}</h3>\n{docs}<div class=\"wide\">{}</div>\n{}</article>\n",
            svg(grammar, rule),
            precedence(grammar, rule)
        )
    };
    named_rules(table).map(article).collect()
}

/// A table of a rule's operators, the tightest first, if it has any.
fn precedence(grammar: &Grammar, rule: RuleId) -> String {
    let mut rows = BTreeMap::<_, Vec<String>>::new();
    for production in &grammar.rules[rule].productions {
        let Some(Precedence {
            level,
            associativity,
            ..
        }) = production.precedence
        else {
            continue;
        };
        let starts_with_token = matches!(production.symbols().next(), Some(Symbol::Token(_)));
        let is_prefix =
            starts_with_token || production.symbols().next_back() == Some(Symbol::Rule(rule));
        let kind = match associativity {
            Some(Associativity::Left) => "infix, left-associative",
            Some(Associativity::Right) => "infix, right-associative",
            Some(Associativity::None) => "infix, non-associative",
            None if is_prefix => "prefix",
            None => "postfix",
        };
        let symbols: Vec<_> = production
            .symbols()
            .map(|symbol| grammar.name(symbol))
            .collect();
        let row = rows.entry((Reverse(level), kind)).or_default();
        row.push(text(&symbols.join(" ")));
    }
    if rows.is_empty() {
        return String::new();
    }
    let row = |((Reverse(level), kind), forms): (_, Vec<String>)| {
        let forms = forms.join("<br>");
        format!("<tr><td class=\"strong\">{level}</td><td>{kind}</td><td>{forms}</td></tr>\n")
    };
    format!(
        "<p class=\"faint\">A higher precedence binds tighter.</p>\n<div class=\"wide\"><table>\n\
         <tr><th>Precedence</th><th>Kind</th><th>Operators</th></tr>\n{}</table></div>\n",
        rows.into_iter().map(row).collect::<String>()
    )
}

/// The tokens that are declared, in the order written.
pub fn tokens(grammar: &Grammar) -> String {
    let is_declared =
        |token: &Token| token.is_named || token.is_skip && !matches!(token.pattern, Pattern::None);
    let mut declared: Vec<_> = grammar
        .tokens
        .entries()
        .filter(|(_, token)| is_declared(token))
        .collect();
    if declared.is_empty() || grammar.notation == Notation::Bnf {
        return String::new();
    }
    declared.sort_by_key(|(_, token)| token.span);
    let rows = declared.into_iter().map(|(id, token)| {
        let pattern = match &token.pattern {
            Pattern::Literal(literal) => quoted(literal),
            Pattern::Composed(pattern) => match &pattern.kind {
                PatternKind::Str(regex) => regex.value.clone(),
                _ => pattern.to_string(),
            },
            Pattern::None => if token.external.is_some() {
                "(extern)"
            } else {
                "(layout)"
            }
            .into(),
        };
        let closer = token
            .closer
            .as_ref()
            .map_or_else(String::new, |closer| format!(" .. {}", closer.pattern));
        let id = anchor(Symbol::Token(id));
        let name = text(&token.name);
        format!(
            "<tr id=\"{id}\"><td class=\"strong\">{name}</td><td>{}</td></tr>\n",
            (pattern + &closer)
                .lines()
                .map(text)
                .collect::<Vec<_>>()
                .join("<br>")
        )
    });
    format!(
        "<div class=\"wide\"><table>\n<tr><th>Token</th><th>Pattern</th></tr>\n{}</table></div>\n",
        rows.collect::<String>()
    )
}

fn preformatted(lines: &str) -> String {
    format!("<pre>{}</pre>\n", html(lines.trim_end()))
}

fn text(line: &str) -> String {
    html(&printable(line))
}
