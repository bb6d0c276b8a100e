//! Feeds bytes to a stream in pieces, and notes all that comes out.

use std::fmt::{Debug, Display};

use ll1_runtime::Error;

use crate::log::Log;
use crate::model::Random;

/// Pushes each piece, takes what records there are, and finishes. It has the fuse of a [`Log`].
pub type Streamer = fn(&[&[u8]], Option<usize>) -> Streamed;

#[derive(Debug, Default, PartialEq)]
pub struct Streamed {
    /// A value as `Debug` has it, or an error with its span, what it expected, and its picture.
    pub results: Vec<Result<String, String>>,
    pub log: String,
}

impl Streamed {
    /// Tells whether there was a result.
    pub fn note<V: Debug, T: Debug, E: Display>(
        &mut self,
        result: Option<Result<V, Error<T, E>>>,
    ) -> bool {
        let describe = |error: Error<T, E>| {
            let (span, expected) = (error.span().range(), error.expected());
            format!(
                "{error} {span:?} {expected:?}\n{}",
                error.render("stream", "")
            )
        };
        let result =
            result.map(|result| result.map(|value| format!("{value:?}")).map_err(describe));
        result.map(|result| self.results.push(result)).is_some()
    }

    pub fn with(self, log: &Log) -> Self {
        let log = log.entries.join(" ");
        Self { log, ..self }
    }
}

/// A [`Streamer`] from a `stream_x`, and `[log]` if its grammar has that param.
#[macro_export]
macro_rules! streamer {
    ($stream:path, $log:tt) => {
        |pieces, fuse| {
            let log = &mut $crate::log::Log::new(fuse);
            let mut streamed = $crate::streams::Streamed::default();
            let mut stream = $stream();
            for piece in pieces.iter().map(Some).chain([None]) {
                match piece {
                    Some(piece) => stream.push(piece),
                    None => stream.finish(),
                }
                while streamed.note($crate::streamer!(@next stream, log, $log)) {}
            }
            streamed.with(log)
        }
    };
    (@next $stream:ident, $log:ident, [log]) => { $stream.next(&mut *$log) };
    (@next $stream:ident, $log:ident, []) => { $stream.next() };
}

/// What both back ends give for the bytes as one piece, a byte at a time, and cut at random.
///
/// # Errors
/// If that is not always the same.
pub fn however_cut(
    streamers: [Streamer; 2],
    bytes: &[u8],
    fuse: Option<usize>,
    random: &mut Random,
) -> Result<Streamed, String> {
    let whole = streamers[0](&[bytes], fuse);
    let mut cut = |most: usize| {
        let (mut pieces, mut rest) = (Vec::new(), bytes);
        while !rest.is_empty() {
            pieces.extend(rest.split_off(..rest.len().min(1 + random.below(most))));
        }
        pieces
    };
    for pieces in [vec![bytes], cut(1), cut(5), cut(40)] {
        for streamer in streamers {
            let texts: Vec<_> = pieces
                .iter()
                .map(|it| String::from_utf8_lossy(it))
                .collect();
            crate::seeds::same(&format!("from {texts:?}"), &streamer(&pieces, fuse), &whole)?;
        }
    }
    Ok(whole)
}
