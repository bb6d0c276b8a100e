//! What the actions of the test grammars call.

use std::fmt::{self, Display};
use std::num::ParseIntError;

use ll1_runtime::Span;

/// The actions that have run, in order.
pub struct Log {
    pub entries: Vec<String>,
    /// With this many entries or more, [`Log::try_node`] fails.
    fuse: Option<usize>,
}

impl Log {
    pub fn new(fuse: Option<usize>) -> Self {
        Self {
            entries: Vec::new(),
            fuse,
        }
    }

    /// Logs a value and returns its text.
    pub fn note(&mut self, entry: impl Display) -> String {
        self.entries.push(entry.to_string());
        entry.to_string()
    }

    pub fn span(&mut self, name: &str, span: Span) {
        self.note(format_args!("{name}@{:?}", span.range()));
    }

    /// The action of a random grammar.
    pub fn node(&mut self, name: &str, span: Option<Span>, bindings: &[&dyn Words]) -> String {
        let words: Vec<_> = bindings
            .iter()
            .flat_map(|binding| binding.words())
            .collect();
        let place = span
            .map(|span| format!("@{:?}", span.range()))
            .unwrap_or_default();
        self.note(format_args!("{name}{place}({})", words.join(" ")))
    }

    pub fn try_node(
        &mut self,
        name: &str,
        span: Option<Span>,
        bindings: &[&dyn Words],
    ) -> Result<String, Fault> {
        match self.fuse {
            Some(fuse) if self.entries.len() >= fuse => Err(Fault::Refused),
            _ => Ok(self.node(name, span, bindings)),
        }
    }
}

/// An error type of the user's own.
#[derive(Debug, PartialEq)]
pub enum Fault {
    Refused,
    Number(ParseIntError),
}

impl From<ParseIntError> for Fault {
    fn from(error: ParseIntError) -> Self {
        Self::Number(error)
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused => f.write_str("refused"),
            Self::Number(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Fault {}

/// The strings in a value, however groups and repetitions have wrapped them.
pub trait Words {
    fn words(&self) -> Vec<&str>;
}

impl Words for () {
    fn words(&self) -> Vec<&str> {
        Vec::new()
    }
}

impl Words for &str {
    fn words(&self) -> Vec<&str> {
        vec![self]
    }
}

impl Words for String {
    fn words(&self) -> Vec<&str> {
        vec![self]
    }
}

impl<T: Words> Words for Option<T> {
    fn words(&self) -> Vec<&str> {
        self.iter().flat_map(T::words).collect()
    }
}

impl<T: Words> Words for Vec<T> {
    fn words(&self) -> Vec<&str> {
        self.iter().flat_map(T::words).collect()
    }
}

impl<A: Words, B: Words> Words for (A, B) {
    fn words(&self) -> Vec<&str> {
        [self.0.words(), self.1.words()].concat()
    }
}
