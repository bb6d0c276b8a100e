//! LALRPOP in its recursive-ascent form, reading the baseline's logos lexer.

use logos::Logos;

use super::Block;
use super::token::Token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused)]
    grammar,
    "/statements.rs"
);

/// The lexer's own error is a byte offset.
pub type Error = lalrpop_util::ParseError<usize, Token, usize>;

pub fn parse(text: &str) -> Result<Block<'_>, Error> {
    grammar::ProgramParser::new().parse(text, tokens(text))
}

fn tokens(text: &str) -> impl Iterator<Item = Result<(usize, Token, usize), usize>> {
    Token::lexer(text)
        .spanned()
        .map(|(token, span)| match token {
            Ok(token) => Ok((span.start, token, span.end)),
            Err(()) => Err(span.start),
        })
}
