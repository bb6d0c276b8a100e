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
    /// Whether letters match in any case, as those of a literal do.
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
    fn end_at(&self, text: &str, mut at: usize, group: &str) -> Option<usize> {
        for (index, part) in self.parts.iter().enumerate() {
            for piece in [if index > 0 { group } else { "" }, part] {
                at = self.piece_end_at(text, at, piece)?;
            }
        }
        Some(at)
    }

    /// In another case a letter may have another length.
    fn piece_end_at(&self, text: &str, at: usize, piece: &str) -> Option<usize> {
        if !self.fold_case {
            return text.as_bytes()[at..]
                .starts_with(piece.as_bytes())
                .then_some(at + piece.len());
        }
        let mut found = text.get(at..)?.chars();
        piece
            .chars()
            .all(|wanted| found.next().is_some_and(|c| is_case_of(c, wanted)))
            .then(|| text.len() - found.as_str().len())
    }
}

/// An ASCII letter has only its two cases. Any other has all that Unicode's simple folding gives it.
fn is_case_of(c: char, letter: char) -> bool {
    fn single(mut chars: impl ExactSizeIterator<Item = char>) -> Option<char> {
        chars.next().filter(|_| chars.len() == 0)
    }
    // By way of the capital, `ς` meets `σ`. The Turkish `ı` must not meet `i`.
    let fold = |c: char| {
        let upper = single(c.to_uppercase()).filter(|_| c != 'ı').unwrap_or(c);
        single(upper.to_lowercase()).unwrap_or(upper)
    };
    c.eq_ignore_ascii_case(&letter) || !letter.is_ascii() && fold(c) == fold(letter)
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
    // The other cases of a letter beyond ASCII may start with any byte.
    let can_skip = !closer.fold_case || stops.is_ascii();
    let mut open = 1_usize;
    while open > 0 {
        if can_skip {
            at = run_until(bytes, at, stops, 0);
        }
        if at == bytes.len() {
            return None;
        } else if let Some(end) = closer.end_at(text, at, group) {
            (open, at) = (open - 1, end);
        } else if let Some(end) = closer
            .nested
            .then(|| closer.piece_end_at(text, at, opener))
            .flatten()
        {
            (open, at) = (open + 1, end);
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

#[cfg(test)]
mod tests {
    use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

    /// The generator folds literals with regex-syntax. Its Unicode and the compiler's may differ in
    /// age, so these are the scripts that have long been settled.
    #[test]
    fn closers_fold_as_literals_do() {
        let letters = || {
            ('\0'..='\u{17F}')
                .chain('Ά'..='ώ')
                .chain('Ѐ'..='џ')
                .chain(['ẞ', '\u{2126}', '\u{212A}', '\u{212B}'])
        };
        for letter in letters().filter(|c| !c.is_ascii()) {
            let mut cases = ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]);
            cases.case_fold_simple();
            for c in letters() {
                let is_case = cases
                    .iter()
                    .any(|range| (range.start()..=range.end()).contains(&c));
                assert_eq!(super::is_case_of(c, letter), is_case, "{c} and {letter}");
            }
        }
    }
}
