//! Characters that no pattern tells apart form one class, so `\p{XID_Continue}` costs a DFA one column.

use super::budget::{Budget, Limit};

/// Sorted, disjoint ranges, both ends included.
pub type Chars = Vec<(char, char)>;

/// Classes are numbered in the order of their first characters, so those of ASCII fit a byte.
pub struct Alphabet {
    /// The first character of each range, from `'\0'` up, with the range's class.
    pub ranges: Vec<(char, usize)>,
    pub class_count: usize,
}

impl Alphabet {
    /// Also returns the classes that make up each of the `sets`.
    pub(super) fn new(
        sets: &[Chars],
        budget: &mut Budget,
    ) -> Result<(Self, Vec<Vec<usize>>), Limit> {
        let after = |last: char| (last..=char::MAX).nth(1);
        let bounds = sets
            .iter()
            .flatten()
            .flat_map(|&(first, last)| [Some(first), after(last)])
            .flatten();
        let mut starts: Vec<_> = bounds.chain(['\0', '\u{80}']).collect();
        starts.sort();
        starts.dedup();
        let pieces = |&(first, last): &(char, char)| {
            starts.partition_point(|&start| start < first)
                ..starts.partition_point(|&start| start <= last)
        };

        // Each set moves the pieces that it holds out of their class, to a new one for each old one.
        let mut classes = vec![0; starts.len()];
        let mut moved_to = vec![0];
        let mut members = Vec::new();
        for set in sets {
            let first_new = moved_to.len();
            let held: Vec<_> = set.iter().flat_map(pieces).collect();
            budget.spend(held.len())?;
            for &piece in &held {
                if moved_to[classes[piece]] < first_new {
                    moved_to[classes[piece]] = moved_to.len();
                    moved_to.push(0);
                }
                classes[piece] = moved_to[classes[piece]];
            }
            members.push(held);
        }

        let mut numbers = vec![None; moved_to.len()];
        let mut class_count = 0;
        for class in &mut classes {
            *class = *numbers[*class].get_or_insert_with(|| {
                class_count += 1;
                class_count - 1
            });
        }
        if class_count > usize::from(u16::MAX) {
            return Err(Limit::Work);
        }
        for held in &mut members {
            held.iter_mut().for_each(|piece| *piece = classes[*piece]);
            held.sort();
            held.dedup();
        }
        Ok((
            Self {
                ranges: starts.into_iter().zip(classes).collect(),
                class_count,
            },
            members,
        ))
    }

    pub fn class_of(&self, c: char) -> usize {
        self.ranges[self.ranges.partition_point(|&(start, _)| start <= c) - 1].1
    }

    /// A character of a class, if possible one that is easy to read.
    pub(super) fn example(&self, class: usize) -> char {
        let starts = self.ranges.iter().map(|&(start, _)| start);
        let mut candidates = (' '..='~').chain(['\n']).chain(starts);
        let found = candidates.find(|&c| self.class_of(c) == class);
        found.expect("each class has a range")
    }

    /// The ranges past ASCII.
    pub fn wide_ranges(&self) -> &[(char, usize)] {
        &self.ranges[self.ranges.partition_point(|(start, _)| start.is_ascii())..]
    }
}
