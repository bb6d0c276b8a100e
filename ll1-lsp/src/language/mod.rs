//! The service for the language that a grammar describes. It knows the grammar only through a [`Parser`],
//! which is generated code or the interpreter of the `ll1` command.
//!
//! | File | Has |
//! |---|---|
//! | `index` | The files of the workspace, with the names that they offer to others. Both workers share it. |
//! | `world` | The files as one job sees them. Each is parsed when it is first needed. |
//! | `file` | What the user's functions get, and the resolution of a name across files. |
//! | `classes`, `kinds` | What each token and each kind of name is to an editor. |
//! | the others | A feature each. |

mod complete;
mod errors;
mod file;
mod index;
mod kinds;
mod navigate;
mod outline;
mod ranges;
mod rename;
mod world;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use ll1_runtime::encoding::Classes;
use ll1_runtime::{Completion, Diagnostic, Use};
use lsp_types::{
    ReferenceParams, RenameParams, SelectionRangeParams, TextDocumentIdentifier,
    TextDocumentPositionParams, Uri, WorkspaceSymbolParams,
};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Word;
use crate::protocol::findings::{Finding, Report};
use crate::protocol::rpc::{Answer, Request};
use crate::protocol::workspace::{Document, Workspace};
use crate::protocol::{Service, highlight};
pub use errors::unchecked;
pub use file::{File, Symbol};
pub(crate) use index::files_in;
use index::{FileId, SharedIndex};
pub use world::{Edited, Parsed, Parser, parsed};
use world::{OpenTrees, Setting, World};

type Members<R, T> =
    dyn for<'a> Fn(File<'a, R, T>, &Use<'_>) -> Option<Vec<Symbol<'a, R, T>>> + Send + Sync;
type OfFile<R, T, Output> = dyn Fn(File<'_, R, T>) -> Output + Send + Sync;
type Hover<R, T> = dyn Fn(File<'_, R, T>, usize) -> Option<String> + Send + Sync;
type Complete<R, T> = dyn Fn(File<'_, R, T>, &Completion<R, T>) -> Vec<Word> + Send + Sync;

/// The user's functions.
pub(crate) struct Hooks<R, T> {
    pub checks: Vec<Box<OfFile<R, T, Vec<Diagnostic>>>>,
    pub format: Option<Box<OfFile<R, T, String>>>,
    pub hover: Option<Box<Hover<R, T>>>,
    pub completions: Vec<Box<Complete<R, T>>>,
    pub built_ins: Option<Box<OfFile<R, T, Vec<Word>>>>,
    pub members: Vec<(String, Box<Members<R, T>>)>,
}

/// What the workers of a server have in common.
pub struct Shared<R, T> {
    name: String,
    pub(crate) extensions: Vec<OsString>,
    pub(crate) hooks: Hooks<R, T>,
    index: SharedIndex,
}

/// What one worker keeps between its jobs, under one version of the grammar.
pub struct Session<'s, R, T> {
    shared: &'s Shared<R, T>,
    parser: &'s dyn Parser<R, T>,
    open: OpenTrees<'s, R, T>,
    /// Tells the versions of the grammar apart.
    version: u64,
    classes: Classes,
    has_names: bool,
    checked: HashMap<Uri, Checked>,
}

/// The findings of a document, and all that they rest on.
struct Checked {
    findings: Arc<[Finding]>,
    trouble: Option<String>,
    /// Of the index.
    generation: u64,
    /// The files that were looked into, each with its revision.
    read: Vec<(FileId, u64)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DocumentParams {
    text_document: TextDocumentIdentifier,
}

impl<R: Copy, T: Copy> Shared<R, T> {
    /// `name` is also the extension of its files.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            extensions: vec![name.into()],
            hooks: Hooks {
                checks: Vec::new(),
                format: None,
                hover: None,
                completions: Vec::new(),
                built_ins: None,
                members: Vec::new(),
            },
            index: SharedIndex::default(),
        }
    }

    /// A grammar may gain names while its server runs, so those features are always there.
    pub fn capabilities(&self) -> Value {
        let triggers: &[&str] = if self.hooks.members.is_empty() {
            &[]
        } else {
            &["."]
        };
        json!({
            "completionProvider": { "triggerCharacters": triggers },
            "definitionProvider": true,
            "documentFormattingProvider": self.hooks.format.is_some(),
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "foldingRangeProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": true,
            "selectionRangeProvider": true,
            "workspaceSymbolProvider": true,
        })
    }

    pub(crate) fn diagnose(
        &self,
        parser: &dyn Parser<R, T>,
        files: Vec<(PathBuf, String)>,
    ) -> Vec<Vec<Diagnostic>> {
        let index = SharedIndex::of(parser, files);
        let setting = Setting {
            parser,
            hooks: &self.hooks,
            index: &index,
            open: &OpenTrees::new(),
        };
        // A world for each, so that only the trees of one check are kept at a time.
        let slots = index.lock().slots.clone();
        let diagnose = |id| setting.with_world(&slots, |world| errors::all(world.file(id)));
        index::ids(&slots).map(diagnose).collect()
    }
}

impl<'s, R: Copy + PartialEq, T: Copy + PartialEq> Session<'s, R, T> {
    pub fn new(shared: &'s Shared<R, T>, parser: &'s dyn Parser<R, T>, version: u64) -> Self {
        let empty = parser.parse("");
        let grammar = empty.language().grammar;
        Self {
            shared,
            parser,
            open: OpenTrees::new(),
            version,
            classes: Classes::new(grammar),
            has_names: !grammar.names.is_empty(),
            checked: HashMap::new(),
        }
    }
}

impl<R: Copy + PartialEq, T: Copy + PartialEq> Service for Session<'_, R, T> {
    fn check(&mut self, workspace: &Workspace) -> Report {
        let mut known = std::mem::take(&mut self.checked);
        self.checked = self.with_world(workspace, |this, world| {
            let generation = world.setting.index.lock().generation;
            let check = |document: &Document| {
                let holds = |old: &Checked| {
                    let is_same =
                        |&(id, revision): &(FileId, u64)| world.revision(id) == Some(revision);
                    old.generation == generation && old.read.iter().all(is_same)
                };
                let checked = known.remove(&document.uri).filter(holds).or_else(|| {
                    let file = world.open(workspace, &document.uri)?;
                    world.take_read();
                    let (findings, trouble) = errors::findings(file, &this.shared.name);
                    Some(Checked {
                        findings,
                        trouble,
                        generation,
                        read: world.take_read(),
                    })
                })?;
                Some((document.uri.clone(), checked))
            };
            workspace.documents().filter_map(check).collect()
        });
        let all = self.checked.iter();
        Report {
            findings: all
                .map(|(uri, it)| (uri.clone(), Arc::clone(&it.findings)))
                .collect(),
            trouble: self
                .checked
                .values()
                .filter_map(|it| it.trouble.clone())
                .min(),
            generation: self.version,
        }
    }

    fn is_stale(&self, workspace: &Workspace) -> bool {
        self.has_names
            && self
                .shared
                .index
                .is_stale(workspace, &self.shared.extensions)
    }

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer {
        // An edit of a file that has changed unseen would garble it.
        if request.method == "textDocument/rename" {
            self.shared.index.forget_scan();
        }
        self.with_world(workspace, |this, world| {
            this.dispatch(world, request, workspace)
        })
    }
}

impl<R: Copy + PartialEq, T: Copy + PartialEq> Session<'_, R, T> {
    fn dispatch(
        &self,
        world: &World<'_, R, T>,
        request: &Request,
        workspace: &Workspace,
    ) -> Answer {
        let classes = &self.classes;
        let open = |document: &TextDocumentIdentifier| world.open(workspace, &document.uri);
        let at = |params: &TextDocumentPositionParams| {
            let file = open(&params.text_document)?;
            Some((file, file.document().text.offset(params.position)))
        };
        match request.method.strip_prefix("textDocument/").unwrap_or("") {
            "semanticTokens/full" | "semanticTokens/range" => {
                request.handle(|params: highlight::Params| {
                    let file = open(&params.text_document)?;
                    Some(highlight::encode(
                        &file.document().text,
                        &params,
                        outline::colours(file, classes),
                    ))
                })
            }
            "foldingRange" => request.handle(|params: DocumentParams| {
                Some(ranges::folds(classes, open(&params.text_document)?))
            }),
            "selectionRange" => request.handle(|params: SelectionRangeParams| {
                let file = open(&params.text_document)?;
                Some(Vec::from_iter(
                    params
                        .positions
                        .iter()
                        .map(|&it| ranges::selection(file, it)),
                ))
            }),
            "documentSymbol" => request.handle(|params: DocumentParams| {
                Some(outline::symbols(open(&params.text_document)?, workspace))
            }),
            "formatting" => request
                .handle(|params: DocumentParams| outline::format(open(&params.text_document)?)),
            "completion" => request.handle(|params| {
                at(&params).map(|(file, at)| complete::complete(file, at, classes))
            }),
            "definition" => request
                .handle(|params| at(&params).and_then(|(file, at)| navigate::definition(file, at))),
            "hover" => request.handle(|params| {
                at(&params).and_then(|(file, at)| navigate::hover(file, at, classes, workspace))
            }),
            "documentHighlight" => request
                .handle(|params| at(&params).and_then(|(file, at)| navigate::highlights(file, at))),
            "references" => request.handle(|params: ReferenceParams| {
                let (file, offset) = at(&params.text_document_position_params)?;
                navigate::references(file, offset, params.context.include_declaration)
            }),
            "prepareRename" => request
                .handle(|params| at(&params).and_then(|(file, at)| rename::prepare(file, at))),
            "rename" => request.try_handle(|params: RenameParams| {
                let place = at(&params.text_document_position_params);
                place
                    .map(|(file, at)| rename::rename(file, at, &params.new_name))
                    .transpose()
            }),
            _ if request.method == "workspace/symbol" => request
                .handle(|params: WorkspaceSymbolParams| outline::search(world, &params.query)),
            _ => request.unknown(),
        }
    }

    /// Brings the index up to the disk and the open documents first.
    fn with_world<Output>(
        &mut self,
        workspace: &Workspace,
        job: impl FnOnce(&Self, &World<'_, R, T>) -> Output,
    ) -> Output {
        let Shared {
            index,
            hooks,
            extensions,
            ..
        } = self.shared;
        let parser = self.parser;
        index.use_version(self.version);
        index.scan(parser, workspace, self.has_names.then_some(extensions));
        let (slots, edited) = index.snapshot(workspace);
        self.update_trees(workspace);
        let setting = Setting {
            parser,
            hooks,
            index,
            open: &self.open,
        };
        setting.with_world(&slots, |world| {
            for &id in &edited {
                let file = world.file(id);
                let definitions = if self.has_names {
                    file.names().definitions()
                } else {
                    &[]
                };
                index.put(
                    id,
                    index::Slot::new(Arc::clone(file.document()), None, definitions),
                );
            }
            job(self, world)
        })
    }

    fn update_trees(&mut self, workspace: &Workspace) {
        let mut known = std::mem::take(&mut self.open);
        for (key, document) in workspace.entries() {
            let Some(id) = self.shared.index.lock().id(key) else {
                continue;
            };
            let tree = match known.remove(&id) {
                Some((old, mut tree)) => {
                    if let Some((range, new)) = document.edit_since(old.revision, tree.text()) {
                        tree.edit(range, new);
                    }
                    debug_assert_eq!(tree.text(), document.text.as_str());
                    Some(tree)
                }
                None => self.parser.open(document.text.as_str().into()),
            };
            self.open
                .extend(tree.map(|tree| (id, (Arc::clone(document), tree))));
        }
    }
}
