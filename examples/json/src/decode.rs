//! The values of tokens. Their patterns in the grammar have already checked their form.

use std::borrow::Cow;
use std::fmt;

use crate::Value;

/// A `\u` escape for half of a surrogate pair, without the other half. No Rust string can hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoneSurrogate(pub u16);

impl fmt::Display for LoneSurrogate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\\u{:04X} is half of a surrogate pair", self.0)
    }
}

impl std::error::Error for LoneSurrogate {}

pub fn number(text: &str) -> Value<'static> {
    match text.parse() {
        // Only a float keeps the sign of zero.
        Ok(integer) if text != "-0" => Value::Integer(integer),
        _ => Value::Float(text.parse().expect("a JSON number is also a Rust float")),
    }
}

pub fn string(quoted: &str) -> Result<Cow<'_, str>, LoneSurrogate> {
    let mut rest = &quoted[1..quoted.len() - 1];
    if !rest.contains('\\') {
        return Ok(Cow::Borrowed(rest));
    }
    let mut decoded = String::with_capacity(rest.len());
    while let Some(backslash) = rest.find('\\') {
        decoded.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        // A whole run of escapes is decoded at once, since a surrogate pair takes two.
        for character in char::decode_utf16(std::iter::from_fn(|| take_escape(&mut rest))) {
            decoded.push(character.map_err(|error| LoneSurrogate(error.unpaired_surrogate()))?);
        }
    }
    Ok(Cow::Owned(decoded + rest))
}

/// Removes the escape that starts `text`, if one does, and returns its UTF-16 code unit.
fn take_escape(text: &mut &str) -> Option<u16> {
    let (unit, length) = match text.strip_prefix('\\')?.as_bytes()[0] {
        b'u' => (
            u16::from_str_radix(&text[2..6], 16).expect("four hex digits follow `\\u`"),
            6,
        ),
        b'b' => (0x08, 2),
        b'f' => (0x0C, 2),
        b'n' => (0x0A, 2),
        b'r' => (0x0D, 2),
        b't' => (0x09, 2),
        itself => (itself.into(), 2),
    };
    *text = &text[length..];
    Some(unit)
}
