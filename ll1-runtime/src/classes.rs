//! Tells from a grammar what its tokens are: keywords, operators, strings, numbers, comments or names.
//!
//! Grammars do not say so, and their names for tokens differ. But texts that a token matches show it: if
//! all start with a digit, it is a number.

#![allow(missing_docs, reason = "only ll1's own tools use it")]

use alloc::collections::BTreeSet;
use alloc::{string::String, vec::Vec};
use core::ops::Range;

use crate::Node;
use crate::grammar::{Grammar, TokenInfo};
use crate::lexer::{Samples, samples};

/// A token with more spellings than this is no keyword.
const MAX_KEYWORDS: usize = 32;
const QUOTES: [char; 3] = ['"', '\'', '`'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Keyword,
    Operator,
    String,
    Number,
    Comment,
    Regex,
    Variable,
}

/// By the kind of the token.
pub struct Classes {
    classes: Vec<Option<Class>>,
    samples: Vec<Samples>,
}

impl Classes {
    pub fn new(grammar: &Grammar<'_>) -> Self {
        let samples = samples(grammar, MAX_KEYWORDS + 1);
        let tokens = || grammar.tokens.iter().zip(&samples);
        let mut classes: Vec<_> = tokens()
            .map(|(token, it)| class(token, &it.texts))
            .collect();
        // What a string's opener leads to is its text, up to its closer. Holes in it lead on to other modes.
        let openers = tokens()
            .zip(&classes)
            .filter(|(_, class)| **class == Some(Class::String));
        let string_modes: BTreeSet<_> = openers.filter_map(|((token, _), _)| token.push).collect();
        for ((token, Samples { modes, .. }), class) in tokens().zip(&mut classes) {
            let is_inside =
                !modes.is_empty() && modes.iter().all(|it| *it != 0 && string_modes.contains(it));
            if is_inside && token.push.is_none() && !token.skip {
                *class = Some(Class::String);
            }
        }
        Self { classes, samples }
    }

    pub fn of(&self, kind: usize) -> Option<Class> {
        self.classes[kind]
    }

    /// Some texts of a token, the shortest first.
    pub fn samples(&self, kind: usize) -> &[String] {
        &self.samples[kind].texts
    }

    /// The words that a token is, if they are keywords.
    pub fn keywords(&self, kind: usize) -> &[String] {
        match self.of(kind) {
            Some(Class::Keyword) => self.samples(kind),
            _ => &[],
        }
    }

    /// One `skip` may take both blanks and comments, so a comment is what is left without the blanks.
    pub fn of_leaf<R: Copy, T: Copy>(
        &self,
        leaf: Node<'_, '_, R, T>,
    ) -> Option<(Range<usize>, Class)> {
        let class = self.of(leaf.token().map(|_| leaf.kind())?)?;
        let mut range = leaf.span().range();
        if class == Class::Comment {
            let text = leaf.text().trim_start();
            range.start = range.end - text.len();
            range.end = range.start + text.trim_end().len();
        }
        (!range.is_empty()).then_some((range, class))
    }
}

fn class(token: &TokenInfo<'_>, samples: &[String]) -> Option<Class> {
    let all = |test: fn(&str) -> bool| samples.iter().all(|it| test(it.trim_start()));
    let name = match token.name.starts_with(['"', '\'']) || token.literal == Some(token.name) {
        true => String::new(),
        false => token.name.to_lowercase(),
    };
    let is_called = |words: &[&str]| words.iter().any(|word| name.contains(word));
    if all(str::is_empty) {
        None
    } else if token.skip {
        // A skipped comma or line continuation is no comment.
        (!all(is_filler)).then_some(Class::Comment)
    } else if all(is_quoted) {
        Some(Class::String)
    } else if all(is_number) {
        Some(Class::Number)
    } else if all(is_word) && !all(is_punctuation) {
        // A few words, in whatever letter case, are keywords. A name has no end of spellings.
        let distinct: BTreeSet<_> = samples.iter().map(|it| it.to_lowercase()).collect();
        let are_letters = distinct.len() > 1 && all(|it| it.chars().count() == 1);
        let is_few = distinct.len() <= MAX_KEYWORDS && !are_letters;
        Some(if is_few {
            Class::Keyword
        } else {
            Class::Variable
        })
    } else if all(|it| it.len() == 1 && "()[]{},;".contains(it)) {
        None
    } else if is_called(&["comment"]) || token.literal.is_none() && all(starts_like_comment) {
        Some(Class::Comment)
    } else if token.closer.is_some()
        || !token.captures.is_empty()
        || is_called(&["string", "heredoc"])
    {
        Some(Class::String)
    } else if all(is_punctuation) {
        Some(Class::Operator)
    } else if token.literal.is_some() {
        Some(Class::Keyword)
    } else if is_called(&["regex"]) {
        Some(Class::Regex)
    } else {
        is_called(&["number", "float"]).then_some(Class::Number)
    }
}

fn is_filler(text: &str) -> bool {
    text.chars()
        .all(|c| c.is_whitespace() || c.is_control() || ",;\\\u{feff}".contains(c))
}

/// `"a"`, or with a prefix such as `rb` or `r#`.
fn is_quoted(text: &str) -> bool {
    let prefix = text.split(QUOTES).next().unwrap_or_default();
    let is_prefix = prefix.trim_end_matches('#').len() <= 2;
    prefix.len() < text.len() && is_prefix
}

fn is_number(text: &str) -> bool {
    text.trim_start_matches(['-', '+', '.'])
        .starts_with(char::is_numeric)
}

fn is_word(text: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || !c.is_ascii() || "_$-".contains(c);
    text.chars().all(is_letter)
}

fn is_punctuation(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
}

fn starts_like_comment(text: &str) -> bool {
    ["//", "/*", "(*", "<!--"]
        .iter()
        .any(|it| text.starts_with(it))
}
