//! Edits a document at random, and holds it against a fresh parse after each edit.

use std::fmt::Debug;
use std::ops::Range;

use ll1_runtime::{Document, Tree};

use crate::testing::random;

/// What is typed, beside pieces of the text itself. Each may change the meaning of much text after it.
const KEYS: [&str; 20] = [
    "(", ")", "[", "]", "{", "}", "\"", "'", "`", "\\", "#", "/", "*", "\n", "\r", " ", "\t", "é",
    "x", ",",
];

/// The same for each seed.
struct Dice(u64);

/// Types, pastes, deletes and undoes in `rounds` places, and returns how many bytes were not parsed again in all.
///
/// # Errors
/// With the edit after which the document was not as `fresh` has it.
pub fn edit_at_random<R: Copy, T: Copy + Debug, E: Debug>(
    mut document: Document<'_, R, T, E>,
    fresh: impl Fn(&str) -> Tree<'_, R, T, E>,
    seed: u64,
    rounds: usize,
) -> Result<usize, String> {
    let (source, mut dice) = (document.text().to_owned(), Dice(seed));
    let mut reused = 0;
    for _ in 0..rounds {
        let before = document.text().to_owned();
        let (place, piece) = (dice.range(&before), &source[dice.range(&source)]);
        let at = place.start;
        let mut edits = match dice.below(5) {
            0 => vec![(at..at, KEYS[dice.below(KEYS.len())])],
            1 => vec![(place.clone(), "")],
            2 => vec![(place.clone(), piece)],
            3 => vec![(at..at, piece)],
            _ => (piece.char_indices().take(6))
                .map(|(index, key)| (at + index..at + index, &piece[index..][..key.len_utf8()]))
                .collect(),
        };
        // Most edits are undone, or the text would soon be noise.
        if dice.below(4) > 0 {
            let end = edits.last().map_or(at, |(it, text)| it.start + text.len());
            let old_end = edits.first().map_or(at, |(it, _)| it.end);
            edits.push((at..end, &before[at..old_end]));
        }
        for (range, text) in edits {
            let old = document.text().to_owned();
            document.edit(range.clone(), text);
            let tree = document.tree();
            reused += tree.effort().bytes_reused;
            if let Some((found, wanted)) = difference(&tree, &fresh(document.text())) {
                let old = Some(old).filter(|old| old.len() < 2000);
                return Err(format!(
                    "with seed {seed}, {text:?} at {range:?} in {old:?} gives {found}, not {wanted}"
                ));
            }
        }
    }
    Ok(reused)
}

fn difference<R: Copy, T: Copy + Debug, E: Debug>(
    found: &Tree<'_, R, T, E>,
    wanted: &Tree<'_, R, T, E>,
) -> Option<(String, String)> {
    let [errors, fresh_errors] = [found, wanted].map(|tree| format!("{:?}", tree.errors()));
    if errors != fresh_errors {
        return Some((errors, fresh_errors));
    }
    let [nodes, fresh_nodes] = [found, wanted].map(|tree| {
        let nodes = tree.root().descendants().map(|node| {
            let marks = [node.is_missing(), node.is_skipped(), node.is_trivia()];
            Some((node.name(), node.span(), marks, node.children().count()))
        });
        nodes.chain([None])
    });
    let (node, fresh_node) = nodes.zip(fresh_nodes).find(|(one, other)| one != other)?;
    Some((format!("{node:?}"), format!("{fresh_node:?}")))
}

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        random(&mut self.0, bound)
    }

    /// Short more often than long.
    fn range(&mut self, text: &str) -> Range<usize> {
        let start = self.below(text.len() + 1);
        let longest = 1 << self.below(8);
        let end = text.len().min(start + 1 + self.below(longest));
        let [start, end] = [start, end].map(|at| {
            (at..)
                .find(|&at| text.is_char_boundary(at))
                .expect("the end is a boundary")
        });
        start..end
    }
}
