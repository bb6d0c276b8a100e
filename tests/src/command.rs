//! Runs the `ll1` command in this process, on files in a folder of the test's own.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs, process};

use serde_json::Value;

/// A folder that is removed when the value is dropped.
pub struct Folder(PathBuf);

impl Folder {
    pub fn create() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!(
            "ll1-tests-{}-{}",
            process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        let path = env::temp_dir().join(name);
        fs::create_dir_all(&path).expect("the temporary folder should be writable");
        Self(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes a file and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.0.join(name);
        fs::write(&path, contents).expect("the temporary folder should be writable");
        path.display().to_string()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What is left behind in a temporary folder does no harm.
        let _ = fs::remove_dir_all(&self.0);
    }
}

/// What `ll1 check --format json` prints for this `.ll1` text.
pub fn check(grammar: &str) -> Value {
    let folder = Folder::create();
    let outcome = ll1_gen::cli::run(
        &[
            "check",
            &folder.write("grammar.ll1", grammar),
            "--format",
            "json",
        ],
        &[],
    );
    let report: Value = serde_json::from_str(&outcome.stdout).expect("`check` should print JSON");
    assert_eq!(outcome.status, u8::from(report["ok"] == false), "{report}");
    report
}

/// What `ll1 parse --format json` prints for each input.
pub fn parse(grammar: &str, options: &[&str], inputs: &[impl AsRef<str>]) -> Vec<Value> {
    let folder = Folder::create();
    let grammar = folder.write("grammar.ll1", grammar);
    let files: Vec<_> = inputs
        .iter()
        .enumerate()
        .map(|(at, text)| folder.write(&at.to_string(), text.as_ref()))
        .collect();
    let mut arguments = [&["parse", &grammar, "--format", "json"], options].concat();
    arguments.extend(files.iter().map(String::as_str));
    let outcome = ll1_gen::cli::run(&arguments, &[]);
    let read = |line| {
        let mut reader = serde_json::Deserializer::from_str(line);
        reader.disable_recursion_limit();
        reader
            .into_iter()
            .next()
            .and_then(Result::ok)
            .expect("`parse` should print a line of JSON an input")
    };
    let results: Vec<Value> = outcome.stdout.lines().map(read).collect();
    assert_eq!(
        results.len(),
        inputs.len(),
        "{}{}",
        outcome.stdout,
        outcome.stderr
    );
    results
}

/// The elements of a JSON array. A field that is left out has none.
pub fn elements(array: &Value) -> &[Value] {
    array.as_array().map_or(&[], Vec::as_slice)
}

pub fn text(string: &Value) -> &str {
    string
        .as_str()
        .unwrap_or_else(|| panic!("{string} should be a string"))
}
