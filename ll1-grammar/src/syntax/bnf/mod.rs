//! Reads textbook notation into the same tree as a `.ll1` file.

mod habits;

use std::collections::{HashMap, HashSet};

#[cfg(feature = "workbench")]
pub use habits::is_doubtful;

use super::ast::{Alternative, Expr, ExprKind, File, Item, Name, Notation, Rule, Str, TokenItem};
use super::normalized;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Severity};
use crate::base::source::Source;

/// How the symbols of an alternative are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "workbench",
    derive(serde::Deserialize),
    serde(rename_all = "lowercase")
)]
pub enum Spacing {
    /// `E -> T E'`
    Spaced,
    /// `E→TE'`: every character is a symbol.
    Compact,
}

pub const ARROWS: [&str; 4] = ["->", "→", "::=", "⟶"];
/// The others come from a typeset page, and from a Chinese or Japanese keyboard.
const BARS: [char; 3] = ['|', '∣', '｜'];
/// The letters come first.
const EMPTY_WORDS: [&str; 7] = ["ε", "ϵ", "ɛ", "𝜀", "𝜖", "eps", "epsilon"];
const PRIMES: [char; 3] = ['\'', '’', '′'];

/// A line with an arrow, and the lines that continue it.
struct Definition<'a> {
    name: Name,
    /// Each line's part of the alternatives, with its offset in the file.
    bodies: Vec<(usize, &'a str)>,
    is_tight: bool,
}

pub fn parse(source: &Source, spacing: Option<Spacing>, diagnostics: &mut Diagnostics) -> File {
    let text = &source.text;
    let definitions = definitions(source, diagnostics);
    let names: HashSet<&str> = definitions
        .iter()
        .map(|definition| &definition.name.text[..])
        .collect();
    let spacing = spacing.unwrap_or_else(|| guess(&definitions, &names));
    let blanks = Str {
        value: r"\s+".into(),
        is_raw: true,
        span: source.file.span(0..0),
    };
    let skip = TokenItem {
        attributes: Vec::new(),
        is_skip: true,
        name: None,
        pattern: blanks.into(),
        closer: None,
        replaces: None,
        span: source.file.span(0..0),
    };
    let mut rules = rules(&definitions, &names, spacing);
    habits::read_empty_words(&mut rules, text, diagnostics);
    let file = File {
        notation: Notation::Bnf,
        tokens: vec![skip],
        rules,
        has_gaps: diagnostics.has_errors(),
        ..File::default()
    };

    let mut terminals = Vec::new();
    for expr in exprs(&file.rules) {
        match &expr.kind {
            ExprKind::Literal(_) if text[expr.span.range()].starts_with(['“', '”']) => {
                let message = "this is a curly quote, as a word processor makes them";
                diagnostics.push(
                    Diagnostic::error(Code::Syntax, expr.span, message)
                        .help("protect a terminal with straight quotes: \"|\""),
                );
            }
            ExprKind::Literal(terminal) if terminal == "$" => diagnostics.push(Diagnostic {
                severity: Severity::Note,
                ..Diagnostic::error(Code::Syntax, expr.span, "this `$` is a terminal, which the input has to hold")
                    .help("the end of the input needs no symbol: leave it out, if that is what it stands for")
            }),
            ExprKind::Literal(terminal) if spacing == Spacing::Compact && !terminals.contains(terminal) => {
                terminals.push(terminal.clone())
            }
            _ => {}
        }
    }
    if let (Spacing::Compact, Some(first)) = (spacing, file.rules.first()) {
        let message = format!(
            "read one symbol a character, which gives the terminals {}",
            terminals.join(" ")
        );
        let help = "keep a longer terminal whole with quotes, \"id\", or pass `--spaced`";
        diagnostics.push(Diagnostic {
            severity: Severity::Note,
            ..Diagnostic::error(Code::Compact, first.name.span, message).help(help)
        });
    }
    file
}

fn definitions<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Vec<Definition<'a>> {
    let mut definitions = Vec::<Definition<'a>>::new();
    for (offset, line) in habits::lines(source, diagnostics) {
        let content = line.trim();
        let start = offset + line.len() - line.trim_start().len();
        let arrow = ARROWS
            .iter()
            .filter_map(|arrow| Some((content.find(arrow)?, arrow.len())))
            .min();
        let head = arrow
            .map(|(at, length)| (content[..at].trim_end(), at + length))
            .filter(|(name, _)| is_name(name));
        match (head, definitions.last_mut()) {
            _ if content.is_empty() => {}
            (Some((name, body)), _) => definitions.push(Definition {
                name: Name {
                    text: rule_name(name),
                    span: source.file.span(start..start + name.len()),
                },
                bodies: vec![(start + body, &content[body..])],
                is_tight: !content.contains(char::is_whitespace),
            }),
            (None, Some(last))
                if content.starts_with(BARS)
                    || arrow.is_none() && line.starts_with([' ', '\t']) =>
            {
                last.bodies.push((start, content))
            }
            _ => {
                let message = if arrow.is_some() {
                    "expected one name before the arrow"
                } else {
                    "this line has no arrow"
                };
                let help = "a rule is written `A -> b C | d`, and a line that continues it starts with `|`";
                diagnostics.push(
                    Diagnostic::error(
                        Code::Syntax,
                        source.file.span(start..start + content.len()),
                        message,
                    )
                    .help(help),
                );
            }
        }
    }
    definitions
}

fn is_name(text: &str) -> bool {
    let is_word = !text.is_empty()
        && !text.contains(|c: char| c.is_whitespace() || BARS.contains(&c) || c == '"');
    is_word && !EMPTY_WORDS[..2].contains(&text)
        || angle_name(text).is_some_and(|name| name == text)
}

/// The `<a name>`, with its primes, that `text` starts with.
fn angle_name(text: &str) -> Option<&str> {
    let inside = text
        .strip_prefix('<')?
        .char_indices()
        .take(200)
        .find(|&(_, c)| c == '<' || c == '>');
    let (length, _) = inside.filter(|&(length, c)| c == '>' && length > 0)?;
    Some(&text[..text.len() - text[length + 2..].trim_start_matches(PRIMES).len()])
}

/// The one spelling of a rule's name, however its primes and accents are typed.
pub fn rule_name(text: &str) -> String {
    normalized(&with_plain_primes(text))
}

fn with_plain_primes(text: &str) -> String {
    text.replace(PRIMES, "'")
}

/// A file is compact if its words are made of one-letter rules. `ELSE` is not made of the rule `E`,
/// since `L` would have to be a rule too.
fn guess(definitions: &[Definition<'_>], names: &HashSet<&str>) -> Spacing {
    if names
        .iter()
        .any(|name| name.trim_end_matches('\'').chars().count() > 1)
    {
        return Spacing::Spaced;
    }
    let spaced = rules(definitions, names, Spacing::Spaced);
    let compact = rules(definitions, names, Spacing::Compact);
    let is_rule =
        |c: char| names.contains(&c.to_string()[..]) || names.contains(&format!("{c}'")[..]);
    let is_made_of_rules = |expr: &Expr| match &expr.kind {
        // A quoted terminal is longer in the file than its text.
        ExprKind::Literal(word) if word.contains('\'') || word.len() == expr.span.range().len() => {
            word.contains(is_rule) && !word.contains(|c: char| c.is_uppercase() && !is_rule(c))
        }
        _ => false,
    };
    let used = |rules: &[Rule]| {
        exprs(rules)
            .filter(|expr| matches!(expr.kind, ExprKind::Name(..)))
            .map(Expr::to_string)
            .collect::<HashSet<_>>()
    };
    let has_spaces = spaced
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .any(|alternative| alternative.items.len() > 1);
    let is_compact = match exprs(&spaced).any(is_made_of_rules) {
        true => {
            !has_spaces
                || used(&compact)
                    .difference(&used(&spaced))
                    .any(|name| *name != definitions[0].name.text)
        }
        false => {
            definitions.iter().all(|definition| definition.is_tight)
                && exprs(&compact).count() > exprs(&spaced).count()
        }
    };
    if is_compact {
        Spacing::Compact
    } else {
        Spacing::Spaced
    }
}

fn exprs(rules: &[Rule]) -> impl Iterator<Item = &Expr> {
    rules
        .iter()
        .flat_map(|rule| &rule.alternatives)
        .flat_map(Alternative::exprs)
}

fn rules(definitions: &[Definition<'_>], names: &HashSet<&str>, spacing: Spacing) -> Vec<Rule> {
    let mut rules = Vec::new();
    let mut index_of = HashMap::new();
    for Definition { name, bodies, .. } in definitions {
        let index = *index_of.entry(&name.text).or_insert(rules.len());
        if index == rules.len() {
            let (docs, attributes, parameters, alternatives) = Default::default();
            rules.push(Rule {
                docs,
                attributes,
                is_public: index == 0,
                is_extension: false,
                name: name.clone(),
                parameters,
                ty: None,
                alternatives,
                span: name.span,
            });
        }
        let empty = |span| Alternative {
            attributes: Vec::new(),
            items: Vec::new(),
            action: None,
            span,
        };
        let alternatives = &mut rules[index].alternatives;
        // `A ->` alone on its line, with each alternative after a bar, has no empty alternative.
        let bar_leads = bodies[0].1.trim().is_empty()
            && bodies
                .get(1)
                .is_some_and(|(_, line)| line.starts_with(BARS));
        alternatives.extend((!bar_leads).then(|| empty(name.span)));
        for &(offset, body) in bodies {
            let mut rest = body.trim_start();
            while !rest.is_empty() {
                let (length, kind) = symbol(rest, names, spacing);
                let start = offset + body.len() - rest.len();
                let span = name.span.file.span(start..start + length);
                if rest.starts_with(BARS) {
                    alternatives.push(empty(span));
                } else if let Some(last) = alternatives.last_mut() {
                    last.span = if last.items.is_empty() {
                        span
                    } else {
                        last.span.to(span)
                    };
                    last.items.extend(kind.map(|kind| Item {
                        binding: None,
                        expr: Expr { kind, span },
                    }));
                }
                rest = rest[length..].trim_start();
            }
        }
    }
    rules
}

/// The length of the symbol that `rest` starts with, and the symbol unless it is a bar or empty.
fn symbol(rest: &str, names: &HashSet<&str>, spacing: Spacing) -> (usize, Option<ExprKind>) {
    if let Some((length, text)) = quoted_terminal(rest) {
        return (length, Some(ExprKind::Literal(text)));
    }
    let defined = |text: &str| {
        angle_name(text)
            .map(str::len)
            .filter(|&length| names.contains(&rule_name(&text[..length])[..]))
    };
    let is_end = |&(at, c): &(usize, char)| {
        c.is_whitespace() || BARS.contains(&c) || defined(&rest[at..]).is_some()
    };
    let word = |limit| {
        &rest[..rest
            .char_indices()
            .skip(1)
            .take(limit)
            .find(is_end)
            .map_or(rest.len(), |(at, _)| at)]
    };
    let length = match spacing {
        _ if rest.starts_with(BARS) => {
            return (rest.chars().next().map_or(0, char::len_utf8), None);
        }
        Spacing::Compact if !EMPTY_WORDS.contains(&word(8)) => {
            let mut chars = rest.chars();
            chars.next();
            rest.len() - chars.as_str().trim_start_matches(PRIMES).len()
        }
        _ => 0,
    };
    let length = defined(rest).unwrap_or_else(|| {
        if length > 0 {
            length
        } else {
            word(usize::MAX).len()
        }
    });
    let text = with_plain_primes(&rest[..length]);
    let name = rule_name(&text);
    match names.contains(&name[..]) {
        true => (length, Some(ExprKind::Name(name, Vec::new()))),
        false => (
            length,
            (!EMPTY_WORDS.contains(&&text[..])).then_some(ExprKind::Literal(text)),
        ),
    }
}

/// `"text"`, in which `\"` is a quote and `\\` a backslash.
fn quoted_terminal(rest: &str) -> Option<(usize, String)> {
    let is_empty = |rest: &&str| {
        rest.strip_prefix('"')
            .is_some_and(|after| after.starts_with([' ', '\t']) || after.starts_with(BARS))
    };
    let mut chars = rest
        .strip_prefix('"')
        .filter(|rest| !is_empty(rest))?
        .chars();
    let mut text = String::new();
    loop {
        match chars.next()? {
            '"' if !text.is_empty() => return Some((rest.len() - chars.as_str().len(), text)),
            '\\' if chars.as_str().starts_with(['"', '\\'])
                && chars.as_str()[1..].contains('"') =>
            {
                text.extend(chars.next())
            }
            c => text.push(c),
        }
    }
}
