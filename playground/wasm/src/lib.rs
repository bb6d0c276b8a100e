//! Passes bytes between JavaScript and `ll1_gen::playground`.
//!
//! The caller writes a question where [`reserve`] says, calls [`answer`], and reads [`length`] bytes at [`address`].
//! A panic is a trap, and leaves its message in place of the answer.

use std::cell::RefCell;

use ll1_gen::playground::Playground;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static PLAYGROUND: RefCell<Playground> = {
        std::panic::set_hook(Box::new(|panic| BUFFER.set(panic.to_string().into())));
        RefCell::default()
    };
}

/// Makes room for a question of this many bytes.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    BUFFER.set(vec![0; length]);
    address()
}

/// Replaces the question by its answer.
#[unsafe(no_mangle)]
pub extern "C" fn answer() {
    let question = BUFFER.take();
    let answer = PLAYGROUND.with_borrow_mut(|playground| playground.answer(&question));
    BUFFER.set(answer.into());
}

/// Where the answer starts.
#[unsafe(no_mangle)]
pub extern "C" fn address() -> *mut u8 {
    BUFFER.with_borrow_mut(Vec::as_mut_ptr)
}

/// The answer's size in bytes.
#[unsafe(no_mangle)]
pub extern "C" fn length() -> usize {
    BUFFER.with_borrow(Vec::len)
}
