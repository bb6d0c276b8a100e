//! The scanner as text, for snapshots and for debugging.

use std::fmt::{self, Display};

use super::{Exit, Run, Scanner, Start, Step, ranges};
use crate::base::ids::Id;
use crate::grammar::{Grammar, TokenId};

impl Scanner {
    pub fn display<'a>(&'a self, grammar: &'a Grammar) -> impl Display {
        Printer {
            grammar,
            scanner: self,
        }
    }
}

struct Printer<'a> {
    grammar: &'a Grammar,
    scanner: &'a Scanner,
}

impl Display for Printer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, starts) in self.grammar.modes.iter().zip(&self.scanner.modes) {
            let fused = if self.scanner.is_fused { ", fused" } else { "" };
            writeln!(f, "mode {name}{fused}")?;
            for (bytes, start) in starts {
                write!(f, "  {} ", class(bytes))?;
                match *start {
                    Start::Token(token) => writeln!(f, "is {}", self.token(token))?,
                    Start::Matcher(id) => {
                        let matcher = &self.scanner.matchers[id];
                        let names = matcher.tokens.iter().map(|token| self.token(token));
                        let names: Vec<_> = names.collect();
                        let short = if matcher.is_short { ", short" } else { "" };
                        writeln!(f, "starts {}{short}", names.join(" "))?;
                        self.steps(f, &matcher.steps, "    ")?;
                    }
                }
            }
        }
        if let Some(run) = &self.scanner.blanks {
            writeln!(f, "blanks: {}", self.run(run))?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn token(&self, token: TokenId) -> &str {
        &self.grammar.tokens[token].name
    }

    fn steps(&self, f: &mut fmt::Formatter<'_>, steps: &[Step], indent: &str) -> fmt::Result {
        for step in steps {
            writeln!(f, "{indent}{}", self.first_line(step))?;
            match step {
                Step::Branch {
                    arms, otherwise, ..
                } => {
                    for (bytes, steps) in arms {
                        writeln!(f, "{indent}  on {}", class(bytes))?;
                        self.steps(f, steps, &format!("{indent}    "))?;
                    }
                    writeln!(f, "{indent}  otherwise {}", self.exit(*otherwise))?;
                }
                Step::AtLineStart(body) | Step::Block(_, body) | Step::Loop(_, body) => {
                    self.steps(f, body, &format!("{indent}  "))?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn first_line(&self, step: &Step) -> String {
        match step {
            Step::Byte => "byte".into(),
            Step::Char => "character".into(),
            Step::Text(text) => format!("text \"{}\"", text.escape_ascii()),
            Step::InClass { class: id, .. } => {
                format!("one of {}", class(&self.scanner.classes[*id]))
            }
            Step::Run(run) => self.run(run),
            Step::Branch { .. } => "branch".into(),
            Step::AtLineStart(_) => "at the start of a line".into(),
            Step::Block(vertex, _) => format!("block {}", vertex.index()),
            Step::Break(vertex) => format!("break {}", vertex.index()),
            Step::Loop(vertex, _) => format!("loop {}", vertex.index()),
            Step::Continue(vertex) => format!("continue {}", vertex.index()),
            Step::Return(exit) => self.exit(*exit),
        }
    }

    fn run(&self, run: &Run) -> String {
        match run {
            Run::InClass(id, _) => format!("run of {}", class(&self.scanner.classes[*id])),
            Run::Until { stops, below } => {
                let stops: Vec<_> = (0..*below).chain(stops.iter().copied()).collect();
                format!("run up to {}", class(&stops))
            }
        }
    }

    fn exit(&self, exit: Exit) -> String {
        match exit {
            Exit::Token(token) => format!("return {}", self.token(token)),
            Exit::KeywordOr(token) => format!("return a keyword or {}", self.token(token)),
            Exit::Defer => "defer".into(),
        }
    }
}

/// Sorted bytes as a regular expression's class: `[0-9_]`.
fn class(bytes: &[u8]) -> String {
    let range = |[first, last]: [u8; 2]| match last - first {
        0 => first.escape_ascii().to_string(),
        _ => format!("{}-{}", first.escape_ascii(), last.escape_ascii()),
    };
    let ranges: String = ranges(bytes).into_iter().map(range).collect();
    format!("[{ranges}]")
}
