//! Prints how long the language servers take from an edit to its diagnostics, beside the command that
//! checks the same text, and how their memory develops. It needs Linux.

mod server;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use ll1_benches::commands::{REPOSITORY, Result, build_ll1};
use server::Server;

const ROUNDS: usize = 41;

struct Case {
    title: &'static str,
    /// Of the text's language, unless the text is a grammar.
    grammar: Option<PathBuf>,
    text: String,
    /// A space, or a letter that is an error.
    key: &'static str,
}

impl Case {
    /// The first place after the middle of the text that follows a comma, as a line and a column in UTF-16.
    fn place(&self) -> (usize, usize) {
        let mut commas = self.text.match_indices(", ");
        let comma = commas.find(|(at, _)| *at >= self.text.len() / 2);
        let before = &self.text[..comma.map_or(0, |(at, _)| at + 1)];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (before.matches('\n').count(), line.encode_utf16().count())
    }
}

fn main() -> Result<()> {
    let ll1 = build_ll1()?;
    let folder = Path::new(REPOSITORY).join("target/editor-benchmark");
    fs::create_dir_all(&folder)?;
    let file = folder.join("text.ll1");

    println!("| Text | Processor time | Wall time | The command | Ratio |\n|---|--:|--:|--:|--:|");
    let cases = cases()?;
    for case in &cases {
        let [work, edit, command, ratio] = race(&ll1, &file, case)?;
        let title = format!("{} ({} kB)", case.title, case.text.len().div_ceil(1000));
        println!("| {title} | {work:.1} ms | {edit:.1} ms | {command:.1} ms | {ratio:.2} |");
    }
    println!("\n| Resident memory | After 1,000 edits | After 10,000 |\n|---|--:|--:|");
    for case in cases.iter().filter(|case| case.text.len() < 2_000) {
        let mut server = Server::open(&ll1, &file, case)?;
        let mut after = |edits| {
            (0..edits).try_for_each(|_| server.edit().map(drop))?;
            server.resident_kilobytes()
        };
        println!(
            "| {} | {} kB | {} kB |",
            case.title,
            after(1_000)?,
            after(9_000)?
        );
    }
    Ok(())
}

fn cases() -> Result<Vec<Case>> {
    let example = |name| PathBuf::from(format!("{REPOSITORY}/examples/{name}/src/{name}.ll1"));
    let grammar = |title, name| {
        fs::read_to_string(example(name)).map(|text| Case {
            title,
            grammar: None,
            text,
            key: " ",
        })
    };
    let program = |title, name, text| Case {
        title,
        grammar: Some(example(name)),
        text,
        key: " ",
    };
    let function = "function f(a, b)\n  if a < b then return { a, 'é', b + 1 } end -- c\nend\n";
    let faulty = function.repeat(99) + &function.replace("then", "");
    let record = "{\"id\": 12345, \"tags\": [\"a\", \"é\"], \"ok\": true},\n";
    let json = format!("[{}0]", record.repeat(105_000));
    Ok(vec![
        grammar("The grammar of JSON", "json")?,
        grammar("The grammar of Lua", "lua")?,
        grammar("The grammar of Python", "python")?,
        program("Lua", "lua", function.repeat(20)),
        program("Lua with 10 errors", "lua", faulty.repeat(10)),
        program("JSON", "json", json.clone()),
        program("JSON on one line", "json", json.replace('\n', " ")),
        Case {
            key: "x",
            ..program("JSON, where the key is an error", "json", json)
        },
    ])
}

/// The medians of the server's processor time, of its wall time and the command's, and of the ratio of those two.
fn race(ll1: &Path, file: &Path, case: &Case) -> Result<[f64; 4]> {
    let mut server = Server::open(ll1, file, case)?;
    let mut command = Command::new(ll1);
    match &case.grammar {
        Some(grammar) => command.args(["parse", "--quiet"]).arg(grammar),
        None => command.arg("check"),
    };
    command
        .arg(file)
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let (before, start) = (server.processor_time()?, Instant::now());
        let server_accepts = server.edit()? == 0;
        let edit = start.elapsed().as_secs_f64() * 1e3;
        let start = Instant::now();
        let command_accepts = command.status()?.success();
        let run = start.elapsed().as_secs_f64() * 1e3;
        // By now its threads rest, so their figures are whole.
        let work = server.processor_time()? - before;
        let accepts_again = server.edit()? == 0;
        if accepts_again != command_accepts
            || server_accepts != (command_accepts && case.key == " ")
        {
            return Err(format!("{}: the server and the command disagree", case.title).into());
        }
        rounds.push([work, edit, run, edit / run]);
    }
    Ok([0, 1, 2, 3].map(|column| {
        rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
        rounds[ROUNDS / 2][column]
    }))
}
