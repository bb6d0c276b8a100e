//! Turns tokens into the text that someone would type for them.

use alloc::string::String;
use core::ops::Range;

use crate::Edit;
use crate::lexer::line_end;

/// What a token's text looks like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Keyword,
    Operator,
    /// A bracket, a separator or a quote, which needs no blank before it.
    Mark,
    /// The placeholder for a name, a number or a string.
    Value,
}

impl Shape {
    pub fn of(text: &str, is_literal: bool) -> Self {
        let letters = text.chars().filter(|c| c.is_alphabetic()).count();
        let is_quoted = text.contains(['"', '\'', '`']);
        // A pattern whose shortest text has several letters is a keyword too.
        if letters > usize::from(!is_literal) && !is_quoted {
            Self::Keyword
        } else if !is_literal && (is_quoted || text.contains(char::is_alphanumeric)) {
            Self::Value
        } else if is_quoted || text.trim().is_empty() || "()[]{},;:".contains(text) {
            Self::Mark
        } else {
            Self::Operator
        }
    }
}

/// Puts `start` and then the words in place of the range, with the blanks that they need or that their
/// line has.
pub(super) fn spaced(
    text: &str,
    range: Range<usize>,
    start: &str,
    words: &[(&str, Shape)],
) -> Edit {
    if let ([word @ (("}", _) | (_, Shape::Keyword))], "", true) = (words, start, range.is_empty())
        && let Some(edit) = on_own_line(text, range.start, word.0)
    {
        return edit;
    }
    let before = &text[..range.start];
    let after = &text[range.end..];
    let mut typed = String::from(start);
    for &(word, shape) in words {
        let last = if typed.is_empty() { before } else { &typed };
        let stands_apart = match shape {
            Shape::Keyword => true,
            Shape::Mark => false,
            Shape::Operator | Shape::Value => after.starts_with(' '),
        };
        let follows_text = range.is_empty() && last.ends_with(|c: char| !c.is_whitespace());
        if stands_apart && follows_text || would_join(last, word) {
            typed.push(' ');
        }
        typed += word;
    }
    if would_join(if typed.is_empty() { before } else { &typed }, after) {
        typed.push(' ');
    }
    Edit::new(range, typed)
}

/// A closer at the end of an indented block goes below it, under the line that starts the block.
fn on_own_line(text: &str, at: usize, closer: &str) -> Option<Edit> {
    /// How many bytes away the start of the block, and the next text, are looked for.
    const REACH: usize = 16_000;
    fn indentation(line: &str) -> Option<&str> {
        Some(&line[..line.find(|c: char| !c.is_whitespace())?])
    }
    let breaks = ['\n', '\r'];
    let rest = text[at..].trim_start_matches([' ', '\t']);
    if !rest.is_empty() && !rest.starts_with(breaks) {
        return None;
    }
    let end = line_end(text, at);
    let from = (at.saturating_sub(REACH)..=at).find(|&it| text.is_char_boundary(it))?;
    let mut above = text[from..at].rsplit(breaks);
    let depth = indentation(above.next()?)?.len();
    let outer = above.filter_map(indentation).find(|it| it.len() < depth)?;
    let next = rest.split(breaks).find_map(indentation);
    let line_break = ["\r\n", "\n", "\r"];
    let line_break = line_break
        .into_iter()
        .find(|it| text[from..at].contains(it))?;
    let ends_block = next.unwrap_or("").len() < depth;
    ends_block.then(|| Edit::new(end..end, [line_break, outer, closer].concat()))
}

/// Whether two texts could read as one token where they meet.
fn would_join(left: &str, right: &str) -> bool {
    let is_operator = |c| "!#%&*+-./:<=>?@^|~".contains(c);
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    left.ends_with(is_word) && right.starts_with(is_word)
        || left.ends_with(is_operator) && right.starts_with(is_operator)
}
