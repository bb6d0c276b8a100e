//! Every decision about the parser, as data.

pub mod scanner;
