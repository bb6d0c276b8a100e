//! Times our parsers of real languages beside the best known ones: on whole files, on small files,
//! on a file with an error, and on edits.

mod inputs;
mod language;
mod tables;
mod typing;

#[cfg(feature = "javascript")]
mod javascript;
#[cfg(feature = "python")]
mod python;
#[cfg(feature = "sql")]
mod sql;

use std::path::PathBuf;
use std::process::ExitCode;

use ll1_harness::Input;

const USAGE: &str = "\
Usage: languages [OPTIONS] [PATHS...]

PATHS are .py, .js and .sql files, or folders of them. Without a .sql file, SQL is generated.

Options:
  --rows TEXT[,TEXT]  Rows whose title contains every word of a TEXT. A title is the language, the
                      table (whole, small, error or key) and the contender, as in `python whole tree_x`
  --rounds N          Rounds to take the median of [default: 11]
  -h, --help          This text";

struct Options {
    paths: Vec<PathBuf>,
    rows: String,
    rounds: usize,
}

impl Options {
    fn wants(&self, title: &str) -> bool {
        let title = title.to_lowercase();
        let mut texts = self.rows.split(',');
        texts.any(|text| text.split_whitespace().all(|word| title.contains(word)))
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments
        .iter()
        .any(|word| word == "-h" || word == "--help")
    {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match parse_options(arguments).and_then(|options| run(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn parse_options(arguments: Vec<String>) -> Result<Options, String> {
    let mut options = Options {
        paths: Vec::new(),
        rows: String::new(),
        rounds: 11,
    };
    let mut arguments = arguments.into_iter();
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--rows" => options.rows = value()?.to_lowercase(),
            "--rounds" => match value()?.parse() {
                Ok(rounds @ 1..) => options.rounds = rounds,
                _ => return Err("--rounds needs a whole number above zero".to_owned()),
            },
            _ if argument.starts_with('-') => return Err(format!("unknown option {argument}")),
            _ => options.paths.push(argument.into()),
        }
    }
    Ok(options)
}

fn run(options: &Options) -> Result<(), String> {
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; pass --release for times that mean something");
    }
    let languages = [
        #[cfg(feature = "python")]
        python::language(),
        #[cfg(feature = "javascript")]
        javascript::language(),
        #[cfg(feature = "sql")]
        sql::language(),
    ];
    let mut printed = false;
    for language in &languages {
        let mut documents = inputs::read(&options.paths, language.extension)?;
        if documents.is_empty() {
            let Some(generate) = language.generate else {
                continue;
            };
            documents = Input::single("generated", generate()).documents;
        }
        for table in tables::ALL {
            let mut rows = Vec::from_iter(&language.rows);
            rows.retain(|row| {
                let title = format!("{} {} {}", language.name, table.name, row.contender.name);
                (table.has)(row) && options.wants(&title)
            });
            if !rows.is_empty() {
                println!("### {}: {}\n", language.name, table.heading);
                println!(
                    "{}",
                    (table.run)(language, &rows, &documents, options.rounds)?
                );
                printed = true;
            }
        }
    }
    if !printed {
        return Err(format!("no row was chosen that has an input\n\n{USAGE}"));
    }
    Ok(())
}
