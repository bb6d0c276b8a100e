//! The comments of the foreign files and the importer's own remarks, by their place.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use crate::base::diagnostic::{FileId, Span};

/// A file and an offset in it.
pub type Place = (FileId, u32);

#[derive(Clone, Default)]
pub struct Comments(BTreeMap<Place, Vec<Comment>>);

#[derive(Clone)]
pub struct Comment {
    /// Each with its `//`.
    pub lines: Vec<String>,
    pub span: Span,
}

impl Comments {
    /// `text` has the delimiters of its format.
    pub fn keep(&mut self, span: Span, text: &str) {
        self.add(span, bare_lines(text.trim()));
    }

    pub fn remark(&mut self, span: Span, message: &str) {
        self.add(span, vec![format!("import: {message}")]);
    }

    /// Removes those that start in a range.
    pub fn take(&mut self, range: impl RangeBounds<Place>) -> Vec<Comment> {
        let places: Vec<_> = self.0.range(range).map(|(&place, _)| place).collect();
        let taken = places.iter().filter_map(|place| self.0.remove(place));
        taken.flatten().collect()
    }

    fn add(&mut self, span: Span, lines: Vec<String>) {
        // The space keeps a line that starts with `/` or `!` from becoming a doc comment.
        let commented = |line: String| {
            let line = line.replace(|c: char| c.is_control() && c != '\t', " ");
            format!("// {line}").trim_end().to_owned()
        };
        self.0
            .entry((span.file, span.start))
            .or_default()
            .push(Comment {
                lines: lines.into_iter().map(commented).collect(),
                span,
            });
    }
}

/// Without delimiters, a margin of stars, and the indentation that all lines share.
fn bare_lines(comment: &str) -> Vec<String> {
    if let Some(line) = comment.strip_prefix("//").or(comment.strip_prefix('#')) {
        return vec![line.strip_prefix(' ').unwrap_or(line).into()];
    }
    let inner = comment[2..comment.len() - 2].trim_matches('*').trim_end();
    let (first, rest) = inner.split_once('\n').unwrap_or((inner, ""));
    let mut rest: Vec<_> = rest.lines().collect();
    let is_blank = |line: &str| line.trim().is_empty();
    if rest
        .iter()
        .all(|line| is_blank(line) || line.trim_start().starts_with('*'))
    {
        rest.iter_mut()
            .for_each(|line| *line = line.trim_start().trim_start_matches('*'));
    }
    let indentation = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let shared = rest
        .iter()
        .filter(|line| !is_blank(line))
        .map(indentation)
        .min();
    let rest = rest
        .iter()
        .map(|line| line.get(shared.unwrap_or(0)..).unwrap_or(""));
    let lines = [first.trim()].into_iter().chain(rest);
    lines
        .skip_while(|line| is_blank(line))
        .map(String::from)
        .collect()
}
