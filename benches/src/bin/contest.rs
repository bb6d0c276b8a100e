//! Prints a table of speeds for each work.

use std::path::PathBuf;
use std::process::ExitCode;

use ll1_benches::harness::{check_agreement, markdown_table, race};
use ll1_benches::inputs::Inputs;
use ll1_benches::works::{self, Work};

const USAGE: &str = "\
Usage: contest [OPTIONS] [FILES...]

FILES are .json, .lua and .tf files. Without a .json file, JSON is generated.

Options:
  --only TEXT[,TEXT]  Contenders whose name contains a TEXT; a work's reference always runs
  --work TEXT         Works whose name contains TEXT
  --rounds N          Rounds to take the median of [default: 21]
  -h, --help          This text";

struct Options {
    files: Vec<PathBuf>,
    only: String,
    work: String,
    rounds: usize,
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments
        .iter()
        .any(|argument| argument == "-h" || argument == "--help")
    {
        println!("{USAGE}");
        return ExitCode::SUCCESS;
    }
    match parse_options(arguments).map(|options| run(&options)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(message)) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
        Err(message) => {
            eprintln!("error: {message}\n\n{USAGE}");
            ExitCode::from(2)
        }
    }
}

fn parse_options(arguments: Vec<String>) -> Result<Options, String> {
    let mut options = Options {
        files: Vec::new(),
        only: String::new(),
        work: String::new(),
        rounds: 21,
    };
    let mut arguments = arguments.into_iter();
    while let Some(argument) = arguments.next() {
        let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
        match argument.as_str() {
            "--only" => options.only = value()?,
            "--work" => options.work = value()?,
            "--rounds" => match value()?.parse() {
                Ok(rounds @ 1..) => options.rounds = rounds,
                _ => return Err("--rounds needs a whole number above zero".to_owned()),
            },
            _ if argument.starts_with('-') => return Err(format!("unknown option {argument}")),
            _ => options.files.push(argument.into()),
        }
    }
    Ok(options)
}

fn run(options: &Options) -> Result<(), String> {
    if cfg!(debug_assertions) {
        eprintln!("warning: this is a debug build; pass --release for times that mean something");
    }
    let inputs = Inputs::load(&options.files)?;
    let works = select_works(options, &inputs)?;

    for work in &works {
        for input in inputs.of(work.language) {
            check_agreement(&work.contenders, input)
                .map_err(|message| format!("{}: {message}", work.name))?;
        }
    }
    for work in &works {
        let inputs = inputs.of(work.language);
        let entries =
            |input| Vec::from_iter(work.contenders.iter().map(|contender| (contender, input)));
        let times: Vec<_> = inputs
            .iter()
            .map(|input| race(&entries(input), options.rounds))
            .collect();
        println!("### {}\n\n{}\n", work.name, work.description);
        println!("{}", markdown_table(&work.contenders, inputs, &times));
    }
    Ok(())
}

/// The works that were asked for and have an input, each with the contenders that were asked for.
fn select_works(options: &Options, inputs: &Inputs) -> Result<Vec<Work>, String> {
    let mut works = works::all();
    works.retain(|work| !inputs.of(work.language).is_empty());
    let names: Vec<&str> = works.iter().map(|work| work.name).collect();

    works.retain(|work| contains(work.name, &options.work));
    if works.is_empty() {
        let names = names.join(", ");
        return Err(format!("--work {} matches none of {names}", options.work));
    }
    for work in &mut works {
        let reference = work.contenders[0].name;
        work.contenders.retain(|contender| {
            let mut wanted = options.only.split(',');
            contender.name == reference || wanted.any(|part| contains(contender.name, part))
        });
    }
    Ok(works)
}

fn contains(name: &str, part: &str) -> bool {
    name.to_lowercase().contains(&part.to_lowercase())
}
