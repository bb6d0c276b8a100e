//! The second pass: feeds the machine what the first has recorded.
//!
//! The sink hears of every byte, so that a tree is lossless. A token that an edit skips goes to it
//! as trivia, and one that an edit adds has a status that says so.

use alloc::vec::Vec;

use crate::grammar::Grammar;
use crate::lexer::Lexeme;
use crate::machine::{Driver, Halt, Probe, Sink, Way};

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
    let ways = ways_of_forks(grammar, entry, steps)?;
    let mut driver = Driver::new(grammar, 1 + entry).following(&ways);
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

/// The edited tokens form a sentence, so a probe that reads them to the end settles all their forks.
fn ways_of_forks(grammar: &Grammar<'_>, entry: usize, steps: &[Step]) -> Result<Vec<Way>, Halt> {
    let mut probe = Probe::new(grammar, entry);
    let mut ways = Vec::new();
    for step in steps.iter().take_while(|_| grammar.has_forks()) {
        let ways = Some(&mut ways);
        match step {
            Step::Token(token) => probe.feed_with(*token, ways)?,
            Step::Invented(_) => _ = probe.invent_with(ways)?,
            _ => {}
        }
    }
    Ok(ways)
}
