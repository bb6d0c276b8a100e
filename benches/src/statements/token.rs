//! The logos lexer of the baseline and of LALRPOP.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
pub enum Token {
    #[token("let")]
    Let,
    #[token("if")]
    If,
    #[token("else")]
    Else,
    #[token("while")]
    While,
    #[token("fn")]
    Fn,
    #[token("return")]
    Return,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Assign,
    #[token("=>")]
    Arrow,
    #[token("!")]
    Bang,
    #[token("||")]
    OrOr,
    #[token("&&")]
    AndAnd,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterEqual,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    Name,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[token("`")]
    Backquote,
    #[token(":")]
    Colon,
    /// The baseline's lookahead at the end of the text.
    End,
    /// The baseline's lookahead at text that is no token.
    Invalid,
}

/// The tokens inside a template string.
#[derive(Logos, Clone, Copy)]
pub enum TemplateToken {
    #[regex(r"[^`$]+")]
    Text,
    #[token("${")]
    Hole,
    #[token("`")]
    Close,
}
