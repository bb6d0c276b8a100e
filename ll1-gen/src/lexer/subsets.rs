//! The subset construction, which also settles which token wins.

use std::collections::HashMap;

use super::alphabet::Alphabet;
use super::budget::{Budget, Limit, TooLarge};
use super::dfa::{Dfa, State, StateId};
use super::nfa::{Nfa, Node, commonest};
use super::{Losses, Pattern};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::TokenId;

/// What even a small DFA costs, so that the budget also bounds the number of modes.
const OVERHEAD: usize = 500;

/// Openers must come first among the `patterns`.
pub fn determinise(
    patterns: &[&Pattern<'_>],
    losses: &mut Losses,
    budget: &mut Budget,
) -> Result<Dfa, TooLarge> {
    let nfa = Nfa::new(patterns, budget)?;
    let subsets = Vec::new();
    let ids = HashMap::new();
    let visits = vec![0; nfa.nodes.len()];
    let mut builder = Builder {
        nfa: &nfa,
        patterns,
        losses,
        budget,
        subsets,
        ids,
        visits,
        visit: 0,
    };
    builder.run().map_err(|limit| {
        let owners = builder
            .subsets
            .iter()
            .flatten()
            .map(|&node| nfa.owners[node]);
        let culprit = commonest(owners.chain(nfa.owners.iter().copied()));
        limit.blame(
            patterns
                .get(culprit)
                .map_or(TokenId::BLANK, |pattern| pattern.token),
        )
    })
}

struct Builder<'a> {
    nfa: &'a Nfa,
    patterns: &'a [&'a Pattern<'a>],
    losses: &'a mut Losses,
    budget: &'a mut Budget,
    /// For each state its sorted nodes, forks left out.
    subsets: Vec<Vec<usize>>,
    ids: HashMap<Vec<usize>, StateId>,
    /// For each node, the last closure that met it.
    visits: Vec<usize>,
    visit: usize,
}

impl<'a> Builder<'a> {
    fn run(&mut self) -> Result<Dfa, Limit> {
        let (alphabet, classes_of) = Alphabet::new(&self.nfa.sets, self.budget)?;
        self.budget.spend(OVERHEAD)?;
        self.state_of(&self.nfa.starts)?;
        let mut states = IdVec::default();
        let mut moves = vec![Vec::new(); alphabet.class_count];
        while let Some(subset) = self.subsets.get(states.len()) {
            self.budget.spend(alphabet.class_count)?;
            let mut classes = Vec::new();
            for &node in subset {
                let Node::Read { set, next } = self.nfa.nodes[node] else {
                    continue;
                };
                self.budget.spend(classes_of[set].len())?;
                for &class in &classes_of[set] {
                    if moves[class].is_empty() {
                        classes.push(class);
                    }
                    moves[class].push(next);
                }
            }
            classes.sort_unstable();

            let mut state = State {
                token: self.winner(subset).map(|pattern| pattern.token),
                edges: Vec::new(),
            };
            for &class in &classes {
                let target = match state.edges.last() {
                    Some(&(last, target)) if moves[last] == moves[class] => target,
                    _ => self.state_of(&moves[class])?,
                };
                state.edges.push((class, target));
            }
            classes.iter().for_each(|&class| moves[class].clear());
            states.push(state);
        }
        Ok(Dfa { alphabet, states })
    }

    fn state_of(&mut self, nodes: &[usize]) -> Result<StateId, Limit> {
        let mut subset = self.closure(nodes)?;
        if let Some(winner) = self.winner(&subset) {
            subset.retain(|&node| {
                let rival = self.patterns[self.nfa.owners[node]];
                let is_cut_short = winner.is_opener && !rival.is_opener;
                let loses = rival.token != winner.token
                    && (is_cut_short || matches!(self.nfa.nodes[node], Node::Accept));
                if loses {
                    self.losses.entry(rival.token).or_insert(winner.token);
                }
                !loses
            });
        }
        let id = *self.ids.entry(subset).or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            StateId::new(self.subsets.len() - 1)
        });
        if self.subsets.len() > limits::DFA_STATES {
            Err(Limit::DfaStates)
        } else {
            Ok(id)
        }
    }

    fn closure(&mut self, nodes: &[usize]) -> Result<Vec<usize>, Limit> {
        let mut subset = Vec::new();
        let mut stack = nodes.to_vec();
        self.visit += 1;
        while let Some(node) = stack.pop() {
            self.budget.spend(1)?;
            if std::mem::replace(&mut self.visits[node], self.visit) != self.visit {
                match &self.nfa.nodes[node] {
                    Node::Fork(targets) => stack.extend(targets),
                    _ => subset.push(node),
                }
            }
        }
        subset.sort_unstable();
        Ok(subset)
    }

    fn winner(&self, subset: &[usize]) -> Option<&'a Pattern<'a>> {
        let accept = subset
            .iter()
            .find(|&&node| matches!(self.nfa.nodes[node], Node::Accept))?;
        Some(self.patterns[self.nfa.owners[*accept]])
    }
}
