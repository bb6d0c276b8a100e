//! Parses attributes and doc comments. What they mean is left to `lower`.

use super::ast::{Argument, Attribute};
use super::cursor::{Cursor, Parsed};
use super::record::Role;
use super::rust::Category;
use super::token::Kind;

const ATTRIBUTE_HELP: &str = "an attribute is written `#[name]` or `#[name(arguments)]`";
/// The attributes whose arguments are names that the grammar defines.
const TAKE_NAMES: [&str; 6] = ["greedy", "soft", "after", "named", "when", "with"];

pub fn attributes(cursor: &mut Cursor<'_>, docs: &mut Vec<String>) -> Parsed<Vec<Attribute>> {
    let mut attributes = Vec::new();
    loop {
        if let Kind::Doc(line) = cursor.kind(0) {
            docs.push(line.clone());
            cursor.at += 1;
        } else if cursor.is(0, '#') {
            attributes.extend(attribute(cursor, docs)?);
        } else {
            return Ok(attributes);
        }
    }
}

/// `None` for a doc comment, which reaches a macro as `#[doc = "…"]`.
pub fn attribute(cursor: &mut Cursor<'_>, docs: &mut Vec<String>) -> Parsed<Option<Attribute>> {
    if cursor.record.is_none() {
        return parse(cursor, docs);
    }
    // One that is half typed ends with its bracket, or else with its name.
    let start = cursor.at;
    let open = 1 + usize::from(cursor.is(1, '!'));
    let has_bracket = cursor.is(open, '[');
    let unclosed =
        open + usize::from(has_bracket) + usize::from(has_bracket && cursor.is_word(open + 1));
    let closed = cursor.past_brackets_at(open).filter(|_| has_bracket);
    let end = start + closed.unwrap_or(unclosed);
    let takes_names =
        matches!(cursor.kind(open + 1), Kind::Word(name) if TAKE_NAMES.contains(&&name[..]));
    while cursor.at < end {
        match cursor.kind(0) {
            Kind::Punct(_) | Kind::Joint(_) => cursor.take(1, Role::AttributeMark),
            Kind::Word(_) if cursor.at == start + open + 1 => cursor.take(1, Role::Attribute),
            Kind::Word(_) if !takes_names => cursor.take(1, Role::Argument),
            _ => cursor.at += 1,
        }
    }
    cursor.at = start;
    let attribute = closed.and_then(|_| parse(cursor, docs).ok()?);
    cursor.at = end;
    Ok(attribute)
}

fn parse(cursor: &mut Cursor<'_>, docs: &mut Vec<String>) -> Parsed<Option<Attribute>> {
    let start = cursor.span();
    cursor.at += 1;
    cursor.eat('!');
    cursor.expect(
        '[',
        "comments start with `//`; an attribute is written `#[name]`",
    )?;
    let name = cursor.name(ATTRIBUTE_HELP)?;
    let mut arguments = Vec::new();
    if name.text == "doc" && cursor.eat('=') {
        docs.push(cursor.string(ATTRIBUTE_HELP)?.value);
        return cursor.expect(']', ATTRIBUTE_HELP).map(|()| None);
    }
    if cursor.eat('(') {
        while !cursor.eat(')') {
            arguments.push(match *cursor.kind(0) {
                _ if name.text == "recover" => {
                    Argument::Rust(cursor.rust_until(&[')'], Category::Expression)?)
                }
                Kind::Word(_) if cursor.is(1, ':') => kinds(cursor)?,
                Kind::Word(_) => Argument::Name(cursor.name(ATTRIBUTE_HELP)?),
                _ if cursor.is(0, '!') => {
                    cursor.at += 1;
                    Argument::Not(cursor.name(ATTRIBUTE_HELP)?)
                }
                Kind::Str { .. } => Argument::Str(cursor.string(ATTRIBUTE_HELP)?),
                Kind::Number(number) => {
                    cursor.at += 1;
                    Argument::Number(number)
                }
                _ => return cursor.expected("a name, a string or a number", ATTRIBUTE_HELP),
            });
            if !cursor.is(0, ')') {
                cursor.expect(',', ATTRIBUTE_HELP)?;
            }
        }
    }
    cursor.expect(']', ATTRIBUTE_HELP)?;
    Ok(Some(Attribute {
        name,
        arguments,
        span: cursor.since(start),
    }))
}

/// `name: variable | function`
fn kinds(cursor: &mut Cursor<'_>) -> Parsed<Argument> {
    let help = "a binding is followed by kinds, which are words of your choice: `name: variable | function`";
    let binding = cursor.name(help)?;
    cursor.at += 1;
    let mut kinds = vec![cursor.name(help)?];
    while cursor.eat('|') {
        kinds.push(cursor.name(help)?);
    }
    Ok(Argument::Kinds(binding, kinds))
}
