//! Spells the items of rules and the patterns of tokens.

use crate::import::model::{Chars, Expr, Form, Repetition, Times, Token};
use crate::syntax::ast::quoted;

/// A run of items, as an alternative of a rule.
pub fn items(body: &Expr) -> String {
    match body.items() {
        // A bar with nothing before it would only lead the alternatives.
        [] => "()".into(),
        all => joined(all, item, " "),
    }
}

pub fn item(expr: &Expr) -> String {
    match expr {
        Expr::Text(text) => quoted(text),
        Expr::Name(name) => name.clone(),
        Expr::End => "EOF".into(),
        Expr::Bound(name, bound) => format!("{name}:{}", item(bound)),
        Expr::Repeat(repeated, repetition) => match **repeated {
            Expr::Repeat(..) | Expr::Bound(..) => {
                format!("({}){}", item(repeated), suffix(*repetition))
            }
            _ => item(repeated) + &suffix(*repetition),
        },
        Expr::Sequence(all) => format!("({})", joined(all, item, " ")),
        Expr::Choice(all) => format!("({})", joined(all, items, " | ")),
        Expr::AnyToken => "ANY".into(),
        Expr::Before(next) => format!("&{}", item(next)),
        Expr::NotBefore(next) => format!("!{}", item(next)),
        Expr::Chars(_) | Expr::Except(..) => {
            unreachable!("a linked rule has only tokens")
        }
    }
}

/// Patterns are written with their names and words, and as regular expressions between those.
pub struct Patterns {
    pub ignores_case: bool,
}

impl Patterns {
    /// The alternatives of a token's pattern.
    pub fn alternatives(&self, token: &Token) -> Vec<String> {
        let pattern = &token.pattern;
        match token.form {
            Form::Nested => vec![joined(pattern.items(), item, " .. ")],
            Form::Regex => vec![self.raw(pattern)],
            // `"a" | "b" | …` is better read as a set.
            Form::AsItIs if pattern.alternatives().len() > 3 && self.as_set(pattern).is_some() => {
                vec![self.raw(pattern)]
            }
            Form::AsItIs => pattern
                .alternatives()
                .iter()
                .map(|it| self.run(it))
                .collect(),
        }
    }

    fn run(&self, pattern: &Expr) -> String {
        if self.is_regex(pattern) {
            return self.raw(pattern);
        }
        let runs = pattern
            .items()
            .chunk_by(|a, b| self.fits_regex(a) && self.fits_regex(b));
        let spelled = runs.map(|run| match Expr::sequence(run.to_vec()) {
            run if self.is_regex(&run) => self.raw(&run),
            run => joined(run.items(), |it| self.piece(it), " "),
        });
        spelled.collect::<Vec<_>>().join(" ")
    }

    fn piece(&self, pattern: &Expr) -> String {
        match pattern {
            Expr::Text(_) | Expr::Name(_) => item(pattern),
            Expr::End => format!("!{}", self.raw(&Expr::Chars(Chars::any()))),
            Expr::Before(next) => format!("&{}", self.operand(next)),
            _ if self.is_regex(pattern) => self.raw(pattern),
            Expr::Repeat(repeated, repetition) => self.operand(repeated) + &suffix(*repetition),
            Expr::Choice(all) if all.contains(&Expr::EMPTY) => {
                let others = all.iter().filter(|it| **it != Expr::EMPTY).cloned();
                self.piece(&Expr::choice(others).repeated(Times::AtMostOnce))
            }
            _ => format!(
                "({})",
                joined(pattern.alternatives(), |it| self.run(it), " | ")
            ),
        }
    }

    fn operand(&self, pattern: &Expr) -> String {
        let is_repeat =
            matches!(pattern, Expr::Repeat(..)) || pattern.alternatives().contains(&Expr::EMPTY);
        match is_repeat && !self.is_regex(pattern) {
            true => format!("({})", self.piece(pattern)),
            false => self.piece(pattern),
        }
    }

    /// Whether it is best written as one regular expression.
    fn is_regex(&self, pattern: &Expr) -> bool {
        let has_set = pattern.walk().any(|it| matches!(it, Expr::Chars(_)));
        has_set && self.fits_regex(pattern)
            || matches!(pattern, Expr::Repeat(_, repetition) if repetition.is_lazy)
            || *pattern == Expr::EMPTY
    }

    fn fits_regex(&self, pattern: &Expr) -> bool {
        pattern.walk().all(|part| match part {
            Expr::Text(text) => text.chars().count() == 1 && !self.folds(text),
            Expr::Name(_) | Expr::End | Expr::Before(_) => false,
            _ => true,
        })
    }

    fn folds(&self, text: &str) -> bool {
        self.ignores_case && text.contains(char::is_alphabetic)
    }

    fn raw(&self, pattern: &Expr) -> String {
        let regex = self.regex(pattern);
        let fence = (0..)
            .map(|count| "#".repeat(count))
            .find(|fence| !regex.contains(&format!("\"{fence}")));
        let fence = fence.expect("the text is finite");
        format!("r{fence}\"{regex}\"{fence}")
    }

    fn regex(&self, pattern: &Expr) -> String {
        let grouped = |inner: &Expr, is_atom: bool| match is_atom {
            true => self.regex(inner),
            false => format!("(?:{})", self.regex(inner)),
        };
        match pattern {
            Expr::Text(text) if self.folds(text) => {
                format!("(?i:{})", self.regex(&Expr::spelled(text, false)))
            }
            Expr::Text(text) => self.regex(&Expr::spelled(text, false)),
            Expr::Chars(set) => set.to_string(),
            Expr::Choice(all) => match self.as_set(pattern) {
                Some(set) => set.to_string(),
                None => joined(all, |it| self.regex(it), "|"),
            },
            Expr::Sequence(all) => {
                let is_bare =
                    |it: &Expr| !matches!(it, Expr::Choice(_)) || self.as_set(it).is_some();
                joined(all, |it| grouped(it, is_bare(it)), "")
            }
            Expr::Repeat(repeated, repetition) => {
                grouped(repeated, self.as_set(repeated).is_some()) + &suffix(*repetition)
            }
            _ => unreachable!("the pattern is spelled out"),
        }
    }

    fn as_set(&self, pattern: &Expr) -> Option<Chars> {
        pattern.as_chars().filter(|_| self.fits_regex(pattern))
    }
}

fn suffix(repetition: Repetition) -> String {
    format!(
        "{}{}",
        repetition.times.sign(),
        if repetition.is_lazy { "?" } else { "" }
    )
}

fn joined(all: &[Expr], spell: impl Fn(&Expr) -> String, separator: &str) -> String {
    all.iter().map(spell).collect::<Vec<_>>().join(separator)
}
