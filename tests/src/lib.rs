//! What the test binaries share. [`model`] draws grammars and [`oracle`] says what they mean, with no
//! code from the generator; [`command`] runs the real thing.

pub mod command;
pub mod log;
pub mod long_records;
#[cfg(doctest)]
mod manual;
pub mod model;
pub mod observe;
pub mod oracle;
pub mod seeds;
pub mod streams;
pub mod tall;
