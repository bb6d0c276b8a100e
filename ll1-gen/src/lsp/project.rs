//! A grammar with all its files, as the editor has them or else the disk.

use std::cell::{OnceCell, RefCell};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, Location, TextEdit, Uri,
};

use super::findings::{Finding, QuickFix};
use super::text::Text;
use super::uri;
use super::workspace::Workspace;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, FileId, Severity, Span};
use crate::base::files::read_included;
use crate::base::ids::IdVec;
use crate::base::source::{Source, line_break};
use crate::lower::Overrides;
use crate::pipeline::{self, Compiled, Written};
use crate::plan::Goal;
use crate::syntax::roles::Roles;

pub struct Project {
    pub written: Written,
    pub files: IdVec<FileId, File>,
    /// Every file that was asked for, so also those that are missing.
    pub reads: Arc<[Read]>,
    /// What reading it has found. Compiling goes on from there.
    diagnostics: RefCell<Diagnostics>,
    outcome: OnceCell<Outcome>,
}

pub struct Outcome {
    pub compiled: Option<Compiled>,
    pub findings: Vec<(Uri, Finding)>,
}

pub struct File {
    pub uri: Uri,
    pub path: PathBuf,
    /// As the stages see it. Its lines and columns are the editor's.
    pub text: Text,
    line_break: &'static str,
    is_textbook: bool,
    roles: OnceCell<Roles>,
}

#[derive(Clone, PartialEq, Hash)]
pub struct Read {
    path: PathBuf,
    /// If it is open.
    uri: Option<Uri>,
    bytes: Result<Vec<u8>, String>,
}

impl Read {
    fn new(path: &Path, workspace: &Workspace) -> Self {
        let document = workspace.document_at(path);
        let bytes = match document {
            Some(document) => Ok(document.text.as_str().into()),
            None => read_included(path).map_err(|error| error.to_string()),
        };
        Self {
            path: path.into(),
            uri: document.map(|document| document.uri.clone()),
            bytes,
        }
    }
}

impl Project {
    /// Only reads and lowers it, which is quick.
    pub fn open(root: &Path, overrides: &Overrides, workspace: &Workspace) -> Self {
        Self::read(root, overrides, |path| Read::new(path, workspace))
    }

    /// The project that had these reads, on this thread.
    pub fn replay(reads: &[Read], overrides: &Overrides) -> Self {
        Self::read(&reads[0].path, overrides, |path| {
            let known = reads.iter().find(|read| read.path == path).cloned();
            known.unwrap_or_else(|| Read::new(path, &Workspace::default()))
        })
    }

    fn read(root: &Path, overrides: &Overrides, read: impl Fn(&Path) -> Read) -> Self {
        let reads = RefCell::new(Vec::new());
        let load = |path: &Path| {
            let read = read(path);
            let bytes = read.bytes.clone().map_err(io::Error::other);
            reads.borrow_mut().push(read);
            bytes
        };
        let source = match load(root) {
            Ok(bytes) => Source::new(root, bytes),
            Err(cause) => {
                let message = format!("cannot read the file: {cause}");
                Source {
                    fault: Some(Diagnostic::error(Code::Include, Span::default(), message)),
                    ..Source::new(root, Vec::new())
                }
            }
        };
        let mut diagnostics = Diagnostics::default();
        let written = pipeline::read_through(&load, &source, None, overrides, &mut diagnostics);
        let reads = reads.into_inner();
        let files = written.sources.iter().map(|it| File::new(it, &reads));
        Self {
            files: files.collect(),
            written,
            reads: reads.into(),
            diagnostics: RefCell::new(diagnostics),
            outcome: OnceCell::new(),
        }
    }

    /// Whether opening it again would give the same. Contents are compared, since times can be too coarse.
    pub fn is_current(&self, workspace: &Workspace) -> bool {
        let mut reads = self.reads.iter();
        reads.all(|read| *read == Read::new(&read.path, workspace))
    }

    pub fn file(&self, uri: &Uri) -> Option<&File> {
        self.files.iter().find(|file| file.uri == *uri)
    }

    /// What `ll1 check` finds.
    pub fn outcome(&self) -> &Outcome {
        self.outcome.get_or_init(|| {
            let mut diagnostics = self.diagnostics.take();
            let compiled =
                pipeline::compile_for(Goal::Interpreting, &self.written, &mut diagnostics);
            let placed = |it: &Diagnostic| (self.location(it.span()).uri, self.finding(it));
            let findings = diagnostics.finish().iter().map(placed).collect();
            Outcome { compiled, findings }
        })
    }

    fn location(&self, span: Span) -> Location {
        self.files[span.file].location(span.range())
    }

    fn finding(&self, diagnostic: &Diagnostic) -> Finding {
        let (_, label) = &diagnostic.labels[0];
        let mut lines = vec![diagnostic.message.clone()];
        lines.extend((!label.is_empty()).then(|| label.clone()));
        lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
        lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
        let others = diagnostic.labels[1..].iter();
        let related = others.map(|(span, label)| DiagnosticRelatedInformation {
            location: self.location(*span),
            message: label.clone(),
        });
        let code = diagnostic.code.name();
        let fixes = diagnostic.fixes.iter().enumerate().map(|(rank, fix)| {
            let file = &self.files[fix.span.file];
            QuickFix {
                title: fix.title.clone(),
                uri: file.uri.clone(),
                edits: vec![file.edit(fix.span.range(), &fix.replacement)],
                is_preferred: rank == 0,
            }
        });
        Finding {
            diagnostic: lsp_types::Diagnostic {
                range: self.location(diagnostic.span()).range,
                severity: Some(match diagnostic.severity {
                    Severity::Error => DiagnosticSeverity::Error,
                    Severity::Warning => DiagnosticSeverity::Warning,
                    Severity::Note => DiagnosticSeverity::Information,
                }),
                code: Some(code.to_owned().into()),
                source: Some("ll1".into()),
                message: lines.join("\n").into(),
                tags: code
                    .starts_with("unused")
                    .then(|| vec![DiagnosticTag::Unnecessary]),
                related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
                ..lsp_types::Diagnostic::default()
            },
            fixes: fixes.collect(),
        }
    }
}

impl File {
    fn new(source: &Source, reads: &[Read]) -> Self {
        let read = reads.iter().find(|read| read.path == source.path);
        let read = read.expect("each source has been read");
        let typed = String::from_utf8_lossy(read.bytes.as_deref().unwrap_or_default());
        // An editor drops the byte-order mark of a file that it opens, unless it has sent it.
        let marks = typed
            .chars()
            .take_while(|&c| c == '\u{feff}' && read.uri.is_some());
        Self {
            uri: read
                .uri
                .clone()
                .unwrap_or_else(|| uri::from_path(&source.path)),
            path: source.path.clone(),
            text: Text::new(source.text.clone()).hiding(marks.count()),
            line_break: line_break(&typed),
            is_textbook: Source::is_bnf(&source.name),
            roles: OnceCell::new(),
        }
    }

    /// Empty for textbook notation.
    pub fn roles(&self) -> &Roles {
        let text = if self.is_textbook {
            ""
        } else {
            self.text.as_str()
        };
        self.roles.get_or_init(|| Roles::new(text))
    }

    pub fn slice(&self, range: &Range<usize>) -> &str {
        &self.text.as_str()[range.clone()]
    }

    pub fn location(&self, range: Range<usize>) -> Location {
        Location {
            uri: self.uri.clone(),
            range: self.text.range(range),
        }
    }

    /// The new text gets the file's kind of line break.
    pub fn edit(&self, range: Range<usize>, new: &str) -> TextEdit {
        TextEdit {
            range: self.text.range(range),
            new_text: new.replace('\n', self.line_break),
        }
    }
}
