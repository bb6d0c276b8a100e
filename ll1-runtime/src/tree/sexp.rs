//! The one printer of S-expressions, for the runtime's trees and for the generator's.

use core::fmt::{self, Display, Formatter, Write};

/// A node of a tree that is being printed.
#[derive(Clone, Copy)]
pub enum Sexp<'a> {
    /// `(name …)`, around the deeper nodes that follow it.
    Rule(&'a str),
    /// A token's text, in quotes.
    Text(&'a str),
    /// A token's name as it is, where there is no text.
    Name(&'a str),
    /// `(!missing NAME)`
    Missing(&'a str),
    /// `(!skipped "text")`
    Skipped(&'a str),
}

/// Takes each node before its children, with its depth, so that no tree is too deep to print.
pub fn write_sexp<'a>(
    out: &mut impl Write,
    nodes: impl IntoIterator<Item = (usize, Sexp<'a>)>,
) -> fmt::Result {
    let mut open = 0;
    let mut separator = "";
    for (depth, node) in nodes {
        (depth..open).try_for_each(|_| out.write_char(')'))?;
        open = depth + usize::from(matches!(node, Sexp::Rule(_)));
        out.write_str(core::mem::replace(&mut separator, " "))?;
        match node {
            Sexp::Rule(name) => write!(out, "({name}")?,
            Sexp::Text(text) => write!(out, "{}", Quoted(text))?,
            Sexp::Name(name) => out.write_str(name)?,
            Sexp::Missing(name) => write!(out, "(!missing {name})")?,
            Sexp::Skipped(text) => write!(out, "(!skipped {})", Quoted(text))?,
        }
    }
    (0..open).try_for_each(|_| out.write_char(')'))
}

/// Text as a JSON string, with no control character for a terminal to obey.
struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|c| match c {
            '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", c.escape_default()),
            '\x08' => f.write_str("\\b"),
            '\x0C' => f.write_str("\\f"),
            ..' ' | '\u{80}'..='\u{9F}' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => f.write_char(c),
        })?;
        f.write_char('"')
    }
}
