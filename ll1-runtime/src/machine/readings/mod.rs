//! Follows all ways of all forks at once, token by token, until one reading is left.
//!
//! The readings share their stacks, as in GLL parsing. What was on the stack at the first fork is the
//! *base*. Above it, all readings that call one rule before one token share one [`Call`], which lists
//! them as its callers. With `e = "(" e ")" | "(" e ")" "!" | NAME`, were it not factored, after `((a`:
//!
//! ```text
//! base ◄─┬─ • ")" ─────┬─ call of e ◄─┬─ • ")" ─────┬─ call of e ◄── NAME •
//!        └─ • ")" "!" ─┘              └─ • ")" "!" ─┘
//! ```
//!
//! That is four parses in one reading, and each further bracket would double them at a constant cost.
//! When the inner call returns, each of its callers goes on. Two readings that come to one place with one
//! stack have the same future, so only the one that backtracking would find first is kept: see `choices`.

mod choices;
mod collect;
mod step;
mod visited;

use alloc::vec::Vec;

use super::Way;
use crate::machine::driver::Frame;
use crate::machine::overlay::Overlay;
use crate::machine::probe::Recogniser;
use choices::{Choices, History};
use step::Scratch;

/// The steps that readings may take at once, and how many more each token allows. So time and memory are
/// linear in the input.
const MAX_WORK: u32 = 4_000_000;
const WORK_FOR_EACH_TOKEN: u32 = 1_000;

#[derive(Default)]
pub(crate) struct Readings<'base> {
    /// Those that took the last token. Empty while there is just one, which the probe's machine has.
    alive: Vec<Reading>,
    calls: Overlay<'base, Call>,
    callers: Overlay<'base, Caller>,
    /// How many callers the last collection left.
    callers_kept: usize,
    choices: Choices<'base>,
    /// The work done beyond what the tokens so far allow.
    debt: u32,
    scratch: Scratch,
}

#[derive(Clone, Copy)]
struct Reading {
    /// The place of the next instruction.
    ip: u32,
    stack: Stack,
    /// Since the top call began.
    history: History,
    /// The outermost labelled rule that starts with the token at hand.
    label: Option<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stack {
    /// The lowest frames of the base. `depth` is how much deeper than the whole base they nest: 0 or less.
    Base { height: u32, depth: i32 },
    /// An index into `Readings::calls`.
    Call(u32),
}

#[derive(Clone, Copy, PartialEq)]
struct Call {
    last_caller: u32,
    /// The most that any of its stacks nests deeper than the base.
    depth: i32,
    /// Whether it stands for more than one stack.
    is_shared: bool,
}

/// A reading that waits for a call to return.
#[derive(Clone, Copy)]
struct Caller {
    call: u32,
    /// The one before it among those of that call.
    previous: Option<u32>,
    frame: Frame,
    stack: Stack,
    history: History,
}

impl<'base> Readings<'base> {
    /// Whether there are several.
    pub fn are_open(&self) -> bool {
        !self.alive.is_empty()
    }

    /// Starts with the reading of a machine that has halted at a fork. Its stack becomes the base.
    pub fn open(&mut self, machine: &Recogniser<'_>) {
        self.alive.push(Reading {
            ip: machine.ip as u32,
            stack: Stack::Base {
                height: machine.frames.len() as u32,
                depth: 0,
            },
            history: History::default(),
            label: None,
        });
    }

    /// For each token, whether there are several readings or not.
    pub fn allow_more_work(&mut self) {
        self.debt = self.debt.saturating_sub(WORK_FOR_EACH_TOKEN);
    }

    pub fn forget_work(&mut self) {
        self.debt = 0;
    }

    /// Only who wants the ways needs the histories, which grow with the input.
    pub fn note_ways(&mut self, are_wanted: bool) {
        self.choices.are_wanted = are_wanted;
    }

    /// Where the first goes on.
    pub fn first_place(&self) -> Option<usize> {
        Some(self.alive.first()?.ip as usize)
    }

    pub fn is_one_left(&self) -> bool {
        matches!(self.alive[..], [only] if !self.is_shared(only.stack))
    }

    /// That of the first reading which has one.
    pub fn label(&self) -> Option<usize> {
        let label = self.alive.iter().find_map(|reading| reading.label);
        label.map(|label| label as usize)
    }

    /// Where `Grammar::starts` has the rules that can start at the token that was just taken.
    pub fn starts(&self) -> &[usize] {
        &self.scratch.starts
    }

    /// Gives the machine one reading, and drops the others. The ways that it took go to `ways`.
    pub fn close(&mut self, machine: &mut Recogniser<'_>, ways: Option<&mut Vec<Way>>) {
        let reading = self.alive[0];
        let mut callers = Vec::new();
        let mut stack = reading.stack;
        let (height, depth) = loop {
            match stack {
                Stack::Base { height, depth } => break (height, depth),
                Stack::Call(call) => {
                    let first = self.callers_of(call).last().expect("a call has a caller");
                    stack = first.stack;
                    callers.push(first);
                }
            }
        };

        machine.ip = reading.ip as usize;
        machine.frames.truncate(height as usize);
        machine.depth_left -= i64::from(depth);
        for caller in callers.iter().rev() {
            machine.frames.push(caller.frame);
            machine.depth_left -= i64::from(caller.frame.nests());
        }
        if let Some(ways) = ways {
            let outer = callers.iter().rev().map(|caller| caller.history);
            for history in outer.chain([reading.history]) {
                self.choices.list(history, ways);
            }
        }
        self.clear();
    }

    /// Drops all readings.
    pub fn clear(&mut self) {
        self.alive.clear();
        self.calls.truncate(0);
        self.callers.truncate(0);
        self.choices.clear();
        self.callers_kept = 0;
    }

    /// See `Probe::share`.
    pub fn share(&self) -> Readings<'_> {
        Readings {
            alive: self.alive.clone(),
            calls: self.calls.share(),
            callers: self.callers.share(),
            choices: self.choices.share(),
            callers_kept: self.callers_kept,
            debt: self.debt,
            scratch: Scratch::default(),
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.alive.clone_from(&other.alive);
        self.calls.clone_from(&other.calls);
        self.callers.clone_from(&other.callers);
        self.choices.copy_from(&other.choices);
        self.callers_kept = other.callers_kept;
        self.debt = other.debt;
    }

    /// The latest first.
    fn callers_of(&self, call: u32) -> impl Iterator<Item = Caller> {
        let at = |index: u32| self.callers[index as usize];
        let last = at(self.calls[call as usize].last_caller);
        core::iter::successors(Some(last), move |caller| caller.previous.map(at))
    }

    fn is_shared(&self, stack: Stack) -> bool {
        matches!(stack, Stack::Call(call) if self.calls[call as usize].is_shared)
    }

    fn depth(&self, stack: Stack) -> i32 {
        match stack {
            Stack::Base { depth, .. } => depth,
            Stack::Call(call) => self.calls[call as usize].depth,
        }
    }
}

/// Whether they take the same tokens on one base, as far as it is plain to see. Histories do not count.
impl PartialEq for Readings<'_> {
    fn eq(&self, other: &Self) -> bool {
        let place = |reading: &Reading| (reading.ip, reading.stack);
        let places = self.alive.iter().map(place);
        places.eq(other.alive.iter().map(place))
            && self.calls == other.calls
            && self.callers == other.callers
    }
}

impl PartialEq for Caller {
    fn eq(&self, other: &Self) -> bool {
        (self.call, self.frame, self.stack) == (other.call, other.frame, other.stack)
    }
}
