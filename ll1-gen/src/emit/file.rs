//! Writes generated tokens as a file that can be read.
//!
//! prettyplease lays out our code, but would drop the comments of the user's and break its lines anew. So
//! it is given a placeholder of the same width for each piece of that, which is then put back as it was
//! typed. Each such line ends with its place in the grammar, and rustc shows that with any error in it:
//!
//! ```text
//! fn sum_minus(l: i64, r: i64) -> i64 { // calc.ll1:7
//!     l - r // calc.ll1:7
//! }
//! ```

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::resume_unwind;
use std::thread;

use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::Parser;

use super::docs::printable;
use super::rejoin::rejoin;
use crate::base::diagnostic::FileId;
use crate::base::sources::Sources;
use crate::syntax::rust::Rust;

/// A placeholder that is wider than any line would change nothing.
const MAX_WIDTH: usize = 100;
/// Unoptimised, syn needs nearly 1 MiB for the deepest matchers, which is all that Windows gives a program.
const FORMATTER_STACK: usize = 8 << 20;

/// The pieces of text that go into a file past the formatter.
pub struct Pieces {
    /// What each placeholder starts with. The index of its piece follows, and underscores as padding.
    prefix: String,
    all: RefCell<Vec<Vec<Line>>>,
}

/// A line of a piece.
pub struct Line {
    text: String,
    /// Its number in the grammar.
    number: Option<LineNumber>,
    /// Whether the line break before it is part of a string, so that nothing may be added on either side.
    starts_in_string: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineNumber {
    pub file: FileId,
    pub line: usize,
}

impl Line {
    pub fn new(text: impl Into<String>, number: Option<LineNumber>) -> Self {
        Self {
            text: text.into(),
            number,
            starts_in_string: false,
        }
    }

    fn is_blank(&self) -> bool {
        !self.starts_in_string && self.text.trim().is_empty()
    }

    fn indentation(&self) -> usize {
        self.text.len() - self.text.trim_start_matches([' ', '\t']).len()
    }
}

/// The lines of code that starts in line `first` of the grammar, without the indentation that it has there.
pub fn lines(code: &Rust, first: LineNumber) -> Vec<Line> {
    split(&code.text, &code.tokens, first)
}

/// The same for what stands between the braces of a block.
pub fn inner_lines(block: &Rust, first: LineNumber) -> Vec<Line> {
    let inside = &block.text[1..block.text.len() - 1];
    let mut lines = split(inside.trim_end(), &block.tokens, first);
    lines[0].text = lines[0].text.trim_start().into();
    let leading = lines.iter().take_while(|line| line.is_blank()).count();
    lines.split_off(leading)
}

fn split(text: &str, tokens: &TokenStream, first: LineNumber) -> Vec<Line> {
    let mut strings = Vec::new();
    if text.contains('\n') {
        strings_with_breaks(tokens.clone(), &mut strings);
    }
    let mut is_in_string = vec![false; text.len()];
    for string in &strings {
        // A comment that repeats the string is taken for it too, which only costs it its indentation.
        let starts =
            (0..text.len()).filter(|&at| text.as_bytes()[at..].starts_with(string.as_bytes()));
        starts.for_each(|start| is_in_string[start..start + string.len()].fill(true));
    }
    let mut lines = Vec::new();
    let mut start = 0;
    for (line, text) in (first.line..).zip(text.split('\n')) {
        lines.push(Line {
            text: text.into(),
            number: Some(LineNumber { line, ..first }),
            starts_in_string: start > 0 && is_in_string[start - 1],
        });
        start += text.len() + 1;
    }
    // The first line starts in the middle of one of the grammar's, so it says nothing of the indentation.
    let is_indented = |line: &Line| !line.starts_in_string && !line.is_blank();
    let indented = lines[1..].iter().filter(|line| is_indented(line));
    let common = indented.map(Line::indentation).min().unwrap_or(0);
    for line in lines[1..].iter_mut().filter(|line| is_indented(line)) {
        line.text.drain(..common);
    }
    lines
}

/// Collects the literals that are written over several lines.
fn strings_with_breaks(tokens: TokenStream, strings: &mut Vec<String>) {
    for tree in tokens {
        match tree {
            TokenTree::Group(group) => strings_with_breaks(group.stream(), strings),
            TokenTree::Literal(literal) => {
                strings.extend(Some(literal.to_string()).filter(|text| text.contains('\n')));
            }
            _ => {}
        }
    }
}

impl Pieces {
    /// The names and literals of a grammar reach the formatter too, so none may hold the prefix. No text
    /// holds its own hash.
    pub fn new(sources: &Sources) -> Self {
        let mut hasher = DefaultHasher::new();
        sources
            .iter()
            .for_each(|source| source.text.hash(&mut hasher));
        Self {
            prefix: format!("Q{:08x}", hasher.finish() as u32),
            all: RefCell::default(),
        }
    }

    /// An identifier that stands for these lines, as an expression, a pattern, a type or a path.
    pub fn placeholder(&self, lines: Vec<Line>) -> TokenStream {
        let mut all = self.all.borrow_mut();
        let width = lines.first().map_or(0, |line| line.text.chars().count());
        let width = width.min(MAX_WIDTH);
        // The index has a fixed width, so that one more action does not move the line breaks of the rest.
        let name = format!("{}{:06}_", self.prefix, all.len());
        let name = format_ident!("{name:_<width$}");
        all.push(lines);
        quote!(#name)
    }

    /// The text of a file with these items. `sources` are for the comments that say where a line is from.
    pub fn format(&self, items: TokenStream, sources: &Sources) -> String {
        let mut text = String::new();
        let mut previous = "";
        let lines = rejoin(&lay_out(&items.to_string()), &self.prefix);
        for line in &lines {
            if starts_new_item(previous.trim(), line.trim()) {
                text.push('\n');
            }
            self.write_line(line, sources, &mut text);
            previous = line;
        }
        text
    }

    /// Writes a line of the formatter's, with each placeholder replaced.
    fn write_line(&self, line: &str, sources: &Sources, text: &mut String) {
        let all = self.all.borrow();
        // With spaces, a third of a large file would be indentation.
        let indent = &"\t".repeat((line.len() - line.trim_start().len()) / 4);
        let line = line.trim_start();
        text.push_str(indent);
        let end_line = |text: &mut String, number: Option<LineNumber>| {
            text.extend(number.map(|LineNumber { file, line }| {
                format!(" // {}:{line}", printable(&sources[file].short_name))
            }));
            text.push('\n');
        };
        let mut number = None;
        let mut segments = line.split(&self.prefix);
        text.extend(segments.next());
        for segment in segments {
            let (index, rest) = segment.split_once('_').expect("a placeholder is padded");
            let piece = &all[index.parse::<usize>().expect("a placeholder has an index")];
            for (at, line) in piece.iter().enumerate() {
                if line.starts_in_string {
                    text.push('\n');
                    number = None;
                } else if at > 0 {
                    end_line(text, number.take());
                    if line.is_blank() && at + 1 < piece.len() {
                        continue;
                    }
                    text.push_str(indent);
                }
                text.push_str(&line.text);
                let is_comment = !line.starts_in_string && line.text.trim_start().starts_with("//");
                number = number.or(line.number.filter(|_| !is_comment));
            }
            text.push_str(rest.trim_start_matches('_'));
        }
        end_line(text, number);
    }
}

/// The code comes as text, since tokens cannot go to another thread.
fn lay_out(code: &str) -> String {
    let format = || {
        let mut file = syn::parse_file(code).expect("generated code is valid Rust");
        file.items.iter_mut().for_each(keep_from_rustfmt);
        prettyplease::unparse(&file)
    };
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(FORMATTER_STACK);
        match builder.spawn_scoped(scope, format) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => format(),
        }
    })
}

/// Formatting a crate must not make its parser stale. rustfmt obeys this attribute whatever its condition,
/// and rustc never sees it, which under `#![no_implicit_prelude]` does not know the name `rustfmt`.
fn keep_from_rustfmt(item: &mut syn::Item) {
    let attributes = match item {
        syn::Item::Const(item) => &mut item.attrs,
        syn::Item::Fn(item) => &mut item.attrs,
        syn::Item::Impl(item) => &mut item.attrs,
        syn::Item::Mod(item) => &mut item.attrs,
        syn::Item::Use(item) => &mut item.attrs,
        _ => unreachable!("no other item is generated"),
    };
    let skip = syn::Attribute::parse_outer.parse2(quote!(#[cfg_attr(any(), rustfmt::skip)]));
    attributes.extend(skip.expect("it is an attribute"));
}

/// Whether an empty line belongs between these two. prettyplease writes none.
fn starts_new_item(previous: &str, line: &str) -> bool {
    let starts_with = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
    if starts_with(&["//", "#[", "impl"]) {
        previous.ends_with(['}', ';'])
    } else {
        matches!(previous, "}" | "};" | "];")
            && starts_with(&["fn ", "pub", "mod ", "static ", "const "])
    }
}
