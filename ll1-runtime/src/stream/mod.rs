//! Records from bytes that arrive in pieces.
//!
//! An action cannot be undone, and its value may borrow the text. So a record is first only recognised, and is
//! parsed once it is certain to be whole, by the same code as any other input. Where actions have no effects, that
//! code does both at once.
//!
//! | Module | Has |
//! |---|---|
//! | `buffer` | Decoding, dropping what is read, and the places of errors in the stream |
//! | `reader` | What a record is. It can wait between any two tokens, so a slow source costs no more. |
//! | `glance` | The same answer from generated code, for a record with more text after it |
//! | `resync` | Where to go on after a broken record |
//! | `search` | Which of those three has its turn |
//! | `records` | Parsing what has been found |
//!
//! Nothing that is decided here may depend on how much text has come, only on whether that is enough.

mod buffer;
mod glance;
mod reader;
mod records;
mod resync;
mod search;

use alloc::string::String;
use core::fmt;

pub(crate) use buffer::boundary_before;
pub use records::NeverEmpty;
use search::Search;

/// So many bytes are worth a read, and worth dropping.
const MUCH: usize = 64 << 10;

/// The bytes of a stream of records. A parser's `ll1::stream_x()` gives a type that has these methods and `next`.
///
/// ```
/// mod settings {
///     ll1_macro::grammar! {
///         skip r"\s+";
///         token WORD = r"\w+";
///         pub setting: (&'input str, &'input str) = key:WORD "=" value:WORD ";" { (key, value) };
///     }
/// }
/// let mut stream = settings::ll1::stream_setting();
/// stream.push(b"a = 1; b = 2");
/// assert_eq!(stream.next().unwrap().unwrap(), ("a", "1"));
/// assert!(stream.next().is_none());
/// stream.push(b"3;");
/// assert_eq!(stream.next().unwrap().unwrap(), ("b", "23"));
/// ```
pub struct Stream<'g> {
    text: String,
    search: Search<'g>,
    #[cfg(feature = "std")]
    block: alloc::vec::Vec<u8>,
}

impl<'g> Stream<'g> {
    fn new(search: Search<'g>) -> Self {
        Self {
            text: String::new(),
            search,
            #[cfg(feature = "std")]
            block: alloc::vec::Vec::new(),
        }
    }

    /// Adds bytes. They may be cut anywhere, also inside a character.
    ///
    /// # Panics
    /// After [`finish`](Self::finish).
    pub fn push(&mut self, bytes: impl AsRef<[u8]>) {
        assert!(!self.is_finished(), "the stream is finished");
        self.search.buffer.push(&mut self.text, bytes.as_ref());
    }

    /// Says that no more bytes will come, so that the last record can end.
    pub fn finish(&mut self) {
        self.search.buffer.finish(&mut self.text);
    }

    /// Whether [`finish`](Self::finish) has been called. There may still be records to take.
    pub fn is_finished(&self) -> bool {
        self.search.buffer.is_finished
    }

    /// Sets how many bytes a record may take, 64 MiB by default. A longer one is a `TooLarge` error.
    pub fn set_limit(&mut self, bytes: usize) {
        self.search.limit = bytes;
    }

    /// Pushes what one read gives, and returns how many bytes that was. At the end it finishes the stream, and returns 0.
    ///
    /// # Errors
    /// Those of the reader, after which the stream is as it was. An interrupted read is tried again.
    #[cfg(feature = "std")]
    pub fn read_from(
        &mut self,
        reader: &mut (impl std::io::Read + ?Sized),
    ) -> std::io::Result<usize> {
        if self.is_finished() {
            return Ok(0);
        }
        // A long record then takes few reads, and few glances.
        let unread = self.text.len() - self.search.buffer.start;
        let size = unread.clamp(MUCH, 64 * MUCH);
        self.block.resize(size.max(self.block.len()), 0);
        let count = loop {
            match reader.read(&mut self.block[..size]) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        match count {
            0 => self.finish(),
            _ => self
                .search
                .buffer
                .push(&mut self.text, &self.block[..count]),
        }
        Ok(count)
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let buffer = &self.search.buffer;
        f.debug_struct("Stream")
            .field("offset", &buffer.origin.saturating_add(buffer.start))
            .field("is_finished", &buffer.is_finished)
            .finish_non_exhaustive()
    }
}
