//! flex's regular expressions.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::bytes;
use crate::base::diagnostic::Code;
use crate::base::limits;
use crate::base::source::Source;
use crate::import::model::{Chars, Expr, Times};
use crate::import::reader::{Node, Notation, Outcome, fail};

pub struct Patterns {
    notation: Notation,
    source: Rc<Source>,
    /// The name of the fragment for each definition, and where its pattern is.
    pub definitions: HashMap<String, (String, Range<usize>)>,
    /// Those of the scanner.
    flags: Flags,
    /// How many more definitions may be read again under other flags.
    allowance: Cell<usize>,
}

/// What `(?is:…)` sets.
#[derive(Clone, Copy, PartialEq)]
struct Flags {
    ignores_case: bool,
    dot_is_any: bool,
}

impl Patterns {
    pub fn new(
        source: Rc<Source>,
        definitions: HashMap<String, (String, Range<usize>)>,
        ignores_case: bool,
    ) -> Self {
        Self {
            notation: Notation::new("flex", include_str!("pattern.ll1")),
            source,
            definitions,
            flags: Flags {
                ignores_case,
                dot_is_any: false,
            },
            allowance: Cell::new(0),
        }
    }

    /// Also tells whether it starts with `^`, or with a definition that does.
    pub fn read(&self, range: Range<usize>) -> Outcome<(Expr, bool)> {
        self.allowance.set(limits::NESTING);
        let text = &self.source.text[range.clone()];
        let first = text
            .strip_prefix('{')
            .and_then(|it| self.definitions.get(it.split_once('}')?.0));
        let has_anchor = |text: &str| text.len() > 1 && text.starts_with('^');
        let starts_line = has_anchor(text)
            || first.is_some_and(|(_, range)| has_anchor(&self.source.text[range.clone()]));
        Ok((self.pattern(range, self.flags)?, starts_line))
    }

    fn pattern(&self, mut range: Range<usize>, flags: Flags) -> Outcome<Expr> {
        let text = &self.source.text[range.clone()];
        range.start += usize::from(text.len() > 1 && text.starts_with('^'));
        let ends_line = range.len() > 1 && text.ends_with('$') && !text.ends_with("\\$");
        range.end -= usize::from(ends_line);
        let pattern = self.notation.parse(&self.source, range)?;
        let mut choices = pattern
            .all("choice")
            .map(|choice| self.choice(choice, flags));
        let head = choices.next().expect("a pattern has a choice")?;
        let context = choices
            .next()
            .transpose()?
            .or(ends_line.then(|| Expr::text("\n")));
        Ok(match context {
            Some(context) => Expr::sequence([head, Expr::Before(Box::new(context))]),
            None => head,
        })
    }

    /// flex puts a definition's text in place of its name, so the flags there reach into it.
    fn definition(&self, name: &Node, flags: Flags) -> Outcome<Expr> {
        let Some((fragment, range)) = self.definitions.get(name.inside()) else {
            return fail(
                Code::Undefined,
                name.span,
                format!("`{}` is not defined", name.inside()),
            );
        };
        if flags == self.flags {
            return Ok(Expr::Name(fragment.clone()));
        }
        let Some(left) = self.allowance.get().checked_sub(1) else {
            return fail(
                Code::Limit,
                name.span,
                "too many definitions are used under flags",
            );
        };
        self.allowance.set(left);
        self.pattern(range.clone(), flags)
    }

    fn choice(&self, choice: &Node, flags: Flags) -> Outcome<Expr> {
        let sequence = |sequence: &Node| {
            let mut items = Vec::new();
            for repeat in &sequence.children {
                match (items.last_mut(), self.repeat(repeat, flags)?) {
                    (Some(Expr::Text(text)), Expr::Text(more)) => *text += &more,
                    (_, item) => items.push(item),
                }
            }
            Ok(Expr::sequence(items))
        };
        Ok(Expr::choice(
            choice
                .all("sequence")
                .map(sequence)
                .collect::<Outcome<Vec<_>>>()?,
        ))
    }

    fn repeat(&self, repeat: &Node, flags: Flags) -> Outcome<Expr> {
        let mut item = self.atom(&repeat.children[0], flags)?;
        if repeat.children.len() > limits::NESTING {
            return fail(
                Code::Limit,
                repeat.span,
                "this is repeated too many times over",
            );
        }
        for suffix in &repeat.children[1..] {
            item = match suffix.kind() {
                "COUNT" => {
                    let (least, most) = suffix
                        .inside()
                        .split_once(',')
                        .unwrap_or((suffix.inside(), suffix.inside()));
                    let number = |digits: &str| digits.parse().unwrap_or(usize::MAX);
                    let counted =
                        item.counted(number(least), (!most.is_empty()).then(|| number(most)));
                    counted.map_or_else(
                        || fail(Code::Limit, suffix.span, "this count is too large"),
                        Ok,
                    )?
                }
                sign => item.repeated(Times::of(sign)),
            };
        }
        Ok(item)
    }

    fn atom(&self, atom: &Node, flags: Flags) -> Outcome<Expr> {
        let first = &atom.children[0];
        let text = |mut written: &str| {
            let chars = std::iter::from_fn(|| {
                (!written.is_empty()).then(|| take_char(&mut written, bytes::char_of))
            });
            let text: String = chars.collect();
            match flags.ignores_case == self.flags.ignores_case {
                true => Expr::text(&text),
                false => Expr::spelled(&text, flags.ignores_case),
            }
        };
        Ok(match first.kind() {
            "CHAR" => text(first.text()),
            "STRING" => text(first.inside()),
            "." if flags.dot_is_any => Expr::Chars(Chars::any()),
            "." => Expr::Chars(Chars::one('\n').negated()),
            "NAME" => self.definition(first, flags)?,
            "CLASS" => {
                let mut set = class(first, flags)?;
                for [sign, other] in atom.children[1..].as_chunks().0 {
                    set = match (sign.kind(), class(other, flags)?) {
                        ("{-}", other) => set.without(&other),
                        (_, other) => Chars::union([set, other]),
                    };
                }
                Expr::chars(set)
            }
            _ => {
                let (on, off) = first.text().split_once('-').unwrap_or((first.text(), ""));
                if on.contains('x') {
                    return fail(
                        Code::Pattern,
                        first.span,
                        "the flag `x` is not imported: remove it and the blanks",
                    );
                }
                let flag =
                    |letter, was: bool| (was || on.contains(letter)) && !off.contains(letter);
                let flags = Flags {
                    ignores_case: flag('i', flags.ignores_case),
                    dot_is_any: flag('s', flags.dot_is_any),
                };
                self.choice(atom.get("choice"), flags)?
            }
        })
    }
}

fn class(class: &Node, flags: Flags) -> Outcome<Chars> {
    let mut rest = class.inside().strip_prefix('^').unwrap_or(class.inside());
    let mut members = Vec::new();
    while !rest.is_empty() {
        if let Some((name, after)) = rest.strip_prefix("[:").and_then(|it| it.split_once(":]")) {
            let Some(named) = Chars::parse(&format!("[:{}:]", name.to_lowercase())) else {
                return fail(
                    Code::Pattern,
                    class.span,
                    format!("`[:{name}:]` is no class"),
                );
            };
            members.push(Chars::of(named.class().clone()));
            rest = after;
            continue;
        }
        let first = take_char(&mut rest, bytes::char_of);
        let mut last = first;
        if let Some(end) = rest.strip_prefix('-').filter(|end| !end.is_empty()) {
            rest = end;
            last = take_char(&mut rest, bytes::char_of);
        }
        members.extend(match bytes::is_byte(last) && !bytes::is_byte(first) {
            true => vec![Chars::range(first.into(), 0x7F), bytes::up_to(last)],
            false => vec![Chars::range(first.into(), last.into())],
        });
    }
    let set = bytes::widened(Chars::union(members));
    let set = if flags.ignores_case {
        set.in_any_case()
    } else {
        set
    };
    Ok(match class.inside().starts_with('^') {
        true if bytes::has_bytes(&set) => bytes::widened(bytes::complement(&set)),
        true => set.negated(),
        false => set,
    })
}

/// Text with C's escapes.
pub fn unescaped(mut text: &str) -> String {
    std::iter::from_fn(|| (!text.is_empty()).then(|| take_char(&mut text, char::from_u32)))
        .collect()
}

/// `numbered` gives the character for an octal or hexadecimal escape.
fn take_char(rest: &mut &str, numbered: fn(u32) -> Option<char>) -> char {
    let mut chars = rest.chars();
    let first = chars.next().expect("the caller has seen some text");
    let after = chars.as_str();
    let Some(escaped) = chars.next().filter(|_| first == '\\') else {
        *rest = after;
        return first;
    };
    let (digits, radix, most) = if escaped == 'x' {
        (chars.as_str(), 16, 2)
    } else {
        (after, 8, 3)
    };
    let count = digits
        .chars()
        .take(most)
        .take_while(|c| c.is_digit(radix))
        .count();
    if let Some(c) = u32::from_str_radix(&digits[..count], radix)
        .ok()
        .and_then(numbered)
    {
        *rest = &digits[count..];
        return c;
    }
    *rest = chars.as_str();
    match escaped {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0C',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0B',
        other => other,
    }
}
