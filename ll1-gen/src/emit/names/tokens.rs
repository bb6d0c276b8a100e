//! The names of tokens, which for a literal are made of its text.

use crate::base::words::{camel, literal_name, word};
use crate::grammar::Token;

/// `NUMBER` as `Number`, and `"<="` as `LessEqual`.
pub fn token_name(token: &Token) -> String {
    match token.literal() {
        _ if token.is_named => camel(&word(&token.name), "Token"),
        Some(text) if !token.is_skip => literal_name(text),
        _ => "Skip".into(),
    }
}
