//! The machine between two tokens, as a value that a machine or a probe can go on from.

use alloc::vec::Vec;

use super::code::Cursor;
use super::{Driver, Frame, Op, Probe, Source};
use crate::grammar::Grammar;
use crate::parser::Depth;

#[derive(PartialEq)]
pub(crate) struct Stack {
    ip: usize,
    depth_left: i64,
    frames: Vec<Frame>,
}

impl Stack {
    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn probe<'g>(&self, grammar: &'g Grammar<'g>) -> Probe<'g> {
        let mut probe = Probe::new(grammar, 0);
        let frames = self.frames.iter().filter(|frame| !frame.loops());
        probe.move_to(self.ip, self.depth_left, frames.copied().collect());
        probe
    }
}

impl Frame {
    fn loops(self) -> bool {
        self.0 & Self::LOOPS != 0
    }
}

/// A call that the machine has halted at.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub place: usize,
    /// Where the machine goes on after it.
    pub then: usize,
    /// Before it, and inside it.
    pub depths: [Depth; 2],
}

impl<'g> Driver<'g> {
    /// It must hold no token.
    pub fn stack(&self) -> Stack {
        debug_assert!(self.held.is_empty());
        Stack {
            ip: self.ip,
            depth_left: self.depth_left,
            frames: self.frames.clone(),
        }
    }

    pub fn at(grammar: &'g Grammar<'g>, stack: &Stack) -> Self {
        let mut driver = Self::new(grammar, stack.ip);
        (driver.depth_left, driver.frames) = (stack.depth_left, stack.frames.clone());
        driver
    }

    pub fn place(&self) -> usize {
        self.ip
    }

    pub fn holds_tokens(&self) -> bool {
        !self.held.is_empty()
    }

    /// Tells a source of each open call, as if it had seen them begin.
    pub fn tell_calls(&self, source: &mut impl Source) {
        let mut depth = self.grammar.max_depth;
        for frame in self.frames.iter().filter(|frame| !frame.loops()) {
            source.enter(frame.place(), Depth(depth));
            depth = depth.saturating_sub(frame.nests().into());
        }
    }

    pub fn call(&self) -> Call {
        let (code, depth) = (self.grammar.code, self.depth_left as u32);
        let op = Cursor::new(code, self.ip).op();
        Call {
            place: self.ip,
            then: if op == Op::GOTO {
                code.len() - 1
            } else {
                self.ip + 1
            },
            depths: [depth, depth - u32::from(op == Op::NEST)].map(Depth),
        }
    }

    /// Goes on after that call, which has been done for it.
    pub fn pass_call(&mut self) {
        self.ip = self.call().then;
    }
}
