//! The files as one job sees them. Only an open one has a tree that outlives the job.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use ll1_runtime::v1::Language;
use ll1_runtime::{Completion, Definition, Diagnostic, Names, Node, Span, Tree};
use lsp_types::Uri;

use super::index::{FileId, SharedIndex, Slot, Slots};
use super::{File, Hooks};
use crate::Word;
use crate::protocol::history::History;
use crate::protocol::text::Text;
use crate::protocol::workspace::{Document, Workspace};

/// A generated parser, or the interpreter.
pub trait Parser<R, T> {
    fn parse<'a>(&'a self, text: &'a str) -> Box<dyn Parsed<R, T> + 'a>;
    /// `None` if it cannot parse a text in parts.
    fn open(&self, text: String) -> Option<Box<dyn Edited<R, T> + '_>>;
    fn complete(&self, text: &str, offset: usize) -> Completion<R, T>;
}

/// A text with a tree that lasts from job to job, whatever the type of its errors.
pub trait Edited<R, T> {
    fn text(&self) -> &str;
    /// Parses only the text near it again.
    fn edit(&mut self, range: Range<usize>, new: &str);
    fn parsed(&self) -> Box<dyn Parsed<R, T> + '_>;
    fn complete(&self, offset: usize) -> Completion<R, T>;
}

impl<R: Copy, T: Copy, E: Display> Edited<R, T> for ll1_runtime::Document<'_, R, T, E> {
    fn text(&self) -> &str {
        self.text()
    }

    fn edit(&mut self, range: Range<usize>, new: &str) {
        self.edit(range, new);
    }

    fn parsed(&self) -> Box<dyn Parsed<R, T> + '_> {
        parsed(self.tree())
    }

    fn complete(&self, offset: usize) -> Completion<R, T> {
        self.complete(offset)
    }
}

/// The trees of the open documents, each with the version that it is of.
pub type OpenTrees<'p, R, T> = BTreeMap<FileId, (Arc<Document>, Box<dyn Edited<R, T> + 'p>)>;

/// A text's tree, whatever the type of its errors. The server knows a tree only through this.
pub trait Parsed<R, T> {
    fn root(&self) -> Node<'_, '_, R, T>;
    fn covering(&self, span: Span) -> Option<Node<'_, '_, R, T>>;
    fn language(&self) -> Language<'_, R, T>;
    fn error_count(&self) -> usize;
    fn errors(&self) -> Box<dyn Iterator<Item = Diagnostic> + '_>;
    fn names(&self) -> &Names<'_>;
    /// Quicker than all names.
    fn definitions(&self) -> Vec<Definition<'_>>;
}

pub fn parsed<'a, R: Copy, T: Copy, E: Display + 'a>(
    tree: Tree<'a, R, T, E>,
) -> Box<dyn Parsed<R, T> + 'a> {
    Box::new((tree, OnceCell::new()))
}

impl<'a, R: Copy, T: Copy, E: Display> Parsed<R, T> for (Tree<'a, R, T, E>, OnceCell<Names<'a>>) {
    fn root(&self) -> Node<'_, '_, R, T> {
        self.0.root()
    }

    fn covering(&self, span: Span) -> Option<Node<'_, '_, R, T>> {
        self.0.covering(span)
    }

    fn language(&self) -> Language<'_, R, T> {
        self.0.language()
    }

    fn error_count(&self) -> usize {
        self.0.errors().len()
    }

    fn errors(&self) -> Box<dyn Iterator<Item = Diagnostic> + '_> {
        Box::new(self.0.errors().iter().map(Diagnostic::from))
    }

    fn names(&self) -> &Names<'_> {
        self.1.get_or_init(|| self.0.names())
    }

    fn definitions(&self) -> Vec<Definition<'_>> {
        self.0.definitions()
    }
}

/// All that a world has beside its files.
pub struct Setting<'w, R, T> {
    pub parser: &'w dyn Parser<R, T>,
    pub(crate) hooks: &'w Hooks<R, T>,
    pub index: &'w SharedIndex,
    pub open: &'w OpenTrees<'w, R, T>,
}

pub struct World<'w, R, T> {
    pub setting: Setting<'w, R, T>,
    pub slots: &'w Slots,
    trees: &'w dyn Trees<R, T>,
    built_ins: Vec<OnceCell<Vec<Word>>>,
    /// The files that have been looked into.
    read: RefCell<BTreeSet<FileId>>,
    /// For a use that the user has resolved, by its file and offset, the same of its definition. Without this,
    /// `a.b.c` would be resolved from its start for each dot.
    pub members: RefCell<BTreeMap<(FileId, usize), (FileId, usize)>>,
    /// How many calls of the user's `members` are under way.
    pub depth: Cell<usize>,
}

/// Hides the lifetime of the cells, which would otherwise be a second one of every [`File`].
trait Trees<R, T> {
    fn get(&self, id: FileId) -> &dyn Parsed<R, T>;
}

struct Cells<'a, R, T> {
    parser: &'a dyn Parser<R, T>,
    open: &'a OpenTrees<'a, R, T>,
    slots: &'a Slots,
    trees: Vec<OnceCell<Box<dyn Parsed<R, T> + 'a>>>,
}

impl<R, T> Trees<R, T> for Cells<'_, R, T> {
    fn get(&self, id: FileId) -> &dyn Parsed<R, T> {
        let document = &slot(self.slots, id).document;
        &**self.trees[id.0].get_or_init(|| match kept(self.open, id, document) {
            Some(tree) => tree.parsed(),
            None => self.parser.parse(document.text.as_str()),
        })
    }
}

/// The tree of an open document, if it is of this version.
fn kept<'a, R, T>(
    open: &'a OpenTrees<'_, R, T>,
    id: FileId,
    document: &Arc<Document>,
) -> Option<&'a dyn Edited<R, T>> {
    let (version, tree) = open.get(&id)?;
    Arc::ptr_eq(version, document).then_some(&**tree)
}

fn slot(slots: &Slots, id: FileId) -> &Slot {
    slots[id.0]
        .as_ref()
        .expect("only a slot that is filled becomes a file")
}

impl<R, T> Setting<'_, R, T> {
    pub fn with_world<Output>(
        &self,
        slots: &Slots,
        job: impl FnOnce(&World<'_, R, T>) -> Output,
    ) -> Output {
        let cells = Cells {
            parser: self.parser,
            open: self.open,
            slots,
            trees: slots.iter().map(|_| OnceCell::new()).collect(),
        };
        job(&World {
            setting: Setting { ..*self },
            slots,
            trees: &cells,
            built_ins: vec![OnceCell::new(); slots.len()],
            read: RefCell::default(),
            members: RefCell::default(),
            depth: Cell::new(0),
        })
    }
}

impl<R: Copy, T: Copy> World<'_, R, T> {
    pub fn file(&self, id: FileId) -> File<'_, R, T> {
        File { world: self, id }
    }

    pub fn files(&self) -> impl Iterator<Item = File<'_, R, T>> {
        super::index::ids(self.slots).map(|id| self.file(id))
    }

    /// `None` if the index has learnt of it only since this job began.
    pub fn get(&self, id: FileId) -> Option<File<'_, R, T>> {
        self.slots.get(id.0)?.as_ref().map(|_| self.file(id))
    }

    /// A document of the snapshot that this world was made for.
    pub fn open(&self, workspace: &Workspace, uri: &Uri) -> Option<File<'_, R, T>> {
        workspace.document(uri)?;
        let id = self.setting.index.lock().id(&workspace.key(uri))?;
        self.get(id)
    }

    pub fn slot(&self, id: FileId) -> &Slot {
        slot(self.slots, id)
    }

    pub fn tree(&self, id: FileId) -> &dyn Parsed<R, T> {
        self.read.borrow_mut().insert(id);
        self.trees.get(id)
    }

    pub fn complete(&self, id: FileId, offset: usize) -> Completion<R, T> {
        let document = &self.slot(id).document;
        match kept(self.setting.open, id, document) {
            Some(tree) => tree.complete(offset),
            None => (self.setting.parser).complete(document.text.as_str(), offset),
        }
    }

    pub fn note_read(&self, id: FileId) {
        self.read.borrow_mut().insert(id);
    }

    pub fn built_ins(&self, id: FileId) -> &[Word] {
        let hook = self.setting.hooks.built_ins.as_ref();
        hook.map_or(&[], |hook| {
            self.built_ins[id.0].get_or_init(|| hook(self.file(id)))
        })
    }

    pub fn revision(&self, id: FileId) -> Option<u64> {
        Some(self.slots.get(id.0)?.as_ref()?.document.revision)
    }

    /// The files that have been looked into since the last call, with their revisions.
    pub fn take_read(&self) -> Vec<(FileId, u64)> {
        // What is remembered would hide the files that it was found in.
        self.members.take();
        let read = self.read.take().into_iter();
        read.filter_map(|id| Some((id, self.revision(id)?)))
            .collect()
    }

    /// The slots, if some files had other texts.
    pub fn slots_with(&self, texts: impl IntoIterator<Item = (FileId, String)>) -> Slots {
        let mut slots = self.slots.clone();
        for (id, text) in texts {
            let old = &self.slot(id).document;
            let document = Document {
                uri: old.uri.clone(),
                path: old.path.clone(),
                text: Text::new(text),
                history: History::new(old.revision),
                ..**old
            };
            slots[id.0] = Some(Arc::new(Slot::new(Arc::new(document), None, &[])));
        }
        slots
    }
}
