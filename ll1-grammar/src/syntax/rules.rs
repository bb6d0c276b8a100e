//! Parses a rule and its alternatives.

use super::ast::{Alternative, Attribute, Expr, ExprKind, Item, Name, Rule};
use super::attributes::attributes;
use super::cursor::{Cursor, Parsed};
use super::items::BNF_HINT;
use super::record::Role;
use super::rust::{Category, Rust};
use super::token::Kind;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::limits;

const RULE_HELP: &str = "a rule is written `name: Type = alternatives;`";
const ITEM_HELP: &str =
    "an item is a \"literal\", a name or a (group), with `?`, `*`, `+`, `**` or `++` after it";

pub fn rule(
    cursor: &mut Cursor<'_>,
    start: Span,
    docs: Vec<String>,
    attributes: Vec<Attribute>,
    names: &mut Vec<Name>,
) -> Parsed<Rule> {
    if cursor.is_keyword("pub") && cursor.is(1, '(') {
        cursor.at += 1;
        return cursor.expected(
            "a name",
            "an entry point is plain `pub`: narrow the module around the grammar instead",
        );
    }
    let is_public = cursor.is_keyword("pub") && cursor.is_word(1);
    cursor.take(is_public.into(), Role::Keyword);
    // After a stray semicolon, the rest of a rule starts with a name that defines nothing.
    let is_defined = is_public || has_header(cursor);
    let role = if is_defined {
        Role::Definition
    } else {
        Role::Use
    };
    let name_at = cursor.at;
    let name = cursor.name_as(role, RULE_HELP)?;
    names.push(name.clone());
    let parameters = angle_list(cursor, |cursor| {
        cursor.name_as(Role::Parameter, "parameters are written `list<T>`")
    })?;
    if cursor.is(0, '-') || cursor.is(0, ':') && cursor.is(1, ':') && cursor.is(2, '=') {
        return cursor.expected("`=`", BNF_HINT);
    }
    let ty = if cursor.eat(':') {
        Some(cursor.rust_until(&['=', ';', '|'], Category::Type)?)
    } else {
        None
    };
    let is_extension = is_extension(cursor, 0);
    if is_extension {
        cursor.take(2, Role::Mark);
        if let Some(record) = &mut cursor.record {
            record.roles[name_at] = Some((Role::Use, name_at + 1));
        }
    } else {
        cursor.expect('=', RULE_HELP)?;
    }
    let alternatives = alternatives(cursor, 0)?;
    Ok(Rule {
        docs,
        attributes,
        is_public,
        is_extension,
        name,
        parameters,
        ty,
        alternatives,
        span: cursor.since(start),
    })
}

/// Whether `|=` stands so far ahead.
pub fn is_extension(cursor: &Cursor<'_>, ahead: usize) -> bool {
    cursor.is(ahead, '|') && cursor.is(ahead + 1, '=')
}

/// Whether `pub flag name` comes next.
pub fn is_public_flag(cursor: &Cursor<'_>) -> bool {
    cursor.is_keyword("pub")
        && matches!(cursor.kind(1), Kind::Word(word) if word == "flag")
        && cursor.is_word(2)
}

/// Whether the next word is followed by what follows the name of a rule, so that it is no keyword.
pub fn has_header(cursor: &Cursor<'_>) -> bool {
    let is_path = *cursor.kind(1) == Kind::Joint(':') && cursor.is(2, ':');
    let is_typed = cursor.is(1, ':') && !is_path;
    cursor.is(1, '=') || cursor.is(1, '<') || is_typed || is_extension(cursor, 1)
}

/// Whether what comes next is surely a new item, so that a semicolon is missing before it.
pub fn starts_an_item(cursor: &Cursor<'_>) -> bool {
    let is_introduced = ["pub", "token", "skip", "fragment", "flag"]
        .iter()
        .any(|word| cursor.is_keyword(word))
        && cursor.is_word(1);
    let name = usize::from(is_introduced);
    // No `=` can stand among a rule's items, so one behind `name: Type` belongs to the next rule.
    let is_type = |&ahead: &usize| match *cursor.kind(ahead) {
        Kind::Word(_) => !cursor.is_word(ahead - 1) || matches!(cursor.kind(ahead - 2), Kind::Rust),
        Kind::Rust => true,
        _ => "<>&,:()".chars().any(|mark| cursor.is(ahead, mark)),
    };
    let header = if cursor.is(name + 1, ':') {
        (name + 2..name + 40).find(|ahead| !is_type(ahead))
    } else {
        Some(name + 1)
    };
    let is_equals =
        |end| cursor.is(end, '=') && !cursor.is(end + 1, '>') || is_extension(cursor, end);
    matches!(cursor.kind(0), Kind::Doc(_))
        || cursor.is(0, '#')
        || is_public_flag(cursor)
        || cursor.is_word(name) && header.is_some_and(is_equals)
}

/// A literal or a name alone.
pub fn symbol(cursor: &mut Cursor<'_>, help: &str) -> Parsed<Expr> {
    let span = cursor.span();
    let kind = match cursor.kind(0) {
        Kind::Word(name) => ExprKind::Name(name.clone(), Vec::new()),
        Kind::Str {
            value,
            is_raw: false,
        } => ExprKind::Literal(value.clone()),
        Kind::Str { .. } => {
            let help = "give it a name, `token NAME = r\"…\";`, and use that; plain text is a string without `r`";
            return cursor.fail(
                Diagnostic::error(
                    Code::Syntax,
                    span,
                    "a regular expression cannot stand in a rule",
                )
                .help(help),
            );
        }
        _ => return cursor.expected("a literal or a name", help),
    };
    cursor.at += 1;
    Ok(Expr { kind, span })
}

/// Reads the rest of an item that has an error as alternatives, only to record their roles.
pub fn read_on(cursor: &mut Cursor<'_>) {
    while *cursor.kind(0) != Kind::End && !cursor.eat(';') && !starts_an_item(cursor) {
        let start = cursor.at;
        if cursor.is(0, '{') && cursor.past_brackets().is_none() {
            cursor.take(cursor.open_action(), Role::Action);
        } else {
            _ = alternatives(cursor, 0);
            cursor.at = cursor.at.max(start + 1);
        }
    }
}

fn alternatives(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Vec<Alternative>> {
    let start = cursor.span();
    let mut list = Vec::new();
    // An attribute may stand on either side of the bar.
    let mut pending = attributes(cursor, &mut Vec::new())?;
    let bar = cursor.span();
    let has_bar = cursor.eat('|');
    loop {
        pending.extend(attributes(cursor, &mut Vec::new())?);
        list.push(alternative(cursor, pending, depth)?);
        let after = cursor.at;
        pending = attributes(cursor, &mut Vec::new())?;
        if !cursor.eat('|') {
            cursor.at = after;
            if has_bar
                && let [only] = &list[..]
                && !only.items.is_empty()
            {
                cursor.report(leading_bar(bar, only));
            }
            return within_limit(cursor, list, start, limits::ALTERNATIVES, "alternatives");
        }
    }
}

fn leading_bar(bar: Span, only: &Alternative) -> Diagnostic {
    let message = "this `|` leads the only alternative, and does not make an empty one";
    Diagnostic::warning(Code::LeadingBar, bar, message)
        .help(format!(
            "for an empty alternative, put the bar last: `{only} |`; else remove it"
        ))
        .fix("Remove the `|`", bar, "")
}

fn within_limit<T>(
    cursor: &mut Cursor<'_>,
    list: Vec<T>,
    start: Span,
    limit: usize,
    what: &str,
) -> Parsed<Vec<T>> {
    if list.len() <= limit {
        return Ok(list);
    }
    let message = format!("there are more {what} here than the limit of {limit}");
    cursor.fail(
        Diagnostic::error(Code::Limit, start, message).help("move some of them into another rule"),
    )
}

fn alternative(
    cursor: &mut Cursor<'_>,
    attributes: Vec<Attribute>,
    depth: usize,
) -> Parsed<Alternative> {
    let start = cursor.span();
    let mut items = Vec::new();
    let is_over = |cursor: &Cursor<'_>| {
        "|;){".chars().any(|mark| cursor.is(0, mark)) || *cursor.kind(0) == Kind::End
    };
    while !is_over(cursor) && !starts_an_item(cursor) {
        items.push(Item {
            binding: binding(cursor)?,
            expr: expr(cursor, depth)?,
        });
    }
    let span = if items.is_empty() {
        start
    } else {
        cursor.since(start)
    };
    let items = within_limit(cursor, items, start, limits::ITEMS, "items")?;
    let action = match cursor.past_brackets() {
        _ if !cursor.is(0, '{') => None,
        Some(length) => Some(cursor.rust_ahead(length, Category::Block, Role::Action)?),
        None => {
            return cursor.fail(
                Diagnostic::error(Code::Syntax, cursor.span(), "this action is never closed")
                    .help("close it with `}`"),
            );
        }
    };
    Ok(Alternative {
        attributes,
        items,
        action,
        span,
    })
}

/// `name:`, `mut name:` or `(a, b):`
fn binding(cursor: &mut Cursor<'_>) -> Parsed<Option<Rust>> {
    let length = match cursor.past_brackets() {
        Some(length) => length,
        None if cursor.is_keyword("mut") && cursor.is_word(1) => 2,
        None => usize::from(cursor.is_word(0)),
    };
    if length == 0 || !cursor.is(length, ':') {
        return Ok(None);
    }
    let pattern = cursor.rust_ahead(length, Category::Pattern, Role::Binding)?;
    cursor.at += 1;
    Ok(Some(pattern))
}

/// `@` binds tighter than the operators after an item, so `@x*` is a list of spanned values. `&` and `!` bind looser.
fn expr(cursor: &mut Cursor<'_>, mut depth: usize) -> Parsed<Expr> {
    let start = cursor.span();
    let is_negated = cursor.is(0, '!');
    if cursor.eat('!') || cursor.eat('&') {
        check_depth(cursor, depth + 1)?;
        let item = Box::new(expr(cursor, depth + 1)?);
        return Ok(Expr {
            kind: ExprKind::Test { item, is_negated },
            span: cursor.since(start),
        });
    }
    let mut expr = operand(cursor, depth)?;
    loop {
        let start = expr.span;
        let item = Box::new(expr);
        let may_be_empty = cursor.is(0, '*');
        let kind = if cursor.eat_twice('*') || cursor.eat_twice('+') {
            ExprKind::Repeat {
                item,
                separator: Some(Box::new(operand(cursor, depth + 1)?)),
                may_be_empty,
            }
        } else if cursor.eat('*') || cursor.eat('+') {
            ExprKind::Repeat {
                item,
                separator: None,
                may_be_empty,
            }
        } else if cursor.eat('?') {
            ExprKind::Optional(item)
        } else {
            return Ok(*item);
        };
        expr = Expr {
            kind,
            span: cursor.since(start),
        };
        depth = depth.max(expr.depth());
        check_depth(cursor, depth)?;
    }
}

fn operand(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<Expr> {
    check_depth(cursor, depth)?;
    let start = cursor.span();
    let kind = if cursor.eat('@') {
        ExprKind::Spanned(Box::new(operand(cursor, depth + 1)?))
    } else if cursor.eat('(') {
        let alternatives = alternatives(cursor, depth + 1)?;
        cursor.expect(')', "a group is written `( alternatives )`")?;
        ExprKind::Group(alternatives)
    } else {
        let help = if cursor.is(0, '[') {
            "an optional part is written `( … )?`"
        } else {
            ITEM_HELP
        };
        match symbol(cursor, help)?.kind {
            ExprKind::Name(name, _) => {
                ExprKind::Name(name, angle_list(cursor, |cursor| expr(cursor, depth + 1))?)
            }
            literal => literal,
        }
    };
    Ok(Expr {
        kind,
        span: cursor.since(start),
    })
}

fn check_depth(cursor: &mut Cursor<'_>, depth: usize) -> Parsed<()> {
    if depth <= limits::NESTING {
        return Ok(());
    }
    let message = format!(
        "this is nested past the limit of {} levels",
        limits::NESTING
    );
    cursor.fail(
        Diagnostic::error(Code::Limit, cursor.span(), message)
            .help("move the inner part into a rule of its own"),
    )
}

/// `<a, b>`, or nothing.
fn angle_list<T>(
    cursor: &mut Cursor<'_>,
    mut element: impl FnMut(&mut Cursor<'_>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut list = Vec::new();
    if cursor.eat('<') {
        while list.is_empty() || cursor.eat(',') && !cursor.is(0, '>') {
            list.push(element(cursor)?);
        }
        cursor.expect(
            '>',
            "an argument of several items goes in brackets: `list<(a b)>`",
        )?;
    }
    Ok(list)
}
