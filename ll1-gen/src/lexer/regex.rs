//! What a pattern means, whichever way it was spelled.

use super::alphabet::Chars;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Regex {
    /// `"if"`
    Text { text: String, ignores_case: bool },
    /// `r"[a-z]"`
    Chars(Chars),
    /// `a b`
    Sequence(Vec<Regex>),
    /// `a | b`
    Choice(Vec<Regex>),
    /// `a*` or `r"a{2,3}?"`
    Repeat {
        item: Box<Regex>,
        min: u32,
        max: Option<u32>,
        is_lazy: bool,
    },
    /// `(a)`, or if raw `r"(a)"`
    Group { item: Box<Regex>, is_raw: bool },
    /// `r"$1"`
    Captured { ignores_case: bool },
    /// `&a` or `!a`
    Condition { item: Box<Regex>, is_negated: bool },
    /// `r"^"`, or for a line `r"(?m)^"`
    Start { is_of_line: bool },
}

/// A pattern in three pieces: before its group, the group, and after it.
pub type Split<'a> = [Vec<&'a Regex>; 3];

/// The most alternatives that may each have their own group.
const MAX_SPLITS: usize = 64;

impl Regex {
    /// Up to `max` characters of any kind and then this, as far as its first match.
    pub fn after_any(self, max: Option<u32>) -> Self {
        let any = Self::Repeat {
            item: Box::new(Self::Chars(vec![('\0', char::MAX)])),
            min: 0,
            max,
            is_lazy: true,
        };
        Self::Sequence(vec![any, self])
    }

    fn children(&self) -> &[Regex] {
        match self {
            Self::Text { .. } | Self::Chars(_) | Self::Captured { .. } | Self::Start { .. } => &[],
            Self::Sequence(items) | Self::Choice(items) => items,
            Self::Repeat { item, .. } | Self::Group { item, .. } | Self::Condition { item, .. } => {
                std::slice::from_ref(item)
            }
        }
    }

    fn has(&self, is_wanted: fn(&Self) -> bool) -> bool {
        is_wanted(self) || self.children().iter().any(|child| child.has(is_wanted))
    }

    /// About how much work a copy of it is.
    pub fn size(&self) -> usize {
        match self {
            Self::Text { text, .. } => 1 + text.len(),
            Self::Chars(chars) => 1 + chars.len(),
            _ => 1 + self.children().iter().map(Self::size).sum::<usize>(),
        }
    }

    pub fn reads_capture(&self) -> bool {
        self.has(|part| matches!(part, Self::Captured { .. }))
    }

    /// Whether its matches have no greatest length.
    pub fn is_endless(&self) -> bool {
        match self {
            Self::Repeat { max: None, .. } | Self::Captured { .. } => true,
            Self::Condition { .. } => false,
            _ => self.children().iter().any(Self::is_endless),
        }
    }

    /// Whether some match is made only of characters, `$1` and conditions for which `allows` holds.
    pub fn can_match(&self, allows: fn(&Self) -> bool) -> bool {
        match self {
            Self::Chars(chars) if chars.is_empty() => false,
            Self::Repeat { min: 0, .. } => true,
            Self::Choice(items) => items.iter().any(|item| item.can_match(allows)),
            Self::Sequence(_) | Self::Repeat { .. } | Self::Group { .. } => {
                self.children().iter().all(|item| item.can_match(allows))
            }
            _ => allows(self),
        }
    }

    /// Cuts each alternative around the group that `$1` stands for: the one group of a raw string that
    /// always takes part, or else the one such pair of brackets.
    pub fn splits(&self) -> Option<Vec<Split<'_>>> {
        self.splits_at(true).or_else(|| self.splits_at(false))
    }

    fn splits_at(&self, raw: bool) -> Option<Vec<Split<'_>>> {
        match self {
            Self::Group { item, is_raw } if *is_raw == raw => {
                // Brackets around alternatives that have their own are there only for the `|`.
                let is_mere_choice = !raw && matches!(**item, Self::Choice(_));
                let inner = is_mere_choice.then(|| item.splits_at(raw)).flatten();
                inner.or_else(|| Some(vec![[Vec::new(), vec![&**item], Vec::new()]]))
            }
            Self::Group { item, .. } => item.splits_at(raw),
            Self::Choice(items) => {
                let splits: Option<Vec<_>> = items.iter().map(|item| item.splits_at(raw)).collect();
                Some(splits?.concat()).filter(|splits| splits.len() <= MAX_SPLITS)
            }
            Self::Sequence(items) => {
                let mut with_group = (items.iter().enumerate())
                    .filter_map(|(index, item)| Some((index, item.splits_at(raw)?)));
                let (index, mut splits) = with_group.next()?;
                // To a reader of regular expressions, any earlier group would be number 1.
                let is_raw_group = |part: &Self| matches!(part, Self::Group { is_raw: true, .. });
                let is_second = raw && items[..index].iter().any(|item| item.has(is_raw_group));
                if is_second || with_group.next().is_some() {
                    return None;
                }
                for [before, _, after] in &mut splits {
                    before.splice(..0, &items[..index]);
                    after.extend(&items[index + 1..]);
                }
                Some(splits)
            }
            _ => None,
        }
    }
}
