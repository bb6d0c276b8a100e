//! `ll1 lsp`

use std::io::ErrorKind;
use std::path::PathBuf;
use std::sync::Arc;

use ll1_lsp::protocol::{Subject, serve};

use super::console::{Console, Failure, Status};
use crate::lower::Overrides;
use crate::lsp::{Definition, Grammars};
use crate::syntax::bnf;

#[derive(clap::Args)]
pub struct Lsp {
    /// Serve the language that this grammar describes [default: serve .ll1 files]
    #[arg(long, value_name = "GRAMMAR")]
    grammar: Option<PathBuf>,
    /// Start from this rule [default: the first `pub` rule]
    #[arg(long, value_name = "NAME", requires = "grammar")]
    rule: Option<String>,
    /// Rewrite nothing: a grammar must be LL(1) as written
    #[arg(long)]
    strict: bool,
    /// Let every rule read as far ahead as its choices need, as #![lookahead] does
    #[arg(long)]
    lookahead: bool,
    /// Let no rule end before this token if it can take it (repeatable)
    #[arg(
        long,
        value_name = "TOKEN",
        allow_hyphen_values = true,
        requires = "grammar"
    )]
    greedy: Vec<String>,
    #[command(flatten)]
    flags: super::args::FlagArgs,
    /// Some clients pass this to every server. There is no other transport.
    #[arg(long, hide = true)]
    stdio: bool,
    /// The editor's process, which the server does not outlive. Some clients pass this too.
    #[arg(long = "clientProcessId", value_name = "ID", hide = true)]
    client: Option<u32>,
}

/// As the protocol says, the status is 1 if the client leaves without a shutdown.
pub fn lsp(args: &Lsp, console: &mut Console<'_>) -> Result<Status, Failure> {
    let overrides = Overrides {
        flags: args.flags.values(),
        fixes_flags: false,
        strict: args.strict,
        lookahead: args.lookahead,
        rule: args.rule.as_deref().map(bnf::rule_name),
        greedy: args.greedy.clone(),
        backend: None,
    };
    let subject: Arc<dyn Subject> = match args.grammar.clone() {
        None => Arc::new(Grammars(overrides)),
        Some(grammar) => Arc::new(Definition::new(grammar, overrides)),
    };
    match serve(subject, args.client, console.out.sink) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(Status::Rejected),
        result => Ok(Status::of(result?)),
    }
}
