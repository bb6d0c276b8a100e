use std::path::PathBuf;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use ll1_gen::cli::{Outcome, run};
use serde_json::Value;

pub const EXPR: &str =
    "E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | id\n";
pub const EXPR_LEFT_RECURSIVE: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";
pub const EXPR_AMBIGUOUS: &str = "E -> E * E | E + E | ( E ) | int\n";
pub const DANGLING_ELSE: &str = "S -> I | other\nI -> if ( E ) S L\nL -> else S | ε\nE -> 0 | 1\n";
pub const CALC: &str = r#"skip r"\s+";
token NUMBER = r"[0-9]+";
pub sum = sum "+" product | product;
product = product "*" atom | atom;
atom = NUMBER | "(" sum ")";
"#;

/// A folder that is removed when it is dropped.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!(
            "cli {} {}",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn path(&self, name: &str) -> String {
        self.0.join(name).to_str().unwrap().into()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    /// The real program, run in this folder.
    pub fn program(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ll1"));
        command.current_dir(&self.0);
        command
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = std::fs::remove_dir_all(&self.0);
    }
}

/// A grammar file.
pub struct Grammar {
    pub folder: Folder,
    pub path: String,
}

pub fn bnf(text: impl AsRef<[u8]>) -> Grammar {
    Grammar::new("g.bnf", text)
}

pub fn ll1(text: impl AsRef<[u8]>) -> Grammar {
    Grammar::new("g.ll1", text)
}

impl Grammar {
    pub fn new(name: &str, text: impl AsRef<[u8]>) -> Self {
        let folder = Folder::new();
        Self {
            path: folder.write(name, text),
            folder,
        }
    }

    /// Runs the words of `line` on this grammar, with `input` on standard input.
    pub fn run(&self, line: &str, input: impl AsRef<[u8]>) -> Outcome {
        self.run_with(&line.split(' ').collect::<Vec<_>>(), input)
    }

    pub fn run_with(&self, args: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        run(
            &[&[args[0], &self.path], &args[1..]].concat(),
            input.as_ref(),
        )
    }

    /// The output of a run that must succeed.
    #[track_caller]
    pub fn output(&self, line: &str, input: impl AsRef<[u8]>) -> String {
        let outcome = self.run(line, input);
        assert_eq!(
            outcome.status, 0,
            "{line}: {}{}",
            outcome.stdout, outcome.stderr
        );
        outcome.stdout
    }

    /// Checks that nothing goes to standard error, and that the status agrees with `ok`.
    #[track_caller]
    pub fn json(&self, line: &str, input: impl AsRef<[u8]>) -> Value {
        let outcome = self.run(&format!("{line} --format json"), input);
        assert_eq!(outcome.stderr, "");
        let json: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert_eq!(outcome.status, u8::from(json["ok"] == false), "{json}");
        json
    }
}

pub fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

pub fn words(array: &Value) -> Vec<&str> {
    items(array)
        .iter()
        .map(|word| word.as_str().unwrap())
        .collect()
}

/// One field of each object.
pub fn column(array: &Value, field: &str) -> Value {
    items(array)
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

#[track_caller]
pub fn assert_fails(outcome: &Outcome, status: u8, message: &str) {
    assert_eq!(outcome.status, status, "{outcome:?}");
    assert!(outcome.stderr.contains(message), "{}", outcome.stderr);
}
