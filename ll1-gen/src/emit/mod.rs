//! Prints a plan as Rust. Nothing here can fail.

mod scanner;
