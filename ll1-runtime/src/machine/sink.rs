//! What goes into the machine, and what comes out.

use super::{Halt, Site, Way};
use crate::lexer::Lexeme;

/// What a run of the machine builds. Tokens arrive in order, between the events of their nodes.
///
/// A sink has a stack of *node starts*, the places where the open nodes began. Left recursion makes
/// several nodes from one start, as `1+2` and `1+2+3`, so closing a node does not pop it.
pub(crate) trait Sink {
    /// A recogniser's sink needs no held tokens, and no return from a `LOOP`.
    const BUILDS: bool = true;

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
    /// Runs an action. `on_span` says whether the top node start is its own.
    fn act(&mut self, _action: u32, _on_span: bool) -> Result<(), Halt> {
        Ok(())
    }
    /// Drops the value on a stack that has `depth` others above it.
    fn discard(&mut self, _stack: u16, _depth: usize) {}
    /// The rule with this label can start here.
    fn label(&mut self, _label: usize) {}
}

/// Where the machine gets its tokens.
pub(crate) trait Source {
    /// Skipped text before the token may go to the sink.
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt>;

    /// Tells where the machine stands before it asks for a token.
    #[inline(always)]
    fn prepare(&mut self, _site: Site<'_>) {}

    /// Settles a fork at `token`, which is the last that it gave.
    #[inline(always)]
    fn way(&mut self, _prediction: usize, _token: Lexeme, _site: Site<'_>) -> Result<Way, Halt> {
        Err(Halt::Fork)
    }
}

/// One token, for a run that takes no more.
impl Source for Lexeme {
    #[inline(always)]
    fn next(&mut self, _: &mut impl Sink) -> Result<Lexeme, Halt> {
        Ok(*self)
    }
}
