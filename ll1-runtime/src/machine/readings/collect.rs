//! Frees the calls that no reading is in any more. Else a copy of the readings would cost as much as all the input
//! since they parted, and recovery makes many copies.

use alloc::{vec, vec::Vec};

use super::{Call, Caller, Readings, Stack};

/// Fewer callers than this are not worth it.
const MIN_CALLERS: usize = 64;

impl Readings<'_> {
    /// Runs when the callers have doubled, so it costs a constant for each.
    pub(super) fn collect_garbage(&mut self) {
        if self.callers.len() < MIN_CALLERS.max(2 * self.callers_kept) {
            return;
        }
        let mut is_live = vec![false; self.calls.len()];
        let mut unvisited: Vec<_> = self.alive.iter().map(|reading| reading.stack).collect();
        while let Some(stack) = unvisited.pop() {
            if let Stack::Call(call) = stack
                && !core::mem::replace(&mut is_live[call as usize], true)
            {
                unvisited.extend(self.callers_of(call).map(|caller| caller.stack));
            }
        }

        // Both lists keep their order, in which later calls return first.
        let live = (0..self.calls.len()).filter(|&call| is_live[call]);
        let mut new_index = vec![0; self.calls.len()];
        live.clone()
            .zip(0..)
            .for_each(|(call, index)| new_index[call] = index);
        let moved = |stack| match stack {
            Stack::Call(call) => Stack::Call(new_index[call as usize]),
            base => base,
        };
        let mut calls: Vec<Call> = live.map(|call| self.calls[call]).collect();
        let mut callers = Vec::new();
        for old in (0..self.callers.len()).map(|index| self.callers[index]) {
            if is_live[old.call as usize] {
                let call = new_index[old.call as usize];
                let last =
                    core::mem::replace(&mut calls[call as usize].last_caller, callers.len() as u32);
                callers.push(Caller {
                    call,
                    previous: old.previous.map(|_| last),
                    stack: moved(old.stack),
                    ..old
                });
            }
        }
        self.alive
            .iter_mut()
            .for_each(|reading| reading.stack = moved(reading.stack));
        self.callers_kept = callers.len();
        *self.calls.unshared() = calls;
        *self.callers.unshared() = callers;
    }
}
