//! Real programs, and broken copies of them, with Lua's own compiler as the judge.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use common::testing::{Mutator, output_of, read};
use ll1_runtime::LineIndex;
use lua::{descent, table};

const MUTANTS_A_FILE: usize = 100;

/// Parts of the messages with which `luac` rejects a program for something other than its syntax.
const NOT_SYNTAX: [&str; 7] = [
    "no visible label",
    "already defined",
    "jumps into the scope",
    "break outside",
    "outside a vararg function",
    "unknown attribute",
    "attempt to assign to const",
];

/// Tokens that a mutation may bring in, beside those of the file itself.
const SPARE_TOKENS: &str = "and break do else elseif end false for function goto if in local nil not or repeat return \
    then true until while + - * / // % ^ # & ~ | << >> == ~= <= >= < > = ( ) { } [ ] :: ; : , . .. ... x 1 's' [[s]]";

/// The distinct files: the packages link to each from the folders of several versions of Lua.
fn corpus() -> Vec<PathBuf> {
    let listed = output_of(Command::new("dpkg").args(["--listfiles", "lua-penlight", "luarocks"]));
    let sources = listed.lines().filter(|path| path.ends_with(".lua"));
    let mut paths: Vec<_> = sources
        .map(|path| std::fs::canonicalize(path).unwrap())
        .collect();
    paths.sort();
    paths.dedup();
    assert!(!paths.is_empty());
    paths
}

/// The line and the message of the complaint of `luac5.4 -p`, if it has one.
fn luac(text: &str) -> Option<(usize, String)> {
    let mut command = Command::new("luac5.4");
    let mut child = command
        .args(["-p", "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("luac5.4");
    // It stops reading at the first error, which may close the pipe.
    let written = child.stdin.take().unwrap().write_all(text.as_bytes());
    let output = child.wait_with_output().unwrap();
    if output.status.success() {
        written.unwrap();
        return None;
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let (line, message) = complaint
        .strip_prefix("luac5.4: stdin:")
        .and_then(|rest| rest.split_once(':'))
        .unwrap();
    Some((line.parse().unwrap(), message.to_owned()))
}

/// Copies of a program with one token deleted, inserted or replaced.
fn mutants(text: &str, mutator: &mut Mutator) -> Vec<String> {
    let tree = descent::tree_chunk(text);
    let tokens: Vec<_> = tree
        .root()
        .leaves()
        .filter(|leaf| !leaf.is_trivia())
        .map(|leaf| leaf.span())
        .collect();
    mutator.mutants(text, &tokens, MUTANTS_A_FILE)
}

#[test]
#[ignore = "needs the Debian packages lua-penlight and luarocks: run by .ci/corpora"]
fn corpus_is_accepted() {
    let paths = corpus();
    for path in &paths {
        let text = lua::blank_shebang(&read(path));
        let block = descent::parse_chunk(&text)
            .unwrap_or_else(|error| panic!("{}:{error}", path.display()));
        assert!(
            table::parse_chunk(&text).is_ok_and(|other| other == block),
            "{}",
            path.display()
        );
    }
    println!("lua: {} files accepted", paths.len());
}

#[test]
#[ignore = "needs the Debian packages lua5.4, lua-penlight and luarocks: run by .ci/corpora"]
fn corpus_mutants_get_the_verdict_and_the_line_of_luac() {
    let mut mutator = Mutator::new(SPARE_TOKENS);
    let mut accepted = 0;
    let mut rejected = 0;
    let mut undecided = 0;
    for path in corpus() {
        for mutant in mutants(&lua::blank_shebang(&read(&path)), &mut mutator) {
            let ours = descent::parse_chunk(&mutant).err();
            let other = table::parse_chunk(&mutant).err();
            assert_eq!(
                ours.as_ref().map(ToString::to_string),
                other.as_ref().map(ToString::to_string)
            );
            // luac names the line on which the wrong token ends.
            let last_line = |span| LineIndex::new(&mutant).positions(span).1.line;
            match (luac(&mutant), ours) {
                (None, None) => accepted += 1,
                (Some((_, message)), _) if NOT_SYNTAX.iter().any(|part| message.contains(part)) => {
                    undecided += 1
                }
                (Some((line, _)), Some(error)) if line == last_line(error.span()) => rejected += 1,
                (theirs, ours) => panic!(
                    "{mutant}\nfrom {}: luac says {theirs:?}, we say {ours:?}",
                    path.display()
                ),
            }
        }
    }
    assert!(accepted > 0 && rejected > 10 * undecided);
    println!(
        "lua: of the mutants both accept {accepted} and reject {rejected}; {undecided} fail luac's other checks"
    );
}
