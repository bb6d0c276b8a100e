//! Runs the user's typed actions from the machine, with a stack for each type.

use alloc::vec::Vec;
use core::mem::ManuallyDrop;

use crate::Span;
use crate::lexer::{Kind, Lexeme};
use crate::machine::{Halt, Sink};
use crate::parser::{Cause, Taken};
use crate::tall::Refusal;

/// The generated struct of value stacks.
pub trait Stacks<'input> {
    /// Whether any action needs its span.
    const NEEDS_SPANS: bool = true;

    /// Pushes the value of a token.
    fn keep(&mut self, kind: Kind, token: Taken<'input>);
    /// Drops the value on a stack that has `depth` values above it.
    fn discard(&mut self, stack: u16, depth: usize);
    /// The span of the error that an action has just given, if it is not that of its alternative.
    fn take_error_span(&mut self) -> Option<Span> {
        None
    }
}

/// The generator has checked that every action finds its arguments.
#[inline(always)]
pub fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().expect("an action's argument is on its stack")
}

#[inline(always)]
pub fn last<T>(stack: &mut [T]) -> &mut T {
    stack
        .last_mut()
        .expect("a repetition's list is on its stack")
}

/// A list with its first item, and with the room that pushing it on an empty one would give.
#[inline(always)]
pub fn list_of<T>(item: T) -> Vec<T> {
    // As in `push`, nothing may have to drop the item.
    let item = ManuallyDrop::new(item);
    let mut list = Vec::with_capacity(if size_of::<T>() <= 1024 { 4 } else { 1 });
    list.push(ManuallyDrop::into_inner(item));
    list
}

/// `Vec::push`, but the item goes from registers to its place. `Vec::push` has to drop it if growing
/// fails, and so keeps it in memory, where writing its fields and then copying it whole stalls.
#[inline(always)]
pub fn push<T>(list: &mut Vec<T>, item: T) {
    #[cold]
    #[inline(never)]
    fn grow<T>(list: &mut Vec<T>, copy: Option<T>) {
        match copy {
            Some(item) if list.capacity() == 0 => *list = list_of(item),
            Some(item) => list.push(item),
            None => {}
        }
    }
    if list.len() == list.capacity() {
        grow(list, Some(item))
    } else {
        list.push(item)
    }
}

/// Calls a closure as `FnOnce`, so that it may return what it borrows.
#[inline(always)]
pub fn once<T>(closure: impl FnOnce() -> T) -> T {
    closure()
}

pub fn remove<T>(stack: &mut Vec<T>, depth: usize) {
    stack.remove(stack.len() - 1 - depth);
}

/// The table back end's sink. It stops at the first action that fails.
pub(crate) struct Values<'v, 'input, V, A, E> {
    text: &'input str,
    pub stacks: &'v mut V,
    pub act: A,
    pub node_starts: Vec<usize>,
    /// Where the last token that was not empty ended.
    pub last_end: usize,
    /// The offset of the text in a stream.
    pub origin: usize,
    pub cause: Cause<E>,
}

impl<'v, 'input, V, A, E> Values<'v, 'input, V, A, E> {
    #[inline]
    pub fn new(text: &'input str, stacks: &'v mut V, act: A) -> Self {
        Self {
            text,
            stacks,
            act,
            node_starts: Vec::new(),
            last_end: 0,
            origin: 0,
            cause: Cause::Input,
        }
    }

    #[inline(always)]
    pub fn span(&self) -> Span {
        Span::of_node(self.node_starts.last().copied().unwrap_or(0), self.last_end)
            .shifted(self.origin)
    }
}

impl<'input, V, A, E> Sink for Values<'_, 'input, V, A, E>
where
    V: Stacks<'input>,
    A: FnMut(&mut V, u32, Span) -> Result<(), Refusal<E>>,
{
    #[inline(always)]
    fn token(&mut self, token: Lexeme, keep: bool) {
        if V::NEEDS_SPANS && token.end > token.start {
            self.last_end = token.end;
        }
        if keep {
            self.stacks.keep(token.kind, Taken::new(self.text, token));
        }
    }

    #[inline(always)]
    fn start_node(&mut self, next_token_start: usize) {
        push(&mut self.node_starts, next_token_start);
    }

    #[inline(always)]
    fn drop_start(&mut self, depth: usize) {
        match depth {
            0 => drop(self.node_starts.pop()),
            _ => remove(&mut self.node_starts, depth),
        }
    }

    #[inline(always)]
    fn act(&mut self, action: u32, on_span: bool) -> Result<(), Halt> {
        let span = if V::NEEDS_SPANS && on_span {
            self.span()
        } else {
            Span::default()
        };
        (self.act)(self.stacks, action, span).map_err(|refusal| {
            self.cause =
                refusal.cause(self.stacks.take_error_span().unwrap_or(span), self.last_end);
            Halt::Action
        })
    }

    /// `parse_x` stops there, and recovery finds it again.
    fn mistake(&mut self, _number: usize) -> Result<(), Halt> {
        Err(Halt::Syntax)
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        self.stacks.discard(stack, depth);
    }
}
