//! What the planner has made of the input, for the machine to take.
//!
//! The sink hears of every byte, so that a tree is lossless. A token that an edit skips goes to it
//! as trivia, and one that an edit adds has a status that says so.

use alloc::vec::Vec;

use crate::lexer::Lexeme;
use crate::machine::{Probe, Way};

/// A piece of the edited input.
#[derive(Clone, Copy)]
pub(crate) enum Step {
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

/// Holds steps back until the ways of their forks are known. They lead to a sentence, so that time comes.
pub(super) struct Replay<'a> {
    probe: Probe<'a>,
    steps: Vec<Step>,
    ways: Vec<Way>,
}

impl<'a> Replay<'a> {
    /// The probe is before the first step.
    pub fn new(probe: Probe<'a>) -> Self {
        Self {
            probe,
            steps: Vec::new(),
            ways: Vec::new(),
        }
    }

    /// Returns all steps that are due, if any are, with their ways.
    pub fn add(&mut self, steps: Vec<Step>, are_last: bool) -> Option<(&[Step], &[Way])> {
        if !self.probe.is_forked() {
            self.steps.clear();
            self.ways.clear();
        }
        for &step in &steps {
            // The planner has kept within the limit of work, but began its count at another token.
            self.probe.forget_work();
            let ways = Some(&mut self.ways);
            let taken = match step {
                Step::Token(token) => self.probe.feed_with(token, ways),
                Step::Invented(_) => self.probe.invent_with(ways).map(drop),
                _ => Ok(()),
            };
            taken.expect("the planner's probe has taken it");
        }
        self.steps.extend(steps);
        debug_assert!(
            !are_last || !self.probe.is_forked(),
            "one reading is left at the end"
        );
        (!self.probe.is_forked()).then_some((&self.steps, &self.ways))
    }
}
