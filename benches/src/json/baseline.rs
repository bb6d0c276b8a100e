//! The baseline: a logos lexer under hand-written recursive descent.

use logos::{Lexer, Logos};

use super::Value;

const MAX_DEPTH: usize = 1000;

/// The byte offset of the token that is wrong, or nested too deeply.
#[derive(Debug, PartialEq, Eq)]
pub struct Error(pub usize);

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n]+")]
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
}

pub fn parse(text: &str) -> Result<Value<'_>, Error> {
    let mut parser = Parser(Token::lexer(text));
    let first = parser.next()?;
    let value = parser.value(first, 0)?;
    parser.end()?;
    Ok(value)
}

pub fn recognise(text: &str) -> Result<(), Error> {
    let mut parser = Parser(Token::lexer(text));
    let first = parser.next()?;
    parser.skip_value(first, 0)?;
    parser.end()
}

/// A JSON value shows its own end, so no token is ever held as lookahead: a value's first token is
/// passed to it as an argument.
struct Parser<'a>(Lexer<'a, Token>);

impl<'a> Parser<'a> {
    fn value(&mut self, first: Token, depth: usize) -> Result<Value<'a>, Error> {
        Ok(match first {
            Token::Null => Value::Null,
            Token::True => Value::Bool(true),
            Token::False => Value::Bool(false),
            Token::Number => Value::Number(self.0.slice()),
            Token::String => Value::String(self.0.slice()),
            Token::OpenBracket if depth < MAX_DEPTH => {
                let mut items = Vec::new();
                self.list(Token::CloseBracket, |parser, first| {
                    items.push(parser.value(first, depth + 1)?);
                    Ok(())
                })?;
                Value::Array(items)
            }
            Token::OpenBrace if depth < MAX_DEPTH => {
                let mut members = Vec::new();
                self.list(Token::CloseBrace, |parser, first| {
                    let key = parser.key(first)?;
                    let first = parser.next()?;
                    members.push((key, parser.value(first, depth + 1)?));
                    Ok(())
                })?;
                Value::Object(members)
            }
            _ => return Err(self.error()),
        })
    }

    fn skip_value(&mut self, first: Token, depth: usize) -> Result<(), Error> {
        match first {
            Token::Null | Token::True | Token::False | Token::Number | Token::String => Ok(()),
            Token::OpenBracket if depth < MAX_DEPTH => self
                .list(Token::CloseBracket, |parser, first| {
                    parser.skip_value(first, depth + 1)
                }),
            Token::OpenBrace if depth < MAX_DEPTH => {
                self.list(Token::CloseBrace, |parser, first| {
                    parser.key(first)?;
                    let first = parser.next()?;
                    parser.skip_value(first, depth + 1)
                })
            }
            _ => Err(self.error()),
        }
    }

    /// Items with commas between them, and then `closer`. `item` gets each one's first token.
    fn list(
        &mut self,
        closer: Token,
        mut item: impl FnMut(&mut Self, Token) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut first = self.next()?;
        if first == closer {
            return Ok(());
        }
        loop {
            item(self, first)?;
            match self.next()? {
                Token::Comma => first = self.next()?,
                token if token == closer => return Ok(()),
                _ => return Err(self.error()),
            }
        }
    }

    /// A key and its colon.
    #[inline]
    fn key(&mut self, first: Token) -> Result<&'a str, Error> {
        let key = self.0.slice();
        if first == Token::String && self.next()? == Token::Colon {
            Ok(key)
        } else {
            Err(self.error())
        }
    }

    #[inline]
    fn next(&mut self) -> Result<Token, Error> {
        match self.0.next() {
            Some(Ok(token)) => Ok(token),
            _ => Err(self.error()),
        }
    }

    fn end(&mut self) -> Result<(), Error> {
        match self.0.next() {
            None => Ok(()),
            Some(_) => Err(self.error()),
        }
    }

    #[cold]
    fn error(&self) -> Error {
        Error(self.0.span().start)
    }
}
