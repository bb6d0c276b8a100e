//! Inside the `except` brackets of `layout`, line breaks make no tokens. This refuses the rules that need one there.

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Span};
use crate::base::graph::{reachable, shortest_ways};
use crate::grammar::{Grammar, Layout, Place, Production, Step, Symbol};

/// A symbol of a production, with its place and that of the innermost bracket around it there.
type Placed = (Symbol, Span, Option<Span>);

pub fn check(grammar: &Grammar, diagnostics: &mut Diagnostics) {
    let Some(layout) = grammar.layout.as_ref().filter(|it| !it.brackets.is_empty()) else {
        return;
    };
    let is_layout = |symbol| {
        [layout.newline, layout.indent, layout.dedent]
            .map(Symbol::Token)
            .contains(&symbol)
    };
    let productions = || {
        grammar
            .rules
            .entries()
            .flat_map(|(id, rule)| rule.productions.iter().map(move |it| (id, it)))
    };
    let ends = |is_allowed: &dyn Fn(&Production) -> bool| {
        let ways = productions()
            .filter(|(_, it)| is_allowed(it))
            .map(|(id, it)| (id, 0, 0, it.rules()));
        let mut can_end = grammar.rules.map(|_| false);
        shortest_ways(grammar.rules.len(), ways)
            .into_iter()
            .for_each(|(rule, ..)| can_end[rule] = true);
        can_end
    };
    let (at_all, in_one_line) = (ends(&|_| true), ends(&|it| !it.symbols().any(is_layout)));

    let calls_outside = grammar.rules.map(|rule| {
        let symbols = rule.productions.iter().flat_map(|it| placed(layout, it));
        let outside = symbols.filter_map(|placed| match placed {
            (Symbol::Rule(callee), _, None) => Some(callee),
            _ => None,
        });
        outside.collect()
    });
    let entries = || grammar.entries.iter().copied();
    let (is_used, is_outside) = (
        reachable(&grammar.calls(), entries()),
        reachable(&calls_outside, entries()),
    );

    let mut has_blamed_a_call = false;
    let mut only_inside = Vec::new();
    for (id, production) in productions().filter(|&(id, _)| is_used[id]) {
        let needs_lines = |&(symbol, ..): &Placed| match symbol {
            Symbol::Rule(rule) => at_all[rule] && !in_one_line[rule],
            token => is_layout(token),
        };
        let needy: Vec<_> = placed(layout, production)
            .into_iter()
            .filter(needs_lines)
            .collect();
        if let Some(&(_, span, Some(bracket))) =
            needy.iter().find(|(.., bracket)| bracket.is_some())
        {
            diagnostics.push(never_matches(span).also(bracket, "inside this bracket"));
            has_blamed_a_call = true;
        } else if !is_outside[id] && grammar.rules[id].is_named() {
            only_inside.extend(
                needy
                    .iter()
                    .find(|&&(symbol, ..)| is_layout(symbol))
                    .map(|&(_, span, _)| span),
            );
        }
    }
    for span in only_inside.into_iter().filter(|_| !has_blamed_a_call) {
        diagnostics.push(never_matches(span).note("its rule is called only inside brackets"));
    }
}

fn never_matches(span: Span) -> Diagnostic {
    Diagnostic::error(
        Code::Unproductive,
        span,
        "this needs a line break where `layout` makes none",
    )
    .help("write `#[contextual] layout …;` with no `except`, so that a block can stand in brackets")
}

fn placed(layout: &Layout, production: &Production) -> Vec<Placed> {
    let mut open = Vec::new();
    let mut all = Vec::new();
    for (at, step) in production.steps.iter().enumerate() {
        let &Step::Read(symbol, Place(span)) = step else {
            continue;
        };
        open.pop_if(|&mut (closer, _)| closer == symbol);
        all.push((symbol, span, open.last().map(|&(_, opener)| opener)));
        let is_closed = |closer| {
            production.steps[at..]
                .iter()
                .any(|it| it.symbol() == Some(closer))
        };
        let mut pairs = layout.brackets.iter().map(|pair| pair.map(Symbol::Token));
        open.extend(
            pairs
                .find(|&[opener, closer]| opener == symbol && is_closed(closer))
                .map(|[_, closer]| (closer, span)),
        );
    }
    all
}
