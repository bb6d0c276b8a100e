//! `ll1 lsp`, as an editor drives it.

mod client;
mod grammars;
mod language;
mod names;
mod protocol;
