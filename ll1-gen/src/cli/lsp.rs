//! `ll1 lsp`

use std::io::ErrorKind;
use std::path::PathBuf;

use super::console::{Console, Failure, Status};
use crate::lsp::{Definition, Subject, serve};

#[derive(clap::Args)]
pub struct Lsp {
    /// Serve the language that this grammar describes [default: serve .ll1 files]
    #[arg(long, value_name = "GRAMMAR")]
    grammar: Option<PathBuf>,
    /// Start from this rule [default: the first `pub` rule]
    #[arg(long, value_name = "NAME", requires = "grammar")]
    rule: Option<String>,
    /// Some clients pass this to every server. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

/// As the protocol says, the status is 1 if the client leaves without a shutdown.
pub fn lsp(args: &Lsp, console: &mut Console<'_>) -> Result<Status, Failure> {
    let subject = match args.grammar.clone() {
        None => Subject::Grammars,
        Some(grammar) => Subject::Language(Definition::new(grammar, args.rule.as_deref())),
    };
    match serve(&subject, console.out.sink) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Rejected),
        result => Ok(Status::of(result?)),
    }
}
