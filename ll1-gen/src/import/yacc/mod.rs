//! yacc and Bison.

mod automaton;
mod bars;
mod bnf;
mod conflicts;
mod declarations;
mod operators;
mod trials;
mod variants;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::model::{Alternative, Expr, Grammar, Rule, Token, binding};
use super::reader::{Node, Notation, Outcome, Reader, fail};
use super::{Operators, Request, check_start, flex, guess};
use crate::base::diagnostic::{Code, Span};
use crate::base::source::Source;
use declarations::Declarations;

/// An alternative as the file has it.
struct Written {
    rule: String,
    /// `None` stands for an action in mid-rule.
    items: Vec<Option<Expr>>,
    /// The symbol after `%prec`.
    precedence: Option<Expr>,
    span: Span,
}

pub fn read(
    root: &Rc<Source>,
    request: &Request<'_>,
    operators: Operators,
    reader: &mut Reader,
) -> Outcome<Grammar> {
    let file = reader.parse(&Notation::new("yacc", include_str!("yacc.ll1")), root)?;
    let declarations = Declarations::new(&file, reader);
    let mut written = Vec::new();
    let mut grammar = Grammar {
        rules: rules(&file, &declarations, &mut written, reader)?,
        aliases: declarations.aliases.clone(),
        ..Grammar::default()
    };
    grammar.start = match (declarations.start, grammar.rules.first()) {
        (Some(name), _) => declarations.identifiers.of(name.text()),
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
    if let Some(name) = request.start {
        grammar.start = declarations.identifiers.of(name);
        check_start(&grammar)?;
    }
    conflicts::settle(&mut grammar, &written, &declarations, operators, reader)?;

    let terminals = declarations
        .tokens
        .iter()
        .map(|(name, _)| name.clone())
        .collect();
    let has_scanner = flex::add_tokens(
        request.scanner,
        file.get("RULES").span,
        &terminals,
        &mut grammar,
        reader,
    )?;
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
    written: &mut Vec<Written>,
    reader: &mut Reader,
) -> Outcome<Vec<Rule>> {
    let name_of = |rule| declarations.identifiers.of(head(rule));
    let mut known: HashSet<_> = file.all("rule").map(name_of).collect();
    known.extend(declarations.tokens.iter().map(|(name, _)| name.clone()));
    known.insert("error".into());
    let mut rules = Vec::new();
    let mut places = HashMap::new();
    for node in file.all("rule") {
        let at = *places.entry(name_of(node)).or_insert_with_key(|name| {
            rules.push(Rule::new(name.clone(), Vec::new(), node.span));
            rules.len() - 1
        });
        for alternative in node.all("alternative") {
            let serves_recovery = alternative
                .all("item")
                .any(|item| item.get("symbol").text() == "error");
            let items = items(alternative, &known, declarations)?;
            if serves_recovery {
                reader.dropped_code("rule for recovery, which ll1 does by itself:", alternative);
            } else {
                drop_code(alternative, reader);
                let body = Expr::sequence(items.iter().flatten().cloned());
                rules[at]
                    .alternatives
                    .push(Alternative::new(body, alternative.span));
            }
            let precedence = alternative.find("precedence");
            written.push(Written {
                rule: name_of(node),
                items,
                precedence: precedence.map(|it| declarations.symbol(&it.get("symbol").children[0])),
                span: alternative.span,
            });
        }
    }
    remove_rules_without_alternatives(&mut rules, reader);
    Ok(rules)
}

/// The name that a rule defines.
fn head(rule: &Node) -> &str {
    let head = rule.get("HEAD").text();
    let mut words = head.split(|c: char| c.is_whitespace() || "/[:".contains(c));
    words.next().unwrap_or(head)
}

fn items(
    alternative: &Node,
    known: &HashSet<String>,
    declarations: &Declarations<'_>,
) -> Outcome<Vec<Option<Expr>>> {
    let mut items = Vec::new();
    for part in &alternative.children {
        match part.kind() {
            "action" => items.push(None),
            "item" => {
                let symbol = declarations.symbol(&part.get("symbol").children[0]);
                if let Some(name) = symbol.name().filter(|name| !known.contains(*name)) {
                    return fail(
                        Code::Undefined,
                        part.span,
                        format!("`{name}` is no token, and has no rule"),
                    );
                }
                items.push(Some(match part.find("BINDING") {
                    Some(name) => Expr::Bound(binding(name.inside()), Box::new(symbol)),
                    None => symbol,
                }));
            }
            _ => {}
        }
    }
    items.pop_if(|last| last.is_none());
    Ok(items)
}

fn drop_code(alternative: &Node, reader: &mut Reader) {
    for part in &alternative.children {
        match part.kind() {
            "action" if part.text().starts_with('%') => reader.dropped_code("predicate", part),
            "action" => reader.dropped_code("action", part),
            "GLR" => reader.dropped_code("directive", part),
            _ => {}
        }
    }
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
