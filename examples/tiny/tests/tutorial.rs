//! Keeps `docs/tutorial.md` true. Its `sh` blocks need the `ll1` command, so `.ci/corpora` runs those.

use std::path::Path;
use std::process::Command;

use common::testing::read;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// The lines without their indentation, which an excerpt loses.
fn unindented(text: &str) -> String {
    text.lines().flat_map(|line| ["\n", line.trim()]).collect()
}

#[test]
fn each_block_is_an_excerpt_or_a_real_run() {
    let tutorial = read(&Path::new(ROOT).join("docs/tutorial.md"));
    let blocks: Vec<_> = tutorial.split("```").skip(1).step_by(2).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let (header, body) = block.split_once('\n').unwrap();
        match header.split_whitespace().collect::<Vec<_>>()[..] {
            [_language, path] => {
                let file = read(&Path::new(ROOT).join(path));
                assert!(
                    unindented(&file).contains(&unindented(body)),
                    "{path} does not have:\n{body}"
                );
            }
            ["console"] => {
                let (script, shown) = body
                    .strip_prefix("$ cargo run -q -p tiny ")
                    .unwrap()
                    .split_once('\n')
                    .unwrap();
                let run = Command::new(env!("CARGO_BIN_EXE_tiny"))
                    .arg(script.trim())
                    .current_dir(ROOT)
                    .output()
                    .unwrap();
                let printed = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
                assert!(
                    printed.trim_end().lines().eq(shown.lines()),
                    "{script} prints:\n{printed}"
                );
            }
            ["sh"] => assert!(body.lines().all(|line| line.starts_with("ll1 ")), "{body}"),
            _ => panic!("nothing checks this block:\n{block}"),
        }
    }
}
