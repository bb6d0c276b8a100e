use std::hint::black_box;
use std::time::Duration;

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
        $crate::Contender {
            name: $name,
            time: |text| $crate::timed(text, $parse),
            outcome: |text| match $parse(text) {
                Ok(result) => Ok(format!("{:?}", $summarise(&result))),
                Err(error) => Err(format!("{error:?}")),
            },
        }
    };
}

/// Times one parse. Dropping the result is not counted.
pub fn timed<'a, T>(text: &'a str, parse: impl FnOnce(&'a str) -> T) -> Duration {
    let start = cpu_time();
    let result = black_box(parse(black_box(text)));
    let elapsed = cpu_time() - start;
    drop(result);
    // glibc leaves part of the work of freeing to the next large allocation, which must not be a rival's.
    drop(black_box(Vec::<u8>::with_capacity(1 << 16)));
    elapsed
}

/// The time for which this thread has run, which leaves out the turns of other processes.
fn cpu_time() -> Duration {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: the call writes to `time` and nothing else.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The summary for results that share nothing but the fact that the text was accepted.
pub fn accepted<T>(_result: &T) {}
