//! Patterns in the syntax of Oniguruma, the engine that TextMate grammars are written for.

use std::cmp::Reverse;
use std::sync::LazyLock;

use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind};

use crate::lexer::Regex;

/// Large classes are spelled by their names, the largest first.
static NAMED: LazyLock<Vec<(&str, ClassUnicode)>> = LazyLock::new(|| {
    let class = |name| match regex_syntax::parse(name).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some((name, class)),
        _ => None,
    };
    let names = [
        r"\w",
        r"\p{ID_Continue}",
        r"\p{XID_Continue}",
        r"\p{ID_Start}",
        r"\p{XID_Start}",
        r"\p{L}",
        r"\p{N}",
        r"\d",
        r"\s",
    ];
    names.into_iter().filter_map(class).collect()
});

/// A token that may span lines, in the three parts that TextMate needs.
pub struct Parts {
    pub begin: String,
    pub inside: String,
    pub end: String,
    pub is_lazy: bool,
}

/// It has no group that captures, and no `|` outside brackets.
pub fn print(regex: &Regex) -> String {
    match regex {
        Regex::Text { text, ignores_case } => {
            let text: String = text.chars().map(|c| escape(c, r"\.+*?()|[]{}^$")).collect();
            if *ignores_case {
                format!("(?i:{text})")
            } else {
                text
            }
        }
        Regex::Chars(ranges) => class(ranges),
        Regex::Sequence(items) => items.iter().map(print).collect(),
        Regex::Choice(items) => {
            // The first that matches is taken, where the lexer takes the longest.
            let mut items: Vec<_> = items.iter().collect();
            items.sort_by_key(|item| Reverse(shortest(item)));
            format!(
                "(?:{})",
                items.into_iter().map(print).collect::<Vec<_>>().join("|")
            )
        }
        Regex::Repeat {
            item,
            min,
            max,
            is_lazy,
        } => {
            let sign = match (min, max) {
                (0, None) => "*".into(),
                (1, None) => "+".into(),
                (0, Some(1)) => "?".into(),
                (min, None) => format!("{{{min},}}"),
                (min, Some(max)) => format!("{{{min},{max}}}"),
            };
            let item = match &flatten(item)[..] {
                [one @ (Regex::Chars(_) | Regex::Choice(_))] => print(one),
                _ => format!("(?:{})", print(item)),
            };
            format!("{item}{sign}{}", if *is_lazy { "?" } else { "" })
        }
        Regex::Group { item, .. } => print(item),
        Regex::Captured { ignores_case } => {
            if *ignores_case { r"(?i:\1)" } else { r"(?:\1)" }.into()
        }
        Regex::Start { is_of_line } => if *is_of_line { "^" } else { r"\A" }.into(),
        Regex::Condition { item, is_negated } => {
            format!("(?{}{})", if *is_negated { '!' } else { '=' }, print(item))
        }
    }
}

/// The same for a whole token. A line is seen without the break before it, so that is its start.
pub fn print_token(regex: &Regex) -> String {
    let parts = flatten(regex);
    let is_break =
        |part: &&Regex| !has(part, |first, last| !"\r\n".contains(first) || first != last);
    let (line_break, rest) = parts.split_at(parts.iter().take_while(is_break).count());
    let rest = Regex::Sequence(rest.to_vec());
    match line_break.iter().any(|it| shortest(it) > 0) && shortest(&rest) > 0 {
        true => format!("^{}", print(&rest)),
        false => print(regex),
    }
}

fn escape(c: char, special: &str) -> String {
    match c {
        _ if special.contains(c) => format!("\\{c}"),
        '\n' => r"\n".into(),
        '\r' => r"\r".into(),
        '\t' => r"\t".into(),
        ' '..='~' => c.into(),
        _ => format!(r"\x{{{:X}}}", u32::from(c)),
    }
}

fn class(ranges: &[(char, char)]) -> String {
    let mut rest = ClassUnicode::new(
        ranges
            .iter()
            .map(|&(first, last)| ClassUnicodeRange::new(first, last)),
    );
    let is_negated = ranges.last().is_some_and(|&(_, last)| last == char::MAX);
    if is_negated {
        rest.negate();
    }
    if rest.ranges().is_empty() {
        return if is_negated { r"[\s\S]" } else { "(?!)" }.into();
    }
    let mut inside = String::from(if is_negated { "^" } else { "" });
    let whole = rest.clone();
    for (name, named) in NAMED.iter() {
        let (mut outside, mut smaller) = (named.clone(), rest.clone());
        outside.difference(&whole);
        smaller.difference(named);
        if outside.ranges().is_empty() && smaller != rest {
            (inside, rest) = (inside + name, smaller);
        }
    }
    for range in rest.ranges() {
        let [first, last] = [range.start(), range.end()].map(|c| escape(c, r"\[]^-&"));
        inside += &if first == last {
            first
        } else {
            format!("{first}-{last}")
        };
    }
    format!("[{inside}]")
}

/// How many characters its shortest match has.
pub fn shortest(regex: &Regex) -> usize {
    match regex {
        Regex::Text { text, .. } => text.chars().count(),
        Regex::Chars(_) | Regex::Captured { .. } => 1,
        Regex::Sequence(items) => items.iter().map(shortest).sum(),
        Regex::Choice(items) => items.iter().map(shortest).min().unwrap_or(0),
        Regex::Repeat { item, min, .. } => shortest(item).saturating_mul(*min as usize),
        Regex::Group { item, .. } => shortest(item),
        _ => 0,
    }
}

/// Its parts in order, without the brackets around them.
pub fn flatten(regex: &Regex) -> Vec<Regex> {
    match regex {
        Regex::Sequence(items) => items.iter().flat_map(flatten).collect(),
        Regex::Group { item, .. } => flatten(item),
        _ => vec![regex.clone()],
    }
}

/// The ways of a choice. Skipped text may as well be taken one round of a repetition at a time.
pub fn alternatives(regex: Regex, is_skipped: bool) -> Vec<Regex> {
    let inner = |item: &Regex| alternatives(item.clone(), is_skipped);
    match &flatten(&regex)[..] {
        // Brackets around the choice may be the group of a `$1`.
        [Regex::Choice(items)] if matches!(regex, Regex::Choice(_)) || is_skipped => {
            items.iter().flat_map(inner).collect()
        }
        [
            Regex::Repeat {
                item, max: None, ..
            },
        ] if is_skipped && !matches!(**item, Regex::Chars(_)) => inner(item),
        // In `r?('…'|"…")`, each kind of string needs a `begin` of its own.
        [before @ .., Regex::Choice(items)] if items.iter().any(|it| span_lines(it).is_some()) => {
            let whole =
                |item: &Regex| Regex::Sequence([before, std::slice::from_ref(item)].concat());
            items.iter().map(whole).collect()
        }
        _ => vec![regex],
    }
}

/// Whether any character that it can match passes the test, which gets a range of them.
fn has(regex: &Regex, test: fn(char, char) -> bool) -> bool {
    match regex {
        Regex::Text { text, .. } => text.chars().any(|c| test(c, c)),
        Regex::Chars(ranges) => ranges.iter().any(|&(first, last)| test(first, last)),
        Regex::Sequence(items) | Regex::Choice(items) => items.iter().any(|it| has(it, test)),
        Regex::Repeat { item, .. } | Regex::Group { item, .. } => has(item, test),
        _ => false,
    }
}

pub fn is_blank(regex: &Regex) -> bool {
    !has(regex, |first, last| {
        !first.is_whitespace() || !last.is_whitespace()
    })
}

/// Cuts a pattern such as `"[^"]*"` around the repetition that can take a line break.
pub fn span_lines(regex: &Regex) -> Option<Parts> {
    let parts = flatten(regex);
    let takes_break =
        |item: &Regex| has(item, |first, last| (first..=last).contains(&'\n')) && !is_blank(item);
    let (index, item, is_lazy) = parts
        .iter()
        .enumerate()
        .find_map(|(index, part)| match part {
            Regex::Repeat {
                item,
                max: None,
                is_lazy,
                ..
            } if takes_break(item) => Some((index, item, *is_lazy)),
            _ => None,
        })?;
    let [begin, end] =
        [&parts[..index], &parts[index + 1..]].map(|it| Regex::Sequence(it.to_vec()));
    (shortest(&begin) > 0 && shortest(&end) > 0).then(|| Parts {
        begin: print(&begin),
        inside: print(item),
        end: print(&end),
        is_lazy,
    })
}

/// A pattern for each way to start. With `captures`, each has the group of `$1` as its only one.
pub fn openers(regex: &Regex, captures: bool) -> Vec<String> {
    let Some(splits) = regex.splits().filter(|_| captures) else {
        return vec![print(regex)];
    };
    let opener = |split: &[Vec<&Regex>; 3]| {
        let [before, group, after] = split
            .each_ref()
            .map(|parts| parts.iter().map(|it| print(it)).collect::<String>());
        format!("{before}({group}){after}")
    };
    splits.iter().map(opener).collect()
}
