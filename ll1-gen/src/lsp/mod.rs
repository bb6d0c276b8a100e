//! The two language servers: one for `.ll1` files, and one for the language that a grammar describes. Both
//! stand on the crate `ll1-lsp`, and the second is that crate's server over the interpreter.

mod grammar;
mod language;
mod project;

use ll1_lsp::protocol::{Service, Subject, findings, folds, highlight, rpc, text, uri, workspace};
use serde_json::Value;

use crate::lower::Overrides;
pub use language::Definition;

/// The server for `.ll1` files.
pub struct Grammars(pub Overrides);

impl Subject for Grammars {
    fn name(&self) -> &str {
        "ll1"
    }

    fn with_service(&self, _: &workspace::Workspace, work: &mut dyn FnMut(&mut dyn Service)) {
        work(&mut grammar::Grammars::new(self.0.clone()));
    }

    fn capabilities(&self) -> Value {
        grammar::capabilities()
    }
}
