//! From text or macro tokens to what was typed, with spans. No name is resolved here.
//!
//! Any text gives a tree, with its errors beside it. An item that cannot be read is left out, but the
//! names that it defines are kept, and reading goes on at the next item.

mod amend;
pub mod ast;
mod attributes;
pub mod bnf;
mod cursor;
pub mod habits;
pub mod include;
mod items;
mod patterns;
mod record;
#[cfg(feature = "workbench")]
pub mod roles;
mod rules;
pub mod rust;
mod stream;
mod text;
mod token;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::base::sources::Sources;
use cursor::{Cursor, Origin};
use include::{Load, Reader};
pub use token::normalized;

/// Reads a `.ll1` file, and those that it includes.
pub fn parse_text(
    root: &Source,
    load: Load<'_>,
    diagnostics: &mut Diagnostics,
) -> (ast::File, Sources) {
    let mut file = ast::File::default();
    let mut reader = Reader::new(root.clone(), load, None);
    reader.read(root, &mut file, diagnostics);
    amend::apply(&mut file, diagnostics);
    (file, reader.sources)
}

/// Reports the syntax errors of one `.ll1` file. Those that it includes are not read.
#[cfg(feature = "workbench")]
pub fn check_alone(source: &Source, diagnostics: &mut Diagnostics) {
    if let Some(fault) = &source.fault {
        return diagnostics.push(fault.clone());
    }
    let tokens = text::tokenize(source.file, &source.text, diagnostics);
    let mut cursor = Cursor::new(tokens, Origin::Text(&source.text, None), diagnostics);
    items::file(&mut cursor, &mut ast::File::default(), None);
}

/// Reads the input of `grammar!`, whose includes are relative to `root`. Also returns the compiler's span
/// for each offset that ours can hold in the root.
pub fn parse_tokens(
    input: proc_macro2::TokenStream,
    root: Source,
    load: Load<'_>,
    diagnostics: &mut Diagnostics,
) -> (ast::File, Sources, Vec<proc_macro2::Span>) {
    let flat = stream::flatten(input);
    let mut file = ast::File::default();
    let mut reader = Reader::new(root, load, Some(&flat.spans));
    let mut cursor = Cursor::new(flat.tokens, Origin::Macro(&flat.trees), diagnostics);
    items::file(&mut cursor, &mut file, Some(&mut reader));
    amend::apply(&mut file, diagnostics);
    (file, reader.sources, flat.spans)
}

/// The value of a string literal, as the macro's only token.
pub fn lone_string(input: &proc_macro2::TokenStream) -> Option<(String, proc_macro2::Span)> {
    let mut flat = stream::flatten(input.clone().into_iter().take(2).collect());
    match &mut flat.tokens[..] {
        [
            token::Token {
                kind: token::Kind::Str { value, .. },
                ..
            },
            _end,
        ] => Some((std::mem::take(value), flat.spans[0])),
        _ => None,
    }
}
