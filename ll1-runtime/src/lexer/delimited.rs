//! Tokens of the form `opener .. closer`. The DFA finds the opener.

use core::ops::Range;

use super::dfa::{DEAD, Dfa, START};
use super::run_until;

pub struct Closer<'t> {
    /// The closer's text, split at each `$1`.
    pub parts: &'t [&'t str],
    pub capture: Option<Capture<'t>>,
    /// Whether openers inside count. They are those with the same text as the first.
    pub nested: bool,
    /// Whether ASCII letters match in any case.
    pub fold_case: bool,
    /// Called through a pointer so that a parser without delimited tokens does not link it.
    pub find: fn(&Closer<'_>, &str, Range<usize>) -> Option<usize>,
}

/// The opener's pattern in three pieces, to find the text of its group.
pub struct Capture<'t> {
    pub before: Dfa<'t>,
    pub group: Dfa<'t>,
    pub after: Dfa<'t>,
}

impl Closer<'_> {
    pub const EMPTY: Self = Self {
        parts: &[],
        capture: None,
        nested: false,
        fold_case: false,
        find: find_end,
    };

    /// The end of the closer if it stands at `at`.
    fn end_at(&self, bytes: &[u8], mut at: usize, group: &str) -> Option<usize> {
        for (index, part) in self.parts.iter().enumerate() {
            for piece in [if index > 0 { group } else { "" }, part] {
                at += self.stands_at(bytes, at, piece).then_some(piece.len())?;
            }
        }
        Some(at)
    }

    fn stands_at(&self, bytes: &[u8], at: usize, text: &str) -> bool {
        let Some(found) = bytes[at..].get(..text.len()) else {
            return false;
        };
        if self.fold_case {
            found.eq_ignore_ascii_case(text.as_bytes())
        } else {
            found == text.as_bytes()
        }
    }
}

fn find_end(closer: &Closer<'_>, text: &str, opener: Range<usize>) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut at = opener.end;
    let opener = &text[opener];
    let group = closer
        .capture
        .as_ref()
        .and_then(|capture| capture.group_of(opener))
        .unwrap_or("");
    let Some(first) = closer
        .parts
        .iter()
        .flat_map(|part| [*part, group])
        .find_map(|piece| piece.bytes().next())
    else {
        return Some(at);
    };
    let second = if closer.nested {
        opener.as_bytes()[0]
    } else {
        first
    };
    let other_case = |byte: u8| {
        if closer.fold_case && byte.is_ascii_alphabetic() {
            byte ^ 0x20
        } else {
            byte
        }
    };
    let stops = [first, other_case(first), second, other_case(second)];
    let mut open = 1_usize;
    while open > 0 {
        at = run_until(bytes, at, stops, 0);
        if at == bytes.len() {
            return None;
        } else if let Some(end) = closer.end_at(bytes, at, group) {
            (open, at) = (open - 1, end);
        } else if closer.nested && closer.stands_at(bytes, at, opener) {
            (open, at) = (open + 1, at + opener.len());
        } else {
            at += 1;
        }
    }
    Some(at)
}

impl Capture<'_> {
    /// Like a greedy regex, tries the longest reading of each piece first.
    fn group_of<'a>(&self, opener: &'a str) -> Option<&'a str> {
        match_ends(&self.before, opener)
            .into_iter()
            .rev()
            .find_map(|start| {
                let rest = &opener[start..];
                let fits = |&end: &usize| {
                    match_ends(&self.after, &rest[end..]).last() == Some(&(rest.len() - end))
                };
                match_ends(&self.group, rest)
                    .into_iter()
                    .rfind(fits)
                    .map(|end| &rest[..end])
            })
    }
}

/// The length of each start of `text` that the DFA accepts.
fn match_ends(dfa: &Dfa<'_>, text: &str) -> alloc::vec::Vec<usize> {
    let states = text.char_indices().scan(START, |state, (at, c)| {
        *state = dfa.step(*state, c);
        (*state != DEAD).then_some((*state, at + c.len_utf8()))
    });
    [(START, 0)]
        .into_iter()
        .chain(states)
        .filter(|&(state, _)| dfa.accepts(state))
        .map(|(_, end)| end)
        .collect()
}
