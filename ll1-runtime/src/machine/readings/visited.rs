//! A hash table that is emptied for each token, in constant time. `alloc` has none.

use alloc::{vec, vec::Vec};

#[derive(Default)]
pub(super) struct Visited {
    /// Their number is a power of two, and at least half are free.
    slots: Vec<Slot>,
    len: usize,
    /// A slot of an earlier round is free.
    round: u64,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    key: u64,
    round: u64,
    value: Option<u32>,
}

impl Visited {
    pub fn clear(&mut self) {
        self.round += 1;
        self.len = 0;
    }

    /// The value for a key, which is `None` until it is set.
    pub fn entry(&mut self, key: u64) -> &mut Option<u32> {
        debug_assert!(self.round > 0, "it is cleared before use");
        if 2 * self.len >= self.slots.len() {
            self.grow();
        }
        let mask = self.slots.len() - 1;
        let mut at = (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize & mask;
        while self.slots[at].round == self.round && self.slots[at].key != key {
            at = (at + 1) & mask;
        }
        let slot = &mut self.slots[at];
        if slot.round != self.round {
            self.len += 1;
            *slot = Slot {
                key,
                round: self.round,
                value: None,
            };
        }
        &mut slot.value
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::default(); (2 * self.slots.len()).max(32)];
        self.len = 0;
        for slot in core::mem::replace(&mut self.slots, larger) {
            if slot.round == self.round {
                *self.entry(slot.key) = slot.value;
            }
        }
    }
}
