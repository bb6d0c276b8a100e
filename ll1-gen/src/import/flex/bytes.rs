//! flex reads bytes, so its patterns spell characters beyond ASCII by their encodings:
//!
//! ```text
//! \xE2\x89\xA4      [\xC2-\xDF][\x80-\xBF]      [\xC0-\xFF][\x80-\xBF]*
//! ≤                 [\u{80}-\u{7FF}]            [^\x00-\x7F]
//! ```
//!
//! Until a whole pattern is known, each such byte is a character at the very end of Unicode.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

use crate::import::model::{Chars, Expr};

const BASE: u32 = char::MAX as u32 - 0xFF;
/// The last byte of an encoding has six bits.
const BLOCK: u32 = 64;

/// What stands for a byte.
pub fn char_of(byte: u32) -> Option<char> {
    char::from_u32(if byte < 0x80 { byte } else { BASE + byte })
}

pub fn is_byte(c: char) -> bool {
    u32::from(c) >= BASE + 0x80
}

/// Whether a set is of bytes. One with all that is beyond ASCII, such as `.`, is of characters.
pub fn has_bytes(set: &Chars) -> bool {
    let is_wide = char::from_u32(BASE).is_some_and(|c| set.contains(c));
    !is_wide && !bytes_in(set, 0x80, 0xFF).is_empty()
}

/// The bytes beyond ASCII, up to this one.
pub fn up_to(last: char) -> Chars {
    Chars::range(BASE + 0x80, last.into())
}

/// All the bytes beyond ASCII are how flex takes any character there.
pub fn widened(set: Chars) -> Chars {
    match up_to(char::MAX).without(&set).is_empty() {
        true => Chars::union([set, Chars::range(0x80, char::MAX.into())]),
        false => set,
    }
}

/// All that a set of bytes lacks.
pub fn complement(set: &Chars) -> Chars {
    Chars::union([
        Chars::range(0, 0x7F),
        Chars::range(BASE + 0x80, BASE + 0xFF),
    ])
    .without(set)
}

fn bytes_in(set: &Chars, first: u8, last: u8) -> Vec<u8> {
    let has = |&byte: &u8| char_of(byte.into()).is_some_and(|c| set.contains(c));
    (first..=last).filter(has).collect()
}

/// The pattern over characters, if it has bytes. It has no names. Unless it has both the first bytes of
/// encodings and those that go on with them, it is taken to be for Latin-1.
pub fn decoded(pattern: &Expr) -> Option<Expr> {
    let split = pattern.replaced(&mut |it| {
        let text = it.literal().filter(|text| text.contains(is_byte))?;
        let item = |c| {
            if is_byte(c) {
                Expr::Chars(Chars::one(c))
            } else {
                Expr::Text(c.into())
            }
        };
        Some(Expr::sequence(text.chars().map(item)))
    });
    let sets: Vec<_> = split.walk().filter_map(set_of).collect();
    let is_utf8 =
        sets.iter().any(goes_on) && sets.iter().any(|it| !bytes_in(it, 0xC2, 0xFF).is_empty());
    let as_latin1 = |set: Chars| {
        let bytes = bytes_in(&set, 0x80, 0xFF).into_iter();
        with_others(
            &set,
            Chars::union(bytes.map(|byte| Chars::one(byte.into()))),
        )
    };
    match is_utf8 {
        _ if sets.is_empty() => None,
        true => Some(as_utf8(&split)),
        false => Some(split.replaced(&mut |it| set_of(it).map(as_latin1))),
    }
}

fn set_of(item: &Expr) -> Option<Chars> {
    item.as_chars().filter(has_bytes)
}

/// Whether it has only the bytes that go on with an encoding.
fn goes_on(set: &Chars) -> bool {
    set.without(&Chars::range(BASE + 0x80, BASE + 0xBF))
        .is_empty()
}

/// The characters of a set that are no bytes, and the `decoded` ones.
fn with_others(set: &Chars, decoded: Chars) -> Expr {
    let others = set.without(&Chars::range(BASE + 0x80, BASE + 0xFF));
    Expr::chars(Chars::union([others, decoded]))
}

/// A first byte becomes the whole character, as far as the bytes right after it allow. Those become empty.
fn as_utf8(pattern: &Expr) -> Expr {
    let items = pattern.items();
    let item = |(at, item): (usize, &Expr)| match set_of(item) {
        Some(set) if goes_on(&set) => Expr::EMPTY,
        Some(set) => {
            let later = items[at + 1..]
                .iter()
                .map_while(|it| set_of(it).filter(goes_on));
            with_others(
                &set,
                encoded_as(&[set.clone()].into_iter().chain(later).collect::<Vec<_>>()),
            )
        }
        None => item.map(as_utf8),
    };
    Expr::sequence(items.iter().enumerate().map(item))
}

/// The characters beyond ASCII whose encodings have their bytes in these sets, as far as there are sets.
fn encoded_as(sets: &[Chars]) -> Chars {
    let allowed: Vec<_> = sets.iter().map(|set| bytes_in(set, 0x80, 0xFF)).collect();
    let allows = |at: usize, byte: u8| {
        allowed
            .get(at)
            .is_none_or(|it| it.binary_search(&byte).is_ok())
    };
    let mut ranges = Vec::<(char, char)>::new();
    for first in ('\u{80}'..=char::MAX).step_by(BLOCK as usize) {
        let text = first.to_string();
        let start = &text.as_bytes()[..text.len() - 1];
        if start.iter().enumerate().all(|(at, &byte)| allows(at, byte)) {
            for (_, c) in (0x80..0xC0)
                .zip(first..=char::MAX)
                .filter(|&(byte, _)| allows(start.len(), byte))
            {
                match ranges.last_mut() {
                    Some((_, last)) if u32::from(*last) + 1 == u32::from(c) => *last = c,
                    _ => ranges.push((c, c)),
                }
            }
        }
    }
    let ranges = ranges
        .into_iter()
        .map(|(first, last)| ClassUnicodeRange::new(first, last));
    Chars::of(ClassUnicode::new(ranges))
}
