use std::hint::black_box;
use std::time::{Duration, Instant};

/// A parser with its result type erased. [`contender!`](crate::contender) makes one.
pub struct Contender {
    pub name: &'static str,
    /// Parses a text and says how long that took.
    pub time: fn(&str) -> Duration,
    /// Parses a text and prints the result, or the error, so that it can be compared.
    pub outcome: fn(&str) -> Result<String, String>,
}

/// Makes a [`Contender`] of a name and a `fn(&str) -> Result<T, impl Debug>`.
///
/// Results are compared by their `Debug` text. Where contenders build different types, a third
/// argument, `fn(&T) -> impl Debug`, reduces each to what they have in common.
///
/// This is a macro because `T` may borrow from the text, which one type parameter cannot say.
#[macro_export]
macro_rules! contender {
    ($name:expr, $parse:path) => {
        $crate::contender!($name, $parse, ::std::convert::identity)
    };
    ($name:expr, $parse:path, $summarise:path) => {
        $crate::harness::Contender {
            name: $name,
            time: |text| $crate::harness::timed(text, $parse),
            outcome: |text| match $parse(text) {
                Ok(result) => Ok(format!("{:?}", $summarise(&result))),
                Err(error) => Err(format!("{error:?}")),
            },
        }
    };
}

/// Times one parse. Dropping the result is not counted.
pub fn timed<'a, T>(text: &'a str, parse: impl FnOnce(&'a str) -> T) -> Duration {
    let start = Instant::now();
    let result = black_box(parse(black_box(text)));
    let elapsed = start.elapsed();
    drop(result);
    elapsed
}

/// The summary for results that share nothing but the fact that the text was accepted.
pub fn accepted<T>(_result: &T) {}
