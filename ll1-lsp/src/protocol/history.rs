//! Where a text has been edited, so that whoever has an older version of it need not compare the two.

use std::collections::VecDeque;
use std::ops::Range;

/// Edits that are kept. A text that is further behind is replaced whole.
const REMEMBERED: usize = 64;

/// The edits of a text, each with the revision that it led to. The first touches all of it.
#[derive(Clone)]
pub struct History(VecDeque<(u64, Untouched)>);

/// How many bytes are the same in two versions, at their start and at their end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Untouched {
    start: usize,
    end: usize,
}

impl History {
    pub fn new(revision: u64) -> Self {
        Self([(revision, Untouched::default())].into())
    }

    pub fn push(&mut self, revision: u64, untouched: Untouched) {
        self.0.push_back((revision, untouched));
        if self.0.len() > REMEMBERED {
            self.0.pop_front();
            self.0[0].1 = Untouched::default();
        }
    }

    /// The one edit that brings an old text, which had this revision, up to the present one.
    pub fn edit_since<'a>(
        &self,
        revision: u64,
        old: &str,
        new: &'a str,
    ) -> Option<(Range<usize>, &'a str)> {
        let later = self.0.iter().filter(|&&(own, _)| own > revision);
        let untouched = later.map(|&(_, it)| it).reduce(Untouched::and)?;
        Some(untouched.edit(old, new))
    }
}

impl Untouched {
    /// By an edit of a text. Some clients send all of it for one letter, so the new part is compared with the old.
    pub fn by(text: &str, range: Range<usize>, new: &str) -> Self {
        let old = &text[range.clone()];
        let same = |(a, b): &(u8, u8)| a == b;
        let start = old.bytes().zip(new.bytes()).take_while(same).count();
        let start = (0..=start).rfind(|&at| old.is_char_boundary(at));
        let start = start.unwrap_or(0);
        let ends = old[start..].bytes().rev().zip(new[start..].bytes().rev());
        let end = ends.take_while(same).count();
        let end = (0..=end).rfind(|&it| old.is_char_boundary(old.len() - it));
        Self {
            start: range.start + start,
            end: text.len() - range.end + end.unwrap_or(0),
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.min(other.end),
        }
    }

    fn edit<'a>(self, old: &str, new: &'a str) -> (Range<usize>, &'a str) {
        let Self { start, end } = self;
        (start..old.len() - end, &new[start..new.len() - end])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_untouched_cuts_no_character_and_does_not_overlap() {
        let ends = |old: &str, new| {
            let Untouched { start, end } = Untouched::by(old, 0..old.len(), new);
            (start, end)
        };
        assert_eq!(ends("aéb", "aèb"), (1, 1));
        assert_eq!(ends("é", "©"), (0, 0));
        assert_eq!(ends("aa", "aaa"), (2, 0));
        assert_eq!(ends("abc", "ac"), (1, 1));
    }

    #[test]
    fn one_edit_brings_any_older_text_up_to_date() {
        let mut texts = vec!["closed since".to_owned(), "abcdefghij".repeat(3)];
        let mut history = History::new(1);
        for step in 2..3 * REMEMBERED {
            let mut text = texts[step - 1].clone();
            let start = step * 7 % (text.len() - 2);
            let (range, new) = (start..start + step % 3, &"xyz"[..step % 4]);
            history.push(step as u64, Untouched::by(&text, range.clone(), new));
            text.replace_range(range, new);
            for (revision, old) in texts.iter().enumerate() {
                let (range, new) = history.edit_since(revision as u64, old, &text).unwrap();
                assert_eq!([&old[..range.start], new, &old[range.end..]].concat(), text);
                assert!(revision + 1 < step || range.len() + new.len() <= 5);
            }
            texts.push(text);
        }
    }
}
