//! The patterns of tokens as they were typed, and their parser.

use std::fmt::{self, Display, Formatter};

use super::ast::{Name, Str, quoted};
use super::cursor::{Cursor, Parsed};
use super::rules::starts_an_item;
use super::token::Kind;
use crate::base::diagnostic::{Code, Diagnostic, Span};
use crate::base::limits;

#[derive(Clone)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone)]
pub enum PatternKind {
    /// `"text"` or `r"regex"`
    Str(Str),
    /// `DIGITS`, a fragment or a token
    Name(Name),
    /// `a b`, of two or more
    Sequence(Vec<Pattern>),
    /// `a | b`, of two or more
    Choice(Vec<Pattern>),
    /// `(a)`
    Group(Box<Pattern>),
    /// `a?`, `a*` or `a+`, and if lazy `a??`, `a*?` or `a+?`
    Repeat {
        item: Box<Pattern>,
        sign: char,
        is_lazy: bool,
    },
    /// `&a` or `!a`
    Condition {
        item: Box<Pattern>,
        is_negated: bool,
    },
}

impl Pattern {
    /// The text of a pattern that is one plain string.
    pub fn literal(&self) -> Option<&str> {
        match &self.kind {
            PatternKind::Str(text) if !text.is_raw => Some(&text.value),
            _ => None,
        }
    }

    /// The patterns directly inside this one.
    pub fn children(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Str(_) | PatternKind::Name(_) => &[],
            PatternKind::Sequence(items) | PatternKind::Choice(items) => items,
            PatternKind::Group(item)
            | PatternKind::Repeat { item, .. }
            | PatternKind::Condition { item, .. } => std::slice::from_ref(item),
        }
    }

    /// The fragments and tokens that it names itself.
    pub fn names(&self) -> Vec<&Name> {
        match &self.kind {
            PatternKind::Name(name) => vec![name],
            _ => self
                .children()
                .iter()
                .flat_map(Self::names)
                .collect::<Vec<_>>(),
        }
    }
}

impl From<Str> for Pattern {
    fn from(text: Str) -> Self {
        Self {
            span: text.span,
            kind: PatternKind::Str(text),
        }
    }
}

/// `help` shows how the item is written.
pub(super) fn pattern(cursor: &mut Cursor<'_>, help: &str) -> Parsed<Pattern> {
    choice(cursor, help, 0)
}

fn choice(cursor: &mut Cursor<'_>, help: &str, depth: usize) -> Parsed<Pattern> {
    if depth > limits::NESTING {
        let message = format!(
            "this is nested past the limit of {} levels",
            limits::NESTING
        );
        let error = Diagnostic::error(Code::Limit, cursor.span(), message);
        return cursor.fail(error.help("move the inner part into a fragment"));
    }
    cursor.eat('|');
    let mut choices = vec![sequence(cursor, help, depth)?];
    while cursor.eat('|') {
        choices.push(sequence(cursor, help, depth)?);
    }
    Ok(joined(choices, PatternKind::Choice))
}

fn sequence(cursor: &mut Cursor<'_>, help: &str, depth: usize) -> Parsed<Pattern> {
    let mut items = vec![item(cursor, help, depth)?];
    while goes_on(cursor) {
        items.push(item(cursor, help, depth)?);
    }
    Ok(joined(items, PatternKind::Sequence))
}

/// Whether a further item follows, and not the next declaration after a lost semicolon.
fn goes_on(cursor: &Cursor<'_>) -> bool {
    match cursor.kind(0) {
        Kind::Word(_) => !starts_an_item(cursor) && !starts_unnamed_tokens(cursor),
        Kind::Str { .. } => true,
        _ => "(&!".chars().any(|mark| cursor.is(0, mark)),
    }
}

/// `skip "…` or `token "…`
pub(super) fn starts_unnamed_tokens(cursor: &Cursor<'_>) -> bool {
    (cursor.is_keyword("skip") || cursor.is_keyword("token"))
        && matches!(cursor.kind(1), Kind::Str { .. })
}

fn item(cursor: &mut Cursor<'_>, help: &str, depth: usize) -> Parsed<Pattern> {
    let start = cursor.span();
    let is_negated = cursor.eat('!');
    if !is_negated && !cursor.eat('&') {
        return repeated(cursor, help, depth);
    }
    let item = Box::new(repeated(cursor, help, depth)?);
    Ok(Pattern {
        kind: PatternKind::Condition { item, is_negated },
        span: cursor.since(start),
    })
}

fn repeated(cursor: &mut Cursor<'_>, help: &str, depth: usize) -> Parsed<Pattern> {
    let start = cursor.span();
    let item = operand(cursor, help, depth)?;
    let Some(sign) = "?*+".chars().find(|&sign| cursor.eat(sign)) else {
        return Ok(item);
    };
    if sign != '?' && cursor.is(0, sign) {
        let help = "only a rule has separators: in a pattern, write `a (\",\" a)*`";
        return cursor.expected("a pattern", help);
    }
    let kind = PatternKind::Repeat {
        item: Box::new(item),
        sign,
        is_lazy: cursor.eat('?'),
    };
    Ok(Pattern {
        kind,
        span: cursor.since(start),
    })
}

fn operand(cursor: &mut Cursor<'_>, help: &str, depth: usize) -> Parsed<Pattern> {
    let start = cursor.span();
    let kind = match cursor.kind(0) {
        Kind::Str { .. } => PatternKind::Str(cursor.string(help)?),
        Kind::Word(_) => PatternKind::Name(cursor.name(help)?),
        _ if cursor.is(0, '(') => {
            cursor.at += 1;
            let inner = choice(cursor, help, depth + 1)?;
            cursor.expect(')', "a group is written `( a | b )`")?;
            PatternKind::Group(Box::new(inner))
        }
        _ if cursor.is(0, '[') || cursor.is(0, '.') => {
            let help = "classes of characters go in a raw string: `r\"[a-z]\"` or `r\".\"`";
            return cursor.expected("a pattern", help);
        }
        _ => return cursor.expected("a pattern", help),
    };
    Ok(Pattern {
        kind,
        span: cursor.since(start),
    })
}

fn joined(mut items: Vec<Pattern>, kind: fn(Vec<Pattern>) -> PatternKind) -> Pattern {
    match &items[..] {
        [first, .., last] => Pattern {
            span: first.span.to(last.span),
            kind: kind(items),
        },
        _ => items.remove(0),
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let join = |separator| {
            let items: Vec<_> = self.children().iter().map(Self::to_string).collect();
            items.join(separator)
        };
        match &self.kind {
            PatternKind::Str(text) if text.is_raw => {
                let mut hashes = String::new();
                while text.value.contains(&format!("\"{hashes}")) {
                    hashes.push('#');
                }
                write!(f, "r{hashes}\"{}\"{hashes}", text.value)
            }
            PatternKind::Str(text) => f.write_str(&quoted(&text.value)),
            PatternKind::Name(name) => f.write_str(&name.text),
            PatternKind::Sequence(_) => f.write_str(&join(" ")),
            PatternKind::Choice(_) => f.write_str(&join(" | ")),
            PatternKind::Group(item) => write!(f, "({item})"),
            PatternKind::Repeat {
                item,
                sign,
                is_lazy,
            } => write!(f, "{item}{sign}{}", if *is_lazy { "?" } else { "" }),
            PatternKind::Condition { item, is_negated } => {
                write!(f, "{}{item}", if *is_negated { '!' } else { '&' })
            }
        }
    }
}
