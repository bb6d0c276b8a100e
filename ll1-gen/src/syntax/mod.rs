//! From text or macro tokens to what was typed, with spans. No name is resolved here.
//!
//! Any text gives a tree, with its errors beside it. An item that cannot be read is left out, but the
//! names that it defines are kept, and reading goes on at the next item.

pub mod ast;
pub mod bnf;
mod cursor;
mod items;
mod rules;
pub mod rust;
mod stream;
mod text;
mod token;

use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use cursor::{Cursor, Origin};
pub use token::normalized;

/// Reads a `.ll1` file.
pub fn parse_text(source: &Source, diagnostics: &mut Diagnostics) -> ast::File {
    items::file(Cursor::new(
        text::tokenize(source.file, &source.text, diagnostics),
        Origin::Text(&source.text),
        diagnostics,
    ))
}

/// Reads the input of `grammar!`. Also returns the compiler's span for each offset that ours can hold.
pub fn parse_tokens(
    input: proc_macro2::TokenStream,
    diagnostics: &mut Diagnostics,
) -> (ast::File, Vec<proc_macro2::Span>) {
    let flat = stream::flatten(input);
    (
        items::file(Cursor::new(
            flat.tokens,
            Origin::Macro(&flat.trees),
            diagnostics,
        )),
        flat.spans,
    )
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
