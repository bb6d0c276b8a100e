//! Where a name is defined and used.

use std::collections::HashMap;
use std::ops::Range;

use lsp_types::{DocumentHighlight, DocumentHighlightKind, Location, TextEdit, Uri, WorkspaceEdit};

use super::View;
use crate::lsp::project::File;
use crate::lsp::rpc::{Reason, Refusal};
use crate::lsp::uri;
use crate::syntax::include::beside;
use crate::syntax::roles::{Item, ItemKind, Piece, Role, name_value, names_in_rust, string_value};

/// Pieces that are searched for a rule's parameters. Each name in the rule asks, and a text may lack the `=`.
const MAX_HEADER: usize = 100;

/// A piece that names something, with the item that it stands in.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub file: &'a File,
    pub item: &'a Item,
    pub piece: &'a Piece,
}

#[derive(PartialEq)]
pub enum Symbol {
    /// A rule, a token or a fragment.
    Global(String),
    Flag(String),
    /// Of the rule that it is mentioned in.
    Parameter(String),
    Literal(String),
}

impl<'a> Mention<'a> {
    /// The piece under the cursor. A name counts up to its very end.
    pub fn at(file: &'a File, offset: usize) -> Option<Self> {
        let roles = file.roles();
        let after = roles.pieces_before(offset);
        let near = [Some(after), after.checked_sub(1)].into_iter().flatten();
        let mut near = near.filter(|&at| at < roles.pieces.len()).map(|at| Self {
            file,
            item: roles.item_of(at),
            piece: &roles.pieces[at],
        });
        near.find(|it| {
            let Range { start, end } = it.piece.range;
            let is_word = !matches!(it.piece.role, Role::Mark | Role::AttributeMark);
            is_word && (start..=end).contains(&offset)
        })
    }

    pub fn all_in(file: &'a File, item: &'a Item) -> impl Iterator<Item = Self> {
        let pieces = file.roles().pieces[item.pieces.clone()].iter();
        pieces.map(move |piece| Self { file, item, piece })
    }

    pub fn all(file: &'a File) -> impl Iterator<Item = Self> {
        let items = file.roles().items.iter();
        items.flat_map(move |item| Self::all_in(file, item))
    }

    pub fn text(self) -> &'a str {
        self.file.slice(&self.piece.range)
    }

    pub fn symbol(self) -> Option<Symbol> {
        match self.piece.role {
            Role::Definition | Role::Use if self.is_flag() => {
                name_value(self.text()).map(Symbol::Flag)
            }
            Role::Definition => name_value(self.text()).map(Symbol::Global),
            Role::Parameter => name_value(self.text()).map(Symbol::Parameter),
            Role::Use => {
                let name = name_value(self.text())?;
                let is_in_attribute = self.piece.range.end <= self.head_offset();
                let is_parameter =
                    !is_in_attribute && parameters(self.file, self.item).contains(&name);
                Some(if is_parameter {
                    Symbol::Parameter(name)
                } else {
                    Symbol::Global(name)
                })
            }
            Role::Literal if self.item.kind != ItemKind::Include => {
                string_value(self.text()).map(Symbol::Literal)
            }
            _ => None,
        }
    }

    /// Flags have a namespace of their own.
    fn is_flag(self) -> bool {
        let roles = self.file.roles();
        let before = roles.pieces[..roles.pieces_before(self.piece.range.start)]
            .iter()
            .rev();
        let mut in_list =
            before.take_while(|it| self.file.slice(&it.range) != "]" && it.role != Role::Mark);
        let attribute = in_list.find(|it| it.role == Role::Attribute);
        self.item.kind == ItemKind::Flag
            || attribute.is_some_and(|it| matches!(self.file.slice(&it.range), "when" | "with"))
    }

    pub fn defines(self) -> bool {
        matches!(self.piece.role, Role::Definition | Role::Parameter)
    }

    fn head_offset(self) -> usize {
        let head = self.file.roles().pieces.get(self.item.head);
        head.map_or(usize::MAX, |head| head.range.start)
    }

    fn location(self) -> Location {
        self.file.location(self.piece.range.clone())
    }
}

pub fn parameters(file: &File, item: &Item) -> Vec<String> {
    let pieces = file.roles().pieces[item.head..item.pieces.end].iter();
    let header = pieces
        .take(MAX_HEADER)
        .take_while(|piece| !matches!(file.slice(&piece.range), "=" | "|="));
    let parameters = header.filter(|piece| piece.role == Role::Parameter);
    parameters
        .filter_map(|it| name_value(file.slice(&it.range)))
        .collect()
}

/// All mentions of what the piece at the offset names.
pub fn mentions(view: &View, offset: usize) -> Option<(Symbol, Vec<Mention<'_>>)> {
    let here = Mention::at(view.file(), offset)?;
    let symbol = here.symbol()?;
    let mut found: Vec<_> = match symbol {
        Symbol::Parameter(_) => Mention::all_in(here.file, here.item).collect(),
        _ => view.files().into_iter().flat_map(Mention::all).collect(),
    };
    let is_literal = |it: Mention<'_>| it.piece.role == Role::Literal;
    found.retain(|&it| is_literal(it) == is_literal(here) && it.symbol().as_ref() == Some(&symbol));
    Some((symbol, found))
}

pub fn files_with_name(view: &View, offset: usize) -> Vec<&File> {
    let (_, mentions) = mentions(view, offset).unzip();
    let mut files: Vec<_> = mentions.into_iter().flatten().map(|it| it.file).collect();
    files.dedup_by_key(|file| &file.uri);
    files
}

/// The path of an `include` leads to its file.
pub fn definitions(view: &View, offset: usize) -> Option<Vec<Location>> {
    let here = Mention::at(view.file(), offset)?;
    if here.item.kind == ItemKind::Include {
        let path = beside(&here.file.path, &string_value(here.text())?);
        let location = Location {
            uri: uri::from_path(&path),
            range: lsp_types::Range::default(),
        };
        return path.is_file().then(|| vec![location]);
    }
    let (symbol, mentions) = mentions(view, offset)?;
    let declares = |it: &Mention<'_>| match symbol {
        Symbol::Literal(_) => matches!(it.item.kind, ItemKind::Token | ItemKind::ExternToken),
        _ => it.defines(),
    };
    Some(
        mentions
            .into_iter()
            .filter(declares)
            .map(Mention::location)
            .collect(),
    )
}

pub fn references(view: &View, offset: usize, with_definitions: bool) -> Option<Vec<Location>> {
    let mentions = mentions(view, offset)?.1.into_iter();
    let wanted = mentions.filter(|it| with_definitions || !it.defines());
    Some(wanted.map(Mention::location).collect())
}

pub fn highlights(view: &View, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let mentions = mentions(view, offset)?.1.into_iter();
    let highlight = |it: Mention<'_>| DocumentHighlight {
        range: it.location().range,
        kind: Some(match it.defines() {
            true => DocumentHighlightKind::Write,
            false => DocumentHighlightKind::Read,
        }),
    };
    Some(
        mentions
            .filter(|it| it.file.uri == view.uri)
            .map(highlight)
            .collect(),
    )
}

pub fn prepare_rename(view: &View, offset: usize) -> Option<lsp_types::Range> {
    let here = Mention::at(view.file(), offset)?;
    let is_name = !matches!(here.symbol()?, Symbol::Literal(_));
    is_name.then(|| here.location().range)
}

pub fn rename(view: &View, offset: usize, new: &str) -> Result<Option<WorkspaceEdit>, Refusal> {
    let (old, mentions) = match mentions(view, offset) {
        Some((Symbol::Global(old) | Symbol::Parameter(old) | Symbol::Flag(old), mentions)) => {
            (old, mentions)
        }
        _ => return Ok(None),
    };
    let refuse = |why: String| Err(Refusal(Reason::RequestFailed, why));
    let Some(name) = name_value(new).filter(|name| name != "mut") else {
        return refuse(format!("`{new}` cannot be the name of a rule or a token"));
    };
    let is_parameter = mentions[0].piece.role == Role::Parameter;
    if name != old && is_taken(view, &mentions, &name, is_parameter) {
        return refuse(format!("`{new}` is already a name there"));
    }
    let mut places: Vec<_> = mentions
        .iter()
        .map(|it| (it.file, it.piece.range.clone()))
        .collect();
    // In its rule's Rust, a parameter is the type of its argument.
    let Mention { file, item, .. } = mentions[0];
    for code in Mention::all_in(file, item).filter(|it| is_parameter && it.piece.role.is_rust()) {
        let start = code.piece.range.start;
        let found = names_in_rust(code.text()).filter(|(name, _)| *name == old);
        places.extend(found.map(|(_, at)| (file, start + at.start..start + at.end)));
    }
    let mut changes: HashMap<Uri, Vec<TextEdit>> = HashMap::new();
    for (file, range) in places {
        let edits = changes.entry(file.uri.clone()).or_default();
        edits.push(file.edit(range, new));
    }
    Ok(Some(WorkspaceEdit {
        changes: Some(changes),
        ..WorkspaceEdit::default()
    }))
}

/// Whether the new name would mean two things, or hide one.
fn is_taken(view: &View, mentions: &[Mention<'_>], name: &str, is_parameter: bool) -> bool {
    let is_named = |it: Mention<'_>| matches!(it.symbol(), Some(Symbol::Global(other) | Symbol::Parameter(other)) if other == name);
    if is_parameter {
        return Mention::all_in(mentions[0].file, mentions[0].item).any(is_named);
    }
    let mut everything = view.files().into_iter().flat_map(Mention::all);
    if mentions[0].is_flag() {
        return everything.any(|it| it.symbol() == Some(Symbol::Flag(name.into())));
    }
    let is_hidden = |it: &Mention<'_>| parameters(it.file, it.item).iter().any(|it| it == name);
    everything.any(|it| it.piece.role == Role::Definition && is_named(it))
        || mentions.iter().filter(|it| !it.defines()).any(is_hidden)
}
