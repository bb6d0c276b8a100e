//! Places and diagnostics, as an editor in a browser takes them.

use std::ops::Range;

use serde::Serialize;

use crate::base::diagnostic::Diagnostic;
use crate::inspect::rejection::Rejection;

/// For each byte of a text, and for its end, the offset in UTF-16, which is how JavaScript counts.
pub struct Places(Vec<u32>);

#[derive(Serialize)]
pub struct Mark {
    range: [u32; 2],
    severity: &'static str,
    message: String,
    /// Notes and help, a line or more each.
    details: Vec<String>,
    /// What it says of single places.
    related: Vec<Labelled>,
    fixes: Vec<Fix>,
}

#[derive(Serialize)]
struct Fix {
    title: String,
    /// Each with its new text.
    edits: Vec<Labelled>,
}

#[derive(Serialize)]
struct Labelled {
    range: [u32; 2],
    text: String,
}

impl Places {
    pub fn new(text: &str) -> Self {
        Self::from(0, text)
    }

    /// The stages see a grammar without its byte-order marks.
    pub fn of_grammar(typed: &str) -> Self {
        let text = typed.trim_start_matches('\u{feff}');
        let marks = typed[..typed.len() - text.len()].chars().count();
        Self::from(marks as u32, text)
    }

    fn from(mut offset: u32, text: &str) -> Self {
        let mut places = Vec::with_capacity(text.len() + 1);
        for c in text.chars() {
            places.extend(std::iter::repeat_n(offset, c.len_utf8()));
            offset += c.len_utf16() as u32;
        }
        places.push(offset);
        Self(places)
    }

    pub fn range(&self, bytes: Range<usize>) -> [u32; 2] {
        [self.0[bytes.start], self.0[bytes.end]]
    }

    fn labelled(&self, bytes: Range<usize>, text: &str) -> Labelled {
        Labelled {
            range: self.range(bytes),
            text: text.into(),
        }
    }

    pub fn of_diagnostic(&self, diagnostic: &Diagnostic) -> Mark {
        let labels = diagnostic.labels.iter();
        let labels = labels.filter(|(_, text)| !text.is_empty());
        let notes = diagnostic.notes.iter().map(|note| format!("note: {note}"));
        let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
        let fixes = diagnostic.fixes.iter().map(|fix| Fix {
            title: fix.title.clone(),
            edits: vec![self.labelled(fix.span.range(), &fix.replacement)],
        });
        Mark {
            range: self.range(diagnostic.span().range()),
            severity: diagnostic.severity.name(),
            message: diagnostic.message.clone(),
            details: notes.chain(help).collect(),
            related: labels
                .map(|(span, text)| self.labelled(span.range(), text))
                .collect(),
            fixes: fixes.collect(),
        }
    }

    /// Where the advice is a repair, it is the title of the fix.
    pub fn of_error(&self, error: &ll1_runtime::Diagnostic) -> Mark {
        let fix = error.repair().map(|repair| {
            let edits = repair.edits().iter();
            Fix {
                title: error.help().unwrap_or("repair").into(),
                edits: edits
                    .map(|edit| self.labelled(edit.span.range(), &edit.text))
                    .collect(),
            }
        });
        let help = error.help().filter(|_| fix.is_none());
        let labels = error.labels().iter();
        Mark {
            range: self.range(error.span().range()),
            severity: "error",
            message: error.message().into(),
            details: Vec::from_iter(help.map(|help| format!("help: {help}"))),
            related: labels
                .map(|label| self.labelled(label.span.range(), &label.text))
                .collect(),
            fixes: Vec::from_iter(fix),
        }
    }

    pub fn of_rejection(&self, rejection: Rejection) -> Mark {
        self.of_error(&ll1_runtime::Diagnostic::error(
            rejection.span,
            rejection.message,
        ))
    }
}
