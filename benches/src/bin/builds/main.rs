//! Prints what parsers cost at build time, by building small crates in a temporary folder.

mod generation;
mod scratch;
mod users;

use std::process::ExitCode;

use ll1_benches::commands::Result;
use scratch::Scratch;

const USAGE: &str = "\
Usage: builds [TABLE...]

Tables (by default all):
  clean     A clean debug build of a crate that parses JSON
  size      What a JSON parser adds to a stripped release binary
  generate  The generator's time beside rustc's, for real grammars and growing ones";

type Table = fn(&Scratch) -> Result<()>;

fn main() -> ExitCode {
    let tables: [(&str, Table); 3] = [
        ("clean", users::clean_builds),
        ("size", users::sizes),
        ("generate", generation::times),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted
        .iter()
        .any(|word| tables.iter().all(|(name, _)| name != word))
    {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    }
    let mut chosen = tables
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name));
    match Scratch::new().and_then(|scratch| chosen.try_for_each(|(_, print)| print(&scratch))) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
