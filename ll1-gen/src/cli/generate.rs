//! `ll1 generate` and `ll1 check`

use std::io::ErrorKind;
use std::path::Path;

use super::args::{self, Check, Format, Generate};
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::grammar::Backend;
use crate::inspect::show::verdict::Verdict;
use crate::inspect::table::Table;
use crate::pipeline;

pub fn generate(args: &Generate, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, mut written) = Session::open(&args.grammar, false)?;
    written.grammar.backend =
        args.backend
            .map_or(written.grammar.backend, |backend| match backend {
                args::Backend::Descent => Backend::Descent,
                args::Backend::Table => Backend::Table,
            });
    let compiled = pipeline::compile(&written, &mut session.diagnostics);
    let code = session
        .accept(compiled, console)?
        .source(&args.grammar.file_name());
    match &args.output {
        Some(path) if args.check => compare(path, &code, console),
        path => console.save(path.as_deref(), &code, &args.grammar.path),
    }
}

/// A checkout may have changed the line breaks, which makes no difference to rustc.
fn compare(path: &Path, code: &str, console: &mut Console<'_>) -> Result<Status, Failure> {
    let state = match std::fs::read(path) {
        Ok(saved)
            if String::from_utf8_lossy(&saved)
                .trim_start_matches('\u{feff}')
                .lines()
                .eq(code.lines()) =>
        {
            return Ok(Status::Success);
        }
        Ok(_) => "is stale",
        Err(error) if error.kind() == ErrorKind::NotFound => "does not exist",
        Err(error) => {
            return Err(Failure::Trouble(format!(
                "cannot read {}: {error}",
                path.display()
            )));
        }
    };
    console.error(&format!("{} {state}", path.display()));
    console.remark("help", "run the same command without `--check`");
    Ok(Status::Rejected)
}

pub fn check(args: &Check, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, written) = Session::open(&args.grammar, args.format == Format::Json)?;
    let compiled = pipeline::compile(&written, &mut session.diagnostics);
    let diagnostics = session.take_diagnostics()?;
    let table = written.is_whole.then(|| Table::new(&written.grammar));
    let verdict = Verdict {
        table: table.as_ref(),
        automaton: compiled.as_ref().map(|compiled| &compiled.automaton),
    };
    if session.is_json {
        session.print_json_with(verdict.json(), Some(&diagnostics), console)?;
    } else {
        session.show(&diagnostics, console);
        console.print(verdict.text(&session.source.name))?;
    }
    Ok(Status::of(compiled.is_some()))
}
