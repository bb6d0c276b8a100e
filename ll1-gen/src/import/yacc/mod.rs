//! yacc and Bison.

mod conflicts;
mod declarations;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::model::{Alternative, Expr, Grammar, Rule, Token, binding, identifier};
use super::reader::{Node, Notation, Outcome, Reader, fail};
use super::{flex, guess};
use crate::base::diagnostic::{Code, Span};
use crate::base::source::Source;
use declarations::Declarations;

pub fn read(root: &Rc<Source>, reader: &mut Reader) -> Outcome<Grammar> {
    let file = reader.parse(&Notation::new("yacc", include_str!("yacc.ll1")), root)?;
    let declarations = Declarations::new(&file, reader);
    let mut overrides = conflicts::Overrides::new();
    let mut grammar = Grammar {
        rules: rules(&file, &declarations, &mut overrides, reader)?,
        aliases: declarations.aliases.clone(),
        ..Grammar::default()
    };
    grammar.start = match (declarations.start, grammar.rules.first()) {
        (Some(name), _) => identifier(name.text()),
        (None, Some(first)) => first.name.clone(),
        (None, None) => {
            return fail(
                Code::NoEntry,
                file.get("RULES").span,
                "no rule follows this",
            );
        }
    };
    if let Some(name) = declarations
        .start
        .filter(|_| grammar.rules.iter().all(|it| it.name != grammar.start))
    {
        return fail(
            Code::Undefined,
            name.span,
            format!("`{}` has no rule", name.text()),
        );
    }
    conflicts::settle(&mut grammar.rules, &declarations, &overrides, reader);

    let terminals = declarations
        .tokens
        .iter()
        .map(|(name, _)| name.clone())
        .collect();
    let has_scanner = flex::add_tokens(&terminals, &mut grammar, reader)?;
    guess_tokens(&declarations, has_scanner, &mut grammar, reader);
    if !has_scanner {
        guess::skip_blanks(file.get("RULES").span, &mut grammar, reader);
    }
    Ok(grammar)
}

/// Each with all its alternatives, wherever they are given.
fn rules(
    file: &Node,
    declarations: &Declarations<'_>,
    overrides: &mut conflicts::Overrides,
    reader: &mut Reader,
) -> Outcome<Vec<Rule>> {
    let mut known: HashSet<_> = file.all("rule").map(name_of).collect();
    known.extend(declarations.tokens.iter().map(|(name, _)| name.clone()));
    let mut rules = Vec::new();
    let mut places = HashMap::new();
    for node in file.all("rule") {
        let at = *places.entry(name_of(node)).or_insert_with_key(|name| {
            rules.push(Rule::new(name.clone(), Vec::new(), node.span));
            rules.len() - 1
        });
        for written in node.all("alternative") {
            if let Some(body) = body(written, &known, declarations, reader)? {
                rules[at]
                    .alternatives
                    .push(Alternative::new(body, written.span));
                let symbol = written
                    .find("precedence")
                    .map(|it| &it.get("symbol").children[0]);
                overrides.extend(symbol.map(|it| (written.span, declarations.symbol(it))));
            }
        }
    }
    remove_rules_without_alternatives(&mut rules, reader);
    Ok(rules)
}

fn name_of(rule: &Node) -> String {
    let head = rule.get("HEAD").text();
    identifier(
        head.split(|c: char| c.is_whitespace() || "/[:".contains(c))
            .next()
            .unwrap_or(head),
    )
}

/// `None` for an alternative that only serves recovery.
fn body(
    alternative: &Node,
    known: &HashSet<String>,
    declarations: &Declarations<'_>,
    reader: &mut Reader,
) -> Outcome<Option<Expr>> {
    if alternative
        .all("item")
        .any(|item| item.get("symbol").text() == "error")
    {
        reader.dropped_code("rule for recovery, which ll1 does by itself:", alternative);
        return Ok(None);
    }
    let mut items = Vec::new();
    for part in &alternative.children {
        match part.kind() {
            "action" if part.text().starts_with('%') => reader.dropped_code("predicate", part),
            "action" => reader.dropped_code("action", part),
            "GLR" => reader.dropped_code("directive", part),
            "item" => {
                let symbol = declarations.symbol(&part.get("symbol").children[0]);
                if let Some(name) = symbol.name().filter(|name| !known.contains(*name)) {
                    return fail(
                        Code::Undefined,
                        part.span,
                        format!("`{name}` is no token, and has no rule"),
                    );
                }
                items.push(match part.find("BINDING") {
                    Some(name) => Expr::Bound(binding(name.inside()), Box::new(symbol)),
                    None => symbol,
                });
            }
            _ => {}
        }
    }
    Ok(Some(Expr::sequence(items)))
}

/// A rule that had only `error` in it takes with it the alternatives that use it.
fn remove_rules_without_alternatives(rules: &mut Vec<Rule>, reader: &mut Reader) {
    while let Some(at) = rules.iter().position(|rule| rule.alternatives.is_empty()) {
        let gone = rules.remove(at).name;
        for rule in rules.iter_mut() {
            for lost in rule
                .alternatives
                .extract_if(.., |it| it.body.names().any(|name| name == gone))
            {
                reader.dropped(
                    lost.span,
                    format!("dropped an alternative with `{gone}`, which only served recovery"),
                );
            }
        }
    }
}

/// For the terminals that rules use and that no scanner yields. Beside a scanner, only keywords are
/// guessed: those it finds in a table.
fn guess_tokens(
    declarations: &Declarations<'_>,
    has_scanner: bool,
    grammar: &mut Grammar,
    reader: &mut Reader,
) {
    let terminal = |item: &Expr| declarations.terminal(item).name().map(String::from);
    let mut lacking: HashSet<_> = grammar.items().filter_map(terminal).collect();
    for yielded in grammar.tokens.iter().filter_map(Token::terminal) {
        lacking.remove(yielded);
    }
    let aliases: HashMap<_, _> = declarations
        .aliases
        .iter()
        .map(|(alias, name)| (name, alias))
        .collect();
    let mut keywords = Vec::new();
    let mut others = Vec::new();
    let mut guess = |name: &String, span: Span| {
        let alias = aliases.get(name).filter(|alias| !alias.contains(' '));
        let pattern = match guess::pattern(name).or_else(|| guess::pattern(alias?)) {
            Some(_) if has_scanner => return,
            Some(class) => class,
            None => Expr::text(&alias.map_or(guess::keyword(name), |alias| alias.to_string())),
        };
        reader.guessed(
            span,
            format!("`{name}` has no pattern, so this one is a guess"),
        );
        let list = if pattern.literal().is_some() {
            &mut keywords
        } else {
            &mut others
        };
        list.push(Token::new(name, pattern, span));
    };
    for (name, span) in declarations
        .tokens
        .iter()
        .filter(|(name, _)| lacking.contains(name))
    {
        guess(name, *span);
    }
    grammar.tokens.splice(..0, keywords);
    grammar.tokens.extend(others);
}
