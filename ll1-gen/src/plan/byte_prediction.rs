//! What the first byte of a fork's second token says, so that fused code need not scan that token twice.
//!
//! For `NAME "<" type ">" "(" … | NAME`, the prediction goes from `NAME` to a state in which only `"<"`
//! leaves the way open. So after a name, every byte but `<` means way 1.

use std::collections::BTreeMap;

use ll1_runtime::encoding::Way;

use super::machine::Predictions;
use super::scanner::Scanner;
use crate::grammar::{Grammar, TokenSet};
use crate::transform::predict::{Predicted, Target};

/// Equal ones come from the levels of one fork, and so lie close together.
const MAX_SEARCHED: usize = 16;

pub struct BytePrediction {
    /// The first states of the predictions that it is true of.
    pub roots: Vec<usize>,
    /// The fork's own token is one of these.
    pub first: TokenSet,
    /// Each way, with the bytes that mean it.
    pub ways: Vec<(Way, Vec<u8>)>,
}

pub fn all(grammar: &Grammar, predictions: &Predictions, scanner: &Scanner) -> Vec<BytePrediction> {
    // Nobody knows yet whether a contextual token exists at its first byte.
    let tokens = grammar.tokens.ids();
    let unsure = scanner.first_bytes(tokens.filter(|&id| grammar.tokens[id].contextual.is_some()));
    let mut all = Vec::<BytePrediction>::new();
    for second in predictions.seconds.iter().filter(|_| scanner.is_fused()) {
        let ways = ways_by_byte(scanner, &second.row, &unsure);
        let is_same = |it: &&mut BytePrediction| it.first == second.after && it.ways == ways;
        match all.iter_mut().rev().take(MAX_SEARCHED).find(is_same) {
            Some(known) => known.roots.push(second.root),
            None if ways.is_empty() => {}
            None => all.push(BytePrediction {
                roots: vec![second.root],
                first: second.after.clone(),
                ways,
            }),
        }
    }
    all
}

/// A token that the row lacks is refused, so any way will do for it.
fn ways_by_byte(
    scanner: &Scanner,
    row: &BTreeMap<Target, TokenSet>,
    unsure: &[u8],
) -> Vec<(Way, Vec<u8>)> {
    let mut claims = [0; 256];
    let mut ways = Vec::new();
    for (&target, tokens) in row {
        let bytes = scanner.first_bytes(tokens.iter());
        match target {
            Target::Answer(Predicted::Refused) => continue,
            Target::Answer(Predicted::Way(way)) => ways.push((way, bytes.clone())),
            _ => {}
        }
        for byte in bytes {
            claims[usize::from(byte)] += 1;
        }
    }
    ways.retain_mut(|(_, bytes)| {
        bytes.retain(|byte| claims[usize::from(*byte)] == 1 && !unsure.contains(byte));
        !bytes.is_empty()
    });
    ways
}
