//! winnow, on bytes, with `dispatch!` for choices and `expression` for the operators. Each token
//! skips what follows it.

use winnow::ascii::{digit1, multispace0};
use winnow::combinator::{
    Infix, Postfix, Prefix, alt, delimited, dispatch, expression, fail, opt, peek, preceded,
    repeat, separated, terminated,
};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, none_of, one_of, take_till, take_while};

use super::{BinaryOp, Block, Expr, Stmt, UnaryOp, is_keyword};
use crate::winnow_glue::{Input, Result, parse_all, text_of};

pub fn parse(text: &str) -> std::result::Result<Block<'_>, usize> {
    parse_all(text, preceded(blank, repeat(0.., statement)))
}

fn block<'a>(input: &mut Input<'a>) -> Result<Block<'a>> {
    delimited(symbol(b'{'), repeat(0.., statement), symbol(b'}')).parse_next(input)
}

fn statement<'a>(input: &mut Input<'a>) -> Result<Stmt<'a>> {
    let start = input.checkpoint();
    match opt(word).parse_next(input)? {
        Some("let") => (name, symbol(b'='), expr, symbol(b';'))
            .map(|(name, (), value, ())| Stmt::Let { name, value })
            .parse_next(input),
        Some("if") => after_if(input),
        Some("while") => (expr, block)
            .map(|(condition, body)| Stmt::While { condition, body })
            .parse_next(input),
        Some("fn") => (name, symbol(b'('), rest_of_list(name), block)
            .map(|(name, (), params, body)| Stmt::Fn { name, params, body })
            .parse_next(input),
        Some("return") => terminated(opt(expr), symbol(b';'))
            .map(Stmt::Return)
            .parse_next(input),
        None if input.starts_with(b"{") => block(input).map(Stmt::Block),
        _ => {
            input.reset(&start);
            (expr, opt(preceded(symbol(b'='), expr)), symbol(b';'))
                .map(|(first, assigned, ())| Stmt::simple(first, assigned))
                .parse_next(input)
        }
    }
}

fn after_if<'a>(input: &mut Input<'a>) -> Result<Stmt<'a>> {
    let branch = alt((block.map(Stmt::Block), preceded(keyword("if"), after_if)));
    (
        expr,
        block,
        opt(preceded(keyword("else"), branch.map(Box::new))),
    )
        .map(|(condition, then, otherwise)| Stmt::If {
            condition,
            then,
            otherwise,
        })
        .parse_next(input)
}

fn expr<'a>(input: &mut Input<'a>) -> Result<Expr<'a>> {
    let prefix = dispatch! { any;
        b'-' => Prefix(7, |_, operand| Ok(Expr::unary(UnaryOp::Negate, operand))),
        b'!' => Prefix(7, |_, operand| Ok(Expr::unary(UnaryOp::Not, operand))),
        _ => fail,
    };
    let call = Postfix(8, |input, callee| {
        Ok(Expr::call(callee, rest_of_list(expr).parse_next(input)?))
    });
    expression(primary)
        .prefix(terminated(prefix, blank))
        .postfix(preceded(symbol(b'('), call))
        .infix(terminated(infix, blank))
        .parse_next(input)
}

fn infix<'a>(input: &mut Input<'a>) -> Result<Infix<Input<'a>, Expr<'a>, EmptyError>> {
    // `Infix` holds a plain function pointer, so each operator needs a closure of its own.
    macro_rules! left {
        ($level:literal, $op:ident) => {
            Infix::Left($level, |_, left, right| {
                Ok(Expr::binary(BinaryOp::$op, left, right))
            })
        };
    }
    dispatch! { any;
        b'|' => preceded(b'|', left!(1, Or)),
        b'&' => preceded(b'&', left!(2, And)),
        b'=' => preceded(b'=', left!(3, Equal)),
        b'!' => preceded(b'=', left!(3, NotEqual)),
        b'<' => alt((preceded(b'=', left!(4, LessEqual)), left!(4, Less))),
        b'>' => alt((preceded(b'=', left!(4, GreaterEqual)), left!(4, Greater))),
        b'+' => left!(5, Add),
        b'-' => left!(5, Subtract),
        b'*' => left!(6, Multiply),
        b'/' => left!(6, Divide),
        b'%' => left!(6, Remainder),
        _ => fail,
    }
    .parse_next(input)
}

fn primary<'a>(input: &mut Input<'a>) -> Result<Expr<'a>> {
    dispatch! { peek(any);
        b'0'..=b'9' => terminated(text_of(digit1), blank).map(Expr::Integer),
        b'"' => terminated(text_of(string), blank).map(Expr::String),
        b'(' => delimited(symbol(b'('), expr, symbol(b')')),
        _ => name.map(Expr::Name),
    }
    .parse_next(input)
}

/// What follows the `(` of a list.
fn rest_of_list<'a, T>(
    item: impl Parser<Input<'a>, T, EmptyError>,
) -> impl Parser<Input<'a>, Vec<T>, EmptyError> {
    terminated(separated(0.., item, symbol(b',')), symbol(b')'))
}

fn name<'a>(input: &mut Input<'a>) -> Result<&'a str> {
    word.verify(|word: &str| !is_keyword(word))
        .parse_next(input)
}

fn keyword<'a>(wanted: &'static str) -> impl Parser<Input<'a>, &'a str, EmptyError> {
    word.verify(move |word: &str| word == wanted)
}

fn word<'a>(input: &mut Input<'a>) -> Result<&'a str> {
    let first = one_of(|byte: u8| byte.is_ascii_alphabetic() || byte == b'_');
    let rest = take_while(0.., |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_');
    terminated(text_of((first, rest)), blank).parse_next(input)
}

fn string(input: &mut Input<'_>) -> Result<()> {
    b'"'.parse_next(input)?;
    loop {
        take_till(0.., (b'"', b'\\', b'\n')).parse_next(input)?;
        match any.parse_next(input)? {
            b'"' => return Ok(()),
            b'\\' => none_of(b'\n').parse_next(input)?,
            _ => return Err(EmptyError),
        };
    }
}

fn symbol<'a>(byte: u8) -> impl Parser<Input<'a>, (), EmptyError> {
    preceded(byte, blank)
}

#[inline]
fn blank(input: &mut Input<'_>) -> Result<()> {
    multispace0.parse_next(input)?;
    while input.starts_with(b"//") {
        (take_till(0.., b'\n'), multispace0).parse_next(input)?;
    }
    Ok(())
}
