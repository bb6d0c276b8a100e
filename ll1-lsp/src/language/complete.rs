//! The keywords and names that can stand at the cursor. The editor narrows them down to what has been typed.

use std::collections::HashSet;

use ll1_runtime::Completion;
use ll1_runtime::encoding::{Class, Classes};
use lsp_types::{CompletionItem, TextEdit};
use serde_json::{Value, json};

use super::{File, kinds};
use crate::Word;

/// Of many global names, so many are offered on each side of the typed text in the alphabet.
const NEIGHBOURS: usize = 100;

pub fn complete<R: Copy + PartialEq, T: Copy + PartialEq>(
    file: File<'_, R, T>,
    offset: usize,
    classes: &Classes,
) -> Value {
    let setting = &file.world.setting;
    let completion = file.world.complete(file.id, offset);
    let range = file.range(completion.span());
    // The protocol replaces nothing beyond the line.
    if range.start.line != range.end.line {
        return json!([]);
    }
    let all = file.tree().language().tokens;
    let tokens = completion.tokens().iter();
    let tokens: Vec<_> = tokens
        .filter_map(|token| all.iter().position(|it| it == token))
        .collect();

    let name_token = tokens
        .iter()
        .find(|&&it| classes.of(it) == Some(Class::Variable));
    let placeholder = name_token.and_then(|&it| classes.samples(it).first());
    let placeholder = placeholder.map_or("x", String::as_str);
    let (mut words, is_all) = names(file, offset, &completion, placeholder);
    let keywords = tokens.iter().flat_map(|&it| classes.keywords(it));
    words.extend(keywords.map(|it| Word::new(it, "keyword")));
    words.extend(
        setting
            .hooks
            .completions
            .iter()
            .flat_map(|hook| hook(file, &completion)),
    );

    let mut seen = HashSet::new();
    let item = |word: &Word| CompletionItem {
        label: word.name.clone(),
        kind: Some(kinds::item(&word.kind)),
        detail: (word.kind != "keyword").then(|| word.kind.clone()),
        documentation: (!word.docs.is_empty()).then(|| word.docs.clone().into()),
        text_edit: Some(
            TextEdit {
                range,
                new_text: word.name.clone(),
            }
            .into(),
        ),
        ..CompletionItem::default()
    };
    let items: Vec<_> = words
        .iter()
        .filter(|it| seen.insert(&it.name))
        .map(item)
        .collect();
    match is_all {
        true => json!(items),
        false => json!({ "isIncomplete": true, "items": items }),
    }
}

/// Where nothing is typed yet, a placeholder is, so that the tree has a use there. Also tells whether
/// these are all.
fn names<R: Copy + PartialEq, T: Copy>(
    file: File<'_, R, T>,
    offset: usize,
    completion: &Completion<R, T>,
    placeholder: &str,
) -> (Vec<Word>, bool) {
    let is_idle = completion.tokens().is_empty() || file.tree().language().grammar.names.is_empty();
    if is_idle {
        return (Vec::new(), true);
    } else if !completion.span().is_empty() {
        return names_at(file, completion.span().start, completion);
    }
    let (before, after) = file.text().split_at(offset);
    // A word that follows must stay one of its own.
    let gap = if after.starts_with(char::is_alphanumeric) {
        " "
    } else {
        ""
    };
    let slots = file
        .world
        .slots_with([(file.id, [before, placeholder, gap, after].concat())]);
    let setting = &file.world.setting;
    setting.with_world(&slots, |world| {
        names_at(world.file(file.id), offset, completion)
    })
}

fn names_at<R: Copy + PartialEq, T: Copy>(
    file: File<'_, R, T>,
    start: usize,
    completion: &Completion<R, T>,
) -> (Vec<Word>, bool) {
    let names = file.names();
    let language = file.tree().language();
    let usage = names.use_at(start).filter(|it| it.span().start == start);
    if let Some(usage) = usage.filter(|usage| file.members(usage).is_some()) {
        return file.candidates(usage, NEIGHBOURS);
    }
    // The tree has one reading of the word, or none, but `f` may yet become `f(a)`.
    let namings = language.grammar.names.iter();
    let starting = namings.filter(|it| {
        completion
            .rules()
            .contains(&language.rules[usize::from(it.node)])
    });
    let mut kinds: Vec<_> = starting.flat_map(|it| it.first_kinds()).collect();
    kinds.retain(|&kind| {
        file.world
            .setting
            .hooks
            .members
            .iter()
            .all(|(member, _)| member != kind)
    });
    kinds.extend(usage.iter().flat_map(|it| it.kinds()));

    let is_definition = names
        .definition_at(start)
        .is_some_and(|it| it.span().start == start);
    if usage.is_none() && !is_definition && completion.rules().is_empty() {
        // Recovery has dropped the unfinished node, such as `goto x`.
        let innermost = completion.enclosing().first();
        let namings = language.grammar.names.iter();
        let open = namings.filter(|it| innermost == Some(&language.rules[usize::from(it.node)]));
        let uses = open.flat_map(|it| it.roles).filter(|it| !it.defines);
        let takes_name = completion.tokens().len() == 1;
        kinds.extend(uses.filter(|_| takes_name).flat_map(|it| it.kinds));
    }
    let mut own = usage.map_or_else(|| names.visible_at(start), |it| names.visible_to(it));
    own.retain(|it| it.span().start != start);
    let typed = file
        .text()
        .get(completion.span().range())
        .unwrap_or_default();
    let (words, is_all) = file.visible(own, typed, &kinds, NEIGHBOURS);
    (words, is_all || kinds.is_empty())
}
