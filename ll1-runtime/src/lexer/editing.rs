//! What recovery asks of the lexer: to go on as if the text had one token more, or some fewer.

use super::reader::State;
use super::{Kind, Lexer};

/// How much the lexer kept for its saved states at some time.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    modes: usize,
    levels: usize,
}

impl State {
    /// Grows as the input is read. An offset in the text, or an index into the user's own tokens.
    pub fn progress(&self) -> usize {
        self.at
    }

    /// The same modes and blocks at another offset of the text.
    pub fn moved_to(self, at: usize) -> Self {
        Self { at, ..self }
    }
}

impl Lexer<'_> {
    /// The state after a token that is not in the text. It changes the mode, and opens or closes a
    /// bracket, as a real one would.
    pub fn after_inserted(&mut self, mut state: State, kind: Kind) -> State {
        if let Some(layout) = &self.grammar.layout {
            state.indentation.count_bracket(layout, kind);
        }
        if self.grammar.has_preconditions {
            state.previous = kind;
        }
        if self.grammar.modes.len() <= 1 {
            return state;
        }
        self.resume(state);
        self.pass(super::Lexeme::new(kind, state.at, state.at));
        self.save()
    }

    /// The state at `after` if the tokens since `before` were not in the text.
    pub fn after_removed(&self, before: State, mut after: State) -> State {
        after.modes = before.modes;
        after.previous = before.previous;
        after.indentation.open_brackets = before.indentation.open_brackets;
        after
    }

    /// Whether the same tokens follow both.
    pub fn are_alike(&self, one: State, other: State) -> bool {
        let levels = &self.lines.levels;
        one.at == other.at
            && one.previous == other.previous
            && one.is_past_unclosed == other.is_past_unclosed
            && self.modes.are_equal(one.modes, other.modes)
            && one.indentation.is_like(other.indentation, levels)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            modes: self.modes.pinned(),
            levels: self.lines.levels.pinned(),
        }
    }

    /// Frees the states that were saved since the checkpoint. They must not be resumed.
    pub fn forget_since(&mut self, checkpoint: Checkpoint) {
        self.modes.unpin_from(checkpoint.modes);
        self.lines.levels.unpin_from(checkpoint.levels);
    }
}
