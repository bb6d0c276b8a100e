//! Packs the rows of the parsing table into one array, each into the gaps of the others.

use std::collections::{HashMap, HashSet};

use super::Instance;
use crate::base::ids::{Id, IdVec};
use crate::transform::{State, StateId};

/// How far back from the last row a place for the next is looked for. It keeps packing linear.
const WINDOW: usize = 128;

pub struct Cells {
    /// A token's kind in the high half, and its branch in the low half. Branch 0 is the default.
    pub words: Vec<u32>,
    /// Where each instance's row starts. No two different rows start alike, so a cell that holds the
    /// kind by which it was found belongs to the row.
    pub rows: HashMap<Instance, usize>,
}

impl Cells {
    /// `None` if there would be more than `limit`.
    pub fn new(states: &IdVec<StateId, State>, instances: &[Instance], limit: usize) -> Option<Self> {
        let (mut words, mut known, mut starts, mut last) = (Vec::new(), HashMap::new(), HashSet::new(), 0_usize);
        let mut rows = HashMap::new();
        for &instance in instances {
            let row = row(&states[instance.state], instance.floor);
            let kind = |cell: &u32| (cell >> 16) as usize;
            let start = *known.entry(row).or_insert_with_key(|row: &Vec<u32>| {
                let first = row.first().map_or(0, kind);
                let is_free = |start: usize, cell| words.get(start + kind(cell)).is_none_or(|&word| word == 0);
                let fits = |start: &usize| row.iter().all(|cell| is_free(*start, cell)) && !starts.contains(start);
                let start = (last.saturating_sub(WINDOW + first)..).find(fits).unwrap_or_default();
                for cell in row {
                    words.resize(words.len().max(start + kind(cell) + 1), 0);
                    words[start + kind(cell)] = *cell;
                }
                starts.insert(start);
                last = last.max(start + first);
                start
            });
            if words.len() > limit {
                return None;
            }
            rows.insert(instance, start);
        }
        Some(Self { words, rows })
    }
}

/// The branches other than the default, which are numbered from 1 in this order.
pub fn chosen_branches(state: &State, floor: u32) -> impl Iterator<Item = usize> {
    let is_open = move |branch: usize| state.branches[branch].ceiling().is_none_or(|ceiling| floor <= ceiling);
    (0..state.branches.len()).filter(move |&branch| Some(branch) != state.default && is_open(branch))
}

fn row(state: &State, floor: u32) -> Vec<u32> {
    let cells = (1..).zip(chosen_branches(state, floor)).flat_map(|(number, branch)| {
        state.branches[branch].on.iter().map(move |token| (token.index() as u32) << 16 | number)
    });
    let mut row: Vec<_> = cells.collect();
    row.sort_unstable();
    row
}
