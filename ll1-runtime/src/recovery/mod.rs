//! Recovery, in two passes over the text near each error. The first only recognises: at each error it chooses an
//! [`Edit`] of the tokens, and lexes on from there. The second replays the edited tokens, which now form a sentence,
//! into a sink. So actions never meet a parser in a broken state, and none has to be undone.
//!
//! ```text
//! index    0 1 2 3 4 5 6 7 8 9 10
//! input    [ 1 2 , 3 , 4 , , 5 ]
//! pass 1   refuses 2: at 2, insert `,`
//!          refuses 8: at 8, insert a value, say `null`
//! pass 2   [ 1 (,) 2 , 3 , 4 , (null) , 5 ]
//! ```
//!
//! | File | Does |
//! |---|---|
//! | `run` | Reads the input at full speed, and calls on the rest only near an error. |
//! | `checkpoint`, `engine`, `reuse` | Let it go back, and take over from a document's last parse. |
//! | `plan` | The first pass: finds each error, and applies the edit chosen for it. |
//! | `site` | An error, and the places before it where an edit may start. |
//! | `locality` | Tells whether the search has to look further back. |
//! | `search` | Proposes edits, the likeliest first. |
//! | `look_alikes`, `spelling`, `closers`, `line_ends`, `runaway` | Find for it the mistakes that people make: `=` for `==`, a misspelt keyword, a lost closer, a lost quote. |
//! | `race` | Picks the one after which the input parses furthest. |
//! | `tokens` | Lexes for all of these, from any place and after any edit. |
//! | `doubts` | Tells whether another edit, with another meaning, would do as well. |
//! | `advice`, `typing` | Word an edit, and give it as text to type. |
//! | `replay` | The second pass. |
//! | `mistakes` | The words of the alternatives that have `#[mistake]`. |
//! | `salvage` | Its sink for `recover_x`, which runs the actions that broken input allows. |

mod advice;
mod checkpoint;
mod closers;
mod doubts;
mod engine;
mod line_ends;
mod locality;
mod look_alikes;
mod mistakes;
mod plan;
mod race;
mod replay;
mod reuse;
mod run;
mod runaway;
mod salvage;
mod search;
mod site;
mod spelling;
mod tokens;
mod typing;

use alloc::vec::Vec;

pub(crate) use checkpoint::Checkpoint;
pub use mistakes::Mistakes;
pub(crate) use race::CONVINCING;
pub(crate) use reuse::Old;
pub(crate) use run::{Outcome, Run, follow};
pub(crate) use salvage::Salvage;

use crate::grammar::Grammar;
use crate::lexer::{Kind, Lexeme};

/// Skips some tokens, then inserts some, then invents some.
#[derive(Default)]
struct Edit {
    /// How many tokens are read between the previous edit and this one.
    at: usize,
    skip: usize,
    /// Where the last of them is made to end. From there the text is lexed afresh.
    split: Option<usize>,
    /// Whether the lexer then goes on as if the skipped tokens had never been there.
    undoes_modes: bool,
    insert: Vec<Kind>,
    /// How many tokens of the shortest way to the end of the input to put in.
    invent: usize,
    loss: Loss,
    guess: Guess,
}

/// Why an edit may be what was meant.
#[derive(Clone, Copy, Default, PartialEq)]
enum Guess {
    /// Only because the input then parses.
    #[default]
    Parses,
    /// It puts a keyword in place of a word that is much like it.
    Keyword,
    /// It puts a literal in place of text that stands for it, such as `>=` for `≥`.
    LookAlike,
    /// It reads a string as if its curly quotes were straight.
    Quotes,
}

/// What the skipped tokens of an edit mean for the values around them.
#[derive(Clone, Copy, Default, PartialEq)]
enum Loss {
    /// The node that holds them, or what is put in their place, is spoilt. If that is nothing or mere
    /// punctuation they leave a *gap*, which may also belong to a node that they touch.
    #[default]
    Inside,
    /// They lie between two `#[recover]` nodes, where no node misses them.
    Nothing,
}

impl Edit {
    /// The index of the first token that is read after it.
    fn end(&self) -> usize {
        self.at + self.skip
    }

    /// How many tokens it touches.
    fn size(&self) -> usize {
        self.skip + self.insert.len() + self.invent - usize::from(self.guess != Guess::Parses)
    }
}

/// Whether it is a token that ends or separates things, and so is easily forgotten.
fn is_punctuation(grammar: &Grammar<'_>, kind: Kind) -> bool {
    let ends_a_line = grammar
        .layout
        .as_ref()
        .is_some_and(|layout| layout.newline == kind);
    ends_a_line
        || matches!(
            grammar.token(kind).literal,
            Some("," | ";" | ":" | ")" | "]" | "}")
        )
}

/// Whether these are one token that has no value of its own, so that nothing is lost with it.
fn is_stray(grammar: &Grammar<'_>, skipped: &[Lexeme]) -> bool {
    let [token] = skipped else { return false };
    token.start == token.end || grammar.token(token.kind).literal.is_some()
}
