//! The pushdown machine that every engine but descent runs, and that descent mirrors.

mod code;
mod driver;
mod probe;

pub use code::{Halves, Op, Words};
pub(crate) use driver::{Driver, Halt, Sink, Source};
pub(crate) use probe::Probe;

/// Parsing cannot go on. Why is worked out afterwards, off the hot path.
#[derive(Clone, Copy, Debug)]
pub struct Stop;
