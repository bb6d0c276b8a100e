//! Packs the rows of the parsing table into one array, each into the gaps of the others.

use std::collections::{HashMap, HashSet};

use crate::base::ids::Id;
use crate::grammar::TokenId;

/// How far back from the last row a place for the next is looked for. It keeps packing linear.
const WINDOW: usize = 128;

/// Tokens in order, each with the distance to its branch.
pub type Row = Vec<(TokenId, i16)>;

#[derive(Default)]
pub struct Cells {
    /// As `Op::CHOOSE` of the runtime reads them. A free one is 0.
    pub words: Vec<u32>,
    rows: HashMap<Row, usize>,
    /// No two different rows start alike, so a cell that holds the kind by which it was found belongs to the row.
    starts: HashSet<usize>,
    last: usize,
}

impl Cells {
    /// Returns where the row starts.
    pub fn place(&mut self, row: Row) -> usize {
        let Self {
            words,
            rows,
            starts,
            last,
        } = self;
        *rows.entry(row).or_insert_with_key(|row| {
            let first = row.first().map_or(0, |(token, _)| token.index());
            let is_free = |at: usize| words.get(at).is_none_or(|&word| word == 0);
            let fits = |start: &usize| {
                row.iter().all(|(token, _)| is_free(start + token.index()))
                    && !starts.contains(start)
            };
            let start = (last.saturating_sub(WINDOW + first)..)
                .find(fits)
                .unwrap_or_default();
            for &(token, distance) in row {
                words.resize(words.len().max(start + token.index() + 1), 0);
                words[start + token.index()] = (distance as u32) << 16 | u32::from(!token.kind());
            }
            starts.insert(start);
            *last = (*last).max(start + first);
            start
        })
    }
}
