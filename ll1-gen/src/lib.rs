//! An LL(1) parser generator that accepts left recursion and shared prefixes.
//!
//! This library is the build helper. With `ll1-runtime` as a dependency, and this crate as a build
//! dependency without its default features, one line of `build.rs` makes a parser:
//!
//! ```no_run
//! ll1_gen::build("src/json.ll1");
//! ```
//!
//! and `mod json { ll1_runtime::include_parser!("json"); }` includes it. The default feature `cli` adds
//! the `ll1` command.

#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![cfg_attr(
    all(feature = "workbench", not(feature = "cli")),
    allow(dead_code, unused_imports, reason = "the playground uses only a part")
)]

mod builder;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod emit;
mod expand;
#[cfg(feature = "workbench")]
mod format;
#[cfg(feature = "cli")]
mod highlight;
#[cfg(feature = "workbench")]
mod import;
#[cfg(feature = "workbench")]
mod inspect;
mod lexer;
#[cfg(feature = "cli")]
mod lsp;
mod pipeline;
mod plan;
#[cfg(feature = "workbench")]
#[doc(hidden)]
pub mod playground;

use ll1_grammar::{analysis, base, grammar, lower, syntax, transform};

pub use builder::{BuildError, Builder, build};
#[doc(hidden)]
pub use expand::expand;
#[doc(inline)]
pub use grammar::Backend;
