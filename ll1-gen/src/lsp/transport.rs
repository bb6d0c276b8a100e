//! Cuts a stream into messages. Unlike the crate lsp-server, it goes on after one that is malformed,
//! and trusts no length with memory before the bytes have come.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

const LENGTH: &str = "content-length:";
/// A longer message is taken for a wrong header.
const MAX_MESSAGE: u64 = 1 << 30;

/// The next message, or why it is none. `None` once the stream has ended.
pub fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    let length = match read_headers(input)? {
        Some(length) if length <= MAX_MESSAGE => length,
        _ => return Some(Err("the message has no usable Content-Length".into())),
    };
    let mut body = Vec::new();
    let count = input.take(length).read_to_end(&mut body).ok()?;
    (count as u64 == length).then(|| parse(&String::from_utf8_lossy(&body)))
}

pub fn write(out: &mut dyn Write, message: &str) -> io::Result<()> {
    write!(out, "Content-Length: {}\r\n\r\n{message}", message.len())?;
    out.flush()
}

/// The length that they give, if any.
fn read_headers(input: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    let mut is_started = false;
    loop {
        let mut line = Vec::new();
        let count = input.take(MAX_MESSAGE).read_until(b'\n', &mut line).ok()?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.trim() {
            _ if count == 0 => return None,
            "" if is_started => return Some(length),
            "" => {}
            // What is left of a message whose length was wrong stands before the next header.
            line => {
                is_started = true;
                if let Some((_, number)) = line.rsplit_once(LENGTH) {
                    length = number.trim().parse().ok();
                }
            }
        }
    }
}

fn parse(body: &str) -> Result<Value, String> {
    serde_json::from_str(body)
        .or_else(|error| serde_json::from_str(&without_lone_surrogates(body)).map_err(|_| error))
        .map_err(|error| format!("the message is not JSON: {error}"))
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
            (Some(0xD800..0xE000), _) => (6, Some("\u{FFFD}")),
            _ => (1 + usize::from(escape.starts_with("\\\\")), None),
        };
        mended.extend([before, replacement.unwrap_or(&escape[..length])]);
        json = &escape[length..];
    }
    mended + json
}
