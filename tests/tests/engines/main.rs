//! The tests that run generated parsers. `build.rs` makes each in both back ends.

#[macro_use]
mod subject;

mod api;
mod cases;
mod hard_input;
mod heights;
mod mixed_grammars;
mod pulling;
mod random_grammars;
mod recovery;
mod rendering;
mod streams;
mod trees;
