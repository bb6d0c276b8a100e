//! What is asked of a whole file: symbols, folds, colours and formatting.

use std::collections::HashSet;
use std::ops::Range;

use lsp_types::{FoldingRange, SymbolKind, TextEdit};
use serde_json::{Value, json};

use super::View;
use super::names::{Mention, Symbol};
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Source;
use crate::lsp::folds::Folds;
use crate::lsp::highlight::Class;
use crate::lsp::project::File;
use crate::lsp::workspace::Workspace;
use crate::syntax::roles::{ItemKind, Role};

pub fn document_symbols(file: &File, workspace: &Workspace) -> Vec<Value> {
    let capability = "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport";
    if *workspace.capability(capability) != true {
        return search(&[file], "");
    }
    let symbol = |it: Mention<'_>| {
        let ty = Mention::all_in(file, it.item).find(|it| it.piece.role == Role::Type);
        json!({
            "name": it.text(),
            "detail": ty.map_or("", Mention::text),
            "kind": kind(it),
            "range": file.text.range(file.roles().extent(it.item)),
            "selectionRange": file.text.range(it.piece.range.clone()),
        })
    };
    definitions(file).map(symbol).collect()
}

/// The names that have the letters of the query in their order.
pub fn search(files: &[&File], query: &str) -> Vec<Value> {
    let query = query.to_lowercase();
    let matches = |it: &Mention<'_>| {
        let mut letters = it.text().chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|c| c == wanted))
    };
    let symbol = |it: Mention<'_>| {
        let location = it.file.location(it.file.roles().extent(it.item));
        json!({ "name": it.text(), "kind": kind(it), "location": location })
    };
    let all = files.iter().flat_map(|file| definitions(file));
    all.filter(matches).map(symbol).collect()
}

fn definitions(file: &File) -> impl Iterator<Item = Mention<'_>> {
    Mention::all(file).filter(|it| it.piece.role == Role::Definition)
}

fn kind(definition: Mention<'_>) -> SymbolKind {
    match definition.item.kind {
        ItemKind::Rule => SymbolKind::Function,
        _ => SymbolKind::Constant,
    }
}

pub fn folds(file: &File) -> Vec<FoldingRange> {
    let roles = file.roles();
    let mut folds = Folds::new(&file.text);
    let actions = roles.pieces.iter().filter(|it| it.role == Role::Action);
    actions.for_each(|action| folds.region(action.range.clone()));
    for item in roles.items.iter().filter(|it| it.head < it.pieces.end) {
        folds.region(roles.pieces[item.head].range.start..roles.extent(item).end);
    }
    folds.comments(roles.comments.iter().map(|it| it.range.clone()));
    folds.finish()
}

/// Actions are left to the editor, which can colour them as Rust.
pub fn classes(view: &View) -> Vec<(Range<usize>, Class)> {
    let file = view.file();
    let all = view.files().into_iter().flat_map(definitions);
    let tokens = all.filter(|it| it.item.kind != ItemKind::Rule);
    let tokens: HashSet<_> = tokens.map(Mention::text).collect();
    let class = |it: Mention<'_>| match it.piece.role {
        Role::Definition | Role::Use | Role::Parameter => Some(match it.symbol()? {
            Symbol::Parameter(_) => Class::Parameter,
            _ if tokens.contains(it.text()) => Class::Token,
            _ => Class::Rule,
        }),
        Role::Keyword => Some(Class::Keyword),
        Role::Binding | Role::Argument => Some(Class::Variable),
        Role::Type => Some(Class::Type),
        Role::Attribute => Some(Class::Attribute),
        Role::Literal => Some(Class::String),
        Role::Regex => Some(Class::Regex),
        Role::Number => Some(Class::Number),
        Role::Mark => it
            .text()
            .starts_with(|c| "=|?*+@.!&".contains(c))
            .then_some(Class::Operator),
        Role::Action | Role::Code | Role::AttributeMark | Role::Comment | Role::Doc => None,
    };
    let pieces = Mention::all(file).filter_map(|it| Some((it.piece.range.clone(), class(it)?)));
    let comments = file.roles().comments.iter();
    let mut spans: Vec<_> = comments
        .map(|it| (it.range.clone(), Class::Comment))
        .collect();
    spans.extend(pieces);
    spans.sort_by_key(|(range, _)| range.start);
    spans
}

/// An edit for each run of blanks that changes, so that cursors and marks stay at their tokens. `None` if
/// the file has syntax errors.
pub fn format(file: &File) -> Option<Vec<TextEdit>> {
    let old = file.text.as_str();
    let source = Source::new(&file.path, old.into());
    if Source::is_bnf(&source.name) {
        return None;
    }
    let new = crate::format::format(&source, &mut Diagnostics::default())?;
    let roles = file.roles();
    let kept = roles.pieces.iter().chain(&roles.comments);
    let mut kept: Vec<_> = kept.map(|it| it.range.clone()).collect();
    kept.sort_by_key(|range| range.start);
    kept.push(old.len()..old.len());
    let mut edits = Vec::new();
    let mut old_at = 0;
    let mut rest = &new[..];
    for range in kept {
        let (blanks, after) =
            rest.split_at(rest.len() - rest.trim_start_matches([' ', '\n']).len());
        if old[old_at..range.start] != *blanks {
            edits.push(file.edit(old_at..range.start, blanks));
        }
        rest = after
            .strip_prefix(&old[range.clone()])
            .expect("only blanks change");
        old_at = range.end;
    }
    Some(edits)
}
