//! A language for access policies. The grammar gives its syntax errors and its names. This crate adds types.

mod format;
mod types;

use ll1_lsp::{Server, Word};
use parser::ll1::{Rule, Token, complete_file, document_file};
use parser::tree_file;

pub use format::format;

pub mod parser {
    ll1_macro::grammar!("src/policy.ll1");
}

/// All that the command and the editor know of the language.
pub fn server() -> Server<Rule, Token> {
    let built_in = |name| Word::new(name, "type").with_docs("A built-in type.");
    Server::new("policy", tree_file, document_file, complete_file)
        .built_ins(move |_| ["Bool", "Number", "Text"].map(built_in).into())
        .members("field", types::fields)
        .check(types::check)
        .format(|file| format(file.root()))
}
