//! Moves all readings past one token.
//!
//! Each runs as the machine would, until it takes the token or is refused. Readings can meet at four
//! kinds of instruction: a fork, a call, a return, and one that takes the token. There the later one
//! stops, unless its history is the better. Then it runs on, and so replaces the other everywhere.
//! That is rare, because ways are run in order, and inner calls return before outer ones.

use alloc::{collections::BinaryHeap, vec::Vec};

use super::choices::{Choice, History};
use super::visited::Visited;
use super::{Call, Caller, MAX_WORK, Reading, Readings, Stack};
use crate::lexer::{Kind, Lexeme};
use crate::machine::code::Cursor;
use crate::machine::driver::Frame;
use crate::machine::probe::Recogniser;
use crate::machine::{Halt, Op, Way};
use crate::question::{Gap, answer};

/// What a step needs only while it runs. It is kept for its memory.
#[derive(Default)]
pub(super) struct Scratch {
    /// The readings that have yet to run, the next one last.
    ready: Vec<Reading>,
    /// The best reading that has come to the end of each call, and whether its callers have yet to hear.
    ends: Vec<(Reading, bool)>,
    /// Those whose callers have: each the number of its stack, and its index in `ends`.
    returns: BinaryHeap<(u32, u32)>,
    /// What is known of each meeting place. See [`key`].
    visited: Visited,
    /// The arguments of the `PUSH_START`s and `MAY_START`s that have run.
    pub starts: Vec<usize>,
}

struct Step<'a, 'base> {
    readings: &'a mut Readings<'base>,
    machine: &'a Recogniser<'a>,
    token: Kind,
    gap: Gap,
}

/// No instruction that readings meet at has place 0, so that stands for the end of a call.
const END_OF_CALL: usize = 0;
/// With the place of a callee, this stands for its call.
const ANY_STACK: u32 = u32::MAX;

fn key(place: usize, stack: u32) -> u64 {
    u64::from(stack) << 32 | place as u64
}

impl Stack {
    /// Distinct for each stack, and higher for those that began later.
    fn number(self) -> u32 {
        match self {
            Self::Base { height, .. } => height,
            Self::Call(call) => 1 << 31 | call,
        }
    }
}

impl Readings<'_> {
    /// `machine` has the base.
    pub fn take(&mut self, machine: &Recogniser<'_>, token: Lexeme) -> Result<(), Halt> {
        self.collect_garbage();
        let first_new_caller = self.callers.len();
        let scratch = &mut self.scratch;
        scratch.ready.clear();
        scratch.ends.clear();
        scratch.returns.clear();
        scratch.visited.clear();
        scratch.starts.clear();
        for reading in self.alive.drain(..).rev() {
            scratch.ready.push(Reading {
                label: None,
                ..reading
            });
        }
        let mut step = Step {
            readings: self,
            machine,
            token: token.kind,
            gap: token.gap,
        };
        step.run_all()?;
        self.measure_calls(first_new_caller, machine.depth_left)?;
        if self.alive.is_empty() {
            Err(Halt::Syntax)
        } else {
            Ok(())
        }
    }

    /// A call may gain a caller after it has made calls of its own, so this goes round until nothing changes.
    fn measure_calls(&mut self, first_caller: usize, depth_left: i64) -> Result<(), Halt> {
        let mut is_changing = true;
        while core::mem::take(&mut is_changing) {
            for index in first_caller..self.callers.len() {
                let caller = self.callers[index];
                let nests = caller.frame.nests();
                let depth = self.depth(caller.stack) + i32::from(nests);
                if nests && i64::from(depth) > depth_left {
                    return Err(Halt::TooDeep);
                }
                let is_shared = caller.previous.is_some() || self.is_shared(caller.stack);
                let call = &mut self.calls[caller.call as usize];
                is_changing |= depth > call.depth || is_shared && !call.is_shared;
                call.depth = call.depth.max(depth);
                call.is_shared |= is_shared;
            }
        }
        Ok(())
    }

    fn precedes(&mut self, a: History, b: History) -> bool {
        self.choices.precedes(a, b, &mut self.debt)
    }
}

impl Step<'_, '_> {
    fn run_all(&mut self) -> Result<(), Halt> {
        loop {
            self.readings.debt += 1;
            if self.readings.debt > MAX_WORK {
                return Err(Halt::TooAmbiguous);
            } else if let Some(reading) = self.readings.scratch.ready.pop() {
                self.run(reading);
            } else if let Some((_, end)) = self.readings.scratch.returns.pop() {
                self.resume_callers(end as usize);
            } else {
                return Ok(());
            }
        }
    }

    /// Runs a reading as far as the next place where it can meet another.
    fn run(&mut self, mut reading: Reading) {
        let grammar = self.machine.grammar;
        let mut here = Cursor::new(self.machine.grammar.code, reading.ip as usize);
        loop {
            match here.op() {
                Op::TOKEN | Op::KEEP | Op::HOLD => return self.take(reading, here),
                Op::CALL | Op::NEST => return self.call(reading, here),
                Op::RETURN => return self.end_call(reading),
                Op::FORK => return self.fork(reading, here),
                Op::ASK => match answer(here.argument(), self.gap, self.machine.flags) {
                    Some(answer) => here.go_to(here.branch_if(answer)),
                    None => return self.try_both_answers(reading, here),
                },
                Op::FAIL => return,
                Op::LOOP if self.is_called(here.argument()) => return self.call(reading, here),
                Op::GOTO | Op::LOOP => here.go_to(here.argument()),
                Op::CHOOSE => {
                    let branch = here.branch_for(self.token, grammar.cells);
                    here.go_to(branch.unwrap_or_else(|| here.default_branch()));
                }
                Op::SHORTCUT => here.go_to(here.default_branch()),
                Op::DISCARD => here.go_to(here.at + 2),
                Op::LABEL => {
                    if reading.label.is_none() && grammar.label_has(here.argument(), self.token) {
                        reading.label = Some(here.argument() as u32);
                    }
                    here.advance();
                }
                Op::PUSH_START | Op::MAY_START => {
                    self.readings.scratch.starts.push(here.argument());
                    here.advance();
                }
                _ => here.advance(),
            }
        }
    }

    fn take(&mut self, mut reading: Reading, here: Cursor<'_>) {
        let wanted = here.argument() as Kind;
        if self.token != wanted && !self.machine.grammar.serves_as(self.token, wanted) {
            return;
        }
        reading.ip = here.at as u32 + 1;
        let readings = &mut *self.readings;
        let met = readings
            .scratch
            .visited
            .entry(key(here.at, reading.stack.number()));
        match *met {
            None => {
                *met = Some(readings.alive.len() as u32);
                readings.alive.push(reading);
            }
            Some(other) => {
                if readings.precedes(reading.history, readings.alive[other as usize].history) {
                    readings.alive[other as usize] = reading;
                }
            }
        }
    }

    fn fork(&mut self, reading: Reading, here: Cursor<'_>) {
        let readings = &mut *self.readings;
        let met = readings
            .scratch
            .visited
            .entry(key(here.at, reading.stack.number()));
        let (choices, work) = (&mut readings.choices, &mut readings.debt);
        if met.is_some_and(|other| !choices.precedes(reading.history, History(other), work)) {
            return;
        }
        *met = Some(reading.history.0);
        for way in (0..here.argument() as Way).rev() {
            readings.scratch.ready.push(Reading {
                ip: here.start_of_way(way) as u32,
                history: choices.extend(reading.history, Choice::Way(way)),
                ..reading
            });
        }
    }

    /// Only to learn whether the token is taken, so histories do not matter.
    fn try_both_answers(&mut self, reading: Reading, here: Cursor<'_>) {
        let Scratch { visited, ready, .. } = &mut self.readings.scratch;
        if visited
            .entry(key(here.at, reading.stack.number()))
            .replace(0)
            .is_none()
        {
            ready.extend([false, true].map(|answer| Reading {
                ip: here.branch_if(answer) as u32,
                ..reading
            }));
        }
    }

    /// Whether another reading has called this place before this token. A loop then joins that call. If it
    /// went on by itself, each of 300 dangling `if`s would have to wait for all those inside it.
    fn is_called(&mut self, place: usize) -> bool {
        let visited = &mut self.readings.scratch.visited;
        visited.entry(key(place, ANY_STACK)).is_some()
    }

    fn call(&mut self, reading: Reading, here: Cursor<'_>) {
        let Some(caller) = self.add_caller(reading, here) else {
            return;
        };
        // The call may have begun earlier in this step, and matched nothing.
        let scratch = &mut self.readings.scratch;
        let stack = Stack::Call(caller.call).number();
        if let Some(end) = *scratch.visited.entry(key(END_OF_CALL, stack))
            && let (end, false) = scratch.ends[end as usize]
        {
            self.resume(caller, end);
        }
    }

    /// `None` if a better reading waits for this call already.
    fn add_caller(&mut self, reading: Reading, here: Cursor<'_>) -> Option<Caller> {
        let readings = &mut *self.readings;
        let index = readings.callers.len() as u32;
        let met = readings
            .scratch
            .visited
            .entry(key(here.at, reading.stack.number()));
        if let Some(other) = *met {
            let other = other as usize;
            return readings
                .precedes(reading.history, readings.callers[other].history)
                .then(|| {
                    readings.callers[other].history = reading.history;
                    readings.callers[other]
                });
        }
        *met = Some(index);

        let (call, previous) = self.join_call(here.argument(), index, reading.label);
        let caller = Caller {
            call,
            previous,
            frame: Frame::new(here.at + 1, here.op() == Op::NEST),
            stack: reading.stack,
            history: reading.history,
        };
        self.readings.callers.push(caller);
        Some(caller)
    }

    /// The call of `callee` before this token, which starts if it has not, and its last caller so far.
    fn join_call(&mut self, callee: usize, caller: u32, label: Option<u32>) -> (u32, Option<u32>) {
        let Readings { calls, scratch, .. } = &mut *self.readings;
        let met = scratch.visited.entry(key(callee, ANY_STACK));
        if let Some(call) = *met {
            let last_caller = &mut calls[call as usize].last_caller;
            return (call, Some(core::mem::replace(last_caller, caller)));
        }
        let call = *met.insert(calls.len() as u32);
        calls.push(Call {
            last_caller: caller,
            depth: i32::MIN / 2,
            is_shared: false,
        });
        scratch.ready.push(Reading {
            ip: callee as u32,
            stack: Stack::Call(call),
            history: History::default(),
            label,
        });
        (call, None)
    }

    /// The callers wait until nothing else is ready, since a better reading may yet end this call.
    fn end_call(&mut self, reading: Reading) {
        let readings = &mut *self.readings;
        let stack = reading.stack.number();
        let ends = &mut readings.scratch.ends;
        let met = readings.scratch.visited.entry(key(END_OF_CALL, stack));
        let index = *met.get_or_insert(ends.len() as u32);
        match ends.get_mut(index as usize) {
            None => ends.push((reading, true)),
            Some((best, is_waiting)) => {
                let work = &mut readings.debt;
                if !readings
                    .choices
                    .precedes(reading.history, best.history, work)
                {
                    return;
                }
                *best = reading;
                if core::mem::replace(is_waiting, true) {
                    return;
                }
            }
        }
        readings.scratch.returns.push((stack, index));
    }

    fn resume_callers(&mut self, end: usize) {
        let (end, is_waiting) = &mut self.readings.scratch.ends[end];
        *is_waiting = false;
        let end = *end;
        match end.stack {
            // The base has one caller for each frame, and all readings in it have one history.
            Stack::Base { height, depth } => {
                let frame = self.machine.frames[height as usize - 1];
                self.readings.scratch.ready.push(Reading {
                    ip: frame.place() as u32,
                    stack: Stack::Base {
                        height: height - 1,
                        depth: depth - i32::from(frame.nests()),
                    },
                    ..end
                });
            }
            Stack::Call(call) => {
                let mut next = Some(self.readings.calls[call as usize].last_caller);
                while let Some(index) = next {
                    let caller = self.readings.callers[index as usize];
                    self.resume(caller, end);
                    next = caller.previous;
                }
            }
        }
    }

    fn resume(&mut self, caller: Caller, end: Reading) {
        let readings = &mut *self.readings;
        let call = Choice::Call(end.history);
        readings.scratch.ready.push(Reading {
            ip: caller.frame.place() as u32,
            stack: caller.stack,
            history: readings.choices.extend(caller.history, call),
            label: end.label,
        });
    }
}
