//! The `ll1` command: arguments, files and printing.

mod args;
mod console;
mod each;
mod fmt;
mod generate;
mod highlight;
mod import;
mod input;
mod lsp;
mod new;
mod parse;
mod session;
mod transform;
mod workbench;

use std::ffi::OsString;
use std::io::{self, BufWriter};
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use console::{Console, Failure, Status, Stream};

/// What a run of the command did.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub status: u8,
    pub stdout: String,
    pub stderr: String,
}

/// Runs the command on this process's arguments and streams.
pub fn main() -> ExitCode {
    // Text is painted only if colour is wanted, so the streams never strip it: that would also take the
    // control characters out of a sample. They are there to translate it for a Windows console.
    let console = Console {
        stdin: &mut io::stdin(),
        out: Stream {
            colored: AutoStream::choice(&io::stdout()) != ColorChoice::Never,
            sink: &mut BufWriter::new(AutoStream::always(io::stdout().lock())),
        },
        err: Stream {
            colored: AutoStream::choice(&io::stderr()) != ColorChoice::Never,
            sink: &mut AutoStream::always(io::stderr()),
        },
        is_closed: false,
    };
    ExitCode::from(execute(std::env::args_os().skip(1), console) as u8)
}

/// Runs the command within this process, for tests. `args` are without the program's name.
pub fn run(args: &[&str], mut stdin: &[u8]) -> Outcome {
    let mut stdout = Vec::new();
    let mut stderr = Vec::new();
    let out = Stream {
        colored: false,
        sink: &mut stdout,
    };
    let err = Stream {
        colored: false,
        sink: &mut stderr,
    };
    let status = execute(
        args.iter().map(OsString::from),
        Console {
            stdin: &mut stdin,
            out,
            err,
            is_closed: false,
        },
    ) as u8;
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    Outcome {
        status,
        stdout: text(&stdout),
        stderr: text(&stderr),
    }
}

fn execute(args: impl Iterator<Item = OsString>, mut console: Console<'_>) -> Status {
    let result = match Cli::try_parse_from([OsString::from("ll1")].into_iter().chain(args)) {
        Ok(cli) => {
            console.choose_color(cli.color);
            dispatch(&cli.command, &mut console)
        }
        Err(usage) => console.usage(&usage),
    };
    let status = result.unwrap_or_else(|failure| console.fail(failure));
    match console.write(|sink| sink.flush()) {
        Err(error) if status != Status::Trouble => console.fail(error.into()),
        _ => status,
    }
}

fn dispatch(command: &Command, console: &mut Console<'_>) -> Result<Status, Failure> {
    match command {
        Command::Generate(args) => generate::generate(args, console),
        Command::Check(args) => generate::check(args, console),
        Command::Parse(args) => parse::parse(args, console),
        Command::Sets(args) => workbench::sets(args, console),
        Command::Table(args) => workbench::table(args, console),
        Command::Transform(args) => transform::transform(args, console),
        Command::Trace(args) => workbench::trace(args, console),
        Command::Sample(args) => workbench::sample(args, console),
        Command::Report(args) => workbench::report(args, console),
        Command::Fmt(args) => fmt::fmt(args, console),
        Command::Lsp(args) => lsp::lsp(args, console),
        Command::Highlight(args) => highlight::highlight(args, console),
        Command::New(args) => new::new(args, console),
        Command::Import(args) => import::import(args, console),
        Command::Completions { shell } => {
            // clap_complete panics if it cannot write.
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "ll1", &mut script);
            console.write(|sink| sink.write_all(&script))?;
            Ok(Status::Success)
        }
    }
}
