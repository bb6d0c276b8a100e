//! Files as people save them.

use std::path::{Path, PathBuf};

use super::diagnostic::{Code, Diagnostic, FileId, Span};
use super::limits;

/// A grammar's text: decoded, without a byte-order mark, and with `\n` for each line break, as rustc
/// gives source to a macro.
#[derive(Clone, Default)]
pub struct Source {
    /// What the spans in it carry.
    pub file: FileId,
    /// For diagnostics.
    pub name: String,
    /// Its path from the folder of the root, for output that must not depend on where the grammar is kept.
    pub short_name: String,
    /// Where it was read.
    pub path: PathBuf,
    /// The path in the `include` that brought it in.
    pub included_at: Option<Span>,
    pub text: String,
    /// Why the text is not what the file holds.
    pub fault: Option<Diagnostic>,
}

/// A line and a column, both from 1. Columns count characters.
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// Bytes that are no text.
#[derive(Default)]
pub struct Undecodable {
    /// The text with the bad bytes replaced. For UTF-16 it is empty.
    pub text: String,
    /// The first bad place in that text.
    pub offset: usize,
}

impl Undecodable {
    pub const MESSAGE: &str = "the file is neither valid UTF-8 nor UTF-16 with a byte-order mark";
    pub const HELP: &str = "save the file as UTF-8";
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. The mark stays in the text.
pub fn decode(bytes: Vec<u8>) -> Result<String, Undecodable> {
    let utf16 = |units: &[[u8; 2]], unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> = units.iter().copied().map(unit).collect();
        String::from_utf16(&units).map_err(|_| Undecodable::default())
    };
    match bytes.as_chunks() {
        (units @ [[0xFF, 0xFE], ..], []) => utf16(units, u16::from_le_bytes),
        (units @ [[0xFE, 0xFF], ..], []) => utf16(units, u16::from_be_bytes),
        _ => String::from_utf8(bytes).map_err(|error| Undecodable {
            text: String::from_utf8_lossy(error.as_bytes()).into_owned(),
            offset: error.utf8_error().valid_up_to(),
        }),
    }
}

/// `\r\n` if the first line ends so, else `\n`.
#[cfg(feature = "workbench")]
pub fn line_break(text: &str) -> &'static str {
    match text.split_once('\n') {
        Some((first_line, _)) if first_line.ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

impl Source {
    /// A grammar's root file.
    pub fn new(path: impl AsRef<Path>, bytes: Vec<u8>) -> Self {
        let path = path.as_ref();
        let file_name = path.file_name().unwrap_or_default();
        Self {
            short_name: file_name.to_string_lossy().into(),
            path: path.into(),
            ..Self::decoded(FileId::ROOT, path.display().to_string(), bytes)
        }
    }

    /// Whether a file of this name is in textbook notation.
    pub fn is_bnf(name: &str) -> bool {
        name.to_lowercase().ends_with(".bnf")
    }

    pub fn decoded(file: FileId, name: String, bytes: Vec<u8>) -> Self {
        let clean = |text: &str| {
            text.trim_start_matches('\u{feff}')
                .replace("\r\n", "\n")
                .replace('\r', "\n")
        };
        let (text, fault) = if bytes.len() > limits::FILE_SIZE {
            let message = format!(
                "the file is larger than the limit of {} MiB",
                limits::FILE_SIZE >> 20
            );
            (
                String::new(),
                Some(Diagnostic::error(Code::Limit, file.span(0..0), message)),
            )
        } else {
            match decode(bytes) {
                Ok(text) => (clean(&text), None),
                Err(bad) => {
                    let at = clean(&bad.text[..bad.offset]).len();
                    let error =
                        Diagnostic::error(Code::Encoding, file.span(at..at), Undecodable::MESSAGE);
                    (clean(&bad.text), Some(error.help(Undecodable::HELP)))
                }
            }
        };
        Self {
            file,
            name,
            text,
            fault,
            ..Self::default()
        }
    }

    pub fn position(&self, span: Span) -> Position {
        debug_assert_eq!(span.file, self.file, "the span is in another file");
        let line_start = self.text[..span.start as usize]
            .rfind('\n')
            .map_or(0, |at| at + 1);
        let line = &self.text[line_start..span.start as usize];
        Position {
            line: self.text[..line_start].matches('\n').count() + 1,
            column: line.chars().count() + 1,
        }
    }
}
