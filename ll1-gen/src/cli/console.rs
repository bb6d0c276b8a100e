//! The three streams, and how a run ends.

use std::fmt::Display;
use std::io::{self, Read, Write};
use std::path::Path;

use clap::ColorChoice;

use super::args::{GridFormat, Output};
use crate::base::files::{identity, replaced_text, write_if_changed};
use crate::base::sources::Sources;
use crate::inspect::show::grid::{Grid, Tone};
use crate::inspect::show::{printable, report};

pub struct Console<'a> {
    pub stdin: &'a mut dyn Read,
    pub out: Stream<'a>,
    pub err: Stream<'a>,
    /// Whether standard output is a pipe whose reader has seen enough. The command goes on quietly, so
    /// that its status still tells the verdict.
    pub is_closed: bool,
}

pub struct Stream<'a> {
    pub sink: &'a mut dyn Write,
    pub colored: bool,
}

/// The exit status. Of several inputs, the worst counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Rejected = 1,
    /// Wrong usage, or a file that cannot be read or written.
    Trouble = 2,
}

/// Why a command stops early.
pub enum Failure {
    /// The cause has been printed.
    Reported(Status),
    Trouble(String),
    Stdout(io::Error),
}

impl Status {
    pub fn of(is_ok: bool) -> Self {
        if is_ok { Self::Success } else { Self::Rejected }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Stdout(error)
    }
}

impl Console<'_> {
    pub fn choose_color(&mut self, choice: ColorChoice) {
        if choice != ColorChoice::Auto {
            self.out.colored = choice == ColorChoice::Always;
            self.err.colored = choice == ColorChoice::Always;
        }
    }

    pub fn print(&mut self, result: impl Display) -> io::Result<()> {
        self.write(|sink| write!(sink, "{result}"))
    }

    pub fn print_line(&mut self, result: impl Display) -> io::Result<()> {
        self.write(|sink| writeln!(sink, "{result}"))
    }

    pub fn write(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        if !self.is_closed {
            match write(self.out.sink) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                result => result?,
            }
        }
        Ok(())
    }

    pub fn print_grids(
        &mut self,
        grids: impl IntoIterator<Item = Grid>,
        format: GridFormat,
    ) -> io::Result<()> {
        let text = |grid: Grid| {
            if format == GridFormat::Markdown {
                grid.markdown()
            } else {
                grid.text(self.out.colored)
            }
        };
        self.print(grids.into_iter().map(text).collect::<Vec<_>>().join("\n"))
    }

    /// To a file, all at once or not at all; without a path, to standard output.
    pub fn save(
        &mut self,
        output: &Output,
        text: &str,
        grammar: &Sources,
    ) -> Result<Status, Failure> {
        // Standard output may be a socket, which cannot be opened by its name.
        let is_stdout = |path: &Path| ["-", "/dev/stdout"].map(Path::new).contains(&path);
        // One terminal can be both.
        let is_grammar = |path: &Path| {
            let real_path = identity(path);
            path.is_file()
                && grammar
                    .iter()
                    .any(|source| identity(&source.path) == real_path)
        };
        match output.path.as_deref().filter(|path| !is_stdout(path)) {
            Some(path) if is_grammar(path) => {
                return Err(Failure::Trouble(format!(
                    "{} is the grammar: write to another file",
                    path.display()
                )));
            }
            Some(path)
                if !output.force
                    && replaced_text(path).is_some_and(|old| is_precious(&old, text)) =>
            {
                return Err(Failure::Trouble(format!(
                    "{} holds other text, which would be lost: write to another file, or pass `--force`",
                    path.display()
                )));
            }
            Some(path) => write_if_changed(path, text).map_err(|error| {
                Failure::Trouble(format!("cannot write {}: {error}", path.display()))
            })?,
            None => self.print(text)?,
        }
        Ok(Status::Success)
    }

    /// A line on standard error, after the results so far. If it cannot be written, nothing can say so.
    pub fn tell(&mut self, message: impl Display) {
        _ = self.out.sink.flush();
        _ = self.err.sink.write_all(format!("{message}\n").as_bytes());
    }

    pub fn error(&mut self, message: &str) {
        self.tell(format_args!(
            "{}: {}",
            Tone::Bad.paint("error", self.err.colored),
            printable(message)
        ));
    }

    /// `kind` is `help` or `note`.
    pub fn remark(&mut self, kind: &str, message: &str) {
        self.tell(format_args!(
            "{}: {}",
            Tone::Strong.paint(kind, self.err.colored),
            printable(message)
        ));
    }

    /// Prints what clap has to say, which may be the help that was asked for.
    pub fn usage(&mut self, usage: &clap::Error) -> Result<Status, Failure> {
        let text = |stream: &Stream<'_>| {
            if stream.colored {
                usage.render().ansi().to_string()
            } else {
                usage.render().to_string()
            }
        };
        if usage.use_stderr() {
            self.tell(text(&self.err).trim_end());
            return Ok(Status::Trouble);
        }
        self.print(text(&self.out))?;
        Ok(Status::Success)
    }

    pub fn fail(&mut self, failure: Failure) -> Status {
        match failure {
            Failure::Reported(status) => return status,
            Failure::Stdout(error) => {
                self.error(&format!("cannot write to standard output: {error}"))
            }
            Failure::Trouble(message) => self.error(&message),
        }
        Status::Trouble
    }
}

/// Whether a file's text could not be had again. That of a parser or a report can.
fn is_precious(old: &[u8], new: &str) -> bool {
    let old = String::from_utf8_lossy(old).replace("\r\n", "\n");
    let old = old.trim_start_matches('\u{feff}').trim_start();
    let is_generated = ["// @generated by ll1 ", report::START]
        .iter()
        .any(|start| old.starts_with(start));
    !(old.is_empty() || old == new || is_generated)
}
