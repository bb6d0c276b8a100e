//! The lexer as the runtime reads it.

use ll1_runtime::encoding::{ASKS, NOT_ACCEPTING};

use super::{Dfa, Keywords};
use crate::base::ids::Id;
use crate::grammar::TokenId;

/// The fields of the runtime's `Dfa`, as bytes.
pub struct Tables {
    pub class_count: usize,
    pub ascii_classes: Vec<u8>,
    pub range_starts: Vec<u8>,
    pub range_classes: Vec<u8>,
    pub edges: Vec<u8>,
    pub tokens: Vec<u8>,
    pub reads_capture: bool,
}

impl Dfa {
    /// The runtime's state 0 is dead, so each of ours is one higher there.
    pub fn tables(&self) -> Tables {
        // A guard state has two edges.
        let class_count = self.alphabet.class_count.max(2);
        let wide = self.alphabet.wide_ranges();
        let mut edges = vec![0; 2 * class_count * (self.states.len() + 1)];
        for (row, state) in edges
            .as_chunks_mut()
            .0
            .chunks_mut(class_count)
            .skip(1)
            .zip(self.states.iter())
        {
            state
                .edges
                .iter()
                .for_each(|&(class, to)| row[class] = (to.index() as u16 + 1).to_le_bytes());
        }
        let leads_to =
            |token: Option<TokenId>| NOT_ACCEPTING + token.unwrap_or(TokenId::INVALID).kind();
        let nearest = self.nearest_tokens();
        let tokens = self.states.entries().map(|(id, state)| match state.guard {
            Some(guard) => ASKS + guard.index() as u16,
            None => state.token.map_or(leads_to(nearest[id]), TokenId::kind),
        });
        Tables {
            class_count,
            ascii_classes: ('\0'..='\x7F')
                .map(|c| self.alphabet.class_of(c) as u8)
                .collect(),
            range_starts: wide
                .iter()
                .flat_map(|&(start, _)| u32::from(start).to_le_bytes())
                .collect(),
            range_classes: halves(wide.iter().map(|&(_, class)| class as u16)),
            edges,
            tokens: halves([leads_to(None)].into_iter().chain(tokens)),
            reads_capture: self.reads_capture,
        }
    }
}

impl Keywords {
    pub fn slots(&self) -> Vec<u8> {
        halves(self.hash.slots.iter().copied())
    }
}

fn halves(values: impl Iterator<Item = u16>) -> Vec<u8> {
    values.flat_map(u16::to_le_bytes).collect()
}
