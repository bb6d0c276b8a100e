//! The right side of a rule, in any of the dialects.

use crate::base::diagnostic::Code;
use crate::base::limits;
use crate::import::flex::unescaped;
use crate::import::guess;
use crate::import::model::{Alternative, Chars, Expr, Times, identifier};
use crate::import::reader::{Node, Outcome, Reader, excerpt, fail};

pub fn alternatives(choice: &Node, reader: &mut Reader) -> Outcome<Vec<Alternative>> {
    let mut all = Vec::new();
    let mut written = choice.children.iter().step_by(2);
    while let Some(node) = written.next() {
        let alternative = match (node.kind(), written.clone().next()) {
            ("sequence", _) => Alternative::new(sequence(node, reader)?, node.span),
            // `"a" | "b" | … | "z"`
            (_, last) => {
                let first: Option<Alternative> = all.pop();
                let last = last
                    .filter(|it| it.kind() == "sequence")
                    .map(|it| sequence(it, reader))
                    .transpose()?;
                let range = first
                    .as_ref()
                    .zip(last)
                    .and_then(|(first, last)| range(&first.body, &last));
                let (Some(range), Some(last)) = (range, written.next()) else {
                    return fail(
                        Code::Syntax,
                        node.span,
                        "`…` needs a single character on each side",
                    );
                };
                Alternative::new(range, node.span.to(last.span))
            }
        };
        all.push(alternative);
    }
    Ok(all)
}

fn choice(node: &Node, reader: &mut Reader) -> Outcome<Expr> {
    Ok(Expr::choice(
        alternatives(node, reader)?.into_iter().map(|it| it.body),
    ))
}

fn sequence(sequence: &Node, reader: &mut Reader) -> Outcome<Expr> {
    sequence
        .all("CONSTRAINT")
        .for_each(|it| reader.dropped_code("constraint", it));
    let terms = sequence.all("term").map(|it| term(it, reader));
    Ok(Expr::sequence(terms.collect::<Outcome<Vec<_>>>()?))
}

fn term(term: &Node, reader: &mut Reader) -> Outcome<Expr> {
    let kept = factor(&term.children[0], reader)?;
    Ok(match &term.children[1..] {
        [_, removed] => kept.except(factor(removed, reader)?),
        // ISO's `{ x }-` takes away the empty text.
        [_] => kept.never_empty(),
        _ => kept,
    })
}

fn factor(factor: &Node, reader: &mut Reader) -> Outcome<Expr> {
    if factor.children.len() > limits::NESTING {
        return fail(
            Code::Limit,
            factor.span,
            "this is repeated too many times over",
        );
    }
    let signs = factor.children.iter().filter(|it| it.kind().len() == 1);
    let item = primary(factor.get("primary"), reader)?;
    let item = signs.fold(item, |item, sign| item.repeated(Times::of(sign.kind())));
    let Some(count) = factor.find("COUNT") else {
        return Ok(item);
    };
    let number = count
        .text()
        .trim_end_matches('*')
        .trim_end()
        .parse()
        .unwrap_or(usize::MAX);
    let counted = item.counted(number, Some(number));
    counted.map_or_else(
        || fail(Code::Limit, count.span, "this count is too large"),
        Ok,
    )
}

fn primary(primary: &Node, reader: &mut Reader) -> Outcome<Expr> {
    let first = &primary.children[0];
    Ok(match first.kind() {
        "NAME" => Expr::Name(identifier(first.text())),
        "STRING" | "HEX" if primary.has("ELLIPSIS") => {
            let range = range(&terminal(first)?, &terminal(&primary.children[2])?);
            range.map_or_else(
                || {
                    fail(
                        Code::Syntax,
                        primary.span,
                        "each end of a range is one character",
                    )
                },
                Ok,
            )?
        }
        "STRING" | "HEX" => terminal(first)?,
        "ESCAPED" => {
            reader.guessed(
                first.span,
                format!("the backslash in {} is taken as an escape", first.text()),
            );
            Expr::text(&unescaped(first.inside()))
        }
        "SPECIAL" => {
            let words = excerpt(first.inside());
            reader.guessed(first.span, format!("what `? {words} ?` matches is a guess"));
            guess::pattern(first.inside()).unwrap_or_else(|| Expr::text(&words))
        }
        "SET" => Expr::chars(set(first)?),
        "." => Expr::Chars(Chars::any()),
        "$" => Expr::End,
        "[" | "(/" => choice(primary.get("choice"), reader)?.repeated(Times::AtMostOnce),
        "{" | "(:" => choice(primary.get("choice"), reader)?.repeated(Times::Any),
        _ => choice(primary.get("choice"), reader)?,
    })
}

fn terminal(node: &Node) -> Outcome<Expr> {
    Ok(match (node.kind(), node.text()) {
        ("HEX", mut text) => char::from_u32(code_point(&mut text, node)?)
            .map_or(Expr::NOTHING, |c| Expr::Text(c.into())),
        // Wirth doubles a quote.
        (_, "\"\"\"\"") => Expr::text("\""),
        _ => Expr::text(node.inside()),
    })
}

fn range(first: &Expr, last: &Expr) -> Option<Expr> {
    let [first, last] = [first, last].map(|end| end.as_chars()?.only());
    Some(Expr::chars(Chars::range(first?.into(), last?.into())))
}

/// `[^a-z#x20]`
fn set(set: &Node) -> Outcome<Chars> {
    let negated = set
        .inside()
        .strip_prefix('^')
        .filter(|rest| !rest.is_empty());
    let mut rest = negated.unwrap_or(set.inside());
    let mut members = Vec::new();
    while !rest.is_empty() {
        let first = code_point(&mut rest, set)?;
        let mut last = first;
        if let Some(end) = rest.strip_prefix('-').filter(|end| !end.is_empty()) {
            rest = end;
            last = code_point(&mut rest, set)?;
        }
        members.push(Chars::range(first, last));
    }
    let all = Chars::union(members);
    Ok(if negated.is_some() {
        all.negated()
    } else {
        all
    })
}

/// Takes a character or a `#xN` from `rest`, which is part of `node`.
fn code_point(rest: &mut &str, node: &Node) -> Outcome<u32> {
    let digits = rest.strip_prefix("#x").unwrap_or_default();
    let count = digits.bytes().take_while(u8::is_ascii_hexdigit).count();
    if count == 0 {
        let mut chars = rest.chars();
        let first = chars.next().expect("the caller has seen some text");
        *rest = chars.as_str();
        return Ok(first.into());
    }
    *rest = &digits[count..];
    match u32::from_str_radix(&digits[..count], 16) {
        Ok(number) if number <= char::MAX.into() => Ok(number),
        _ => fail(Code::Pattern, node.span, "no character has this number"),
    }
}
