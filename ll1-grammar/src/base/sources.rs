//! The files of one grammar, and diagnostics drawn on their lines.

use std::ops::Index;
use std::rc::Rc;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::diagnostic::{Diagnostic, FileId, Severity, Span};
use super::ids::{Id, IdVec};
use super::source::{Position, Source};

/// The root file, and then those that it includes, in the order in which they were opened.
#[derive(Clone)]
pub struct Sources(IdVec<FileId, Rc<Source>>);

/// Shown for a character that a terminal would obey. It takes one column, so carets stay in place.
const REPLACEMENT: &str = "\u{FFFD}";

impl Sources {
    pub fn new(root: Source) -> Self {
        debug_assert_eq!(root.file, FileId::ROOT);
        Self([Rc::new(root)].into_iter().collect())
    }

    pub fn root(&self) -> &Source {
        &self[FileId::ROOT]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Source> {
        self.0.iter().map(|source| &**source)
    }

    pub fn next_id(&self) -> FileId {
        FileId::new(self.0.len())
    }

    /// The result can be read while the table grows.
    pub fn push(&mut self, source: Source) -> Rc<Source> {
        assert_eq!(source.file, self.next_id());
        let file = self.0.push(Rc::new(source));
        Rc::clone(&self.0[file])
    }

    /// The same files under names that do not tell where the grammar is kept.
    #[cfg(feature = "workbench")]
    pub fn with_short_names(&self) -> Self {
        Self(self.0.map(|source| {
            Rc::new(Source {
                name: source.short_name.clone(),
                ..Source::clone(source)
            })
        }))
    }

    /// The place itself if it is in the root, else the root's `include` that leads to it.
    pub fn place_in_root(&self, mut span: Span) -> Span {
        while let Some(include) = self[span.file].included_at {
            span = include;
        }
        span
    }

    /// The diagnostic with its source lines.
    pub fn render(&self, diagnostic: &Diagnostic, colored: bool) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(&diagnostic.message);
        let mut group = Group::with_title(title.id(diagnostic.code.name()));
        let mut drawn = Vec::new();
        for &(span, _) in &diagnostic.labels {
            if drawn.contains(&span.file) {
                continue;
            }
            drawn.push(span.file);
            let source = &self[span.file];
            group = match snippet(source, diagnostic) {
                Some(snippet) => group.element(snippet),
                None => {
                    let Position { line, column } = source.position(span);
                    group.element(Origin::path(&source.name).line(line).char_column(column))
                }
            };
        }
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
        let source = &self[diagnostic.span().file];
        let Position { line, column } = source.position(diagnostic.span());
        let Diagnostic { message, code, .. } = diagnostic;
        let help = diagnostic
            .help
            .as_ref()
            .map(|help| format!("; help: {help}"))
            .unwrap_or_default();
        let line = format!(
            "{}:{line}:{column}: {message} [{}]{help}",
            source.name,
            code.name()
        );
        without_controls(&line.replace(['\n', '\r'], " "))
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file]
    }
}

fn without_controls(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() && c != '\n' && c != '\t',
        REPLACEMENT,
    )
}

/// The labels that lie in one file. `None` if their lines are too long to be worth drawing.
fn snippet<'a>(
    source: &'a Source,
    diagnostic: &'a Diagnostic,
) -> Option<Snippet<'a, Annotation<'a>>> {
    const MAX_LINE: usize = 10_000;
    const MAX_LABEL: usize = 1_000;
    let text = &source.text;
    let line_of = |at: usize| {
        let start = text[..at].rfind('\n').map_or(0, |at| at + 1);
        let end = text[at..].find('\n').map_or(text.len(), |rest| at + rest);
        start..end
    };
    let labels = diagnostic.labels.iter().enumerate();
    let labels = labels.filter(|(_, (span, _))| span.file == source.file);
    let lines: Vec<_> = labels
        .clone()
        .flat_map(|(_, (span, _))| [span.start, span.end])
        .map(|at| line_of(at as usize))
        .collect();
    if text.is_empty() || lines.iter().any(|line| line.len() > MAX_LINE) {
        return None;
    }
    let start = lines.iter().map(|line| line.start).min()?;
    let end = lines.iter().map(|line| line.end).max()?;
    let annotations = labels.map(|(index, (span, label))| {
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
    let first_line = source.position(source.file.span(start..start)).line;
    Some(
        Snippet::source(&text[start..end])
            .line_start(first_line)
            .path(&source.name)
            .annotations(annotations),
    )
}
