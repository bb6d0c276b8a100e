//! Folding ranges. An editor can use only one for each first line.

use std::collections::BTreeMap;
use std::ops::Range;

use lsp_types::{FoldingRange, FoldingRangeKind};

use super::text::Text;

pub struct Folds<'a> {
    text: &'a Text,
    by_first_line: BTreeMap<usize, FoldingRange>,
}

impl<'a> Folds<'a> {
    pub fn new(text: &'a Text) -> Self {
        Self {
            text,
            by_first_line: BTreeMap::new(),
        }
    }

    /// It takes the place of an earlier one that starts on its line.
    pub fn region(&mut self, range: Range<usize>) {
        self.add(range, None);
    }

    /// A comment of several lines is a fold, and so is a run of comments that each start a line.
    pub fn comments(&mut self, comments: impl Iterator<Item = Range<usize>>) {
        let text = self.text;
        let mut runs: Vec<Range<usize>> = Vec::new();
        for comment in comments {
            let continues = |run: &Range<usize>| {
                text.line_of(run.end) + 1 == text.line_of(comment.start)
                    && text.as_str()[run.end..comment.start].trim().is_empty()
                    && text.starts_line(run.start)
            };
            match runs.last_mut().filter(|run| continues(run)) {
                Some(run) => run.end = comment.end,
                None => runs.push(comment),
            }
        }
        for run in runs {
            self.add(run, Some(FoldingRangeKind::Comment));
        }
    }

    pub fn finish(self) -> Vec<FoldingRange> {
        self.by_first_line.into_values().collect()
    }

    fn add(&mut self, range: Range<usize>, kind: Option<FoldingRangeKind>) {
        let first = self.text.line_of(range.start);
        let last = self.text.line_of(range.end);
        if first < last {
            let fold = FoldingRange {
                start_line: first as u32,
                end_line: last as u32,
                kind,
                ..FoldingRange::default()
            };
            self.by_first_line.insert(first, fold);
        }
    }
}
