//! The names of tokens, which for a literal are made of its text.

use crate::base::words::{camel, word};
use crate::grammar::Token;

const PUNCTUATION: &str = "!Bang \"Quote #Hash $Dollar %Percent &Amp 'Apostrophe (LeftParen )RightParen *Star +Plus \
    ,Comma -Minus .Dot /Slash :Colon ;Semicolon <Less =Equal >Greater ?Question @At [LeftBracket \\Backslash \
    ]RightBracket ^Caret _Underscore `Backtick {LeftBrace |Pipe }RightBrace ~Tilde";
/// How much of a literal goes into its name.
const MAX_LETTERS: usize = 32;

/// `NUMBER` as `Number`, and `"<="` as `LessEqual`.
pub fn token_name(token: &Token) -> String {
    let text = match token.literal() {
        _ if token.is_named => return camel(&word(&token.name), "Token"),
        Some(text) if !token.is_skip => text,
        _ => return "Skip".into(),
    };
    let is_word = text.contains(|c: char| c.is_ascii_alphanumeric());
    let spell = |c: char| match PUNCTUATION
        .split(' ')
        .find_map(|entry| entry.strip_prefix(c))
    {
        _ if c.is_ascii_alphanumeric() || is_word && c == '_' => c.to_string(),
        Some(name) => format!("_{name}_"),
        None if c == '\n' => "_Newline_".into(),
        None if c == ' ' => "_Space_".into(),
        None => format!("_U{:x}_", u32::from(c)),
    };
    camel(
        &text
            .chars()
            .take(MAX_LETTERS)
            .map(spell)
            .collect::<String>(),
        "Token",
    )
}
