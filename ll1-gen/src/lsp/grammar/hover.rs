//! What is known of the name under the cursor.

use lsp_types::{Hover, MarkupContent, MarkupKind};

use super::View;
use super::complete::ATTRIBUTES;
use super::names::{Mention, Symbol, mentions};
use crate::analysis::Sets;
use crate::grammar::{Grammar, TokenSet};
use crate::inspect::tokens::in_order;
use crate::lsp::workspace::Workspace;
use crate::syntax::roles::{ItemKind, Role, doc_value};

/// A hover has no room for more of a set, or for more lines of a pattern.
const MAX_SHOWN: usize = 200;

pub fn hover(view: &View, offset: usize, workspace: &Workspace) -> Option<Hover> {
    let here = Mention::at(view.file(), offset)?;
    let formats = workspace.capability("/textDocument/hover/contentFormat");
    let is_markdown = formats
        .as_array()
        .is_none_or(|it| it.contains(&"markdown".into()));
    let code = |text: String| match is_markdown {
        true => format!("````ll1\n{text}\n````"),
        false => text,
    };
    let mut paragraphs = Vec::new();
    if here.piece.role == Role::Attribute {
        let known = ATTRIBUTES.iter().find(|it| it.name == here.text())?;
        paragraphs.push(known.meaning.to_owned());
    } else {
        let (symbol, mentions) = mentions(view, offset)?;
        let definition = mentions.into_iter().find(|it| it.defines())?;
        paragraphs.push(code(signature(definition)));
        if let Symbol::Global(name) = symbol {
            paragraphs.extend(docs(definition));
            let mut whole = view.projects.iter().filter(|it| it.written.is_whole);
            paragraphs.extend(
                whole
                    .find_map(|it| sets(&it.written.grammar, &name))
                    .map(code),
            );
        }
    }
    let contents = MarkupContent {
        kind: if is_markdown {
            MarkupKind::Markdown
        } else {
            MarkupKind::PlainText
        },
        value: paragraphs.join("\n\n"),
    };
    Some(Hover {
        contents: contents.into(),
        range: Some(here.file.text.range(here.piece.range.clone())),
    })
}

/// A rule's header with its type, or all of a token's declaration.
pub fn signature(definition: Mention<'_>) -> String {
    let Mention { file, item, .. } = definition;
    let is_rule = item.kind == ItemKind::Rule;
    let pieces = &file.roles().pieces[item.head..item.pieces.end];
    let stop = if is_rule { "=" } else { ";" };
    let length = pieces.iter().position(|it| file.slice(&it.range) == stop);
    let pieces = &pieces[..length.unwrap_or(pieces.len()).max(1)];
    let typed = file.slice(&(pieces[0].range.start..pieces[pieces.len() - 1].range.end));
    let is_untyped = is_rule && pieces.iter().all(|piece| piece.role != Role::Type);
    let lines: Vec<_> = typed.lines().take(MAX_SHOWN).collect();
    lines.join("\n") + if is_untyped { ": ()" } else { "" }
}

/// The doc comments before an item, and among its attributes.
pub fn docs(Mention { file, item, .. }: Mention<'_>) -> Option<String> {
    let roles = file.roles();
    let last_before = item.pieces.start.checked_sub(1);
    let start = last_before.map_or(0, |at| roles.pieces[at].range.end);
    let comments = roles.comments_in(start..roles.pieces[item.head].range.start);
    let docs = comments
        .iter()
        .filter_map(|it| doc_value(file.slice(&it.range)));
    let lines: Vec<_> = docs
        .map(|doc| doc.strip_prefix(' ').unwrap_or(&doc).to_owned())
        .collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// For a rule with parameters, those of all its instances together.
fn sets(grammar: &Grammar, name: &str) -> Option<String> {
    let rules = grammar.rules.entries();
    let mut rules = rules
        .filter(|&(id, rule)| rule.is_named() && grammar.owner(id).name == name)
        .peekable();
    rules.peek()?;
    let sets = Sets::new(grammar);
    let mut first = TokenSet::default();
    let mut follow = TokenSet::default();
    let mut is_nullable = false;
    for (id, _) in rules {
        first.add(&sets.first[id]);
        follow.add(&sets.follow[id]);
        is_nullable |= sets.shortest.is_nullable(crate::grammar::Symbol::Rule(id));
    }
    let spell = |set: &TokenSet| {
        let names = in_order(set).map(|token| &grammar.tokens[token].name[..]);
        let mut names: Vec<_> = names.take(MAX_SHOWN + 1).collect();
        names
            .iter_mut()
            .skip(MAX_SHOWN)
            .for_each(|name| *name = "…");
        names.join(" ")
    };
    let empty = if is_nullable { " ε" } else { "" };
    Some(format!(
        "FIRST:  {}{empty}\nFOLLOW: {}",
        spell(&first),
        spell(&follow)
    ))
}
