//! The right side of a rule, in any of the dialects.

use super::spelling;
use crate::base::diagnostic::{Code, Span};
use crate::base::limits;
use crate::import::flex::unescaped;
use crate::import::guess;
use crate::import::model::{Alternative, Chars, Expr, Identifiers, Times};
use crate::import::reader::{Node, Outcome, Reader, excerpt, fail};

/// What a comment says of an alternative that is meant to be empty.
const EMPTY_WORDS: [&str; 7] = ["empty", "nothing", "epsilon", "ε", "null", "none", "nil"];

pub struct Items<'a> {
    pub identifiers: &'a Identifiers,
    /// Whether a backslash in a string or a set starts an escape.
    pub has_escapes: bool,
    pub has_told_of_escapes: bool,
    pub reader: &'a mut Reader,
}

impl Items<'_> {
    /// Standards put a comment in the place of what they leave to prose.
    pub fn of_rule(&mut self, rule: &Node, name: &str) -> Outcome<Vec<Alternative>> {
        let choice = rule.get("choice");
        let mut all = self.alternatives(choice)?;
        let is_alone = all.len() == 1;
        let signs = [rule.get("HEAD")]
            .into_iter()
            .chain(choice.children.iter().skip(1).step_by(2));
        let ends: Vec<_> = signs.map(|it| it.span.end).collect();
        for alternative in all.iter_mut().filter(|it| it.body == Expr::EMPTY) {
            let start = ends
                .iter()
                .rfind(|&&end| end <= alternative.span.start)
                .unwrap_or(&ends[0]);
            let comment = comment_in(&rule.source.text[*start as usize..]).unwrap_or_default();
            let mut words = comment.split(|c: char| !c.is_alphabetic());
            let says_empty = words.any(|word| EMPTY_WORDS.contains(&&word.to_lowercase()[..]));
            let is_known =
                guess::pattern(comment).is_some() || is_alone && guess::pattern(name).is_some();
            if !says_empty && (is_known || is_alone && !comment.trim().is_empty()) {
                alternative.body = self.prose(comment, is_alone.then_some(name), rule.span);
            }
        }
        Ok(all)
    }

    /// `name` is that of the rule, if the prose is all of it.
    fn prose(&mut self, prose: &str, name: Option<&str>, span: Span) -> Expr {
        let words = excerpt(name.filter(|_| prose.trim().is_empty()).unwrap_or(prose));
        let known = name
            .and_then(guess::pattern)
            .or_else(|| guess::pattern(prose));
        self.reader.guessed(span, match known {
            Some(_) => format!("what `{words}` matches is a guess"),
            None => format!("`{words}` is prose, and here matches only those words: put a pattern in its place"),
        });
        known.unwrap_or_else(|| Expr::text(&words))
    }

    fn alternatives(&mut self, choice: &Node) -> Outcome<Vec<Alternative>> {
        let mut all = Vec::new();
        let mut written = choice.children.iter().step_by(2);
        while let Some(node) = written.next() {
            let alternative = match (node.kind(), written.clone().next()) {
                ("sequence", _) => Alternative::new(self.sequence(node)?, node.span),
                // `"a" | "b" | … | "z"`
                (_, last) => {
                    let first: Option<Alternative> = all.pop();
                    let last = last
                        .filter(|it| it.kind() == "sequence")
                        .map(|it| self.sequence(it))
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

    fn choice(&mut self, node: &Node) -> Outcome<Expr> {
        Ok(Expr::choice(
            self.alternatives(node)?.into_iter().map(|it| it.body),
        ))
    }

    fn sequence(&mut self, sequence: &Node) -> Outcome<Expr> {
        sequence
            .all("CONSTRAINT")
            .for_each(|it| self.reader.dropped_code("constraint", it));
        let terms = sequence.all("term").map(|it| self.term(it));
        Ok(Expr::sequence(terms.collect::<Outcome<Vec<_>>>()?))
    }

    fn term(&mut self, term: &Node) -> Outcome<Expr> {
        let kept = self.factor(&term.children[0])?;
        Ok(match &term.children[1..] {
            [_, removed] => kept.except(self.factor(removed)?),
            // ISO's `{ x }-` takes away the empty text.
            [_] => kept.never_empty(),
            _ => kept,
        })
    }

    fn factor(&mut self, factor: &Node) -> Outcome<Expr> {
        if factor.children.len() > limits::NESTING {
            return fail(
                Code::Limit,
                factor.span,
                "this is repeated too many times over",
            );
        }
        let signs = factor.children.iter().filter(|it| it.kind().len() == 1);
        let item = self.primary(factor.get("primary"))?;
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

    fn primary(&mut self, primary: &Node) -> Outcome<Expr> {
        let first = &primary.children[0];
        Ok(match first.kind() {
            "NAME" => Expr::Name(self.identifiers.of(&spelling(first))),
            "STRING" | "HEX" if primary.has("ELLIPSIS") => {
                let range = range(
                    &self.terminal(first)?,
                    &self.terminal(&primary.children[2])?,
                );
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
            "STRING" | "HEX" => self.terminal(first)?,
            "ESCAPED" => self.unescaped(first)?,
            "SPECIAL" => self.prose(first.inside(), None, first.span),
            "SET" => Expr::chars(self.set(first)?),
            "." => Expr::Chars(Chars::any()),
            "$" => Expr::End,
            "[" | "(/" => self
                .choice(primary.get("choice"))?
                .repeated(Times::AtMostOnce),
            "{" | "(:" => self.choice(primary.get("choice"))?.repeated(Times::Any),
            _ => self.choice(primary.get("choice"))?,
        })
    }

    fn terminal(&mut self, node: &Node) -> Outcome<Expr> {
        Ok(match (node.kind(), node.text()) {
            ("HEX", mut text) => char::from_u32(code_point(&mut text, false, node)?)
                .map_or(Expr::NOTHING, |c| Expr::Text(c.into())),
            // Wirth doubles a quote.
            (_, "\"\"\"\"") => Expr::text("\""),
            (_, text) if self.has_escapes && text.starts_with(['"', '\'']) => {
                self.unescaped(node)?
            }
            _ => Expr::text(node.inside()),
        })
    }

    fn unescaped(&mut self, string: &Node) -> Outcome<Expr> {
        self.tell_of_escapes(string);
        let mut rest = string.inside();
        let mut text = String::new();
        while let Some(at) = rest.find('\\') {
            text += &rest[..at];
            rest = &rest[at..];
            text.extend(char::from_u32(code_point(&mut rest, true, string)?));
        }
        Ok(Expr::text(&(text + rest)))
    }

    fn tell_of_escapes(&mut self, node: &Node) {
        if node.text().contains('\\') && !std::mem::replace(&mut self.has_told_of_escapes, true) {
            let message = format!(
                "the backslash in {} is taken as an escape, and so in the like of it",
                node.text()
            );
            self.reader.guessed(node.span, message);
        }
    }

    /// `[^a-z#x20]`
    fn set(&mut self, set: &Node) -> Outcome<Chars> {
        if self.has_escapes {
            self.tell_of_escapes(set);
        }
        let negated = set
            .inside()
            .strip_prefix('^')
            .filter(|rest| !rest.is_empty());
        let mut rest = negated.unwrap_or(set.inside());
        let mut members = Vec::new();
        while !rest.is_empty() {
            let first = code_point(&mut rest, self.has_escapes, set)?;
            let mut last = first;
            if let Some(end) = rest.strip_prefix('-').filter(|end| !end.is_empty()) {
                rest = end;
                last = code_point(&mut rest, self.has_escapes, set)?;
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
}

fn range(first: &Expr, last: &Expr) -> Option<Expr> {
    let [first, last] = [first, last].map(|end| end.as_chars()?.only());
    Some(Expr::chars(Chars::range(first?.into(), last?.into())))
}

/// The text of a comment that comes first.
fn comment_in(text: &str) -> Option<&str> {
    let text = text.trim_start();
    let inside = |(opener, closer)| Some(text.strip_prefix(opener)?.split_once(closer)?.0);
    [("/*", "*/"), ("(*", "*)")].into_iter().find_map(inside)
}

/// Takes a character, a `#xN` or an escape from `rest`, which is part of `node`.
fn code_point(rest: &mut &str, has_escapes: bool, node: &Node) -> Outcome<u32> {
    let escapes = [
        ("\\x", 2, ""),
        ("\\u{", usize::MAX, "}"),
        ("\\u", 4, ""),
        ("\\U", 8, ""),
    ];
    let forms = [("#x", usize::MAX, "")]
        .into_iter()
        .chain(escapes.into_iter().filter(|_| has_escapes));
    for (before, most, after) in forms {
        let digits = rest.strip_prefix(before).unwrap_or_default();
        let count = digits
            .bytes()
            .take(most)
            .take_while(u8::is_ascii_hexdigit)
            .count();
        if count > 0 {
            *rest = &digits[count + after.len()..];
            return match u32::from_str_radix(&digits[..count], 16) {
                Ok(number) if number <= char::MAX.into() => Ok(number),
                _ => fail(Code::Pattern, node.span, "no character has this number"),
            };
        }
    }
    let length = if has_escapes && rest.starts_with('\\') {
        2
    } else {
        1
    };
    let (written, after) = rest.split_at(rest.chars().take(length).map(char::len_utf8).sum());
    *rest = after;
    let first = unescaped(written).chars().next();
    Ok(first.expect("the caller has seen some text").into())
}
