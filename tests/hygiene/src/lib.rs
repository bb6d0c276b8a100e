//! That this crate compiles is the test: it is `no_std`, of edition 2021, and strict about lints.
//! The other tests are of edition 2024.

#![no_std]

extern crate alloc;

pub mod comments;
pub mod parsers;
