//! What the command prints, as text. Nothing here does I/O.

mod diagram;
pub mod grid;
pub mod json;
pub mod report;
pub mod sets;
pub mod steps;
pub mod trees;
pub mod verdict;

use std::fmt::{self, Display, Formatter};

/// Text from a grammar or an input, with nothing in it that could upset a terminal or a layout.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}') {
            true => shown.extend(c.escape_default()),
            false => shown.push(c),
        }
    }
    shown
}

pub fn html(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `1 tree`, `2 trees`
pub fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// Output that can be far larger than its source is written as it is made.
fn streamed(write: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> impl Display {
    struct Streamed<F>(F);
    impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Streamed<F> {
        fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
            self.0(f)
        }
    }
    Streamed(write)
}
