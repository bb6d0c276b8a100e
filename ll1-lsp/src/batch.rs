//! Checks files without an editor.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use crate::language::files_in;
use crate::protocol::uri::identity;
use crate::{Diagnostic, Server, Severity};

/// So many of a file's findings are drawn. Nobody reads more, and each takes a pass over the text.
const MAX_DRAWN: usize = 100;

pub fn check<R, T>(server: &Server<R, T>, given: Vec<PathBuf>) -> ExitCode
where
    R: Copy + PartialEq + 'static,
    T: Copy + PartialEq + 'static,
{
    let mut paths = Vec::new();
    for path in given {
        match path.is_dir() {
            true => paths.extend(files_in(&path, &server.shared.extensions)),
            false => paths.push(path),
        }
    }
    // A file that is given twice must not clash with itself.
    let mut seen = std::collections::BTreeSet::new();
    paths.retain(|path| seen.insert(identity(path)));

    let mut errors = std::io::stderr().lock();
    let mut files = Vec::new();
    let mut status = 0;
    for path in &paths {
        match std::fs::read_to_string(path) {
            Ok(text) => files.push((path, text)),
            Err(error) => {
                _ = writeln!(errors, "error: cannot read {}: {error}", path.display());
                status = 2;
            }
        }
    }
    if paths.is_empty() {
        _ = writeln!(errors, "error: there is no .{} file to check", server.name);
        status = 2;
    }
    let is_colored = errors.is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let render = if is_colored {
        Diagnostic::render_colored
    } else {
        Diagnostic::render
    };
    let found = server.diagnose(files.iter().map(|(path, text)| (path, text)));
    for ((path, text), found) in files.iter().zip(found) {
        let name = path.display().to_string();
        for diagnostic in found.iter().take(MAX_DRAWN) {
            _ = writeln!(errors, "{}\n", render(diagnostic, &name, text));
        }
        if found.len() > MAX_DRAWN {
            _ = writeln!(errors, "{name} has {} more\n", found.len() - MAX_DRAWN);
        }
        status = status.max(
            found
                .iter()
                .any(|it| it.severity() == Severity::Error)
                .into(),
        );
    }
    status.into()
}
