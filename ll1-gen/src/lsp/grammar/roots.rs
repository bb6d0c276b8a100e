//! Finds the grammars that a file is part of. Alone, a file of tokens has no entry point, and a name that
//! it defines is used only by files that it does not know of.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use crate::base::files::{identity, read_included};
use crate::base::limits;
use crate::base::source::Source;
use crate::lsp::workspace::Workspace;
use crate::syntax::include::beside;
use crate::syntax::roles::{ItemKind, Roles, string_value};

/// Entries of folders that one search looks at, the nearest first.
const MAX_ENTRIES: usize = 20_000;
/// Folders above an open file that are searched even outside the workspace, its own included.
const NEAR_FOLDERS: usize = 3;

/// Which file includes which. Files go by their [`identity`].
#[derive(Default)]
pub struct Includes {
    files: BTreeMap<PathBuf, Includer>,
    /// Of the workspace when the disk was searched.
    disk_revision: Option<u64>,
    /// Of the workspace when the open documents were read.
    revision: u64,
}

struct Includer {
    /// As the editor would spell it.
    path: PathBuf,
    includes: Vec<PathBuf>,
}

/// For each file, those that name it.
type Includers<'a> = BTreeMap<&'a Path, Vec<&'a Path>>;

impl Includes {
    pub fn forget(&mut self) {
        self.disk_revision = None;
    }

    /// The files that lead to this one, and that no other leads to. Of files that include each other, one
    /// stands for all. Empty if nothing includes it.
    pub fn roots_of(&mut self, path: &Path, workspace: &Workspace) -> Vec<PathBuf> {
        self.update(workspace);
        let mut includers = Includers::new();
        for (key, includer) in &self.files {
            for included in &includer.includes {
                includers.entry(included).or_default().push(key);
            }
        }
        let is_root = |file: &&Path| {
            let above = leading_to(file, &includers);
            let is_in_cycle = |other: &&Path| leading_to(other, &includers).contains(file);
            above.first().is_none_or(|first| first == file) && above.iter().all(is_in_cycle)
        };
        let file = identity(path);
        let roots = leading_to(&file, &includers).into_iter().filter(is_root);
        roots.map(|root| self.files[root].path.clone()).collect()
    }

    fn update(&mut self, workspace: &Workspace) {
        let mut pending = Vec::new();
        if self.disk_revision.replace(workspace.disk_revision) != self.disk_revision {
            *self = Self {
                disk_revision: self.disk_revision,
                ..Self::default()
            };
            pending = grammar_files(workspace);
        }
        let last = std::mem::replace(&mut self.revision, workspace.revision);
        for document in workspace.documents().filter(|it| it.revision > last) {
            let included = included_paths(&document.path, document.text.as_str());
            self.note(&document.path, included, &mut pending);
        }
        while let Some(path) = pending.pop() {
            if !self.files.contains_key(&identity(&path)) {
                let source = Source::new(&path, read_included(&path).unwrap_or_default());
                self.note(&path, included_paths(&path, &source.text), &mut pending);
            }
        }
    }

    fn note(&mut self, path: &Path, included: Vec<PathBuf>, pending: &mut Vec<PathBuf>) {
        let includer = Includer {
            path: path.into(),
            includes: included.iter().map(|it| identity(it)).collect(),
        };
        self.files.insert(identity(path), includer);
        pending.extend(included.into_iter().filter(|it| it.is_file()));
    }
}

/// Through one `include` or more.
fn leading_to<'a>(file: &Path, includers: &Includers<'a>) -> BTreeSet<&'a Path> {
    let mut found = BTreeSet::new();
    let mut pending = includers.get(file).cloned().unwrap_or_default();
    while let Some(file) = pending.pop() {
        if found.insert(file) {
            pending.extend(includers.get(file).into_iter().flatten());
        }
    }
    found
}

fn included_paths(path: &Path, text: &str) -> Vec<PathBuf> {
    if text.len() > limits::FILE_SIZE || !text.contains("include") {
        return Vec::new();
    }
    let text = text.trim_start_matches('\u{feff}');
    let roles = Roles::new(text);
    let includes = roles.items.iter().filter(|it| it.kind == ItemKind::Include);
    let pieces = includes.flat_map(|item| &roles.pieces[item.pieces.clone()]);
    let written = pieces.filter_map(|piece| string_value(&text[piece.range.clone()]));
    written.map(|written| beside(path, &written)).collect()
}

/// The `.ll1` files in the folders just above the open ones, and anywhere in the workspace.
fn grammar_files(workspace: &Workspace) -> Vec<PathBuf> {
    let near = workspace.documents();
    let near = near.flat_map(|it| it.path.ancestors().skip(1).take(NEAR_FOLDERS));
    let near: BTreeSet<_> = near.collect();
    let mut folders: VecDeque<_> = near
        .iter()
        .rev()
        .map(|it| (it.to_path_buf(), false))
        .collect();
    folders.extend(workspace.folders.iter().map(|it| (it.clone(), true)));
    let mut files = Vec::new();
    let mut budget = MAX_ENTRIES;
    while let Some((folder, is_deep)) = folders.pop_front().filter(|_| budget > 0) {
        for entry in fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .take(budget)
        {
            budget -= 1;
            let name = entry.file_name();
            let name = name.to_string_lossy();
            let is_made = name.starts_with('.') || name == "target" || name == "node_modules";
            if name.ends_with(".ll1") {
                files.push(entry.path());
            } else if is_deep && !is_made && entry.file_type().is_ok_and(|it| it.is_dir()) {
                folders.push_back((entry.path(), true));
            }
        }
    }
    files
}
