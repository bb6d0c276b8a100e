//! The right side of a rule or of a token.

use super::Chars;
use crate::base::limits;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// `"if"`, never empty
    Text(String),
    /// `[a-z]`, in a pattern
    Chars(Chars),
    /// A rule or a terminal. In a pattern, a token or a fragment.
    Name(String),
    /// ANTLR's `.`, in a rule
    AnyToken,
    /// The end of the input
    End,
    /// `a b`. With no items it is empty.
    Sequence(Vec<Expr>),
    /// `(a | b)`. With no alternatives it matches nothing.
    Choice(Vec<Expr>),
    /// `a*`
    Repeat(Box<Expr>, Repetition),
    /// `a - b`
    Except(Box<Expr>, Box<Expr>),
    /// `&a`
    Before(Box<Expr>),
    /// `!a`, in a rule
    NotBefore(Box<Expr>),
    /// `name:a`
    Bound(String, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Repetition {
    pub times: Times,
    pub is_lazy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Times {
    AtMostOnce,
    Any,
    AtLeastOnce,
}

impl Times {
    pub fn of(sign: &str) -> Self {
        match sign {
            "?" => Self::AtMostOnce,
            "*" => Self::Any,
            _ => Self::AtLeastOnce,
        }
    }

    pub fn sign(self) -> char {
        match self {
            Self::AtMostOnce => '?',
            Self::Any => '*',
            Self::AtLeastOnce => '+',
        }
    }
}

impl Expr {
    pub const EMPTY: Self = Self::Sequence(Vec::new());
    pub const NOTHING: Self = Self::Choice(Vec::new());

    pub fn text(text: &str) -> Self {
        match text {
            "" => Self::EMPTY,
            _ => Self::Text(text.into()),
        }
    }

    pub fn chars(chars: Chars) -> Self {
        match chars.is_empty() {
            true => Self::NOTHING,
            false => Self::Chars(chars),
        }
    }

    /// Text as a run of sets, which no grammar-wide option affects.
    pub fn spelled(text: &str, ignores_case: bool) -> Self {
        let set = |c| match ignores_case {
            true => Chars::one(c).in_any_case(),
            false => Chars::one(c),
        };
        Self::sequence(text.chars().map(set).map(Self::Chars))
    }

    /// Flattened.
    pub fn sequence(items: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for item in items {
            match item {
                Self::Sequence(inner) => flat.extend(inner),
                _ if item == Self::NOTHING => return item,
                _ => flat.push(item),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Sequence, |[only]| only)
    }

    /// Flattened.
    pub fn choice(alternatives: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for alternative in alternatives {
            match alternative {
                Self::Choice(inner) => flat.extend(inner),
                _ => flat.push(alternative),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Choice, |[only]| only)
    }

    pub fn repeated(self, times: Times) -> Self {
        let is_lazy = false;
        self.repeated_as(Repetition { times, is_lazy })
    }

    pub fn repeated_as(self, repetition: Repetition) -> Self {
        match self {
            Self::Choice(mut only) if only.len() == 1 => only.remove(0).repeated_as(repetition),
            _ if self == Self::NOTHING && repetition.times == Times::AtLeastOnce => self,
            _ if self == Self::NOTHING || self == Self::EMPTY => Self::EMPTY,
            _ => Self::Repeat(Box::new(self), repetition),
        }
    }

    /// `x{2,3}` is `x x x?`. `None` if that is too long.
    pub fn counted(self, least: usize, most: Option<usize>) -> Option<Self> {
        let copies = most.unwrap_or(0).max(least);
        if copies.saturating_mul(self.walk().count()) > limits::ITEMS {
            return None;
        }
        let rest = match most {
            Some(_) => vec![self.clone().repeated(Times::AtMostOnce); copies - least],
            None => vec![self.clone().repeated(Times::Any)],
        };
        Some(Self::sequence([vec![self; least], rest].concat()))
    }

    pub fn except(self, other: Self) -> Self {
        Self::Except(Box::new(self), Box::new(other))
    }

    /// Its items if it is a sequence, else itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Sequence(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Its alternatives if it is a choice, else itself.
    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::Choice(alternatives) => alternatives,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn unbound(&self) -> &Self {
        match self {
            Self::Bound(_, item) => item,
            _ => self,
        }
    }

    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Name(name) => Some(name),
            _ => None,
        }
    }

    pub fn literal(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Itself and all that it holds, in the order written.
    pub fn walk(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let next = stack.pop()?;
            match next {
                Self::Sequence(inner) | Self::Choice(inner) => stack.extend(inner.iter().rev()),
                Self::Repeat(item, _)
                | Self::Before(item)
                | Self::NotBefore(item)
                | Self::Bound(_, item) => stack.push(item),
                Self::Except(kept, removed) => stack.extend([&**removed, kept]),
                _ => {}
            }
            Some(next)
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.walk().filter_map(Self::name)
    }

    pub fn has_end(&self) -> bool {
        self.walk().any(|it| *it == Self::End)
    }

    pub fn is_lazy(&self) -> bool {
        self.walk()
            .any(|it| matches!(it, Self::Repeat(_, repetition) if repetition.is_lazy))
    }

    /// With each expression directly inside it replaced. A group of one alternative stays a group.
    pub fn try_map<E>(&self, mut f: impl FnMut(&Self) -> Result<Self, E>) -> Result<Self, E> {
        let mut all = |inner: &[Self]| inner.iter().map(&mut f).collect::<Result<Vec<_>, E>>();
        Ok(match self {
            Self::Sequence(items) => Self::sequence(all(items)?),
            Self::Choice(only) if only.len() == 1 => Self::Choice(all(only)?),
            Self::Choice(alternatives) => Self::choice(all(alternatives)?),
            Self::Repeat(item, repetition) => f(item)?.repeated_as(*repetition),
            Self::Except(kept, removed) => f(kept)?.except(f(removed)?),
            Self::Before(item) => Self::Before(Box::new(f(item)?)),
            Self::NotBefore(item) => Self::NotBefore(Box::new(f(item)?)),
            Self::Bound(name, item) => Self::Bound(name.clone(), Box::new(f(item)?)),
            _ => self.clone(),
        })
    }

    pub fn map(&self, mut f: impl FnMut(&Self) -> Self) -> Self {
        let Ok(mapped) = self.try_map(|inner| Ok::<_, std::convert::Infallible>(f(inner)));
        mapped
    }

    /// With the outermost expressions replaced for which `f` has a replacement.
    pub fn replaced(&self, f: &mut impl FnMut(&Self) -> Option<Self>) -> Self {
        f(self).unwrap_or_else(|| self.map(|inner| inner.replaced(f)))
    }

    /// With no repetition lazy.
    pub fn eager(&self) -> Self {
        match self {
            Self::Repeat(item, repetition) => item.eager().repeated(repetition.times),
            _ => self.map(Self::eager),
        }
    }

    /// The set that it is, if it matches only single characters and has no names.
    pub fn as_chars(&self) -> Option<Chars> {
        match self {
            Self::Chars(chars) => Some(chars.clone()),
            Self::Text(text) if text.chars().count() == 1 => Some(Chars::all_of(text)),
            Self::Choice(alternatives) => {
                let sets: Option<Vec<_>> = alternatives.iter().map(Self::as_chars).collect();
                sets.map(Chars::union)
            }
            Self::Except(kept, removed) => Some(kept.as_chars()?.without(&removed.as_chars()?)),
            _ => None,
        }
    }

    /// Whether it matches the empty text, given that no name does.
    pub fn can_be_empty(&self) -> bool {
        match self {
            Self::Sequence(items) => items.iter().all(Self::can_be_empty),
            Self::Choice(alternatives) => alternatives.iter().any(Self::can_be_empty),
            Self::Repeat(item, it) => it.times != Times::AtLeastOnce || item.can_be_empty(),
            Self::Except(kept, removed) => kept.can_be_empty() && !removed.can_be_empty(),
            Self::Bound(_, item) => item.can_be_empty(),
            Self::Before(_) | Self::NotBefore(_) => true,
            _ => false,
        }
    }

    /// All its matches but the empty one: `a? b*` is `a b* | b+`.
    pub fn never_empty(&self) -> Self {
        match self {
            _ if !self.can_be_empty() => self.clone(),
            Self::Sequence(items) => Self::choice((0..items.len()).map(|first| {
                let rest = items[first + 1..].iter().cloned();
                Self::sequence([items[first].never_empty()].into_iter().chain(rest))
            })),
            Self::Repeat(item, repetition) if repetition.times != Times::AtMostOnce => {
                item.never_empty().repeated_as(Repetition {
                    times: Times::AtLeastOnce,
                    ..*repetition
                })
            }
            Self::Repeat(item, _) => item.never_empty(),
            Self::Except(kept, removed) => kept.never_empty().except((**removed).clone()),
            Self::Before(_) | Self::NotBefore(_) => Self::NOTHING,
            _ => self.map(Self::never_empty),
        }
    }
}
