//! Prints how fast the language server is in a workspace of 1,000 files and 20 MB, and how its memory
//! develops. It needs Linux. If `LL1` names an `ll1` command, that is measured too.

use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const FILES: usize = 1_000;
const FILE_SIZE: usize = 20_000;
const ROUNDS: usize = 5;
const EDITS: usize = 101;
const GRAMMAR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/policy.ll1");
/// The first line of the open file, which is edited at its end.
const LINE: &str = "permit \"x\" (u: User500_1) when allows_501_1";

/// Each file uses the names of the next.
fn text(file: usize) -> String {
    let next = (file + 1) % FILES;
    let mut text = String::new();
    for n in 0.. {
        if text.len() >= FILE_SIZE {
            break;
        }
        text += &format!(
            "// Someone who may do things.\nentity User{file}_{n} {{\n    name: Text;\n    rank: Number;\n    boss: User{next}_0;\n}}\n\n\
             condition allows_{file}_{n}(user: User{last}_1) = user.rank >= {n} && user.name != \"guest\";\n\n\
             permit \"edit\" (user: User{file}_1, other: User{file}_{n})\n    when allows_{next}_0(user) || user.boss.rank > other.rank;\n\n",
            last = (file + FILES - 1) % FILES,
        );
    }
    text
}

struct Server {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
    version: usize,
    /// The errors of the unedited text. The grammar alone knows no built-in type and no field.
    errors: usize,
}

impl Server {
    /// Returns once the first diagnostics have come, which need the whole index.
    fn start(mut command: Command, folder: &Path) -> Self {
        let mut process = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut server = Self {
            input: process.stdin.take().unwrap(),
            output: BufReader::new(process.stdout.take().unwrap()),
            process,
            uri: format!("file://{}/500.policy", folder.display()),
            version: 0,
            errors: 0,
        };
        server.ask(
            "initialize",
            json!({ "rootUri": format!("file://{}", folder.display()) }),
        );
        let text = format!("{LINE}(u);\n{}", text(500));
        let document = json!({ "uri": server.uri, "languageId": "", "version": 0, "text": text });
        server.tell("didOpen", json!({ "textDocument": document }));
        server.errors = server.diagnostics();
        server
    }

    fn tell(&mut self, method: &str, params: Value) {
        let notification = Notification::new(format!("textDocument/{method}"), params);
        Message::from(notification).write(&mut self.input).unwrap();
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(&mut self.input)
            .unwrap();
        loop {
            if let Message::Response(response) = Message::read(&mut self.output).unwrap().unwrap() {
                return response.response_result.unwrap();
            }
        }
    }

    fn ask_at_edit(&mut self, method: &str) -> Value {
        let position = json!({ "line": 0, "character": LINE.len() - 1 });
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position });
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// How many more the current version has than the first.
    fn diagnostics(&mut self) -> usize {
        loop {
            if let Message::Notification(it) = Message::read(&mut self.output).unwrap().unwrap()
                && it.params["version"] == self.version
            {
                return it.params["diagnostics"].as_array().unwrap().len() - self.errors;
            }
        }
    }

    /// Types a letter after the name or takes it away, in turn. Returns 1 if the name is then unknown.
    fn edit(&mut self) -> usize {
        let letters = self.version % 2;
        self.version += 1;
        let at = |more| json!({ "line": 0, "character": LINE.len() + more });
        let change =
            json!({ "range": { "start": at(0), "end": at(letters) }, "text": &"x"[letters..] });
        let document = json!({ "uri": self.uri, "version": self.version });
        self.tell(
            "didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        1 - letters
    }

    fn resident_megabytes(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let line = status
            .lines()
            .find_map(|line| line.strip_prefix("VmRSS:"))
            .unwrap();
        line.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1e3
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The processor time of all threads of a process, in milliseconds.
fn processor_time(process: u32) -> f64 {
    let threads = fs::read_dir(format!("/proc/{process}/task")).unwrap();
    let nanoseconds = |thread: PathBuf| {
        let figures = fs::read_to_string(thread.join("schedstat")).unwrap();
        figures.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    threads
        .map(|it| nanoseconds(it.unwrap().path()))
        .sum::<f64>()
        / 1e6
}

fn median(rounds: usize, mut measure: impl FnMut() -> f64) -> f64 {
    let mut all: Vec<_> = (0..rounds).map(|_| measure()).collect();
    all.sort_by(f64::total_cmp);
    all[rounds / 2]
}

/// `parse` gives the processor time of making the trees of all files.
fn print_row(title: &str, folder: &Path, command: impl Fn() -> Command, parse: impl Fn() -> f64) {
    let mut server = None;
    let mut index = 0.0;
    let ratio = median(ROUNDS, || {
        index = processor_time(server.insert(Server::start(command(), folder)).process.id());
        index / parse()
    });
    let server = server.as_mut().unwrap();
    let mut after_edit = |wait: fn(&mut Server, usize)| {
        median(EDITS, || {
            let start = Instant::now();
            let errors = server.edit();
            wait(server, errors);
            let time = start.elapsed().as_secs_f64() * 1e3;
            // The next edit is to be a lone one too.
            std::thread::sleep(std::time::Duration::from_millis(30));
            time
        })
    };
    let diagnostics = after_edit(|server, errors| assert_eq!(server.diagnostics(), errors));
    let completion =
        after_edit(|server, _| assert!(server.ask_at_edit("completion")["items"][0].is_object()));
    let definition = after_edit(|server, errors| {
        assert_eq!(server.ask_at_edit("definition").is_null(), errors == 1)
    });
    let [early, late] = [1_000, 9_000].map(|edits| {
        for _ in 0..edits {
            assert_eq!(server.edit(), server.diagnostics());
        }
        server.resident_megabytes()
    });
    println!(
        "| {title} | {index:.0} ms | {ratio:.1} | {diagnostics:.1} ms | {completion:.1} ms | {definition:.1} ms | {early:.1} MB, {late:.1} MB |"
    );
}

fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|it| it == "--bench") {
        return;
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("workspace");
    fs::create_dir_all(&folder).unwrap();
    let paths: Vec<_> = (0..FILES)
        .map(|file| folder.join(format!("{file}.policy")))
        .collect();
    for (file, path) in paths.iter().enumerate() {
        fs::write(path, text(file)).unwrap();
    }
    println!(
        "| Server | Index | Times parsing | Diagnostics | Completion | Definition | Memory after 1,000 edits, 10,000 |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let command = |program: &str, args: &[&str]| {
        let mut command = Command::new(program);
        command.args(args);
        command
    };
    let parse = || {
        let start = processor_time(std::process::id());
        for path in &paths {
            assert!(
                policy::parser::tree_file(&fs::read_to_string(path).unwrap())
                    .errors()
                    .is_empty()
            );
        }
        processor_time(std::process::id()) - start
    };
    print_row(
        "`policy lsp`",
        &folder,
        || command(env!("CARGO_BIN_EXE_policy"), &["lsp"]),
        parse,
    );

    if let Ok(ll1) = std::env::var("LL1") {
        let parse = || {
            let mut process = command(&ll1, &["parse", "--quiet", GRAMMAR])
                .args(&paths)
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            // Its figures are there from its end until it is waited for.
            std::io::read_to_string(process.stdout.take().unwrap()).unwrap();
            let time = processor_time(process.id());
            assert!(process.wait().unwrap().success());
            time
        };
        print_row(
            "`ll1 lsp --grammar`",
            &folder,
            || command(&ll1, &["lsp", "--grammar", GRAMMAR]),
            parse,
        );
    }
}
