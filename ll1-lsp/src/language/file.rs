//! What the user's functions get, and the resolution of a name across files.

use std::path::Path;
use std::sync::Arc;

use ll1_runtime::{Definition, Names, Node, Span, Use};
use lsp_types::Location;

use super::index::FileId;
use super::world::{Parsed, World};
use crate::Word;
use crate::protocol::workspace::Document;

/// How deeply the user's `members` may call on itself. Definitions that go round in a circle get there.
const MAX_DEPTH: usize = 200;

/// A file of the workspace, as the editor has it or else the disk. It is a reference, cheap to copy.
pub struct File<'a, R, T> {
    pub(crate) world: &'a World<'a, R, T>,
    pub(crate) id: FileId,
}

/// A definition in any file of the workspace. It is a reference, cheap to copy.
pub struct Symbol<'a, R, T> {
    file: File<'a, R, T>,
    name: &'a str,
    kind: &'a str,
    span: Span,
    extent: Span,
    pub(crate) is_global: bool,
}

/// What a use refers to.
pub(crate) enum Meaning<'a, R, T> {
    Defined(Symbol<'a, R, T>),
    BuiltIn(&'a Word),
    Unknown,
    /// It is a member of something unknown.
    Unsure,
}

impl<'a, R: Copy, T: Copy> File<'a, R, T> {
    /// Where it is. A document that is not saved yet has a made-up path.
    pub fn path(self) -> &'a Path {
        &self.document().path
    }

    /// All of its text.
    pub fn text(self) -> &'a str {
        self.world.note_read(self.id);
        self.document().text.as_str()
    }

    /// The root of its tree, which the types of `ll1::ast` can be cast from.
    pub fn root(self) -> Node<'a, 'a, R, T> {
        self.tree().root()
    }

    /// The smallest node or leaf that holds all of a span or range.
    pub fn covering(self, span: impl Into<Span>) -> Option<Node<'a, 'a, R, T>> {
        self.tree().covering(span.into())
    }

    /// Whether it has syntax errors. Its tree is then a repaired one.
    pub fn is_broken(self) -> bool {
        self.tree().error_count() > 0
    }

    /// Its definitions and uses, resolved only within the file.
    pub fn names(self) -> &'a Names<'a> {
        self.tree().names()
    }

    /// All that it defines, in the order of its text.
    pub fn symbols(self) -> impl Iterator<Item = Symbol<'a, R, T>> {
        self.names()
            .definitions()
            .iter()
            .map(move |it| self.symbol(it))
    }

    /// What the name at an offset defines or refers to, in whichever file. `None` for an unknown name, and
    /// for one that is built in.
    pub fn symbol_at(self, offset: usize) -> Option<Symbol<'a, R, T>> {
        self.meaning_at(offset)?.1.symbol()
    }

    /// The symbols that the uses in this file refer to, each with its use.
    pub fn references(self) -> impl Iterator<Item = (&'a Use<'a>, Symbol<'a, R, T>)> {
        let uses = self.names().uses().iter();
        uses.filter_map(move |usage| Some((usage, self.resolve(usage).symbol()?)))
    }

    pub(crate) fn tree(self) -> &'a dyn Parsed<R, T> {
        self.world.tree(self.id)
    }

    pub(crate) fn document(self) -> &'a Arc<Document> {
        &self.world.slot(self.id).document
    }

    pub(crate) fn range(self, span: Span) -> lsp_types::Range {
        self.document().text.range(span.range())
    }

    pub(crate) fn location(self, span: Span) -> Location {
        Location {
            uri: self.document().uri.clone(),
            range: self.range(span),
        }
    }

    pub(crate) fn symbol(self, definition: &Definition<'a>) -> Symbol<'a, R, T> {
        Symbol {
            file: self,
            name: definition.name(),
            kind: definition.kind(),
            span: definition.span(),
            extent: definition.extent(),
            is_global: definition.is_global(),
        }
    }

    /// The name that a cursor touches, and what it means. Of two, the one that starts there counts.
    pub(crate) fn meaning_at(self, offset: usize) -> Option<(Span, Meaning<'a, R, T>)> {
        let names = self.names();
        match (names.definition_at(offset), names.use_at(offset)) {
            (Some(definition), usage)
                if usage.is_none_or(|it| it.span().start <= definition.span().start) =>
            {
                Some((definition.span(), Meaning::Defined(self.symbol(definition))))
            }
            (_, usage) => usage.map(|usage| (usage.span(), self.resolve(usage))),
        }
    }

    /// A member is whatever the user says. Any other name is looked for in its scopes, then in the other
    /// files, and then among those that are built in.
    pub(crate) fn resolve(self, usage: &Use<'_>) -> Meaning<'a, R, T> {
        let (name, kinds) = (usage.name(), usage.kinds());
        let key = (self.id, usage.span().start);
        let known = self.world.members.borrow().get(&key).copied();
        if let Some((id, offset)) = known {
            let file = self.world.file(id);
            let definition = file.names().definition_at(offset);
            return definition.map_or(Meaning::Unknown, |it| Meaning::Defined(file.symbol(it)));
        } else if let Some(members) = self.members(usage) {
            let Some(members) = members else {
                return Meaning::Unsure;
            };
            let found = members.into_iter().find(|it| it.name == name);
            let place = found.map(|it| (key, (it.file.id, it.span.start)));
            self.world.members.borrow_mut().extend(place);
            return found.map_or(Meaning::Unknown, Meaning::Defined);
        }
        let local = self.names().definition_of(usage).map(|it| self.symbol(it));
        let global = || {
            kinds
                .iter()
                .find_map(|kind| self.global_elsewhere(name, kind))
        };
        if let Some(symbol) = local.or_else(global) {
            return Meaning::Defined(symbol);
        }
        let mut built_ins = self.world.built_ins(self.id).iter();
        let built_in = built_ins.find(|it| it.name == name && kinds.contains(&&it.kind[..]));
        built_in.map_or(Meaning::Unknown, Meaning::BuiltIn)
    }

    /// `None` unless the user resolves this use, and then what they say.
    pub(crate) fn members(self, usage: &Use<'_>) -> Option<Option<Vec<Symbol<'a, R, T>>>> {
        let mut hooks = self.world.setting.hooks.members.iter();
        let (_, members) = hooks.find(|(kind, _)| usage.kinds().contains(&&kind[..]))?;
        let depth = self.world.depth.get();
        self.world.depth.set(depth + 1);
        let mut found = (depth < MAX_DEPTH).then(|| members(self, usage)).flatten();
        self.world.depth.set(depth);
        if let Some(found) = &mut found {
            found.retain(|it| usage.kinds().contains(&it.kind));
        }
        Some(found)
    }

    pub(crate) fn global_elsewhere(self, name: &str, kind: &str) -> Option<Symbol<'a, R, T>> {
        let other = self
            .world
            .setting
            .index
            .lock()
            .definers(name, kind)
            .find(|&id| id != self.id)?;
        self.world.get(other)?.global(name, kind)
    }

    /// The index spares a file from being parsed, unless it is behind this job's text.
    fn global(self, name: &str, kind: &str) -> Option<Symbol<'a, R, T>> {
        let slot = self.world.slot(self.id);
        match slot.global(name, kind) {
            Some(listed) => Some(Symbol {
                file: self,
                name: slot.name(listed),
                kind: &listed.kind,
                span: listed.span,
                extent: listed.extent,
                is_global: true,
            }),
            None => self
                .symbols()
                .find(|it| it.is_global && it.name == name && it.kind == kind),
        }
    }

    /// The names that could stand in place of a use, each with its kind, the nearest first. Of many global
    /// ones there are `count` on each side of its own name. Also tells whether that is all.
    pub(crate) fn candidates(self, usage: &Use<'_>, count: usize) -> (Vec<Word>, bool) {
        match self.members(usage) {
            Some(members) => {
                let members = members.into_iter().flatten();
                (
                    members.map(|it| Word::new(it.name, it.kind)).collect(),
                    true,
                )
            }
            None => self.visible(
                self.names().visible_to(usage),
                usage.name(),
                usage.kinds(),
                count,
            ),
        }
    }

    /// The same for these definitions of the file, and all from outside it.
    pub(crate) fn visible(
        self,
        own: Vec<&Definition<'_>>,
        name: &str,
        kinds: &[&str],
        count: usize,
    ) -> (Vec<Word>, bool) {
        let mut words: Vec<_> = own
            .iter()
            .map(|it| Word::new(it.name(), it.kind()))
            .collect();
        words.extend_from_slice(self.world.built_ins(self.id));
        words.retain(|it| kinds.contains(&&it.kind[..]));
        let index = self.world.setting.index.lock();
        let (globals, is_all) = index.around(name, count);
        for (name, definers) in globals {
            let fits =
                |(kind, id): &&(Arc<str>, FileId)| *id != self.id && kinds.contains(&&**kind);
            words.extend(
                definers
                    .iter()
                    .find(fits)
                    .map(|(kind, _)| Word::new(name, &**kind)),
            );
        }
        (words, is_all)
    }
}

impl<'a, R: Copy, T: Copy> Symbol<'a, R, T> {
    /// The file that defines it.
    pub fn file(self) -> File<'a, R, T> {
        self.file
    }

    /// The text of its binding.
    pub fn name(self) -> &'a str {
        self.name
    }

    /// As `#[defines]` spells it.
    pub fn kind(self) -> &'a str {
        self.kind
    }

    /// Of its name, in its own file.
    pub fn span(self) -> Span {
        self.span
    }

    /// The node that defines it.
    pub fn node(self) -> Node<'a, 'a, R, T> {
        let smallest = self
            .file
            .covering(self.extent)
            .expect("a definition lies in its file");
        let is_own = smallest.rule().is_some();
        smallest.parent().filter(|_| !is_own).unwrap_or(smallest)
    }

    /// What is defined directly inside its node, such as the fields of a record.
    pub fn members(self) -> Vec<Self> {
        let all = self.file.names().definitions();
        let first = all.partition_point(|it| it.span().start < self.extent.start);
        let inside = all[first..]
            .iter()
            .take_while(|it| it.span().start < self.extent.end);
        let mut members: Vec<Self> = Vec::new();
        for inner in inside.filter(|it| holds(self.extent, it.extent())) {
            while members
                .pop_if(|last| holds(inner.extent(), last.extent))
                .is_some()
            {}
            if members
                .last()
                .is_none_or(|last| !holds(last.extent, inner.extent()))
            {
                members.push(self.file.symbol(inner));
            }
        }
        members
    }

    pub(crate) fn extent(self) -> Span {
        self.extent
    }
}

/// Whether a span lies in another, and is not the same.
pub(crate) fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end && outer != inner
}

impl<'a, R, T> Meaning<'a, R, T> {
    pub fn symbol(self) -> Option<Symbol<'a, R, T>> {
        match self {
            Self::Defined(symbol) => Some(symbol),
            _ => None,
        }
    }
}

impl<R, T> Clone for File<'_, R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for File<'_, R, T> {}

impl<R, T> PartialEq for File<'_, R, T> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl<R, T> Clone for Symbol<'_, R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for Symbol<'_, R, T> {}

impl<R, T> PartialEq for Symbol<'_, R, T> {
    fn eq(&self, other: &Self) -> bool {
        (self.file, self.span, self.kind) == (other.file, other.span, other.kind)
    }
}
