//! Sets of characters.

use std::fmt::{self, Display, Formatter};

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

/// A set, and its spelling in a regular expression. That keeps the author's order and `\p{…}`.
#[derive(Clone, Debug)]
pub struct Chars {
    class: ClassUnicode,
    /// What stands between `[` or `[^`, and `]`.
    members: String,
    is_negated: bool,
}

impl Chars {
    pub fn none() -> Self {
        Self::of(ClassUnicode::empty())
    }

    pub fn any() -> Self {
        Self::none().negated()
    }

    pub fn one(c: char) -> Self {
        Self::range(c.into(), c.into())
    }

    pub fn all_of(text: &str) -> Self {
        Self::union(text.chars().map(Self::one))
    }

    /// Surrogates are left out, since no text has them.
    pub fn range(first: u32, last: u32) -> Self {
        let first = (first..=last.min(char::MAX.into())).find_map(char::from_u32);
        let last = (0..=last.min(char::MAX.into()))
            .rev()
            .find_map(char::from_u32);
        let range = first.zip(last).map(|(a, b)| ClassUnicodeRange::new(a, b));
        Self::of(ClassUnicode::new(range))
    }

    /// From what a regular expression has between brackets, such as `a-z\p{Greek}`.
    pub fn parse(members: &str) -> Option<Self> {
        let class = match regex_syntax::parse(&format!("[{members}]"))
            .ok()?
            .into_kind()
        {
            HirKind::Class(Class::Unicode(class)) => class,
            HirKind::Literal(literal) => Self::all_of(str::from_utf8(&literal.0).ok()?).class,
            _ => ClassUnicode::empty(),
        };
        Some(Self {
            class,
            members: members.into(),
            is_negated: false,
        })
    }

    /// Spelled by its ranges, or by those of its complement if they are fewer.
    pub fn of(class: ClassUnicode) -> Self {
        let is_negated = class.iter().last().is_some_and(|it| it.end() == char::MAX)
            && class.iter().next().is_some_and(|it| it.start() < ' ');
        let mut listed = class.clone();
        if is_negated {
            listed.negate();
        }
        Self {
            class,
            members: listed.iter().map(spelled_range).collect(),
            is_negated,
        }
    }

    pub fn union(sets: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::none();
        for set in sets {
            let before = all.class.clone();
            all.class.union(&set.class);
            match (before.ranges().is_empty(), all.class == before) {
                (true, _) => all = set,
                (_, true) => {}
                _ if all.is_negated || set.is_negated => all = Self::of(all.class),
                _ => all.members += &set.members,
            }
        }
        let by_ranges = Self::of(all.class.clone());
        if by_ranges.members.len() < all.members.len() {
            by_ranges
        } else {
            all
        }
    }

    pub fn negated(mut self) -> Self {
        self.class.negate();
        self.is_negated ^= true;
        self
    }

    pub fn without(&self, other: &Self) -> Self {
        let mut class = self.class.clone();
        class.difference(&other.class);
        let by_ranges = Self::of(class.clone());
        let by_difference = Self {
            class,
            members: format!("{}--{}", self.bracketed(), other.bracketed()),
            is_negated: false,
        };
        // Nested once more, so that a union can append to it.
        let members = by_difference.bracketed();
        match members.len() < by_ranges.members.len() && !by_ranges.is_empty() {
            true => Self {
                members,
                ..by_difference
            },
            false => by_ranges,
        }
    }

    /// With the other case of each letter. ASCII letters gain no look-alike, such as the Kelvin sign.
    pub fn in_any_case(self) -> Self {
        let ascii = Self::range(0, 0x7F).class;
        let mut folded = self.class.clone();
        folded.case_fold_simple();
        let mut beyond_ascii = self.class.clone();
        beyond_ascii.difference(&ascii);
        if beyond_ascii.ranges().is_empty() {
            folded.intersect(&ascii);
        }
        folded.difference(&self.class);
        Self::union([self, Self::of(folded)])
    }

    pub fn class(&self) -> &ClassUnicode {
        &self.class
    }

    pub fn is_empty(&self) -> bool {
        self.class.ranges().is_empty()
    }

    pub fn contains(&self, c: char) -> bool {
        let ranges = self.class.ranges();
        let at = ranges.partition_point(|range| range.end() < c);
        ranges.get(at).is_some_and(|range| range.start() <= c)
    }

    pub fn iter(&self) -> impl Iterator<Item = char> {
        self.class.iter().flat_map(|it| it.start()..=it.end())
    }

    /// Its character, if it has just one.
    pub fn only(&self) -> Option<char> {
        let mut chars = self.iter();
        chars.next().filter(|_| chars.next().is_none())
    }

    fn bracketed(&self) -> String {
        match (self.is_negated, self.members.is_empty()) {
            (true, true) => r"[\s\S]".into(),
            (false, true) => r"[^\s\S]".into(),
            (true, false) => format!("[^{}]", self.members),
            (false, false) => format!("[{}]", self.members),
        }
    }
}

impl PartialEq for Chars {
    fn eq(&self, other: &Self) -> bool {
        self.class == other.class
    }
}

/// As an atom of a regular expression.
impl Display for Chars {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.only() {
            Some(c) => f.write_str(&escaped(c, r"\.+*?()|[]{}^$")),
            None if *self == Self::any() => f.write_str("(?s:.)"),
            None => f.write_str(&self.bracketed()),
        }
    }
}

fn spelled_range(range: &ClassUnicodeRange) -> String {
    let spelled = |c: char| match c.is_ascii() || range.len() == 1 {
        true => escaped(c, r"\[]^-&~$"),
        false => format!(r"\u{{{:X}}}", u32::from(c)),
    };
    let (first, last) = (spelled(range.start()), spelled(range.end()));
    match range.len() {
        1 => first,
        2 => first + &last,
        _ => format!("{first}-{last}"),
    }
}

fn escaped(c: char, special: &str) -> String {
    match c {
        '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if special.contains(c) => format!(r"\{c}"),
        ' '..='~' => c.into(),
        _ if c.is_alphanumeric() => c.into(),
        ..='\x7F' => format!(r"\x{:02X}", u32::from(c)),
        _ => format!(r"\u{{{:X}}}", u32::from(c)),
    }
}
