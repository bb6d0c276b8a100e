//! Recursion that reads nothing and that no loop can stand for.

use crate::analysis::{Shortest, cycles, left_corners};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::graph::{Components, Graph, shortest_path};
use crate::grammar::{Grammar, Place, Production, RuleId, Step, Symbol};

pub fn endless_recursion(
    grammar: &Grammar,
    shortest: &Shortest,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let units = cycles(grammar, shortest);
    let corners = left_corners(grammar, shortest);
    let unit_components = Components::new(&units);
    let components = Components::new(&corners);
    let mut is_reported = vec![false; components.members.len()];
    for members in unit_components.cycles(&units) {
        is_reported[components.of[members[0]]] = true;
        if !diagnostics.is_full() {
            diagnostics.push(cycle(grammar, &units, members));
        }
    }
    for (id, rule) in grammar.rules.entries() {
        for production in &rule.productions {
            let nullable = production
                .symbols()
                .take_while(|&symbol| shortest.is_nullable(symbol))
                .count();
            let reads = production
                .steps
                .iter()
                .filter(|step| step.symbol().is_some());
            for step in reads.take(nullable + 1).skip(1) {
                if let Step::Read(Symbol::Rule(callee), place) = *step
                    && components.of[callee] == components.of[id]
                    && !std::mem::replace(&mut is_reported[components.of[id]], true)
                    && !diagnostics.is_full()
                {
                    diagnostics.push(hidden(grammar, &corners, id, production, (callee, place)));
                }
            }
        }
    }
    (!is_reported.contains(&true)).then_some(())
}

fn cycle(grammar: &Grammar, units: &Graph<RuleId>, members: &[RuleId]) -> Diagnostic {
    let Some(&start) = members
        .iter()
        .find(|&&member| grammar.rules[member].is_named())
    else {
        let part = &grammar.rules[members[0]];
        let message = format!(
            "a repetition in `{}` can go round without reading anything",
            grammar.owner(members[0]).name
        );
        return Diagnostic::error(Code::Cycle, part.span, message)
            .here("what is repeated here can be empty")
            .note("so the grammar is ambiguous: any input has endlessly many readings")
            .help("make the repeated item take at least one token");
    };
    let path = shortest_path(units, start, |rule| units[rule].contains(&start)).unwrap_or_default();
    let name = &grammar.rules[start].name;
    let mut error = Diagnostic::error(
        Code::Cycle,
        grammar.rules[start].span,
        format!("`{name}` can be just itself, in a cycle"),
    );
    for (&from, &to) in path.iter().zip(path.iter().skip(1).chain([&start])).take(8) {
        let uses = grammar.rules[from]
            .productions
            .iter()
            .filter(|production| production.rules().any(|rule| rule == to));
        if let (true, Some(production)) = (
            grammar.rules[from].is_named(),
            uses.min_by_key(|one| one.symbols().count()),
        ) {
            error = error.also(
                production.span,
                format!("this can be just `{}`", grammar.rules[to].name),
            );
        }
    }
    error
        .note(format!(
            "the cycle is {}",
            spell_path(grammar, path.iter().copied().chain([start]))
        ))
        .note("so the grammar is ambiguous: one input has endlessly many trees")
        .help("remove one of these alternatives, or make it take a token")
}

fn hidden(
    grammar: &Grammar,
    corners: &Graph<RuleId>,
    rule: RuleId,
    production: &Production,
    (callee, place): (RuleId, Place),
) -> Diagnostic {
    let back = shortest_path(corners, callee, |other| other == rule).unwrap_or_default();
    let name = &grammar.owner(rule).name;
    let message = format!("`{name}` is left-recursive behind something that can be empty");
    let mut error = Diagnostic::error(Code::LeftRecursion, place.0, message)
        .here(format!("this leads back to `{name}`"));
    if let Some(Step::Read(_, Place(prefix))) =
        production.steps.iter().find(|step| step.symbol().is_some())
    {
        error = error.also(*prefix, "this can be empty");
    }
    error
        .note(format!("the path is {}", spell_path(grammar, [rule].into_iter().chain(back))))
        .note("no token tells how many empty matches come before the innermost one")
        .help("write the alternative twice: without the prefix, and with a prefix that cannot be empty")
}

/// By the written rules on it.
fn spell_path(grammar: &Grammar, path: impl Iterator<Item = RuleId>) -> String {
    const SHOWN: usize = 20;
    let mut names: Vec<_> = path.map(|rule| &grammar.owner(rule).name[..]).collect();
    names.dedup();
    if let [only] = names[..] {
        names.push(only);
    } else if names.len() > SHOWN {
        names.splice(SHOWN - 2..names.len() - 1, ["…"]);
    }
    names.join(" -> ")
}
