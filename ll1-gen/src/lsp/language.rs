//! The server for the language that a grammar describes: that of `ll1-lsp`, over the interpreter. This part
//! only follows the grammar as it is edited.

use std::convert::Infallible;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use ll1_lsp::language::{Parsed, Parser, Session, Shared, parsed, unchecked};
use ll1_runtime::{Completion, v1};
use lsp_types::DiagnosticSeverity;
use serde_json::Value;

use super::findings::{Finding, Report};
use super::project::{Project, Read};
use super::rpc::{Answer, Request};
use super::workspace::Workspace;
use super::{Service, Subject};
use crate::grammar::{Grammar, NodeId, TokenId};
use crate::inspect::tokens::with_input;
use crate::lower::Overrides;

/// Where a language comes from.
pub struct Definition {
    path: PathBuf,
    overrides: Overrides,
    /// The files of the last version that gave a parser. Either worker may be the only one that saw it.
    last_working: Mutex<Option<Arc<[Read]>>>,
    shared: Shared<NodeId, TokenId>,
}

struct Language<'d> {
    definition: &'d Definition,
    /// The grammar as it is now.
    project: Option<Rc<Project>>,
    /// Its last version that gave a parser, so that a slip in the grammar does not blank the editor.
    working: Option<(Rc<Project>, Session<'d, NodeId, TokenId>)>,
    /// Counts those versions.
    generation: u64,
}

struct Interpreter<'a> {
    grammar: &'a Grammar,
    language: &'a v1::Language<'a, NodeId, TokenId>,
}

impl Parser<NodeId, TokenId> for Interpreter<'_> {
    fn parse<'a>(&'a self, text: &'a str) -> Box<dyn Parsed<NodeId, TokenId> + 'a> {
        parsed(with_input(self.grammar, text, |input| {
            self.language.tree::<Infallible>(0, input, text)
        }))
    }

    fn complete(&self, text: &str, offset: usize) -> Completion<NodeId, TokenId> {
        with_input(self.grammar, text, |input| {
            self.language.complete(0, input, offset)
        })
    }
}

fn interpret<R>(project: &Project, f: impl FnOnce(&Interpreter<'_>) -> R) -> R {
    let compiled = project.outcome().compiled.as_ref();
    let compiled = compiled.expect("only a grammar that compiles becomes a parser");
    let grammar = &project.written.grammar;
    compiled.interpret(|language| f(&Interpreter { grammar, language }))
}

impl Subject for Definition {
    fn name(&self) -> &str {
        "ll1"
    }

    fn service(&self) -> Box<dyn Service + '_> {
        Box::new(Language {
            definition: self,
            project: None,
            working: None,
            generation: 0,
        })
    }

    fn capabilities(&self) -> Value {
        self.shared.capabilities()
    }
}

impl Service for Language<'_> {
    fn check(&mut self, workspace: &Workspace) -> Report {
        let project = self.project(workspace);
        let own = without_grammar(workspace, &project);
        let trouble = self.trouble(&project);
        let mut report = match &mut self.working {
            Some((working, session)) => interpret(working, |parser| session.check(parser, &own)),
            None => {
                let why = || [unchecked(trouble.clone().unwrap_or_default())].into();
                Report {
                    findings: own.documents().map(|it| (it.uri.clone(), why())).collect(),
                    ..Report::default()
                }
            }
        };
        // While the grammar works, its warnings are the business of the other server.
        for file in project.files.iter().filter(|_| trouble.is_some()) {
            let all = project.outcome().findings.iter();
            let own = all
                .filter(|(uri, _)| *uri == file.uri)
                .map(|(_, it)| it.clone());
            report.findings.insert(file.uri.clone(), own.collect());
        }
        Report {
            trouble: trouble.or(report.trouble),
            generation: self.generation,
            ..report
        }
    }

    fn is_stale(&self, workspace: &Workspace) -> bool {
        self.project.as_ref().is_some_and(|project| {
            let has_changed = |(_, session): &(_, Session<'_, _, _>)| {
                session.is_stale(&without_grammar(workspace, project))
            };
            !project.is_current(workspace) || self.working.as_ref().is_some_and(has_changed)
        })
    }

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer {
        let own = without_grammar(workspace, &self.project(workspace));
        match &mut self.working {
            Some((working, session)) => {
                interpret(working, |parser| session.answer(parser, request, &own))
            }
            None => Ok(Value::Null),
        }
    }
}

/// The files of the grammar may be open too, and are not in its language.
fn without_grammar(workspace: &Workspace, project: &Project) -> Workspace {
    workspace.only(|document| project.file(&document.uri).is_none())
}

impl Definition {
    pub fn new(path: PathBuf, overrides: Overrides) -> Self {
        Self {
            shared: Shared::new(&path.file_stem().unwrap_or_default().to_string_lossy()),
            path: std::path::absolute(&path).unwrap_or(path),
            overrides,
            last_working: Mutex::default(),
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

impl Language<'_> {
    /// Reads the grammar again if it has changed.
    fn project(&mut self, workspace: &Workspace) -> Rc<Project> {
        if let Some(project) = self.project.as_ref().filter(|it| it.is_current(workspace)) {
            return Rc::clone(project);
        }
        let Definition {
            path, overrides, ..
        } = self.definition;
        let project = Rc::new(Project::open(path, overrides, workspace));
        let is_new = |working: &Rc<Project>| {
            let old = self.working.as_ref();
            old.is_none_or(|(old, _)| old.reads != working.reads)
                && working.outcome().compiled.is_some()
        };
        if let Some(working) = self.definition.working(&project).filter(is_new) {
            let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(&working.reads);
            let session = interpret(&working, |parser| {
                Session::new(&self.definition.shared, parser, version)
            });
            self.working = Some((working, session));
            self.generation += 1;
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
        let consequence = match self.working {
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
