//! The comments of generated code.

use proc_macro2::TokenStream;
use quote::quote;

/// The docs of an entry point: the comments of its rule, and then our own paragraphs.
///
/// rustdoc takes off the indentation that all lines share, and a line with four spaces more is a doctest.
/// Our lines have one space, so the user's must not keep any that rustdoc would have taken off.
pub fn of_entry(written: &[String], ours: &str) -> TokenStream {
    let mut lines = Vec::new();
    for comment in written {
        lines.extend(comment_lines(comment));
    }
    let mut lines = unindented(&lines);
    lines.extend((!lines.is_empty()).then_some(""));
    lines.extend(ours.lines());
    let lines = lines.iter().map(|line| printable(&format!(" {line}")));
    quote!(#(#[doc = #lines])*)
}

/// The text of one comment. That of a `/** … */` may have several lines, and a `*` before each.
fn comment_lines(comment: &str) -> Vec<String> {
    let Some((first, rest)) = comment.split_once('\n') else {
        return vec![comment.into()];
    };
    let mut rest: Vec<_> = rest.trim_end().lines().collect();
    let has_star = |line: &&str| is_blank(line) || line.trim_start().starts_with('*');
    if rest.iter().all(has_star) {
        for line in &mut rest {
            *line = line.trim_start().strip_prefix('*').unwrap_or_default();
        }
    }
    // The first line follows the `/**`, so its indentation is not that of the others.
    let first = Some(first.trim_start()).filter(|first| !first.is_empty());
    let lines = first.into_iter().chain(unindented(&rest));
    lines.map(|line| format!(" {line}")).collect()
}

fn unindented(lines: &[impl AsRef<str>]) -> Vec<&str> {
    let lines = || lines.iter().map(AsRef::as_ref);
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let filled = lines().filter(|line| !is_blank(line));
    let common = filled.map(indentation).min().unwrap_or(0);
    let unindent = |line| if is_blank(line) { "" } else { &line[common..] };
    lines().map(unindent).collect()
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

/// Text for a comment: on one line, and with nothing that could change how the code around it reads.
pub fn printable(text: &str) -> String {
    let is_hidden = |c: char| {
        let turns_text = matches!(c, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        let is_invisible = matches!(c, '\u{AD}' | '\u{200B}' | '\u{2060}');
        c.is_control() && c != '\t' || turns_text || is_invisible
    };
    let mut printable = String::new();
    for c in text.chars() {
        if is_hidden(c) {
            printable.extend(c.escape_default());
        } else {
            printable.push(c);
        }
    }
    printable
}
