//! The tests that compile no parser.

mod builder;
mod claims;
mod diagnostics;
mod limits;
mod random_grammars;
mod random_layout;
mod random_notation;
mod random_operators;
