//! The tokens that a rule takes where it could also end.
//!
//! `list = item ("," item)*` has no such place of its own, but it ends with a repetition that has one.
//! So a rule is extended by its own endings, and by those of the rules that it can end with.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Context;
use super::summary::{Call, Ending};
use crate::base::ids::IdVec;
use crate::grammar::{RuleId, Symbol, TokenId, TokenSet};
use crate::transform::Level;

/// Whether to leave out the tokens that a rule is meant to take.
#[derive(Clone, Copy, PartialEq)]
pub enum Greedy {
    Heed,
    Ignore,
}

impl Greedy {
    fn without(self, tokens: &TokenSet, meant: &TokenSet) -> TokenSet {
        match self {
            Self::Heed => tokens.difference(meant),
            Self::Ignore => tokens.clone(),
        }
    }
}

/// A place where a rule could end, but takes a token because it is `greedy`.
pub struct GreedyChoice {
    pub rule: RuleId,
    /// The shortest match that gets there.
    pub before: Vec<Symbol>,
    pub token: TokenId,
}

/// An ending at which a complete match of some rule can be extended.
pub struct Extension {
    /// The rules that are open there, outermost first. The ending is that of the last.
    pub path: Vec<RuleId>,
    /// Its index in the summary of that rule.
    pub ending: usize,
    /// The shortest match that gets there.
    pub symbols: Vec<Symbol>,
    pub tokens: TokenSet,
}

impl Context<'_> {
    /// Whether a rule has a call that may take a token from what follows it, or must not be shared.
    pub fn calls_too_boldly(&self, rule: RuleId) -> bool {
        let is_bold = |call: &Call| {
            let must_not_share = |after| self.must_not_share(rule, call.callee, after);
            call.after.first.intersects(&self.extensions[call.callee])
                || call.shared.as_ref().is_some_and(must_not_share)
        };
        self.summaries[rule].calls.iter().any(is_bold)
    }

    pub fn find_extensions(&self, greedy: Greedy) -> IdVec<RuleId, TokenSet> {
        let mut extensions = self.grammar.rules.map(|_| TokenSet::default());
        for &rule in &self.order {
            for (_, ending) in self.endings(rule) {
                extensions[rule].add(&greedy.without(&ending.tokens, &ending.yielded));
            }
        }
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for &rule in &self.order {
                for (callee, meant, _) in self.last_calls(rule) {
                    let inherited = greedy.without(&extensions[callee], meant);
                    is_growing |= extensions[rule].add(&inherited);
                }
            }
        }
        extensions
    }

    /// The endings by which `tokens` extend a rule, nearest first.
    pub fn explain_extensions(
        &self,
        rule: RuleId,
        tokens: &TokenSet,
        greedy: Greedy,
    ) -> Vec<Extension> {
        let mut found = Vec::new();
        // For each rule on the way: the tokens sought there so far.
        let mut sought = HashMap::<RuleId, TokenSet>::new();
        let mut ways = vec![(vec![rule], Vec::new(), tokens.clone())];
        let mut nearest = BinaryHeap::from([Reverse((0_u32, 0))]);
        while let Some(Reverse((length, way))) = nearest.pop() {
            let (path, symbols, tokens) = std::mem::take(&mut ways[way]);
            let rule = path[path.len() - 1];
            let tokens = tokens.intersection(&self.extensions[rule]);
            if !sought.entry(rule).or_default().add(&tokens) {
                continue;
            }
            let summary = &self.summaries[self.levels.resolve(rule).0];
            let and = |trail| {
                symbols
                    .iter()
                    .copied()
                    .chain(summary.symbols(trail))
                    .collect::<Vec<_>>()
            };
            for (index, ending) in self.endings(rule) {
                let tokens = greedy.without(&tokens.intersection(&ending.tokens), &ending.yielded);
                if !tokens.is_empty() {
                    let extension = Extension {
                        path: path.clone(),
                        ending: index,
                        symbols: and(ending.trail),
                        tokens,
                    };
                    found.push((length.saturating_add(ending.trail.length), extension));
                }
            }
            for (callee, meant, call) in self.last_calls(rule) {
                nearest.push(Reverse((
                    length.saturating_add(call.trail.length),
                    ways.len(),
                )));
                ways.push((
                    [&path[..], &[callee]].concat(),
                    and(call.trail),
                    greedy.without(&tokens, meant),
                ));
            }
        }
        found.sort_by_key(|&(length, _)| length);
        found.into_iter().map(|(_, extension)| extension).collect()
    }

    /// The nearest for each token that a rule is marked with. `self.extensions` must ignore `greedy`.
    pub fn greedy_choices(&self) -> Vec<GreedyChoice> {
        let mut choices = Vec::new();
        for &rule in self
            .order
            .iter()
            .filter(|&&rule| self.grammar.rules[rule].is_named())
        {
            let greedy = &self.greedy[self.grammar.rules[rule].owner];
            for token in greedy.intersection(&self.sets.follow[rule]).iter() {
                let all = self.explain_extensions(rule, &TokenSet::of(token), Greedy::Ignore);
                choices.extend(all.into_iter().take(1).map(|nearest| GreedyChoice {
                    rule,
                    before: nearest.symbols,
                    token,
                }));
            }
        }
        choices
    }

    /// With their indices. An instance has those of its generic rule that its minimum allows.
    fn endings(&self, rule: RuleId) -> impl Iterator<Item = (usize, &Ending)> {
        let (generic, minimum) = self.levels.resolve(rule);
        let endings = self.summaries[generic].endings.iter().enumerate();
        endings.filter(move |(_, ending)| allows(minimum, ending.level))
    }

    /// The rules that a rule can end with, each with the tokens that it is meant to take there.
    fn last_calls(&self, rule: RuleId) -> impl Iterator<Item = (RuleId, &TokenSet, &Call)> {
        let (generic, minimum) = self.levels.resolve(rule);
        let calls = self.summaries[generic].calls.iter();
        calls
            .filter(move |call| allows(minimum, call.level))
            .filter_map(move |call| {
                let callee = minimum.map_or(call.callee, |minimum| {
                    self.levels.instance(call.callee, minimum)
                });
                Some((callee, call.after.greedy_at_end.as_ref()?, call))
            })
    }
}

fn allows(minimum: Option<Level>, level: Option<Level>) -> bool {
    minimum
        .zip(level)
        .is_none_or(|(minimum, level)| minimum <= level)
}
