//! Syntax errors as diagnostics.

use std::sync::Arc;

use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, TextEdit};

use super::{Error, Tree};
use crate::lsp::findings::{Finding, QuickFix};
use crate::lsp::workspace::Document;

/// Editors stall on more, and nobody reads them.
const MAX_ERRORS: usize = 10_000;

pub fn findings(document: &Document, tree: &Tree<'_>) -> Arc<[Finding]> {
    let (shown, hidden) = tree.errors().split_at(tree.errors().len().min(MAX_ERRORS));
    if shown.is_empty() {
        return Arc::default();
    }
    let mut findings = Vec::new();
    for error in shown {
        findings.push(Finding {
            diagnostic: diagnostic(document, error),
            fixes: fix(document, error).into_iter().collect(),
        });
    }
    findings.extend(hidden.first().map(|first| {
        let mut rest = unchecked(format!("{} more errors follow", hidden.len()));
        rest.diagnostic.range = document.text.range(first.span().range());
        rest
    }));
    findings.into()
}

/// Says at the start of a document why it has no more diagnostics.
pub fn unchecked(why: String) -> Finding {
    Finding {
        diagnostic: Diagnostic {
            severity: Some(DiagnosticSeverity::Error),
            source: Some("ll1".into()),
            message: why.into(),
            ..Diagnostic::default()
        },
        fixes: Vec::new(),
    }
}

fn diagnostic(document: &Document, error: &Error) -> Diagnostic {
    let help = error.advice().map(|advice| format!("\nhelp: {advice}"));
    let message = format!("{}{}", error.message(), help.unwrap_or_default());
    let opener = error.unclosed().map(|span| DiagnosticRelatedInformation {
        location: Location {
            uri: document.uri.clone(),
            range: document.text.range(span.range()),
        },
        message: "this is not closed".into(),
    });
    Diagnostic {
        range: document.text.range(error.span().range()),
        code: Some("syntax".to_owned().into()),
        related_information: opener.map(|opener| vec![opener]),
        ..unchecked(message).diagnostic
    }
}

fn fix(document: &Document, error: &Error) -> Option<QuickFix> {
    let repair = error.repair()?;
    let mut letters = error.advice().unwrap_or("close the string").chars();
    let edits = repair.edits().iter().map(|edit| TextEdit {
        range: document.text.range(edit.span.range()),
        new_text: edit.text.clone(),
    });
    Some(QuickFix {
        title: letters.next()?.to_uppercase().chain(letters).collect(),
        uri: document.uri.clone(),
        edits: edits.collect(),
        is_preferred: repair.is_safe(),
    })
}
