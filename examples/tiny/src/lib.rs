//! A small scripting language: the subject of `docs/tutorial.md`.

pub mod ast;
pub mod eval;
#[rustfmt::skip]
pub mod parser;
