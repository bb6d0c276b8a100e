//! A speed contest between parsers of the same languages.
//!
//! [`works`] lists who competes at what, and [`harness`] checks, times and prints them. Each
//! language has a module with its tree, a generator of inputs and one file for each peer.
//! Our own parsers are in [`ours`].

pub mod commands;
pub mod inputs;
pub mod json;
pub mod lua;
pub mod ours;
pub mod panic_mode;
pub mod statements;
pub mod works;

pub use ll1_harness::{self as harness, contender, random};

#[cfg(feature = "peers")]
mod lelwel_glue;
#[cfg(feature = "peers")]
mod winnow_glue;
