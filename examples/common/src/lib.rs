//! What every example needs and none is about: reading the files named on the command line, printing
//! errors with their source lines, and a few helpers for tests.

pub mod testing;
pub mod typist;

use std::fmt::Display;
use std::io::{self, Write};
use std::process::{self, ExitCode};
use std::{env, fs};

use ll1_runtime::{Error, LineIndex, Position, Span};

/// Calls `check` with the text of each file on the command line, or else of standard input.
///
/// The exit status is 1 if an error was reported, and 2 if an input could not be read.
pub fn for_each_input(mut check: impl FnMut(&str, &mut Console<'_>)) -> ExitCode {
    let files = env::args_os()
        .skip(1)
        .map(|path| (path.display().to_string(), fs::read_to_string(path)));
    let stdin = (files.len() == 0).then(|| ("<stdin>".to_owned(), io::read_to_string(io::stdin())));
    let statuses = files.chain(stdin).map(|(name, text)| match text {
        Ok(text) => {
            let mut console = Console {
                name: &name,
                text: &text,
                has_failed: false,
            };
            check(&text, &mut console);
            u8::from(console.has_failed)
        }
        Err(error) => {
            eprintln!("error: cannot read {name}: {error}");
            2
        }
    });
    ExitCode::from(statuses.max().unwrap_or(0))
}

/// Where the results and errors of one input go.
pub struct Console<'a> {
    name: &'a str,
    text: &'a str,
    has_failed: bool,
}

impl Console<'_> {
    /// Writes a line to standard output. If that fails, as on a closed pipe, the program ends.
    pub fn print(&self, line: impl Display) {
        if let Err(error) = writeln!(io::stdout(), "{line}") {
            if error.kind() != io::ErrorKind::BrokenPipe {
                eprintln!("error: cannot write the output: {error}");
            }
            process::exit(2);
        }
    }

    /// Reports a parser's error, with its source line.
    pub fn error<T, E: Display>(&mut self, error: &Error<T, E>) {
        self.has_failed = true;
        eprintln!("{}\n", error.render(self.name, self.text));
    }

    /// Reports each of a parser's errors.
    pub fn errors<T, E: Display>(&mut self, errors: &[Error<T, E>]) {
        errors.iter().for_each(|error| self.error(error));
    }

    /// Reports an error that was found after parsing.
    pub fn error_at(&mut self, span: Span, message: impl Display) {
        self.has_failed = true;
        let Position { line, column } = LineIndex::new(self.text).position(span.start);
        eprintln!("error: {message}\n --> {}:{line}:{column}", self.name);
    }
}
