//! What can be typed at the cursor.

use std::collections::BTreeSet;
use std::ops::Range;

use lsp_types::{CompletionItem, CompletionItemKind as Kind};

use super::View;
use super::hover::{docs, signature};
use super::names::{Mention, parameters};
use crate::base::diagnostic::Code;
use crate::lsp::project::File;
use crate::syntax::roles::{Item, ItemKind, KEYWORDS, Role};

pub struct Attribute {
    pub name: &'static str,
    places: &'static [Place],
    pub meaning: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Grammar,
    /// Which kind of item is not known until it is typed.
    Item,
    Alternative,
}

const fn on(places: &'static [Place], name: &'static str, meaning: &'static str) -> Attribute {
    Attribute {
        name,
        places,
        meaning,
    }
}

#[rustfmt::skip]
pub const ATTRIBUTES: &[Attribute] = {
    use Place::{Alternative, Grammar, Item};
    &[
        on(&[Alternative], "left", "An infix operator that groups to the left. A higher level binds tighter."),
        on(&[Alternative], "right", "An infix operator that groups to the right. A higher level binds tighter."),
        on(&[Alternative], "nonassoc", "An infix operator that cannot be chained. A higher level binds tighter."),
        on(&[Alternative], "prec", "A prefix or postfix operator. A higher level binds tighter."),
        on(&[Alternative], "node", "The struct that this alternative has in the typed tree."),
        on(&[Alternative], "any_order", "The items may come in any order."),
        on(&[Item, Alternative], "when", "It is there only while these flags hold."),
        on(&[Item, Alternative], "with", "Sets these flags while it is read."),
        on(&[Alternative], "mistake", "A mistake that is foreseen. Where it matches, there is an error with these words."),
        on(&[Item], "after", "The token matches only after one of these."),
        on(&[Item], "joins", "Under `layout`, this skipped text joins two lines."),
        on(&[Item], "override", "Replaces the earlier item of that name."),
        on(&[Item], "named", "The rule makes the nodes of this other rule."),
        on(&[Item], "inline", "The rule makes no node: its children go to its parent."),
        on(&[Alternative], "defines", "A binding names a thing of this kind, in the scope around the node."),
        on(&[Alternative], "refers", "A binding is a use of the nearest name of these kinds."),
        on(&[Item, Alternative], "scope", "Names that are defined inside its node are visible only there."),
        on(&[Item], "greedy", "The rule never ends before one of these tokens, or before any, if it can take it."),
        on(&[Item], "recover", "The value of a rule when its text is broken, or of a token when it is missing."),
        on(&[Item], "label", "The name of a rule or a token in syntax errors."),
        on(&[Item], "soft", "These keywords also serve as this token."),
        on(&[Item], "contextual", "The token matches only where the input can go on with it."),
        on(&[Item], "nested", "Each opener inside the token needs a closer of its own."),
        on(&[Item], "mode", "The modes of the lexer that have this token."),
        on(&[Item], "push", "After this token the lexer enters that mode."),
        on(&[Item], "pop", "After this token the lexer returns to the mode before."),
        on(&[Item, Grammar], "lookahead", "Choices may read as far ahead as they need."),
        on(&[Item, Grammar], "allow", "Turns off a warning."),
        on(&[Grammar], "ast", "Generates a type for each rule, as a view of the tree."),
        on(&[Grammar], "backend", "How the parser runs: `descent` or `table`."),
        on(&[Grammar], "strict", "No rewriting: the grammar must be LL(1) as written."),
        on(&[Grammar], "ignore_case", "Literals match in any letter case."),
        on(&[Grammar], "max_depth", "Input that is nested deeper is an error."),
        on(&[Grammar], "max_height", "A value that more actions have wrapped, one in another, is an error."),
    ]
};

pub fn complete(view: &View, offset: usize) -> Vec<CompletionItem> {
    let file = view.file();
    let word = word_around(file.text.as_str(), offset);
    let mut items = candidates(view, &word, offset).unwrap_or_default();
    for item in &mut items {
        item.text_edit = Some(file.edit(word.clone(), &item.label).into());
    }
    items
}

fn word_around(text: &str, offset: usize) -> Range<usize> {
    let before = text[..offset].trim_end_matches(unicode_ident::is_xid_continue);
    let after = text[offset..].trim_start_matches(unicode_ident::is_xid_continue);
    before.len()..text.len() - after.len()
}

/// They depend on the pieces before the word. `None` inside a comment, a string or Rust.
fn candidates(view: &View, word: &Range<usize>, offset: usize) -> Option<Vec<CompletionItem>> {
    let file = view.file();
    let roles = file.roles();
    let count = roles.pieces_before(word.start);
    let is_inside = |range: &Range<usize>| range.start < word.start && offset <= range.end;
    let is_type = |role| role == Role::Type || role == Role::Code;
    let here = roles.pieces.get(count);
    if roles
        .comments
        .iter()
        .any(|comment| is_inside(&comment.range))
        || here
            .is_some_and(|it| is_inside(&it.range) || is_type(it.role) && it.range.start <= offset)
    {
        return None;
    }
    let keywords = || {
        let words = KEYWORDS.iter().map(|(word, _)| *word).chain(["pub"]);
        Some(words.map(|word| plain(word, Kind::Keyword)).collect())
    };
    let Some(last) = count.checked_sub(1) else {
        return keywords();
    };
    let item = roles.item_of(last);
    let text = |at: usize| file.slice(&roles.pieces[at].range);
    let before = (item.pieces.start..count).rev();
    let bracket = before.clone().find(|&at| matches!(text(at), "[" | "]"));
    match bracket.filter(|&at| text(at) == "[") {
        Some(open) if open == last => Some(attributes(match item.kind {
            ItemKind::Option => Place::Grammar,
            _ if open < item.head => Place::Item,
            _ => Place::Alternative,
        })),
        Some(open) => Some(arguments(view, text(open + 1))),
        None if text(last) == ";" || count <= item.head => keywords(),
        None if item.kind == ItemKind::Rule => {
            let is_in_body = before.clone().any(|at| matches!(text(at), "=" | "|="));
            let mut item_starts = before.clone().filter(|&at| {
                roles.pieces[at].role == Role::Mark && !matches!(text(at), "(" | "|")
            });
            let is_in_test = item_starts
                .next()
                .is_some_and(|at| matches!(text(at), "!" | "&"));
            is_in_body.then(|| names_in_rule(view, item, is_in_test))
        }
        None if item.kind == ItemKind::Flag => None,
        None if item.kind == ItemKind::Layout => Some(names(view, &[ItemKind::Token])),
        None => {
            let is_in_pattern = before.clone().any(|at| matches!(text(at), "=" | "skip"));
            is_in_pattern.then(|| names(view, &[ItemKind::Fragment, ItemKind::Token]))
        }
    }
}

fn attributes(place: Place) -> Vec<CompletionItem> {
    let fitting = ATTRIBUTES.iter().filter(|it| it.places.contains(&place));
    let item = |attribute: &Attribute| CompletionItem {
        documentation: Some(attribute.meaning.to_owned().into()),
        ..plain(attribute.name, Kind::Property)
    };
    fitting.map(item).collect()
}

fn arguments(view: &View, attribute: &str) -> Vec<CompletionItem> {
    let words: BTreeSet<&str> = match attribute {
        "inline" => ["single"].into(),
        "greedy" | "after" => {
            return names(
                view,
                &[ItemKind::Token, ItemKind::ExternToken, ItemKind::Layout],
            );
        }
        "when" | "with" => return names(view, &[ItemKind::Flag]),
        "backend" => ["descent", "table"].into(),
        "allow" => Code::WARNINGS
            .iter()
            .map(|it| it.name())
            .chain(["unused"])
            .collect(),
        "mode" | "push" => view
            .files()
            .into_iter()
            .flat_map(modes)
            .chain(["main"])
            .collect(),
        _ => BTreeSet::new(),
    };
    words.into_iter().map(|it| plain(it, Kind::Value)).collect()
}

fn modes(file: &File) -> impl Iterator<Item = &str> {
    let mut is_mode = false;
    Mention::all(file).filter_map(move |it| {
        if it.piece.role == Role::Attribute {
            is_mode = matches!(it.text(), "mode" | "push");
        }
        (is_mode && it.piece.role == Role::Argument).then(|| it.text())
    })
}

fn names_in_rule(view: &View, rule: &Item, is_in_test: bool) -> Vec<CompletionItem> {
    use ItemKind::{ExternToken, Layout, Rule, Skip, Token};
    let parameters = parameters(view.file(), rule);
    let parameters = parameters.iter().map(|it| plain(it, Kind::TypeParameter));
    parameters
        .chain(names(view, &[Rule, Token, ExternToken, Layout]))
        .chain(names(view, &[Skip]).into_iter().filter(|_| is_in_test))
        .collect()
}

/// What items of these kinds define.
fn names(view: &View, kinds: &[ItemKind]) -> Vec<CompletionItem> {
    let mut seen = BTreeSet::new();
    let all = view.files().into_iter().flat_map(Mention::all);
    let wanted =
        all.filter(|it| it.piece.role == Role::Definition && kinds.contains(&it.item.kind));
    let item = |it: Mention<'_>| {
        let is_rule = it.item.kind == ItemKind::Rule;
        CompletionItem {
            detail: Some(signature(it)),
            documentation: docs(it).map(Into::into),
            ..plain(
                it.text(),
                if is_rule {
                    Kind::Function
                } else {
                    Kind::Constant
                },
            )
        }
    };
    wanted
        .filter(|it| seen.insert(it.text()))
        .map(item)
        .collect()
}

fn plain(label: &str, kind: Kind) -> CompletionItem {
    CompletionItem {
        label: label.into(),
        kind: Some(kind),
        ..CompletionItem::default()
    }
}
