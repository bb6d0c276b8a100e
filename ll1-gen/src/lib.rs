//! The `ll1` parser generator.

#![allow(dead_code, unused_imports)]

mod analysis;
mod base;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
mod grammar;
#[cfg(feature = "cli")]
mod inspect;
mod lexer;
mod lower;
mod pipeline;
mod plan;
mod syntax;
mod transform;

#[doc(hidden)]
pub fn expand(input: proc_macro2::TokenStream) -> proc_macro2::TokenStream {
    input
}
