//! Hopcroft's algorithm. It looks only at the edges that exist, which is sound because every initial
//! block serves as a splitter (Valmari and Lehtinen, STACS 2008).

use std::ops::Range;

use super::dfa::{State, StateId};
use crate::base::ids::{Id, IdVec};

/// Merges the states that no input tells apart, and numbers those that the start reaches breadth first.
pub fn minimise(states: &IdVec<StateId, State>) -> IdVec<StateId, State> {
    let block_of = refine(states).block_of;
    let mut ids = vec![None; states.len()];
    let mut kept = vec![StateId::START];
    ids[block_of[StateId::START.index()]] = Some(StateId::START);
    let mut minimal = IdVec::default();
    while let Some(&state) = kept.get(minimal.len()) {
        let edges = states[state].edges.iter().map(|&(class, to)| {
            let id = ids[block_of[to.index()]].get_or_insert_with(|| {
                kept.push(to);
                StateId::new(kept.len() - 1)
            });
            (class, *id)
        });
        minimal.push(State {
            token: states[state].token,
            guard: states[state].guard,
            edges: edges.collect(),
        });
    }
    minimal
}

fn refine(states: &[State]) -> Partition {
    let mut incoming = vec![Vec::new(); states.len()];
    for (from, state) in states.iter().enumerate() {
        state
            .edges
            .iter()
            .for_each(|&(class, to)| incoming[to.index()].push((class, from)));
    }
    let mut partition = Partition::by_label(states);
    // A split appends its smaller half, so the blocks from here on are exactly the splitters still to use.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter) {
        let members = &partition.states[block.range.clone()];
        let mut edges: Vec<_> = members
            .iter()
            .flat_map(|&state| &incoming[state])
            .copied()
            .collect();
        edges.sort_by_key(|&(class, _)| class);
        for same_class in edges.chunk_by(|a, b| a.0 == b.0) {
            partition.split_off(same_class.iter().map(|&(_, from)| from));
        }
        splitter += 1;
    }
    partition
}

struct Partition {
    /// Block by block.
    states: Vec<usize>,
    /// Each state's index in `states`.
    places: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Block>,
}

struct Block {
    range: Range<usize>,
    /// How many of its first states are about to be split off.
    marked: usize,
}

impl Partition {
    fn by_label(states: &[State]) -> Self {
        let mut order: Vec<_> = (0..states.len()).collect();
        let label = |state: usize| (states[state].token, states[state].guard);
        order.sort_by_key(|&state| label(state));
        let mut places = vec![0; order.len()];
        let mut block_of = vec![0; order.len()];
        let mut blocks = Vec::new();
        let mut start = 0;
        for members in order.chunk_by(|&a, &b| label(a) == label(b)) {
            for (place, &state) in (start..).zip(members) {
                (places[state], block_of[state]) = (place, blocks.len());
            }
            blocks.push(Block {
                range: start..start + members.len(),
                marked: 0,
            });
            start += members.len();
        }
        Self {
            states: order,
            places,
            block_of,
            blocks,
        }
    }

    /// Parts these distinct states from the others in their blocks.
    fn split_off(&mut self, states: impl Iterator<Item = usize>) {
        let mut touched = Vec::new();
        for state in states {
            let block = &mut self.blocks[self.block_of[state]];
            if block.marked == 0 {
                touched.push(self.block_of[state]);
            }
            let other = self.states[block.range.start + block.marked];
            self.states.swap(self.places[state], self.places[other]);
            self.places.swap(state, other);
            block.marked += 1;
        }
        for index in touched {
            let Block { range, marked } = &mut self.blocks[index];
            let middle = range.start + std::mem::take(marked);
            let mut halves = [range.start..middle, middle..range.end];
            halves.sort_by_key(Range::len);
            let [smaller, larger] = halves;
            *range = larger;
            if !smaller.is_empty() {
                self.states[smaller.clone()]
                    .iter()
                    .for_each(|&state| self.block_of[state] = self.blocks.len());
                self.blocks.push(Block {
                    range: smaller,
                    marked: 0,
                });
            }
        }
    }
}
