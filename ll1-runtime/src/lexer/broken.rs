//! How far text that is no token reaches. The aim is one error for one mistake.

use core::ops::Range;

use super::{INVALID, Kind, Lexeme, Status, byte_at, line_end, run_until};
use crate::grammar::Grammar;

/// `read` is what the DFA took on its way to the token `like`. `is_stray` tells whether no token
/// starts at an offset.
#[cold]
pub(super) fn lexeme(
    grammar: &Grammar<'_>,
    like: Kind,
    text: &str,
    read: Range<usize>,
    mut is_stray: impl FnMut(usize) -> bool,
) -> Lexeme {
    let bytes = text.as_bytes();
    let start = read.start;
    let is_cut_off = read.end == text.len();
    let broken = |end, status| Lexeme {
        is_cut_off,
        ..Lexeme::new(INVALID, start, end).with(status)
    };

    if let (quote @ (b'"' | b'\'' | b'`'), false) = (bytes[start], read.is_empty()) {
        let mut at = start + 1;
        loop {
            at = run_until(bytes, at, [quote, b'\\', b'\n', b'\r'], 0);
            match byte_at(bytes, at) {
                b'\\' => {
                    at += 1 + usize::from(!matches!(byte_at(bytes, at + 1), b'\n' | b'\r' | 0xFF))
                }
                byte if byte == quote && !is_cut_off => {
                    return broken(at + 1, Status::Malformed(like));
                }
                _ => return broken(line_end(text, at), Status::Unterminated(like)),
            }
        }
    }
    if read.len() > 1 && is_cut_off && grammar.token(like).skip {
        return broken(read.end, Status::Unterminated(like));
    }

    // One character, what the DFA took, and the rest of a word that no token wants.
    let mut end = start;
    for c in text[start..].chars() {
        let is_word = |c: char| c.is_ascii_alphanumeric() || !c.is_ascii();
        let in_word = is_word(c) && text[..end].ends_with(is_word);
        if end > start && end >= read.end && !(in_word && is_stray(end)) {
            break;
        }
        end += c.len_utf8();
    }
    broken(
        end,
        Status::Malformed(if read.is_empty() { INVALID } else { like }),
    )
}
