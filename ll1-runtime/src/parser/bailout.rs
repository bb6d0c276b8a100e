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
//! the machine's stacks: values, node starts and held tokens. The machine reads through the same parser,
//! and stops before the token that it returns on.
//!
//! Deep input is rare, but every parser has to be ready for it. So the machine is compiled once, in
//! this crate, and reaches a parser's tokens and actions through `dyn`.

use core::mem::take;

use super::source::ForMachine;
use super::{Parser, Scan, Taken};
use crate::Span;
use crate::fork::{Callers, Site};
use crate::lexer::Kind;
use crate::machine::{Driver, Halt, Source, Stop};
use crate::tall::Refusal;
use crate::values::{Stacks, Values};

impl<'input, 'a, L: Scan> Parser<'input, 'a, L> {
    /// Does a call on the machine, and leaves its value on its stack. The values that it takes are on theirs.
    pub fn bail_out<V: Stacks<'input>>(
        &mut self,
        site: Site,
        node_starts: &[usize],
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), Refusal<L::Failure>>,
    ) -> Result<(), Stop> {
        let mut actions = TypedActions {
            stacks,
            act,
            origin: self.origin,
            refusal: None,
        };
        let (text, mut last_end) = (self.text, self.position.last_end);
        let result = self.call_machine(site, |driver, source| {
            run_actions(
                driver,
                source,
                text,
                node_starts,
                &mut last_end,
                &mut actions,
            )
        });
        self.position.last_end = last_end;
        if let Some((refusal, span)) = actions.refusal {
            self.cause = refusal.cause(span, last_end);
        }
        result
    }

    /// Lends the machine as it stands just after a call of the site.
    pub(super) fn call_machine(
        &mut self,
        site: Site,
        run: impl FnOnce(Driver<'a>, &mut dyn Source) -> Result<(), Halt>,
    ) -> Result<(), Stop> {
        self.effort.bailouts += 1;
        let held = self.held[..take(&mut self.held_count)].iter();
        let held = held.map(|token| token.lexeme()).collect();
        let driver = Driver::in_call(self.grammar(), site.place(), site.depth, held);
        self.keeping_callers(site, |parser| {
            let mut source = ForMachine::new(parser, site.follow, site.callers);
            run(driver, &mut source).map_err(|_| Stop)
        })
    }

    /// A function that leads to no fork is not told of its callers. The machine then gets a list of its own, so
    /// that it does not write over theirs.
    pub(super) fn keeping_callers<T>(&mut self, site: Site, run: impl FnOnce(&mut Self) -> T) -> T {
        let kept = (site.callers == Callers::NONE).then(|| take(&mut self.callers));
        let result = run(self);
        if let Some(callers) = kept {
            self.callers = callers;
        }
        result
    }
}

/// `last_end` is where the last token that was neither empty nor held ends.
#[inline(never)]
fn run_actions<'input>(
    driver: Driver<'_>,
    source: &mut dyn Source,
    text: &'input str,
    node_starts: &[usize],
    last_end: &mut usize,
    mut actions: &mut dyn Actions<'input>,
) -> Result<(), Halt> {
    let act = |actions: &mut &mut dyn Actions<'input>, action, span| Ok(actions.act(action, span)?);
    let mut values = Values::new(text, &mut actions, act);
    values.node_starts = node_starts.into();
    values.last_end = *last_end;
    let result = driver.finish_call(source, &mut values);
    *last_end = values.last_end;
    result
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
    origin: usize,
    refusal: Option<(Refusal<E>, Span)>,
}

impl<'input, V, A, E> Actions<'input> for TypedActions<'_, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), Refusal<E>>,
{
    fn keep(&mut self, kind: Kind, token: Taken<'input>) {
        self.stacks.keep(kind, token);
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        self.stacks.discard(stack, depth);
    }

    fn act(&mut self, action: u32, span: Span) -> Result<(), Stop> {
        let span = span.shifted(self.origin);
        (self.act)(self.stacks, action, span).map_err(|refusal| {
            self.refusal = Some((refusal, self.stacks.take_error_span().unwrap_or(span)));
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
