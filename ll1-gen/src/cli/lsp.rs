//! `ll1 lsp`

use std::io::ErrorKind;

use super::console::{Console, Failure, Status};
use crate::lsp::{Subject, serve};

#[derive(clap::Args)]
pub struct Lsp {
    /// Some clients pass this to every server. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
}

/// As the protocol says, the status is 1 if the client leaves without a shutdown.
pub fn lsp(_args: &Lsp, console: &mut Console<'_>) -> Result<Status, Failure> {
    let subject = Subject::Grammars;
    match serve(&subject, console.out.sink) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Rejected),
        result => Ok(Status::of(result?)),
    }
}
