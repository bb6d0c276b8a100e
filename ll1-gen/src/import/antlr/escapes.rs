//! What literals and sets stand for.

use crate::base::diagnostic::Code;
use crate::import::model::Chars;
use crate::import::reader::{Node, Outcome, fail};

/// The text of a literal. `None` if it has half of a surrogate pair, and so matches nothing.
pub fn text(literal: &Node) -> Outcome<Option<String>> {
    Ok(code_points(literal)?
        .into_iter()
        .map(char::from_u32)
        .collect())
}

/// `'a'..'z'`
pub fn range(first: &Node, last: &Node) -> Outcome<Chars> {
    match (&code_points(first)?[..], &code_points(last)?[..]) {
        (&[first], &[last]) => Ok(Chars::range(first, last)),
        _ => fail(
            Code::Pattern,
            first.span.to(last.span),
            "each end of a range is one character",
        ),
    }
}

/// `[a-z\p{Greek}]`
pub fn set(set: &Node) -> Outcome<Chars> {
    let mut rest = set.inside();
    let mut members = Vec::new();
    while !rest.is_empty() {
        if let Some(("\\p" | "\\P", name, after)) = braced(rest) {
            let Some(chars) = property(name) else {
                return fail(
                    Code::Pattern,
                    set.span,
                    format!("ll1 lacks the Unicode property `{name}`"),
                );
            };
            members.push(if rest.starts_with("\\P") {
                chars.negated()
            } else {
                chars
            });
            rest = after;
            continue;
        }
        let first = code_point(&mut rest, set)?;
        let mut last = first;
        if let Some(end) = rest.strip_prefix('-').filter(|end| !end.is_empty()) {
            rest = end;
            last = code_point(&mut rest, set)?;
        }
        members.push(Chars::range(first, last));
    }
    Ok(Chars::union(members))
}

fn property(name: &str) -> Option<Chars> {
    match &name.to_lowercase()[..] {
        "alnum" => Chars::parse(r"\p{Alphabetic}\p{Nd}"),
        "blank" => Chars::parse(r"\p{Zs}\t"),
        "xdigit" => Chars::parse(r"\p{Nd}\p{Hex_Digit}"),
        "emojipresentation=emojidefault" => Chars::parse(r"\p{Emoji_Presentation}"),
        _ => Chars::parse(&format!(r"\p{{{name}}}")),
    }
}

/// Splits `\p{L}…` into `\p`, `L` and the rest.
fn braced(text: &str) -> Option<(&str, &str, &str)> {
    let (escape, rest) = text.split_at_checked(2)?;
    let (inside, after) = rest.strip_prefix('{')?.split_once('}')?;
    Some((escape, inside, after))
}

fn code_points(literal: &Node) -> Outcome<Vec<u32>> {
    let mut rest = literal.inside();
    let mut all: Vec<u32> = Vec::new();
    while !rest.is_empty() {
        match (all.last_mut(), code_point(&mut rest, literal)?) {
            (Some(high @ 0xD800..0xDC00), low @ 0xDC00..0xE000) => {
                *high = 0x10000 + ((*high - 0xD800) << 10) + (low - 0xDC00);
            }
            (_, next) => all.push(next),
        }
    }
    Ok(all)
}

/// Takes a character or an escape from `rest`, which is part of `node`.
fn code_point(rest: &mut &str, node: &Node) -> Outcome<u32> {
    if let Some(after) = rest.strip_prefix("\\u") {
        let digits = braced(rest).map(|(_, digits, after)| (digits, after));
        let digits = digits.or(after.split_at_checked(4));
        let number =
            digits.and_then(|(digits, after)| Some((u32::from_str_radix(digits, 16).ok()?, after)));
        let Some((number, after)) = number else {
            return fail(
                Code::Pattern,
                node.span,
                r"`\u` needs four hexadecimal digits, or some in braces",
            );
        };
        *rest = after;
        return Ok(number);
    }
    let mut chars = rest.chars();
    let c = match chars.next() {
        Some('\\') => chars.next().map(|escaped| match escaped {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'b' => '\x08',
            'f' => '\x0C',
            other => other,
        }),
        plain => plain,
    };
    *rest = chars.as_str();
    Ok(c.expect("the lexer pairs each backslash").into())
}
