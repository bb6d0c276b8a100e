//! An allocator that counts. Counting slows it, so only programs that time nothing install it.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static CALLS: AtomicUsize = AtomicUsize::new(0);
static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// It has no `realloc` of its own, so a block that grows counts with both its sizes.
pub struct Counting;

// SAFETY: every call goes to `System` unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.fetch_add(1, Relaxed);
        PEAK.fetch_max(
            LIVE.fetch_add(layout.size(), Relaxed) + layout.size(),
            Relaxed,
        );
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(block, layout) }
    }
}

pub struct Allocations {
    pub calls: usize,
    /// The most bytes that were held at once.
    pub peak: usize,
}

/// What `work` allocates, in a program whose `#[global_allocator]` is [`Counting`].
pub fn allocations<T>(work: impl FnOnce() -> T) -> (T, Allocations) {
    let calls = CALLS.load(Relaxed);
    let live = LIVE.load(Relaxed);
    PEAK.store(live, Relaxed);
    let result = work();
    (
        result,
        Allocations {
            calls: CALLS.load(Relaxed) - calls,
            peak: PEAK.load(Relaxed) - live,
        },
    )
}
