//! When descent has used its share of the stack, the machine does one call for it.
//!
//! ```text
//! [ [ [ 1 , [ 2 ] ] , 3 ] ]
//! ^ ^                          descent: `value` calls `value`, which calls `value`
//!     ^^^^^^^^^^^^^            that one is deep, so the machine reads it, with its stack on the heap
//!                   ^^^^^^^    descent has the value, and goes on
//! ```
//!
//! Each function of descent is a state that the machine has code for. What the function takes moves to
//! the machine's stacks: values, node starts and held tokens. The machine reads through the parser, and
//! stops before the token that it returns on.
//!
//! Deep input is rare, but every parser has to be ready for it. So the machine is compiled once, in
//! this crate, and reaches a parser's tokens and actions through `dyn`.

use alloc::vec::Vec;

use super::{Cause, Depth, Parser, Taken};
use crate::Span;
use crate::grammar::Grammar;
use crate::lexer::{Kind, Lexeme};
use crate::machine::{Driver, Guide, Halt, Predicted, Scout, Sink, Site, Source, Stop, Way};
use crate::values::{Stacks, Values};

/// A call that descent hands over. The values that it takes are already on their stacks.
pub struct Call<'a, 'g> {
    /// Where the callee starts in `Grammar::value_code`.
    pub place: usize,
    pub depth: Depth,
    pub node_starts: &'a [usize],
    /// If the grammar has forks.
    pub guide: Option<&'a mut Guide<'g>>,
}

/// The place of a callee that takes a minimum precedence.
#[must_use]
pub fn at_level(places: &[usize], minimum: u32) -> usize {
    places[minimum as usize]
}

/// A parser's next token, whatever it is.
pub trait Lookahead {
    fn peek_any(&mut self) -> Lexeme;
    /// Takes the token that `peek_any` gave.
    fn bump_any(&mut self, token: Lexeme) -> Result<(), Stop>;
    /// Runs a fork's prediction on the next token and those after it.
    fn predict(&mut self, root: usize) -> Predicted;
    /// Feeds a scout the same tokens.
    fn show(&mut self, scout: &mut Scout<'_>);

    /// The way of a fork at the next token, if that is plain at a glance.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn foresee(&self, _root: usize) -> Option<Way> {
        None
    }
}

impl<'input, S, E> Parser<'input, S, E>
where
    Self: Lookahead,
{
    /// Does a call on the machine, and leaves its value on its stack.
    pub fn hand_over<V: Stacks<'input>>(
        &mut self,
        grammar: &Grammar<'_>,
        call: Call<'_, '_>,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), E>,
    ) -> Result<(), Stop> {
        let held = self.held;
        let progress = Progress {
            text: self.text,
            held: &held[..core::mem::take(&mut self.held_count)],
            last_end: self.last_end,
        };
        let mut actions = TypedActions {
            stacks,
            act,
            cause: Cause::Input,
        };
        let last_end = run(grammar, call, progress, self, &mut actions);
        self.cause = actions.cause;
        self.last_end = last_end?;
        Ok(())
    }
}

/// What the parser knows of the tokens that it has taken.
struct Progress<'a, 'input> {
    text: &'input str,
    held: &'a [Taken<'input>],
    last_end: usize,
}

/// Returns where the last token that was not empty ends.
#[inline(never)]
fn run<'input>(
    grammar: &Grammar<'_>,
    call: Call<'_, '_>,
    progress: Progress<'_, 'input>,
    parser: &mut dyn Lookahead,
    mut actions: &mut dyn Actions<'input>,
) -> Result<usize, Stop> {
    let act = |actions: &mut &mut dyn Actions<'input>, action, span| actions.act(action, span);
    let mut values = Values::new(progress.text, &mut actions, act);
    values.node_starts = Vec::from(call.node_starts);
    values.last_end = progress.last_end;
    let held = progress.held.iter().map(|token| token.lexeme()).collect();
    let mut tokens = Tokens {
        parser,
        peeked: None,
        guide: call.guide,
    };
    Driver::in_call(grammar, call.place, call.depth.0, held)
        .finish_call(&mut tokens, &mut values)
        .map_err(|_| Stop)?;
    Ok(values.last_end)
}

/// The machine asks for a token when it has taken the one before. Only then does the parser take that.
struct Tokens<'a, 'g> {
    parser: &'a mut dyn Lookahead,
    peeked: Option<Lexeme>,
    guide: Option<&'a mut Guide<'g>>,
}

impl Source for Tokens<'_, '_> {
    fn next(&mut self, _: &mut impl Sink) -> Result<Lexeme, Halt> {
        if let Some(taken) = self.peeked {
            self.parser.bump_any(taken).map_err(|Stop| Halt::Syntax)?;
        }
        Ok(*self.peeked.insert(self.parser.peek_any()))
    }

    fn way(&mut self, prediction: usize, _: Lexeme, site: Site<'_>) -> Result<Way, Halt> {
        let guide = self
            .guide
            .as_mut()
            .expect("a grammar with forks has a guide");
        let predicted = self.parser.predict(prediction);
        let show = &mut |scout: &mut Scout<'_>| self.parser.show(scout);
        guide.way(predicted, site, show).ok_or(Halt::Syntax)
    }
}

/// A parser's value stacks and actions, without their types.
trait Actions<'input> {
    fn keep(&mut self, kind: Kind, token: Taken<'input>);
    fn discard(&mut self, stack: u16, depth: usize);
    fn act(&mut self, action: u32, span: Span) -> Result<(), Stop>;
}

struct TypedActions<'a, V, A, E> {
    stacks: &'a mut V,
    act: A,
    cause: Cause<E>,
}

impl<'input, V, A, E> Actions<'input> for TypedActions<'_, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), E>,
{
    fn keep(&mut self, kind: Kind, token: Taken<'input>) {
        self.stacks.keep(kind, token);
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        self.stacks.discard(stack, depth);
    }

    fn act(&mut self, action: u32, span: Span) -> Result<(), Stop> {
        (self.act)(self.stacks, action, span).map_err(|error| {
            self.cause = Cause::Action(self.stacks.take_error_span().unwrap_or(span), error);
            Stop
        })
    }
}

impl<'input> Stacks<'input> for &mut dyn Actions<'input> {
    fn keep(&mut self, kind: Kind, token: Taken<'input>) {
        (**self).keep(kind, token);
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        (**self).discard(stack, depth);
    }
}
