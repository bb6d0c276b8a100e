//! Advice as edits.
//!
//! Advice is only words, but the tree shows what recovery did: each run of missing and skipped leaves is
//! one repair, and an error's own is the last that does not lie behind it.

use std::ops::Range;

use ll1_runtime::ErrorKind;
use lsp_types::TextEdit;

use super::classes::{Classes, QUOTES};
use super::{Error, Tree};
use crate::base::source::line_break;
use crate::grammar::TokenId;
use crate::lsp::findings::QuickFix;
use crate::lsp::highlight::Class;
use crate::lsp::text::Text;
use crate::lsp::workspace::Document;

pub struct Repair {
    /// What it skips. If nothing, the end of the token before it.
    pub range: Range<usize>,
    added: Vec<TokenId>,
}

pub fn repairs(tree: &Tree<'_>) -> Vec<Repair> {
    let mut repairs = Vec::new();
    let mut open: Option<Repair> = None;
    let mut last_end = 0;
    for leaf in tree.root().leaves().filter(|leaf| !leaf.is_trivia()) {
        let span = leaf.span().range();
        if !leaf.is_missing() && !leaf.is_skipped() {
            repairs.extend(open.take());
            last_end = if span.is_empty() { last_end } else { span.end };
            continue;
        }
        let repair = open.get_or_insert(Repair {
            range: last_end..last_end,
            added: Vec::new(),
        });
        if leaf.is_missing() {
            repair.added.extend(leaf.token());
        } else if repair.range.is_empty() {
            repair.range = span;
        } else if !leaf.text().trim().is_empty() {
            repair.range.end = span.end;
        }
    }
    repairs.extend(open);
    repairs
}

impl Repair {
    /// `None` if there is nothing to type, as for an indentation.
    pub fn fix(&self, error: &Error, classes: &Classes, document: &Document) -> Option<QuickFix> {
        let text = &document.text;
        let is_open_string = *error.kind() == ErrorKind::Unterminated && !self.range.is_empty();
        let advice = error
            .advice()
            .or(is_open_string.then_some("close the string"))?;
        let skipped = &text.as_str()[self.range.clone()];
        let after_skipped = self.range.end..self.range.end;
        // Unless the advice says otherwise, skipped text stays: it is the first added token, unfinished.
        let (range, quote, added) = match advice.split(' ').next()? {
            "remove" => (self.range.clone(), "", &[][..]),
            "close" => (
                after_skipped,
                skipped.matches(QUOTES).next()?,
                self.added.get(1..)?,
            ),
            "insert" if !skipped.is_empty() => (after_skipped, "", self.added.get(1..)?),
            _ => (self.range.clone(), "", &self.added[..]),
        };
        let words = added
            .iter()
            .map(|&it| Some((classes.placeholder(it)?, classes.of(it))));
        let words: Vec<_> = words.collect::<Option<_>>()?;
        let (range, typed) = match words[..] {
            [word @ (("}", _) | (_, Some(Class::Keyword)))] if self.range.is_empty() => {
                on_own_line(text, range.start, word.0)
            }
            _ => None,
        }
        .unwrap_or_else(|| (range.clone(), spaced(text.as_str(), range, quote, &words)));
        let mut letters = advice.chars();
        let title = letters.next()?.to_uppercase().chain(letters).collect();
        (!range.is_empty() || !typed.is_empty()).then(|| QuickFix {
            title,
            uri: document.uri.clone(),
            edit: TextEdit {
                range: text.range(range),
                new_text: typed,
            },
        })
    }
}

/// A closer at the end of an indented block goes below it, under the line that starts the block.
fn on_own_line(text: &Text, at: usize, closer: &str) -> Option<(Range<usize>, String)> {
    /// How many lines away the start of the block, and the next text, are looked for.
    const REACH: usize = 500;
    let indentation = |number| {
        let line = &text.as_str()[text.line(number)?];
        Some(&line[..line.find(|c: char| !c.is_whitespace())?])
    };
    let number = text.line_of(at);
    let depth = indentation(number)?.len();
    let mut above = (0..number).rev().take(REACH).filter_map(indentation);
    let outer = above.find(|it| it.len() < depth)?;
    let next = (number + 1..).take(REACH).find_map(indentation);
    let end = text.line(number)?.end;
    let ends_block =
        text.as_str().get(at..end)?.trim().is_empty() && next.unwrap_or("").len() < depth;
    ends_block.then(|| {
        (
            end..end,
            [line_break(text.as_str()), outer, closer].concat(),
        )
    })
}

/// The words to put in place of the range, with the spaces that they need or that their line has.
fn spaced(text: &str, range: Range<usize>, quote: &str, words: &[(&str, Option<Class>)]) -> String {
    let before = &text[..range.start];
    let after = &text[range.end..];
    let mut typed = quote.to_owned();
    for &(word, class) in words {
        let last = if typed.is_empty() { before } else { &typed };
        let stands_apart = match class {
            Some(Class::Keyword) => true,
            None | Some(Class::String) => false,
            Some(_) => after.starts_with(' ') && word != ":",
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
    typed
}

/// Whether two texts could read as one token where they meet.
fn would_join(left: &str, right: &str) -> bool {
    let is_operator = |c| "!#%&*+-./:<=>?@^|~".contains(c);
    let is_word = unicode_ident::is_xid_continue;
    left.ends_with(is_word) && right.starts_with(is_word)
        || left.ends_with(is_operator) && right.starts_with(is_operator)
}
