//! What is wrong with a file: its syntax, its names, and what the user's checks find.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ll1_runtime::{Diagnostic, Severity, Use};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, TextEdit};

use super::File;
use super::file::Meaning;
use crate::protocol::findings::{Finding, QuickFix};
use crate::protocol::panic_message;

/// Editors stall on more, and nobody reads them.
const MAX_ERRORS: usize = 10_000;
/// An unknown name is compared with so many global ones on each side of it in the alphabet.
const NEIGHBOURS: usize = 1_000;
/// All unknown names of a file together are compared with about so many.
const MAX_CANDIDATES: usize = 10_000;

/// In the order of the text.
pub fn all<R: Copy, T: Copy>(file: File<'_, R, T>) -> Vec<Diagnostic> {
    let checks = file.world.setting.hooks.checks.iter();
    let mut all: Vec<_> = file.tree().errors().chain(of_names(file)).collect();
    all.extend(checks.flat_map(|check| check(file)));
    all.sort_by_key(|it| it.span().start);
    all
}

pub fn of_names<R: Copy, T: Copy>(file: File<'_, R, T>) -> Vec<Diagnostic> {
    let is_unknown = |usage: &Use<'_>| matches!(file.resolve(usage), Meaning::Unknown);
    let allowance = Cell::new(MAX_CANDIDATES);
    let mut errors = file.names().errors_by(is_unknown, |usage| {
        if allowance.get() == 0 {
            return Vec::new();
        }
        let (words, _) = file.candidates(usage, NEIGHBOURS);
        allowance.set(allowance.get().saturating_sub(words.len()));
        words.into_iter().map(|it| it.name).collect()
    });
    let definitions = file.names().definitions().iter();
    for own in definitions.filter(|it| it.is_global() && !it.is_after()) {
        if let Some(other) = file.global_elsewhere(own.name(), own.kind()) {
            let (kind, name) = (own.kind().replace('_', " "), own.name().escape_debug());
            let path = other.file().path();
            let folder = file
                .path()
                .parent()
                .and_then(|it| path.strip_prefix(it).ok());
            let message = format!(
                "the {kind} `{name}` is also defined in {}",
                folder.unwrap_or(path).display()
            );
            errors.push(Diagnostic::error(own.span(), message));
        }
    }
    errors
}

/// The same for an editor. A function of the user's that panics costs only its own findings, and is the
/// trouble that comes second.
pub fn findings<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    source: &str,
) -> (Arc<[Finding]>, Option<String>) {
    let syntax = file.tree().errors().take(MAX_ERRORS + 1);
    let mut all: Vec<_> = syntax.map(|it| it.with_code("syntax")).collect();
    let mut count = file.tree().error_count();
    let mut trouble = None;
    let mut add = |check: &dyn Fn(File<'_, R, T>) -> Vec<Diagnostic>| {
        file.world.depth.set(0);
        match catch_unwind(AssertUnwindSafe(|| check(file))) {
            Ok(found) => {
                count += found.len();
                all.extend(found);
            }
            Err(cause) => trouble = Some(panic_message(&*cause)),
        }
    };
    add(&|file| of_names(file));
    file.world
        .setting
        .hooks
        .checks
        .iter()
        .for_each(|check| add(check));
    if let Some(first_hidden) = all.get(MAX_ERRORS).map(Diagnostic::span) {
        all.truncate(MAX_ERRORS);
        all.push(Diagnostic::error(
            first_hidden,
            format!("{} more errors follow", count - MAX_ERRORS),
        ));
    }
    (
        all.iter().map(|it| finding(file, it, source)).collect(),
        trouble,
    )
}

/// Says at the start of a document why it has no more diagnostics.
pub fn unchecked(why: String) -> Finding {
    Finding {
        diagnostic: lsp_types::Diagnostic {
            severity: Some(DiagnosticSeverity::Error),
            source: Some("ll1".into()),
            message: why.into(),
            ..lsp_types::Diagnostic::default()
        },
        fixes: Vec::new(),
    }
}

fn finding<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    diagnostic: &Diagnostic,
    source: &str,
) -> Finding {
    let help = diagnostic.help().map(|help| format!("\nhelp: {help}"));
    let related = diagnostic
        .labels()
        .iter()
        .map(|label| DiagnosticRelatedInformation {
            location: file.location(label.span),
            message: label.text.clone(),
        });
    Finding {
        diagnostic: lsp_types::Diagnostic {
            range: file.range(diagnostic.span()),
            severity: Some(match diagnostic.severity() {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
            }),
            code: diagnostic.code().map(|code| code.to_owned().into()),
            source: Some(source.into()),
            message: format!("{}{}", diagnostic.message(), help.unwrap_or_default()).into(),
            related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
            ..lsp_types::Diagnostic::default()
        },
        fixes: fix(file, diagnostic).into_iter().collect(),
    }
}

fn fix<R: Copy, T: Copy>(file: File<'_, R, T>, diagnostic: &Diagnostic) -> Option<QuickFix> {
    let repair = diagnostic.repair()?;
    let otherwise = format!("fix: {}", diagnostic.message());
    let mut letters = diagnostic.help().unwrap_or(&otherwise).chars();
    let edits = repair.edits().iter().map(|edit| TextEdit {
        range: file.range(edit.span),
        new_text: edit.text.clone(),
    });
    Some(QuickFix {
        title: letters.next()?.to_uppercase().chain(letters).collect(),
        uri: file.document().uri.clone(),
        edits: edits.collect(),
        is_preferred: repair.is_safe(),
    })
}
