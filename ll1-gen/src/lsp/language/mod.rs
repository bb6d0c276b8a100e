//! The service for the language that a grammar describes. All comes from the interpreter's tree, and so is
//! what a generated `tree_x` would give.

mod classes;
mod errors;
mod ranges;

use std::collections::HashMap;
use std::convert::Infallible;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use lsp_types::{
    CompletionItem, CompletionItemKind, DiagnosticSeverity, FoldingRangeParams, Position,
    SelectionRangeParams, TextDocumentPositionParams, TextEdit, Uri,
};
use serde_json::{Value, json};

use super::findings::{Finding, Report};
use super::project::{Project, Read};
use super::rpc::{Answer, Request};
use super::text::Text;
use super::workspace::{Document, Workspace};
use super::{Service, highlight};
use crate::grammar::{Grammar, NodeId, TokenId};
use crate::inspect::tokens::with_input;
use crate::lower::Overrides;
use crate::pipeline::Compiled;
use classes::Classes;

type Error = ll1_runtime::Error<TokenId, Infallible>;
type Tree<'a> = ll1_runtime::Tree<'a, NodeId, TokenId, Infallible>;
type Node<'a> = ll1_runtime::Node<'a, 'a, NodeId, TokenId>;

/// Where a language comes from.
#[derive(Clone)]
pub struct Definition {
    path: PathBuf,
    overrides: Overrides,
    /// The files of the last version that gave a parser. Either worker may be the only one that saw it.
    last_working: Arc<Mutex<Option<Arc<[Read]>>>>,
}

pub struct Language {
    definition: Definition,
    /// The grammar as it is now.
    project: Option<Rc<Project>>,
    /// From its last version that gave one, so that a slip in the grammar does not blank the editor.
    parser: Option<Parser>,
    /// Counts the parsers.
    generation: u64,
    /// Those of each document under this parser, with its revision.
    findings: HashMap<Uri, (u64, Arc<[Finding]>)>,
}

struct Parser {
    project: Rc<Project>,
    classes: Classes,
}

pub fn capabilities() -> Value {
    json!({
        "completionProvider": {},
        "foldingRangeProvider": true,
        "selectionRangeProvider": true,
    })
}

impl Service for Language {
    fn check(&mut self, workspace: &Workspace) -> Report {
        let project = self.project(workspace);
        let mut report = Report {
            trouble: self.trouble(&project),
            generation: self.generation,
            ..Report::default()
        };
        // While the grammar works, its warnings are the business of the other server.
        if report.trouble.is_some() {
            for file in project.files.iter() {
                let all = project.outcome().findings.iter();
                let own = all
                    .filter(|(uri, _)| *uri == file.uri)
                    .map(|(_, it)| it.clone());
                report.findings.insert(file.uri.clone(), own.collect());
            }
        }
        let mut known = std::mem::take(&mut self.findings);
        for document in workspace
            .documents()
            .filter(|it| project.file(&it.uri).is_none())
        {
            let Some(parser) = &self.parser else {
                let unchecked = errors::unchecked(report.trouble.clone().unwrap_or_default());
                report
                    .findings
                    .insert(document.uri.clone(), [unchecked].into());
                continue;
            };
            let findings = match known.remove(&document.uri) {
                Some((revision, findings)) if revision == document.revision => findings,
                _ => parser.read(document, |tree| errors::findings(document, tree)),
            };
            report
                .findings
                .insert(document.uri.clone(), Arc::clone(&findings));
            self.findings
                .insert(document.uri.clone(), (document.revision, findings));
        }
        report
    }

    fn is_stale(&self, workspace: &Workspace) -> bool {
        self.project
            .as_ref()
            .is_some_and(|it| !it.is_current(workspace))
    }

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer {
        let project = self.project(workspace);
        let open = |uri: &Uri| {
            let document = workspace.document(uri)?;
            let is_in_language = project.file(&document.uri).is_none();
            self.parser.as_ref().zip(is_in_language.then_some(document))
        };
        match request.method.strip_prefix("textDocument/").unwrap_or("") {
            "semanticTokens/full" | "semanticTokens/range" => {
                request.handle(|params: highlight::Params| {
                    let (parser, document) = open(&params.text_document.uri)?;
                    Some(parser.read(document, |tree| {
                        let spans = tree
                            .root()
                            .leaves()
                            .filter_map(|it| parser.classes.of_leaf(it));
                        highlight::encode(&document.text, &params, spans)
                    }))
                })
            }
            "completion" => request.handle(|params: TextDocumentPositionParams| {
                let (parser, document) = open(&params.text_document.uri)?;
                Some(parser.keywords(&document.text, params.position))
            }),
            "foldingRange" => request.handle(|params: FoldingRangeParams| {
                let (parser, document) = open(&params.text_document.uri)?;
                Some(parser.read(document, |tree| ranges::folds(parser, &document.text, tree)))
            }),
            "selectionRange" => request.handle(|params: SelectionRangeParams| {
                let (parser, document) = open(&params.text_document.uri)?;
                Some(parser.read(document, |tree| {
                    let positions = params.positions.iter();
                    let selections =
                        positions.map(|&it| ranges::selection(&document.text, tree, it));
                    selections.collect::<Vec<_>>()
                }))
            }),
            _ => request.unknown(),
        }
    }
}

impl Definition {
    pub fn new(path: PathBuf, overrides: Overrides) -> Self {
        Self {
            path: std::path::absolute(&path).unwrap_or(path),
            overrides,
            last_working: Arc::default(),
        }
    }

    /// The project itself if it gives a parser, else the last that did.
    fn working(&self, project: &Rc<Project>) -> Option<Rc<Project>> {
        let last = || {
            self.last_working
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if project.outcome().compiled.is_some() {
            *last() = Some(Arc::clone(&project.reads));
            return Some(Rc::clone(project));
        }
        let reads = last().clone()?;
        Some(Rc::new(Project::replay(&reads, &self.overrides)))
    }
}

impl Language {
    pub fn new(definition: Definition) -> Self {
        Self {
            definition,
            project: None,
            parser: None,
            generation: 0,
            findings: HashMap::new(),
        }
    }

    /// Reads the grammar again if it has changed.
    fn project(&mut self, workspace: &Workspace) -> Rc<Project> {
        if let Some(project) = self.project.as_ref().filter(|it| it.is_current(workspace)) {
            return Rc::clone(project);
        }
        let Definition {
            path, overrides, ..
        } = &self.definition;
        let project = Rc::new(Project::open(path, overrides, workspace));
        let is_new = |working: &Rc<Project>| {
            let old = self.parser.as_ref();
            old.is_none_or(|old| old.project.reads != working.reads)
                && working.outcome().compiled.is_some()
        };
        if let Some(working) = self.definition.working(&project).filter(is_new) {
            self.parser = Some(Parser {
                classes: Classes::new(&working.written.grammar),
                project: working,
            });
            self.generation += 1;
            self.findings.clear();
        }
        Rc::clone(self.project.insert(project))
    }

    fn trouble(&self, project: &Project) -> Option<String> {
        let mut findings = project.outcome().findings.iter();
        let (uri, Finding { diagnostic, .. }) =
            findings.find(|(_, it)| it.diagnostic.severity == Some(DiagnosticSeverity::Error))?;
        let lsp_types::Message::String(message) = &diagnostic.message else {
            unreachable!("diagnostics are plain text");
        };
        let consequence = match self.parser {
            Some(_) => "its last working version is used",
            None => "nothing is checked",
        };
        Some(format!(
            "The grammar has errors, so {consequence}. {}:{}: {}",
            project.file(uri)?.path.display(),
            diagnostic.range.start.line + 1,
            message.lines().next().unwrap_or_default()
        ))
    }
}

impl Parser {
    fn grammar(&self) -> &Grammar {
        &self.project.written.grammar
    }

    fn compiled(&self) -> &Compiled {
        let compiled = self.project.outcome().compiled.as_ref();
        compiled.expect("only a grammar that compiles becomes a parser")
    }

    /// Those that can stand at the cursor. The editor narrows them down to what has been typed.
    fn keywords(&self, text: &Text, cursor: Position) -> Vec<CompletionItem> {
        let offset = text.offset(cursor);
        let completion = self.compiled().interpret(|language| {
            with_input(self.grammar(), text.as_str(), |input| {
                language.complete(0, input, offset)
            })
        });
        let range = text.range(completion.span().range());
        // The protocol replaces nothing beyond the line.
        if range.start.line != range.end.line {
            return Vec::new();
        }
        let words = completion
            .tokens()
            .iter()
            .flat_map(|&it| self.classes.keywords(it));
        let item = |word: String| CompletionItem {
            label: word.clone(),
            kind: Some(CompletionItemKind::Keyword),
            text_edit: Some(
                TextEdit {
                    range,
                    new_text: word,
                }
                .into(),
            ),
            ..CompletionItem::default()
        };
        words.map(item).collect()
    }

    /// A tree borrows its tables and its text, and is quick to build again, so none is kept.
    fn read<R>(&self, document: &Document, f: impl FnOnce(&Tree<'_>) -> R) -> R {
        let text = document.text.as_str();
        self.compiled().interpret(|language| {
            f(&with_input(self.grammar(), text, |input| {
                language.tree(0, input, text)
            }))
        })
    }
}
