//! Nullable, FIRST and FOLLOW of states. They go by what branches read, not by what chooses them, and so
//! may be too large.

use super::readings::{Predictor, Symbol};
use crate::analysis::close_sets;
use crate::base::graph::shortest_ways;
use crate::base::ids::IdVec;
use crate::grammar::{TokenId, TokenSet};
use crate::transform::StateId;

#[derive(Default)]
pub(super) struct StateSets {
    /// The tokens that serve as each token, itself included.
    spellings: IdVec<TokenId, TokenSet>,
    is_nullable: IdVec<StateId, bool>,
    first: IdVec<StateId, TokenSet>,
    follow: IdVec<StateId, TokenSet>,
}

impl Predictor {
    pub fn follow(&self, state: StateId) -> &TokenSet {
        &self.sets.follow[state]
    }

    /// FIRST of symbols that are stored last first, and whether they are nullable.
    pub(super) fn first_of(&self, symbols: &[Symbol]) -> (TokenSet, bool) {
        let mut first = TokenSet::default();
        let is_nullable = symbols.iter().rev().all(|&symbol| {
            first.add(match symbol {
                Symbol::Token(token) => &self.sets.spellings[token],
                Symbol::State(state) => &self.sets.first[state],
            });
            self.is_nullable(symbol)
        });
        (first, is_nullable)
    }

    pub(super) fn find_sets(&mut self) {
        self.sets.spellings = self.hosts.ids().map(TokenSet::of).collect();
        for (keyword, &host) in self.hosts.entries() {
            host.inspect(|&host| self.sets.spellings[host].insert(keyword));
        }
        for (shade, &plain) in self.plain.entries() {
            self.sets.spellings[plain].insert(shade);
        }
        self.sets.is_nullable = self.find_nullable();
        self.sets.first = self.find_first();
        self.sets.follow = self.find_follow();
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::State(state) if self.sets.is_nullable[state])
    }

    fn all_bodies(&self) -> impl Iterator<Item = (StateId, &Vec<Symbol>)> {
        let states = self.bodies.entries();
        states.flat_map(|(id, bodies)| bodies.iter().flatten().map(move |body| (id, body)))
    }

    fn find_nullable(&self) -> IdVec<StateId, bool> {
        let callee = |symbol: &Symbol| match *symbol {
            Symbol::State(state) => Some(state),
            Symbol::Token(_) => None,
        };
        let without_tokens = self.all_bodies().filter_map(|(id, body)| {
            let callees: Option<Vec<_>> = body.iter().map(callee).collect();
            Some((id, 0, 0, callees?))
        });
        let mut is_nullable = self.bodies.map(|_| false);
        for (state, ..) in shortest_ways(self.bodies.len(), without_tokens) {
            is_nullable[state] = true;
        }
        is_nullable
    }

    fn find_first(&self) -> IdVec<StateId, TokenSet> {
        let mut first = self.bodies.map(|_| TokenSet::default());
        let mut starts_with = self.bodies.map(|_| Vec::new());
        for (id, body) in self.all_bodies() {
            for &symbol in body.iter().rev() {
                match symbol {
                    Symbol::Token(token) => _ = first[id].add(&self.sets.spellings[token]),
                    Symbol::State(callee) => starts_with[id].push(callee),
                }
                if !self.is_nullable(symbol) {
                    break;
                }
            }
        }
        close_sets(&mut first, &starts_with, |_| None);
        first
    }

    fn find_follow(&self) -> IdVec<StateId, TokenSet> {
        let mut follow = self.bodies.map(|_| TokenSet::default());
        let mut ends = self.bodies.map(|_| Vec::new());
        for &entry in &self.automaton.entries {
            follow[entry].insert(TokenId::END);
        }
        for (callee, callers) in self.callers.entries() {
            for &(caller, branch, after) in callers {
                let (first, is_nullable) = self.first_of(self.rest(caller, branch, after));
                follow[callee].add(&first);
                ends[callee].extend(is_nullable.then_some(caller));
            }
        }
        close_sets(&mut follow, &ends, |_| None);
        follow
    }
}
