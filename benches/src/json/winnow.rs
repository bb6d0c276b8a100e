//! winnow, on bytes, with `dispatch!` wherever the next byte settles a choice.

use winnow::ascii::{digit0, digit1, multispace0};
use winnow::combinator::{delimited, dispatch, empty, fail, opt, peek, preceded, separated_pair};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::{Accumulate, AsChar};
use winnow::token::{any, one_of, take_while};

use super::Value;
use crate::winnow_glue::{Input, Result, parse_all, text_of};

pub fn parse(text: &str) -> std::result::Result<Value<'_>, usize> {
    parse_all(text, delimited(multispace0, value, multispace0))
}

pub fn recognise(text: &str) -> std::result::Result<(), usize> {
    parse_all(text, delimited(multispace0, skip_value, multispace0))
}

fn value<'a>(input: &mut Input<'a>) -> Result<Value<'a>> {
    dispatch! { peek(any);
        b'"' => text_of(string).map(Value::String),
        b'-' | b'0'..=b'9' => text_of(number).map(Value::Number),
        b'[' => list(value, b']').map(Value::Array),
        b'{' => list(separated_pair(text_of(string), colon, value), b'}').map(Value::Object),
        b'n' => "null".map(|_| Value::Null),
        b't' => "true".map(|_| Value::Bool(true)),
        b'f' => "false".map(|_| Value::Bool(false)),
        _ => fail,
    }
    .parse_next(input)
}

fn skip_value(input: &mut Input<'_>) -> Result<()> {
    dispatch! { peek(any);
        b'"' => string,
        b'-' | b'0'..=b'9' => number,
        b'[' => list(skip_value, b']'),
        b'{' => list((string, colon, skip_value), b'}'),
        b'n' => "null".void(),
        b't' => "true".void(),
        b'f' => "false".void(),
        _ => fail,
    }
    .parse_next(input)
}

/// An opener that the caller has seen, items with commas between them, and `closer`. Unlike
/// `separated`, this never tries an item only to fail.
fn list<'a, T, Items: Accumulate<T>>(
    mut item: impl Parser<Input<'a>, T, EmptyError>,
    closer: u8,
) -> impl Parser<Input<'a>, Items, EmptyError> {
    move |input: &mut Input<'a>| {
        let mut items = Items::initial(None);
        if preceded((any, multispace0), opt(closer))
            .parse_next(input)?
            .is_some()
        {
            return Ok(items);
        }
        loop {
            items.accumulate(item.parse_next(input)?);
            match preceded(multispace0, any).parse_next(input)? {
                b',' => multispace0.parse_next(input)?,
                byte if byte == closer => return Ok(items),
                _ => return Err(EmptyError),
            };
        }
    }
}

fn colon(input: &mut Input<'_>) -> Result<()> {
    (multispace0, b':', multispace0).void().parse_next(input)
}

fn number(input: &mut Input<'_>) -> Result<()> {
    let whole = dispatch! { any;
        b'0' => empty,
        b'1'..=b'9' => digit0.void(),
        _ => fail,
    };
    let fraction = preceded(b'.', digit1);
    let exponent = (one_of([b'e', b'E']), opt(one_of([b'+', b'-'])), digit1).void();
    (opt(b'-'), whole, opt(fraction), opt(exponent))
        .void()
        .parse_next(input)
}

fn string(input: &mut Input<'_>) -> Result<()> {
    b'"'.parse_next(input)?;
    loop {
        take_while(0.., |byte| !matches!(byte, b'"' | b'\\' | ..0x20)).parse_next(input)?;
        match any.parse_next(input)? {
            b'"' => return Ok(()),
            b'\\' => escape(input)?,
            _ => return Err(EmptyError),
        }
    }
}

fn escape(input: &mut Input<'_>) -> Result<()> {
    dispatch! { any;
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => empty,
        b'u' => take_while(4, AsChar::is_hex_digit).void(),
        _ => fail,
    }
    .parse_next(input)
}
