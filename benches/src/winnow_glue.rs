//! The input type of both winnow parsers: bytes, which are faster than `char`s, and the text.

use winnow::error::EmptyError;
use winnow::{Parser, Stateful};

/// The bytes that remain, with the whole text as the state.
pub type Input<'a> = Stateful<&'a [u8], &'a str>;

/// The cheapest error there is; the position comes from the input.
pub type Result<T> = winnow::Result<T, EmptyError>;

/// Runs `parser` on all of `text`. An error is a byte offset.
pub fn parse_all<'a, T>(
    text: &'a str,
    mut parser: impl Parser<Input<'a>, T, EmptyError>,
) -> std::result::Result<T, usize> {
    let input = Input {
        input: text.as_bytes(),
        state: text,
    };
    parser.parse(input).map_err(|error| error.offset())
}

/// What `parser` consumes, cut from the text so that its UTF-8 is not validated again.
pub fn text_of<'a, T>(
    mut parser: impl Parser<Input<'a>, T, EmptyError>,
) -> impl Parser<Input<'a>, &'a str, EmptyError> {
    move |input: &mut Input<'a>| {
        let text = input.state;
        let start = text.len() - input.len();
        parser.parse_next(input)?;
        Ok(&text[start..text.len() - input.len()])
    }
}
