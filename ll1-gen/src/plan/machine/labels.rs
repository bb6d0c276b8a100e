//! Each label with the tokens that its rule can start with.
//!
//! In a chain `a = "x" | b; b = "y" | c; …` each rule starts with all that the next one does. So a label lists
//! only the tokens that a smaller label lacks, or the tables would be quadratic.

use super::halves;
use crate::grammar::{Grammar, TokenSet};

/// How many of the next smaller labels are tried. It keeps the search linear.
const WINDOW: usize = 8;

/// As the runtime's `Label`.
pub struct Label {
    pub text: String,
    pub first: Vec<u8>,
    pub includes: Option<usize>,
}

pub fn all(grammar: &Grammar) -> Vec<Label> {
    let soft = grammar.soft_keywords();
    let with_keywords = |first: &TokenSet| {
        let hosted = soft.iter().filter(|&&(_, host)| first.contains(host));
        let mut all: TokenSet = hosted.map(|&(keyword, _)| keyword).collect();
        all.add(first);
        all
    };
    let labels = grammar.labels.iter();
    let firsts: Vec<_> = labels.map(|it| with_keywords(&it.first)).collect();
    let sizes: Vec<_> = firsts.iter().map(TokenSet::len).collect();
    let mut by_size: Vec<_> = (0..firsts.len()).collect();
    by_size.sort_by_key(|&label| sizes[label]);

    let mut includes = vec![None; firsts.len()];
    for (rank, &label) in by_size.iter().enumerate() {
        let mut smaller = by_size[..rank].iter().copied().rev().take(WINDOW);
        includes[label] = smaller.find(|&it| firsts[it].difference(&firsts[label]).is_empty());
    }
    let label = |(index, label): (usize, &crate::grammar::Label)| {
        let first = &firsts[index];
        let own = includes[index].map_or(first.clone(), |it| first.difference(&firsts[it]));
        Label {
            text: label.text.clone(),
            first: halves(own.iter()),
            includes: includes[index],
        }
    };
    grammar.labels.iter().enumerate().map(label).collect()
}
