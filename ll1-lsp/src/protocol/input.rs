//! Reads messages with the crate lsp-server. Its own loop ends at one that it cannot decode.

use std::io::{self, BufRead, BufReader, Read};
use std::num::ParseIntError;

use lsp_server::Message;

/// Bytes in a message's header, and in its body. lsp-server would allocate whatever a header claims.
const MAX_HEADER: usize = 8 << 10;
const MAX_BODY: usize = 256 << 20;

/// A stream that keeps the bytes of the message which is being read, and fails where that gets too large.
pub struct Input<R> {
    stream: BufReader<R>,
    taken: Vec<u8>,
    is_in_body: bool,
}

impl<R: Read> Input<R> {
    pub fn new(stream: R) -> Self {
        Self {
            stream: BufReader::with_capacity(1 << 16, stream),
            taken: Vec::new(),
            is_in_body: false,
        }
    }

    /// The next message, or why it is none. `None` at the end. A wrong header is an error of the stream, since
    /// nothing then tells where a message starts.
    pub fn next(&mut self) -> io::Result<Option<Result<Message, String>>> {
        (self.taken, self.is_in_body) = (Vec::new(), false);
        let error = match Message::read(self) {
            Ok(message) => return Ok(message.map(Ok)),
            Err(error) => error,
        };
        if error.kind() == io::ErrorKind::UnexpectedEof {
            return Err(io::Error::other("it ends inside a message"));
        } else if error.get_ref().is_some_and(|it| it.is::<ParseIntError>()) {
            return Err(io::Error::other("a `Content-Length` is not a length"));
        }
        let mut parts = self.taken.windows(5);
        let has_body = parts.any(|it| it.starts_with(b"\r\n\r\n"));
        if !has_body || error.kind() != io::ErrorKind::InvalidData {
            return Err(error);
        }
        let mended = without_lone_surrogates(&String::from_utf8_lossy(&self.taken));
        let message = Message::read(&mut mended.as_bytes()).ok().flatten();
        Ok(Some(
            message.ok_or_else(|| "the message is not JSON-RPC".into()),
        ))
    }

    /// Of as much of the header as has come. lsp-server reads its last, empty line before it allocates.
    fn check_header(&self) -> io::Result<()> {
        let is_too_large = |line: &str| {
            let length = line
                .strip_prefix("content-length: ")
                .map(str::parse::<usize>);
            length.is_some_and(|length| length.is_ok_and(|it| it > MAX_BODY))
        };
        let header = String::from_utf8_lossy(&self.taken).to_lowercase();
        if self.taken.len() > MAX_HEADER {
            let why = format!("a header is longer than {} KiB", MAX_HEADER >> 10);
            return Err(io::Error::other(why));
        } else if header.lines().any(is_too_large) {
            let why = format!("a message is larger than {} MiB", MAX_BODY >> 20);
            return Err(io::Error::other(why));
        }
        Ok(())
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
        if !self.is_in_body {
            self.check_header()?;
        }
        self.stream.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.taken.extend(&self.stream.buffer()[..count]);
        self.stream.consume(count);
        self.is_in_body |= self.taken.ends_with(b"\r\n\r\n");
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
