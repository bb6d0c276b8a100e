use std::collections::{BTreeSet, VecDeque};

use super::alphabet::Alphabet;
use super::budget::TooLarge;
use super::guards::{GuardId, Workshop};
use super::minimise::minimise;
use super::pattern::Pattern;
use super::{Losses, subsets};
use crate::base::graph::Graph;
use crate::base::ids::{IdVec, id};
use crate::grammar::TokenId;

id!(StateId);

impl StateId {
    pub const START: Self = Self(0);
}

/// A minimal DFA. Every edge leads on to some token.
pub struct Dfa {
    pub alphabet: Alphabet,
    pub states: IdVec<StateId, State>,
    /// Whether what it matches depends on the text of `$1`.
    pub reads_capture: bool,
}

#[derive(Default)]
pub struct State {
    pub token: Option<TokenId>,
    /// What a guard state asks. It has no token.
    pub guard: Option<GuardId>,
    /// From a class of characters, sorted by it. In a guard state, from 0 for "no" and 1 for "yes".
    pub edges: Vec<(usize, StateId)>,
}

impl Dfa {
    /// Of two `patterns` that match the same text, the earlier wins.
    pub(super) fn new(
        patterns: &[&Pattern],
        losses: &mut Losses,
        workshop: &mut Workshop,
    ) -> Result<Self, TooLarge> {
        let mut dfa = subsets::determinise(patterns, losses, workshop)?;
        let nearest = dfa.nearest_tokens();
        dfa.states
            .iter_mut()
            .for_each(|state| state.edges.retain(|&(_, to)| nearest[to].is_some()));
        Ok(Self {
            states: minimise(&dfa.states),
            ..dfa
        })
    }

    pub fn step(&self, from: StateId, class: usize) -> Option<StateId> {
        let edges = &self.states[from].edges;
        edges
            .binary_search_by_key(&class, |&(class, _)| class)
            .ok()
            .map(|index| edges[index].1)
    }

    /// The states without a guard that some answers lead to from this one.
    pub fn past_guards(&self, from: StateId) -> Vec<StateId> {
        if self.states[from].guard.is_none() {
            return vec![from];
        }
        let mut seen = BTreeSet::from([from]);
        let mut stack = vec![from];
        while let Some(state) = stack.pop() {
            let State { guard, edges, .. } = &self.states[state];
            let targets = edges.iter().map(|&(_, to)| to);
            stack.extend(targets.filter(|&to| guard.is_some() && seen.insert(to)));
        }
        let reads = |&state: &StateId| self.states[state].guard.is_none();
        seen.into_iter().filter(reads).collect()
    }

    pub fn successors(&self) -> Graph<StateId> {
        self.states.map(|state| {
            let mut targets: Vec<_> = state.edges.iter().map(|&(_, to)| to).collect();
            targets.sort();
            targets.dedup();
            targets
        })
    }

    pub(super) fn predecessors(&self) -> Graph<StateId> {
        let mut sources = self.states.map(|_| Vec::new());
        for (from, state) in self.states.entries() {
            state
                .edges
                .iter()
                .for_each(|&(_, to)| sources[to].push(from));
        }
        sources
    }

    /// For each state, the token that the fewest further characters complete.
    pub(super) fn nearest_tokens(&self) -> IdVec<StateId, Option<TokenId>> {
        let sources = self.predecessors();
        let mut nearest = self.states.map(|state| state.token);
        let mut queue: VecDeque<_> = nearest
            .ids()
            .filter(|&state| nearest[state].is_some())
            .collect();
        while let Some(state) = queue.pop_front() {
            for &source in &sources[state] {
                if nearest[source].is_none() {
                    nearest[source] = nearest[state];
                    queue.push_back(source);
                }
            }
        }
        nearest
    }
}
