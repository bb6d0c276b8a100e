//! EBNF, as the W3C, ISO 14977 and Wirth write it.

mod dialects;
mod items;
mod lexical;
mod rivals;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub use dialects::Dialect;

use super::model::{Alternative, Expr, Grammar, Identifiers, Rule};
use super::reader::{Node, Outcome, Reader, fail};
use super::{Request, check_start, guess};
use crate::base::diagnostic::Code;
use crate::base::source::Source;
use items::Items;

/// The rule that the user asked to start from stays a rule, whatever it spells.
pub fn read(root: &Rc<Source>, request: &Request<'_>, reader: &mut Reader) -> Outcome<Grammar> {
    let reading = dialects::likeliest(root, request.dialect, reader)?;
    let file = &reading.file;
    reader.keep_comments(file);
    let heads = file.all("rule").map(|rule| spelling(rule.get("HEAD")));
    let identifiers = &Identifiers::new(heads.collect());
    let mut grammar = Grammar {
        dialect: Some(reading.dialect.name()),
        ..Grammar::default()
    };
    let mut items = Items {
        identifiers,
        has_escapes: reading.has_escapes,
        has_told_of_escapes: false,
        reader,
    };
    let mut places = HashMap::new();
    for node in file.all("rule") {
        let name = identifiers.of(&spelling(node.get("HEAD")));
        let alternatives = items.of_rule(node, &name)?;
        let at = *places.entry(name).or_insert_with_key(|name| {
            grammar
                .rules
                .push(Rule::new(name.clone(), Vec::new(), node.span));
            grammar.rules.len() - 1
        });
        grammar.rules[at].alternatives.extend(alternatives);
    }
    if grammar.rules.is_empty() {
        return fail(Code::NoEntry, file.span.before(), "the file has no rule");
    }
    define_the_rest(file, identifiers, &mut grammar, reader);
    grammar.start = match request.start {
        Some(name) => identifiers.of(name),
        None => start(&grammar, reader),
    };
    check_start(&grammar)?;
    lexical::separate(&mut grammar, file.find("DIVIDER").map(|it| it.span), reader);
    let spells_blanks = !guess::skip_blanks(file.span.after(), &mut grammar, reader);
    if let Some(first) = grammar
        .tokens
        .iter()
        .map(|it| it.span)
        .min()
        .filter(|_| spells_blanks)
    {
        reader.guessed(
            first,
            "the rules that only spell characters are tokens here, so each takes all that it can",
        );
    }
    rivals::mark(&mut grammar, spells_blanks);
    Ok(grammar)
}

/// The name in a `HEAD` or a `NAME`, without what makes no difference to it.
fn spelling(node: &Node) -> String {
    let text = node.text();
    let unnumbered = text.strip_prefix('[').and_then(|it| it.split_once(']'));
    let name = unnumbered.map_or(text, |(_, rest)| rest);
    let name = name.split("(*").next().unwrap_or(name);
    let name = name.trim_matches(|c: char| c.is_whitespace() || "<>:=→".contains(c));
    name.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The first rule. But some grammars start from their letters.
fn start(grammar: &Grammar, reader: &mut Reader) -> String {
    let first = &grammar.rules[0];
    let others = grammar.rules[1..].iter().flat_map(Rule::items);
    let is_used = others.filter_map(Expr::name).any(|name| name == first.name);
    let is_a_letter =
        first.items().all(|it| it.name().is_none()) || lexical::only_spells(grammar, &first.name);
    let Some(widest) = widest(grammar).filter(|it| is_used && is_a_letter && it.name != first.name)
    else {
        return first.name.clone();
    };
    let message = format!(
        "the first rule is only a small part of others, so the start is `{}`; `--rule` sets another",
        widest.name
    );
    reader.guessed(widest.span, message);
    widest.name.clone()
}

/// The rule that reaches most others.
fn widest(grammar: &Grammar) -> Option<&Rule> {
    let by_name: HashMap<_, _> = grammar
        .rules
        .iter()
        .map(|rule| (&rule.name[..], rule))
        .collect();
    let mut covered = HashSet::new();
    let mut best = None;
    for rule in &grammar.rules {
        // What an earlier rule reaches cannot reach more than that one.
        if covered.contains(&rule.name[..]) {
            continue;
        }
        let mut reached = HashSet::from([&rule.name[..]]);
        let mut open = vec![rule];
        while let Some(next) = open.pop() {
            let new = next
                .items()
                .filter_map(Expr::name)
                .filter(|name| reached.insert(name));
            open.extend(new.filter_map(|name| by_name.get(name)));
        }
        if best.is_none_or(|(_, most)| reached.len() > most) {
            best = Some((rule, reached.len()));
        }
        covered.extend(reached);
    }
    best.map(|(rule, _)| rule)
}

/// Standards leave some names to their prose.
fn define_the_rest(
    file: &Node,
    identifiers: &Identifiers,
    grammar: &mut Grammar,
    reader: &mut Reader,
) {
    let mut defined: HashSet<_> = grammar.rules.iter().map(|rule| rule.name.clone()).collect();
    for rule in file.all("rule") {
        for node in rule.walk().filter(|node| node.kind() == "NAME") {
            let name = identifiers.of(&spelling(node));
            if defined.insert(name.clone()) {
                let body = match &name[..] {
                    "EOF" => Expr::End,
                    _ => guess::pattern(&name).unwrap_or_else(|| Expr::text(&name)),
                };
                reader.guessed(
                    node.span,
                    format!("`{name}` is not defined, so it gets a guessed definition"),
                );
                let place = rule.span.after();
                grammar
                    .rules
                    .push(Rule::new(name, vec![Alternative::new(body, place)], place));
            }
        }
    }
}
