//! A language server for a language whose parser comes from the `ll1` parser generator.
//!
//! From the grammar alone it gives diagnostics, quick fixes, completion, colours and folding. If the
//! grammar declares its names, it also gives definition, references, rename, outline and hover, across
//! files. What a grammar cannot know, you add as functions.
//!
//! ```
//! use ll1_lsp::{Diagnostic, File, Server, Word};
//! use script::ll1::{Rule, Token};
//!
//! mod script {
//!     ll1_macro::grammar! {
//!         skip r"\s+";
//!         token NAME = r"[a-z]+";
//!         pub script = (task | run)*;
//!         task = #[defines(name: task, global)] "task" name:NAME ";";
//!         run = #[refers(name: task, required)] "run" name:NAME ";";
//!     }
//! }
//!
//! fn short_names(file: File<'_, Rule, Token>) -> Vec<Diagnostic> {
//!     let short = file.symbols().filter(|task| task.name().len() < 3);
//!     short.map(|task| Diagnostic::warning(task.span(), "this name says little")).collect()
//! }
//!
//! let server = Server::new("script", script::tree_script, script::ll1::document_script, script::ll1::complete_script)
//!     .built_ins(|_| vec![Word::new("clean", "task")])
//!     .check(short_names);
//!
//! // `server.serve()` would now talk to an editor. The same checks run without one.
//! let found = server.diagnose([("a.script", "run clean; run go;"), ("b.script", "task go;")]);
//! assert!(found[0].is_empty());
//! assert_eq!(found[1][0].message(), "this name says little");
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod batch;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod language;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod protocol;

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

use ll1_runtime::{Completion, Document, Tree, Use};
use serde_json::Value;

use language::{Edited, Parsed, Parser, Session, Shared};
pub use language::{File, Symbol};
pub use ll1_runtime::{Diagnostic, Edit, Repair, Severity};
use protocol::workspace::Workspace;
use protocol::{Service, Subject};

/// The server for a language. `R` and `T` are the `Rule` and the `Token` of its parser.
///
/// A function of yours that panics fails its request, and the server goes on. None may print to standard
/// output, which is the editor's.
pub struct Server<R, T> {
    name: String,
    parser: Box<dyn Parser<R, T> + Send + Sync>,
    shared: Shared<R, T>,
}

/// A name that no file defines: one that is built in, or one to offer as a completion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    name: String,
    kind: String,
    docs: String,
}

impl Word {
    /// `kind` is a word as in `#[defines]`.
    pub fn new(name: impl Into<String>, kind: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            kind: kind.into(),
            docs: String::new(),
        }
    }

    /// Gives it a text for hover and completion to show.
    #[must_use]
    pub fn with_docs(mut self, docs: impl Into<String>) -> Self {
        self.docs = docs.into();
        self
    }
}

impl<R: Copy + PartialEq + 'static, T: Copy + PartialEq + 'static> Server<R, T> {
    /// Takes the `tree_x`, the `document_x` and the `complete_x` of a generated parser. The files of the workspace that
    /// belong to the language are those whose extension is `name`, or is that of an open file.
    pub fn new<E: Display + 'static>(
        name: &str,
        tree: impl Fn(&str) -> Tree<'_, R, T, E> + Send + Sync + 'static,
        document: impl Fn(String) -> Document<'static, R, T, E> + Send + Sync + 'static,
        complete: impl Fn(&str, usize) -> Completion<R, T> + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            parser: Box::new(Generated {
                tree,
                document,
                complete,
            }),
            shared: Shared::new(name),
        }
    }

    /// Makes the files with this extension part of the language too.
    #[must_use]
    pub fn extension(mut self, extension: &str) -> Self {
        self.shared
            .extensions
            .push(extension.trim_start_matches('.').into());
        self
    }

    /// Adds a check, whose findings are shown beside the errors of syntax and of names. It also runs on
    /// broken input.
    #[must_use]
    pub fn check(
        mut self,
        check: impl Fn(File<'_, R, T>) -> Vec<Diagnostic> + Send + Sync + 'static,
    ) -> Self {
        self.shared.hooks.checks.push(Box::new(check));
        self
    }

    /// Sets the formatter, which gives the whole new text. It is never given a file with syntax errors.
    #[must_use]
    pub fn format(
        mut self,
        format: impl Fn(File<'_, R, T>) -> String + Send + Sync + 'static,
    ) -> Self {
        self.shared.hooks.format = Some(Box::new(format));
        self
    }

    /// Sets what to show, as Markdown, for the text at an offset. Where it gives `None`, a name shows its
    /// definition and the comment before that.
    #[must_use]
    pub fn hover(
        mut self,
        hover: impl Fn(File<'_, R, T>, usize) -> Option<String> + Send + Sync + 'static,
    ) -> Self {
        self.shared.hooks.hover = Some(Box::new(hover));
        self
    }

    /// Adds completions to the keywords and names that can stand at the cursor.
    #[must_use]
    pub fn complete(
        mut self,
        complete: impl Fn(File<'_, R, T>, &Completion<R, T>) -> Vec<Word> + Send + Sync + 'static,
    ) -> Self {
        self.shared.hooks.completions.push(Box::new(complete));
        self
    }

    /// Sets the names that a file can use though no file defines them. A definition hides them.
    #[must_use]
    pub fn built_ins(
        mut self,
        built_ins: impl Fn(File<'_, R, T>) -> Vec<Word> + Send + Sync + 'static,
    ) -> Self {
        self.shared.hooks.built_ins = Some(Box::new(built_ins));
        self
    }

    /// Takes over the uses that can refer to this kind, such as the `b` of `a.b`. The function gives all
    /// that could stand there, or `None` if it cannot tell, and then the use is no error. Definition,
    /// references, rename and completion all follow from that.
    #[must_use]
    pub fn members(
        mut self,
        kind: &str,
        members: impl for<'a> Fn(File<'a, R, T>, &Use<'_>) -> Option<Vec<Symbol<'a, R, T>>>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        self.shared
            .hooks
            .members
            .push((kind.into(), Box::new(members)));
        self
    }

    /// Talks to an editor over standard input and output, until it leaves. An editor may name its process among the
    /// program's arguments, as `--clientProcessId`, and the server then ends with that.
    pub fn serve(self) -> ExitCode {
        match protocol::serve(Arc::new(self), client_process(), &mut std::io::stdout()) {
            Ok(true) => ExitCode::SUCCESS,
            Ok(false) => ExitCode::FAILURE,
            Err(error) => {
                eprintln!("error: {error}");
                ExitCode::FAILURE
            }
        }
    }

    /// What an editor would show for each of these paths and texts, if they were the whole workspace.
    pub fn diagnose(
        &self,
        files: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<String>)>,
    ) -> Vec<Vec<Diagnostic>> {
        let files = files
            .into_iter()
            .map(|(path, text)| (path.as_ref().into(), text.into()));
        self.shared.diagnose(&*self.parser, files.collect())
    }

    /// Checks these files, and those of the language in these folders, as one workspace. Prints what it
    /// finds to standard error. The status is 1 after an error, and 2 if a file cannot be read.
    pub fn check_files(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> ExitCode {
        batch::check(
            self,
            paths.into_iter().map(|path| path.as_ref().into()).collect(),
        )
    }
}

fn client_process() -> Option<u32> {
    let args: Vec<_> = std::env::args_os().collect();
    let line = args.join(" ".as_ref()).into_string().ok()?;
    let (_, rest) = line.split_once(" --clientProcessId")?;
    rest.split(['=', ' ']).nth(1)?.parse().ok()
}

struct Generated<Tree, Open, Complete> {
    tree: Tree,
    document: Open,
    complete: Complete,
}

impl<R: Copy + 'static, T: Copy + 'static, E: Display + 'static, F, D, G> Parser<R, T>
    for Generated<F, D, G>
where
    F: Fn(&str) -> Tree<'_, R, T, E>,
    D: Fn(String) -> Document<'static, R, T, E>,
    G: Fn(&str, usize) -> Completion<R, T>,
{
    fn parse<'a>(&'a self, text: &'a str) -> Box<dyn Parsed<R, T> + 'a> {
        language::parsed((self.tree)(text))
    }

    fn open(&self, text: String) -> Option<Box<dyn Edited<R, T> + '_>> {
        Some(Box::new((self.document)(text)))
    }

    fn complete(&self, text: &str, offset: usize) -> Completion<R, T> {
        (self.complete)(text, offset)
    }
}

impl<R: Copy + PartialEq + 'static, T: Copy + PartialEq + 'static> Subject for Server<R, T> {
    fn name(&self) -> &str {
        &self.name
    }

    fn with_service(&self, _: &Workspace, work: &mut dyn FnMut(&mut dyn Service)) {
        work(&mut Session::new(&self.shared, &*self.parser, 0));
    }

    fn capabilities(&self) -> Value {
        self.shared.capabilities()
    }
}
