//! How far text that is no token reaches. The aim is one error for one mistake.

use core::ops::Range;

use super::{INVALID, Kind, Lexeme, Status, byte_at, line_end, run_until};
use crate::Span;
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
                    return Lexeme {
                        index: u32::try_from(read.len()).unwrap_or(0),
                        ..broken(at + 1, Status::Malformed(like))
                    };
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

/// What is wrong in a malformed token: the first character that does not fit, with the escape that it is in.
/// Where that cannot be told, it is the whole token.
pub(crate) fn faulty_part(text: &str, token: Lexeme) -> Span {
    let at = token.start + token.index as usize;
    let wrong = text.get(at..token.end).and_then(|rest| rest.chars().next());
    let Some(wrong) = wrong.filter(|_| at > token.start) else {
        return token.span();
    };
    let sound = &text[token.start..at];
    let escape = sound.rfind('\\').filter(|&last| {
        let backslashes = last + 1 - sound[..last].trim_end_matches('\\').len();
        let code = sound[last + 1..].strip_prefix(['u', 'U', 'x']);
        let is_in_code = |c: char| c.is_ascii_hexdigit() || c == '{';
        let is_unfinished = last + 1 == sound.len()
            || code.is_some_and(|it| it.chars().all(is_in_code) && !wrong.is_control());
        backslashes % 2 == 1 && is_unfinished
    });
    let end = at + wrong.len_utf8();
    match (escape, end == token.end) {
        (Some(start), true) => (token.start + start..at).into(),
        (Some(start), false) => (token.start + start..end).into(),
        (None, true) => token.span(),
        (None, false) => (at..end).into(),
    }
}
