//! The server for the language that a grammar describes: that of `ll1-lsp`, over the interpreter. This part
//! only follows the grammar as it is edited.

use std::convert::Infallible;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use ll1_lsp::language::{Edited, Parsed, Parser, Session, Shared, parsed, unchecked};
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

/// It lasts as long as the grammar stays as it is.
struct Language<'a> {
    project: &'a Project,
    /// Over the last version that gave a parser, so that a slip in the grammar does not blank the editor.
    session: Option<Session<'a, NodeId, TokenId>>,
}

struct Interpreter<'a> {
    grammar: &'a Grammar,
    language: &'a v1::Language<'a, NodeId, TokenId>,
    entry: usize,
}

impl Parser<NodeId, TokenId> for Interpreter<'_> {
    fn parse<'a>(&'a self, text: &'a str) -> Box<dyn Parsed<NodeId, TokenId> + 'a> {
        parsed(with_input(self.grammar, text, |input| {
            self.language.tree::<Infallible>(self.entry, input, text)
        }))
    }

    fn open(&self, text: String) -> Option<Box<dyn Edited<NodeId, TokenId> + '_>> {
        let reads_text = self.grammar.extern_type.is_none();
        reads_text.then(|| Box::new(self.language.document::<Infallible>(self.entry, text)) as _)
    }

    fn complete(&self, text: &str, offset: usize) -> Completion<NodeId, TokenId> {
        with_input(self.grammar, text, |input| {
            self.language.complete(self.entry, input, offset)
        })
    }
}

fn interpret<R>(project: &Project, entry: usize, f: impl FnOnce(&Interpreter<'_>) -> R) -> R {
    let compiled = project.outcome().compiled.as_ref();
    let compiled = compiled.expect("only a grammar that compiles becomes a parser");
    let grammar = &project.written.grammar;
    compiled.interpret(|language| {
        f(&Interpreter {
            grammar,
            language,
            entry,
        })
    })
}

impl Subject for Definition {
    fn name(&self) -> &str {
        "ll1"
    }

    fn with_service(&self, workspace: &Workspace, work: &mut dyn FnMut(&mut dyn Service)) {
        let project =
            &Rc::new(self.project(|overrides| Project::open(&self.path, overrides, workspace)));
        let working = self.working(project);
        let Some(working) = working.filter(|it| it.outcome().compiled.is_some()) else {
            return work(&mut Language {
                project,
                session: None,
            });
        };
        let version = BuildHasherDefault::<DefaultHasher>::default().hash_one(&working.reads);
        let entry = self.entry(&working).unwrap_or(0);
        interpret(&working, entry, |parser| {
            let session = Some(Session::new(&self.shared, parser, version));
            work(&mut Language { project, session });
        });
    }

    fn capabilities(&self) -> Value {
        self.shared.capabilities()
    }
}

impl Service for Language<'_> {
    fn check(&mut self, workspace: &Workspace) -> Report {
        let project = self.project;
        let own = without_grammar(workspace, project);
        let trouble = self.trouble(project);
        let mut report = match &mut self.session {
            Some(session) => session.check(&own),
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
            ..report
        }
    }

    fn is_outdated(&self, workspace: &Workspace) -> bool {
        !self.project.is_current(workspace)
    }

    fn is_stale(&self, workspace: &Workspace) -> bool {
        let own = without_grammar(workspace, self.project);
        self.session.as_ref().is_some_and(|it| it.is_stale(&own))
    }

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer {
        let own = without_grammar(workspace, self.project);
        let session = self.session.as_mut();
        session.map_or(Ok(Value::Null), |it| it.answer(request, &own))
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

    /// Which calls count towards the depth depends on all the entry points. So a `pub` rule keeps the others
    /// beside it, as in generated code, unless one of them has an error.
    fn project(&self, read: impl Fn(&Overrides) -> Project) -> Project {
        let whole = read(&Overrides {
            rule: None,
            ..self.overrides.clone()
        });
        let serves = || self.entry(&whole).is_some() && whole.outcome().compiled.is_some();
        match self.overrides.rule.is_none() || serves() {
            true => whole,
            false => read(&self.overrides),
        }
    }

    /// The index of the entry point that `--rule` names.
    fn entry(&self, project: &Project) -> Option<usize> {
        let (grammar, name) = (&project.written.grammar, self.overrides.rule.as_ref()?);
        let mut entries = grammar.entries.iter();
        entries.position(|&rule| grammar.owner(rule).name == *name)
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
        Some(Rc::new(
            self.project(|overrides| Project::replay(&reads, overrides)),
        ))
    }
}

impl Language<'_> {
    fn trouble(&self, project: &Project) -> Option<String> {
        let mut findings = project.outcome().findings.iter();
        let (uri, Finding { diagnostic, .. }) =
            findings.find(|(_, it)| it.diagnostic.severity == Some(DiagnosticSeverity::Error))?;
        let lsp_types::Message::String(message) = &diagnostic.message else {
            unreachable!("diagnostics are plain text");
        };
        let consequence = match self.session {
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
