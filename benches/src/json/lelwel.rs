//! lelwel, building its lossless tree with the same nodes as `json.ll1` has rules.

use logos::Logos;

crate::lelwel_glue::lelwel_parser!("/lelwel-json/generated.rs", skipped: Token::Blank);

/// The baseline's tokens, the text it skips, and the two that lelwel requires.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(":")]
    Colon,
    #[token(",")]
    Comma,
    #[token("null")]
    Null,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
    #[regex(r"[ \t\r\n]+")]
    Blank,
    EOF,
    Error,
}
