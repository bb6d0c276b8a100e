//! What the editor has told the server. A clone is a cheap snapshot.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Range, Uri};
use serde::Deserialize;
use serde_json::Value;

use super::history::{History, Untouched};
use super::text::Text;
use super::uri::{self, identity};

#[derive(Clone, Default)]
pub struct Workspace {
    /// By their [`identity`], since one file can have many URIs.
    documents: BTreeMap<PathBuf, Arc<Document>>,
    pub folders: Arc<Vec<PathBuf>>,
    /// What the client said that it can do.
    pub capabilities: Arc<Value>,
    /// Counts all events.
    pub revision: u64,
    /// The last event after which other files may be on the disk.
    pub disk_revision: u64,
}

#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub text: Text,
    /// The client's count of edits. It may start again, or stand still.
    pub version: i32,
    /// That of the workspace at its last edit.
    pub revision: u64,
    pub history: History,
}

/// The version of a document before its last edit. The workers keep the present one until they have the next, so an
/// edit cannot be made in that. It is made in this one, which they have let go of by then, and so copies no text.
pub type Spare = Option<Arc<Document>>;

/// With the protocol's own type, a change whose range is malformed would pass for a whole new text.
#[derive(Deserialize)]
pub struct Change {
    range: Option<Range>,
    text: String,
}

impl Document {
    /// The one edit that makes its text of an older one, which had this revision.
    pub fn edit_since(&self, revision: u64, old: &str) -> Option<(std::ops::Range<usize>, &str)> {
        self.history.edit_since(revision, old, self.text.as_str())
    }

    fn copy_into(&self, spare: Spare) -> Self {
        let spare = spare.and_then(Arc::into_inner);
        let Some(Self {
            mut text, revision, ..
        }) = spare.filter(|it| it.uri == self.uri)
        else {
            return self.clone();
        };
        if let Some((range, new)) = self.edit_since(revision, text.as_str()) {
            text.replace(range, new);
        }
        Self {
            uri: self.uri.clone(),
            path: self.path.clone(),
            text,
            history: self.history.clone(),
            ..*self
        }
    }
}

impl Workspace {
    pub fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values().map(|document| &**document)
    }

    /// Each with its [`identity`].
    pub fn entries(&self) -> impl Iterator<Item = (&PathBuf, &Arc<Document>)> {
        self.documents.iter()
    }

    /// A snapshot with only some of the documents.
    pub fn only(&self, is_kept: impl Fn(&Document) -> bool) -> Self {
        let mut workspace = self.clone();
        workspace.documents.retain(|_, document| is_kept(document));
        workspace
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(&self.key(uri)).map(|it| &**it)
    }

    pub fn document_at(&self, path: &Path) -> Option<&Document> {
        let spelled_so = self.documents().find(|document| document.path == path);
        spelled_so.or_else(|| self.documents.get(&identity(path)).map(|it| &**it))
    }

    /// The client's capability at a path such as `/textDocument/hover`.
    pub fn capability(&self, path: &str) -> &Value {
        self.capabilities.pointer(path).unwrap_or(&Value::Null)
    }

    pub fn open(&mut self, uri: Uri, version: i32, text: String) {
        self.touch_disk();
        let key = self.key(&uri);
        let document = Document {
            path: uri::to_path(&uri),
            uri,
            text: Text::new(text),
            version,
            revision: self.revision,
            history: History::new(self.revision),
        };
        self.documents.insert(key, Arc::new(document));
    }

    pub fn edit(&mut self, uri: &Uri, version: i32, changes: Vec<Change>, spare: &mut Spare) {
        let Some(document) = self.documents.get_mut(&self.key(uri)) else {
            return;
        };
        self.revision += 1;
        let mut next = document.copy_into(spare.take());
        (next.version, next.revision) = (version, self.revision);
        for Change { range, text: new } in changes {
            let all = 0..next.text.as_str().len();
            let range = range.map_or(all, |range| next.text.offsets(range));
            let untouched = Untouched::by(next.text.as_str(), range.clone(), &new);
            next.history.push(self.revision, untouched);
            next.text.replace(range, &new);
        }
        *spare = Some(std::mem::replace(document, Arc::new(next)));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.touch_disk();
        self.documents.remove(&self.key(uri));
    }

    pub fn touch_disk(&mut self) {
        self.revision += 1;
        self.disk_revision = self.revision;
    }

    /// A document keeps its key while it is open, whatever happens to its file.
    pub fn key(&self, uri: &Uri) -> PathBuf {
        let open = self.documents.iter().find(|(_, it)| it.uri == *uri);
        open.map_or_else(|| identity(&uri::to_path(uri)), |(key, _)| key.clone())
    }
}
