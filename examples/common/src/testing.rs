//! Helpers for the examples' tests.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, panic, thread};

use ll1_runtime::Span;

/// How deep every example can nest its brackets. Some count twice towards `max_depth`.
pub const NESTING: usize = 200;

/// `inner` inside `depth` pairs of brackets.
pub fn nest(depth: usize, open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// Runs a test on a thread with a stack of 1 MiB.
pub fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    let thread = thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(test)
        .expect("a thread can be started");
    thread
        .join()
        .unwrap_or_else(|failure| panic::resume_unwind(failure));
}

/// A path in the folder of outside data, which the variable `LL1_DATA` names.
pub fn data(path: &str) -> PathBuf {
    Path::new(
        &env::var_os("LL1_DATA").expect("LL1_DATA names the folder of test data: see .ci/corpora"),
    )
    .join(path)
}

/// The files of a folder whose names start and end so, in order. There must be some.
pub fn files(folder: &Path, prefix: &str, suffix: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let names = entries.map(|entry| {
        entry
            .expect("the folder can be listed")
            .file_name()
            .display()
            .to_string()
    });
    let wanted = names.filter(|name| name.starts_with(prefix) && name.ends_with(suffix));
    let mut paths: Vec<_> = wanted.map(|name| folder.join(name)).collect();
    assert!(
        !paths.is_empty(),
        "{} has no {prefix}*{suffix}",
        folder.display()
    );
    paths.sort();
    paths
}

/// The text of a file that must be there.
pub fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// What a command prints. It must succeed and print something.
pub fn output_of(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let has_worked = output.status.success() && !output.stdout.is_empty();
    assert!(
        has_worked,
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The files under a folder, at any depth, whose names end so. They are in order.
pub fn files_under(folder: &Path, suffix: &str) -> Vec<PathBuf> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries
        .map(|entry| entry.expect("the folder can be listed").path())
        .collect();
    paths.sort();
    let files = paths.into_iter().flat_map(|path| match path.is_dir() {
        true => files_under(&path, suffix),
        false => vec![path],
    });
    files
        .filter(|path| path.to_string_lossy().ends_with(suffix))
        .collect()
}

/// What another parser says about each text. The command gets a file with all of them, each ended by a zero byte,
/// and prints a line for each.
pub fn verdicts(command: &mut Command, texts: &[String]) -> Vec<String> {
    let name = format!(
        "ll1-verdicts-{}-{:?}",
        std::process::id(),
        thread::current().id()
    );
    let path = env::temp_dir().join(name);
    fs::write(
        &path,
        texts
            .iter()
            .flat_map(|text| [text, "\0"])
            .collect::<String>(),
    )
    .expect("the temporary folder can be written");
    let lines: Vec<_> = output_of(command.arg(&path))
        .lines()
        .map(String::from)
        .collect();
    fs::remove_file(path).expect("the file is ours");
    assert_eq!(lines.len(), texts.len());
    lines
}

/// Makes copies of texts with one token deleted, inserted or replaced. Each run makes the same ones.
pub struct Mutator {
    /// Tokens that a mutation may bring in, beside those of the text itself.
    spares: Vec<&'static str>,
    state: u64,
}

impl Mutator {
    /// Single spaces separate the spare tokens.
    pub fn new(spares: &'static str) -> Self {
        let spares = spares.split(' ').collect();
        Self { spares, state: 1 }
    }

    /// Copies with a line break put in before a token, and as many with one taken out.
    pub fn with_moved_breaks(&mut self, text: &str, tokens: &[Span], most: usize) -> Vec<String> {
        let breaks: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
        let pair = |_| {
            let before = tokens[random(&mut self.state, tokens.len())].start;
            let at = breaks[random(&mut self.state, breaks.len())];
            [
                format!("{}\n{}", &text[..before], &text[before..]),
                format!("{} {}", &text[..at], &text[at + 1..]),
            ]
        };
        (0..most.min(tokens.len()).min(breaks.len()))
            .flat_map(pair)
            .collect()
    }

    /// As many as there are tokens, or `most`.
    pub fn mutants(&mut self, text: &str, tokens: &[Span], most: usize) -> Vec<String> {
        let Self { spares, state } = self;
        let mut random = |bound| random(state, bound);
        let mutant = |_| {
            let span = tokens[random(tokens.len())];
            let other = if random(2) == 0 {
                spares[random(spares.len())]
            } else {
                &text[tokens[random(tokens.len())]]
            };
            let (new, rest) = [("", span.end), (other, span.start), (other, span.end)][random(3)];
            format!("{} {new} {}", &text[..span.start], &text[rest..])
        };
        (0..most.min(tokens.len())).map(mutant).collect()
    }
}

pub(crate) fn random(state: &mut u64, bound: usize) -> usize {
    *state = state
        .wrapping_mul(6_364_136_223_846_793_005)
        .wrapping_add(1);
    (*state >> 33) as usize % bound
}
