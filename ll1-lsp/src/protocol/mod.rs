//! What any language server needs. The `ll1` command builds its server for grammars on this too.
//!
//! A server is a [`Service`], a function of the texts that the editor has open. All else is shared:
//!
//! ```text
//! input ──messages──▶ server ──a job and a snapshot of the texts──▶ worker that checks
//!                                                                ╰▶ worker that answers
//! ```
//!
//! The server only edits texts and keeps queues, so no grammar or document can keep it from taking a
//! cancellation or a shutdown, and a slow check never delays a completion.

pub mod findings;
pub mod folds;
pub mod highlight;
pub mod history;
mod input;
pub mod rpc;
mod server;
pub mod text;
pub mod uri;
mod worker;
pub mod workspace;

use serde_json::{Value, json};

use findings::Report;
use rpc::{Answer, Request};
pub use server::serve;
pub(crate) use worker::panic_message;
use workspace::Workspace;

/// What a server is for.
pub trait Subject: Send + Sync {
    fn name(&self) -> &str;

    /// Lends a service for the workspace as it is now. Each worker has its own. It is lent since it may
    /// borrow tables that cannot be returned.
    fn with_service(&self, workspace: &Workspace, work: &mut dyn FnMut(&mut dyn Service));

    /// Beside those that all servers have.
    fn capabilities(&self) -> Value;
}

/// It may keep results between calls, but only those that the texts still bear out.
pub trait Service {
    /// What is wrong with the open documents, and with the files that they rest on.
    fn check(&mut self, workspace: &Workspace) -> Report;

    /// Whether it has to be made anew for this workspace.
    fn is_outdated(&self, _workspace: &Workspace) -> bool {
        false
    }

    /// Whether a file that the last check read has changed since.
    fn is_stale(&self, workspace: &Workspace) -> bool;

    fn answer(&mut self, request: &Request, workspace: &Workspace) -> Answer;
}

/// Options that a client has not asked for are left out, as the protocol says.
fn capabilities(subject: &dyn Subject, workspace: &Workspace) -> Value {
    let mut all = subject.capabilities();
    all["positionEncoding"] = "utf-16".into();
    all["textDocumentSync"] = json!({ "openClose": true, "change": 2, "save": true });
    all["semanticTokensProvider"] = highlight::capability();
    all["workspace"] =
        json!({ "workspaceFolders": { "supported": true, "changeNotifications": true } });
    if findings::takes_literals(workspace) {
        all["codeActionProvider"] = json!({ "codeActionKinds": ["quickfix"] });
    } else {
        all["codeActionProvider"] = true.into();
        all["executeCommandProvider"] = json!({ "commands": [findings::APPLY] });
    }
    if all["renameProvider"] == true
        && *workspace.capability("/textDocument/rename/prepareSupport") == true
    {
        all["renameProvider"] = json!({ "prepareProvider": true });
    }
    all
}
