//! A lexer's state with all that it refers to, so that another lexer can go on from it, in an edited text too.

use alloc::vec::Vec;

use super::layout::Level;
use super::scanner::Scope;
use super::{Lexer, State};
use crate::document::Splice;

#[derive(Clone)]
pub(crate) struct Snapshot {
    /// Its stacks are empty.
    state: State,
    /// The innermost first.
    modes: Vec<Scope>,
    levels: Vec<Level>,
}

impl Lexer<'_> {
    pub fn snapshot(&self) -> Snapshot {
        let mut state = self.state;
        Snapshot {
            modes: self.modes.take_items(&mut state.modes),
            levels: self.lines.levels.take_items(&mut state.indentation.blocks),
            state,
        }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.resume(snapshot.state);
        for &scope in snapshot.modes.iter().rev() {
            self.modes.push(&mut self.state.modes, scope);
        }
        for &level in snapshot.levels.iter().rev() {
            self.lines
                .levels
                .push(&mut self.state.indentation.blocks, level);
        }
    }

    /// How far the tables have read since this was last asked. Generated code reads only a character past its token.
    pub fn take_reach(&mut self) -> usize {
        core::mem::take(&mut self.scanner.reach)
    }
}

impl Snapshot {
    /// Moves it with the text after an edit. Fails if it refers to text that is gone.
    pub fn move_by(&mut self, splice: Splice) -> Option<()> {
        self.state.at = splice.new_offset(self.state.at)?;
        if let Some(line) = &mut self.state.indentation.fresh_line {
            *line = splice.new_offset(*line)?;
        }
        for scope in &mut self.modes {
            scope.capture = splice.new_span(scope.capture)?;
            scope.opener.start = splice.new_offset(scope.opener.start)?;
        }
        Some(())
    }
}

/// Whether the same tokens follow both, with the same errors.
impl PartialEq for Snapshot {
    fn eq(&self, other: &Self) -> bool {
        let opener = |scope: &Scope| (scope.opener.kind, scope.opener.start);
        self.state == other.state
            && self.levels == other.levels
            && self.modes == other.modes
            && self
                .modes
                .iter()
                .map(opener)
                .eq(other.modes.iter().map(opener))
    }
}
