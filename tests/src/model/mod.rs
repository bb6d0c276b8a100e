//! Random grammars, as data and as `.ll1` text. The build script draws the same ones.

mod draw;
mod mixed;
mod notation;
mod random;

use std::fmt::{self, Display, Formatter};

pub use draw::Features;
pub use mixed::mixed;
pub use notation::{Forms, Look, Marks, Test};
pub use random::Random;

/// A token is the lower-case letter that it matches, and is named by the capital.
pub type Token = char;

/// The first rule is the entry point. Every rule is reachable and has a sentence.
#[derive(Clone)]
pub struct Grammar {
    pub rules: Vec<Rule>,
    pub forms: Forms,
}

#[derive(Clone)]
pub struct Rule {
    /// Whether each alternative has an action, which logs its bindings and gives a `String`.
    pub has_actions: bool,
    pub recovers: bool,
    pub is_inline: bool,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone)]
pub struct Alternative {
    pub marks: Marks,
    /// Each with whether the action binds it.
    pub items: Vec<(Item, bool)>,
    pub uses_span: bool,
    pub may_fail: bool,
}

#[derive(Clone)]
pub enum Item {
    Token(Token),
    Rule(usize),
    Group(Vec<Vec<Item>>),
    Optional(Box<Item>),
    Any,
    Test(Test),
    /// A group of one alternative, with `#[any_order]`.
    Unordered(Vec<Item>),
    Repeat {
        item: Box<Item>,
        separator: Option<Token>,
        may_be_empty: bool,
    },
}

impl Grammar {
    /// The tokens that the rules use, in order.
    pub fn tokens(&self) -> Vec<Token> {
        let mut tokens = Vec::new();
        self.rules.iter().for_each(|rule| {
            rule.visit(&mut |item| match *item {
                Item::Token(token)
                | Item::Repeat {
                    separator: Some(token),
                    ..
                } => tokens.push(token),
                Item::Test(ref test) => tokens.extend(test.tokens()),
                _ => {}
            });
        });
        tokens.sort_unstable();
        tokens.dedup();
        tokens
    }
}

impl Rule {
    fn visit(&self, visitor: &mut impl FnMut(&Item)) {
        self.alternatives
            .iter()
            .flat_map(|alternative| &alternative.items)
            .for_each(|(item, _)| item.visit(visitor));
    }
}

impl Item {
    fn visit(&self, visitor: &mut impl FnMut(&Item)) {
        visitor(self);
        match self {
            Item::Token(_) | Item::Rule(_) | Item::Any | Item::Test(_) => {}
            Item::Unordered(items) => items.iter().for_each(|item| item.visit(visitor)),
            Item::Group(alternatives) => alternatives
                .iter()
                .flatten()
                .for_each(|item| item.visit(visitor)),
            Item::Optional(item) | Item::Repeat { item, .. } => item.visit(visitor),
        }
    }
}

impl Display for Grammar {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        // A debug build then checks that each node of each tree matches the pattern of its alternative.
        if self.rules.len().is_multiple_of(2) {
            f.write_str("#![ast] ")?;
        }
        write!(f, "{}skip \" \";", self.forms)?;
        self.tokens().iter().try_for_each(|token| {
            write!(f, " token {} = \"{token}\";", token.to_ascii_uppercase())
        })?;
        f.write_str("\nparam log: &mut ll1_tests::log::Log;\n")?;
        for (index, rule) in self.rules.iter().enumerate() {
            if rule.recovers {
                writeln!(f, "#[recover(log.node(\"r{index}!\", Some(span), &[]))]")?;
            }
            if rule.is_inline {
                writeln!(f, "#[inline]")?;
            }
            write!(
                f,
                "{}r{index}{}",
                if index == 0 { "pub " } else { "" },
                if rule.has_actions { ": String" } else { "" }
            )?;
            for (number, alternative) in rule.alternatives.iter().enumerate() {
                f.write_str(if number == 0 { " =" } else { "\n    |" })?;
                write!(f, "{}", alternative.marks)?;
                let mut bindings = String::new();
                for (place, (item, is_bound)) in alternative.items.iter().enumerate() {
                    if *is_bound {
                        write!(f, " x{place}:{item}")?;
                        bindings += &format!("&x{place},");
                    } else {
                        write!(f, " {item}")?;
                    }
                }
                if rule.has_actions {
                    let span = if alternative.uses_span {
                        "Some(span)"
                    } else {
                        "None"
                    };
                    let (method, end) = if alternative.may_fail {
                        ("try_node", "?")
                    } else {
                        ("node", "")
                    };
                    write!(
                        f,
                        " {{ log.{method}(\"r{index}.{number}\", {span}, &[{bindings}]){end} }}"
                    )?;
                }
            }
            f.write_str(";\n")?;
        }
        Ok(())
    }
}

impl Display for Item {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Item::Token(token) => write!(f, "{}", token.to_ascii_uppercase()),
            Item::Rule(rule) => write!(f, "r{rule}"),
            Item::Group(alternatives) => {
                let run = |items: &Vec<Item>| {
                    items
                        .iter()
                        .map(Item::to_string)
                        .collect::<Vec<_>>()
                        .join(" ")
                };
                write!(
                    f,
                    "({})",
                    alternatives.iter().map(run).collect::<Vec<_>>().join(" | ")
                )
            }
            Item::Optional(item) => write!(f, "{item}?"),
            Item::Any => f.write_str("ANY"),
            Item::Test(test) => write!(f, "{test}"),
            Item::Unordered(items) => {
                f.write_str("(#[any_order]")?;
                items.iter().try_for_each(|item| write!(f, " {item}"))?;
                f.write_str(")")
            }
            Item::Repeat {
                item,
                separator,
                may_be_empty,
            } => {
                let operator = if *may_be_empty { '*' } else { '+' };
                match separator {
                    Some(separator) => {
                        write!(f, "{item} {operator}{operator} {}", Item::Token(*separator))
                    }
                    None => write!(f, "{item}{operator}"),
                }
            }
        }
    }
}
