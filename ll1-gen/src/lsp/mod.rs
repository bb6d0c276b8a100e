//! The two language servers: one for `.ll1` files, and one for the language that a grammar describes.
//!
//! Each is a [`Service`], a function of the texts that the editor has open. All else is shared:
//!
//! ```text
//! transport ──messages──▶ server ──a job and a snapshot of the texts──▶ worker that checks
//!                                                                    ╰▶ worker that answers
//! ```
//!
//! The server only edits texts and keeps queues, so no grammar or document can keep it from taking a
//! cancellation or a shutdown, and a slow check never delays a completion.

mod findings;
mod folds;
mod grammar;
mod highlight;
mod language;
mod project;
mod rpc;
mod server;
mod text;
mod transport;
mod uri;
mod worker;
mod workspace;

use std::io::{self, Write};

use serde_json::Value;

use crate::lower::Overrides;
use findings::Report;
pub use language::Definition;
use rpc::{Answer, Request};
use workspace::Workspace;

/// What a server is for.
#[derive(Clone)]
pub enum Subject {
    Grammars(Overrides),
    Language(Definition),
}

/// Serves standard input until the client leaves. Returns whether it asked for a shutdown first.
pub fn serve(subject: &Subject, out: &mut dyn Write) -> io::Result<bool> {
    server::run(subject, io::stdin(), out)
}

/// It may keep results between calls, but only those that the texts still bear out.
trait Service {
    /// What is wrong with the open documents, and with the files that they rest on.
    fn check(&mut self, workspace: &Workspace) -> Report;

    /// Whether a file that the last check read has changed since.
    fn is_stale(&self, workspace: &Workspace) -> bool;

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer;
}

impl Subject {
    fn service(&self) -> Box<dyn Service> {
        match self {
            Self::Grammars(overrides) => Box::new(grammar::Grammars::new(overrides.clone())),
            Self::Language(definition) => Box::new(language::Language::new(definition.clone())),
        }
    }

    fn capabilities(&self) -> Value {
        let mut all = match self {
            Self::Grammars(_) => grammar::capabilities(),
            Self::Language(_) => language::capabilities(),
        };
        all["positionEncoding"] = "utf-16".into();
        all["textDocumentSync"] =
            serde_json::json!({ "openClose": true, "change": 2, "save": true });
        all["codeActionProvider"] = serde_json::json!({ "codeActionKinds": ["quickfix"] });
        all["semanticTokensProvider"] = highlight::capability();
        all
    }
}
