//! Types into documents, and times each key.

use std::time::Duration;

use ll1_harness::random::Random;
use ll1_harness::{Document, timed};
use tree_sitter::Point;

use crate::language::{Language, Row};

/// A text with a tree that follows its edits.
pub trait Editor {
    /// Replaces so many bytes, on one line, and brings the tree up to date. Tells whether it has errors.
    fn edit(&mut self, place: Place, removed: usize, text: &str) -> bool;
}

#[derive(Clone, Copy)]
pub struct Place {
    pub offset: usize,
    pub point: Point,
}

const KEYS: usize = 100;
const LINES: usize = 5;

/// The median time of a letter that is added to a word, and the mean time of the keys of a line. `rows` take turns at
/// each place.
pub fn time(
    language: &Language,
    rows: &[&Row],
    files: &[&Document],
) -> Result<Vec<[Duration; 2]>, String> {
    let mut random = Random::new(1);
    let mut keys = vec![Vec::new(); rows.len()];
    let mut lines = vec![Duration::ZERO; rows.len()];
    for Document { name, text } in files {
        let open = |row: &&Row| row.editor.expect("only such rows are chosen")(text);
        let mut editors: Vec<_> = rows.iter().map(open).collect();
        let letters: Vec<_> = text
            .match_indices(|c: char| c.is_ascii_lowercase())
            .collect();
        for _ in 0..KEYS {
            let place = place(text, letters[random.below(letters.len())].0 + 1);
            for (editor, times) in editors.iter_mut().zip(&mut keys) {
                times.push(timed("x", |key| editor.edit(place, 0, key)));
                editor.edit(place, 1, "");
            }
        }
        let starts_line = |&at: &usize| text[..at].trim_end_matches([' ', '\t']).ends_with('\n');
        let starts = text
            .match_indices(language.statement_start)
            .map(|(at, _)| at);
        let starts: Vec<_> = starts.filter(starts_line).collect();
        if starts.is_empty() {
            return Err(format!("{name} has no place for a statement"));
        }
        for _ in 0..LINES {
            let start = starts[random.below(starts.len())];
            for (editor, total) in editors.iter_mut().zip(&mut lines) {
                let start = place(text, start);
                for (count, key) in language.typed.match_indices(|_| true) {
                    let (offset, column) = (start.offset + count, start.point.column + count);
                    let place = Place {
                        offset,
                        point: Point {
                            column,
                            ..start.point
                        },
                    };
                    *total += timed(key, |key| editor.edit(place, 0, key));
                }
                if editor.edit(start, language.typed.len(), "") {
                    return Err(format!("{name} has errors after its edits are undone"));
                }
            }
        }
    }
    let typed = (files.len() * LINES * language.typed.len()) as u32;
    let summary = |(mut keys, line): (Vec<_>, Duration)| {
        keys.sort();
        [keys[keys.len() / 2], line / typed]
    };
    Ok(keys.into_iter().zip(lines).map(summary).collect())
}

fn place(text: &str, offset: usize) -> Place {
    let before = &text[..offset];
    let column = offset - before.rfind('\n').map_or(0, |at| at + 1);
    let point = Point::new(before.matches('\n').count(), column);
    Place { offset, point }
}

#[cfg(any(feature = "python", feature = "javascript"))]
pub struct TreeSitter {
    pub parser: tree_sitter::Parser,
    pub text: String,
    pub tree: tree_sitter::Tree,
}

#[cfg(any(feature = "python", feature = "javascript"))]
impl Editor for TreeSitter {
    fn edit(&mut self, Place { offset, point }: Place, removed: usize, text: &str) -> bool {
        self.text.replace_range(offset..offset + removed, text);
        self.tree.edit(&tree_sitter::InputEdit {
            start_byte: offset,
            old_end_byte: offset + removed,
            new_end_byte: offset + text.len(),
            start_position: point,
            old_end_position: Point::new(point.row, point.column + removed),
            new_end_position: Point::new(point.row, point.column + text.len()),
        });
        let tree = self.parser.parse(&self.text, Some(&self.tree));
        self.tree = tree.expect("the parser has a language");
        self.tree.root_node().has_error()
    }
}

impl<R: Copy, T: Copy, E> Editor for ll1_runtime::Document<'_, R, T, E> {
    fn edit(&mut self, Place { offset, .. }: Place, removed: usize, text: &str) -> bool {
        self.edit(offset..offset + removed, text);
        !self.tree().errors().is_empty()
    }
}
