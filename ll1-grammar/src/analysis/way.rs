//! The shortest input that reaches a rule.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Sets;
use crate::grammar::{Grammar, RuleId, Symbol, TokenId};

/// An open rule, and whether the wanted token can come right after it.
type Place = (RuleId, bool);
/// The caller, its production, and how many symbols of that come before the call.
type Call = (Place, usize, usize);

/// The shortest input after which `goal` can start. If it can be had, one where `follower` can come
/// right after the goal.
pub fn way_to(
    grammar: &Grammar,
    sets: &Sets,
    goal: RuleId,
    follower: Option<TokenId>,
) -> Vec<TokenId> {
    let starts_with_follower = |symbol| match (symbol, follower) {
        (_, None) => false,
        (Symbol::Token(token), Some(follower)) => token == follower,
        (Symbol::Rule(rule), Some(follower)) => sets.first[rule].contains(follower),
    };
    let start = |&entry: &RuleId| Reverse((0_u32, (entry, follower == Some(TokenId::END)), None));
    let mut queue: BinaryHeap<_> = grammar.entries.iter().map(start).collect();
    let mut reached = HashMap::<Place, Option<Call>>::new();
    let wanted = (goal, follower.is_some());
    while let Some(Reverse((distance, place, call))) =
        queue.pop().filter(|_| !reached.contains_key(&wanted))
    {
        if reached.contains_key(&place) {
            continue;
        }
        reached.insert(place, call);
        for (index, production) in grammar.rules[place.0].productions.iter().enumerate() {
            let length = |symbol| u64::from(sets.shortest.length(symbol).unwrap_or(u32::MAX));
            let symbols: Vec<_> = production.symbols().collect();
            let mut far = symbols.iter().copied().map(length).sum::<u64>();
            let mut is_followed = place.1;
            for (before, &symbol) in symbols.iter().enumerate().rev() {
                far -= length(symbol);
                if let Symbol::Rule(callee) = symbol {
                    let distance = distance.saturating_add(far.try_into().unwrap_or(u32::MAX));
                    queue.push(Reverse((
                        distance,
                        (callee, is_followed),
                        Some((place, index, before)),
                    )));
                }
                is_followed = starts_with_follower(symbol)
                    || is_followed && sets.shortest.is_nullable(symbol);
            }
        }
    }
    let last = reached
        .get(&wanted)
        .or(reached.get(&(goal, false)))
        .copied()
        .flatten();
    let calls: Vec<_> = std::iter::successors(last, |(caller, ..)| reached[caller]).collect();
    let before = |&((rule, _), index, count): &Call| {
        grammar.rules[rule].productions[index].symbols().take(count)
    };
    sets.shortest.sentence(
        grammar,
        calls
            .iter()
            .rev()
            .flat_map(before)
            .collect::<Vec<_>>()
            .into_iter(),
    )
}
