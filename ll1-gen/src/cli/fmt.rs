//! `ll1 fmt`

use std::io::Read;
use std::path::{Path, PathBuf};

use super::console::{Console, Failure, Status};
use crate::base::diagnostic::Diagnostics;
use crate::base::files::{read_included, write_if_changed};
use crate::base::limits;
use crate::base::source::{Source, decode, line_break};
use crate::base::sources::Sources;
use crate::format::format;

const BOM: &str = "\u{feff}";

#[derive(clap::Args)]
pub struct Fmt {
    /// The .ll1 files; - formats standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Write nothing, but fail if a file would change
    #[arg(long)]
    check: bool,
}

/// A file that fails does not keep the others from being formatted.
pub fn fmt(args: &Fmt, console: &mut Console<'_>) -> Result<Status, Failure> {
    let mut worst = Status::Success;
    for path in &args.files {
        let result = format_file(path, args.check, console);
        worst = worst.max(result.unwrap_or_else(|failure| console.fail(failure)));
    }
    Ok(worst)
}

fn format_file(path: &Path, check: bool, console: &mut Console<'_>) -> Result<Status, Failure> {
    let is_stdin = path == Path::new("-");
    let shown = if is_stdin { Path::new("<stdin>") } else { path };
    let name = shown.display().to_string();
    if Source::is_bnf(&name) {
        let message = format!("{name} is in textbook notation, and only .ll1 files are formatted");
        return Err(Failure::Trouble(message));
    }
    let mut bytes = Vec::new();
    let read = if is_stdin {
        let mut input = console.stdin.take(limits::FILE_SIZE as u64 + 1);
        input.read_to_end(&mut bytes).map(drop)
    } else {
        read_included(path).map(|read| bytes = read)
    };
    read.map_err(|error| Failure::Trouble(format!("cannot read {name}: {error}")))?;

    let sources = Sources::new(Source::new(shown, bytes.clone()));
    let mut diagnostics = Diagnostics::default();
    let Some(text) = format(sources.root(), &mut diagnostics) else {
        for diagnostic in diagnostics.finish() {
            console.tell(sources.render(&diagnostic, console.err.colored) + "\n");
        }
        return Ok(Status::Rejected);
    };
    let formatted = saved_like(&bytes, &text);
    if check && formatted != bytes {
        let lines = text.split('\n').zip(sources.root().text.split('\n'));
        let line = lines.take_while(|(new, old)| new == old).count() + 1;
        console.error(&format!("{name} is not formatted, from line {line} on"));
        return Ok(Status::Rejected);
    } else if is_stdin && !check {
        console.write(|sink| sink.write_all(&formatted))?;
    } else if formatted != bytes {
        write_if_changed(path, &formatted)
            .map_err(|error| Failure::Trouble(format!("cannot write {name}: {error}")))?;
    }
    Ok(Status::Success)
}

/// The text with the encoding, the byte-order mark and the kind of first line break that `original` has.
fn saved_like(original: &[u8], text: &str) -> Vec<u8> {
    let old = decode(original.to_vec()).unwrap_or_default();
    let mark = if old.starts_with(BOM) { BOM } else { "" };
    let text = [mark, &text.replace('\n', line_break(&old))].concat();
    match original {
        [0xFF, 0xFE, ..] => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [0xFE, 0xFF, ..] => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.into_bytes(),
    }
}
