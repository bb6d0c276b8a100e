//! What goes into the machine, and what comes out.

use super::{Halt, Way};
use crate::lexer::Lexeme;
use crate::parser::Depth;

/// What a run of the machine builds. Tokens arrive in order, between the events of their nodes.
///
/// A sink has a stack of *node starts*, the places where the open nodes began. Left recursion makes
/// several nodes from one start, as `1+2` and `1+2+3`, so closing a node does not pop it.
pub(crate) trait Sink {
    /// A recogniser's sink needs no held tokens, and no return from a `LOOP`.
    const BUILDS: bool = true;
    /// Whether it wants skipped text from a source that has any.
    const IS_LOSSLESS: bool = false;

    /// `keep` says whether an action will want the token's value.
    fn token(&mut self, _token: Lexeme, _keep: bool) {}
    /// Skipped text. It arrives before the next token does, maybe ahead of held ones.
    fn trivia(&mut self, _text: Lexeme) {}
    /// Recovery skipped tokens after this many, which no node was put in for. It may arrive ahead of held ones.
    fn gap(&mut self, _position: usize, _is_stray: bool) {}
    /// Pushes a node start.
    fn start_node(&mut self, _next_token_start: usize) {}
    /// Removes the node start that has `depth` others above it.
    fn drop_start(&mut self, _depth: usize) {}
    /// Makes a node from the top node start to here.
    fn close(&mut self, _rule: u16) {}
    /// The same, unless the node would have just one child.
    fn close_many(&mut self, rule: u16) {
        self.close(rule);
    }
    /// The `#[mistake]` of this number goes from the top node start to here.
    fn mistake(&mut self, _number: usize) -> Result<(), Halt> {
        Ok(())
    }
    /// Runs an action. `on_span` says whether the top node start is its own.
    fn act(&mut self, _action: u32, _on_span: bool) -> Result<(), Halt> {
        Ok(())
    }
    /// Drops the value on a stack that has `depth` others above it.
    fn discard(&mut self, _stack: u16, _depth: usize) {}
    /// The rule with this label can start here.
    fn label(&mut self, _label: usize) {}
}

/// Where the machine gets its tokens. Places are those of instructions.
pub(crate) trait Source {
    /// The next token.
    fn peek(&mut self) -> Lexeme;

    /// Whether that token has yet to be read, and should not be until it is needed.
    #[inline(always)]
    fn is_deferred(&self) -> bool {
        false
    }

    /// Moves past that token. The machine goes on at `then`.
    #[inline(always)]
    fn take(&mut self, _token: Lexeme, _then: usize) -> Result<(), Halt> {
        Ok(())
    }

    /// Passes on the text that has been skipped.
    #[inline(always)]
    fn pass_trivia(&mut self, _skipped: &mut dyn FnMut(Lexeme)) {}

    /// The flags that are on, for a machine that has this grammar.
    #[inline(always)]
    fn flags(&self, of_machine: u64) -> u64 {
        of_machine
    }

    /// Whether the machine is to halt at the call at this place.
    #[inline(always)]
    fn does_call(&self, _place: usize) -> bool {
        false
    }

    /// A call begins, after which the machine goes on at `then`, at this depth. It is not told of a `LOOP`.
    #[inline(always)]
    fn enter(&mut self, _then: usize, _depth: Depth) {}

    /// That call returns.
    #[inline(always)]
    fn leave(&mut self) {}

    /// Settles the fork at this place, whose prediction starts with this state.
    #[inline(always)]
    fn way(&mut self, _fork: usize, _prediction: usize, _depth: Depth) -> Result<Way, Halt> {
        Err(Halt::Fork)
    }
}

/// One token, for a run that takes no more.
impl Source for Lexeme {
    #[inline(always)]
    fn peek(&mut self) -> Lexeme {
        *self
    }
}

/// One token, with the ways that a probe has found for the forks from there on.
pub(crate) struct Known<'a, 'w>(pub Lexeme, pub &'a mut &'w [Way]);

impl Source for Known<'_, '_> {
    fn peek(&mut self) -> Lexeme {
        self.0
    }

    fn way(&mut self, _: usize, _: usize, _: Depth) -> Result<Way, Halt> {
        self.1.split_off_first().copied().ok_or(Halt::Fork)
    }
}
