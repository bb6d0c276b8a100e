//! Tokens of the form `opener .. closer`. The DFA finds the opener.

use super::dfa::Dfa;
use super::growing::{Growth, Mark};
use super::run_until;
use super::walk::{Finder, Subject};
use crate::Span;

pub struct Closer<'t> {
    /// The text of a closer that is a plain string, split at each `$1`.
    pub parts: &'t [&'t str],
    /// Any other closer, with all text before it. Its first match is its only one.
    pub pattern: Option<Dfa<'t>>,
    /// Whether openers inside count. They are those with the same text as the first.
    pub nested: bool,
    /// Whether letters match in any case, as those of a literal do.
    pub fold_case: bool,
    /// Called through a pointer so that a parser without delimited tokens does not link it.
    pub find: Find,
}

#[derive(Clone, Copy)]
pub struct Find(fn(&Closer<'_>, &[Capture<'_>], Subject<'_>, Span, &mut Finder) -> Option<usize>);

/// An alternative of a token's pattern in three pieces, to find the text of its group.
pub struct Capture<'t> {
    pub before: Dfa<'t>,
    pub group: Dfa<'t>,
    pub after: Dfa<'t>,
}

impl Closer<'_> {
    pub const EMPTY: Self = Self {
        parts: &[],
        pattern: None,
        nested: false,
        fold_case: false,
        find: Find(find_end),
    };

    /// Where the token with this opener ends.
    pub(super) fn end(
        &self,
        captures: &[Capture<'_>],
        subject: Subject<'_>,
        opener: Span,
        finder: &mut Finder,
    ) -> Option<usize> {
        (self.find.0)(self, captures, subject, opener, finder)
    }

    /// The end of `parts` if they stand at `at`.
    fn end_at(&self, text: &str, mut at: usize, group: &str) -> Option<usize> {
        for (index, part) in self.parts.iter().enumerate() {
            for piece in [if index > 0 { group } else { "" }, part] {
                at = copy_end(text, at, piece, self.fold_case)?;
            }
        }
        Some(at)
    }
}

/// The end of `piece` if it stands at `at`. In another case a letter may have another length.
pub(super) fn copy_end(text: &str, at: usize, piece: &str, fold_case: bool) -> Option<usize> {
    if !fold_case {
        return exact_copy_end(text, at, piece);
    }
    let mut found = text.get(at..)?.chars();
    piece
        .chars()
        .all(|wanted| found.next().is_some_and(|c| is_case_of(c, wanted)))
        .then(|| text.len() - found.as_str().len())
}

pub(super) fn exact_copy_end(text: &str, at: usize, piece: &str) -> Option<usize> {
    let is_there = text.as_bytes()[at..].starts_with(piece.as_bytes());
    is_there.then_some(at + piece.len())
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

fn find_end(
    closer: &Closer<'_>,
    captures: &[Capture<'_>],
    subject: Subject<'_>,
    opener: Span,
    finder: &mut Finder,
) -> Option<usize> {
    let id = (opener.end, captures.as_ptr().addr());
    let capture = match finder.growth.mark_of(id) {
        Some(group) => Span::from(group.at..group.at + group.state),
        None => group_of(captures, subject, opener, finder),
    };
    let is_kept = finder.growth.wants_mark() && !captures.is_empty();
    let mark = is_kept.then(|| Mark::new(capture.start, capture.len()));
    finder.growth.end(id, mark);
    let inside = Subject { capture, ..subject };
    match &closer.pattern {
        Some(pattern) => find_pattern(closer, pattern, inside, opener, finder),
        None => find_parts(closer, inside, opener, &mut finder.growth),
    }
}

fn find_pattern(
    closer: &Closer<'_>,
    pattern: &Dfa<'_>,
    subject: Subject<'_>,
    opener: Span,
    finder: &mut Finder,
) -> Option<usize> {
    let text = subject.text;
    let id = (opener.start, core::ptr::from_ref(closer).addr());
    let mut at = opener.end;
    let opener = &text[opener.range()];
    let mut open = 1_usize;
    let mut mark = finder.growth.mark_of(id);
    if let Some(mark) = mark {
        (open, at) = (mark.state, mark.at);
    }
    while open > 0 {
        if finder.growth.wants_mark() {
            mark = Some(Mark::new(at, open));
        }
        let Some(end) = finder.first_end(pattern, subject, at) else {
            break;
        };
        // An opener counts if it ends before the closer does.
        let starts = if closer.nested { at..end } else { at..at };
        let inner = starts
            .into_iter()
            .find_map(|start| copy_end(text, start, opener, closer.fold_case));
        (open, at) = match inner.filter(|&inner| inner < end) {
            Some(inner) => (open + 1, inner),
            None => (open - 1, end),
        };
    }
    finder.growth.end(id, mark);
    (open == 0).then_some(at)
}

fn find_parts(
    closer: &Closer<'_>,
    subject: Subject<'_>,
    opener: Span,
    growth: &mut Growth,
) -> Option<usize> {
    let text = subject.text;
    let bytes = text.as_bytes();
    let mut at = opener.end;
    let opener = &text[opener.range()];
    let group = &text[subject.capture.range()];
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
    let id = (at, core::ptr::from_ref(closer).addr());
    let mut open = 1_usize;
    if let Some(mark) = growth.mark_of(id) {
        (open, at) = (mark.state, mark.at);
    }
    // In another case, a letter may be thrice as long, or a third.
    let stretch = if closer.fold_case { 3 } else { 1 };
    let pieces = closer.parts.iter().map(|part| part.len() + group.len());
    let length = pieces.sum::<usize>() - group.len();
    let longest = stretch * length.max(usize::from(closer.nested) * opener.len());
    // No match that starts before this is cut off.
    let safe = bytes.len().saturating_sub(longest);
    let mut mark: Option<Mark> = None;
    while open > 0 {
        if can_skip {
            at = run_until(bytes, at, stops, 0);
        }
        if mark.is_none_or(|mark| mark.at < safe) {
            mark = Some(Mark::new(at, open));
        }
        if stretch * (bytes.len() - at) < length {
            growth.has_hit_end = true;
            growth.end(id, mark);
            return None;
        } else if let Some(end) = closer.end_at(text, at, group) {
            (open, at) = (open - 1, end);
        } else if let Some(end) = closer
            .nested
            .then(|| copy_end(text, at, opener, closer.fold_case))
            .flatten()
        {
            (open, at) = (open + 1, end);
        } else {
            at += 1;
        }
    }
    Some(at)
}

/// The group of the first alternative that matches all of `token`.
pub(super) fn group_of(
    captures: &[Capture<'_>],
    subject: Subject<'_>,
    token: Span,
    finder: &mut Finder,
) -> Span {
    let group = |capture: &Capture<'_>| capture.group(subject, token, finder);
    captures.iter().find_map(group).unwrap_or_default()
}

impl Capture<'_> {
    /// Like a greedy regex, tries the longest reading of each piece first.
    fn group(&self, subject: Subject<'_>, token: Span, finder: &mut Finder) -> Option<Span> {
        let mut ends = |dfa, start| finder.all_ends(dfa, subject, Span { start, ..token });
        for start in ends(&self.before, token.start).into_iter().rev() {
            for end in ends(&self.group, start).into_iter().rev() {
                if ends(&self.after, end).last() == Some(&token.end) {
                    return Some(Span { start, end });
                }
            }
        }
        None
    }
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
