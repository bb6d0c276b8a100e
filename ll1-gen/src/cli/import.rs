//! `ll1 import`

use std::path::PathBuf;
use std::rc::Rc;

use super::args::Output;
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::base::diagnostic::{Diagnostics, Severity};
use crate::base::files::{read_grammar, read_included};
use crate::base::source::Source;
use crate::import::{self, Dialect, Format, Request};

#[derive(clap::Args)]
pub struct Import {
    /// A grammar for ANTLR 4 (.g4), for yacc or Bison (.y, with the .l beside it), or in EBNF (.ebnf)
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The rule to make `pub` [default: the grammar's start]
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// For yacc: the flex file [default: the one beside the grammar]
    #[arg(long, value_name = "FILE")]
    scanner: Option<PathBuf>,
    /// For EBNF: how to read it [default: told from the text]
    #[arg(long)]
    dialect: Option<Dialect>,
    #[command(flatten)]
    output: Output,
}

/// A result that ll1 refuses is written all the same, so that it can be mended.
pub fn import(args: &Import, console: &mut Console<'_>) -> Result<Status, Failure> {
    let name = args.path.display();
    let format = Format::of(&args.path).ok_or_else(|| {
        Failure::Trouble(format!(
            "cannot tell the format of {name}: its name must end in .g4, .y or .ebnf"
        ))
    })?;
    if args.scanner.is_some() && format != Format::Yacc
        || args.dialect.is_some() && format != Format::Ebnf
    {
        let message = "`--scanner` is only for yacc, and `--dialect` only for EBNF";
        return Err(Failure::Trouble(message.into()));
    }
    if let Some(path) = &args.scanner {
        read_included(path).map_err(|error| {
            Failure::Trouble(format!("cannot read {}: {error}", path.display()))
        })?;
    }
    let bytes = read_grammar(&args.path)
        .map_err(|error| Failure::Trouble(format!("cannot read {name}: {error}")))?;
    let output_name = args
        .output
        .path
        .as_ref()
        .map_or("<stdout>".into(), |path| path.display().to_string());
    let request = Request {
        format,
        start: args.rule.as_deref(),
        scanner: args.scanner.as_deref(),
        dialect: args.dialect,
        output_name: &output_name,
        load: Rc::new(read_included),
    };
    let import = import::import(Source::new(&args.path, bytes), &request);
    let mut session = Session {
        sources: import.sources,
        diagnostics: Diagnostics::default(),
        is_json: false,
    };
    let outcome = import
        .outcome
        .map_err(|error| session.diagnostics.push(*error));
    let (result, warnings) = session.accept(outcome.ok(), console)?;
    session.show(&warnings, console);
    console.save(&args.output, &result.sources.root().text, &session.sources)?;

    let errors = result
        .diagnostics
        .iter()
        .filter(|it| it.severity == Severity::Error);
    let errors: Vec<_> = errors.cloned().collect();
    session.sources = result.sources;
    session.show(&errors, console);
    if !errors.is_empty() {
        console.remark(
            "note",
            "the grammar is imported, but needs these errors mended",
        );
    }
    Ok(Status::of(errors.is_empty()))
}
