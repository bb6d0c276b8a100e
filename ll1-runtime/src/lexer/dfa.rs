use super::Kind;
use crate::machine::{Halves, Words};

/// A DFA over classes of characters. State 0 is dead and state 1 is the start.
pub struct Dfa<'t> {
    pub class_count: usize,
    pub ascii_classes: &'t [u8],
    /// The rest of Unicode, as the sorted first code points of ranges and each range's class.
    pub range_starts: Words<'t>,
    pub range_classes: Halves<'t>,
    /// A row of `class_count` states for each state.
    pub edges: Halves<'t>,
    /// For each state its token, or `NOT_ACCEPTING` plus the nearest token that it leads to, or `ASKS`
    /// plus an index in `Grammar::guards`. A guard state reads nothing: its edge 0 is for "no", and 1 for "yes".
    pub tokens: Halves<'t>,
    /// Whether what it matches depends on the text of `$1`.
    pub reads_capture: bool,
}

pub const NOT_ACCEPTING: Kind = 0x8000;
pub const ASKS: u16 = 0xC000;
pub(super) const DEAD: u16 = 0;
pub(super) const START: u16 = 1;

impl Dfa<'_> {
    pub const EMPTY: Self = Self {
        class_count: 0,
        ascii_classes: &[],
        range_starts: Words::new(&[]),
        range_classes: Halves::new(&[]),
        edges: Halves::new(&[]),
        tokens: Halves::new(&[]),
        reads_capture: false,
    };

    #[inline]
    pub(super) fn step(&self, state: u16, c: char) -> u16 {
        let class = match self.ascii_classes.get(c as usize) {
            Some(&class) => u16::from(class),
            None => self
                .range_classes
                .get(self.range_starts.count_up_to(c.into()) - 1),
        };
        self.edge(state, class)
    }

    /// Whether a match starts with this byte, if that alone tells.
    #[inline]
    pub(super) fn matches_by(&self, first: u8) -> Option<bool> {
        if !first.is_ascii() || self.accepts(START) || self.guard(START).is_some() {
            return None;
        }
        let state = self.step(START, first.into());
        (state == DEAD || self.accepts(state)).then_some(state != DEAD)
    }

    #[inline]
    pub(super) fn edge(&self, state: u16, class: u16) -> u16 {
        self.edges
            .get(usize::from(state) * self.class_count + usize::from(class))
    }

    #[inline]
    pub(super) fn guard(&self, state: u16) -> Option<usize> {
        let index = self.tokens.get(state.into()).checked_sub(ASKS);
        index.map(usize::from)
    }

    #[inline]
    pub(super) fn accepts(&self, state: u16) -> bool {
        self.tokens.get(state.into()) < NOT_ACCEPTING
    }

    pub(super) fn has_edge(&self, state: u16) -> bool {
        (0..self.class_count as u16).any(|class| self.edge(state, class) != DEAD)
    }

    /// The token of each accepting state.
    pub(super) fn kinds(&self) -> impl Iterator<Item = Kind> {
        self.tokens.iter().filter(|&kind| kind < NOT_ACCEPTING)
    }

    #[inline]
    pub(super) fn token(&self, state: u16) -> Kind {
        self.tokens.get(state.into()) % NOT_ACCEPTING
    }
}
