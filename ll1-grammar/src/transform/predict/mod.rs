//! For each fork, a DFA that finds its way from the next tokens, as far as that can be known without
//! the stack. The runtime settles the rest.
//!
//! A state of the DFA is a set of readings, each of which belongs to a way. For
//! `"(" NAME ** "," ")" "=>" e | "(" e ")"`:
//!
//! | State | Way 0 has left | Way 1 has left | Next |
//! |---|---|---|---|
//! | 0 | all | all | `"("`: 1 |
//! | 1 | `names ")" "=>" e` | `e ")"` | `NAME`: 2; `")"`: way 0; `"("`: way 1 |
//! | 2 | `more ")" "=>" e` | `operators ")"` | `")"`: 3; `","`: way 0; `"+"`: way 1 |
//! | 3 | `"=>" e` | nothing | `"=>"`: way 0; what can follow `e`: way 1 |
//!
//! A reading that has nothing left goes on in every caller. That can keep a way alive for too long, but
//! never rules out a right one. Where two ways have the same left, the earlier wins, unless a caller was
//! guessed. Recursion gives endlessly many states, so past a bound the answer is "unknown".

mod readings;
mod sets;

use std::collections::BTreeMap;

pub use readings::Predictor;

use super::StateId;
use crate::base::graph::{Graph, depth_first, reachable};
use crate::base::ids::{Id, IdVec, Interner, id};
use crate::grammar::{TokenId, TokenSet};
use readings::Reading;

/// The states of one DFA, and how many of them may lie more than one token ahead.
const MAX_STATES: usize = 400;
const MAX_FAR_STATES: usize = 48;

id!(LookId);

/// The index of one of a fork's ways.
pub type Way = u16;

/// What the next tokens say about a fork.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Predicted {
    /// If the input is right, this way is.
    Way(Way),
    /// The input is wrong.
    Refused,
    Unknown,
}

pub struct Prediction {
    /// It starts with the first. A token that a state does not list is refused.
    pub states: IdVec<LookId, BTreeMap<Target, TokenSet>>,
    /// Whether a way was dropped only because an earlier one takes the same.
    pub has_ties: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Answer(Predicted),
    State(LookId),
}

const UNKNOWN: Target = Target::Answer(Predicted::Unknown);

/// A DFA in the making.
struct Subsets<'a> {
    predictor: &'a Predictor,
    kernels: Interner<LookId, Vec<Reading>>,
    has_ties: bool,
}

impl Predictor {
    /// The first state may take this much work, and so may all others together.
    pub fn predict(&self, fork: StateId, allowance: usize) -> Prediction {
        let mut subsets = Subsets {
            predictor: self,
            kernels: Interner::default(),
            has_ties: false,
        };
        let (on, ways) = self.ways(fork);
        // The first state is only for the fork's own tokens, so no loop may lead back to it.
        subsets.kernels.intern(Vec::new());
        let mut states = IdVec::default();
        self.allow_work(allowance);
        states.push(subsets.row(&ways, Some(on)));
        self.allow_work(allowance);
        while let Some(kernel) = subsets.kernels.values.get(states.len()).cloned() {
            states.push(subsets.row(&kernel, None));
        }
        let has_ties = subsets.has_ties;
        Prediction { states, has_ties }.without_hopeless_states()
    }
}

impl Subsets<'_> {
    /// `on` are the tokens that lead to the fork, if this is the first state.
    fn row(&mut self, kernel: &[Reading], on: Option<&TokenSet>) -> BTreeMap<Target, TokenSet> {
        let predictor = self.predictor;
        let mut row = BTreeMap::<Target, TokenSet>::new();
        let ways: Vec<_> = kernel.chunk_by(|a, b| a.way == b.way).collect();
        let first = |readings: &&[Reading]| {
            let first = predictor.first(readings);
            on.map_or(first.clone(), |on| first.intersection(on))
        };
        let firsts: Vec<_> = ways.iter().map(first).collect();
        let contested = TokenSet::shared(&firsts);
        for (readings, first) in ways.iter().zip(&firsts) {
            let way = Target::Answer(Predicted::Way(readings[0].way));
            row.insert(way, first.difference(&contested));
        }
        let limit = on.map_or(MAX_FAR_STATES, |_| MAX_STATES);
        for token in contested.iter() {
            let target = self.target(kernel, token, limit);
            row.entry(target).or_default().insert(token);
        }
        row.retain(|_, tokens| !tokens.is_empty());
        row
    }

    fn target(&mut self, kernel: &[Reading], token: TokenId, max_states: usize) -> Target {
        let Some(mut next) = self.predictor.advance(kernel, token) else {
            return UNKNOWN;
        };
        self.drop_losers(&mut next);
        match &next[..] {
            [] => Target::Answer(Predicted::Refused),
            [first, ..] if next.iter().all(|other| other.way == first.way) => {
                Target::Answer(Predicted::Way(first.way))
            }
            _ if token == TokenId::END => UNKNOWN,
            _ if self.kernels.values.len() < max_states || self.kernels.values.contains(&next) => {
                Target::State(self.kernels.intern(next))
            }
            _ => UNKNOWN,
        }
    }

    /// Leaves the readings sorted by way.
    fn drop_losers(&mut self, readings: &mut Vec<Reading>) {
        readings.sort_by(|a, b| (a.future(), a.way).cmp(&(b.future(), b.way)));
        readings.dedup_by(|later, earlier| {
            let loses = later.future() == earlier.future() && !later.is_guess;
            self.has_ties |= loses && later.way != earlier.way;
            loses || later == earlier
        });
        readings.sort_by_key(|reading| reading.way);
    }
}

impl Prediction {
    /// Whether it never says "unknown".
    pub fn is_complete(&self) -> bool {
        self.states.iter().all(|row| !row.contains_key(&UNKNOWN))
    }

    pub fn may_choose_other_than(&self, way: Way) -> bool {
        let is_other = |target: &Target| match *target {
            Target::Answer(Predicted::Way(other)) => other != way,
            target => target == UNKNOWN,
        };
        self.states.iter().flat_map(BTreeMap::keys).any(is_other)
    }

    /// The most tokens that it reads, unless it has a loop.
    pub fn depth(&self) -> Option<usize> {
        let graph = self.graph();
        let mut has_loop = false;
        let mut depths = graph.map(|_| 0);
        for state in depth_first(&graph, [LookId::new(0)], |_, _| has_loop = true) {
            let after = graph[state].iter().map(|&next| depths[next]);
            depths[state] = 1 + after.max().unwrap_or(0);
        }
        (!has_loop).then_some(depths[LookId::new(0)])
    }

    fn graph(&self) -> Graph<LookId> {
        let state = |target: &Target| match *target {
            Target::State(state) => Some(state),
            Target::Answer(_) => None,
        };
        self.states
            .map(|row| row.keys().filter_map(state).collect::<Vec<_>>())
    }

    /// Says "unknown" at once, where reading on would never lead to a way.
    fn without_hopeless_states(self) -> Self {
        let mut sources = self.states.map(|_| Vec::new());
        for (from, targets) in self.graph().entries() {
            targets.iter().for_each(|&to| sources[to].push(from));
        }
        let is_way = |target: &Target| matches!(target, Target::Answer(Predicted::Way(_)));
        let answers = |&id: &LookId| self.states[id].keys().any(is_way);
        let root = LookId::new(0);
        let is_kept = reachable(&sources, self.states.ids().filter(answers).chain([root]));
        let kept: Vec<_> = self.states.ids().filter(|&id| is_kept[id]).collect();
        let renumber = |target| match target {
            Target::State(id) => kept
                .binary_search(&id)
                .map_or(UNKNOWN, |index| Target::State(LookId::new(index))),
            answer => answer,
        };
        let row = |&id: &LookId| {
            let mut row = BTreeMap::<Target, TokenSet>::new();
            for (&target, tokens) in &self.states[id] {
                row.entry(renumber(target)).or_default().add(tokens);
            }
            row
        };
        Self {
            states: kept.iter().map(row).collect(),
            has_ties: self.has_ties,
        }
    }
}
