//! Files as people save them, and diagnostics drawn on their lines.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use ll1_runtime::Position;

use super::diagnostic::{Code, Diagnostic, FileId, Severity, Span};
use super::limits;

/// A grammar's text: decoded, without a byte-order mark, and with `\n` for each line break, as rustc
/// gives source to a macro.
pub struct Source {
    /// What the spans in it carry.
    pub file: FileId,
    pub name: String,
    pub text: String,
    /// Why the text is not what the file holds.
    pub fault: Option<Diagnostic>,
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

/// Shown for a character that a terminal would obey. It takes one column, so carets stay in place.
const REPLACEMENT: &str = "\u{FFFD}";

fn without_controls(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        REPLACEMENT,
    )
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

impl Source {
    /// A grammar's root file.
    pub fn new(name: impl Into<String>, bytes: Vec<u8>) -> Self {
        let file = FileId::ROOT;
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
            name: name.into(),
            text,
            fault,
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

    /// The diagnostic with its source lines.
    pub fn render(&self, diagnostic: &Diagnostic, colored: bool) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut group = Group::with_title(
            level
                .primary_title(&diagnostic.message)
                .id(diagnostic.code.name()),
        );
        group = match self.snippet(diagnostic) {
            Some(snippet) => group.element(snippet),
            None => {
                let Position { line, column } = self.position(diagnostic.span());
                group.element(
                    annotate_snippets::Origin::path(&self.name)
                        .line(line)
                        .char_column(column),
                )
            }
        };
        let notes = diagnostic
            .notes
            .iter()
            .map(|note| Level::NOTE.message(without_controls(note)));
        let help = diagnostic
            .help
            .iter()
            .map(|help| Level::HELP.message(without_controls(help)));
        let renderer = if colored {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        // The renderer has pictures for the C0 controls in titles and source lines, but lets C1 through.
        renderer
            .render(&[group.elements(notes.chain(help))])
            .replace(|c| matches!(c, '\u{80}'..='\u{9F}'), REPLACEMENT)
    }

    /// The diagnostic on one line, for Cargo.
    pub fn render_line(&self, diagnostic: &Diagnostic) -> String {
        let Position { line, column } = self.position(diagnostic.span());
        let Diagnostic { message, code, .. } = diagnostic;
        let help = diagnostic
            .help
            .as_ref()
            .map(|help| format!("; help: {help}"))
            .unwrap_or_default();
        let line = format!(
            "{}:{line}:{column}: {message} [{}]{help}",
            self.name,
            code.name()
        );
        without_controls(&line.replace(['\n', '\r'], " "))
    }

    /// `None` if the lines are too long to be worth drawing.
    fn snippet<'a>(
        &'a self,
        diagnostic: &'a Diagnostic,
    ) -> Option<Snippet<'a, annotate_snippets::Annotation<'a>>> {
        const MAX_LINE: usize = 10_000;
        const MAX_LABEL: usize = 1_000;
        let line_of = |at: usize| {
            let start = self.text[..at].rfind('\n').map_or(0, |at| at + 1);
            start
                ..self.text[at..]
                    .find('\n')
                    .map_or(self.text.len(), |length| at + length)
        };
        let lines: Vec<_> = diagnostic
            .labels
            .iter()
            .flat_map(|(span, _)| [span.start, span.end])
            .map(|at| line_of(at as usize))
            .collect();
        if self.text.is_empty() || lines.iter().any(|line| line.len() > MAX_LINE) {
            return None;
        }
        let start = lines.iter().map(|line| line.start).min()?;
        let end = lines.iter().map(|line| line.end).max()?;
        let annotations = diagnostic
            .labels
            .iter()
            .enumerate()
            .map(|(index, (span, label))| {
                let kind = if index == 0 {
                    AnnotationKind::Primary
                } else {
                    AnnotationKind::Context
                };
                let last = if span.range().len() > MAX_LABEL {
                    line_of(span.start as usize).end
                } else {
                    span.end as usize
                };
                kind.span(span.start as usize - start..last.min(span.end as usize) - start)
                    .label((!label.is_empty()).then_some(label.as_str()))
            });
        let first_line = self.position(self.file.span(start..start)).line;
        Some(
            Snippet::source(&self.text[start..end])
                .line_start(first_line)
                .path(&self.name)
                .annotations(annotations),
        )
    }
}
