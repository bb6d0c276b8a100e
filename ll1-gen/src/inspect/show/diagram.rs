//! Railroad diagrams. Groups and repetitions are drawn in place; a rule's name links to its diagram.

use railroad::{
    Choice, Comment, Diagram, Empty, LabeledBox, Link, Node, NonTerminal, Optional, Repeat,
    Sequence, SimpleEnd, SimpleStart, Stack, Terminal,
};

use super::printable;
use crate::base::ids::Id;
use crate::grammar::{Grammar, RuleId, Symbol};

type Shape = Box<dyn Node>;

/// A sequence that is wider than this, in pixels, goes on in the next row.
const ROW: i64 = 760;

pub fn svg(grammar: &Grammar, rule: RuleId) -> String {
    let choices = bodies(grammar, rule)
        .iter()
        .map(|body| sequence(grammar, body))
        .collect();
    let shapes: Vec<Shape> = vec![Box::new(SimpleStart), choice(choices), Box::new(SimpleEnd)];
    let mut diagram = Diagram::new(Sequence::new(shapes));
    // Without a size of its own, it would be scaled to the width of the page.
    let width = diagram.compute_geometry().width;
    diagram.attr("width".into()).or_insert(width.to_string());
    diagram.to_string()
}

/// The HTML id of a rule's diagram or a token's definition.
pub fn anchor(symbol: Symbol) -> String {
    match symbol {
        Symbol::Rule(rule) => format!("rule-{}", rule.index()),
        Symbol::Token(token) => format!("token-{}", token.index()),
    }
}

/// Groups nest no deeper than the grammar's reader allows.
fn symbol(grammar: &Grammar, symbol: Symbol) -> Shape {
    let name = printable(grammar.name(symbol));
    let link = format!("#{}", anchor(symbol));
    match symbol {
        Symbol::Token(token) if grammar.tokens[token].is_named => {
            Box::new(Link::new(Terminal::new(name), link))
        }
        Symbol::Token(_) => Box::new(Terminal::new(name)),
        Symbol::Rule(rule) if grammar.rules[rule].is_named() => {
            Box::new(Link::new(NonTerminal::new(name), link))
        }
        Symbol::Rule(rule) => part(grammar, rule),
    }
}

fn part(grammar: &Grammar, rule: RuleId) -> Shape {
    if let Some(items) = unordered(grammar, rule) {
        let items = items.into_iter().map(|item| symbol(grammar, item));
        let label = printable(&grammar.rules[rule].name);
        let round = Repeat::new(choice(items.collect()), Empty);
        return Box::new(LabeledBox::new(round, Comment::new(label)));
    } else if let Some(round) = round(grammar, Symbol::Rule(rule)) {
        return Box::new(Optional::new(Repeat::new(sequence(grammar, &round), Empty)));
    }
    let (empty, others): (Vec<_>, _) = bodies(grammar, rule).into_iter().partition(Vec::is_empty);
    let shape = choice(others.iter().map(|body| sequence(grammar, body)).collect());
    if empty.is_empty() {
        shape
    } else {
        Box::new(Optional::new(shape))
    }
}

fn sequence(grammar: &Grammar, symbols: &[Symbol]) -> Shape {
    // `x ++ s` is `x` and then a loop of `s x`.
    if let [item, rest] = *symbols
        && let Some(separator) = round(grammar, rest)
            .as_ref()
            .and_then(|round| round.strip_suffix(&[item]))
    {
        return Box::new(Repeat::new(
            symbol(grammar, item),
            sequence(grammar, separator),
        ));
    }
    let mut rows = Vec::new();
    let mut row = Vec::new();
    let mut width = 0;
    for shape in symbols.iter().map(|&each| symbol(grammar, each)) {
        let own = shape.compute_geometry().width;
        if width + own > ROW && !row.is_empty() {
            rows.push(Sequence::new(std::mem::take(&mut row)));
            width = 0;
        }
        width += own;
        row.push(shape);
    }
    match (rows.is_empty(), row.is_empty()) {
        (true, true) => Box::new(Empty),
        (true, false) => Box::new(Sequence::new(row)),
        (false, _) => Box::new(Stack::new(
            rows.into_iter().chain([Sequence::new(row)]).collect(),
        )),
    }
}

fn choice(mut shapes: Vec<Shape>) -> Shape {
    if shapes.len() > 1 {
        Box::new(Choice::new(shapes))
    } else {
        shapes.pop().unwrap_or_else(|| Box::new(Empty))
    }
}

/// The items of an `#[any_order]`, if this is the first of its rules. There is one for each set of items, all with one
/// name and place, and each reads an item and goes on with another of them.
fn unordered(grammar: &Grammar, rule: RuleId) -> Option<Vec<Symbol>> {
    let key = |rule: RuleId| (&grammar.rules[rule].name, grammar.rules[rule].span);
    let mut items = Vec::new();
    for body in bodies(grammar, rule) {
        match body[..] {
            [] => {}
            [item, Symbol::Rule(next)] if key(next) == key(rule) => items.push(item),
            _ => return None,
        }
    }
    (items.len() > 1).then_some(items)
}

/// What one round reads, if the symbol is the loop of a repetition: `loop = round loop | ε`.
fn round(grammar: &Grammar, symbol: Symbol) -> Option<Vec<Symbol>> {
    let Symbol::Rule(rule) = symbol else {
        return None;
    };
    let mut first: Vec<_> = grammar.rules[rule].productions.first()?.symbols().collect();
    (!grammar.rules[rule].is_named() && first.pop() == Some(symbol)).then_some(first)
}

fn bodies(grammar: &Grammar, rule: RuleId) -> Vec<Vec<Symbol>> {
    grammar.rules[rule]
        .productions
        .iter()
        .map(|production| production.symbols().collect())
        .collect()
}
