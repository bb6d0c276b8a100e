//! Nullable, FIRST, FOLLOW and SELECT.

use super::filtered::Filters;
use super::{Shortest, left_corners};
use crate::base::graph::{Components, Graph};
use crate::base::ids::{Id, IdVec};
use crate::grammar::{Grammar, RuleId, Symbol, TokenId, TokenSet};

pub struct Sets {
    pub shortest: Shortest,
    /// Without ε: see [`Shortest::is_nullable`].
    pub first: IdVec<RuleId, TokenSet>,
    /// The end of the input follows each entry point.
    pub follow: IdVec<RuleId, TokenSet>,
    pub filters: Option<Filters>,
}

impl Sets {
    pub fn new(grammar: &Grammar) -> Self {
        let mut sets = Self {
            shortest: Shortest::new(grammar),
            first: grammar.rules.map(|_| TokenSet::default()),
            follow: IdVec::default(),
            filters: (!grammar.tests.is_empty()).then(|| Filters::new(grammar)),
        };
        match sets.filters {
            Some(_) => sets.filter_first(grammar),
            None => sets.first = Self::first(grammar, &sets.shortest),
        }
        sets.follow = sets.follow_without(grammar, |_| None);
        sets
    }

    fn first(grammar: &Grammar, shortest: &Shortest) -> IdVec<RuleId, TokenSet> {
        let mut first = grammar.rules.map(|rule| {
            let starts = rule.productions.iter().filter_map(|production| {
                production
                    .symbols()
                    .find(|&symbol| !shortest.is_nullable(symbol))
            });
            starts
                .filter_map(|symbol| {
                    if let Symbol::Token(token) = symbol {
                        Some(token)
                    } else {
                        None
                    }
                })
                .collect()
        });
        close_sets(&mut first, &left_corners(grammar, shortest), |_| None);
        first
    }

    /// FOLLOW, where the tokens that `hidden` gives for a rule neither follow it nor what it ends with.
    pub fn follow_without<'a>(
        &self,
        grammar: &Grammar,
        hidden: impl Fn(RuleId) -> Option<&'a TokenSet>,
    ) -> IdVec<RuleId, TokenSet> {
        let mut follow = grammar.rules.map(|_| TokenSet::default());
        let mut ends = grammar.rules.map(|_| Vec::new());
        grammar.entries.iter().for_each(|&entry| {
            follow[entry].extend([TokenId::END].into_iter().chain(grammar.eof()))
        });
        if self.filters.is_some() {
            return self.filtered_follow(grammar, follow, hidden);
        }
        for (id, rule) in grammar.rules.entries() {
            for production in &rule.productions {
                let mut after = TokenSet::default();
                let mut is_last = true;
                for symbol in production.symbols().rev() {
                    if let Symbol::Rule(callee) = symbol {
                        follow[callee].add(&after);
                        ends[callee].extend(is_last.then_some(id));
                    }
                    if !self.shortest.is_nullable(symbol) {
                        (after, is_last) = (TokenSet::default(), false);
                    }
                    self.add_first(&mut after, symbol);
                }
            }
        }
        close_sets(&mut follow, &ends, hidden);
        follow
    }

    pub fn add_first(&self, set: &mut TokenSet, symbol: Symbol) {
        match symbol {
            Symbol::Token(token) => match &self.filters {
                Some(filters) => drop(set.add(filters.shades(token))),
                None => set.insert(token),
            },
            Symbol::Rule(rule) => drop(set.add(&self.first[rule])),
        }
    }

    /// FIRST of a run of symbols, and whether it is nullable.
    pub fn first_of(&self, symbols: impl IntoIterator<Item = Symbol>) -> (TokenSet, bool) {
        let mut first = TokenSet::default();
        let is_nullable = symbols.into_iter().all(|symbol| {
            self.add_first(&mut first, symbol);
            self.shortest.is_nullable(symbol)
        });
        (first, is_nullable)
    }

    /// The next tokens for which a predictive parser picks this production of `rule`.
    #[cfg(feature = "workbench")]
    pub fn select(&self, rule: RuleId, production: &crate::grammar::Production) -> TokenSet {
        self.before(&production.steps, &self.follow[rule])
    }
}

/// Grows each set by the sets of the nodes that it `includes`, until nothing changes. A set never gets
/// its `hidden` tokens. Components are settled in order, so a chain takes one pass.
pub fn close_sets<'a, I: Id + Ord>(
    sets: &mut IdVec<I, TokenSet>,
    includes: &Graph<I>,
    hidden: impl Fn(I) -> Option<&'a TokenSet>,
) {
    for members in Components::new(includes).members {
        // In a cycle that hides nothing, all the sets end up the same.
        let is_uniform = members
            .iter()
            .all(|&node| hidden(node).is_none_or(TokenSet::is_empty));
        let groups = if is_uniform {
            members.chunks(members.len())
        } else {
            members.chunks(1)
        };
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for group in groups.clone() {
                let mut all = TokenSet::default();
                group
                    .iter()
                    .flat_map(|node| includes[*node].iter().chain([node]))
                    .for_each(|&node| _ = all.add(&sets[node]));
                let all = hidden(group[0]).map_or(all.clone(), |hidden| all.difference(hidden));
                is_growing |= !is_uniform && all != sets[group[0]];
                group.iter().for_each(|&node| sets[node] = all.clone());
            }
        }
    }
}
