//! The subset construction, which also settles which token wins.

use std::collections::HashMap;

use super::alphabet::Alphabet;
use super::budget::{Budget, Limit, TooLarge};
use super::dfa::{Dfa, State, StateId};
use super::guards::{GuardId, Workshop};
use super::nfa::{Nfa, Node, commonest};
use super::pattern::LazyEnd;
use super::{Losses, Pattern};
use crate::base::ids::{Id, IdVec};
use crate::base::limits;
use crate::grammar::TokenId;

/// What even a small DFA costs, so that the budget also bounds the number of modes.
const OVERHEAD: usize = 500;

/// Openers must come first among the `patterns`.
pub fn determinise(
    patterns: &[&Pattern],
    losses: &mut Losses,
    workshop: &mut Workshop,
) -> Result<Dfa, TooLarge> {
    let nfa = Nfa::new(patterns, workshop)?;
    let mut builder = Builder {
        nfa: &nfa,
        patterns,
        losses,
        budget: &mut workshop.budget,
        subsets: Vec::new(),
        ids: HashMap::new(),
        visits: vec![0; nfa.nodes.len()],
        visit: 0,
    };
    builder.run().map_err(|limit| {
        let nodes = builder.subsets.iter().flat_map(|subset| &subset.nodes);
        let owners = nodes.map(|&node| nfa.owners[node]);
        let culprit = commonest(owners.chain(nfa.owners.iter().copied()));
        limit.blame(
            patterns
                .get(culprit)
                .map_or(TokenId::BLANK, |pattern| pattern.token),
        )
    })
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Subset {
    /// With forks left out. They are sorted, but for each pattern's lazy nodes, which come after its others
    /// in the order in which backtracking would try them.
    nodes: Vec<usize>,
    /// In a guard state, the nodes whose guards were passed at this place in the text. A loop that
    /// reads nothing must not ask them again.
    passed: Vec<usize>,
}

struct Builder<'a> {
    nfa: &'a Nfa,
    patterns: &'a [&'a Pattern],
    losses: &'a mut Losses,
    budget: &'a mut Budget,
    /// By state.
    subsets: Vec<Subset>,
    ids: HashMap<Subset, StateId>,
    /// For each node, the last closure that met it.
    visits: Vec<usize>,
    visit: usize,
}

impl Builder<'_> {
    fn run(&mut self) -> Result<Dfa, Limit> {
        let (alphabet, classes_of) = Alphabet::new(&self.nfa.sets, self.budget)?;
        self.budget.spend(OVERHEAD)?;
        self.state_of(&self.nfa.starts, Vec::new())?;
        let mut states = IdVec::default();
        let mut moves = vec![Vec::new(); alphabet.class_count];
        while let Some(subset) = self.subsets.get(states.len()).cloned() {
            self.budget.spend(alphabet.class_count)?;
            states.push(match self.first_guard(&subset.nodes) {
                Some(guard) => self.asking(guard, &subset)?,
                None => self.reading(&subset.nodes, &classes_of, &mut moves)?,
            });
        }
        Ok(Dfa {
            alphabet,
            states,
            reads_capture: self.patterns.iter().any(|it| it.regex.reads_capture()),
        })
    }

    fn asking(&mut self, asked: GuardId, subset: &Subset) -> Result<State, Limit> {
        let mut edges = Vec::new();
        for given in [false, true] {
            let mut nodes = Vec::new();
            let mut passed = subset.passed.clone();
            for &node in &subset.nodes {
                match self.nfa.nodes[node] {
                    Node::Ask {
                        guard,
                        answer,
                        next,
                    } if guard == asked => {
                        if answer == given {
                            nodes.push(next);
                            passed.push(node);
                        }
                    }
                    _ => nodes.push(node),
                }
            }
            passed.sort();
            edges.push((usize::from(given), self.state_of(&nodes, passed)?));
        }
        Ok(State {
            token: None,
            guard: Some(asked),
            edges,
        })
    }

    /// `moves` is room for the nodes that each class leads to.
    fn reading(
        &mut self,
        nodes: &[usize],
        classes_of: &[Vec<usize>],
        moves: &mut [Vec<usize>],
    ) -> Result<State, Limit> {
        let mut classes = Vec::new();
        for &node in nodes {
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
        classes.sort();

        let mut edges = Vec::new();
        for &class in &classes {
            let target = match edges.last() {
                Some(&(last, target)) if moves[last] == moves[class] => target,
                _ => self.state_of(&moves[class], Vec::new())?,
            };
            edges.push((class, target));
        }
        classes.iter().for_each(|&class| moves[class].clear());
        Ok(State {
            token: (self.accepted(nodes).next()).map(|node| self.pattern_of(node).token),
            guard: None,
            edges,
        })
    }

    fn state_of(&mut self, nodes: &[usize], mut passed: Vec<usize>) -> Result<StateId, Limit> {
        let mut nodes = self.closure(nodes, &passed)?;
        self.end_lazy_matches(&mut nodes);
        self.drop_losers(&mut nodes);
        if !passed.is_empty() && self.first_guard(&nodes).is_none() {
            passed.clear();
        }
        let id = self.ids.entry(Subset { nodes, passed });
        let id = *id.or_insert_with_key(|subset| {
            self.subsets.push(subset.clone());
            StateId::new(self.subsets.len() - 1)
        });
        if self.subsets.len() > limits::DFA_STATES {
            Err(Limit::DfaStates)
        } else {
            Ok(id)
        }
    }

    /// Once a pattern has matched by way of a lazy repetition, only the ways that backtracking would have
    /// tried before that go on. So in `"(\\.|.)*?"` the `\\.` goes on past the `"` that `.` would end at.
    fn end_lazy_matches(&self, nodes: &mut Vec<usize>) {
        let is_lazy = &self.nfa.is_lazy;
        let ends = self.accepted(nodes).filter(|&node| is_lazy[node]);
        for end in ends.collect::<Vec<_>>() {
            let mut is_over = self.pattern_of(end).lazy_end == LazyEnd::Earliest;
            nodes.retain(|&node| {
                is_over |= node == end;
                let is_rival = is_lazy[node] && self.nfa.owners[node] == self.nfa.owners[end];
                node == end || !(is_over && is_rival)
            });
        }
    }

    /// Leaves out the other matches that end here, and after an opener all plain tokens.
    fn drop_losers(&mut self, nodes: &mut Vec<usize>) {
        let Some(best) = self.accepted(nodes).next() else {
            return;
        };
        let nfa = self.nfa;
        let winner = self.patterns[nfa.owners[best]];
        nodes.retain(|&node| {
            let rival = self.patterns[nfa.owners[node]];
            let ends_here = match nfa.nodes[node] {
                // A lazy match must still be asked about, since it ends here even if it loses.
                Node::Ask { next, .. } if !nfa.is_lazy[node] => {
                    matches!(nfa.nodes[next], Node::Accept)
                }
                Node::Accept => true,
                _ => false,
            };
            let is_cut_short = winner.is_opener && !rival.is_opener;
            let loses = nfa.owners[node] > nfa.owners[best] && (ends_here || is_cut_short);
            if loses {
                self.losses.entry(rival.token).or_insert(winner.token);
            }
            !loses
        });
    }

    fn closure(&mut self, nodes: &[usize], passed: &[usize]) -> Result<Vec<usize>, Limit> {
        let mut subset = Vec::new();
        let mut stack = nodes.to_vec();
        stack.reverse();
        self.budget.spend(passed.len())?;
        self.visit += 1;
        for &node in passed {
            self.visits[node] = self.visit;
        }
        while let Some(node) = stack.pop() {
            self.budget.spend(1)?;
            if std::mem::replace(&mut self.visits[node], self.visit) != self.visit {
                match &self.nfa.nodes[node] {
                    Node::Fork(targets) => stack.extend(targets.iter().rev()),
                    Node::Lazy(next) => stack.push(*next),
                    _ => subset.push(node),
                }
            }
        }
        let is_ranked = |node: usize| {
            self.nfa.is_lazy[node] && self.pattern_of(node).lazy_end == LazyEnd::Preferred
        };
        if subset.iter().any(|&node| is_ranked(node)) {
            subset.sort_by_key(|&node| {
                (
                    self.nfa.owners[node],
                    if is_ranked(node) { usize::MAX } else { node },
                )
            });
        } else {
            subset.sort();
        }
        Ok(subset)
    }

    fn first_guard(&self, nodes: &[usize]) -> Option<GuardId> {
        nodes.iter().find_map(|&node| match self.nfa.nodes[node] {
            Node::Ask { guard, .. } => Some(guard),
            _ => None,
        })
    }

    /// The nodes that end a match, the winner's first.
    fn accepted(&self, nodes: &[usize]) -> impl Iterator<Item = usize> {
        let nodes = nodes.iter().copied();
        nodes.filter(|&node| matches!(self.nfa.nodes[node], Node::Accept))
    }

    fn pattern_of(&self, node: usize) -> &Pattern {
        self.patterns[self.nfa.owners[node]]
    }
}
