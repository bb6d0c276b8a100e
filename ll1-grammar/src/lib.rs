//! The front end of the ll1 parser generator: from a grammar's text to an LL(1) automaton.
//!
//! It is a crate of its own, and does not depend on `ll1-runtime`, so that cargo can compile it beside that. It has no
//! stable interface: depend on `ll1-gen` or `ll1-macro` instead.

#![forbid(unsafe_code)]
#![doc(hidden)]
#![allow(
    rustdoc::private_intra_doc_links,
    reason = "only contributors read these docs"
)]

pub mod analysis;
pub mod base;
pub mod grammar;
pub mod lower;
pub mod syntax;
pub mod transform;
