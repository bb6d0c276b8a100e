//! Reads messages with the crate lsp-server. Its own loop ends at one that it cannot decode.

use std::io::{self, BufRead, BufReader, Read};

use lsp_server::Message;

/// A stream that keeps the bytes of the message which is being read.
pub struct Input<R> {
    stream: BufReader<R>,
    taken: Vec<u8>,
}

impl<R: Read> Input<R> {
    pub fn new(stream: R) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            taken: Vec::new(),
        }
    }

    /// The next message, or why it is none. `None` at the end, and after a wrong header, since nothing then
    /// tells where a message starts.
    pub fn next(&mut self) -> Option<Result<Message, String>> {
        self.taken = Vec::new();
        let error = match Message::read(self) {
            Ok(message) => return message.map(Ok),
            Err(error) => error,
        };
        let taken = String::from_utf8_lossy(&self.taken);
        let has_body = taken
            .split_once("\r\n\r\n")
            .is_some_and(|it| !it.1.is_empty());
        if !has_body || error.kind() != io::ErrorKind::InvalidData {
            eprintln!("error: the client's stream is broken: {error}");
            return None;
        }
        let mended = Message::read(&mut without_lone_surrogates(&taken).as_bytes());
        Some(
            mended
                .ok()
                .flatten()
                .ok_or_else(|| "the message is not JSON-RPC".into()),
        )
    }

    /// Whether more has already come.
    pub fn has_more(&self) -> bool {
        !self.stream.buffer().is_empty()
    }
}

impl<R: Read> Read for Input<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> BufRead for Input<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.stream.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.taken.extend(&self.stream.buffer()[..count]);
        self.stream.consume(count);
    }
}

/// An editor whose strings are UTF-16 can send half of a pair. To drop that edit would leave the two
/// sides with different texts, so the half becomes U+FFFD, which is as wide.
fn without_lone_surrogates(mut json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::new();
    while let Some(at) = json.find('\\') {
        let (before, escape) = json.split_at(at);
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, None),
            (Some(0xD800..0xE000), _) => (6, Some("\\uFFFD")),
            _ => (1 + usize::from(escape.starts_with("\\\\")), None),
        };
        mended.extend([before, replacement.unwrap_or(&escape[..length])]);
        json = &escape[length..];
    }
    mended + json
}
