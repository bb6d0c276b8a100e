//! The second pass: feeds the machine what the first has recorded.
//!
//! The sink hears of every byte, so that a tree is lossless. A token that an edit skips goes to it
//! as trivia, and one that an edit adds has a status that says so.

use crate::grammar::Grammar;
use crate::lexer::Lexeme;
use crate::machine::{Driver, Halt, Sink};

/// A piece of the edited input.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// Text that the grammar or an edit skips.
    Trivia(Lexeme),
    /// The tokens that were just skipped leave a gap. See [`super::Loss::Inside`].
    Gap { is_stray: bool },
    /// A token of the input, or one that an edit inserts.
    Token(Lexeme),
    /// The next token of the shortest way to the end. That way heeds no limit of depth.
    Invented(Lexeme),
    /// The real end of the input, after an invented one. The sink needs it for the last trivia.
    End(Lexeme),
}

pub(super) fn run(
    grammar: &Grammar<'_>,
    entry: usize,
    steps: &[Step],
    sink: &mut impl Sink,
) -> Result<(), Halt> {
    let mut driver = Driver::new(grammar, grammar.code, entry);
    let mut fed = 0;
    for &step in steps {
        match step {
            Step::Trivia(text) => sink.trivia(text),
            Step::Gap { is_stray } => sink.gap(fed, is_stray),
            Step::Token(token) => driver.feed(token, sink)?,
            Step::Invented(token) => {
                let kind = driver.invent(token, sink)?;
                debug_assert_eq!(kind, token.kind, "the probe went the same way");
            }
            Step::End(token) => sink.token(token, false),
        }
        fed += usize::from(matches!(step, Step::Token(_) | Step::Invented(_)));
    }
    Ok(())
}
