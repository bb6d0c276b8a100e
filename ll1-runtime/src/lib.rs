//! What parsers made by the `ll1` parser generator run on.
//!
//! A generated parser names the types of this crate in its module `ll1`: its `Error` is an [`Error`]
//! and its `Tree` a [`Tree`]. The crate is `no_std`, needs `alloc`, and has no required dependency.
//!
//! | Feature | Adds |
//! |---|---|
//! | `render` | `render` for [`Error`] and [`Diagnostic`], which draws source lines and carets |
//! | `std` | `Stream::read_from`, for any `std::io::Read`, and a faster check of UTF-8 in streams |
//! | `miette` | `miette::Diagnostic` for both |

#![no_std]
#![deny(unsafe_code)]
#![warn(missing_docs)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "classes")]
mod classes;
mod completion;
mod diagnostic;
mod document;
mod error;
mod explain;
#[doc(hidden)]
mod fork;
#[doc(hidden)]
mod grammar;
#[doc(hidden)]
mod language;
#[doc(hidden)]
mod lexer;
mod lines;
#[doc(hidden)]
mod machine;
#[cfg(feature = "miette")]
mod miette;
mod names;
#[doc(hidden)]
mod parser;
#[doc(hidden)]
mod prefix;
mod question;
mod recovery;
#[cfg(feature = "render")]
mod render;
mod repair;
mod slips;
mod span;
mod stream;
#[doc(hidden)]
mod tall;
mod tree;
#[doc(hidden)]
mod values;

pub use completion::Completion;
pub use diagnostic::{Diagnostic, Label, Severity};
pub use document::Document;
pub use error::{Error, ErrorKind};
pub use lines::{LineIndex, Position, line_starts};
pub use names::{Definition, Names, Use};
pub use repair::{Edit, Repair};
pub use span::{Span, Spanned};
pub use stream::Stream;
pub use tree::{Node, Tree, Walk, WalkEvent};

/// Includes the parser that `ll1_gen::build` made from the grammar file with this stem.
///
/// ```ignore
/// mod json { ll1_runtime::include_parser!("json"); }
/// ```
#[macro_export]
macro_rules! include_parser {
    ($stem:literal) => {
        ::core::include!(::core::concat!(::core::env!("OUT_DIR"), "/", $stem, ".rs"));
    };
}

/// Stops the build of a parser that another version has generated. All versions have this function.
#[doc(hidden)]
#[track_caller]
pub const fn check_version(generator: &str) {
    let (mut theirs, mut ours) = (generator.as_bytes(), env!("CARGO_PKG_VERSION").as_bytes());
    while let ([a, their_rest @ ..], [b, our_rest @ ..]) = (theirs, ours)
        && *a == *b
    {
        (theirs, ours) = (their_rest, our_rest);
    }
    assert!(
        theirs.is_empty() && ours.is_empty(),
        "this parser was generated for another version of ll1-runtime, so run `ll1 generate` again"
    );
}

/// All that generated code names. It may change with each version.
#[doc(hidden)]
pub mod v1 {
    pub use crate::fork::{Callers, FINISHED, Site};
    pub use crate::grammar::{Grammar, Label, Precondition, Signature, TokenInfo};
    pub use crate::language::{Language, as_recovered};
    pub use crate::lexer::{
        Capture, Case, Closer, Dfa, Foreign, Guard, Input, Keyword, Keywords, Layout, Mode, Pulled,
    };
    pub use crate::lexer::{
        Kind, UNKNOWN, byte_at, has_text, is_in_class, run_in_class, run_until,
    };
    pub use crate::lines::starts_line;
    pub use crate::machine::{Forks, Halves, Stop, Way, Words};
    pub use crate::names::{Naming, Role};
    pub use crate::parser::{
        Depth, Output, Parser, Pending, Recogniser, Scan, Taken, at_level, fill_frame,
    };
    pub use crate::prefix::{Forward, Prefix};
    pub use crate::recovery::Mistakes;
    pub use crate::stream::{NeverEmpty, Stream};
    pub use crate::tall::{Refusal, Tall};
    pub use crate::tree::Builder;
    pub use crate::tree::bindings::{
        Alternative, Match, alternative, child, children, holder, only_child, optional_child,
    };
    pub use crate::values::{Stacks, last, list_of, once, pop, push, remove};
    pub use crate::{Span, Spanned};
    pub use alloc::boxed::Box;
    pub use alloc::string::String;
    pub use alloc::vec::Vec;
    pub use core::option::Option::{self, None, Some};
    pub use core::result::Result::{self, Err, Ok};

    /// The result of a descent function.
    pub type Step<T> = Result<T, Stop>;
}

/// What ll1's own tools need in order to write and read tables. No generated code names it.
#[doc(hidden)]
pub mod encoding {
    #[cfg(feature = "classes")]
    pub use crate::classes::{Class, Classes};
    pub use crate::fork::Predicted;
    pub use crate::grammar::Function;
    pub use crate::lexer::{ASKS, BLANK, END, INVALID, MAX_CONTEXTUAL, NOT_ACCEPTING};
    pub use crate::lexer::{Samples, samples};
    pub use crate::machine::{Op, Probe, Way};
    pub use crate::parser::MAX_HELD;
    pub use crate::question::{FIRST_FLAG, Gap, IS_READ, Question};
    pub use crate::tree::{MAX_KINDS, Sexp, write_sexp};

    use crate::v1::{Grammar, Input, Kind, Span};

    /// The tables that a tree was built from, to put a [`Probe`] on.
    pub fn grammar_of<'input, R, T, E>(
        tree: &crate::Tree<'input, R, T, E>,
    ) -> &'input Grammar<'input> {
        tree.grammar()
    }

    /// The tokens of an input, without skipped text. The last is `END`.
    pub fn tokens<'a>(
        grammar: &'a Grammar<'a>,
        input: Input<'a>,
    ) -> impl Iterator<Item = (Kind, Span)> {
        tokens_in(grammar, input, |_, _| true).map(|(kind, span, _)| (kind, span))
    }

    /// The same, where `allows` tells whether a contextual token can come after so many tokens. Each has its gap.
    pub fn tokens_in<'a>(
        grammar: &'a Grammar<'a>,
        input: Input<'a>,
        mut allows: impl FnMut(usize, Kind) -> bool,
    ) -> impl Iterator<Item = (Kind, Span, Gap)> {
        let mut lexer = crate::lexer::Lexer::new(grammar, input);
        let mut is_over = false;
        // Lazily, so that a caller has seen each token before it is asked about the next.
        (0..).map_while(move |count| {
            let lexeme =
                (!is_over).then(|| lexer.next_token_in(&mut |kind| allows(count, kind), drop))?;
            is_over = lexeme.kind == END;
            Some((lexeme.kind, lexeme.span(), lexeme.skipped()))
        })
    }
}
