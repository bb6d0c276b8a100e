//! Runs the examples of the pages about the command. A block that starts with a comment is the file which
//! that names; a `console` block is commands, each with all that it prints.

use std::fs::File;

use crate::support::Folder;

#[test]
fn the_examples_print_what_the_manual_says() {
    [
        "command-line",
        "import",
        "conflicts",
        "tokens",
        "context",
        "recipes",
    ]
    .into_iter()
    .for_each(run_examples);
}

fn run_examples(page: &str) {
    let manual =
        std::fs::read_to_string(format!("{}/../docs/{page}.md", env!("CARGO_MANIFEST_DIR")))
            .unwrap();
    let folder = Folder::new();
    let mut commands = 0;
    for block in manual.replace("\r\n", "\n").split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').unwrap();
        if language == "console" {
            for example in format!("\n{body}").split("\n$ ll1 ").skip(1) {
                let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                assert_eq!(
                    printed(&folder, line).trim_end(),
                    expected.trim_end(),
                    "ll1 {line}"
                );
                commands += 1;
            }
        } else if let Some(name) = body.strip_prefix("# ").or(body.strip_prefix("// ")) {
            folder.write(name.lines().next().unwrap(), body);
        }
    }
    assert_eq!(commands, manual.matches("$ ll1 ").count());
    assert!(commands > 0);
}

/// Both streams, in the order that a terminal shows them.
fn printed(folder: &Folder, line: &str) -> String {
    let pieces = line.split('\'').enumerate();
    let args = pieces.flat_map(|(index, piece)| {
        if index % 2 == 1 {
            vec![piece]
        } else {
            piece.split_whitespace().collect()
        }
    });
    let screen = File::create(folder.path("screen")).unwrap();
    folder
        .program()
        .args(args)
        .stdout(screen.try_clone().unwrap())
        .stderr(screen)
        .status()
        .unwrap();
    std::fs::read_to_string(folder.path("screen")).unwrap()
}
