//! What students write for a comment and for the empty string, where the same could also be a terminal.

use std::collections::HashSet;

use super::{ARROWS, EMPTY_WORDS, quoted_terminal};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Severity, Span};
use crate::base::source::Source;
use crate::syntax::ast::{Alternative, ExprKind, Item, Rule};

/// As a whole alternative these are empty, and elsewhere terminals.
const EMPTY_ALONE: [&str; 12] = [
    "''",
    "’’",
    "\"\"",
    "Epsilon",
    "EPSILON",
    "\\epsilon",
    "\\lambda",
    "%empty",
    "<empty>",
    "Ɛ",
    "є",
    "϶",
];
/// These too, unless the grammar has a use for them as terminals.
const LIKELY_EMPTY: [&str; 3] = ["λ", "Λ", "∈"];
/// These are terminals, though some mean the empty string by them.
const LIKELY_TERMINAL: [&str; 3] = ["lambda", "empty", "∅"];
const COMMENT_MARKS: [&str; 2] = ["#", "//"];

/// Whether a terminal of this text needs quotes, so that it is not taken for nothing or for a comment.
#[cfg(feature = "workbench")]
pub fn is_doubtful(text: &str) -> bool {
    let lists = [
        &EMPTY_WORDS[..],
        &EMPTY_ALONE,
        &LIKELY_EMPTY,
        &LIKELY_TERMINAL,
    ];
    lists.iter().any(|list| list.contains(&text))
        || COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
}

/// Empties the alternatives that only say that they are empty.
pub fn read_empty_words(rules: &mut [Rule], text: &str, diagnostics: &mut Diagnostics) {
    let alternatives = || rules.iter().flat_map(|rule| &rule.alternatives);
    let written = |span: Span| &text[span.range()];
    let has_epsilon = alternatives().any(|it| EMPTY_WORDS.contains(&written(it.span)));
    let longer = alternatives().filter(|it| it.items.len() > 1);
    let terminals: HashSet<_> = longer
        .flat_map(Alternative::exprs)
        .map(|it| written(it.span))
        .collect();
    for alternative in rules.iter_mut().flat_map(|rule| &mut rule.alternatives) {
        let (span, word) = (alternative.span, written(alternative.span));
        let names_a_rule =
            |item: &Item| matches!(item.expr.kind, ExprKind::Name(..)) && item.expr.span == span;
        if alternative.items.iter().any(names_a_rule) {
            continue;
        }
        let is_likely_empty = LIKELY_EMPTY.contains(&word);
        if LIKELY_TERMINAL.contains(&word) && !has_epsilon
            || is_likely_empty && terminals.contains(word)
        {
            let help =
                format!("if it stands for the empty string, write `ε`; if not, write \"{word}\"");
            diagnostics.push(note(span, format!("`{word}` is read as a terminal"), help));
        } else if is_likely_empty || EMPTY_ALONE.contains(&word) {
            alternative.items.clear();
            if is_likely_empty && (has_epsilon || word == "∈") {
                let help = format!("if it is a terminal, write \"{word}\"; if not, write `ε`");
                diagnostics.push(note(
                    span,
                    format!("`{word}` is read as the empty string"),
                    help,
                ));
            }
        }
    }
}

/// Each line with its offset, and without the comment at its end. `#` is also a common terminal. So what follows
/// it is a comment if it has words that the grammar has nowhere else, or is set well apart.
pub fn lines<'a>(source: &'a Source, diagnostics: &mut Diagnostics) -> Vec<(usize, &'a str)> {
    let mut lines = Vec::new();
    let mut start = 0;
    for line in source.text.split('\n') {
        let is_comment = line.trim_start().starts_with('#') || line.starts_with("//");
        lines.extend((!is_comment).then(|| (start, line, marks(line))));
        start += line.len() + 1;
    }
    let before_marks = lines.iter().map(|(_, line, marks)| &line[..marks[0]]);
    let known: HashSet<_> = before_marks.flat_map(words).collect();
    let cut = |(start, line, marks): (usize, &'a str, Vec<usize>)| {
        for (&at, &end) in marks.iter().zip(&marks[1..]) {
            let (before, after) = (&line[..at], &line[at..end]);
            let mark = if after.starts_with('#') { "#" } else { "//" };
            let span = source.file.span(start + at..start + at + mark.len());
            let new_words = words(after)
                .filter(|word| word.chars().count() > 1 && !known.contains(word))
                .count();
            let is_apart = before.ends_with("  ") || before.ends_with('\t');
            let is_glued = after[mark.len()..].starts_with(|c: char| !c.is_whitespace());
            let leads = ARROWS
                .iter()
                .chain(&["|"])
                .any(|sign| before.trim_end().ends_with(sign));
            let is_comment = match new_words {
                _ if is_glued && leads => continue,
                0 => false,
                1 => is_apart || mark == "#" && !is_glued && !after.contains('|'),
                _ => true,
            };
            if is_comment && (leads || !is_apart && (new_words == 1 || after.contains('|'))) {
                let help = format!("if it is a terminal, write \"{mark}\"");
                diagnostics.push(note(span, format!("this `{mark}` starts a comment"), help));
            } else if !is_comment && (new_words > 0 || is_apart && words(after).next().is_some()) {
                let help = "put a comment on a line of its own, after `#`; a terminal in quotes leaves no doubt";
                diagnostics.push(note(
                    span,
                    format!("this `{mark}` is read as a terminal"),
                    help.into(),
                ));
            }
            if is_comment {
                return (start, before);
            }
        }
        (start, line)
    };
    lines.into_iter().map(cut).collect()
}

/// Where a comment could start, and then the end of the line.
fn marks(line: &str) -> Vec<usize> {
    let mut marks = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let at = line.len() - rest.len();
        marks.extend(
            COMMENT_MARKS
                .iter()
                .any(|mark| rest.starts_with(mark))
                .then_some(at),
        );
        let word = || rest.find(char::is_whitespace).unwrap_or(rest.len());
        rest = rest[quoted_terminal(rest).map_or_else(word, |(length, _)| length)..].trim_start();
    }
    marks.push(line.len());
    marks
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
}

fn note(span: Span, message: String, help: String) -> Diagnostic {
    Diagnostic {
        severity: Severity::Note,
        ..Diagnostic::error(Code::Syntax, span, message).help(help)
    }
}
