//! How much of the thread's stack descent may use. Past that, `bailout` takes the call.

use core::mem::MaybeUninit;

use super::{Depth, Parser, Scan};

/// A number of KiB, of which a target with 16-bit addresses gets a sixteenth.
const fn kib(count: usize) -> usize {
    count * if usize::BITS > 16 { 1024 } else { 64 }
}

/// The rest of a thread of 128 KiB is for the caller, for one more frame, and for actions.
const BUDGET: usize = kib(40);

/// How many calls may nest in descent. It bounds the stack where addresses say nothing, as under
/// AddressSanitizer, which keeps locals elsewhere.
const MAX_NESTED: u32 = 128;

/// Where the budget ends.
pub(super) struct StackLimit {
    address: usize,
    depth: u32,
}

impl StackLimit {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn from_here(max_depth: u32) -> Self {
        Self {
            address: stack_address().saturating_sub(BUDGET),
            depth: max_depth.saturating_sub(MAX_NESTED),
        }
    }
}

impl<L: Scan> Parser<'_, '_, L> {
    /// Whether the function that asks should hand its call over. A wrong yes costs only time.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn is_deep(&self, depth: Depth) -> bool {
        stack_address() < self.stack_limit.address || depth.0 < self.stack_limit.depth
    }
}

/// Whether a function's frame could be too large to descend with at all. `loads` has sizes, each with
/// the most things of that size in one function.
#[must_use]
pub const fn fill_frame(mut loads: &[(usize, usize)]) -> bool {
    let mut total = 0_usize;
    while let [(size, count), rest @ ..] = loads {
        let bytes = size.saturating_mul(*count);
        // An optimiser keeps small values in registers, or lets them share their places.
        if bytes > if *size > 256 { kib(16) } else { kib(64) } {
            return true;
        }
        total = total.saturating_add(bytes);
        loads = rest;
    }
    // Without one, each value has about four places of its own.
    cfg!(debug_assertions) && total > kib(16)
}

/// Stacks grow downwards on every target that Rust supports.
#[cfg_attr(not(debug_assertions), inline(always))]
fn stack_address() -> usize {
    let local = MaybeUninit::<u8>::uninit();
    local.as_ptr().addr()
}
