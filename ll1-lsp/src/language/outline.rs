//! What is asked of a whole file or workspace: symbols, colours and formatting.

use std::ops::Range;

use ll1_runtime::Span;
use ll1_runtime::encoding::Classes;
use lsp_types::TextEdit;
use serde_json::{Value, json};

use super::file::Meaning;
use super::world::World;
use super::{File, Symbol, file, kinds};
use crate::protocol::highlight::Class;
use crate::protocol::workspace::Workspace;

/// Symbols nest in JSON, and clients read that only so deep.
const MAX_NESTING: usize = 24;
/// The best so many matches of a search are given.
const MAX_FOUND: usize = 1_000;

pub fn symbols<R: Copy, T: Copy>(file: File<'_, R, T>, workspace: &Workspace) -> Vec<Value> {
    let mut all: Vec<_> = file.symbols().collect();
    let capability = "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport";
    if *workspace.capability(capability) != true {
        return all
            .iter()
            .map(|it| information(file, it.name(), it.kind(), it.extent()))
            .collect();
    }
    all.sort_by_key(|it| (it.extent().start, std::cmp::Reverse(it.extent().end)));
    nest(&mut &all[..], None, 0)
}

/// Takes the symbols that lie in `outer` from the front of the list.
fn nest<R: Copy, T: Copy>(
    rest: &mut &[Symbol<'_, R, T>],
    outer: Option<Span>,
    depth: usize,
) -> Vec<Value> {
    let mut symbols = Vec::new();
    while let Some(&first) = rest.first()
        && outer.is_none_or(|outer| file::holds(outer, first.extent()))
    {
        *rest = &rest[1..];
        let mut symbol = json!({
            "name": first.name(),
            "detail": first.kind(),
            "kind": kinds::symbol(first.kind()),
            "range": first.file().range(first.extent()),
            "selectionRange": first.file().range(first.span()),
        });
        if depth < MAX_NESTING {
            symbol["children"] = nest(rest, Some(first.extent()), depth + 1).into();
        }
        symbols.push(symbol);
    }
    symbols
}

fn information<R: Copy, T: Copy>(
    file: File<'_, R, T>,
    name: &str,
    kind: &str,
    extent: Span,
) -> Value {
    json!({ "name": name, "kind": kinds::symbol(kind), "location": file.location(extent) })
}

/// The global and top-level names that have the letters of the query in their order, the shortest first.
pub fn search<R: Copy, T: Copy>(world: &World<'_, R, T>, query: &str) -> Vec<Value> {
    let query = query.to_lowercase();
    let matches = |name: &str| {
        let mut letters = name.chars().flat_map(char::to_lowercase);
        query.chars().all(|wanted| letters.any(|c| c == wanted))
    };
    // The slots of this world list nothing for a document that has just been edited.
    let slots = world.setting.index.lock().slots.clone();
    world.setting.with_world(&slots, |world| {
        let mut found = Vec::new();
        for file in world.files() {
            let slot = world.slot(file.id);
            let listed = slot.listed.iter().map(|it| (slot.name(it), it, file));
            found.extend(listed.filter(|&(name, ..)| matches(name)));
        }
        found.sort_by_key(|&(name, ..)| name.len());
        found.truncate(MAX_FOUND);
        found
            .iter()
            .map(|&(name, it, file)| information(file, name, &it.kind, it.extent))
            .collect()
    })
}

/// A name has the colour of its kind, and any other token that of its class.
pub fn colours<'a, R: Copy, T: Copy>(
    file: File<'a, R, T>,
    classes: &'a Classes,
) -> impl Iterator<Item = (Range<usize>, Class)> {
    let palette = kinds::classes(&kinds::all(file.tree().language().grammar));
    let leaves = file.root().leaves().filter(|leaf| !leaf.span().is_empty());
    leaves.filter_map(move |leaf| {
        let span = leaf.span();
        let named = (!palette.is_empty() && !leaf.is_trivia())
            .then(|| file.meaning_at(span.start))
            .flatten();
        let kind = named
            .filter(|(name, _)| span.end <= name.end)
            .and_then(|(_, meaning)| match meaning {
                Meaning::Defined(symbol) => Some(symbol.kind()),
                Meaning::BuiltIn(word) => Some(&word.kind[..]),
                Meaning::Unknown | Meaning::Unsure => {
                    file.names().use_at(span.start)?.kinds().first().copied()
                }
            });
        match palette.iter().find(|it| Some(it.0) == kind) {
            Some(&(_, class)) => Some((span.range(), class)),
            None => classes
                .of_leaf(leaf)
                .map(|(range, class)| (range, class.into())),
        }
    })
}

/// One edit, from the first line that changes to the last. `None` if the file has syntax errors.
pub fn format<R: Copy, T: Copy>(file: File<'_, R, T>) -> Option<Vec<TextEdit>> {
    let format = file.world.setting.hooks.format.as_ref()?;
    let old = Some(file.text()).filter(|_| !file.is_broken())?;
    let mut new = format(file);
    if old.contains("\r\n") && !new.contains('\r') {
        new = new.replace('\n', "\r\n");
    }
    let same = |pair: &(&str, &str)| pair.0 == pair.1;
    let lines = old.split_inclusive('\n').zip(new.split_inclusive('\n'));
    let start: usize = lines.take_while(same).map(|it| it.0.len()).sum();
    let lines = old[start..]
        .split_inclusive('\n')
        .rev()
        .zip(new[start..].split_inclusive('\n').rev());
    let kept: usize = lines.take_while(same).map(|it| it.0.len()).sum();
    let edit = TextEdit {
        range: file.range((start..old.len() - kept).into()),
        new_text: new[start..new.len() - kept].into(),
    };
    Some((old != new).then_some(edit).into_iter().collect())
}
