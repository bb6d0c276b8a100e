//! What the literal text of a template stands for. The lexer has checked that each escape is whole.

use std::borrow::Cow;

/// In a heredoc, only `$${` and `%%{` are escapes.
pub fn of_heredoc(text: &str) -> Cow<'_, str> {
    decode(text, false)
}

pub fn of_quoted(text: &str) -> Cow<'_, str> {
    decode(text, true)
}

fn decode(text: &str, has_backslashes: bool) -> Cow<'_, str> {
    if !text.bytes().any(|byte| byte == b'{' || byte == b'\\') {
        return Cow::Borrowed(text);
    }
    let mut decoded = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let (character, length) = match rest.as_bytes() {
            [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => (first, 2),
            [b'\\', ..] if has_backslashes => escape(rest),
            _ => (first, first.len_utf8()),
        };
        decoded.push(character);
        rest = &rest[length..];
    }
    Cow::Owned(decoded)
}

/// The character of the escape that starts the text, and the escape's length.
fn escape(text: &str) -> (char, usize) {
    let code_point = |length: usize| {
        let code = u32::from_str_radix(&text[2..length], 16).ok();
        let character = code.and_then(char::from_u32);
        (character.unwrap_or(char::REPLACEMENT_CHARACTER), length)
    };
    match text.as_bytes()[1] {
        b'n' => ('\n', 2),
        b'r' => ('\r', 2),
        b't' => ('\t', 2),
        b'u' => code_point(6),
        b'U' => code_point(10),
        quote_or_backslash => (quote_or_backslash.into(), 2),
    }
}
