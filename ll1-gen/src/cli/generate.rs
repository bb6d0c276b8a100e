//! `ll1 generate` and `ll1 check`

use std::io::ErrorKind;
use std::path::Path;

use super::args::{self, Check, Format, Generate, Stage};
use super::console::{Console, Failure, Status};
use super::session::Session;
use crate::grammar::Backend;
use crate::inspect::show::verdict::Verdict;
use crate::inspect::table::Table;
use crate::pipeline::{self, Compiled};
use crate::plan::Goal;

pub fn generate(args: &Generate, console: &mut Console<'_>) -> Result<Status, Failure> {
    let (mut session, mut written) = Session::open(&args.grammar, false)?;
    written.grammar.backend =
        args.backend
            .map_or(written.grammar.backend, |backend| match backend {
                args::Backend::Descent => Backend::Descent,
                args::Backend::Table => Backend::Table,
            });
    let compiled = pipeline::compile(&written, &mut session.diagnostics);
    let code = session.accept(compiled, console)?.source();
    match &args.output.path {
        Some(path) if args.check => compare(path, &code, console),
        _ => console.save(&args.output, &code, &session.sources),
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
    if let Some(stage) = args.dump {
        let compiled = pipeline::compile(&written, &mut session.diagnostics);
        let text = dump(&session.accept(compiled, console)?, stage);
        console.print(text)?;
        return Ok(Status::Success);
    }
    let compiled = pipeline::compile_for(Goal::Interpreting, &written, &mut session.diagnostics);
    let mut diagnostics = session.take_diagnostics()?;
    diagnostics.extend(compiled.iter().flat_map(Compiled::notes));
    let table = written.is_whole.then(|| Table::new(&written.grammar));
    let verdict = Verdict {
        table: table.as_ref(),
        rewrites: compiled.as_ref().map(|compiled| &compiled.rewrites[..]),
    };
    if session.is_json {
        session.print_json_with(verdict.json(), Some(&diagnostics), console)?;
    } else {
        session.show(&diagnostics, console);
        console.print(verdict.text(&session.sources.root().name))?;
    }
    Ok(Status::of(compiled.is_some()))
}

fn dump(compiled: &Compiled, stage: Stage) -> String {
    let Compiled { grammar, plan, .. } = compiled;
    match stage {
        Stage::Automaton => compiled.automaton.display(grammar).to_string(),
        Stage::Spliced => plan.flow.automaton.display(grammar).to_string(),
        Stage::Values => plan.values.display(grammar).to_string(),
        Stage::Machine => plan.machine.display(grammar),
        Stage::Scanner => compiled.generated().scanner.display(grammar).to_string(),
        Stage::Descent => {
            let descent = compiled.generated().descent;
            descent
                .map(|descent| descent.display(grammar).to_string())
                .unwrap_or_default()
        }
    }
}
