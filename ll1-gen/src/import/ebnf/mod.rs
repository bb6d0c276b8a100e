//! EBNF, as the W3C, ISO 14977 and Wirth write it.

mod items;
mod lexical;
mod rivals;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::guess;
use super::model::{Alternative, Expr, Grammar, Rule, identifier};
use super::reader::{Node, Notation, Outcome, Reader, fail};
use crate::base::diagnostic::Code;
use crate::base::source::Source;

/// `start` is the rule that the user asked for. It stays a rule, whatever it spells.
pub fn read(root: &Rc<Source>, start: Option<&str>, reader: &mut Reader) -> Outcome<Grammar> {
    let file = likeliest_reading(root)?;
    reader.keep_comments(&file);
    let mut grammar = Grammar::default();
    let mut places = HashMap::new();
    for node in file.all("rule") {
        let at = *places.entry(name_of(node)).or_insert_with_key(|name| {
            grammar
                .rules
                .push(Rule::new(name.clone(), Vec::new(), node.span));
            grammar.rules.len() - 1
        });
        grammar.rules[at]
            .alternatives
            .extend(items::alternatives(node.get("choice"), reader)?);
    }
    let Some(likely) = likely_start(&grammar) else {
        return fail(Code::NoEntry, file.span.before(), "the file has no rule");
    };
    grammar.start = start.unwrap_or(&likely.name).into();
    define_the_rest(&file, &mut grammar, reader);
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

/// A file does not name its dialect, and `[a-z]` is a set in one and an option in the others. Of the
/// dialects that can read it, this takes the one that leaves the least unexplained. If there is none, the
/// error is that of the one that read furthest.
fn likeliest_reading(source: &Rc<Source>) -> Outcome<Node> {
    let mut dialects = [
        include_str!("wirth.ll1"),
        include_str!("iso.ll1"),
        include_str!("w3c.ll1"),
    ];
    if source.text.contains("::=") {
        dialects.rotate_right(1);
    }
    let readings = dialects.map(|it| Notation::new("EBNF", it).parse(source, 0..source.text.len()));
    let rank = |reading: &Outcome<Node>| match reading {
        Ok(file) => (0, oddities(file)),
        Err(error) => (1, source.text.len() - error.span().start as usize),
    };
    readings
        .into_iter()
        .min_by_key(rank)
        .expect("there are dialects")
}

/// Counts the names that have no rule, and the sets that look like options.
fn oddities(file: &Node) -> usize {
    let defined: HashSet<_> = file.all("rule").map(name_of).collect();
    let is_odd = |node: &&Node| match node.kind() {
        "NAME" => !defined.contains(&identifier(node.text())),
        "SET" => {
            let mut words = node.inside().split_whitespace();
            let is_quoted = |word: &str| {
                word.len() > 2 && word.starts_with(['"', '\'']) && word.ends_with(&word[..1])
            };
            words.any(|word| {
                is_quoted(word) || word.len() > 1 && defined.contains(&identifier(word))
            })
        }
        _ => false,
    };
    file.walk().filter(is_odd).count()
}

fn name_of(rule: &Node) -> String {
    let head = rule.get("HEAD").text();
    let unnumbered = head
        .strip_prefix('[')
        .and_then(|it| it.split_once(']'))
        .map_or(head, |(_, rest)| rest);
    identifier(unnumbered.split("(*").next().unwrap_or(unnumbered))
}

/// Some grammars start from the top, and some from the letters. This is the rule that reaches most others.
fn likely_start(grammar: &Grammar) -> Option<&Rule> {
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

/// Standards leave some names to their prose, or give them only a comment.
fn define_the_rest(file: &Node, grammar: &mut Grammar, reader: &mut Reader) {
    for rule in &mut grammar.rules {
        if let ([only], Some(pattern)) = (&mut rule.alternatives[..], guess::pattern(&rule.name))
            && only.body == Expr::EMPTY
        {
            reader.guessed(
                rule.span,
                format!("`{}` is empty, so its pattern is a guess", rule.name),
            );
            only.body = pattern;
        }
    }
    let mut defined: HashSet<_> = grammar.rules.iter().map(|rule| rule.name.clone()).collect();
    for rule in file.all("rule") {
        for node in rule.walk().filter(|node| node.kind() == "NAME") {
            let name = identifier(node.text());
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
