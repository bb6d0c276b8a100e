//! Prints how well recovery does on files with a mistake, and what noise costs it.

mod corpus;
mod faults;
mod languages;
mod mistakes;
mod noise;

use std::path::PathBuf;
use std::process::ExitCode;

use corpus::Corpus;
use ll1_benches::harness::Counting;

const USAGE: &str = "\
Usage: recovery FILES...

FILES are valid .json, .tiny, .lua, .graphql, .py, .proto, .css, .toml.orig and .xml files. The run fails if a
language misses a target.";

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() -> ExitCode {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let corpora = match corpus::load(&paths) {
        Ok(corpora) if !corpora.is_empty() => corpora,
        result => {
            let error = result.err().unwrap_or("no files".into());
            eprintln!("error: {error}\n\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    let meets_targets = [
        print_table(&corpora, faults::HEADER, faults::print_row),
        print_table(&corpora, mistakes::HEADER, mistakes::print_row),
        print_table(&corpora, noise::HEADER, noise::print_row),
    ];
    ExitCode::from(u8::from(meets_targets.contains(&false)))
}

/// Returns whether every language meets the table's targets.
fn print_table(corpora: &[Corpus], header: &str, print_row: fn(&Corpus) -> bool) -> bool {
    println!("{header}");
    let misses = corpora.iter().filter(|corpus| !print_row(corpus)).count();
    println!();
    misses == 0
}
