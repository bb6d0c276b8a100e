//! A terminal that the scanner also returns at the end of the input, by `<<EOF>>`.

use std::collections::{HashMap, HashSet};

use crate::import::model::{Expr, Grammar};

/// Lets the end of the input stand for it, except where the parser could then go round for ever.
pub fn allow_end_for(terminal: &str, grammar: &mut Grammar) {
    let has_text = grammar
        .tokens
        .iter()
        .any(|it| it.terminal() == Some(terminal));
    let aliases = grammar.aliases.iter().filter(|(_, name)| *name == terminal);
    let spellings: Vec<_> = aliases
        .map(|(text, _)| Expr::text(text))
        .chain([Expr::Name(terminal.into())])
        .collect();
    let mut or_end = |item: &Expr| {
        let text = has_text.then(|| item.clone());
        spellings
            .contains(item.unbound())
            .then(|| Expr::choice(text.into_iter().chain([Expr::End])))
    };
    for rule in 0..grammar.rules.len() {
        for at in 0..grammar.rules[rule].alternatives.len() {
            let old = grammar.rules[rule].alternatives[at].body.clone();
            let new = old.replaced(&mut or_end);
            if new != old {
                grammar.rules[rule].alternatives[at].body = new;
                if can_loop(grammar) {
                    grammar.rules[rule].alternatives[at].body = old;
                }
            }
        }
    }
}

/// Whether a rule can come back to itself with nothing read before or after.
fn can_loop(grammar: &Grammar) -> bool {
    let is_empty = |item: &Expr, rules: &HashSet<&str>| {
        let reads_nothing =
            |it: &Expr| *it == Expr::End || it.name().is_some_and(|name| rules.contains(name));
        item.replaced(&mut |it| reads_nothing(it).then_some(Expr::EMPTY))
            .can_be_empty()
    };
    let mut empty = HashSet::new();
    while let Some(rule) = (grammar.rules.iter()).find(|rule| {
        !empty.contains(&rule.name[..])
            && rule
                .alternatives
                .iter()
                .any(|it| is_empty(&it.body, &empty))
    }) {
        empty.insert(&rule.name[..]);
    }
    let mut can_be = HashMap::<&str, Vec<&str>>::new();
    for rule in &grammar.rules {
        for items in rule.alternatives.iter().map(|it| it.body.items()) {
            let reading: Vec<_> = items.iter().filter(|it| !is_empty(it, &empty)).collect();
            let alone = items
                .iter()
                .filter(|it| reading.is_empty() || reading == [*it]);
            can_be
                .entry(&rule.name)
                .or_default()
                .extend(alone.filter_map(|it| it.unbound().name()));
        }
    }
    // What is left when the rules that lead nowhere are taken away, again and again, is on a cycle.
    while let Some((&rule, _)) = can_be
        .iter()
        .find(|(_, next)| next.iter().all(|it| !can_be.contains_key(it)))
    {
        can_be.remove(rule);
    }
    !can_be.is_empty()
}
