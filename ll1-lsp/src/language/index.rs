//! The files of the workspace, with the names that each offers to the others.
//!
//! Only texts and a few definitions are kept, and no trees: a file is quick to parse again. Both workers
//! use one index, and lock it only for a look-up or to put one file in.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use ll1_runtime::{Definition, Span};

use super::Parser;
use crate::protocol::history::History;
use crate::protocol::text::Text;
use crate::protocol::uri::{self, identity};
use crate::protocol::workspace::{Document, Workspace};

/// How many entries of folders a search looks at.
const MAX_ENTRIES: usize = 200_000;
/// Between two looks at the disk passes this many times as long as one takes.
const REST: u32 = 50;
/// A file that was written this shortly before it was read may be written again with the same time.
const CLOCK_TICK: Duration = Duration::from_millis(20);

/// A path keeps its id for good.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FileId(pub usize);

/// By id. `None` for a file that is gone.
pub type Slots = Vec<Option<Arc<Slot>>>;

pub struct Slot {
    pub document: Arc<Document>,
    /// `None` if the text is the editor's.
    stamp: Option<Stamp>,
    /// The definitions that are global or at the top level, by name.
    pub listed: Vec<Listed>,
}

pub struct Listed {
    pub kind: Arc<str>,
    pub span: Span,
    pub extent: Span,
    pub is_global: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Stamp {
    /// `None` while it is too fresh to trust.
    modified: Option<SystemTime>,
    length: u64,
}

/// The kinds under which files define one global name.
type Definers = Vec<(Arc<str>, FileId)>;

#[derive(Clone, Default)]
pub struct Index {
    /// Of the grammar.
    version: u64,
    /// By [`identity`].
    ids: BTreeMap<PathBuf, FileId>,
    pub slots: Slots,
    globals: BTreeMap<Box<str>, Definers>,
    /// Changes whenever the global names do, or a file on the disk.
    pub generation: u64,
    /// Those of all documents that have been open.
    extensions: Vec<OsString>,
    /// The workspace's `disk_revision` at the last scan.
    scanned: Option<u64>,
    next_look: Option<Instant>,
}

#[derive(Default)]
pub struct SharedIndex {
    index: Mutex<Index>,
    /// Held during a scan, so that the other worker waits for it instead of doing the same.
    scanning: Mutex<()>,
}

pub fn ids(slots: &Slots) -> impl Iterator<Item = FileId> {
    (0..slots.len())
        .filter(|&id| slots[id].is_some())
        .map(FileId)
}

impl Slot {
    pub fn new(
        document: Arc<Document>,
        stamp: Option<Stamp>,
        definitions: &[Definition<'_>],
    ) -> Self {
        let offered = definitions
            .iter()
            .filter(|it| it.is_global() || it.is_top_level());
        let mut offered: Vec<_> = offered.collect();
        offered.sort_by_key(|it| it.name());
        let mut kinds = BTreeMap::<_, Arc<str>>::new();
        let listed = offered.iter().map(|it| Listed {
            kind: Arc::clone(kinds.entry(it.kind()).or_insert_with(|| it.kind().into())),
            span: it.span(),
            extent: it.extent(),
            is_global: it.is_global(),
        });
        Self {
            listed: listed.collect(),
            document,
            stamp,
        }
    }

    /// Of a text that is not open.
    fn parse<R, T>(
        parser: &dyn Parser<R, T>,
        path: PathBuf,
        text: String,
        revision: u64,
        stamp: Option<Stamp>,
    ) -> Self {
        let document = Arc::new(Document {
            uri: uri::from_path(&path),
            path,
            text: Text::new(text),
            version: 0,
            revision,
            history: History::new(revision),
        });
        let parsed = parser.parse(document.text.as_str());
        Self::new(Arc::clone(&document), stamp, &parsed.definitions())
    }

    pub fn name(&self, listed: &Listed) -> &str {
        &self.document.text.as_str()[listed.span]
    }

    pub fn global(&self, name: &str, kind: &str) -> Option<&Listed> {
        let first = self.listed.partition_point(|it| self.name(it) < name);
        let mut named = self.listed[first..]
            .iter()
            .take_while(|it| self.name(it) == name);
        named.find(|it| it.is_global && *it.kind == *kind)
    }

    fn globals(&self) -> impl Iterator<Item = (&str, &Arc<str>)> {
        self.listed
            .iter()
            .filter(|it| it.is_global)
            .map(|it| (self.name(it), &it.kind))
    }
}

impl Index {
    /// The files that define a global name of this kind, in the order in which they were found.
    pub fn definers(&self, name: &str, kind: &str) -> impl Iterator<Item = FileId> {
        let all = self.globals.get(name).into_iter().flatten();
        all.filter(move |(other, _)| **other == *kind)
            .map(|&(_, id)| id)
    }

    /// The global names on both sides of this one in the order of the alphabet, so many on each, or all if they
    /// are few. Also tells whether it is all of them.
    pub fn around(
        &self,
        name: &str,
        count: usize,
    ) -> (impl Iterator<Item = (&str, &Definers)>, bool) {
        let is_all = self.globals.len() <= 3 * count;
        let count = if is_all { usize::MAX } else { count };
        let before = self
            .globals
            .range::<str, _>((Bound::Unbounded, Bound::Excluded(name)));
        let after = self
            .globals
            .range::<str, _>((Bound::Included(name), Bound::Unbounded));
        let near = after.take(count).chain(before.rev().take(count));
        (near.map(|(name, definers)| (&**name, definers)), is_all)
    }

    pub fn id(&self, key: &Path) -> Option<FileId> {
        self.ids.get(key).copied()
    }

    fn id_for(&mut self, key: &Path) -> FileId {
        self.id(key).unwrap_or_else(|| {
            self.slots.push(None);
            let id = FileId(self.slots.len() - 1);
            self.ids.insert(key.into(), id);
            id
        })
    }

    pub fn replace(&mut self, id: FileId, new: Option<Slot>) {
        let old = std::mem::replace(&mut self.slots[id.0], new.map(Arc::new));
        let (old, new) = (old.as_deref(), self.slots[id.0].as_deref());
        let globals = |slot| Option::into_iter(slot).flat_map(Slot::globals);
        if globals(old).eq(globals(new)) {
            return;
        }
        self.generation += 1;
        for (name, _) in globals(old) {
            if let Some(definers) = self.globals.get_mut(name) {
                definers.retain(|&(_, other)| other != id);
                if definers.is_empty() {
                    self.globals.remove(name);
                }
            }
        }
        for (name, kind) in globals(new) {
            let definers = self.globals.entry(name.into()).or_default();
            if let Err(place) =
                definers.binary_search_by(|(other, file)| (file, other).cmp(&(&id, kind)))
            {
                definers.insert(place, (Arc::clone(kind), id));
            }
        }
    }

    /// What a scan would change: the files that are new or differ, each with its key, and those that are gone.
    fn differences(&self, found: &Found, workspace: &Workspace) -> (Vec<PathBuf>, Vec<FileId>) {
        let open: BTreeMap<_, _> = workspace.entries().collect();
        // The other worker may have put in a document that this one's snapshot is too old for.
        let is_open = |key: &PathBuf| {
            let slot = self.id(key).and_then(|id| self.slots[id.0].as_ref());
            open.contains_key(key)
                || slot.is_some_and(|it| {
                    it.stamp.is_none() && it.document.revision > workspace.revision
                })
        };
        let is_known = |key: &PathBuf, stamp: Stamp| {
            let slot = self.id(key).and_then(|id| self.slots[id.0].as_ref());
            slot.is_some_and(|it| it.stamp == Some(stamp) && stamp.modified.is_some())
        };
        let changed = found
            .iter()
            .filter(|&(key, &(_, stamp))| !is_known(key, stamp) && !is_open(key));
        let gone = self.ids.iter().filter(|&(key, id)| {
            self.slots[id.0].is_some() && !found.contains_key(key) && !is_open(key)
        });
        (
            changed.map(|(key, _)| key.clone()).collect(),
            gone.map(|(_, &id)| id).collect(),
        )
    }
}

/// The files on the disk by their keys, each as the editor would spell it.
type Found = BTreeMap<PathBuf, (PathBuf, Stamp)>;

impl SharedIndex {
    pub fn new(index: Index) -> Self {
        Self {
            index: Mutex::new(index),
            scanning: Mutex::default(),
        }
    }

    /// Of these files alone. Their ids are their places in the list.
    pub fn of<R, T>(parser: &dyn Parser<R, T>, files: Vec<(PathBuf, String)>) -> Self {
        let mut index = Index {
            slots: vec![None; files.len()],
            ..Index::default()
        };
        for (id, (path, text)) in files.into_iter().enumerate() {
            index.replace(FileId(id), Some(Slot::parse(parser, path, text, 0, None)));
        }
        Self::new(index)
    }

    /// No code of the user's runs under this lock, so a panic cannot leave the index half changed.
    pub fn lock(&self) -> MutexGuard<'_, Index> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Forgets what another version of the grammar has found.
    pub fn use_version(&self, version: u64) {
        let _turn = self.scanning.lock().unwrap_or_else(PoisonError::into_inner);
        let mut index = self.lock();
        if std::mem::replace(&mut index.version, version) != version {
            index.slots.fill(None);
            index.globals.clear();
            index.generation += 1;
            index.scanned = None;
        }
    }

    pub fn forget_scan(&self) {
        self.lock().scanned = None;
    }

    /// Reads what has changed on the disk, if anything may have. Without `extensions` it only forgets the
    /// documents that have been closed.
    pub fn scan<R, T>(
        &self,
        parser: &dyn Parser<R, T>,
        workspace: &Workspace,
        extensions: Option<&Vec<OsString>>,
    ) {
        let _turn = self.scanning.lock().unwrap_or_else(PoisonError::into_inner);
        if self.lock().scanned >= Some(workspace.disk_revision) {
            return;
        }
        let found = extensions.map_or_else(Found::new, |it| self.look(workspace, it));
        let (changed, gone) = self.lock().differences(&found, workspace);
        // A file on the disk can change while the revision of the workspace does not.
        self.lock().generation += u64::from(!changed.is_empty());
        for id in gone {
            self.lock().replace(id, None);
        }
        for key in changed {
            let (path, stamp) = found[&key].clone();
            // A file that cannot be read defines nothing. An editor hides a byte-order mark.
            let bytes = fs::read(&path).unwrap_or_default();
            let text = String::from_utf8_lossy(&bytes)
                .trim_start_matches('\u{feff}')
                .into();
            let slot = Slot::parse(parser, path, text, workspace.revision, Some(stamp));
            let mut index = self.lock();
            let id = index.id_for(&key);
            index.replace(id, Some(slot));
        }
        self.lock().scanned = Some(workspace.disk_revision);
    }

    /// If it is, the next scan will read the disk.
    pub fn is_stale(&self, workspace: &Workspace, extensions: &[OsString]) -> bool {
        let start = Instant::now();
        if self.lock().next_look.is_some_and(|it| start < it) {
            return false;
        }
        let found = self.look(workspace, extensions);
        let mut index = self.lock();
        let (changed, gone) = index.differences(&found, workspace);
        index.next_look = Some(start + REST * start.elapsed());
        let is_stale = !changed.is_empty() || !gone.is_empty();
        index.scanned.take_if(|_| is_stale);
        is_stale
    }

    fn look(&self, workspace: &Workspace, extensions: &[OsString]) -> Found {
        let extensions = {
            let known = &mut self.lock().extensions;
            known.extend(
                workspace
                    .documents()
                    .filter_map(|it| Some(it.path.extension()?.into())),
            );
            // A grammar that is open beside its language is none of it.
            known.retain(|it| it != "ll1");
            known.sort();
            known.dedup();
            [known, extensions].concat()
        };
        let now = SystemTime::now();
        let mut found = Found::new();
        for folder in workspace.folders.iter() {
            let real = identity(folder);
            for path in files_in(folder, &extensions) {
                let Ok(own) = fs::symlink_metadata(&path) else {
                    continue;
                };
                let (key, file) = match path.strip_prefix(folder) {
                    Ok(rest) if !own.is_symlink() => (real.join(rest), Ok(own)),
                    _ => (identity(&path), fs::metadata(&path)),
                };
                if let Some(file) = file.ok().filter(fs::Metadata::is_file) {
                    let is_fresh = |time: &SystemTime| {
                        now.duration_since(*time).is_ok_and(|age| age < CLOCK_TICK)
                    };
                    let modified = file.modified().ok().filter(|time| !is_fresh(time));
                    found.entry(key).or_insert((
                        path,
                        Stamp {
                            modified,
                            length: file.len(),
                        },
                    ));
                }
            }
        }
        found
    }

    /// All files, with the open ones as this snapshot has them. Also gives those that the index has in
    /// another version, whose slots list nothing.
    pub fn snapshot(&self, workspace: &Workspace) -> (Slots, Vec<FileId>) {
        let mut index = self.lock();
        let open: Vec<_> = workspace
            .entries()
            .map(|(key, document)| (index.id_for(key), document))
            .collect();
        let mut slots = index.slots.clone();
        let mut edited = Vec::new();
        for (id, document) in open {
            let slot = &mut slots[id.0];
            if !slot
                .as_ref()
                .is_some_and(|it| Arc::ptr_eq(&it.document, document))
            {
                *slot = Some(Arc::new(Slot::new(Arc::clone(document), None, &[])));
                edited.push(id);
            }
        }
        (slots, edited)
    }

    /// Unless the index has a later version.
    pub fn put(&self, id: FileId, slot: Slot) {
        let mut index = self.lock();
        let known = index.slots[id.0].as_ref();
        if known.is_none_or(|it| it.document.revision <= slot.document.revision) {
            index.replace(id, Some(slot));
        }
    }
}

/// Those with one of the extensions, in order, outside hidden folders and those of build tools. Links to
/// folders are not followed.
pub fn files_in(folder: &Path, extensions: &[OsString]) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut folders = vec![folder.to_owned()];
    let mut allowance = MAX_ENTRIES;
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(allowance)
        {
            allowance -= 1;
            let name = entry.file_name();
            if name.as_encoded_bytes().starts_with(b".")
                || name == "target"
                || name == "node_modules"
            {
                continue;
            } else if entry.file_type().is_ok_and(|it| it.is_dir()) {
                folders.push(entry.path());
            } else if extensions
                .iter()
                .any(|it| Path::new(&name).extension() == Some(it))
            {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    files
}
