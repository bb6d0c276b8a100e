//! `#![strict]`: the LL(1) conditions on the grammar as written.

use super::advice::{Adviser, Case};
use super::wording::Wording;
use super::{Choice, Conflict};
use crate::analysis::{Overlap, Sets, overlaps};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::limits;
use crate::grammar::{Grammar, Symbol};

pub fn strict_conflicts(
    grammar: &Grammar,
    sets: &Sets,
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let greedy = grammar.greedy_tokens();
    let follow = sets.follow_without(grammar, |rule| {
        let rule = &grammar.rules[rule];
        rule.is_named().then(|| &greedy[rule.owner])
    });
    let mut found: Vec<_> = overlaps(grammar, sets, &follow)
        .take(limits::DIAGNOSTICS)
        .collect();
    // A left-recursive alternative overlaps all the others, for one cause.
    found.dedup_by(|a, b| {
        let are_recursive = is_recursive(grammar, a) && is_recursive(grammar, b);
        a.rule == b.rule && (a.tokens == b.tokens || are_recursive)
    });
    found.truncate(limits::CONFLICTS);
    let adviser = Adviser::new(grammar, sets, 0);
    for overlap in &found {
        diagnostics.push(error(grammar, sets, &adviser, overlap));
    }
    found.is_empty().then_some(())
}

fn is_recursive(grammar: &Grammar, overlap: &Overlap) -> bool {
    let productions = &grammar.rules[overlap.rule].productions;
    let first = |&index: &usize| productions[index].symbols().next();
    let mut firsts = overlap.productions.iter().map(first);
    firsts.any(|symbol| symbol == Some(Symbol::Rule(overlap.rule)))
}

fn error(grammar: &Grammar, sets: &Sets, adviser: &Adviser<'_>, overlap: &Overlap) -> Diagnostic {
    let choice = Choice::Strict(overlap.productions);
    let conflict = &Conflict::new(overlap.rule, overlap.tokens.clone(), choice);
    let example = &conflict.example(grammar, sets);
    let error = Wording::new(grammar, sets, conflict)
        .error(example, None)
        .note("`strict` allows no rewriting: the grammar must be LL(1) as written");
    let starts_with_token = |index: usize| {
        let symbols = grammar.rules[overlap.rule].productions[index].symbols();
        sets.first_of(symbols).0.contains(conflict.token)
    };
    let is_shared_as_written = overlap.productions.iter().all(|&index| {
        let symbols = grammar.rules[overlap.rule].productions[index].symbols();
        let (first, is_nullable) = sets.first_of(symbols);
        first.intersects(&overlap.tokens)
            || is_nullable && sets.follow[overlap.rule].intersects(&overlap.tokens)
    });
    match overlap.productions.map(starts_with_token) {
        _ if is_recursive(grammar, overlap) => {
            error.help("it is left-recursive: write it as a repetition, or leave `strict` out")
        }
        _ if !is_shared_as_written => {
            error.help("a soft keyword is a name too: make it reserved, or leave `strict` out")
        }
        [true, true] => error.help("factor out what they share, or leave `strict` out"),
        [false, false] => error.help("make at most one of them able to be empty"),
        _ => {
            let case = Case {
                grammar,
                conflict,
                example,
                is_ambiguous: false,
            };
            let advised = adviser.advise_greedy(&case, error);
            advised.unwrap_or_else(|error| error.help("rewrite it, or leave `strict` out"))
        }
    }
}
