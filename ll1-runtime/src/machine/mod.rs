//! The pushdown machine that every engine but descent runs, and that descent mirrors.
//!
//! A textbook LL(1) parser pushes the symbols of an alternative on its stack. Here an alternative is
//! a run of instructions instead, so the stack holds only where to go on after each call. The program
//! for `pub item = "(" item ")" | NAME;` is:
//!
//! ```text
//!  0  FAIL                     where a choice without a default goes
//!  1  GOTO 2                   entry point 0
//!  2  CALL 17
//!  3  TOKEN end of input
//!  4  FAIL
//!  5  PUSH_START               "(" item ")": push a node start
//!  6  TOKEN "("
//!  7  NEST 17                  a call that counts towards `max_depth`
//!  8  TOKEN ")"
//!  9  CLOSE item               a node, from the top node start to here
//! 10  DROP_START 0
//! 11  RETURN
//! 12  PUSH_START               NAME
//! 13  TOKEN NAME
//! 14  CLOSE item
//! 15  DROP_START 0
//! 16  RETURN
//! 17  CHOOSE "(" → 5, NAME → 12; by default 0; shortest 12
//! ```
//!
//! For each token the machine runs until an instruction takes it. On `(a)`:
//!
//! | Token | Runs | Stack after |
//! |---|---|---|
//! | `(` | 1, 2, 17, 5, 6 | 3 |
//! | `a` | 7, 17, 12, 13 | 3, 8 |
//! | `)` | 14, 15, 16, 8 | 3 |
//! | end | 9, 10, 11, 3 | |
//!
//! Between two tokens, its place and its stack are all that it knows: together they are a *reading*,
//! one way in which the input so far can be parsed. Node starts and values belong to the [`Sink`],
//! which hears of each instruction that builds something. So one [`Driver`] builds trees, runs
//! actions, or as a [`Probe`] only recognises. Where the next token does not choose, see the crate's module `fork`.

mod code;
mod driver;
mod enclosing;
mod overlay;
mod probe;
mod readings;
mod sink;
mod stack;

pub(crate) use code::Cursor;
pub use code::{Halves, Op, Words};
pub use driver::Halt;
pub(crate) use driver::{Driver, Frame};
pub(crate) use enclosing::enclosing;
pub(crate) use probe::Nothing;
pub use probe::{Forks, Probe};
pub(crate) use sink::{Known, Sink, Source};
pub(crate) use stack::{Call, Stack};

/// The index of one of a fork's ways.
pub type Way = u16;

/// Parsing cannot go on. Why is worked out afterwards, off the hot path.
#[derive(Clone, Copy, Debug)]
pub struct Stop;
