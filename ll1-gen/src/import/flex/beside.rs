//! Finds the flex file of a yacc grammar.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::{Span, list};
use crate::import::YACC_EXTENSIONS;
use crate::import::reader::Reader;

const EXTENSIONS: [&str; 4] = ["l", "ll", "lex", "flex"];

/// `calc.l` for `calc.y`, or else the only one in the folder that is not named after another grammar. Where
/// the folder's scanners are left out, that is said at `place`.
pub fn scanner(place: Span, reader: &mut Reader) -> Option<PathBuf> {
    let twin = |path: &Path, extensions: &[&str]| {
        let mut twins = extensions.iter().map(|it| path.with_extension(it));
        twins.find(|it| it.is_file())
    };
    let grammar = reader.sources.root().path.clone();
    if let Some(twin) = twin(&grammar, &EXTENSIONS) {
        return Some(twin);
    }
    let folder = std::fs::read_dir(grammar.with_file_name(".")).ok()?;
    let mut all: Vec<_> = folder
        .flatten()
        .map(|it| grammar.with_file_name(it.file_name()))
        .collect();
    all.retain(|path| {
        EXTENSIONS
            .iter()
            .any(|it| path.extension() == Some(OsStr::new(it)))
    });
    all.sort();
    let free: Vec<_> = all
        .iter()
        .filter(|it| twin(it, &YACC_EXTENSIONS).is_none())
        .collect();
    if let [only] = free[..] {
        return Some(only.clone());
    } else if !all.is_empty() {
        let names = all
            .iter()
            .filter_map(|it| Some(it.file_name()?.display().to_string()));
        let message = format!(
            "no scanner has this grammar's name, so none is read: to read {}, pass `--scanner`",
            list(names, "or")
        );
        reader.guessed(place, message);
    }
    None
}
