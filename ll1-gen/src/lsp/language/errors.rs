//! Syntax errors, with their advice as edits.
//!
//! Advice is only words, but the tree shows what recovery did: each run of missing and skipped leaves is
//! one repair, and an error's own is the last that does not lie behind it.

use std::convert::Infallible;
use std::ops::Range;
use std::sync::Arc;

use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, TextEdit};

use super::{Parser, Tree};
use crate::grammar::TokenId;
use crate::lsp::findings::{Finding, QuickFix};
use crate::lsp::highlight::Class;
use crate::lsp::workspace::Document;

/// Editors stall on more, and nobody reads them.
const MAX_ERRORS: usize = 10_000;

type Error = ll1_runtime::Error<TokenId, Infallible>;

struct Repair {
    /// What it skips. If nothing, the end of the token before it.
    range: Range<usize>,
    added: Vec<TokenId>,
}

pub fn findings(parser: &Parser, document: &Document, tree: &Tree<'_>) -> Arc<[Finding]> {
    let (shown, hidden) = tree.errors().split_at(tree.errors().len().min(MAX_ERRORS));
    if shown.is_empty() {
        return Arc::default();
    }
    let mut repairs = repairs(tree).into_iter().peekable();
    let mut findings = Vec::new();
    for error in shown {
        let is_before = |repair: &Repair| repair.range.start <= error.span().start;
        let repair = std::iter::from_fn(|| repairs.next_if(is_before)).last();
        let advised = error.advice().zip(repair);
        let fix = advised.and_then(|(advice, repair)| fix(parser, document, advice, repair));
        findings.push(Finding {
            diagnostic: diagnostic(document, error),
            fixes: fix.into_iter().collect(),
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

fn repairs(tree: &Tree<'_>) -> Vec<Repair> {
    let mut repairs = Vec::new();
    let mut open: Option<Repair> = None;
    let mut last_end = 0;
    for leaf in tree.root().leaves().filter(|leaf| !leaf.is_trivia()) {
        let span = leaf.span().range();
        if !leaf.is_missing() && !leaf.is_skipped() {
            repairs.extend(open.take());
            last_end = if span.is_empty() { last_end } else { span.end };
            continue;
        }
        let repair = open.get_or_insert(Repair {
            range: last_end..last_end,
            added: Vec::new(),
        });
        if leaf.is_missing() {
            repair.added.extend(leaf.token());
        } else if repair.range.is_empty() {
            repair.range = span;
        } else if !leaf.text().trim().is_empty() {
            repair.range.end = span.end;
        }
    }
    repairs.extend(open);
    repairs
}

/// `None` if a token has no text to type, as an indentation has none.
fn fix(parser: &Parser, document: &Document, advice: &str, repair: Repair) -> Option<QuickFix> {
    let text = document.text.as_str();
    let before = &text[..repair.range.start];
    let after = &text[repair.range.end..];
    // A rule that stands in for removed text may have missing tokens of its own.
    let added = if advice.starts_with("remove") {
        &[][..]
    } else {
        &repair.added
    };
    let mut new_text = String::new();
    for &token in added {
        let word = parser.classes.placeholder(token)?;
        let is_spaced = parser
            .classes
            .of(token)
            .is_some_and(|class| class != Class::String)
            && repair.range.is_empty()
            && after.starts_with(' ');
        let last = if new_text.is_empty() {
            before
        } else {
            &new_text
        };
        if is_spaced && !last.is_empty() || would_join(last, word) {
            new_text.push(' ');
        }
        new_text += word;
    }
    if would_join(
        if new_text.is_empty() {
            before
        } else {
            &new_text
        },
        after,
    ) {
        new_text.push(' ');
    }
    let mut letters = advice.chars();
    Some(QuickFix {
        title: letters.next()?.to_uppercase().chain(letters).collect(),
        uri: document.uri.clone(),
        edit: TextEdit {
            range: document.text.range(repair.range),
            new_text,
        },
    })
}

/// Whether two texts could read as one token where they meet.
fn would_join(left: &str, right: &str) -> bool {
    let is_operator = |c| "!#%&*+-./:<=>?@^|~".contains(c);
    let is_word = unicode_ident::is_xid_continue;
    left.ends_with(is_word) && right.starts_with(is_word)
        || left.ends_with(is_operator) && right.starts_with(is_operator)
}
