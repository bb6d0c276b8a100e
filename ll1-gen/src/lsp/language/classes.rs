//! Tells from a grammar what its tokens are: keywords, operators, strings, numbers, comments or names.
//!
//! Grammars do not say so, and their names for tokens differ. But texts that a token matches show it: if
//! all start with a digit, it is a number.

use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

use super::Node;
use crate::base::ids::IdVec;
use crate::grammar::{Grammar, Token, TokenId};
use crate::inspect::sample::spellings;
use crate::lsp::highlight::Class;

const SAMPLES: usize = 128;
const QUOTES: [char; 3] = ['"', '\'', '`'];

pub struct Classes {
    classes: IdVec<TokenId, Option<Class>>,
    /// Some texts of each token.
    samples: IdVec<TokenId, Vec<String>>,
}

impl Classes {
    pub fn new(grammar: &Grammar) -> Self {
        let sample = |(id, token): (_, &Token)| match token.literal() {
            Some(text) => vec![text.to_owned()],
            None => spellings(grammar, id, SAMPLES),
        };
        let samples: IdVec<TokenId, _> = grammar.tokens.entries().map(sample).collect();
        let classes = grammar
            .tokens
            .entries()
            .map(|(id, it)| class(it, &samples[id]));
        let mut classes: IdVec<TokenId, _> = classes.collect();
        // What a string's opener leads to is its text, up to its closer. Holes in it lead on to other modes.
        let openers = grammar
            .tokens
            .entries()
            .filter(|(id, _)| classes[*id] == Some(Class::String));
        let string_modes: HashSet<_> = openers.filter_map(|(_, token)| token.push).collect();
        for (id, token) in grammar.tokens.entries() {
            let mut modes = token.modes.iter();
            let is_inside =
                modes.len() > 0 && modes.all(|it| *it != 0 && string_modes.contains(it));
            if is_inside && token.push.is_none() && !token.is_skip {
                classes[id] = Some(Class::String);
            }
        }
        Self { classes, samples }
    }

    pub fn of(&self, token: TokenId) -> Option<Class> {
        self.classes[token]
    }

    /// The words that a token is, if they are keywords.
    pub fn keywords(&self, token: TokenId) -> BTreeSet<String> {
        let is_keyword = self.of(token) == Some(Class::Keyword);
        let words = self.samples[token].iter().filter(|_| is_keyword);
        let words: BTreeSet<_> = words.cloned().collect();
        let lowered: BTreeSet<_> = words.iter().map(|it| it.to_lowercase()).collect();
        // Words that differ only in case come from a pattern that ignores it.
        if lowered.len() < words.len() {
            lowered
        } else {
            words
        }
    }

    /// One `skip` may take both blanks and comments, so a comment is what is left without the blanks.
    pub fn of_leaf(&self, leaf: Node<'_>) -> Option<(Range<usize>, Class)> {
        let class = self.of(leaf.token()?)?;
        let mut range = leaf.span().range();
        if class == Class::Comment {
            let text = leaf.text().trim_start();
            range.start = range.end - text.len();
            range.end = range.start + text.trim_end().len();
        }
        (!range.is_empty()).then_some((range, class))
    }
}

fn class(token: &Token, samples: &[String]) -> Option<Class> {
    let all = |test: fn(&str) -> bool| samples.iter().all(|it| test(it.trim_start()));
    let name = if token.is_named {
        token.name.to_lowercase()
    } else {
        String::new()
    };
    let is_called = |words: &[&str]| words.iter().any(|word| name.contains(word));
    if all(str::is_empty) {
        None
    } else if token.is_skip {
        // A skipped comma or line continuation is no comment.
        (!all(is_filler)).then_some(Class::Comment)
    } else if all(is_quoted) {
        Some(Class::String)
    } else if all(is_number) {
        Some(Class::Number)
    } else if all(is_word) && !all(is_punctuation) {
        // A few words, in whatever letter case, are keywords. A name has no end of spellings.
        let distinct: HashSet<_> = samples.iter().map(|it| it.to_lowercase()).collect();
        let are_letters = distinct.len() > 1 && all(|it| it.chars().count() == 1);
        let is_few = distinct.len() <= SAMPLES / 4 && !are_letters;
        Some(if is_few {
            Class::Keyword
        } else {
            Class::Variable
        })
    } else if all(|it| it.len() == 1 && "()[]{},;".contains(it)) {
        None
    } else if is_called(&["comment"]) || token.literal().is_none() && all(starts_like_comment) {
        Some(Class::Comment)
    } else if token.closer.is_some() || is_called(&["string"]) {
        Some(Class::String)
    } else if all(is_punctuation) {
        Some(Class::Operator)
    } else if token.literal().is_some() {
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
    let is_letter = |c| unicode_ident::is_xid_continue(c) || "$-".contains(c);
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
