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

/// Bytes that are neither UTF-8 nor UTF-16.
pub struct Undecodable {
    /// The text with the bad bytes replaced.
    pub text: String,
    /// The first bad place in that text.
    pub offset: usize,
    pub message: String,
}

impl Undecodable {
    pub const HELP: &str = "save the file as UTF-8";
}

/// Reads UTF-8, or UTF-16 with a byte-order mark. The mark stays in the text.
pub fn decode(bytes: Vec<u8>) -> Result<String, Undecodable> {
    let unit: fn([u8; 2]) -> u16 = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(Undecodable {
                text: String::new(),
                offset: 0,
                message: "the file is UTF-32".into(),
            });
        }
        [0xFF, 0xFE, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes).map_err(|error| {
                let bytes = error.as_bytes();
                let offset = error.utf8_error().valid_up_to();
                let cause = "it may be in a legacy code page such as Windows-1252";
                let message = format!(
                    "the file is not valid UTF-8 (byte 0x{:02X}): {cause}",
                    bytes[offset]
                );
                Undecodable {
                    text: String::from_utf8_lossy(bytes).into_owned(),
                    offset,
                    message,
                }
            });
        }
    };
    let (units, odd_byte) = bytes.as_chunks();
    let mut text = String::new();
    let mut fault = None;
    for c in char::decode_utf16(units.iter().copied().map(unit)) {
        fault = fault.or(c.is_err().then_some(text.len()));
        text.push(c.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    match fault.or((!odd_byte.is_empty()).then_some(text.len())) {
        Some(offset) => Err(Undecodable {
            text,
            offset,
            message: "the file starts as UTF-16, but is not valid UTF-16".into(),
        }),
        None => Ok(text),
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
        let encoding = |at, message: &str| {
            Diagnostic::error(Code::Encoding, file.span(at..at), message).help(Undecodable::HELP)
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
                Ok(text) if text.bytes().take(2).any(|byte| byte == 0) => (
                    String::new(),
                    Some(encoding(
                        0,
                        "the file holds NUL bytes: it may be UTF-16 without a byte-order mark",
                    )),
                ),
                Ok(text) => (clean(&text), None),
                Err(bad) => (
                    clean(&bad.text),
                    Some(encoding(clean(&bad.text[..bad.offset]).len(), &bad.message)),
                ),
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
