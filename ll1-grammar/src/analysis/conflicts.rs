//! The LL(1) conditions.

use super::Sets;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, RuleId, TokenSet};

/// Two productions of a rule that one token of lookahead cannot tell apart.
pub struct Overlap {
    pub rule: RuleId,
    pub productions: [usize; 2],
    pub tokens: TokenSet,
}

/// Each production whose SELECT set, by this FOLLOW, overlaps that of an earlier one. A grammar is LL(1)
/// if there is none. A soft keyword selects what its host does too.
pub fn overlaps<'a>(
    grammar: &'a Grammar,
    sets: &'a Sets,
    follow: &'a IdVec<RuleId, TokenSet>,
) -> impl Iterator<Item = Overlap> + 'a {
    let has_soft = !grammar.soft_keywords().is_empty();
    grammar.rules.entries().flat_map(move |(id, rule)| {
        let mut earlier = Vec::<(TokenSet, bool)>::new();
        let mut seen = TokenSet::default();
        rule.productions
            .iter()
            .enumerate()
            .filter_map(move |(second, production)| {
                let mut select = sets.before(&production.steps, &follow[id]);
                let is_nullable = sets.is_always_nullable(&production.steps);
                if has_soft {
                    select = grammar.with_soft_keywords(&select);
                }
                // Two empty readings are in doubt before any token, even one that `follow` hides.
                let shared = |(other, is_too): &(TokenSet, bool)| match is_nullable && *is_too {
                    true => Some(sets.follow[id].clone()).filter(|tokens| !tokens.is_empty()),
                    false => other
                        .intersects(&select)
                        .then(|| other.intersection(&select)),
                };
                let rivals = if is_nullable || seen.intersects(&select) {
                    &earlier[..]
                } else {
                    &[]
                };
                let excludes = |first: usize| {
                    rule.productions[first]
                        .settings()
                        .any(|a| production.settings().any(|b| a.contradicts(b)))
                };
                let rivals = rivals
                    .iter()
                    .enumerate()
                    .filter(|&(first, _)| !excludes(first));
                let overlap = rivals.into_iter().find_map(|(first, other)| {
                    Some(Overlap {
                        rule: id,
                        productions: [first, second],
                        tokens: shared(other)?,
                    })
                });
                seen.add(&select);
                earlier.push((select, is_nullable));
                overlap
            })
    })
}
