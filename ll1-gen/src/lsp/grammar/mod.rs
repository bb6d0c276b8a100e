//! The service for `.ll1` files. What is wrong comes from the stages, as in `ll1 check`. Where things are
//! comes from the roles of the tokens, which a text with errors has too.

mod complete;
mod hover;
mod names;
mod outline;
mod roots;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{DiagnosticSeverity, TextDocumentIdentifier, TextDocumentPositionParams, Uri};
use serde::Deserialize;
use serde_json::{Value, json};

use super::findings::{Finding, Report};
use super::project::{File, Project};
use super::rpc::{Answer, Request};
use super::workspace::Workspace;
use super::{Service, highlight};
use crate::lower::Overrides;
use roots::Includes;

#[derive(Default)]
pub struct Grammars {
    overrides: Overrides,
    includes: Includes,
    /// By their root files.
    projects: HashMap<PathBuf, Rc<Project>>,
    /// Of the workspace when they were last thinned out.
    disk_revision: u64,
}

/// An open file, and the grammars that it is part of. There is at least one.
struct View {
    uri: Uri,
    projects: Vec<Rc<Project>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct DocumentParams {
    text_document: TextDocumentIdentifier,
}

pub fn capabilities() -> Value {
    json!({
        "completionProvider": { "triggerCharacters": ["["] },
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
        "workspaceSymbolProvider": true,
    })
}

impl Service for Grammars {
    fn check(&mut self, workspace: &Workspace) -> Report {
        let projects = self.all_projects(workspace);
        let mut findings: HashMap<Uri, Vec<Finding>> = HashMap::new();
        for (uri, finding) in projects.iter().flat_map(|it| &it.outcome().findings) {
            // A token that one grammar leaves unused may be there for another.
            let is_unused = finding.diagnostic.tags.is_some()
                && finding.diagnostic.severity == Some(DiagnosticSeverity::Warning);
            let agrees = |other: &Rc<Project>| {
                let mut others = other.outcome().findings.iter();
                other.file(uri).is_none() || others.any(|it| it.0 == *uri && it.1 == *finding)
            };
            let known = findings.entry(uri.clone()).or_default();
            if !known.contains(finding) && (!is_unused || projects.iter().all(agrees)) {
                known.push(finding.clone());
            }
        }
        Report {
            findings: findings
                .into_iter()
                .map(|(uri, all)| (uri, all.into()))
                .collect(),
            ..Report::default()
        }
    }

    fn is_stale(&self, workspace: &Workspace) -> bool {
        !self.projects.values().all(|it| it.is_current(workspace))
    }

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer {
        let at = |this: &mut Self, params: &TextDocumentPositionParams| {
            let view = this.view(&params.text_document, workspace)?;
            let offset = view.file().text.offset(params.position);
            Some((view, offset))
        };
        match request.method.strip_prefix("textDocument/").unwrap_or("") {
            "definition" => request.handle(|params| {
                let (view, offset) = at(self, &params)?;
                names::definitions(&view, offset)
            }),
            "documentHighlight" => request.handle(|params| {
                let (view, offset) = at(self, &params)?;
                names::highlights(&view, offset)
            }),
            "references" => request.handle(|params: lsp_types::ReferenceParams| {
                let (view, offset) = at(self, &params.text_document_position_params)?;
                let view = self.widen(view, offset, workspace);
                names::references(&view, offset, params.context.include_declaration)
            }),
            "prepareRename" => request.handle(|params| {
                let (view, offset) = at(self, &params)?;
                names::prepare_rename(&view, offset)
            }),
            "rename" => request.try_handle(|params: lsp_types::RenameParams| {
                let Some((view, offset)) = at(self, &params.text_document_position_params) else {
                    return Ok(None);
                };
                names::rename(
                    &self.widen(view, offset, workspace),
                    offset,
                    &params.new_name,
                )
            }),
            "hover" => request.handle(|params| {
                let (view, offset) = at(self, &params)?;
                hover::hover(&view, offset, workspace)
            }),
            "completion" => request.handle(|params| {
                let (view, offset) = at(self, &params)?;
                Some(complete::complete(&view, offset))
            }),
            "documentSymbol" => request.handle(|params: DocumentParams| {
                let view = self.view(&params.text_document, workspace)?;
                Some(outline::document_symbols(view.file(), workspace))
            }),
            "foldingRange" => request.handle(|params: DocumentParams| {
                let view = self.view(&params.text_document, workspace)?;
                Some(outline::folds(view.file()))
            }),
            "formatting" => request.handle(|params: DocumentParams| {
                outline::format(self.view(&params.text_document, workspace)?.file())
            }),
            "semanticTokens/full" | "semanticTokens/range" => {
                request.handle(|params: highlight::Params| {
                    let view = self.view(&params.text_document, workspace)?;
                    let spans = outline::classes(&view).into_iter();
                    Some(highlight::encode(&view.file().text, &params, spans))
                })
            }
            _ if request.method == "workspace/symbol" => {
                request.handle(|params: lsp_types::WorkspaceSymbolParams| {
                    let projects = self.all_projects(workspace);
                    outline::search(&distinct_files(&projects), &params.query)
                })
            }
            _ => request.unknown(),
        }
    }
}

impl Grammars {
    pub fn new(overrides: Overrides) -> Self {
        Self {
            overrides,
            ..Self::default()
        }
    }

    fn view(&mut self, document: &TextDocumentIdentifier, workspace: &Workspace) -> Option<View> {
        let document = workspace.document(&document.uri)?;
        Some(View {
            uri: document.uri.clone(),
            projects: self.projects_with(&document.path, &document.uri, workspace),
        })
    }

    /// Those of all open documents. Any others are forgotten.
    fn all_projects(&mut self, workspace: &Workspace) -> Vec<Rc<Project>> {
        let mut all = Vec::new();
        for document in workspace.documents() {
            add_new(
                &mut all,
                self.projects_with(&document.path, &document.uri, workspace),
            );
        }
        let is_needed = |project: &Rc<Project>| all.iter().any(|it| Rc::ptr_eq(it, project));
        self.projects.retain(|_, project| is_needed(project));
        all
    }

    /// Adds each grammar that shares a file in which the name at the offset stands, so that renaming it
    /// breaks none of them.
    fn widen(&mut self, mut view: View, offset: usize, workspace: &Workspace) -> View {
        self.includes.forget();
        let mut seen = Vec::new();
        loop {
            let files = names::files_with_name(&view, offset);
            let Some(file) = files.into_iter().find(|file| !seen.contains(&file.uri)) else {
                return view;
            };
            seen.push(file.uri.clone());
            let more = self.projects_with(&file.path, &file.uri, workspace);
            add_new(&mut view.projects, more);
        }
    }

    fn projects_with(&mut self, path: &Path, uri: &Uri, workspace: &Workspace) -> Vec<Rc<Project>> {
        if std::mem::replace(&mut self.disk_revision, workspace.disk_revision) != self.disk_revision
        {
            let is_open = |file: &File| workspace.document(&file.uri).is_some();
            self.projects.retain(|_, it| it.files.iter().any(is_open));
        }
        let roots = self.includes.roots_of(path, workspace).into_iter();
        let mut projects: Vec<_> = roots.map(|root| self.project(&root, workspace)).collect();
        // A root may fail to reach the file after all: its `include` may be broken, or past a limit.
        projects.retain(|project| project.file(uri).is_some());
        if projects.is_empty() {
            projects.push(self.project(path, workspace));
        }
        projects
    }

    fn project(&mut self, root: &Path, workspace: &Workspace) -> Rc<Project> {
        let known = self
            .projects
            .remove(root)
            .filter(|it| it.is_current(workspace));
        let project =
            known.unwrap_or_else(|| Rc::new(Project::open(root, &self.overrides, workspace)));
        self.projects.insert(root.into(), Rc::clone(&project));
        project
    }
}

impl View {
    fn file(&self) -> &File {
        let file = self.projects[0].file(&self.uri);
        file.expect("a view's first grammar has its file")
    }

    fn files(&self) -> Vec<&File> {
        distinct_files(&self.projects)
    }
}

fn add_new(projects: &mut Vec<Rc<Project>>, more: Vec<Rc<Project>>) {
    for project in more {
        if !projects.iter().any(|known| Rc::ptr_eq(known, &project)) {
            projects.push(project);
        }
    }
}

fn distinct_files(projects: &[Rc<Project>]) -> Vec<&File> {
    let mut seen = std::collections::HashSet::new();
    let files = projects.iter().flat_map(|project| project.files.iter());
    files.filter(|file| seen.insert(&file.uri)).collect()
}
