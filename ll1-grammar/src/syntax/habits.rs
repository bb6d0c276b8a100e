//! Grammar writers bring the habits of other tools. Where an item cannot be read, this looks for one
//! in it, so that a single error says what to write here. Habits that can be read, but do not mean what
//! they seem to, are left to `lower`.

use super::cursor::Cursor;
use super::token::Kind;
use crate::base::diagnostic::{Code, Diagnostic};

/// A habit: how many tokens ahead it is, and its message and help.
type Habit = (usize, &'static str, &'static str);

/// The item at the cursor, which is `length` tokens long and has an error.
struct Item<'c, 'a> {
    cursor: &'c Cursor<'a>,
    length: usize,
    /// Where its name is, behind attributes and `pub`.
    name: usize,
    /// The tokens from there on that are in no action and no attribute.
    outside: Vec<usize>,
    /// Where a semicolon is lost, the item goes on into the type of the next, up to here.
    last_equals: Option<usize>,
}

/// Replaces the errors of the item from `start` up to the cursor, if they come from a habit. Tells
/// whether they do.
pub fn explain(cursor: &mut Cursor<'_>, start: usize) -> bool {
    let end = std::mem::replace(&mut cursor.at, start);
    let first = cursor.span();
    let item = Item::new(cursor, end - start);
    let habit = item
        .in_attributes()
        .or_else(|| item.in_header())
        .or_else(|| item.in_braces())
        .or_else(|| item.in_body());
    cursor.at = end;
    if let Some((ahead, message, help)) = habit {
        let whole = cursor.since(first);
        cursor.at = start + ahead;
        cursor.diagnostics.withdraw(Code::Syntax, whole);
        cursor.report(Diagnostic::error(Code::Syntax, cursor.span(), message).help(help));
        cursor.at = end;
    }
    habit.is_some()
}

pub const CFG_HELP: &str = "a grammar is the same under every `cfg`: put `#[cfg(…)]` on the module around \
    it, or keep the rule and let its action fail unless `cfg!(…)` holds";
pub const COUNT_HELP: &str = "write the item that many times, as in `x x x?`, or check the length of `x+` in \
    an action; only a regular expression has counts: `r\"[0-9]{3}\"`";
pub const BRACES_HELP: &str = "alternatives need no braces, and a space separates items: `name = a b | c;`. \
    A group is `( … )`, and a repetition `( … )*`";
pub const ENTRY_HELP: &str =
    "leave out `pub`, and give the arguments in a rule of their own: `pub numbers = list<NUMBER>;`";

impl<'c, 'a> Item<'c, 'a> {
    fn new(cursor: &'c Cursor<'a>, length: usize) -> Self {
        let mut outside = Vec::new();
        let mut at = 0;
        while at < length {
            let is_attribute = cursor.is(at, '#') && cursor.is(at + 1, '[');
            let is_skipped = is_attribute || matches!(cursor.kind(at), Kind::Doc(_));
            outside.extend((!is_skipped).then_some(at));
            at += usize::from(is_attribute);
            let brackets = cursor
                .past_brackets_at(at)
                .filter(|_| is_attribute || cursor.is(at, '{'));
            at = brackets.unwrap_or(at + 1);
        }
        let first = outside.first().copied().unwrap_or(0);
        let is_public = is_word(cursor, first, &["pub"]) && cursor.is_word(first + 1);
        let name = first + usize::from(is_public);
        Self {
            cursor,
            length,
            name,
            last_equals: outside.iter().copied().rfind(|&at| cursor.is(at, '=')),
            outside,
        }
    }

    fn in_attributes(&self) -> Option<Habit> {
        let is_cfg =
            |&at: &usize| self.are(at, "#[") && is_word(self.cursor, at + 2, &["cfg", "cfg_attr"]);
        let at = (0..self.length).find(is_cfg)?;
        Some((at + 2, "`cfg` cannot stand in a grammar", CFG_HELP))
    }

    fn in_header(&self) -> Option<Habit> {
        let Self { cursor, name, .. } = *self;
        let next = name + 1;
        let is_public = name > 0 && is_word(cursor, name - 1, &["pub"]);
        if cursor.is(name, '%') {
            let help = "declare `token NAME = pattern;`, and put `#[left(1)]` on an alternative; \
                `ll1 import` converts a whole `.y` file";
            Some((name, "a grammar has no `%` declarations", help))
        } else if is_word(cursor, name, &["grammar"]) && self.equals().is_none() {
            let help = "remove it; an argument of the parser is `param name: Type;`";
            Some((name, "a grammar has no header", help))
        } else if !cursor.is_word(name) {
            None
        } else if self.are(next, "<-") {
            Some((next, "a rule has no `<-`", "write `name = a b | c;`"))
        } else if is_public && cursor.is(next, '<') {
            Some((next, "an entry point cannot have parameters", ENTRY_HELP))
        } else if let Some(arrow) = self.find(|at| self.are(at, "->") && self.is_command(at + 2)) {
            let help = "write `skip r\"[ \\t\\r\\n]+\";` for text to skip, and `#[push(mode)]` or `#[pop]` \
                before a `token`; `ll1 import` converts a whole `.g4` file";
            Some((arrow, "a token has no `->` command such as `-> skip`", help))
        } else if cursor.is(next, ':') && !cursor.is(next + 1, ':') && !self.has_type() {
            let is_token = matches!(cursor.kind(name), Kind::Word(word) if *word == word.to_uppercase())
                && self.find(|at| cursor.is(at, '[')).is_some();
            let help = match is_token {
                true => {
                    "write `token NAME = r\"[a-z]+\";`; `ll1 import` converts a whole `.g4` file"
                }
                false => {
                    "write `name = a \"b\" | c;`, with literals between double quotes; `ll1 import` \
                    converts a whole `.g4` or `.y` file"
                }
            };
            Some((
                next,
                "a definition needs `=`: after `:` comes only a Rust type",
                help,
            ))
        } else {
            None
        }
    }

    /// `name = { … }` is a rule of one action, unless that is no Rust but alternatives.
    fn in_braces(&self) -> Option<Habit> {
        let cursor = self.cursor;
        let equals = self.equals()?;
        let has_modifier = "@$!".chars().any(|mark| cursor.is(equals + 1, mark))
            || is_word(cursor, equals + 1, &["_"]);
        let open = equals + 1 + usize::from(has_modifier);
        let end = cursor
            .past_brackets_at(open)
            .filter(|_| cursor.is(open, '{'))?;
        let next = |&at: &usize| Some(cursor.past_brackets_at(at).unwrap_or(at + 1));
        let mut inside = std::iter::successors(Some(open + 1), next).take_while(|&at| at < end - 1);
        if inside.clone().any(|at| self.are(at, "=>")) {
            let help = "write `name: Type = a:item b:item { value } | other;`: `|` separates alternatives, \
                a binding has no `<…>`, and an action is in braces, with no `=>`";
            return Some((
                open,
                "braces hold an action, not a list of alternatives",
                help,
            ));
        }
        let is_untyped = equals == self.name + 1;
        let is_item = |at: usize| {
            matches!(cursor.kind(at), Kind::Word(_) | Kind::Str { .. })
                || "|?*+(,".chars().any(|mark| cursor.is(at, mark))
        };
        let has_tilde = (open..end).any(|at| cursor.is(at, '~'));
        let is_pest = has_modifier || has_tilde || is_untyped && inside.all(is_item);
        let message = match has_tilde {
            true => "braces hold an action, and no `~` joins items",
            false => "braces hold an action, not the items of a rule",
        };
        is_pest.then_some((open, message, BRACES_HELP))
    }

    fn in_body(&self) -> Option<Habit> {
        let equals = self.equals()?;
        let is_rule = equals == self.name + 1 || !self.cursor.is_word(self.name + 1);
        let is_declaration = is_word(self.cursor, self.name, &["use", "error", "param", "extern"]);
        let body = self
            .outside
            .iter()
            .filter(|&&at| at > equals && (is_rule || !is_declaration));
        body.copied().find_map(|at| {
            let (message, help) = match is_rule {
                true => self.in_rule_at(at),
                false => self.in_pattern_at(at),
            }?;
            Some((at, message, help))
        })
    }

    fn in_rule_at(&self, at: usize) -> Option<(&'static str, &'static str)> {
        let cursor = self.cursor;
        let starts_binding = cursor.is_word(at + 1) && cursor.is(at + 2, ':')
            || is_word(cursor, at + 1, &["mut"])
            || !cursor.is_word(at - 1);
        Some(match *cursor.kind(at) {
            _ if self.are(at, "=>") => (
                "an action has no `=>`",
                "put it in braces after the items, `n:INT { n.parse()? }`, where it may use `?`",
            ),
            Kind::Punct('<') | Kind::Joint('<') if starts_binding => (
                "a binding has no `<…>`",
                "write `name:item`; without an action, the value is made of the items other than literals",
            ),
            Kind::Punct('{') if self.is_count(at) => ("an item cannot have a count", COUNT_HELP),
            Kind::Punct('{') if Some(at) > self.last_equals && self.is_before_an_item(at) => (
                "an action can only end an alternative",
                "move the items before it, with the action, into a rule of their own: `a = head c { … }; head = b { … };`",
            ),
            Kind::Punct(mark) | Kind::Joint(mark) => match mark {
                '~' => (
                    "no `~` joins items",
                    "write them with only a space between: `a b`",
                ),
                '/' => (
                    "no `/` separates alternatives",
                    "write `a | b`; their order does not matter",
                ),
                '^' => (
                    "a literal has no `^`",
                    "`#![ignore_case]` lets all literals match in any case; for one, declare \
                        `token NAME = r\"(?i)text\";`",
                ),
                '%' => (
                    "a rule has no `%` marks",
                    "an empty alternative is written as nothing, \
                    `a | ;`, and precedence as `#[prec(1)]` before an alternative",
                ),
                '#' => (
                    "an alternative has no `#` label",
                    "remove it, or with `#![ast]` put \
                    `#[node(Name)]` before the alternative; comments start with `//`",
                ),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn in_pattern_at(&self, at: usize) -> Option<(&'static str, &'static str)> {
        if self.is_count(at) {
            let help = "use a regular expression: `r\"[0-9]{3}\"`";
            Some(("only a regular expression can have a count", help))
        } else if self.cursor.is(at, '/') {
            let help = "write it as a raw string: `r\"[a-z]+\"`";
            Some(("a regular expression has no slashes around it", help))
        } else {
            None
        }
    }

    /// Whether an item of the same alternative follows these braces.
    fn is_before_an_item(&self, at: usize) -> bool {
        let cursor = self.cursor;
        cursor.past_brackets_at(at).is_some_and(|next| {
            let is_symbol = matches!(cursor.kind(next), Kind::Word(_) | Kind::Str { .. });
            next < self.length && (is_symbol || cursor.is(next, '(') || cursor.is(next, '@'))
        })
    }

    /// `{3}`, `{2,}` or `{2,3}`, unless it can be the action that ends an alternative.
    fn is_count(&self, at: usize) -> bool {
        let cursor = self.cursor;
        let Some(end) = cursor.past_brackets_at(at).filter(|_| cursor.is(at, '{')) else {
            return false;
        };
        let is_number = |at| matches!(cursor.kind(at), Kind::Number(_));
        let mut inside = at + 1..end - 1;
        let is_last = cursor.is(end, '|') || cursor.is(end, ';');
        let can_be_action = inside.len() == 1 && is_last && !cursor.is_word(self.name + 1);
        inside.clone().any(is_number)
            && inside.all(|at| is_number(at) || cursor.is(at, ','))
            && !can_be_action
    }

    /// Whether what lies between the name and the first `=` can be a type.
    fn has_type(&self) -> bool {
        let is_item =
            |at| matches!(self.cursor.kind(at), Kind::Str { .. }) || self.cursor.is(at, '|');
        self.equals()
            .is_some_and(|equals| !(self.name..equals).any(is_item))
    }

    fn is_command(&self, at: usize) -> bool {
        let commands = ["skip", "channel", "pushMode", "popMode", "mode", "more"];
        is_word(self.cursor, at, &commands)
    }

    fn equals(&self) -> Option<usize> {
        self.find(|at| self.cursor.is(at, '='))
    }

    fn find(&self, holds: impl Fn(usize) -> bool) -> Option<usize> {
        self.outside.iter().copied().find(|&at| holds(at))
    }

    /// Whether these marks follow each other from `at` on.
    fn are(&self, at: usize, marks: &str) -> bool {
        (at..)
            .zip(marks.chars())
            .all(|(at, mark)| self.cursor.is(at, mark))
    }
}

fn is_word(cursor: &Cursor<'_>, ahead: usize, words: &[&str]) -> bool {
    matches!(cursor.kind(ahead), Kind::Word(word) if words.contains(&&word[..]))
}
