//! One step of a trace: the stack, the table's cell, and the tree so far.

use serde::Serialize;

use super::Outcome;
use super::drawing::{Look, Node};
use super::marks::Places;
use super::version::Version;
use crate::grammar::Symbol;
use crate::inspect::forest;
use crate::inspect::show::steps::Steps;
use crate::inspect::show::{printable, sets};
use crate::inspect::table::Table;
use crate::inspect::trace::{self, Action, Fault, Method, Step};

/// Steps of a trace. Each adds a node to the drawing.
const STEPS: usize = 2_000;
/// Symbols of the stack, and of the input that is left, that are shown.
const SYMBOLS: usize = 40;

#[derive(Serialize)]
pub struct Snapshot {
    step: usize,
    steps: usize,
    /// From the top down.
    stack: Vec<String>,
    rest: Vec<String>,
    /// Of the next token.
    range: [u32; 2],
    action: String,
    is_error: bool,
    advice: Option<&'static str>,
    /// As HTML, with the cell that is looked up marked.
    table: String,
    tree: Vec<Node>,
    is_rewritten: bool,
}

/// The state before the action of a step, or of the last if there are fewer.
pub fn step(
    version: &Version,
    rewrite: bool,
    text: &str,
    method: Method,
    index: usize,
) -> Outcome<Snapshot> {
    let grammar = version.rules(rewrite)?;
    let table = &Table::new(grammar);
    let input = &version.with_tokens(|lexer| forest::tokenize(grammar, &table.sets, lexer, text));
    let trace = &trace::trace(table, input, method, STEPS);
    let steps = Steps {
        table,
        text,
        input,
        trace,
    };
    let index = index.min(trace.steps.len() - 1);
    let step = &trace.steps[index];
    let next = input[step.state.at];
    let cell = match trace.stack(step.state).next() {
        Some(Symbol::Rule(rule)) => Some((rule, next.token)),
        _ => None,
    };
    Ok(Snapshot {
        step: index,
        steps: trace.steps.len(),
        stack: first(steps.stack(step)),
        rest: first(steps.rest(step)),
        range: Places::new(&text[..next.span.end]).range(next.span.range()),
        action: printable(&steps.wording(step)),
        is_error: matches!(step.action, Action::Error(_)),
        advice: advice(&step.action, rewrite),
        table: match method {
            Method::Backtracking => String::new(),
            _ => sets::looked_up(table, method == Method::Panic, cell).html(),
        },
        tree: tree_so_far(&steps, &trace.steps[..index]),
        is_rewritten: !std::ptr::eq(grammar, version.fixed()),
    })
}

fn first<'a>(mut names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut shown: Vec<_> = names.by_ref().take(SYMBOLS).map(printable).collect();
    shown.extend(names.next().map(|_| "…".into()));
    shown
}

fn advice(action: &Action, rewrite: bool) -> Option<&'static str> {
    match action {
        Action::Error(Fault::LeftRecursion(_) | Fault::Conflict(..)) if !rewrite => {
            Some("Have the rules rewritten first.")
        }
        Action::Error(Fault::Conflict(..)) => {
            Some("Try backtracking, or `lookahead` or `greedy` under Options.")
        }
        Action::Error(Fault::Limit(_) | Fault::TooAmbiguous) => Some("Try a shorter input."),
        _ => None,
    }
}

/// A top-down parser takes symbols off its stack in the order in which a drawing lists them: parents first, from
/// the left. So the tree is what these steps have taken off, and then what is still on.
fn tree_so_far(steps: &Steps<'_>, done: &[Step]) -> Vec<Node> {
    let table = steps.table;
    let mut tree = Vec::new();
    let mut stack = vec![(Symbol::Rule(table.grammar.entries[0]), 0)];
    for step in not_undone(done) {
        let next = steps.input[step.state.at];
        let text = match &steps.text[next.span.range()] {
            "" => table.name(Symbol::Token(next.token)),
            text => text,
        };
        if let Action::Skip = step.action {
            let depth = stack.last().map_or(1, |&(_, depth)| depth);
            // A drawing has one root, and that comes first.
            tree.extend((depth > 0).then(|| Node::new(text, depth, Look::Skipped)));
            continue;
        }
        let (symbol, depth) = stack.pop().expect("only the last step has no symbol");
        tree.push(match step.action {
            Action::Expand(rule, index) | Action::ExpandAhead(rule, index, _) => {
                let symbols = table.grammar.rules[rule].productions[index].symbols();
                stack.extend(symbols.rev().map(|symbol| (symbol, depth + 1)));
                Node::new(table.name(symbol), depth, Look::Rule)
            }
            Action::Match(_) => Node::new(text, depth, Look::Token),
            _ => Node::new(table.name(symbol), depth, Look::Missing),
        });
    }
    let pending = stack.iter().rev().enumerate();
    tree.extend(pending.map(|(index, &(symbol, depth))| Node {
        is_marked: index == 0,
        ..Node::new(table.name(symbol), depth, Look::Pending)
    }));
    tree
}

/// Backtracking goes back to the state before an earlier step.
fn not_undone(steps: &[Step]) -> Vec<&Step> {
    let mut kept: Vec<&Step> = Vec::new();
    for step in steps {
        let Action::Backtrack(rule, production) = step.action else {
            kept.push(step);
            continue;
        };
        // A later expansion by the same production would have been undone first.
        let is_undone =
            |it: &&Step| matches!(it.action, Action::Expand(r, p) if (r, p) == (rule, production));
        let undone = kept.iter().rposition(is_undone);
        kept.truncate(undone.expect("only an expansion is undone"));
    }
    kept
}
