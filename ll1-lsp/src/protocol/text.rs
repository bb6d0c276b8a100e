//! A text, and the protocol's positions in it: lines end at `\n`, `\r\n` or `\r`, and columns count
//! UTF-16 units.

use std::ops::Range;
use std::sync::OnceLock;

use ll1_runtime::line_starts;
use lsp_types::Position;

#[derive(Clone)]
pub struct Text {
    string: String,
    /// Found when they are first asked for, which for most files of a workspace is never.
    line_starts: OnceLock<Vec<usize>>,
    /// Columns of the first line that the editor has and this text lacks: a byte-order mark.
    hidden: usize,
    /// Where each character beyond ASCII ends, with how many more bytes than units there are up to there.
    /// A file of one long line would otherwise be counted from its start for each token.
    wide: OnceLock<Vec<(usize, usize)>>,
}

impl Text {
    pub fn new(string: String) -> Self {
        Self {
            line_starts: OnceLock::new(),
            string,
            hidden: 0,
            wide: OnceLock::new(),
        }
    }

    pub fn hiding(self, hidden: usize) -> Self {
        Self { hidden, ..self }
    }

    pub fn as_str(&self) -> &str {
        &self.string
    }

    pub fn replace(&mut self, range: Range<usize>, new: &str) {
        self.string.replace_range(range.clone(), new);
        if let Some(wide) = self.wide.get_mut() {
            let kept = wide.partition_point(|&(end, _)| end <= range.start);
            let moved = wide.partition_point(|&(end, _)| end <= range.end);
            let (before, old) = (excess(&wide[..kept]), excess(&wide[..moved]));
            let mut fresh = wide_characters(new);
            let added = excess(&fresh);
            for (end, excess) in &mut fresh {
                (*end, *excess) = (range.start + *end, before + *excess);
            }
            for (end, excess) in &mut wide[moved..] {
                *end = *end + new.len() - range.len();
                *excess = *excess + before + added - old;
            }
            wide.splice(kept..moved, fresh);
        }
        let Some(starts) = self.line_starts.get_mut() else {
            return;
        };
        // The byte before the edit is read again, since a `\r` there may gain or lose its `\n`.
        let from = range.start.saturating_sub(1);
        let kept = starts.partition_point(|&start| start <= from);
        let moved = starts.partition_point(|&start| start <= range.end);
        for start in &mut starts[moved..] {
            *start = *start + new.len() - range.len();
        }
        let fresh = line_starts(&self.string, from..range.start + new.len());
        starts.splice(kept..moved, fresh);
    }

    fn starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let later_lines = line_starts(&self.string, 0..self.string.len());
            [0].into_iter().chain(later_lines).collect()
        })
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(line) = self.line(position.line as usize) else {
            return self.string.len();
        };
        let hidden = if position.line == 0 { self.hidden } else { 0 };
        let column = (position.character as usize).saturating_sub(hidden);
        let units = self.units_before(line.start).saturating_add(column);
        let wide = self.wide();
        let count = wide.partition_point(|&(end, excess)| end - excess <= units);
        let offset = line.end.min(units.saturating_add(excess(&wide[..count])));
        // Between the halves of a pair is the start of their character.
        offset - usize::from(!self.string.is_char_boundary(offset))
    }

    pub fn offsets(&self, range: lsp_types::Range) -> Range<usize> {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let number = self.line_of(offset);
        let line = self.line(number).expect("each offset has a line");
        let hidden = if number == 0 { self.hidden } else { 0 };
        let column = self.units_before(offset.min(line.end)) - self.units_before(line.start);
        Position {
            line: number as u32,
            character: (hidden + column) as u32,
        }
    }

    pub fn range(&self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts().partition_point(|&start| start <= offset) - 1
    }

    /// Without its line break.
    pub fn line(&self, number: usize) -> Option<Range<usize>> {
        let start = *self.starts().get(number)?;
        let next = self.starts().get(number + 1);
        let line = &self.string[start..next.map_or(self.string.len(), |&next| next)];
        Some(start..start + line.trim_end_matches(['\r', '\n']).len())
    }

    /// Whether only blanks stand before the offset on its line.
    pub fn starts_line(&self, offset: usize) -> bool {
        let start = self.starts()[self.line_of(offset)];
        self.string[start..offset].trim_end().is_empty()
    }

    fn units_before(&self, offset: usize) -> usize {
        let count = self.wide().partition_point(|&(end, _)| end <= offset);
        offset - excess(&self.wide()[..count])
    }

    fn wide(&self) -> &[(usize, usize)] {
        self.wide.get_or_init(|| wide_characters(&self.string))
    }
}

/// How many more bytes than units these characters have.
fn excess(wide: &[(usize, usize)]) -> usize {
    wide.last().map_or(0, |&(_, excess)| excess)
}

fn wide_characters(text: &str) -> Vec<(usize, usize)> {
    if text.is_ascii() {
        return Vec::new();
    }
    let mut excess = 0;
    let wide = text.char_indices().filter(|(_, c)| !c.is_ascii());
    wide.map(|(at, c)| {
        excess += c.len_utf8() - c.len_utf16();
        (at + c.len_utf8(), excess)
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_edit_leaves_the_indexes_that_a_new_text_has() {
        let samples = [
            "",
            "a",
            "\r",
            "\n",
            "\r\n",
            "\n\r",
            "a\r\nb\rc\n\r",
            "é\n😀aé",
        ];
        for (old, new) in samples.iter().flat_map(|old| samples.map(|new| (old, new))) {
            for (start, end) in (0..=old.len()).flat_map(|end| (0..=end).map(move |it| (it, end))) {
                if old.get(start..end).is_none() {
                    continue;
                }
                let mut text = Text::new(old.to_string());
                text.position(0);
                text.replace(start..end, new);
                let fresh = Text::new(text.string.clone());
                assert_eq!((text.starts(), text.wide()), (fresh.starts(), fresh.wide()));
            }
        }
    }

    #[test]
    fn columns_count_utf16_units() {
        let text = Text::new("é😀x\r\n😀\ry".into());
        let at = |line, character| Position { line, character };
        for (offset, position) in [(2, at(0, 1)), (6, at(0, 3)), (13, at(1, 2)), (14, at(2, 0))] {
            assert_eq!(text.position(offset), position);
            assert_eq!(text.offset(position), offset);
        }
        let beyond = [at(0, 2), at(0, 99), at(9, 0)];
        assert_eq!(beyond.map(|it| text.offset(it)), [2, 7, 15]);
    }
}
