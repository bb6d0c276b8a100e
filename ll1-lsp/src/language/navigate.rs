//! From a name to its definition, its uses and its comment.

use std::iter::successors;

use ll1_runtime::Span;
use ll1_runtime::encoding::{Class, Classes};
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Hover, Location, MarkupContent, MarkupKind,
};

use super::file::{Meaning, holds};
use super::{File, Symbol};
use crate::protocol::workspace::Workspace;

/// How many characters of a definition's first line a hover shows.
const MAX_SIGNATURE: usize = 120;

pub fn definition<R: Copy, T: Copy>(file: File<'_, R, T>, offset: usize) -> Option<Vec<Location>> {
    let symbol = file.symbol_at(offset)?;
    Some(vec![symbol.file().location(symbol.span())])
}

/// The files that could refer to a symbol, or that could once it had another of these names.
pub fn files_near<'a, R: Copy, T: Copy>(
    symbol: Symbol<'a, R, T>,
    names: &[&str],
) -> Vec<File<'a, R, T>> {
    let world = symbol.file().world;
    let is_member = world
        .setting
        .hooks
        .members
        .iter()
        .any(|(kind, _)| kind == symbol.kind());
    if !symbol.is_global && !is_member {
        return vec![symbol.file()];
    }
    let mentions = |file: &File<'_, R, T>| names.iter().any(|name| file.text().contains(name));
    world.files().filter(mentions).collect()
}

pub fn uses_in<R: Copy, T: Copy>(file: File<'_, R, T>, symbol: Symbol<'_, R, T>) -> Vec<Span> {
    let namesakes = file
        .names()
        .uses()
        .iter()
        .filter(|it| it.name() == symbol.name());
    let uses = namesakes.filter(|it| file.resolve(it).symbol() == Some(symbol));
    uses.map(|it| it.span()).collect()
}

/// Its uses in a file and its definition, in the order of the text.
pub fn mentions<R: Copy, T: Copy>(file: File<'_, R, T>, symbol: Symbol<'_, R, T>) -> Vec<Span> {
    let mut spans = uses_in(file, symbol);
    spans.extend((file == symbol.file()).then_some(symbol.span()));
    spans.sort();
    spans.dedup();
    spans
}

pub fn references<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    offset: usize,
    with_definition: bool,
) -> Option<Vec<Location>> {
    let symbol = file.symbol_at(offset)?;
    let find = if with_definition { mentions } else { uses_in };
    let files = files_near(symbol, &[symbol.name()]).into_iter();
    Some(
        files
            .flat_map(|file| {
                find(file, symbol)
                    .into_iter()
                    .map(move |it| file.location(it))
            })
            .collect(),
    )
}

pub fn highlights<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    offset: usize,
) -> Option<Vec<DocumentHighlight>> {
    let symbol = file.symbol_at(offset)?;
    let highlight = |span| DocumentHighlight {
        range: file.range(span),
        kind: Some(match file == symbol.file() && span == symbol.span() {
            true => DocumentHighlightKind::Write,
            false => DocumentHighlightKind::Read,
        }),
    };
    Some(mentions(file, symbol).into_iter().map(highlight).collect())
}

/// A comment is in no known format, and so is shown as plain text.
pub fn hover<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    offset: usize,
    classes: &Classes,
    workspace: &Workspace,
) -> Option<Hover> {
    let hover = |kind, value, span: Option<Span>| Hover {
        contents: MarkupContent { kind, value }.into(),
        range: span.map(|span| file.range(span)),
    };
    if let Some(own) = file
        .world
        .setting
        .hooks
        .hover
        .as_ref()
        .and_then(|hook| hook(file, offset))
    {
        let formats = workspace
            .capability("/textDocument/hover/contentFormat")
            .as_array();
        let takes_markdown = formats.is_some_and(|all| all.iter().any(|it| it == "markdown"));
        let kind = if takes_markdown {
            MarkupKind::Markdown
        } else {
            MarkupKind::PlainText
        };
        return Some(hover(kind, own, None));
    }
    let (span, meaning) = file.meaning_at(offset)?;
    let (signature, docs) = match meaning {
        Meaning::Defined(symbol) => (signature(symbol), comment(symbol, classes)),
        Meaning::BuiltIn(word) => (format!("({}) {}", word.kind, word.name), word.docs.clone()),
        Meaning::Unknown | Meaning::Unsure => return None,
    };
    let value = format!("{signature}\n\n{docs}").trim_end().into();
    Some(hover(MarkupKind::PlainText, value, Some(span)))
}

/// Its kind, and the line of its node that has its name.
fn signature<R: Copy, T: Copy>(symbol: Symbol<'_, R, T>) -> String {
    let text = &symbol.file().document().text;
    let line = text
        .line(text.line_of(symbol.span().start))
        .unwrap_or_default();
    let extent = symbol.extent();
    let line = &text.as_str()[line.start.max(extent.start)..line.end.min(extent.end)];
    let shown: String = line
        .trim()
        .trim_end_matches(['{', ' '])
        .chars()
        .take(MAX_SIGNATURE)
        .collect();
    format!("({}) {shown}", symbol.kind())
}

/// The comments that stand on lines of their own just above a definition, without their marks.
fn comment<R: Copy, T: Copy>(symbol: Symbol<'_, R, T>, classes: &Classes) -> String {
    let file = symbol.file();
    let text = &file.document().text;
    let line = text.line_of(symbol.extent().start);
    // Something like `pub` may come first on its line. But a parameter has no claim on its function's comment.
    let is_claimed = |it: Symbol<'_, R, T>| {
        text.line_of(it.extent().start) == line
            && (holds(it.extent(), symbol.extent()) || it.extent().end <= symbol.extent().start)
    };
    if file.symbols().any(is_claimed) {
        return String::new();
    }
    let is_comment = |leaf| {
        classes
            .of_leaf(leaf)
            .filter(|(_, class)| *class == Class::Comment)
    };
    let before = successors(symbol.node().previous_leaf(), |leaf| leaf.previous_leaf());
    let before = before.take_while(|&leaf| {
        let is_on_line = text.line_of(leaf.span().start) == line;
        is_on_line || is_comment(leaf).is_some() || leaf.text().trim().is_empty()
    });
    let comments = before.filter_map(is_comment);

    let mut lines = Vec::new();
    let mut below = line;
    for (range, _) in comments {
        if text.line_of(range.end) + 1 < below {
            break;
        }
        below = text.line_of(range.start);
        // One `skip` may take several comments, of which the first trails a line of code.
        let own: Vec<_> = text.as_str()[range.clone()].split('\n').collect();
        let trails = !text.starts_line(range.start);
        lines.extend(
            own[usize::from(trails)..]
                .iter()
                .rev()
                .map(|it| without_marks(it)),
        );
        if trails {
            break;
        }
    }
    lines.reverse();
    lines.join("\n").trim().into()
}

fn without_marks(line: &str) -> &str {
    let line = line.trim();
    let closers = ["*/", "*)", "-}", "-->", "]]", "|#"];
    let line = closers
        .iter()
        .find_map(|it| line.strip_suffix(it))
        .unwrap_or(line);
    let openers = ["(*", "{-", "<!--", "--[["];
    let line = openers
        .iter()
        .find_map(|it| line.strip_prefix(it))
        .unwrap_or(line);
    line.trim_start_matches(['/', '*', '#', '-', ';', '%', '!', '|'])
        .trim()
}
